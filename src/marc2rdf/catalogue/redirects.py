"""Where entities without a record have gone. Their IRIs are made of their headings, so a rename gives them others."""

from collections.abc import Iterator

from marc2rdf.catalogue.triples import Triples
from marc2rdf.files.scratch import Database


class Redirects:
    """Old addresses, each with the one that followed it."""

    def __init__(self, database: Database, triples: Triples) -> None:
        self._database = database
        self._triples = triples

    def add(self, old: str, new: str) -> None:
        """Note that the entity at one address is now at another."""
        self._database.execute("REPLACE INTO redirect VALUES (?, ?)", (old, new))

    def entity_at(self, old: str) -> str | None:
        """Return the entity that once had this address, or None. After an undo, the way to it leads backward."""
        query = "SELECT new FROM redirect WHERE old = ?1 UNION ALL SELECT old FROM redirect WHERE new = ?1"
        addresses = [old]
        for address in addresses:
            if self._triples.has_entity(address):
                return address
            addresses += [other for (other,) in self._database.execute(query, (address,)) if other not in addresses]
        return None

    def listed(self) -> Iterator[tuple[str, str]]:
        """Yield each address that no entity has now, with the entity that it leads to."""
        for (old,) in self._database.execute("SELECT old FROM redirect UNION SELECT new FROM redirect"):
            if (new := self.entity_at(old)) and new != old:
                yield old, new

    def move_to_base(self, old: str, new: str) -> None:
        """Follow the entities to another base."""
        query = "UPDATE OR REPLACE redirect SET old = replace(old, ?1, ?2), new = replace(new, ?1, ?2)"
        self._database.execute(query, (f"<{old}", f"<{new}"))
