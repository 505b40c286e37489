"""Figures about a store."""

from dataclasses import dataclass, field, replace

from marc2rdf.files.paths import PathLike
from marc2rdf.store.attached import AttachedGraph
from marc2rdf.store.snapshot import Snapshot, reading


@dataclass(frozen=True)
class Info:
    """What a store holds."""

    format_version: int
    base: str
    profile: str
    """"auto" if each record picks its own."""
    modified: str
    records: int
    deleted: int
    edited: int
    entities: dict[str, int]
    """Entities that have a record, by kind."""
    cited_only: int
    triples: int
    attached: list[AttachedGraph] = field(default_factory=list)
    """For staff only."""


def info(store: PathLike) -> Info:
    """Count a store's records, entities and triples, and tell its base, profile, format and attached graphs."""
    with reading(store) as snapshot:
        return replace(info_of(snapshot), attached=snapshot.attached.listed())


def info_of(snapshot: Snapshot) -> Info:
    """Count what an open store holds, of all that the public may know."""
    records = snapshot.catalogue.records.counts()
    entities, triples = snapshot.catalogue.triples.count_entities_and_triples()
    return Info(
        format_version=snapshot.folder.format_version(),
        base=snapshot.setup.base,
        profile=snapshot.setup.choice.name or "auto",
        modified=snapshot.settings.modified,
        records=records.by_kind.total(),
        deleted=records.deleted,
        edited=records.edited,
        entities=dict(records.by_kind.most_common()),
        cited_only=entities - records.by_kind.total(),
        triples=triples,
    )
