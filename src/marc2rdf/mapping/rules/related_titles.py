"""A bibliographic record's linking fields (76X-78X). The host in 773 has a rule of its own."""

from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.from_text import from_label
from marc2rdf.mapping.headings.heading import bare, label_of, make_heading, name_part
from marc2rdf.mapping.headings.joins import joined
from marc2rdf.mapping.reference import LOCAL, LOOSE, reference_to
from marc2rdf.mapping.rules.base import Written
from marc2rdf.mapping.rules.entry_base import EntryBase, EntryLink
from marc2rdf.mapping.rules.link import range_kind
from marc2rdf.mapping.rules.roles import role_subfields, roles_in
from marc2rdf.mapping.rules.value_types import read_details, write_details
from marc2rdf.mapping.view import View
from marc2rdf.marc.record import Field
from marc2rdf.rdf.terms import quoted


class RelatedTitleRule(EntryBase):
    """76X-78X name a work by $a and $t. A title alone joins only with the same title in such a field."""

    writes_headings = False
    cites_entities = False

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
        mode = LOOSE if uniform_title or (title and name) else LOCAL
        ref = reference_to(heading, conventions.name, mode=mode)
        details = (*read_details(self._details, field.subfields, out), (model.MARC_TAG, quoted(field.tag)))
        role_only = field.having((code, value) for code, value in field.subfields if code in "i4")
        for role in roles_in(role_only, conventions):
            out.links.append(Link(role.properties + self._properties, ref, details, role.words))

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
        if prop not in self._properties or model.is_general(prop):
            phrases = role_subfields(prop, node, view).get("i", [])
        subfields = [("i", phrase + view.conventions.phrase_end) for phrase in phrases]
        name = name_part(heading, view.conventions)
        if name:
            subfields.append(("a", name.label))
        is_uniform = not name and model.IS_LOCAL not in view.graph.said(statement.value)
        subfields.append(("s" if is_uniform else "t", label_of(heading.title_subfields or heading.subfields)))
        subfields += write_details(self._details, node, view)
        if phrases and self.main_tag == "787":
            subfields.append(("ind2", "8"))  # $i is shown in place of the display constant.
        return self.field(view, subfields)
