"""Bringing a catalogue's triples in line with the records that have been put in it.

A change to a record marks its ids and heading keys. Only links that use one of those are resolved
again, and only blocks with a link that now leads elsewhere are written again.
"""

from collections.abc import Callable, Collection, Container, Iterable, Iterator
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue, Pending
from marc2rdf.catalogue.links import KnownLink
from marc2rdf.catalogue.search_index import findable
from marc2rdf.catalogue.triples import KeptBlock, PackedBlock, unpacked
from marc2rdf.mapping.entry import map_source
from marc2rdf.mapping.linker import Block, cited_block, link
from marc2rdf.mapping.reference import PackedRef, Target
from marc2rdf.rdf.terms import is_iri

_MOST_REMEMBERED = 300_000
_REPORTED_EVERY = 100
_Progress = Callable[[str, int, int | None], None]


class MovedLink(NamedTuple):
    """A reference that leads elsewhere now, with the entities that made it."""

    reference: PackedRef
    old: str
    entities: list[str]


def settle(
    catalogue: Catalogue, linked: Iterable[PackedBlock] = (), progress: _Progress | None = None
) -> list[MovedLink]:
    """Make the catalogue's triples, links and search words what its records now give.

    `linked` are blocks that workers have made. Any other block that is out of date is made here.
    Returns the links that lead elsewhere now.
    """
    ledger = _Ledger(catalogue, progress)
    ledger.settle(linked)
    return ledger.moved


def block_from_scratch(iri: str, catalogue: Catalogue) -> Block | None:
    """Map an entity's record, or else the heading that it is cited by. None if it has neither."""
    targets = catalogue.targets
    if kept := catalogue.records.get(iri):
        return link(map_source(kept.source, catalogue.setup).unlinked, targets.resolve)
    spelling = targets.spelling(iri)
    return cited_block(iri, spelling, catalogue.setup, targets.resolve) if spelling else None


class _Ledger:
    def __init__(self, catalogue: Catalogue, progress: _Progress | None) -> None:
        self._catalogue = catalogue
        self._progress = progress
        self._links = catalogue.links
        self._stale_records = set(catalogue.pending.records)
        self._stale_cited: dict[str, None] = {}
        """Entities that may have no record, in the order in which they were found."""
        self._numbers: dict[PackedRef, int] = {}
        self.moved: list[MovedLink] = []

    def settle(self, linked: Iterable[PackedBlock]) -> None:
        catalogue = self._catalogue
        catalogue.flush()
        affected = self._links_using(catalogue.pending.names)
        for known in affected:
            self._relink(known)
        for block in linked:
            self._store(block)
            self._stale_records.discard(block.iri)
        for iri in self._reported("following links", sorted(self._stale_records)):
            self._remake(iri)
        self._settle_cited()
        catalogue.words.flush()
        for known in affected:
            if known.uses <= 0:
                self._links.drop_if_unused(known.number)
        catalogue.pending = Pending()
        catalogue.is_fresh = False

    def _reported(self, stage: str, entities: Collection[str]) -> Iterator[str]:
        for done, iri in enumerate(entities):
            if self._progress and done % _REPORTED_EVERY == 0:
                self._progress(stage, done, len(entities))
            yield iri

    def _links_using(self, marked: set[str]) -> list[KnownLink]:
        names = marked - {""}
        # An id that gains or loses a record also changes who has the headings that it is cited by.
        for id in list(filter(is_iri, names)):
            names.update(self._catalogue.names.headings_cited_with_id(id))
        return list(dict.fromkeys(known for name in names for known in self._links.using(name)))

    def _relink(self, known: KnownLink) -> None:
        """If a link leads elsewhere now, the blocks that make it are out of date."""
        if known.target is None:
            return
        if known.target:
            self._stale_cited[known.target] = None  # Its spelling may have changed, or its last link gone.
        target = self._catalogue.targets.resolve(known.reference)
        if known.still_leads_to(target):
            return
        self._lead_to(known.number, target)
        making = self._links.entities_making(known.number)
        for iri in making:
            if iri in self._catalogue.records:
                self._stale_records.add(iri)
            else:
                self._stale_cited[iri] = None
        if target.iri != known.target:
            self.moved.append(MovedLink(known.reference, known.target, making))

    def _settle_cited(self) -> None:
        """An entity without a record is there exactly while something links to it. Its heading may cite others."""
        catalogue = self._catalogue
        while self._stale_cited:
            self._links.flush()
            wave, self._stale_cited = self._stale_cited, {}
            for iri in self._reported("describing what is cited", wave):
                if catalogue.is_fresh:
                    self._remake(iri)
                elif iri in catalogue.records:
                    continue
                elif self._links.is_cited(iri):
                    self._remake(iri)
                else:
                    self._remove(iri)
        self._links.flush()

    def _remake(self, iri: str) -> None:
        if block := block_from_scratch(iri, self._catalogue):
            self._store(PackedBlock.of(block, is_searched=self._catalogue.is_searched))
        else:
            self._remove(iri)

    def _store(self, block: PackedBlock) -> None:
        catalogue = self._catalogue
        old = catalogue.triples.block_of(block.iri)
        made_before = old.references if old else ()
        references = sorted({self._number(reference, made_before) for reference in block.refs})
        if old or not catalogue.is_fresh:
            self._touch(old.text if old else b"", block.text)
            catalogue.touched_lines.update(block.shared)
        elif catalogue.on_first_triples:
            catalogue.on_first_triples(block.text)
        if old:
            self._retire(block.iri, old, still_made=references)
        node = catalogue.triples.put_block(block, references, old)
        self._links.add_citations(node, (number for number in references if number not in made_before))
        if block.findable:
            catalogue.words.add(node, block.findable)

    def _remove(self, iri: str) -> None:
        if old := self._catalogue.triples.block_of(iri):
            self._touch(old.text, b"")
            self._retire(iri, old, still_made=[])
            self._catalogue.triples.remove_block(old)

    def _touch(self, old: bytes, new: bytes) -> None:
        if old != new:
            self._catalogue.touched_lines.update(set(unpacked(old)) ^ set(unpacked(new)))

    def _retire(self, iri: str, old: KeptBlock, still_made: list[int]) -> None:
        """Take back what an old block brought with it: shared statements, words and citations."""
        self._catalogue.touched_lines.update(self._catalogue.triples.shared_by(iri))
        if self._catalogue.is_searched:
            self._catalogue.words.remove(old.node, findable(iri, old.text))
        for reference in old.references.difference(still_made):
            self._stale_cited.update(dict.fromkeys(self._links.remove_citation(old.node, reference)))

    def _number(self, reference: PackedRef, made_before: Container[int]) -> int:
        """A reference's number. On first sight its target is noted, and is described if it has no record.

        That has been done for the references that a block made before, and `_relink` keeps it true.
        """
        number = self._numbers.get(reference)
        if number is None:
            number = self._catalogue.names.number_of(reference)
            if number in made_before:
                return number
            if len(self._numbers) > _MOST_REMEMBERED:
                self._numbers.clear()
            self._numbers[reference] = number
            self._lead_to(number, self._catalogue.targets.resolve(reference))
        return number

    def _lead_to(self, number: int, target: Target) -> None:
        self._links.set_target(number, target)
        if target.needs_description:
            self._stale_cited[target.iri] = None
