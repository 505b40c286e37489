"""Where each reference led when it was last resolved, and which entities make it."""

from array import array
from collections.abc import Iterable
from typing import NamedTuple

from marc2rdf.files.scratch import Database
from marc2rdf.mapping.reference import PackedRef, Target
from marc2rdf.rdf.terms import is_iri

SCHEMA = """
CREATE TABLE link (ref INTEGER PRIMARY KEY, target TEXT NOT NULL, dependencies TEXT NOT NULL);
CREATE INDEX link_by_target ON link (target);
CREATE TABLE cite (ref INTEGER, node INTEGER, PRIMARY KEY (ref, node)) WITHOUT ROWID"""

_MOST_WAITING = 500_000


class KnownLink(NamedTuple):
    """A reference, and where it led."""

    number: int
    reference: PackedRef
    uses: int
    target: str | None
    """None if it has not been resolved yet."""
    dependencies: str | None

    def still_leads_to(self, target: Target) -> bool:
        """Whether the triples that were made with this link are still right."""
        return (self.target, self.dependencies) == (target.iri, _dependencies(target))


def _dependencies(target: Target) -> str:
    """All but the IRI that a citing record's triples take from a target."""
    return f"{target.kind} {target.work} {target.sort}"


class Links:
    """Citations wait in memory until a question needs them, since SQLite takes sorted rows faster."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._new_citations: list[tuple[int, int]] = []

    def set_target(self, number: int, target: Target) -> None:
        """Note where a reference leads, to be compared after later changes."""
        self._database.execute("REPLACE INTO link VALUES (?, ?, ?)", (number, target.iri, _dependencies(target)))

    def using(self, name: str) -> list[KnownLink]:
        """Return the links that name their target by this id or heading key."""
        condition = "id = ? AND id != ''" if is_iri(name) else "key = ?"
        query = f"""SELECT n, text, uses, (SELECT target FROM link WHERE link.ref = n),
            (SELECT dependencies FROM link WHERE link.ref = n) FROM ref WHERE {condition}"""
        return list(map(KnownLink._make, self._database.execute(query, (name,))))

    def add_citations(self, node: int, references: Iterable[int]) -> None:
        """Note that an entity's triples were made with these references."""
        self._new_citations += [(reference, node) for reference in references]
        if len(self._new_citations) > _MOST_WAITING:
            self.flush()

    def remove_citation(self, node: int, reference: int) -> list[str]:
        """Note that an entity no longer makes a reference. Returns the target that so loses a link, if any."""
        self.flush()
        self._database.execute("DELETE FROM cite WHERE ref = ? AND node = ?", (reference, node))
        return [target for (target,) in self._database.execute("SELECT target FROM link WHERE ref = ?", (reference,))]

    def flush(self) -> None:
        """Write the citations that wait."""
        if self._new_citations:
            self._database.executemany("INSERT OR IGNORE INTO cite VALUES (?, ?)", sorted(self._new_citations))
            self._new_citations.clear()

    def drop_if_unused(self, number: int) -> None:
        """Forget a reference, unless an entity still makes it."""
        execute = self._database.execute
        if not execute("SELECT 1 FROM cite WHERE ref = ?", (number,)).fetchone():
            execute("DELETE FROM ref WHERE n = ?", (number,))
            execute("DELETE FROM link WHERE ref = ?", (number,))

    def made_by(self, entity: str) -> dict[PackedRef, str]:
        """Return the references that an entity makes, each with where it leads."""
        execute = self._database.execute
        row = execute("SELECT refs FROM node WHERE iri = ?", (entity,)).fetchone()
        query = "SELECT text, target FROM ref CROSS JOIN link ON link.ref = n WHERE n = ?"
        return dict(link for number in array("q", row[0] if row else b"") for link in execute(query, (number,)))

    def entities_making(self, number: int) -> list[str]:
        """Return the entities that make a reference."""
        query = "SELECT iri FROM cite CROSS JOIN node ON n = node WHERE ref = ?"
        return [iri for (iri,) in self._database.execute(query, (number,))]

    def entities_citing(self, target: str) -> list[str]:
        """Return the entities that link to this one, whether they have a record or not."""
        query = "SELECT iri FROM link CROSS JOIN cite USING (ref) CROSS JOIN node ON n = node WHERE target = ?"
        return list(dict.fromkeys(iri for (iri,) in self._database.execute(query, (target,))))

    def records_citing(self, target: str, kind: str) -> list[str]:
        """Return the live records of one kind that link to this entity."""
        query = """SELECT node.iri FROM link CROSS JOIN cite USING (ref) CROSS JOIN node ON node.n = node
            CROSS JOIN record USING (iri) WHERE target = ? AND kind = ? AND NOT is_deleted"""
        return sorted({iri for (iri,) in self._database.execute(query, (target, kind))})

    def is_cited(self, target: str) -> bool:
        """Whether anything links to this entity."""
        query = "SELECT 1 FROM link CROSS JOIN cite USING (ref) WHERE target = ?"
        return self._database.execute(query, (target,)).fetchone() is not None
