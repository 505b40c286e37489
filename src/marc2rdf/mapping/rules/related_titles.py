"""A bibliographic record's linking fields (76X-78X). The host in 773 has a rule of its own."""

from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import isbn_key, issn_key
from marc2rdf.mapping.cited_ids import split_prefix
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.from_text import from_label
from marc2rdf.mapping.headings.heading import NAME_CODES, bare, label_of, make_heading, name_part
from marc2rdf.mapping.headings.joins import joined
from marc2rdf.mapping.iris import owner, record_iri
from marc2rdf.mapping.reference import NO_REFERENCE, Mode, PackedRef, Reference, reference_to
from marc2rdf.mapping.rules.base import Written
from marc2rdf.mapping.rules.entry_base import EntryBase, EntryLink
from marc2rdf.mapping.rules.link import range_kind
from marc2rdf.mapping.rules.roles import role_subfields, roles_in
from marc2rdf.mapping.rules.value_types import read_details, write_details
from marc2rdf.mapping.view import View
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import digest, key_of
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import named, quoted

_RELATION = named("m2r:referenceCode")


class RelatedTitleRule(EntryBase):
    """76X-78X name a work by $a and $t. A title alone finds only a publication's 130, or the same in such a field."""

    writes_headings = False
    cites_entities = False

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.reads = (self.reads - NAME_CODES - set("0179")) | {*self._details, *"asti"}
        table = settings.inner("by_second_indicator")
        self._by_indicator = {indicator: table.property(indicator) for indicator in table.table}
        self._last_only = settings.get("only_the_last", "")

    def forward(self, field: Field, out: Description) -> None:
        conventions = out.conventions
        uniform_title = field.first("s")
        title = (uniform_title or field.first("t")).strip()
        name = field.first("a").strip()
        if not (title or name):
            out.unmapped.append(f"{field.tag} without a title")
            return
        heading = make_heading("130", " 0", [("a", bare(title or name, conventions))], conventions)
        if title and name:
            # $a does not say what kind of name it holds, but a person's is inverted.
            agent = from_label(bare(name, conventions), "person" if "," in name else "body", conventions)
            heading = joined(agent, list(agent.subfields), [("t", heading.label)], conventions)
        mode = Mode.LOOSE if uniform_title or (title and name) else Mode.LOCAL
        ref = reference_to(heading, conventions.name, mode=mode)
        details = (*read_details(self._details, field.subfields, out), (model.MARC_TAG, quoted(field.tag)))
        role_only = field.having((code, value) for code, value in field.subfields if code in "i4")
        relation = field.indicators[1]
        usual = self._usual(field, out)
        if relation in self._by_indicator and relation != self._indicator_for(usual[0]):
            details += ((_RELATION, quoted(relation)),)
        uniform = reference_to(heading, conventions.name, mode=Mode.UNIFORM) if mode == Mode.LOCAL else NO_REFERENCE
        for role in roles_in(role_only, conventions):
            link = Link(role.properties + usual, ref, details, role.words)
            out.links.append(link._replace(rather=_numbered(field, out), uniform=uniform))

    def _usual(self, field: Field, out: Description) -> tuple[str, ...]:
        """In 780 and 785 the second indicator says how the serials are related."""
        relation = field.indicators[1]
        if relation == self._last_only:
            # "Merged with A to form B": only the last such field names what came of it.
            *others, _ = [one for one in out.record.tagged(field.tag) if one.indicators[1] == relation] or [field]
            if any(one.first("t") == field.first("t") for one in others):
                return (model.related("work", "work"),)
        return (self._by_indicator[relation],) if relation in self._by_indicator else self._properties

    def _indicator_for(self, prop: str) -> str:
        return next((indicator for indicator, one in self._by_indicator.items() if one == prop), "")

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield from super().summary()
        if self._by_indicator:
            yield "second indicator", tuple(dict.fromkeys(self._by_indicator.values()))

    def _writes(self, prop: str, view: View) -> bool:
        return range_kind(prop) in model.TITLES and prop not in model.CARRIES

    def backward(self, view: View) -> Iterator[Written]:
        """Write only the links that came from such a field. Any other becomes an added entry."""
        for one in self._statements(view, self.tags):
            if one.node:
                yield Written(one.prop, one.value, one.node, self._field(one, view))

    def _field(self, statement: EntryLink, view: View) -> Field:
        prop, heading, node = statement.prop, statement.heading, statement.node
        phrases = []
        if prop not in (*self._properties, *self._by_indicator.values()) or model.is_general(prop):
            phrases = role_subfields(prop, node, view).get("i", [])
        subfields = [("i", phrase + view.conventions.phrase_end) for phrase in phrases]
        name = name_part(heading, view.conventions)
        if name:
            subfields.append(("a", name.label))
        publication = owner(statement.value) != statement.value
        is_uniform = not (name or publication) and model.IS_LOCAL not in view.graph.said(statement.value)
        if title := view.first_text(node, model.JOINED_BY_TITLE):
            # The field has its own words for the serial, and keeps them unless it led there by them.
            was = view.earlier.heading(statement.value) if view.earlier else heading
            is_renamed = was is None or (was != heading and was.key == key_of(title))
            subfields[len(phrases) :] = [("t", heading.label if is_renamed else title)]
        else:
            subfields.append(("s" if is_uniform else "t", label_of(heading.title_subfields or heading.subfields)))
        details = write_details(self._details, node, view)
        subfields += details
        if publication and not any(code in "wxz" for code, _ in details):
            subfields += view.control_number(owner(statement.value))
        if relation := view.first_text(node, _RELATION) or self._indicator_for(prop):
            subfields.append(("ind2", relation))
        if phrases and self.main_tag == "787":
            subfields.append(("ind2", "8"))  # $i is shown in place of the display constant.
        return self.field(view, subfields)


def _numbered(field: Field, out: Description) -> PackedRef:
    """A probe for the publication that the field's $w, ISSN or ISBN names."""
    cited_id = field.first("w").strip()
    agency, number = split_prefix(cited_id)
    id = record_iri(out.base, "bib", agency or out.agency, number) if number else ""
    key = issn_key(field.first("x")) or isbn_key(field.first("z"))
    return (
        Reference(id, key or digest(id), "manifestation", Mode.PROBE, out.conventions.name).packed
        if id or key
        else NO_REFERENCE
    )
