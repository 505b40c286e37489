"""Fields in another script (880)."""

from collections.abc import Iterator

from marc2rdf.mapping import bibliographic, model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.headings.heading import (
    as_key,
    field_of_key,
)
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.view import View
from marc2rdf.marc.record import Field
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import LABEL, quoted


class OtherScriptRule(Rule):
    """An 880 is a node with the text and the subfields. Only those of the listed fields are published."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._property = settings.property()
        self._title = settings.property("title")
        self._fields = settings.pattern("of_fields")

    def forward(self, field: Field, out: Description) -> None:
        tag = field.first("6")[:3]  # $6 begins with the tag of the field that this one repeats.
        subfields = [(code, value.strip()) for code, value in field.subfields if code.isalpha() and value.strip()]
        if not subfields or not self._fields.fullmatch(tag):
            out.unmapped.append(f"{field.tag} for {tag}")
            return
        key = as_key(tag + field.indicators, subfields)
        node = out.node("script", key)
        out.add(out.entity, self._property, node)
        out.add(node, LABEL, quoted(" ".join(value for _, value in subfields)))
        out.add(node, model.MARC_KEY, quoted(key))
        if tag == "245" and (parts := bibliographic.title_parts(field, out.conventions)):
            out.state((self._title,), quoted(bibliographic.title_text(parts)))

    def backward(self, view: View) -> Iterator[Written]:
        for node in sorted(view.values(view.entity, self._property)):
            original = field_of_key(view.first_text(node, model.MARC_KEY))
            if not original.subfields:
                continue
            linkage = ("6", f"{original.tag}-00")  # 00 says that no field is paired with this one.
            field = Field(self.main_tag, original.indicators, (linkage, *original.subfields))
            title = bibliographic.title_text(bibliographic.title_parts(field, view.conventions))
            covers = ((self._title, quoted(title)),) if original.tag == "245" else ()
            yield Written(self._property, node, "", field, covers=covers)

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "", (self._property, self._title)
