"""A bibliographic record's subjects (6XX)."""

from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import entry_heading
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.heading import NAME_TAGS, SUBDIVISIONS, bare, label_of, make_heading
from marc2rdf.mapping.iris import id_of
from marc2rdf.mapping.reference import LOCAL, Reference, reference_to
from marc2rdf.mapping.rules.base import Written, in_field_order
from marc2rdf.mapping.rules.entry_base import EntryBase, EntryLink
from marc2rdf.mapping.rules.link import cited
from marc2rdf.mapping.rules.value_types import read_details, write_details
from marc2rdf.mapping.view import View
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import is_literal, named, quoted

_VOCABULARY = named("m2r:vocabulary")
_WHOLE_SUBJECT = named("m2r:subjectString")
_SUBDIVISION_CODES = named("m2r:subdivisionCodes")
_THESAURI = {"0": "lcsh", "1": "lcshac", "2": "mesh", "3": "nal", "5": "cash", "6": "rvm"}
"""The thesauri that have a second indicator of their own."""
_INDICATORS = {name: indicator for indicator, name in _THESAURI.items()}
_NO_SOURCE = "4"
_SOURCE_IN_SUBFIELD = "7"


class SubjectRule(EntryBase):
    """The link goes to the main term. The subdivided string is kept on the relationship."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._vocabulary = settings.get("vocabulary", "")

    def forward(self, field: Field, out: Description) -> None:
        conventions = out.conventions
        heading = entry_heading(field, conventions)
        if not heading:
            out.warn_of_empty_link(field.tag)
            return
        thesaurus = field.indicators[1]
        details = read_details(self._details, field.subfields, out)
        if source := field.first("2").strip() or _THESAURI.get(thesaurus):
            details.append((_VOCABULARY, quoted(source)))
        parts: list[Subfield] = []
        of_main_term = []
        for code, value in field.subfields:
            if code in SUBDIVISIONS and value.strip():
                parts.append((code, bare(value.strip(), conventions)))
            # A $0 after a subdivision names the whole string, not the main term.
            if not (parts and code in "01"):
                of_main_term.append((code, value))
        if parts:
            details.append((_WHOLE_SUBJECT, quoted(label_of([("a", heading.label), *parts]))))
            details.append((_SUBDIVISION_CODES, quoted("".join(code for code, _ in parts))))
            field = field.having(of_main_term)
        ref = cited(field, heading, out)
        if thesaurus == _NO_SOURCE and not Reference.unpack(ref).id:
            ref = reference_to(heading, conventions.name, mode=LOCAL)
        out.links.append(Link(self._properties, ref, tuple(details), subject_kind="work"))

    def backward(self, view: View) -> Iterator[Written]:
        return in_field_order(
            Written(one.prop, one.value, one.node, self._field(one, view), one.redundant)
            for one in self._statements(view, [""])
        )

    def align(self, before: View, after: View) -> None:
        """A subdivision follows its own authority record, though no link leads there."""
        for node in after.values(after.entity, model.RELATIONSHIP):
            parts = self._subdivisions(node, after)
            if not parts:
                continue
            # Any main term will do, as long as it is none that has been renamed.
            _, *followed = after.followed(make_heading("150", "  ", [("a", "-"), *parts], after.conventions)).subfields
            if followed != parts:
                main_term, _, _ = after.first_text(node, _WHOLE_SUBJECT).partition("--")
                after.replace(node, _WHOLE_SUBJECT, [quoted(label_of([("a", main_term), *followed]))])
                after.replace(node, _SUBDIVISION_CODES, [quoted("".join(code for code, _ in followed))])

    def _field(self, statement: EntryLink, view: View) -> Field:
        heading, node = statement.heading, statement.node
        tag = next(tag for tag in ("6" + heading.tag_ending, "650", *self.tags) if tag in self.tags)
        ids = [] if is_literal(statement.value) else view.ids(statement.value)
        # The ids are the main term's, so they stand before the subdivisions.
        subfields = [*heading.subfields, *ids]
        if node:
            subfields += self._subdivisions(node, view) + write_details(self._details, node, view)
        source = self._source(statement, view)
        if source and source not in _INDICATORS:
            subfields.append(("2", source))
        if heading.tag in NAME_TAGS:
            first = heading.indicators[0]
        elif tag == "630":
            first = self.nonfiling(heading)
        else:
            first = self.indicators(heading.kind)[0]
        second = self._thesaurus_indicator(statement.value, source, view, has_ids=bool(ids))
        return Field(tag, first + second, tuple(subfields))

    def _source(self, statement: EntryLink, view: View) -> str:
        """Return the thesaurus that is stated or, for a bare link to the profile's own file, the profile's."""
        if statement.node:
            return view.first_text(statement.node, _VOCABULARY)
        known = id_of(statement.value, view.graph.base)
        is_ours = known is not None and known.agency == (view.conventions.id_agency or "dlc")
        return self._vocabulary if is_ours else ""

    @staticmethod
    def _thesaurus_indicator(value: str, source: str, view: View, *, has_ids: bool) -> str:
        if not is_literal(value) and model.IS_LOCAL in view.graph.said(value):
            return _NO_SOURCE
        if source:
            return _INDICATORS.get(source, _SOURCE_IN_SUBFIELD)
        if id_of(value, view.graph.base) and not has_ids:
            return " "  # With 4 and no id, it would be read back as a local term.
        return _NO_SOURCE

    @staticmethod
    def _subdivisions(node: str, view: View) -> list[Subfield]:
        codes = "".join(view.texts(node, _SUBDIVISION_CODES))
        _, *parts = view.first_text(node, _WHOLE_SUBJECT).split("--")
        coded = zip(codes.ljust(len(parts)), parts, strict=False)
        return [(code if code in SUBDIVISIONS else "x", part) for code, part in coded if part]
