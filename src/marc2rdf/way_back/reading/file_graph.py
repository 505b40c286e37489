"""The graph of an RDF file without source records: whole, or as an excerpt that a worker process can be given."""

import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator
from functools import cache, lru_cache, partial
from typing import NamedTuple

from marc2rdf.batching import batched
from marc2rdf.conversion.jobs import Workers
from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import fragment, id_of, is_government, owner, place_of_government
from marc2rdf.mapping.setup import Setup
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, TYPE, Triple, by_subject
from marc2rdf.way_back.graph_state import (
    GraphState,
    as_mapped,
    claimed_by_books,
    kind_of_classes,
    needs_a_record,
    with_edits,
)
from marc2rdf.way_back.reading.file_records import FileStatements

_LINKED_ENTITY = re.compile(r" (<[^>#\n]*+(?:#government)?)[^>\n]*+> \.$", re.M)
"""Finds an IRI at a line's end, and captures its owner's but for the closing bracket."""
_BLOCKS_REMEMBERED = 200
_SURVEYED_AT_ONCE = 200
_PARTS_OF_A_RECORD = ("record", "work", "expression", "manifestation")


class GraphExcerpt(NamedTuple):
    """What building some records is likely to need of the graph."""

    texts: dict[str, str]
    """The triples of their entities, and of the entities that those link to."""
    namesakes: dict[str, int]
    claimed: dict[str, set[tuple[str, str]]]


class NotInExcerptError(Exception):
    """A record needs more of the graph than an excerpt has."""


class _TextGraph(GraphState):
    """A graph that has each entity's triples as one text."""

    has_sources = False

    def __init__(self, setup: Setup, namesakes: dict[str, int]) -> None:
        super().__init__(setup)
        self._namesakes = namesakes
        self._block = lru_cache(maxsize=_BLOCKS_REMEMBERED)(self._read_block)

    @abstractmethod
    def _text_of(self, entity: str) -> str: ...

    def _read_block(self, entity: str) -> dict[str, list[tuple[str, str]]]:
        text = self._text_of(entity)
        return by_subject(text.split("\n")) if text else {}

    def fetch(self, subject: str) -> list[tuple[str, str]]:
        return self._block(owner(subject)).get(subject, [])

    def _is_as_converted(self, node: str) -> bool:
        """An entity goes by its MARC key. Names that differ from that are edits, which are made afterwards."""
        return owner(node) == node

    def namesakes(self, node: str) -> int:
        return self._namesakes.get(node, 0)


class ExcerptGraph(_TextGraph):
    """Answers as the whole graph would, or else raises NotInExcerptError."""

    def __init__(self, setup: Setup, excerpt: GraphExcerpt) -> None:
        super().__init__(setup, excerpt.namesakes)
        self._excerpt = excerpt

    def _text_of(self, entity: str) -> str:
        if entity not in self._excerpt.texts:
            self.forget_headings()  # Some were being worked out.
            raise NotInExcerptError
        return self._excerpt.texts[entity]

    def claimed(self, node: str) -> set[tuple[str, str]]:
        return self._excerpt.claimed.get(node, set())


class FileGraph(_TextGraph):
    """The whole graph."""

    def __init__(self, setup: Setup, statements: FileStatements, workers: Workers) -> None:
        super().__init__(setup, {})
        self._statements = statements
        self._unsure: dict[str, list[str]] = {}
        """By their owners, the nodes that may need a record although the file names none for them."""
        self._survey(workers)

    def _text_of(self, entity: str) -> str:
        return self._statements.text_of(entity)

    def pointing_at(self, node: str) -> list[str]:
        """Of the links to our own entities, only those from an expression, a manifestation or an item are known."""
        return self._statements.pointing_at(node)

    def claimed(self, node: str) -> set[tuple[str, str]]:
        return claimed_by_books(node, self)

    def is_renamed(self, entity: str) -> bool:
        """Whether an entity's names say something else than its MARC key."""
        said, kind = self.said(entity), self.kind(entity)
        keyed = self._keyed(said, self.conventions)
        if not keyed or not kind or kind == "manifestation" or owner(entity) != entity:
            return False
        try:
            return with_edits(keyed, kind, None, said, self.conventions).label != keyed.label
        except RecordError:
            return True

    def _survey(self, workers: Workers) -> None:
        """Find what no entity's own triples tell: who links to it, and who else has its label."""
        statements = self._statements
        for found in workers.map(partial(_surveyed, self.base), batched(statements.texts(), _SURVEYED_AT_ONCE)):
            statements.note_labels(found.labels)
            statements.note_links(found.links)
            self._unsure |= found.unsure
        if self._unsure:
            unsure_nodes = {node for nodes in self._unsure.values() for node in nodes}
            for _, text in statements.texts():
                triples = map(Triple.of_line, text.split("\n"))
                statements.note_links((one.object, one.subject) for one in triples if one.object in unsure_nodes)
        for subjects in statements.sharing_labels():
            self._count_namesakes(subjects)

    def _count_namesakes(self, subjects: list[str]) -> None:
        with_id = Counter(self.kind(one) for one in subjects if not is_government(one))
        for subject in subjects:
            if others := with_id[self.kind(subject)] - (0 if is_government(subject) else 1):
                self._namesakes[subject] = others

    def needing_records(self) -> Iterator[tuple[str, str]]:
        """Yield each node that needs a record, in the order of the file.

        With it come its triples if the file names its record, and else "".
        """
        for entity, text in self._statements.texts():
            if f"\n{entity} {model.RECORD} " in f"\n{text}":
                yield entity, text
            yield from ((one, "") for one in self._unsure.get(entity, []) if needs_a_record(one, self, from_file=True))

    def excerpt(self, own_texts: dict[str, str]) -> GraphExcerpt:
        """Return the excerpt for the entities that have these triples."""
        texts = dict(own_texts)
        leading_on = list(texts.values())
        while leading_on:
            linked = {f"{start}>" for start in _LINKED_ENTITY.findall("\n".join(leading_on))}
            linked.update(map(place_of_government, list(linked)))
            found = {entity: self._text_of(entity) for entity in linked.difference(texts)}
            texts |= found
            leading_on = [text for text in found.values() if model.WORK_EXPRESSED in text]  # A book needs its work.
        namesakes = {entity: self._namesakes[entity] for entity in texts if entity in self._namesakes}
        return GraphExcerpt(texts, namesakes, {one: self.claimed(one) for one in own_texts if self.pointing_at(one)})


class _Survey(NamedTuple):
    labels: list[tuple[str, str]]
    """Each with the entity that has it, of those with an id."""
    links: list[tuple[str, str]]
    """The target and the subject of each link that leads from an item toward its work."""
    unsure: dict[str, list[str]]


def _surveyed(base: str, texts: list[tuple[str, str]]) -> _Survey:
    """The stage that workers run, on entities with their triples."""
    found = _Survey([], [], {})
    for entity, text in texts:
        telling = [Triple._make(parts) for parts in _telling_lines().findall(f"\n{text}")]
        if id_of(place_of_government(entity), base):
            labels = {one.object for one in telling if one.predicate == LABEL and one.subject == entity}
            found.labels.extend((label, entity) for label in labels)
        found.links.extend((one.object, one.subject) for one in telling if as_mapped(one.predicate) in model.CARRIES)
        if unsure := _unsure_nodes(entity, telling):
            found.unsure[entity] = unsure
    return found


@cache
def _telling_lines() -> re.Pattern[str]:
    """Finds what says of a node what it is, and the links that lead from an item toward its work."""
    carrying = [prop for prop in vocabulary.terms() if as_mapped(prop) in model.CARRIES]
    properties = "|".join(map(re.escape, [TYPE, LABEL, model.MARC_KEY, model.RECORD, *carrying]))
    return re.compile(rf"\n([^ ]++) ({properties}) (.*) \.")


def _unsure_nodes(entity: str, telling: list[Triple]) -> list[str]:
    """Those of an owner's nodes that have a class, and are neither only cited nor part of a record of ours."""
    with_record = {one.subject for one in telling if one.predicate == model.RECORD}
    settled = {one.subject for one in telling if one.predicate == model.MARC_KEY} - with_record
    if entity in with_record:
        settled.update([entity], (fragment(entity, name) for name in _PARTS_OF_A_RECORD))
    typed = (one.subject for one in telling if one.predicate == TYPE and kind_of_classes(one.object))
    return [node for node in dict.fromkeys(typed) if node not in settled]
