"""A bibliographic record's subjects (6XX)."""

import re
from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import entry_heading
from marc2rdf.mapping.cited_ids import ids_in
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.heading import NAME_TAGS, SUBDIVISIONS, Heading, bare, label_of, make_heading
from marc2rdf.mapping.iris import id_of
from marc2rdf.mapping.reference import Mode, PackedRef, Reference, reference_to
from marc2rdf.mapping.rules.base import Written, in_field_order
from marc2rdf.mapping.rules.entry_base import EntryBase, EntryLink
from marc2rdf.mapping.rules.link import cited
from marc2rdf.mapping.rules.value_types import read_details, write_details
from marc2rdf.mapping.view import View
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import key_of
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import is_literal, quoted

THESAURI = {"0": "lcsh", "1": "lcshac", "2": "mesh", "3": "nal", "5": "cash", "6": "rvm"}
"""The thesauri that have a second indicator of their own."""
_INDICATORS = {name: indicator for indicator, name in THESAURI.items()}
_NO_SOURCE = "4"
_SOURCE_IN_SUBFIELD = "7"
_TAG_OF_SUBDIVISION = {"v": "155", "x": "150", "y": "148", "z": "151"}


class SubjectRule(EntryBase):
    """The link goes to the main term, unless the whole string has a record. Subdivisions are on the relationship."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._vocabulary = settings.get("vocabulary", "")
        self.reads |= {"2", *SUBDIVISIONS}
        self.stated_properties = frozenset(self._properties)

    def forward(self, field: Field, out: Description) -> None:
        conventions = out.conventions
        heading = entry_heading(field, conventions)
        if not heading:
            out.warn_of_empty_link(field.tag)
            return
        indicator = field.indicators[1]
        details = read_details(self._details, field.subfields, out)
        if source := field.first("2").strip() or THESAURI.get(indicator, ""):
            details.append((model.VOCABULARY, quoted(source)))
        thesaurus = conventions.thesaurus_code(source)
        parts: list[Subfield] = []
        of_main_term: list[Subfield] = []
        of_whole: list[Subfield] = []
        for code, value in field.subfields:
            if code in SUBDIVISIONS and value.strip():
                parts.append((code, bare(value.strip(), conventions)))
            # A $0 after a subdivision names the whole string, not the main term.
            (of_whole if parts and code in "01" else of_main_term).append((code, value))
        ref = cited(field.having(of_main_term), heading, out, thesaurus)
        is_local = indicator == _NO_SOURCE and not Reference.unpack(ref).id
        if is_local:
            ref = reference_to(heading, conventions.name, mode=Mode.LOCAL)
        link = Link(self._properties, ref, tuple(details), subject_kind="work")
        if parts:
            details.append((model.SUBJECT_STRING, quoted(label_of([("a", heading.label), *parts]))))
            details.append((model.SUBDIVISION_CODES, quoted("".join(code for code, _ in parts))))
            id, matches = ids_in(of_whole, out)
            whole = make_heading(heading.tag, heading.indicators, [*heading.subfields, *parts], conventions)
            # Without an id the whole string counts only if it has a record.
            mode = Mode.EXACT if id else Mode.PROBE
            whole_ref = reference_to(whole, conventions.name, id=id, mode=mode, matches=matches, thesaurus=thesaurus)
            link = link._replace(
                details=tuple(details),
                linked_details=tuple(
                    (model.SUBDIVISION, one) for one in _subdivision_refs(parts, thesaurus, is_local, out)
                ),
                rather=whole_ref if id or not is_local else link.rather,
            )
        out.links.append(link)

    def backward(self, view: View) -> Iterator[Written]:
        nodes = view.values(view.entity, model.RELATIONSHIP)
        # A subdivided name's record is stated beside the name, and needs no field of its own.
        wholes = {whole for node in nodes for whole in view.values(node, model.WHOLE_SUBJECT)}
        return in_field_order(
            Written(one.prop, one.value, one.node, self._field(one, view), one.redundant)
            for one in self._statements(view, [""])
            if one.value not in wholes
        )

    def align(self, before: View, after: View) -> None:
        """A subdivision follows its link, to a renamed heading or to another entity."""
        for node in before.values(before.entity, model.RELATIONSHIP):
            parts = old_parts = self._subdivisions(node, after)
            was, now = (set(view.values(node, model.SUBDIVISION)) for view in (before, after))
            heirs = dict(zip(was - now, now - was, strict=True)) if len(was - now) == len(now - was) == 1 else {}
            for target in sorted(was):
                old, new = before.heading(target), after.heading(heirs.get(target, target))
                if old and new and old != new:
                    parts = [(code, _followed(text, old, new)) for code, text in parts]
            if parts != old_parts:
                main_term, _, _ = after.first_text(node, model.SUBJECT_STRING).partition("--")
                after.replace(node, model.SUBJECT_STRING, [quoted(label_of([("a", main_term), *parts]))])

    def _field(self, statement: EntryLink, view: View) -> Field:
        heading, node = statement.heading, statement.node
        tag = next(tag for tag in ("6" + heading.tag_ending, "650", *self.tags) if tag in self.tags)
        ids = [] if is_literal(statement.value) else view.ids(statement.value)
        # The ids are the main term's, so they stand before the subdivisions.
        subfields = [*heading.subfields, *ids]
        if node:
            subfields += self._subdivisions(node, view)
            subfields += [one for whole in view.values(node, model.WHOLE_SUBJECT) for one in view.ids(whole)]
            subfields += write_details(self._details, node, view)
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
        """Return the thesaurus that is stated or, for a bare link, the term's own or the profile's."""
        if statement.node:
            return view.first_text(statement.node, model.VOCABULARY)
        known = id_of(statement.value, view.graph.base)
        is_ours = known is not None and known.agency == (view.conventions.id_agency or view.conventions.lccn_agency)
        return view.thesaurus_of(statement.value) or (self._vocabulary if is_ours else "")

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
        codes = "".join(view.texts(node, model.SUBDIVISION_CODES))
        _, *parts = view.first_text(node, model.SUBJECT_STRING).split("--")
        coded = zip(codes.ljust(len(parts)), parts, strict=False)
        return [(code if code in SUBDIVISIONS else "x", part) for code, part in coded if part]

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield from super().summary()
        yield "$v $x $y $z", (model.SUBDIVISION, model.SUBJECT_STRING)


def _subdivision_refs(parts: list[Subfield], thesaurus: str, is_local: bool, out: Description) -> Iterator[PackedRef]:
    wider = ""
    for code, text in parts:
        # LCSH puts a place after its country, where the place's own heading has the country in brackets.
        name = f"{text} ({wider})" if code == "z" and wider and thesaurus == "lcsh" and "(" not in text else text
        wider = text if code == "z" else ""
        heading = make_heading(_TAG_OF_SUBDIVISION[code], "  ", [("a", name)], out.conventions)
        mode = Mode.LOCAL if is_local else Mode.SUBDIVISION
        yield reference_to(heading, out.conventions.name, mode=mode, thesaurus="" if is_local else thesaurus)


def _followed(text: str, old: Heading, new: Heading) -> str:
    """A subdivision has a place's heading whole, or without its qualifier."""
    if key_of(text) == old.key:
        return new.label
    old_name, new_name = (re.sub(r" \(.*", "", heading.label) for heading in (old, new))
    return new_name if old.kind == "place" and key_of(text) == key_of(old_name) else text
