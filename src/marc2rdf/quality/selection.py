"""The records and the field to which a check is narrowed."""

import re
from collections.abc import Iterable
from datetime import date

from marc2rdf.errors import Marc2RdfError
from marc2rdf.marc import compact
from marc2rdf.quality.examination import Examined
from marc2rdf.rdf.terms import text_of


class Selection:
    """Each condition that is given must hold."""

    def __init__(self, since: date | None, tag: str | None, ids: Iterable[str]) -> None:
        if tag and not re.fullmatch(r"\w{3}", tag):
            raise Marc2RdfError(f"'{tag}' is no field's tag")
        self._since = f"{since:%Y%m%d}" if since else ""
        self._tag = (tag or "").upper()
        self.ids = {ids} if isinstance(ids, str) else set(ids)
        self._seen_ids: set[str] = set()
        self.entities: set[str] | None = None
        """Those that a query has selected."""

    @property
    def narrows_records(self) -> bool:
        """Whether some records may be left out."""
        return bool(self._since or self.ids) or self.entities is not None

    def has_record(self, iri: str, source: str) -> bool:
        """Whether a record is selected. One without a 005 may have changed at any time."""
        if self.entities is not None and iri not in self.entities:
            return False
        if not (self._since or self.ids):
            return True
        record = compact.parse(source)
        named = self.ids & {record.control("001").strip(), text_of(iri)}
        self._seen_ids |= named
        stamp = record.control("005").strip()
        return bool(named or not self.ids) and (not stamp or stamp >= self._since)

    def has(self, examined: Examined) -> bool:
        """Whether an examined record is selected. One that cannot be read may be any, so it is."""
        return not examined.facts or self.has_record(examined.facts.iri, examined.source)

    def has_field(self, place: str) -> bool:
        """Whether a finding's field is selected."""
        return place.startswith(self._tag)

    def refuse_unseen_ids(self) -> None:
        """Raise Marc2RdfError if no record had one of the ids."""
        if unseen := sorted(self.ids - self._seen_ids):
            raise Marc2RdfError(f"there is no record '{unseen[0]}'")
