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
from marc2rdf.files.scratch import Scratch, listed_as
from marc2rdf.files.tables import in_columns, spreadsheet
from marc2rdf.mapping.mapper import map_record
from marc2rdf.marc import compact
from marc2rdf.quality.likeness import Reason, Traits, are_near, evidence_for, reasons_for, sort_keys, traits_of
from marc2rdf.quality.verdicts import Rejections
from marc2rdf.rdf.terms import text_of
from marc2rdf.store import memo as memos
from marc2rdf.store.folder import Folder
from marc2rdf.store.memo import Memo
from marc2rdf.store.merge import DUPLICATES_COLUMNS
from marc2rdf.store.snapshot import reading

_FORMATS = {"table": ("txt",), "csv": (), "json": ()}
_KINDS = ("work", "expression", "item", "person", "family", "body", "place", "timespan", "concept")
_REACH = 5
"""With how many of its neighbours in each sorted list a record is compared."""
_FOR_EACH_FURTHER_REASON = 4
_PAIRS_A_TASK = 2000

_KEPT_TABLES = """
CREATE TABLE key (list TEXT, key TEXT, record INTEGER, PRIMARY KEY (list, key, record)) WITHOUT ROWID;
CREATE TABLE pair (
    one INTEGER, other INTEGER, later INTEGER, pair BLOB, PRIMARY KEY (one, other, later)
) WITHOUT ROWID"""
"""`later` is the one that stands later in a list. The pair is judged again when those before that one change."""
_SCRATCH_TABLES = """
CREATE TABLE traits (record INTEGER PRIMARY KEY, traits BLOB);
CREATE TABLE candidate (one INTEGER, other INTEGER, later INTEGER, PRIMARY KEY (one, other, later)) WITHOUT ROWID"""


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
    with reading(store) as snapshot, Workers(jobs) as workers, closing(Neighbours(snapshot.catalogue)) as neighbours:
        pairs = neighbours.pairs(snapshot.folder, Rejections(snapshot.catalogue), workers, progress)
        found = [_shown(pair) for pair in pairs if kind in (None, pair.kind)]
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


def _likely_among(candidates: Iterable[tuple[int, int, int, bytes, bytes]]) -> list[tuple[int, int, int, bytes]]:
    """The stage that workers run. It takes rows with two pickled traits, and returns those of pairs for the memo."""
    traits = cache(pickle.loads)
    judgement = cache(lambda first, second: judged(traits(first), traits(second)))
    rows = []
    for one, other, later, first, second in candidates:
        if pair := judgement(first, second):
            rows.append((one, other, later, pickle.dumps(pair)))
    return rows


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
    """Records in several sorted lists, in which doubles stand near each other. The store keeps the lists and the pairs.

    This holds the traits of the records that one run has read. They are on disk, since a national file has millions.
    """

    def __init__(self, catalogue: Catalogue) -> None:
        super().__init__(_SCRATCH_TABLES, megabytes=200)
        self._catalogue = catalogue
        self._known: set[int] = set()

    def add(self, number: int, traits: Traits | None) -> None:
        """Take a record's traits from someone who has read it anyway."""
        self._known.add(number)
        if traits:
            self._database.execute("INSERT INTO traits VALUES (?, ?)", (number, pickle.dumps(traits)))

    def pairs(
        self, folder: Folder, rejections: Rejections, workers: Workers, progress: Progress | None
    ) -> Iterator[LikelyPair]:
        """Yield each likely pair once, unless someone has said that it is none."""
        with memos.opened(folder.memo("doubles"), self._catalogue, schema=_KEPT_TABLES) as memo:
            if changed := memo.stale_records():
                self._read(changed, workers, progress)
                self._judge(self._enter(changed, memo), memo, workers)
            for (packed,) in memo.database.execute("SELECT pair FROM pair GROUP BY one, other ORDER BY one, other"):
                pair: LikelyPair = memos.unpickled(packed)
                if not rejections.of_pair(*pair.records, pair.evidence):
                    yield pair

    def _read(self, numbers: list[int], workers: Workers, progress: Progress | None) -> None:
        wanted = [number for number in numbers if number not in self._known]
        waiting: deque[int] = deque()

        def sources() -> Iterator[str]:
            for kept in filter(None, map(self._catalogue.records.numbered, wanted)):
                waiting.append(kept.number)
                yield kept.source

        done = 0
        for batch in workers.map(_traits_in, batches_of(sources(), self._catalogue.setup, "")):
            for traits in batch:
                self.add(waiting.popleft(), traits)
            done += len(batch)
            if progress:
                progress("reading", done, len(wanted))

    def _enter(self, changed: list[int], memo: Memo) -> set[int]:
        """Put the changed records in their places. Returns them, and those that follow them there or did before."""
        execute, stale = memo.database.execute, set(changed)

        def add_followers() -> None:
            query = "SELECT record FROM key WHERE (list, key, record) > (?, ?, ?) ORDER BY list, key, record LIMIT ?"
            for row in execute("SELECT * FROM key WHERE record IN changed").fetchall():
                stale.update(number for (number,) in execute(query, (*row, _REACH)))

        with listed_as(memo.database, "changed", changed if memo.touched is not None else ()):
            add_followers()
            execute("DELETE FROM key WHERE record IN changed")
            self._add_keys(changed, memo)
            add_followers()
        return stale

    def _add_keys(self, numbers: list[int], memo: Memo) -> None:
        execute = memo.database.execute
        execute("CREATE TEMP TABLE new_key (list, key, record)")
        for number in numbers:
            memo.drop(number)
            for (packed,) in self._database.execute("SELECT traits FROM traits WHERE record = ?", (number,)):
                traits: Traits = pickle.loads(packed)
                memo.put(number, None, [traits.iri])
                rows = [(name, key, number) for name, key in sort_keys(traits)]
                memo.database.executemany("INSERT INTO new_key VALUES (?, ?, ?)", rows)
        # Sorted rows go in more quickly, and take less room.
        execute("INSERT INTO key SELECT * FROM new_key ORDER BY 1, 2, 3")

    def _judge(self, stale: set[int], memo: Memo, workers: Workers) -> None:
        """Compare some records with those that stand just before them."""
        execute = self._database.execute
        recent: deque[tuple[str, str, int]] = deque(maxlen=_REACH)
        for row in memo.database.execute("SELECT * FROM key ORDER BY list, key, record"):
            name, key, number = row
            for other_name, other_key, other in recent if number in stale else ():
                if other_name == name and other != number and are_near(name, key, other_key):
                    execute("INSERT OR IGNORE INTO candidate VALUES (?, ?, ?)", (*sorted((number, other)), number))
            recent.append(row)
        compared = execute("SELECT one FROM candidate UNION SELECT other FROM candidate")
        self._read([number for (number,) in compared], workers, None)
        with listed_as(memo.database, "stale", stale):
            memo.database.execute("DELETE FROM pair WHERE later IN stale")
        query = """SELECT one, other, later, first.traits, second.traits FROM candidate
            JOIN traits AS first ON first.record = one JOIN traits AS second ON second.record = other"""
        for rows in workers.map(_likely_among, batched(execute(query), _PAIRS_A_TASK)):
            memo.database.executemany("INSERT INTO pair VALUES (?, ?, ?, ?)", rows)
