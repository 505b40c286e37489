"""The full-text index of headings, variants and public notes, in SQLite's FTS5, and which triples go into it."""

import codecs
import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple
from zlib import crc32

from marc2rdf.files.scratch import Database
from marc2rdf.mapping import model
from marc2rdf.mapping.dates import certain_year
from marc2rdf.marc.text import unaccented
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import DEPRECATED, INTEGER, LABEL, TYPE, named, suffix_of, text_of

SCHEMA = """
CREATE VIRTUAL TABLE search USING fts5(
    heading, variants, facets, kind UNINDEXED, label UNINDEXED, tokenize = "ascii", detail = column, columnsize = 0
);
INSERT INTO search (search, rank) VALUES ('hashsize', 50000000);
DROP TABLE IF EXISTS search_notes;
CREATE VIRTUAL TABLE search_notes USING fts5(words, tokenize = "ascii", detail = none, columnsize = 0, content = '');
INSERT INTO search_notes (search_notes, rank) VALUES ('hashsize', 50000000)"""
"""Notes have a table of their own, so that their many words do not slow a search for a heading.
It keeps no copy of them, so it must be told a row's words again to take the row out."""

_MOST_WAITING = 50_000
_COLUMNS = "iri, label, found.kind, heading, variants, EXISTS (SELECT 1 FROM record WHERE record.iri = node.iri)"


class Findable(NamedTuple):
    """An entity's row in the search index."""

    heading: str
    """As it is searched: words without case and diacritics."""
    variants: str
    facets: str
    """Tokens for its kind, whole names, forms, places and years."""
    kind: str
    label: str
    notes: str
    """The words of its notes. They are taken from the public graph, so none is of a private note."""


_FORMS_AND_PLACES = (
    "rdaw:P10004 rdae:P20331 rdai:P40096 rdaw:P10218 rdam:P30086 rdam:P30088 rdaa:P50119 rdaa:P50118 rdaa:P50097 "
    "rdaa:P50109 m2r:associatedCountry m2r:associatedPlace m2r:placeOfOrigin m2r:seat"
)
OTHER_TITLES = tuple(map(named, ("rdam:P30128", "rdam:P30142", "rdam:P30203")))
"""What a publication is found by as if it were a variant."""
_NOTES = """
    rdaa:biographicalInformation rdaa:corporateHistory rdaa:familyHistory rdaw:historyOfWork rdae:noteOnExpression
    rdae:summarizationOfContent rdam:noteOnManifestation rdai:noteOnItem rdap:noteOnPlace rdat:noteOnTimespan
    skos:note skos:scopeNote skos:historyNote skos:changeNote skos:definition skos:example
    m2r:citation m2r:informationFound m2r:sourceWithoutData m2r:explanatoryNote m2r:seeNote m2r:seeAlsoNote
    m2r:subjectSeeNote m2r:subjectSeeAlsoNote m2r:mediumNote m2r:seriesDates m2r:numberingPeculiarities"""
_USES = {
    **dict.fromkeys(map(vocabulary.resolve, _NOTES.split()), "note"),
    TYPE: "type",
    LABEL: "label",
    DEPRECATED: "deleted",
    model.FORM_QUALIFIER: "form",
    **{kind.variant: "variant" for kind in model.KINDS.values() if kind.variant},
    **{kind.name: "name" for kind in model.KINDS.values() if kind.name},
    **dict.fromkeys(OTHER_TITLES, "variant"),
    **dict.fromkeys(map(named, _FORMS_AND_PLACES.split()), "link"),
    **dict.fromkeys(model.YEARS, "year"),
}
_BETWEEN_WORDS = re.compile(r"[\W_]+")
_IDEOGRAPH = re.compile("([\u3040-\u30ff\u3400-\u9fff])")
_CODE_PAGE = "cp1250"
_encode_in_code_page = codecs.getencoder(_CODE_PAGE)
_USES_BY_BYTES = {prop.encode(): use for prop, use in _USES.items()}
_MARC_KEY = model.MARC_KEY.encode()


def searchable(text: str) -> str:
    """Cut a text into the index's words, without case and diacritics. In Chinese and Japanese each sign is one."""
    # Every note passes here. Most fit a code page, where one look-up for each byte does it all, ten times faster.
    try:
        words = _encode_in_code_page(text)[0].translate(*_code_page_folding())
        return b" ".join(words.split()).decode("ascii")
    except UnicodeError:
        return _searchable_in_any_script(text)


@cache
def _code_page_folding() -> tuple[bytes, bytes]:
    """Return what each byte becomes, and those that are dropped. One that gives no single ASCII sign stays."""
    table, dropped = bytearray(range(256)), bytearray()
    for byte in range(256):
        sign = bytes([byte]).decode(_CODE_PAGE, "replace")
        folded = _searchable_in_any_script(f"a{sign}a")[1:-1]
        if not folded:
            dropped.append(byte)
        elif len(folded) == 1 and folded.isascii():
            table[byte] = ord(folded)
    return bytes(table), bytes(dropped)


def _searchable_in_any_script(text: str) -> str:
    text = unaccented(text)
    if not text.isascii():
        text = _IDEOGRAPH.sub(r" \1 ", text)
    return _BETWEEN_WORDS.sub(" ", text).strip()


@lru_cache(maxsize=20_000)
def _token(prefix: str, text: str) -> str:
    """Any text as one word, which the index then matches whole. Two checksums make a clash unlikely."""
    data = text.encode()
    return f"{prefix}{crc32(data):x}{crc32(data[::-1]):x}"


def kind_facet(kind: str) -> str:
    """Return the token of entities of a kind."""
    return f"k{kind}"


def name_facet(words: str) -> str:
    """Return the token of entities that have these searchable words as a whole heading, title or variant."""
    return _token("n", words)


def form_facet(form: str) -> str:
    """Return the token of titles whose qualifier names a form."""
    return name_facet(_form_name(form))


def _form_name(form: str) -> str:
    return f"form {searchable(form)}"


def link_facet(value: str) -> str:
    """Return the token of entities that have this term as a form or a place."""
    return _token("l", value)


def year_facet(year: int | str) -> str:
    """Return the token of entities with a year of origin, birth or death. A minus would divide the word."""
    return f"y{year}".replace("-", "m")


def findable(iri: str, triples: bytes) -> Findable | None:
    """Return what an entity with these N-Triples can be found by, or None if its record is deleted."""
    found = _values_by_use(iri.encode(), triples) if triples else {}
    if "deleted" in found or "label" not in found:
        return None
    label, kind = text_of(found["label"][0]), model.KIND_OF_CLASS[found["type"][0]]
    heading = searchable(label)
    variants = [searchable(text_of(value)) for value in found.get("variant", ())]
    names = {heading, *variants}
    names.update(searchable(text_of(value)) for value in found.get("name", ()))
    names.update(_form_name(text_of(value)) for value in found.get("form", ()))
    facets = [kind_facet(kind), *map(name_facet, sorted(names)), *map(link_facet, found.get("link", ()))]
    for value in found.get("year", ()):
        year = text_of(value) if suffix_of(value) == f"^^{INTEGER}" else certain_year(text_of(value))
        if year is not None:
            facets.append(year_facet(year))
    notes = " ".join([searchable(text_of(value)) for value in found.get("note", ())])
    return Findable(heading, " | ".join(variants), " ".join(dict.fromkeys(facets)), kind, label, notes)


def _values_by_use(iri: bytes, triples: bytes) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for line in triples.split(b"\n"):
        subject, prop, rest = line.split(b" ", 2)  # Every triple passes here, so no Triple is made.
        use = _USES_BY_BYTES.get(prop)
        # A book's or a manuscript's forms, places, years and notes may be stated of its other nodes.
        if use and (subject == iri or use in ("link", "year", "note")):
            found.setdefault(use, []).append(rest.decode().removesuffix(" ."))
        elif prop == _MARC_KEY and b"$t" in rest:
            # A variant of a name and title is also known by its title alone.
            title = rest[rest.index(b"$t") :].decode().removesuffix(" .")
            found.setdefault("name", []).append('"' + re.sub(r"\$.", " ", title))
    return found


class Indexed(NamedTuple):
    """An entity as the index has it. `heading` and `variants` are words without case and diacritics."""

    iri: str
    label: str
    kind: str
    heading: str
    variants: str
    has_record: bool


class Wanted(NamedTuple):
    """What is asked of the index. All words must come from `searchable`, and initials alone are not enough."""

    beginnings: Sequence[str] = ()
    """Each begins a word of the heading or of a variant. A single letter counts as a whole word."""
    years: Sequence[str] = ()
    """Each begins such a word, or is one of the entity's years."""
    spellings: Sequence[Sequence[str]] = ()
    """Of each group, one is such a word."""
    initials: Sequence[str] = ()
    facets: Sequence[Sequence[str]] = ()
    """Of each group, the entity has one."""

    def expression(self) -> str:
        """Return all but the initials in the query language of FTS5."""
        terms = [_beginning(word) for word in self.beginnings]
        terms += [f"({_beginning(year)} OR facets : {year_facet(year)})" for year in self.years]
        for group in self.spellings:
            words = " OR ".join(f'"{word}"' for word in group)
            terms.append(f"{{heading variants}} : ({words})")
        terms += [f"facets : ({' OR '.join(group)})" for group in self.facets]
        return " AND ".join(terms)


def _beginning(word: str) -> str:
    return f"{{heading variants}} : {_prefix(word)}"


def _prefix(word: str) -> str:
    return f'"{word}"*' if len(word) > 1 else f'"{word}"'


class SearchIndex:
    """Changes wait in memory, since FTS5 takes them five times faster with no other write between."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._outdated: dict[int, Findable] = {}
        self._new: dict[int, Findable] = {}

    def add(self, node: int, words: Findable) -> None:
        """Make an entity findable."""
        self._new[node] = words
        if len(self._new) > _MOST_WAITING:
            self.flush()

    def remove(self, node: int, words: Findable | None) -> None:
        """Take out the words with which an entity was added, if it had any."""
        is_written = self._new.pop(node, None) is None
        if words and is_written:
            self._outdated[node] = words
            if len(self._outdated) > _MOST_WAITING:
                self.flush()

    def flush(self) -> None:
        """Write the changes that wait."""
        self._database.executemany("DELETE FROM search WHERE rowid = ?", zip(sorted(self._outdated)))
        old_notes = [(node, one.notes) for node, one in sorted(self._outdated.items()) if one.notes]
        query = "INSERT INTO search_notes (search_notes, rowid, words) VALUES ('delete', ?, ?)"
        self._database.executemany(query, old_notes)
        new = sorted(self._new.items())
        query = "INSERT INTO search (rowid, heading, variants, facets, kind, label) VALUES (?, ?, ?, ?, ?, ?)"
        rows = [(node, one.heading, one.variants, one.facets, one.kind, one.label) for node, one in new]
        self._database.executemany(query, rows)
        notes = [(node, one.notes) for node, one in new if one.notes]
        self._database.executemany("INSERT INTO search_notes (rowid, words) VALUES (?, ?)", notes)
        self._outdated.clear()
        self._new.clear()

    def matching(
        self, *, beginnings: Sequence[str] = (), facets: Sequence[Sequence[str]] = (), limit: int = -1
    ) -> list[Indexed]:
        """Return the entities that have a word for each of the beginnings, and one facet of each group.

        The beginnings must come from `searchable`. A single letter counts as a whole word.
        """
        return self.fitting(Wanted(beginnings=beginnings, facets=facets), limit)

    def fitting(self, wanted: Wanted, limit: int) -> list[Indexed]:
        """Return the first entities that have all that is wanted."""
        # The index would have to read a twentieth of its words for an initial, so the rows are tested instead.
        initials = [f"* {letter}*" for letter in wanted.initials]
        conditions = " AND ' ' || heading || ' ' || variants GLOB ?" * len(initials)
        return self._found(conditions, (wanted.expression(), *initials, limit))

    def linking(self, wanted: Wanted, target: Wanted, limit: int) -> list[Indexed]:
        """Return the entities that have all that is wanted, and link to one of the first that fit `target`."""
        # The plus keeps SQLite from running the search anew for each linking entity.
        condition = """AND +rowid IN (
            SELECT cite.node FROM (SELECT rowid AS n FROM search WHERE search MATCH ? LIMIT ?)
            CROSS JOIN node USING (n) CROSS JOIN link ON target = iri CROSS JOIN cite USING (ref)
        )"""
        return self._found(condition, (wanted.expression(), target.expression(), limit, limit))

    def _found(self, conditions: str, values: tuple[object, ...]) -> list[Indexed]:
        query = f"""SELECT {_COLUMNS} FROM (
            SELECT rowid AS n, label, kind, heading, variants FROM search WHERE search MATCH ? {conditions} LIMIT ?
        ) AS found CROSS JOIN node USING (n)"""
        return list(map(Indexed._make, self._database.execute(query, values)))

    def all_with(self, beginnings: Sequence[str]) -> list[str]:
        """Return the IRIs of all entities that `matching` finds for these beginnings."""
        query = "SELECT iri FROM search CROSS JOIN node ON n = search.rowid WHERE search MATCH ?"
        return [iri for (iri,) in self._database.execute(query, (Wanted(beginnings=beginnings).expression(),))]

    def has_notes(self) -> bool:
        """Whether notes are indexed, which they are not in a store that only an earlier release has written."""
        return self._database.execute("SELECT 1 FROM sqlite_master WHERE name = 'search_notes'").fetchone() is not None

    def all_with_notes(self, beginnings: Sequence[str]) -> list[str]:
        """Return the IRIs of all entities whose public notes have a word for each of these beginnings."""
        query = "SELECT iri FROM search_notes CROSS JOIN node ON n = search_notes.rowid WHERE search_notes MATCH ?"
        return [iri for (iri,) in self._database.execute(query, (" AND ".join(map(_prefix, beginnings)),))]

    def get(self, iri: str) -> Indexed | None:
        """Return an entity, or None if it is unknown or deleted."""
        query = f"SELECT {_COLUMNS} FROM node CROSS JOIN search AS found ON found.rowid = n WHERE iri = ?"
        row = self._database.execute(query, (iri,)).fetchone()
        return Indexed(*row) if row else None
