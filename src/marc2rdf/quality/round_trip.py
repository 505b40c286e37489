"""What a round trip through serialized RDF keeps."""

import pickle
import tempfile
import unicodedata
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Unpack

from marc2rdf.batching import batched
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.converter import write_rdf
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import BATCH_RECORDS, Batch, RawRecord, parsed
from marc2rdf.conversion.options import ReadOptions, Sources, setup_of
from marc2rdf.conversion.summary import Summary
from marc2rdf.files.outputs import format_for
from marc2rdf.files.scratch import Scratch
from marc2rdf.mapping import model
from marc2rdf.mapping.entry import Entry
from marc2rdf.marc import compact
from marc2rdf.marc.reader import Layout
from marc2rdf.marc.record import Record, ignore_warning
from marc2rdf.rdf import serializers
from marc2rdf.rdf.terms import text_of
from marc2rdf.way_back.reading.file_records import FileRecords
from marc2rdf.way_back.reading.rdf_file import rdf_file

_EXAMPLES = 5
_OTHER_TITLE_TAGS = ("046", "670", "678", "680", "856")


@dataclass
class Recovery:
    """Subfields of one tag, or of several. They count as the same if tag, code and NFC value are."""

    original: int = 0
    recovered: int = 0
    invented: int = 0
    """Written, but not in the original."""

    def add(self, other: "Recovery") -> None:
        """Add another's counts to these."""
        self.original += other.original
        self.recovered += other.recovered
        self.invented += other.invented


@dataclass
class RoundTrip:
    """What came back: whole records from the full graph, and subfields from the public graph alone."""

    summary: Summary
    records: int = 0
    identical: int = 0
    differences: list[str] = field(default_factory=list)
    by_tag: dict[str, Recovery] = field(default_factory=dict)
    """From the public graph alone."""
    titles: Recovery = field(default_factory=Recovery)
    """In records for works, expressions and manuscripts: 046, 1XX, 3XX but 371, 4XX, 5XX, 670, 678, 680, 856."""
    invented: dict[str, list[str]] = field(default_factory=dict)
    """A few examples by tag."""


class _Original(NamedTuple):
    """A record as it stands in its file, with what the conversion has made of it."""

    raw: RawRecord
    layout: Layout
    iri: str
    kind: str
    source: str


class _Trip(NamedTuple):
    """A record, and the source text of what came back from the full graph and from the public one."""

    original: _Original
    whole: str | None
    rebuilt: str | None


class _Originals(Scratch):
    """Keeps the records of a conversion as they were read. Of those with one id, the one that is converted stays."""

    def __init__(self) -> None:
        super().__init__("CREATE TABLE original (n INTEGER PRIMARY KEY, iri TEXT UNIQUE, rank BLOB, value BLOB)")
        self._under_way: deque[Batch] = deque()

    def noting(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        for batch in batches:
            self._under_way.append(batch)
            yield batch

    def offer(self, file: str, entry: Entry) -> None:
        """Entries come in the order of the batches."""
        while True:
            batch = self._under_way[0]
            place = entry.position - batch.first
            if batch.layout.file == file and 0 <= place < len(batch.records):
                break
            self._under_way.popleft()
        original = _Original(batch.records[place], batch.layout, entry.iri, entry.kind, entry.source)
        query = """INSERT INTO original VALUES (NULL, ?, ?, ?)
            ON CONFLICT DO UPDATE SET rank = ?2, value = ?3 WHERE rank < ?2"""
        self._database.execute(query, (entry.iri, entry.rank.as_bytes(), pickle.dumps(original)))

    def __iter__(self) -> Iterator[_Original]:
        return (pickle.loads(value) for (value,) in self._database.execute("SELECT value FROM original ORDER BY n"))


def verify(sources: Sources, *, via: str = "turtle", **options: Unpack[ReadOptions]) -> RoundTrip:
    """Convert records to RDF in the syntax `via` and back, with their source records and without."""
    setup = setup_of(options)
    via = format_for(None, via, serializers.FORMATS, "turtle")
    reading = Reading(sources, setup, options)
    back = ReadOptions(base=setup.base, profile=options.get("profile"), progress=options.get("progress"))
    result = RoundTrip(reading.summary)
    with tempfile.TemporaryDirectory() as folder, closing(_Originals()) as originals:
        path = Path(folder) / "graph"
        write_rdf(reading, originals.noting(reading.batches()), path, via, False, options, originals.offer)
        with (
            Workers(options.get("jobs"), options.get("scheduler")) as workers,
            rdf_file(str(path), workers, options.get("progress")) as file,
        ):
            path.unlink()
            with file.records(back) as whole:
                returned = ((one, _source_in(whole, one.iri)) for one in originals)
                altered = {one.iri: source for one, source in returned if source != one.source}
            with file.records(back, public=True) as public:
                trips = (_Trip(one, altered.get(one.iri, one.source), _source_in(public, one.iri)) for one in originals)
                for part in workers.map(_compared, batched(trips, BATCH_RECORDS)):
                    _add(result, part)
    result.by_tag = dict(sorted(result.by_tag.items()))
    return result


def _source_in(file: FileRecords, iri: str) -> str | None:
    kept = file.catalogue.records.get(iri)
    return kept.source if kept else None


def _add(result: RoundTrip, part: RoundTrip) -> None:
    """Add to a result what came back of later records."""
    result.records += part.records
    result.identical += part.identical
    result.differences += part.differences
    result.titles.add(part.titles)
    for tag, counts in part.by_tag.items():
        result.by_tag.setdefault(tag, Recovery()).add(counts)
    for tag, examples in part.invented.items():
        result.invented[tag] = [*result.invented.get(tag, []), *examples][:_EXAMPLES]


def _compared(trips: list[_Trip]) -> RoundTrip:
    """The stage that workers run."""
    result = RoundTrip(Summary())
    for original, whole, rebuilt in trips:
        record = parsed(original.raw, original.layout, ignore_warning)
        _compare_whole(result, original.iri, record, compact.parse(whole) if whole else None)
        _compare_subfields(result, original.kind, record, compact.parse(rebuilt) if rebuilt else None)
    return result


def _compare_whole(result: RoundTrip, iri: str, original: Record, returned: Record | None) -> None:
    result.records += 1
    if returned == original:
        result.identical += 1
    elif returned is None:
        result.differences.append(f"{text_of(iri)}: it did not come back")
    else:
        pairs = zip([*str(original).split("\n"), "nothing"], [*str(returned).split("\n"), "nothing"], strict=False)
        was, now = next(((old, new) for old, new in pairs if old != new), ("its subfields", "others"))
        result.differences.append(f"{text_of(iri)}: '{was}' came back as '{now}'")


def _subfields(record: Record | None) -> Counter[tuple[str, str, str]]:
    fields = record.fields if record else []
    return Counter(
        [(one.tag, code, unicodedata.normalize("NFC", value)) for one in fields for code, value in one.subfields]
    )


def _compare_subfields(result: RoundTrip, kind: str, original: Record, returned: Record | None) -> None:
    before, after = _subfields(original), _subfields(returned)
    by_tag: defaultdict[str, Recovery] = defaultdict(Recovery)
    for key in {**before, **after}:
        tag, code, value = key
        was, now = before[key], after[key]
        counts = by_tag[tag]
        counts.original += was
        counts.recovered += min(was, now)
        if now > was:
            counts.invented += now - was
            result.invented.setdefault(tag, []).append(f"{original.control('001').strip()}: ${code}{value}")
    for tag, counts in by_tag.items():
        result.by_tag.setdefault(tag, Recovery()).add(counts)
        if kind in model.TITLES and ((tag[0] in "1345" and tag != "371") or tag in _OTHER_TITLE_TAGS):
            result.titles.add(counts)
