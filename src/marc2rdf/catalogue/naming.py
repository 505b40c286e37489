"""What a catalogue's entities are called in Turtle: prefixes for their IRIs, and labels for links to them."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import islice

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.database import agencies_in
from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import from_marc_key, heading_of
from marc2rdf.mapping.iris import owner, place_of_government
from marc2rdf.mapping.mapper import heading_field
from marc2rdf.mapping.reference import Outcome, PackedRef, Reference, Target
from marc2rdf.marc import compact
from marc2rdf.marc.text import cleaned_field
from marc2rdf.rdf.terms import LABEL, Triple, text_of
from marc2rdf.rdf.turtle import Naming

_MOST_AGENCIES = 20
"""Those that get a prefix. The IRIs of the others are written relative to the base."""
_REMEMBERED = 50_000


def stored_naming(catalogue: Catalogue) -> Naming:
    """Return the naming for a catalogue that keeps its triples, as a store's does."""

    @lru_cache(maxsize=_REMEMBERED)
    def label_of(iri: str) -> str | None:
        start = f"{iri} {LABEL} "
        lines = (line for line in catalogue.triples.own_lines(owner(iri)) if line.startswith(start))
        return next((text_of(Triple.of_line(line).object) for line in lines), None)

    return Naming(catalogue.setup.base, _prefixes(catalogue), label_of)


class HeadingNames:
    """Names entities by their headings, for a conversion, whose catalogue keeps no triples. All records must be in."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._of_record = lru_cache(maxsize=_REMEMBERED)(self._read_record)
        self._of_reference = lru_cache(maxsize=_REMEMBERED)(self._read_reference)
        self.naming = Naming(catalogue.setup.base, _prefixes(catalogue), lru_cache(_REMEMBERED)(self._label_of))

    def for_targets(self, targets: Mapping[PackedRef, Target]) -> Naming:
        """Return a naming that knows only these targets, and so can be sent to a worker."""
        labels = {}
        for ref, target in targets.items():
            if target.iri and target.iri not in labels:
                # A field may give a record's id beside an outdated heading, or beside someone else's.
                label = self._of_record(target.iri) if target.outcome == Outcome.RECORD else None
                labels[target.iri] = label or self._of_reference(ref)
        return self.naming._replace(label_of=labels.get)

    def _label_of(self, iri: str) -> str | None:
        if label := self._of_record(iri):
            return label
        spelling = self._catalogue.targets.spelling(iri)
        return self._of_reference(spelling.packed) if spelling else None

    def _read_record(self, iri: str) -> str | None:
        kept = self._catalogue.records.get(place_of_government(iri))
        record = compact.parse(kept.source) if kept else None
        # A publication's 1XX is its author's name.
        field = heading_field(record) if record and record.is_authority else None
        conventions = self._catalogue.setup.profiles.general.conventions
        heading = heading_of(cleaned_field(field), conventions) if field else None
        return heading.label if heading else None

    def _read_reference(self, ref: PackedRef) -> str:
        reference = Reference.unpack(ref)
        if reference.is_one_name:
            return reference.label
        conventions = self._catalogue.setup.profiles.named(reference.profile or "marc21").conventions
        heading = from_marc_key(reference.marc_key, conventions)
        return heading.label if heading else reference.label


def has_publications(catalogue: Catalogue) -> bool:
    """Whether there is any bibliographic record."""
    return any(agencies_in(catalogue.database, "record", f"<{catalogue.setup.base}bib/"))


def _prefixes(catalogue: Catalogue) -> tuple[tuple[str, str], ...]:
    """The profile's own prefixes, then one for each agency's records, and one for each kind of heading."""
    base = catalogue.setup.base
    found = list(catalogue.setup.profiles.general.prefixes.items())
    for space, start in (("auth", ""), ("bib", "bib-")):
        agencies = islice(agencies_in(catalogue.database, "record", f"<{base}{space}/"), _MOST_AGENCIES)
        found += [(start + agency, f"{base}{space}/{agency}/") for agency in agencies]
    found += [(kind, f"{base}heading/{kind}/") for kind in model.KINDS if kind not in ("record", "unknown")]
    return tuple(found)
