"""The fields of a shipped query's form: what was typed into each, and which entity that means."""

from collections.abc import Mapping
from typing import NamedTuple

from marc2rdf.catalogue.search import KINDS
from marc2rdf.mapping import model
from marc2rdf.rdf.terms import text_of
from marc2rdf.sparql.parameters import entities_named
from marc2rdf.sparql.shipped_queries import Parameter
from marc2rdf.web.context import snapshot
from marc2rdf.web.entity_page import distinction_of

_KINDS_OF_TYPE = {
    "agent": model.AGENTS,
    "area": ("place",),
    "subject": tuple(kind for kind in KINDS if kind != "manifestation"),
}


class Namesake(NamedTuple):
    """One of the entities that a typed name stands for."""

    iri: str
    label: str

    @property
    def note(self) -> str:
        """What tells it from the others."""
        return distinction_of(f"<{self.iri}>")


class ParameterField(NamedTuple):
    """A parameter with the text in its field. `picked` is the IRI of the entity that was chosen for that text."""

    parameter: Parameter
    text: str
    picked: str = ""

    @property
    def pick_name(self) -> str:
        """The name under which the form sends `picked`."""
        return f"{self.parameter.name}.iri"

    @property
    def picked_note(self) -> str:
        """What tells the picked entity from its namesakes."""
        return distinction_of(f"<{self.picked}>") if self.picked else ""

    @property
    def kinds(self) -> list[str]:
        """The kinds of entity that the parameter takes. A text or a number has none."""
        kinds: list[str] = []
        for name in self.parameter.type.split("|"):
            kinds += _KINDS_OF_TYPE.get(name, (name,))
        return [kind for kind in kinds if kind in KINDS]

    def namesakes(self) -> list[Namesake]:
        """Return the entities that the text stands for, if they are several and none was picked."""
        if self.picked or not (self.text and self.kinds):
            return []
        catalogue = snapshot().catalogue
        found = filter(None, map(catalogue.words.get, entities_named(self.text, self.kinds, catalogue)))
        namesakes = [Namesake(text_of(one.iri), one.label) for one in found]
        return namesakes if len(namesakes) > 1 else []


def field_for(parameter: Parameter, given: Mapping[str, str]) -> ParameterField:
    """Read a parameter's field from a request."""
    field = ParameterField(parameter, given.get(parameter.name, "").strip())
    iri = given.get(field.pick_name, "")
    entity = snapshot().catalogue.words.get(f"<{iri}>")
    # Without a script, the IRI stays in the form when another name is typed.
    if entity and entity.label.strip() == field.text:
        return field._replace(picked=iri)
    return field
