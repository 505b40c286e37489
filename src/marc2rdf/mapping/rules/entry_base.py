"""What the rules for a bibliographic record's entries share: see `entries`, `subjects` and `related_titles`."""

from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.mapping.headings.heading import NAME_CODES, Heading
from marc2rdf.mapping.iris import owner
from marc2rdf.mapping.rules.base import Rule
from marc2rdf.mapping.rules.link import target_heading
from marc2rdf.mapping.rules.value_types import details_of
from marc2rdf.mapping.view import View
from marc2rdf.profiles.settings import Settings


class EntryLink(NamedTuple):
    """A statement that an entry could express."""

    prop: str
    value: str
    heading: Heading
    """The heading of `value`."""
    node: str
    """The relationship node that says more about it, or "" for the bare statement."""
    redundant: bool
    """Whether it is the bare statement, and there is also a fuller one."""


class EntryBase(Rule):
    """A rule whose fields link a publication to an entity that they name."""

    writes_headings = True
    cites_entities = True

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._properties = settings.properties(required=False)
        self._details = details_of(settings)
        self.reads |= {*self._details, *NAME_CODES, *"01479"}

    def _statements(self, view: View, tags: list[str]) -> Iterator[EntryLink]:
        """Yield each link bare, and with each of its relationship nodes that has one of `tags`. "" is no tag."""
        for subject in view.nodes.values():
            for prop, values in view.said(subject).items():
                if not self._writes(prop, view):
                    continue
                for value in sorted(values):
                    heading = target_heading(prop, value, view)
                    if not heading or heading.kind == "manifestation" or owner(value) == view.entity:
                        continue
                    nodes = view.relationships(prop, value)
                    yield EntryLink(prop, value, heading, "", redundant=bool(nodes))
                    for node in nodes:
                        if view.tag_of(node) in tags:
                            yield EntryLink(prop, value, heading, node, redundant=False)

    def _writes(self, prop: str, view: View) -> bool:
        return prop in self._properties

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "heading", self._properties
        for code, detail in self._details.items():
            yield f"${code}", (detail.prop,)
