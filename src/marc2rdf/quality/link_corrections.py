"""Correcting a link from the record that it leads to: adding that record's id, or taking over its heading."""

from marc2rdf.catalogue.comparisons import EntityFacts
from marc2rdf.checks import terms
from marc2rdf.checks.mending import Change, Mend, replacing
from marc2rdf.mapping.headings.heading import NAME_TAGS, bare, field_of_key, heading_codes
from marc2rdf.mapping.iris import padded_lccn
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import folded
from marc2rdf.profiles.conventions import Conventions

_COUNT_IN_FIRST_INDICATOR = ("130", "630", "730")
"""These bibliographic fields have the number of nonfiling characters first. In an authority it is second."""


class Link:
    """A field, the heading that it cites as a MARC key, and the record that it leads to."""

    def __init__(self, field: Field, cited: str, target: EntityFacts, conventions: Conventions) -> None:
        self._field, self._target, self._conventions = field, target, conventions
        words = [folded(text) for _, text in field_of_key(cited).subfields]
        places = [index for index, (code, _) in enumerate(field.subfields) if code in heading_codes(field.tag)]
        places = places[: len(words)]
        is_at_start = [folded(field.subfields[place][1]) for place in places] == words
        self._places = places if is_at_start and field.tag[1:] == (target.tag or "")[1:] else []
        """Where the heading stands. It is empty if the field has only a part of it, as 240 does."""

    def missing_id(self) -> Subfield | None:
        """Return the id that the field lacks, or None if it has one, or takes its term from another thesaurus."""
        field, target, conventions = self._field, self._target, self._conventions
        if not self._places or field.values("017"):
            return None
        thesaurus = field.first("2").strip() or field.indicators[1]
        if field.tag.startswith("6") and terms.table("thesauri").get(thesaurus) != target.agency:
            return None
        if conventions.id_subfield == "7" and target.agency == conventions.id_agency:
            return ("7", target.control_number)
        number = padded_lccn(target.control_number).rstrip() if target.agency == "dlc" else target.control_number
        return ("0", f"({conventions.agency_codes.get(target.agency, target.agency.upper())}){number}")

    def with_id(self, new_id: Subfield) -> Mend:
        """Return the correction that adds an id. Czech practice has $7 right after the heading; $0 comes last."""
        subfields = list(self._field.subfields)
        code, _ = new_id
        subfields.insert(self._places[-1] + 1 if code == "7" else len(subfields), new_id)
        return replacing(self._field, subfields)

    def with_heading(self) -> Mend:
        """Return the correction that puts the record's heading in the field. Roles and subdivisions stay."""
        field, places = self._field, self._places
        if not places or places != list(range(places[0], places[-1] + 1)):
            return ()
        heading = field_of_key(self._target.marc_key)
        *new, (code, text) = heading.subfields
        _, old_text = field.subfields[places[-1]]
        ending = old_text.rstrip().removeprefix(bare(old_text.rstrip(), self._conventions))
        if not text.endswith(("-", ending)) and not (ending == "." and text.endswith(")")):
            text += ending
        subfields = (*field.subfields[: places[0]], *new, (code, text), *field.subfields[places[-1] + 1 :])
        return (Change(field, Field(field.tag, self._indicators(heading), subfields)),)

    def _indicators(self, heading: Field) -> str:
        first, second = self._field.indicators[0], self._field.indicators[1]
        if heading.tag in NAME_TAGS:
            return heading.indicators[0] + second
        if heading.tag != "130":
            return first + second
        count = heading.indicators[1]
        return count + second if self._field.tag in _COUNT_IN_FIRST_INDICATOR else first + count
