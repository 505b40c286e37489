"""A bibliographic record's main, added and series entries: the names and titles in 1XX, 7XX and 8XX."""

from collections.abc import Iterator
from functools import cache

from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import entry_heading
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.heading import is_collective
from marc2rdf.mapping.reference import Mode, Reference, reference_to
from marc2rdf.mapping.rules.base import Written, in_field_order
from marc2rdf.mapping.rules.entry_base import EntryBase, EntryLink
from marc2rdf.mapping.rules.link import cited, range_kind
from marc2rdf.mapping.rules.roles import role_subfields, roles_in, unmistakable
from marc2rdf.mapping.rules.value_types import read_details, write_details
from marc2rdf.mapping.view import View
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import RDA, is_literal, is_under, quoted

_ANALYTICAL = "2"
"""The second indicator of an entry for a work that the publication contains."""


class EntryRule(EntryBase):
    """`property` serves where the field names no role, and `contained` where its second indicator is 2."""

    names_roles = True

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._contained = settings.properties("contained", required=False)
        self._is_added_entry = self.main_tag.startswith("7")
        self.reads |= set("ei")

    def forward(self, field: Field, out: Description) -> None:
        heading = entry_heading(field, out.conventions)
        if not heading:
            out.warn_of_empty_link(field.tag)
            return
        details = read_details(self._details, field.subfields, out)
        if not self._is_added_entry:
            details.append((model.MARC_TAG, quoted(field.tag)))
        # Here $w is a record's number, not a role as in an authority record.
        without_control = field.having((code, value) for code, value in field.subfields if code != "w")
        is_title = heading.kind in model.TITLES
        roles = roles_in(without_control, out.conventions)
        is_analytical = is_title and self._is_added_entry and field.indicators[1] == _ANALYTICAL
        usual = self._contained if is_analytical else self._properties
        says_so = is_title and any(prop in self._contained for role in roles for prop in role.properties)
        mode = Mode.CONTAINED if is_analytical or says_so else ""
        ref = cited(field, heading, out, mode=mode)
        if self._is_added_entry and is_collective(heading, out.conventions) and not Reference.unpack(ref).id:
            ref = reference_to(heading, out.conventions.name, mode=mode or Mode.EXACT, only_for=out.iri)
        for properties, words, more in roles:
            if is_title and words and not model.fitting(properties, out.kinds, heading.kind) and not field.first("i"):
                _, role_code = words
                more = ((model.ROLE_CODE, quoted(role_code)),) if role_code else ()
                words = None  # It is the role of the name, not of the title.
            if words and not properties and usual and not is_title:
                # An unknown role does not stop a main entry from being the creator.
                phrase, role_code = words
                more = ((model.DESIGNATOR, quoted(phrase or role_code)),)
                properties = usual
            elif is_title or not words:
                properties += usual
            out.links.append(Link(properties, ref, (*details, *more), words))

    def _writes(self, prop: str, view: View) -> bool:
        return prop not in model.CARRIES and (prop in self._properties or _fits_an_entry(prop, view.conventions))

    def backward(self, view: View) -> Iterator[Written]:
        """Write the links that came from this rule's fields. Added entries also take those that no field claims."""
        tags = [*self.tags, ""] if self._is_added_entry else self.tags
        found = []
        for one in self._statements(view, tags):
            tag = self.tag_for(one.heading)
            is_series = one.prop in self._properties and tag.startswith("8")
            if tag in self.tags and (one.node or self._is_added_entry or is_series):
                field = self._field(tag, one, view)
                found.append(
                    Written(one.prop, one.value, one.node, field, one.redundant, last_resort=self._is_added_entry)
                )
        return in_field_order(found)

    def join(self, fields: list[Field]) -> list[Field]:
        """Return one field for each name, with all its roles."""
        by_name: dict[Field, Field] = {}
        for field in fields:
            term = "j" if field.tag.endswith("11") else "e"
            name = field.having((code, text.rstrip(",")) for code, text in field.subfields if code not in (term, "4"))
            by_name[name] = _with_roles_of(by_name[name], field, term) if name in by_name else field
        return list(by_name.values())

    def _field(self, tag: str, statement: EntryLink, view: View) -> Field:
        heading, node = statement.heading, statement.node
        is_title = heading.kind in model.TITLES
        words, codes = self._role(statement, view)
        details = write_details(self._details, node, view) if node else []
        *named, (last_code, last) = heading.subfields
        if view.conventions.punctuated:
            if words and not is_title and not last.endswith("-"):
                last += ","
            elif any(code == "v" for code, _ in details):
                last += " ;"
        named.append((last_code, last))
        subfields = words + named if is_title else named + words
        subfields += details
        if not is_literal(statement.value):
            subfields += view.ids(statement.value)
        return Field(tag, self._indicators_for(tag, statement), (*subfields, *codes))

    def _role(self, statement: EntryLink, view: View) -> tuple[list[Subfield], list[Subfield]]:
        """Return the role in words ($i, $e or $j) and in codes ($4), as far as the profile writes each."""
        prop, heading, node = statement.prop, statement.heading, statement.node
        if prop in self._properties + self._contained:  # The field says as much by itself.
            stated = view.texts(node, model.ROLE_CODE) if node else []
            phrases = [phrase for phrase in view.texts(node, model.DESIGNATOR) if phrase not in stated] if node else []
            term = "j" if heading.tag == "111" else "e"
            return [(term, phrase) for phrase in phrases], [("4", code) for code in stated]
        layout = view.conventions.entry_layout
        role = role_subfields(prop, node, view)
        words: list[Subfield] = []
        for phrase in role.get("i", []):
            if heading.kind in model.TITLES:
                words.append(("i", phrase + view.conventions.phrase_end))
            elif "e" in layout or not role.get("4"):
                # In a meeting's name, $e is a subordinate unit.
                words.append(("j" if heading.tag == "111" else "e", phrase[:1].lower() + phrase[1:]))
        codes = []
        if "4" in layout or not words or (node and view.values(node, model.ROLE_CODE)):
            codes = [("4", code) for code in role.get("4", [])]
        return words, unmistakable(prop, words, codes, view.graph.kind(statement.value) or heading.kind, view)

    def _indicators_for(self, tag: str, statement: EntryLink) -> str:
        """730 counts non-filing characters in the first indicator, and 830 in the second."""
        first = statement.heading.indicators[0]
        if tag == "730":
            first = self.nonfiling(statement.heading)
        if statement.prop in self._contained:
            return first + _ANALYTICAL
        return first + (self.nonfiling(statement.heading) if tag == "830" else " ")


@cache
def _fits_an_entry(prop: str, conventions: Conventions) -> bool:
    if conventions.roles.for_property(prop) or model.is_general(prop):
        return True
    return is_under(prop, RDA) and range_kind(prop) in model.AGENTS


def _with_roles_of(field: Field, other: Field, term: str) -> Field:
    """Add another field's relator terms after the last word, and its codes at the end."""
    subfields = list(field.subfields)
    for text in other.values(term):
        last = max(index for index, (code, _) in enumerate(subfields) if code.isalpha())
        code, before = subfields[last]
        subfields[last : last + 1] = [(code, before if before.endswith(("-", ",")) else f"{before},"), (term, text)]
    return field.having(subfields + [("4", code) for code in other.values("4")])
