"""Fields in another script (880)."""

from collections.abc import Iterator
from string import ascii_lowercase

from marc2rdf.mapping import bibliographic, model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.headings.heading import HEADING_TAGS, as_key, field_of_key, heading_of, subfields_of_key
from marc2rdf.mapping.reference import NO_REFERENCE, Reference
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.rules.roles import roles_in
from marc2rdf.mapping.view import Statement, View
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import folded, without_sorting_marks
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import LABEL, Triple, quoted, text_of


class OtherScriptRule(Rule):
    """An 880 is a node with its text and subfields, as far as the field that it stands for would publish them."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._property = settings.property()
        self._title = settings.properties("title", required=False)
        self._only_fields = settings.pattern("of_fields") if "of_fields" in settings.table else None
        self.reads |= set(ascii_lowercase)

    def forward(self, field: Field, out: Description) -> None:
        tag = field.first("6")[:3]  # $6 begins with the tag of the field that this one repeats.
        is_allowed = tag not in self.tags and (self._only_fields is None or self._only_fields.fullmatch(tag))
        subfields = self._public_subfields(field._replace(tag=tag), out) if is_allowed else []
        if not subfields:
            out.unmapped.append(f"{field.tag} for {tag}")
            return
        key = as_key(tag + field.indicators, subfields)
        node = out.node("script", key)
        out.add(out.entity, self._property, node)
        out.add(node, LABEL, quoted(" ".join(value for _, value in subfields)))
        out.add(node, model.MARC_KEY, quoted(key))
        if tag == "245" and (parts := bibliographic.title_parts(field.having(subfields), out.conventions)):
            out.state(self._title, quoted(bibliographic.title_text(parts)))
        if name := _as_name(Field(tag, field.indicators, tuple(subfields)), out.kind, out.conventions):
            out.add(out.entity, *name)

    def _public_subfields(self, field: Field, out: Description) -> list[Subfield]:
        """Map the field as if it were the one that it repeats, and keep the subfields whose words come out."""
        if out.record.is_authority and field.tag.startswith("1"):
            heading = heading_of(field, out.conventions)  # No rule maps the record's own heading.
            return list(heading.subfields) if heading and field.tag in HEADING_TAGS else []
        said = out.blank_copy()
        said.identity = NO_REFERENCE
        rules = self.rules_for(field)
        for rule in rules:
            rule.forward(field, said)
        published = set(folded(" ".join(_texts_in(said))).split())

        def is_public(code: str, text: str) -> bool:
            if published.issuperset(folded(without_sorting_marks(text)).split()):
                return True
            # A known role is published as a property, not in its words.
            roles = roles_in(field.having([(code, text)]), out.conventions) if code in "eij" else ()
            return any(rule.names_roles for rule in rules) and any(role.properties for role in roles)

        texts = [(code, value.strip()) for code, value in field.subfields if code.isalpha() and value.strip()]
        return [(code, text) for code, text in texts if is_public(code, text)] if rules else []

    def backward(self, view: View) -> Iterator[Written]:
        for node in sorted(view.values(view.entity, self._property)):
            original = field_of_key(view.first_text(node, model.MARC_KEY))
            if not original.subfields:
                continue
            linkage = ("6", f"{original.tag}-00")  # 00 says that no field is paired with this one.
            field = Field(self.main_tag, original.indicators, (linkage, *original.subfields))
            title = bibliographic.title_text(bibliographic.title_parts(field, view.conventions))
            covers = tuple((prop, quoted(title)) for prop in self._title if original.tag == "245")
            if name := _as_name(original, view.kind, view.conventions):
                covers += (name,)
            yield Written(self._property, node, "", field, covers=covers)

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "", (self._property, *self._title)


def _as_name(field: Field, kind: str, conventions: Conventions) -> Statement | None:
    """An authority's heading or variant in another script is one more name to find it by."""
    is_name = kind != "manifestation" and field.tag.startswith(("1", "4"))
    heading = heading_of(field, conventions) if is_name else None
    return Statement(model.KINDS[kind].variant, quoted(heading.label)) if heading else None


def _texts_in(said: Description) -> Iterator[str]:
    """Every text of a field that would reach the graph: in values, in links' headings and in their details."""
    yield from (text_of(Triple.of_line(line).object) for line in said.lines)
    for packed in filter(None, [said.identity, *(link.target for link in said.links)]):
        yield from (without_sorting_marks(text) for _, text in subfields_of_key(Reference.unpack(packed).marc_key))
    for link in said.links:
        yield from (text_of(value) for _, value in link.details)
        yield from link.role or ()
