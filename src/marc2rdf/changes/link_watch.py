"""The safeguard of links: after a change, each link that it did not name leads where it led, or to the successor."""

from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.change_set import ChangeSet, LinkMove
from marc2rdf.changes.ledger import MovedLink
from marc2rdf.errors import SIDE_EFFECT, Problem, RecordError
from marc2rdf.mapping.entry import map_source
from marc2rdf.mapping.iris import id_of, name_of, parts_of_heading_iri, place_of_government
from marc2rdf.mapping.reference import Mode, Outcome, PackedRef, Reference
from marc2rdf.marc.text import folded
from marc2rdf.rdf.terms import LABEL, text_of

_MOST_NAMED = 10


class CutLink(NamedTuple):
    """A link that led to an entity, and no longer does."""

    entity: str
    label: str
    old: str
    namesakes: list[str]
    """The entities that have its heading, if there are now several."""
    is_by_undo: bool = False

    def refusal(self, base: str) -> RecordError:
        """Return why an edit may not do this, and what would work."""
        old = name_of(self.old, base)
        if self.namesakes:
            message = (
                f"the edit gives a second entity the heading '{self.label}', so this record's link to {old} "
                "would be cut; tell the two headings apart"
            )
        elif self.is_by_undo:
            message = (
                f"its link to '{self.label}' ({old}) would be cut; "
                "first undo the later write that made that link, or remove the link"
            )
        else:
            message = (
                f"its link to '{self.label}' ({old}) would be cut; first give that link an id or remove it, "
                "change this record in the same update, or make a merge in place of a deletion"
            )
        return RecordError(SIDE_EFFECT, message)

    def warning(self, base: str) -> Problem:
        """Return what to say if the catalogue has done this, whose changes cannot be refused."""
        start, record = f"its link to '{self.label}' led to {name_of(self.old, base)}", name_of(self.entity, base)
        if not self.namesakes:
            message = (
                f"{start}, and no longer does, since that has changed; correct the link's heading or give it an id"
            )
            return Problem("link cut", message, record=record)
        listed = ", ".join(sorted(name_of(iri, base) for iri in self.namesakes)[:_MOST_NAMED])
        message = f"{start}; several entities now have that heading ({listed}), so it leads to none of them"
        return Problem("link cut by a namesake", f"{message}; give the link an id", record=record)


class LinkWatch:
    """Made before a change set is put. It is told of each link that moves, and can then say which are cut."""

    def __init__(self, catalogue: Catalogue, changes: ChangeSet) -> None:
        self._catalogue, self._changes = catalogue, changes
        watched = {*changes.records, *(change.cause for change in changes.records.values())}
        self._before = {entity: catalogue.links.made_by(entity) for entity in sorted(watched)}
        """For each entity, where its references led. Of one that is not changed, only those that have moved."""
        self._complete = watched
        self._renamed: dict[str, bool] = {}

    def see(self, moved: list[MovedLink]) -> None:
        """Note links that lead elsewhere now."""
        for reference, old, entities in moved:
            for entity in entities:
                if entity not in self._complete:
                    self._before.setdefault(entity, {}).setdefault(reference, old)

    def cuts(self) -> Iterator[CutLink]:
        """Yield the links that are cut now."""
        for entity, before in self._before.items():
            now = self._catalogue.links.made_by(entity)
            for reference, old in before.items():
                if Reference.unpack(reference).is_implied:
                    continue  # No field says that, so see `partings`.
                if reference in now:
                    if now[reference] != old and not self._may_move(entity, reference, old):
                        yield self._cut(entity, reference, old)
                elif entity in self._changes.records and self._has_id(old) and old not in now.values():
                    yield from self._lost(entity, reference, old, now)
        yield from self._to_removed_records()

    def partings(self) -> Iterator[Problem]:
        """Warn of each edition whose title no longer finds its work's record, through no edit of its own."""
        base, changes = self._catalogue.setup.base, self._changes
        for entity, before in self._before.items():
            if changes.undoes or (entity in changes.records and changes.records[entity].cause == entity):
                continue
            for reference, old in before.items():
                if self._has_id(old) and Reference.unpack(reference).is_implied:
                    now = self._catalogue.links.made_by(entity).values()
                    if old not in now and changes.successors.get(old) not in now:
                        message = f"its title no longer finds {name_of(old, base)}; if that is its work, give it a 240"
                        yield Problem("edition has left its work", message, record=name_of(entity, base))

    def keep(self) -> list[Problem]:
        """Note the links that have moved, for an undo, and let old addresses redirect. Returns the warnings."""
        catalogue, warnings = self._catalogue, list(self.partings())
        for entity, before in self._before.items():
            now = catalogue.links.made_by(entity)
            for reference, old in before.items():
                new = now.get(reference, old)
                if new == old:
                    continue
                catalogue.history.note_move(LinkMove(entity, old, new))
                if old and new and not catalogue.triples.has_entity(old):
                    catalogue.redirects.add(old, new)
                if old and self._has_id(new) and not self._has_id(old) and self._is_unasked(new):
                    base, label = catalogue.setup.base, Reference.unpack(reference).label
                    message = (
                        f"its link to '{label}' now leads to {name_of(new, base)}; see whether that is the one meant"
                    )
                    warnings.append(Problem("link has moved", message, record=name_of(entity, base)))
        return warnings

    def _has_id(self, entity: str) -> bool:
        return id_of(place_of_government(entity), self._catalogue.setup.base) is not None

    def _is_unasked(self, new: str) -> bool:
        """Whether links to a bare heading have come to an entity as a side effect. A new record is made for them."""
        return self._was_ambiguous(new) or self._is_renamed(place_of_government(new))

    def _is_renamed(self, entity: str) -> bool:
        change = self._changes.records.get(entity)
        if self._changes.undoes or not (change and change.before.source and change.after.source):
            return False
        if entity not in self._renamed:
            was, now = (map_source(one, self._catalogue.setup) for one in (change.before.source, change.after.source))
            self._renamed[entity] = was.entry.key != now.entry.key
        return self._renamed[entity]

    def _was_ambiguous(self, new: str) -> bool:
        """A link that finds an entity which the change has not touched can only have lost that entity's namesake."""
        untouched = place_of_government(new) not in self._changes.records and new in self._catalogue.records
        return untouched and new not in self._changes.successors.values() and not self._changes.undoes

    def _may_move(self, entity: str, reference: PackedRef, old: str) -> bool:
        """Whether a field that has not changed may lead elsewhere now."""
        catalogue, changes = self._catalogue, self._changes
        new = catalogue.targets.resolve(reference)
        if not self._has_id(old) or changes.successors.get(old) == new.iri:
            return True  # Whatever a bare heading comes to mean is its successor.
        if LinkMove(entity, old, new.iri) in changes.moves or catalogue.history.may_have_moved(changes.undoes, entity):
            return True
        had_record = old in catalogue.records or old in changes.records
        return not had_record and not catalogue.triples.has_entity(old) and new.outcome != Outcome.AMBIGUOUS

    def _lost(self, entity: str, reference: PackedRef, old: str, now: dict[PackedRef, str]) -> Iterator[CutLink]:
        """Judge a link that a changed record no longer makes in the same words, and whose target it has lost."""
        catalogue, changes = self._catalogue, self._changes
        cause = changes.records[entity].cause
        if cause == entity:
            # The record's own edit may drop any link. But one that still spells its target's heading must find it.
            for other in now.keys() - self._before[entity].keys() if not Reference.unpack(reference).id else ():
                is_ambiguous = catalogue.targets.resolve(other).outcome == Outcome.AMBIGUOUS
                if is_ambiguous and old in catalogue.targets.owners(Reference.unpack(other)):
                    yield self._cut(entity, other, old)
            return
        heir = changes.successors.get(old)
        if heir in (entity, *now.values()) or old in changes.unlinked or self._opens_a_subject(heir or old, now):
            return
        is_dropped_by_cause = old in self._before[cause].values() and old not in catalogue.links.made_by(cause).values()
        if not is_dropped_by_cause:
            ambiguous = (one for one in now if old in catalogue.targets.owners(Reference.unpack(one)))
            yield self._cut(entity, next(ambiguous, reference), old)

    def _opens_a_subject(self, entity: str, references: Iterable[PackedRef]) -> bool:
        """Whether a subdivided heading is subdivided further in a field. Such a field links to the main term alone."""
        labels = [
            f"{folded(text_of(label))} "
            for prop, label in self._catalogue.triples.about(entity)
            if prop == LABEL and "--" in label
        ]
        strings = (one for one in map(Reference.unpack, references) if one.mode == Mode.PROBE)
        return any(folded(one.label).startswith(tuple(labels)) for one in strings)

    def _to_removed_records(self) -> Iterator[CutLink]:
        """An undo may take a new record away. A link that was made to its id since would then lead to nothing."""
        catalogue, undone = self._catalogue, self._changes.undoes or 0
        for iri in [iri for iri, change in self._changes.records.items() if change.after.source is None]:
            for entity in catalogue.links.entities_citing(iri):
                later = [one for write, one in catalogue.history.changes_to(entity).items() if write > undone]
                if not later or entity in self._changes.records:
                    continue
                then = map_source(later[0].before.source, catalogue.setup).entry.refs if later[0].before.source else []
                for packed, target in catalogue.links.made_by(entity).items():
                    if target == iri and packed not in then:
                        yield self._cut(entity, packed, iri)

    def _cut(self, entity: str, packed: PackedRef, old: str) -> CutLink:
        reference, targets = Reference.unpack(packed), self._catalogue.targets
        is_ambiguous = targets.resolve(packed).outcome == Outcome.AMBIGUOUS
        namesakes = targets.owners(reference) if is_ambiguous else []
        return CutLink(entity, reference.label, old, namesakes, is_by_undo=bool(self._changes.undoes))


def after_load(
    catalogue: Catalogue, moved: list[MovedLink], loaded: Container[str], successors: dict[str, str]
) -> Iterator[Problem]:
    """Let old addresses redirect, and yield a warning for each link that a load has cut in another record."""
    base, watch = catalogue.setup.base, LinkWatch(catalogue, ChangeSet("load", successors=successors))
    watch.see([link for link in moved if not parts_of_heading_iri(link.old, base)])
    for cut in watch.cuts():
        if cut.entity in catalogue.records and cut.entity not in loaded:
            yield cut.warning(base)
    yield from watch.partings()
    for reference, old, _ in moved:
        if old and not catalogue.triples.has_entity(old) and (new := catalogue.targets.resolve(reference).iri):
            catalogue.redirects.add(old, new)
