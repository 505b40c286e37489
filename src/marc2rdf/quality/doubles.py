"""Listing the pairs of authority records that may be for one entity."""

import json
import pickle
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import asdict, dataclass
from functools import cache
from typing import NamedTuple

from marc2rdf.batching import batched
from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import Batch, batches_of
from marc2rdf.conversion.options import Progress
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.files.paths import PathLike
from marc2rdf.files.scratch import Scratch
from marc2rdf.files.tables import in_columns, spreadsheet
from marc2rdf.mapping.mapper import map_record
from marc2rdf.marc import compact
from marc2rdf.quality.likeness import Reason, Traits, are_near, evidence_for, reasons_for, sort_keys, traits_of
from marc2rdf.quality.verdicts import Rejections
from marc2rdf.rdf.terms import text_of
from marc2rdf.store.merge import DUPLICATES_COLUMNS
from marc2rdf.store.snapshot import reading

_FORMATS = {"table": ("txt",), "csv": (), "json": ()}
_KINDS = ("work", "expression", "item", "person", "family", "body", "place", "timespan", "concept")
_REACH = 5
"""With how many of its neighbours in each sorted list a record is compared."""
_FOR_EACH_FURTHER_REASON = 4
_PAIRS_A_TASK = 2000

_SCHEMA = """
CREATE TABLE item (n INTEGER PRIMARY KEY, item BLOB);
CREATE TABLE key (list TEXT, key TEXT, item INTEGER);
CREATE TABLE pair (one INTEGER, other INTEGER, PRIMARY KEY (one, other)) WITHOUT ROWID"""


@dataclass(frozen=True)
class Duplicate:
    """Two records that may be for one entity. The fuller one is proposed as the winner."""

    score: int
    """From 0 to 100. It ranks the pairs, and is no probability."""
    reasons: list[str]
    kind: str
    loser: str
    loser_heading: str
    winner: str
    winner_heading: str


def duplicates(
    store: PathLike,
    output: Output | None = None,
    *,
    kind: str | None = None,
    format: str | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[Duplicate]:
    """Return the likely pairs that nobody has rejected, the likeliest first, and write them to `output` if given."""
    if kind not in (None, *_KINDS):
        raise Marc2RdfError(f"there is no class '{kind}' of authority records; there are {', '.join(_KINDS)}")
    format = format_for(output, format, _FORMATS, "table")
    refuse_overwriting([output])
    with reading(store) as snapshot, Workers(jobs) as workers, closing(Neighbours()) as neighbours:
        neighbours.read(snapshot.catalogue, workers, progress, kind)
        found = list(map(_shown, neighbours.pairs(Rejections(snapshot.catalogue), workers)))
    found.sort(key=lambda pair: (-pair.score, pair.winner_heading, pair.winner, pair.loser))
    if output is not None:
        with writing(output) as file:
            file.write(_written(found, format))
    return found


def _traits_in(batch: Batch) -> list[Traits | None]:
    setup = batch.setup
    records = (compact.parse_for_mapping(str(source)) for source in batch.records)
    return [traits_of(map_record(one, setup.profiles, setup.base)) if one.is_authority else None for one in records]


class LikelyPair(NamedTuple):
    """Two records that may be for one entity, as `duplicates` and `propose` both see them."""

    kind: str
    records: tuple[str, str]
    """The loser, and the winner."""
    headings: tuple[str, str]
    score: int
    reasons: list[Reason]
    evidence: frozenset[str]
    checksums: list[str]
    """Of the two source records, sorted."""


def judged(one: Traits, other: Traits) -> LikelyPair | None:
    """Return two records as a pair, with the fuller as the winner, or None if nothing speaks for that."""
    reasons = reasons_for(one, other) if one.kind == other.kind else []
    if not reasons:
        return None
    score = min(100, reasons[0].score + _FOR_EACH_FURTHER_REASON * (len(reasons) - 1))
    loser, winner = (one, other) if one.size < other.size else (other, one)
    records, headings = (loser.iri, winner.iri), (loser.label, winner.label)
    evidence, checksums = evidence_for(one, other, reasons), sorted([one.checksum, other.checksum])
    return LikelyPair(one.kind, records, headings, score, reasons, evidence, checksums)


def _likely_among(candidates: Iterable[tuple[bytes, bytes]]) -> list[LikelyPair]:
    """The stage that workers run, on pairs of pickled traits."""
    unpickled = cache(pickle.loads)
    return list(filter(None, (judged(unpickled(one), unpickled(other)) for one, other in candidates)))


def _shown(pair: LikelyPair) -> Duplicate:
    (loser, winner), (loser_heading, winner_heading) = map(text_of, pair.records), pair.headings
    texts = [reason.said("en") for reason in pair.reasons]
    return Duplicate(pair.score, texts, pair.kind, loser, loser_heading, winner, winner_heading)


def _written(pairs: list[Duplicate], format: str) -> bytes:
    if format == "json":
        return json.dumps(list(map(asdict, pairs)), ensure_ascii=False, indent=2).encode() + b"\n"
    names = [*DUPLICATES_COLUMNS, "loser", "winner"]
    rows = [
        [str(one.score), one.loser_heading, one.winner_heading, "; ".join(one.reasons), one.kind, one.loser, one.winner]
        for one in pairs
    ]
    if format == "table":
        return in_columns(names, rows).encode() if rows else b""
    return spreadsheet([names, *rows])


class Neighbours(Scratch):
    """Records' traits, each in several sorted lists. They are kept on disk, since a national file has millions."""

    def __init__(self) -> None:
        super().__init__(_SCHEMA, megabytes=200)

    def read(self, catalogue: Catalogue, workers: Workers, progress: Progress | None, kind: str | None = None) -> None:
        """Enter a catalogue's authority records, or those of one class."""
        sources, done = (kept.source for kept in catalogue.records.listed()), 0
        for batch in workers.map(_traits_in, batches_of(sources, catalogue.setup, "")):
            for traits in batch:
                if traits and kind in (None, traits.kind):
                    self.add(traits)
            done += len(batch)
            if progress:
                progress("reading", done, catalogue.records.last_number())

    def add(self, traits: Traits) -> None:
        """Enter one record in the lists in which its double would stand near it."""
        number = self._database.execute("INSERT INTO item (item) VALUES (?)", (pickle.dumps(traits),)).lastrowid
        rows = [(name, key, number) for name, key in sort_keys(traits)]
        self._database.executemany("INSERT INTO key VALUES (?, ?, ?)", rows)

    def pairs(self, rejections: Rejections, workers: Workers) -> Iterator[LikelyPair]:
        """Yield each likely pair once, unless someone has said that it is none."""
        execute = self._database.execute
        recent: deque[tuple[str, str, int]] = deque(maxlen=_REACH)
        for name, key, number in execute("SELECT * FROM key ORDER BY list, key, item"):
            for other_name, other_key, other in recent:
                if other_name == name and other != number and are_near(name, key, other_key):
                    execute("INSERT OR IGNORE INTO pair VALUES (?, ?)", sorted((number, other)))
            recent.append((name, key, number))
        query = """SELECT first.item, second.item FROM pair
            JOIN item AS first ON first.n = one JOIN item AS second ON second.n = other"""
        for pairs in workers.map(_likely_among, batched(execute(query), _PAIRS_A_TASK)):
            yield from (pair for pair in pairs if not rejections.of_pair(*pair.records, pair.evidence))
