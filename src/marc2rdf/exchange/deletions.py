"""Deciding which stored records a repository's deletion headers delete.

A header names only an OAI identifier. A record is deleted if that identifier is known to stand for
it and no other does. In any doubt the record stays, and the user is told.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from urllib.parse import unquote

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.conversion.summary import Summary
from marc2rdf.errors import Problem
from marc2rdf.exchange import datestamps
from marc2rdf.exchange.oai import Item
from marc2rdf.mapping.entry import Entry
from marc2rdf.mapping.iris import id_of, record_iri
from marc2rdf.marc import compact
from marc2rdf.marc.record import Record, control_field, insert_in_tag_order
from marc2rdf.store.transaction import Transaction

_SETTING = "retires identifiers"
_BOUNDARY = re.compile(r"^|(?<=[\W_])")
"""Where a 001 can begin in an identifier. `oai:x:177` does not end in the 001 `77`."""


class IdentifierScheme:
    """How a repository makes its identifiers, as far as the records that it has sent show it.

    Some repositories put the 001 after a fixed prefix. Others put a system number there, which
    may well be the 001 of another record. So one identifier that differs disproves a prefix.
    """

    def __init__(self, catalogue: Catalogue, repository: str) -> None:
        self._catalogue = catalogue
        self._homes: defaultdict[str, set[tuple[str, str]]] = defaultdict(set)
        """For each prefix, the spaces and agencies of its records. Authority 77 is not book 77."""
        self._disproved: set[str] = set()
        for identifier, iri in catalogue.harvested.seen(repository):
            self._learn(unquote(identifier), iri)

    def _learn(self, identifier: str, iri: str) -> None:
        record = id_of(iri, self._catalogue.setup.base)
        if record and identifier.endswith(record.number):
            prefix = identifier.removesuffix(record.number)
            if _BOUNDARY.match(identifier, len(prefix)):
                self._homes[prefix].add((record.space, record.agency))
                return
        self._disproved.update(_prefixes(identifier))

    def records_for(self, identifier: str) -> list[str]:
        """Return the IRIs of the stored records that this identifier would stand for."""
        identifier = unquote(identifier)
        prefix = next((one for one in reversed(_prefixes(identifier)) if one in self._homes), None)
        if prefix is None or prefix in self._disproved:
            return []
        base, number = self._catalogue.setup.base, identifier.removeprefix(prefix)
        iris = [record_iri(base, space, agency, number) for space, agency in sorted(self._homes[prefix])]
        return [iri for iri in iris if iri in self._catalogue.records]


class Deletions:
    """One harvest's deletions. Show it each item and each entry, load its `tombstones`, and call `finish`."""

    def __init__(self, transaction: Transaction, repository: str, summary: Summary) -> None:
        self._catalogue = transaction.catalogue
        self._harvested = transaction.catalogue.harvested
        self._repository = repository
        self._summary = summary
        self._datestamps: dict[str, str] = {}
        """Of each deleted identifier."""
        self._former: dict[str, str] = {}
        """For an identifier that has come with another id than before, the record that it stood for."""
        self._doomed: dict[str, str] = {}
        """For a deleted identifier, the record that is to go with it."""
        if not transaction.settings.get(_SETTING):
            # The first release kept deleted identifiers among the living, even those whose record it had guessed.
            self._harvested.forget_deleted_records()
            transaction.settings.set(_SETTING, "yes")

    def see_item(self, item: Item) -> None:
        """Note a header. If an identifier is in the list twice, its later state counts."""
        self._datestamps.pop(item.identifier, None)
        if item.is_deleted:
            self._datestamps[item.identifier] = item.datestamp

    def see_entry(self, identifier: str, entry: Entry) -> None:
        """Note the record that has come under an identifier."""
        if not identifier:
            return
        known = self._harvested.get(self._repository, identifier)
        if known and not known.is_retired and known.iri != entry.iri:
            self._former[identifier] = known.iri
        if entry.is_deleted:
            self._harvested.retire(self._repository, identifier, entry.iri)
        else:
            self._harvested.remember(self._repository, identifier, entry.iri)

    def tombstones(self) -> Iterator[Record]:
        """Yield a deleted version of each record that is to go, since the repository sends none."""
        meant = {one: kept for one in self._datestamps if (kept := self._record_meant_by(one))}
        if not meant and not self._former:
            return
        standing = self._harvested.standing_for({*[kept.iri for kept in meant.values()], *self._former.values()})
        for identifier, iri in self._former.items():
            if not standing[iri] and (kept := self._catalogue.records.get(iri)) and not kept.is_deleted:
                message = f"{identifier} has come with another id; its former record {iri} stays until you delete it"
                self._summary.note(Problem("changed id", message, self._repository))
        buried = set()
        for identifier, kept in meant.items():
            if self._must_stay(kept, identifier, standing[kept.iri]):
                continue
            self._doomed[identifier] = kept.iri
            if kept.iri not in buried:
                buried.add(kept.iri)
                yield _tombstone(kept, datestamps.moment_of(self._datestamps[identifier]))

    def finish(self) -> None:
        """Retire the identifiers whose records have gone. One whose deletion was held back stands as before."""
        for identifier, iri in self._doomed.items():
            kept = self._catalogue.records.get(iri)
            if kept and kept.is_deleted:
                self._harvested.retire(self._repository, identifier, iri)

    @cached_property
    def _scheme(self) -> IdentifierScheme:
        return IdentifierScheme(self._catalogue, self._repository)

    def _record_meant_by(self, identifier: str) -> KeptRecord | None:
        if known := self._harvested.get(self._repository, identifier):
            return self._catalogue.records.get(known.iri)
        iris = self._scheme.records_for(identifier)
        if len(iris) == 1:
            return self._catalogue.records.get(iris[0])
        if iris:
            self._warn(identifier, f"it could mean {' or '.join(iris)}, so none of them is deleted")
        else:
            self._warn(identifier, "no record in the store is known by that OAI identifier")
        return None

    def _must_stay(self, kept: KeptRecord, identifier: str, standing: set[str]) -> bool:
        """Whether the record is to be left as it is. `standing` are the identifiers that stood for it until now."""
        known = self._harvested.get(self._repository, identifier)
        others = sorted(one for one in standing if one not in self._datestamps)
        if known and known.is_retired:
            # Harvests overlap, so the header of a deletion that is done comes again.
            if not kept.is_deleted and not standing:
                self._warn(identifier, f"{kept.iri} has been put back since that deletion, so it stays")
            return True
        if others or kept.is_deleted:
            if not kept.is_deleted:
                self._warn(identifier, f"{kept.iri} has also come as {others[0]}, so it stays")
            if known:
                self._harvested.retire(self._repository, identifier, kept.iri)
            return True
        if not known and _is_later(kept, datestamps.moment_of(self._datestamps[identifier])):
            self._warn(identifier, f"{kept.iri}, which has that 001, is later than the deletion, so it stays")
            return True
        return False

    def _warn(self, identifier: str, cause: str) -> None:
        self._summary.note(Problem("OAI deletion", f"{identifier} is deleted, but {cause}", self._repository))


def _is_later(kept: KeptRecord, deleted: datetime | None) -> bool:
    """Whether a record was changed after a deletion. A 005 is in local time, and a datestamp may be only a day."""
    if not deleted:
        return False
    changed = compact.parse(kept.original or kept.source).control("005").strip()
    return changed[:8] > f"{deleted + datestamps.OVERLAP:%Y%m%d}"


def _tombstone(kept: KeptRecord, deleted: datetime | None) -> Record:
    record = compact.parse(kept.original or kept.source)
    # The deletion must not be older than the record, or the record would win.
    stamp = max(f"{deleted:%Y%m%d%H%M%S}.0" if deleted else "", record.control("005"))
    fields = [one for one in record.fields if one.tag != "005"]
    if stamp:
        insert_in_tag_order(fields, control_field("005", stamp))
    return Record(f"{record.leader[:5]}d{record.leader[6:]}", fields)


def _prefixes(identifier: str) -> list[str]:
    """Return each beginning of an identifier that a 001 could follow, the shortest first."""
    return [identifier[: one.start()] for one in _BOUNDARY.finditer(identifier) if one.start() < len(identifier)]
