"""Which editions may belong to a work that they were not joined to, and why. `proposals/works.py` proposes those."""

import pickle
import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.files.scratch import Scratch
from marc2rdf.mapping.bibliographic import main_entry, uniform_title_in
from marc2rdf.mapping.editions import is_generic, whole_title
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.headings.heading import Heading, from_marc_key, name_part, work_part
from marc2rdf.mapping.headings.work_keys import comparable_title, title_of
from marc2rdf.mapping.reference import Mode, Outcome, PackedRef, Reference
from marc2rdf.marc import compact
from marc2rdf.marc.record import Record
from marc2rdf.marc.text import cleaned_record, unaccented
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.store.memo import Memo

_SHORTEST_WITH_A_SLIP = 8
_SHORTEST_WORD_WITH_A_SLIP = 4
_LONG_TITLE = 20
_MOST_SLIPS = 2
_NUMBERS = re.compile(r"\d+|\b[ivx]+\b")


class EditionFacts(NamedTuple):
    """A publication that has a creator and may share a work, or else a work's own record."""

    iri: str
    name: Heading
    """Its main entry, spelled as most editions of its work spell it."""
    has_name_id: bool
    title: str
    """Its own title, in the form in which titles are compared."""
    work: Heading
    work_title: str
    """Its work's title, in that form too."""
    target: str
    """The work that it shares, or "" if it has its own."""
    has_authority: bool
    """Whether that work has a record or an id."""
    is_named: bool
    """Whether more than its own title says what its work is."""
    languages: tuple[str, ...]
    is_translation: bool
    profile: str

    @property
    def stem(self) -> str:
        """Its creator's name without dates and other additions."""
        return unaccented(" ".join(text for code, text in self.name.subfields if code in "ab"))

    @property
    def has_dates(self) -> bool:
        """Whether its creator is a person with dates."""
        return self.name.kind == "person" and any(code == "d" for code, _ in self.name.subfields)


class Kinship(NamedTuple):
    """Why an edition seems to have the work of another, and what it lacks for that."""

    edition: EditionFacts
    other: EditionFacts
    needs_name: bool = False
    is_translation: bool = False
    has_slip: bool = False

    @property
    def needs_title(self) -> bool:
        """Whether the edition needs a uniform title."""
        return self.is_translation or self.has_slip


def edition_of(iri: str, catalogue: Catalogue) -> EditionFacts | None:
    """Return what a live record says of its work, or None if that is nothing to compare."""
    kept = catalogue.records.get(iri)
    if not kept or kept.is_deleted:
        return None
    out = mapped_source(kept.source, catalogue.setup).description
    if out.kind != "work":
        return _publication(iri, out.identity, out.record, catalogue) if out.identity else None
    name = name_part(out.heading, out.conventions) if out.heading and out.is_linkable else None
    if not (out.heading and name):
        return None
    title = comparable_title(title_of(out.heading, out.conventions), out.conventions)
    return EditionFacts(iri, name, True, title, out.heading, title, iri, True, True, (), False, out.conventions.name)


def _publication(iri: str, identity: PackedRef, record: Record, catalogue: Catalogue) -> EditionFacts | None:
    reference = Reference.unpack(identity)
    conventions = catalogue.setup.profiles.named(reference.profile).conventions
    (entry, name), field = main_entry(record, conventions), record.field("245")
    named = from_marc_key(reference.marc_key, conventions)
    if not (entry and name and field and named and name_part(named, conventions)):
        return None
    target = catalogue.targets.resolve(identity)
    if target.kind == "expression" and target.work:
        target = catalogue.targets.resolve(target.work)
    work = _heading_of(target.iri, catalogue, conventions) or work_part(named, conventions)
    uniform = next((uniform_title_in(record, one, conventions) for one in record.tagged("240")), None)
    is_translation = bool(uniform and "l" in dict(uniform.subfields)) or reference.mode == Mode.ORIGINAL
    is_translation |= any(one.indicators[0] == "1" or one.values("h") for one in record.tagged("041"))
    in_work = name_part(work, conventions)
    return EditionFacts(
        iri=iri,
        name=in_work if in_work and in_work.key == name.key else name,
        has_name_id=bool(entry.values("017")),
        title=comparable_title(whole_title(field, conventions), conventions),
        work=work,
        work_title=comparable_title(title_of(work, conventions), conventions),
        target=target.iri,
        has_authority=target.outcome in (Outcome.RECORD, Outcome.CITED_ID),
        is_named=reference.mode != Mode.EDITION or target.outcome == Outcome.RECORD,
        languages=_languages(record),
        is_translation=is_translation,
        profile=reference.profile,
    )


def _heading_of(work: str, catalogue: Catalogue, conventions: Conventions) -> Heading | None:
    heading = from_marc_key(catalogue.triples.marc_key_of(work), conventions) if work else None
    return heading if heading and name_part(heading, conventions) else None


def _languages(record: Record) -> tuple[str, ...]:
    codes = re.findall("[a-z]{3}", "".join(text for one in record.tagged("041") for text in one.values("a")))
    return tuple(code for code in codes or [record.control("008")[35:38]] if code.isalpha() and code != "und")


def kinship(edition: EditionFacts, other: EditionFacts, catalogue: Catalogue) -> Kinship | None:
    """Compare two records whose creators have one stem. Returns None unless the first should follow the second."""
    is_same_name = edition.name.key == other.name.key
    needs_name = other.has_dates and len(edition.name.subfields) == 1 and not edition.has_name_id
    is_fuller = edition.has_dates and len(other.name.subfields) == 1
    conventions = catalogue.setup.profiles.named(other.profile).conventions
    if edition.has_authority or not (is_same_name or needs_name or is_fuller):
        return None
    if is_generic(title_of(other.work, conventions), other.name, conventions):
        return None
    if edition.work_title == other.work_title:
        return Kinship(edition, other, needs_name) if needs_name else None
    if edition.is_named:
        return None
    shares_language = not (edition.languages and other.languages) or edition.languages[0] in other.languages
    if shares_language and other.is_named and edition.title == other.title:
        return Kinship(edition, other, needs_name, is_translation=True)
    if _is_slip(edition.title, other.work_title) and (other.is_named or other.target):
        return Kinship(edition, other, needs_name, has_slip=True)
    if shares_language and other.is_named and _is_slip(edition.title, other.title):
        return Kinship(edition, other, needs_name, is_translation=True, has_slip=True)
    return None


def _is_slip(title: str, other: str) -> bool:
    """A wrong letter or two, or missing diacritics. Another number, or another short word, makes another title."""
    if title == other or min(len(title), len(other)) < _SHORTEST_WITH_A_SLIP:
        return False
    title, other = unaccented(title), unaccented(other)
    allowed = 1 if len(title) < _LONG_TITLE else _MOST_SLIPS
    if OSA.distance(title, other, score_cutoff=allowed) > allowed or _NUMBERS.findall(title) != _NUMBERS.findall(other):
        return False
    is_transposed = sorted(title) == sorted(other)
    differing = set(title.split()) ^ set(other.split())
    return is_transposed or all(len(word) >= _SHORTEST_WORD_WITH_A_SLIP for word in differing)


class Oeuvre:
    """The editions and works under one name, with or without dates."""

    def __init__(self, editions: list[EditionFacts], catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self.sizes = Counter(one.target for one in editions if one.target)
        """How many of them each shared work has."""
        # Thousands of editions may say the same, and one of each sort is enough to compare with.
        sorts = {one._replace(iri=""): one for one in reversed(editions)}
        self._by_title: dict[str, list[EditionFacts]] = {}
        for one in sorts.values():
            for title in {unaccented(one.title), unaccented(one.work_title)}:
                self._by_title.setdefault(title, []).append(one)
        self._titles = list(self._by_title)
        self._best = {sort: self._best_kinship(one) for sort, one in sorts.items()}

    def kinship_of(self, edition: EditionFacts) -> Kinship | None:
        """Return the best of an edition's kinships, or None if it has none, or they point to two works or people."""
        found = self._best[edition._replace(iri="")]
        return found._replace(edition=edition) if found else None

    def _best_kinship(self, edition: EditionFacts) -> Kinship | None:
        if edition.has_authority:
            return None
        wanted = unaccented(edition.work_title)
        near = process.extract(wanted, self._titles, scorer=OSA.distance, score_cutoff=_MOST_SLIPS, limit=None)
        found = []
        for other in dict.fromkeys(one for title, _, _ in near for one in self._by_title[title]):
            one = kinship(edition, other, self._catalogue)
            # Of two spellings that only editions have, the commoner is taken to be right.
            is_commoner = self.sizes[other.target] > self.sizes.get(edition.target, 1)
            if one and (not one.has_slip or other.is_named or is_commoner):
                found.append(one)
        found = [one for one in found if one.needs_title and one.other.is_named] or found
        found = [one for one in found if not one.has_slip] or found
        people = {one.other.name.key for one in found if one.other.has_dates}
        if len(people) > 1 or len({one.other.work_title for one in found}) != 1:
            return None
        return max(
            found, key=lambda one: (one.other.has_dates, one.other.has_authority, one.other.is_named, one.other.iri)
        )


def _facts_of(kept: KeptRecord, catalogue: Catalogue) -> EditionFacts | None:
    """As `edition_of`, but quicker, since only a work's record is mapped again."""
    known = catalogue.names.record_with_id(kept.iri)
    if known is None or kept.is_deleted:
        return None
    if known.kind == "manifestation" and known.work_ref:
        return _publication(kept.iri, known.work_ref, cleaned_record(compact.parse(kept.source)), catalogue)
    return edition_of(kept.iri, catalogue) if known.kind == "work" else None


class Creators(Scratch):
    """A catalogue's editions and name/title records, sorted on disk by their creators."""

    def __init__(self, memo: Memo) -> None:
        """The memo keeps each record's facts for the next run."""
        super().__init__("CREATE TABLE edition (stem TEXT, is_work INTEGER, facts BLOB)")
        catalogue = memo.catalogue
        for number in memo.stale_records():
            memo.drop(number)
            with catalogue.reads.recording() as reads:
                kept = catalogue.records.numbered(number)
                facts = _facts_of(kept, catalogue) if kept else None
            if facts:
                memo.put(number, (facts.stem, facts), reads)
            elif len(reads) > 1:  # A change to another record may give it facts.
                memo.put(number, None, reads)
        rows = ((stem, facts.iri == facts.target, pickle.dumps(facts)) for _, (stem, facts) in memo.results())
        self._database.executemany("INSERT INTO edition VALUES (?, ?, ?)", rows)

    def __iter__(self) -> Iterator[list[EditionFacts]]:
        """Yield the records of each creator who has several."""
        rows = self._database.execute("SELECT stem, facts FROM edition ORDER BY stem, is_work, rowid")
        for _, group in groupby(rows, key=lambda row: row[0]):
            packed = [facts for _, facts in group]
            if len(packed) > 1:
                yield list(map(pickle.loads, packed))
