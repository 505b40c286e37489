"""What a round trip through serialized RDF keeps."""

import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Unpack

from marc2rdf.catalogue.database import temporary_database
from marc2rdf.catalogue.scratch import Winners
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.converter import write_rdf
from marc2rdf.conversion.map_stage import Batch, parsed
from marc2rdf.conversion.options import ReadOptions, Sources, setup_of
from marc2rdf.conversion.spool import Spool
from marc2rdf.conversion.summary import Summary
from marc2rdf.errors import as_record_error
from marc2rdf.files.outputs import format_for
from marc2rdf.mapping import model
from marc2rdf.mapping.entry import Rank
from marc2rdf.mapping.mapper import map_record
from marc2rdf.marc import compact
from marc2rdf.marc.record import Record
from marc2rdf.rdf import serializers
from marc2rdf.rdf.terms import text_of
from marc2rdf.way_back.rdf_file import rdf_file

_EXAMPLES = 5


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
    iri: str
    record: Record
    kind: str


def verify(sources: Sources, *, via: str = "turtle", **options: Unpack[ReadOptions]) -> RoundTrip:
    """Convert records to RDF in the syntax `via` and back, with their source records and without."""
    setup = setup_of(options)
    via = format_for(None, via, serializers.FORMATS, "turtle")
    reading = Reading(sources, setup, options)
    back = ReadOptions(
        base=setup.base, profile=options.get("profile"), agency=options.get("agency"), jobs=options.get("jobs")
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        Spool[Batch]() as spool,
        closing(temporary_database()) as database,
    ):
        full, public = Path(folder) / "full", Path(folder) / "public"
        write_rdf(reading, spool.copying(reading.batches()), full, via, False, options)
        write_rdf(Reading([], setup, {}), iter(spool), public, via, True, options)
        originals: Winners[_Original] = Winners(database)
        for batch in spool:
            for rank, original in _originals(batch):
                originals.offer(original.iri, rank, original)
        result = RoundTrip(reading.summary)
        for path, compare in ((full, _compare_whole), (public, _compare_subfields)):
            with rdf_file(str(path), back) as file:
                for _, original in originals.numbered():
                    kept = file.catalogue.records.get(original.iri)
                    compare(result, *original, compact.parse(kept.source) if kept else None)
    result.by_tag = dict(sorted(result.by_tag.items()))
    return result


def _originals(batch: Batch) -> Iterator[tuple[Rank, _Original]]:
    """Each record as it was read, with its rank among those of the same id."""
    for raw in batch.records:
        try:
            record = parsed(raw, batch.layout, lambda *warning: None)
            mapped = map_record(record, batch.setup.profiles, batch.setup.base)
        except Exception as error:
            as_record_error(error)  # The conversion has reported it.
            continue
        yield Rank.of(mapped), _Original(mapped.description.iri, record, mapped.description.kind)


def _compare_whole(result: RoundTrip, iri: str, original: Record, kind: str, returned: Record | None) -> None:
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
        (one.tag, code, unicodedata.normalize("NFC", value)) for one in fields for code, value in one.subfields
    )


def _compare_subfields(result: RoundTrip, iri: str, original: Record, kind: str, returned: Record | None) -> None:
    before, after = _subfields(original), _subfields(returned)
    for key in before | after:
        tag, code, value = key
        counts = Recovery(
            original=before[key], recovered=min(before[key], after[key]), invented=max(after[key] - before[key], 0)
        )
        result.by_tag.setdefault(tag, Recovery()).add(counts)
        in_scope = (tag[0] in "1345" and tag != "371") or tag in ("046", "670", "678", "680", "856")
        if kind in model.TITLES and in_scope:
            result.titles.add(counts)
        if counts.invented and len(examples := result.invented.setdefault(tag, [])) < _EXAMPLES:
            examples.append(f"{original.control('001').strip()}: ${code}{value}")
