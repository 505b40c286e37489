"""Finding the record that an OAI identifier means, if that record came from a dump and not from the repository."""

import re
from collections import defaultdict
from urllib.parse import unquote

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.mapping.iris import id_of, record_iri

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


def _prefixes(identifier: str) -> list[str]:
    """Return each beginning of an identifier that a 001 could follow, the shortest first."""
    return [identifier[: one.start()] for one in _BOUNDARY.finditer(identifier) if one.start() < len(identifier)]
