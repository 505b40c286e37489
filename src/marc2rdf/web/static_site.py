"""The pages as files for a static host: each entity's, the indexes by kind and letter, and a sitemap."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import resources
from itertools import chain
from typing import NamedTuple
from urllib.parse import quote
from xml.sax.saxutils import escape

import pyoxigraph
from flask import g, render_template

from marc2rdf.batching import batched
from marc2rdf.catalogue.search_index import searchable
from marc2rdf.conversion.options import Progress
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import is_government
from marc2rdf.marc.text import digest
from marc2rdf.rdf import serializers
from marc2rdf.rdf.terms import DEPRECATED, LABEL, PREFIXES, text_of
from marc2rdf.rdf.turtle import Subjects
from marc2rdf.sparql.views import ViewQueries, view_of
from marc2rdf.store.extract import Extract
from marc2rdf.web import entity_page, rendering
from marc2rdf.web.edition import Edition
from marc2rdf.web.entity_views import in_schema_org
from marc2rdf.web.nodes import first_text, forget, kind_of, said, shown
from marc2rdf.web.site_plan import IndexEntry, SitePlan, claim_folder
from marc2rdf.web.templating import templated_app
from marc2rdf.web.words import kind_name, sort_name

_ENTITIES_AT_ONCE = 200
_ENTRIES_A_PAGE = 500
_ADDRESSES_A_SITEMAP = 50_000
"""The protocol's limit."""
_SITEMAP = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<{0} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{1}</{0}>\n'
)
_LAST_ALPHABET = "\u052f"
"""Latin, Greek and Cyrillic letters each get a page. Other scripts have too many signs."""


class Page(NamedTuple):
    """A file of the site, with its path from the root."""

    path: str
    content: bytes


class Index(NamedTuple):
    """The list of all entities of a class, or of a kind such as films."""

    id: str
    name: str
    size: int


class StaticSite(Edition):
    """Makes the files. Its links are relative and name `index.html`, so they work on any host and from a disk."""

    is_static = True

    def __init__(self, extract: Extract, plan: SitePlan, language: str, url: str) -> None:
        self._extract = extract
        self._plan = plan
        self._language = language
        self._url = url
        self._views: dict[str, ViewQueries] = {}
        self._root = ""
        """The way from the page that is being made up to the site's root."""
        self._list_name = ""
        self._lists_wanted: set[str] = set()
        self.indexes: list[Index] = []
        self.entities = 0
        self.misplaced = 0
        """How many pages could not be put at the path of their IRI."""
        self.first_misplaced = ""

    def extract(self) -> Extract:
        return self._extract

    def graph(self) -> pyoxigraph.Store:
        return self._extract.graph

    def view(self, name: str) -> ViewQueries:
        if name not in self._views:
            self._views[name] = view_of(name, self._extract.catalogue, self.graph())
        return self._views[name]

    def language(self) -> str:
        return self._language

    def file_href(self, path: str) -> str:
        return self._root + quote(path or "index.html")

    def entity_href(self, iri: str) -> str | None:
        folder = self._plan.folder_of(f"<{iri.partition('#')[0]}>")
        return self.file_href(f"{folder}/index.html") if folder else None

    def list_href(self, prop: str) -> str:
        self._lists_wanted.add(prop)
        return f"{_name_of_list(prop)}.html"

    def page_href(self, number: int) -> str:
        return f"{self._list_name}.html" if number == 1 else f"{self._list_name}-{number}.html"

    @contextmanager
    def rendering(self, title: str) -> Iterator[None]:
        """Let templates be rendered for this site."""
        with templated_app(title).app_context():
            g.edition = self
            yield

    def pages(self, progress: Progress | None = None) -> Iterator[Page]:
        """Yield all files but the landing page. The same data gives the same files."""
        self._claim_folders()
        for name in ("site.css", "icon.svg"):
            yield Page(f"static/{name}", resources.files("marc2rdf.web").joinpath("static", name).read_bytes())
        for number, entities in enumerate(batched(self._plan.entities(), _ENTITIES_AT_ONCE)):
            if progress:
                progress("pages", number * _ENTITIES_AT_ONCE, self.entities)
            forget()
            schema = in_schema_org(entities)
            for entity in entities:
                yield from self._pages_of(entity, schema)
        yield from self._old_addresses()
        yield from self._index_pages()
        yield from self._sitemaps()
        self._root = ""

    def _claim_folders(self) -> None:
        for entity in self._extract.entities():
            if self._extract.describes(entity) and not is_government(entity):
                self.entities += 1
                if not claim_folder(self._plan, entity, self._extract.snapshot.setup.base):
                    self.misplaced += 1
                    self.first_misplaced = self.first_misplaced or text_of(entity)

    def _address_of(self, entity: str) -> str:
        return self._url + quote(f"{self._plan.folder_of(entity)}/")

    def _pages_of(self, entity: str, schema: Subjects) -> Iterator[Page]:
        folder, self._root = self._plan.folder_of(entity), "../../../"
        turtle = serializers.document_of(rendering.statements_of(entity), "turtle", self._extract.naming)
        yield Page(f"{folder}/index.ttl", b"".join(turtle))
        replacement = rendering.replacement_of(entity)
        if replacement and self._plan.folder_of(replacement):
            yield self._signpost(entity, entity, replacement)
            return
        yield Page(f"{folder}/index.html", rendering.page(entity, schema, self._address_of(entity)).encode())
        if DEPRECATED not in said(entity):
            self._enter_in_indexes(entity)
        while self._lists_wanted:
            prop = self._lists_wanted.pop()
            self._list_name = _name_of_list(prop)
            sources = entity_page.all_sources(f"<{prop}>", entity)
            for number, some in enumerate(batched(iter(sources), _ENTRIES_A_PAGE), 1):
                values = entity_page.as_citing(some, f"<{prop}>", entity)
                has_next = number * _ENTRIES_A_PAGE < len(sources)
                page = rendering.list_page(entity, f"<{prop}>", values, number, has_next=has_next)
                yield Page(f"{folder}/{self.page_href(number)}", page.encode())
                forget()

    def _signpost(self, address: str, titled: str, new: str) -> Page:
        stub = render_template("moved.html", old=shown(titled), new=shown(new), canonical=self._address_of(new))
        return Page(f"{self._plan.folder_of(address)}/index.html", stub.encode())

    def _old_addresses(self) -> Iterator[Page]:
        self._root = "../../../"
        for old, new in self._extract.catalogue.redirects.listed():
            if self._plan.folder_of(new) and claim_folder(self._plan, old, self._extract.snapshot.setup.base):
                yield self._signpost(old, new, new)

    def _enter_in_indexes(self, entity: str) -> None:
        label = first_text(entity, LABEL)
        key = searchable(first_text(entity, f"<{PREFIXES['m2r']}sortTitle>", LABEL))
        # Every item is a manuscript, so a second index of those would say nothing new.
        stated = [] if kind_of(entity) == "item" else said(entity).get(model.SORT, [])
        sorts = [sort for sort in stated if sort_name(sort, "en")]
        for index in (kind_of(entity), *(text_of(sort).removeprefix(PREFIXES["m2r"]) for sort in sorts)):
            self._plan.add_entry(index, _letter_of(key), IndexEntry(key, entity, label, model.RECORD in said(entity)))

    def _index_pages(self) -> Iterator[Page]:
        self._root = "../../"
        letters_by_index = self._plan.letters()
        classes = [kind for kind in model.KINDS if kind in letters_by_index]
        for id in dict.fromkeys([*classes, *letters_by_index]):
            counts = letters_by_index[id]
            sort = sort_name(f"<{PREFIXES['m2r']}{id}>", self._language)
            index = Index(id, sort or kind_name(id, self._language, plural=True), sum(counts.values()))
            self.indexes.append(index)
            letters = [(letter, _name_of_letter(letter), count) for letter, count in counts.items()]
            yield Page(f"browse/{id}/index.html", render_template("index.html", index=index, letters=letters).encode())
            for letter, self._list_name, count in letters:
                for number, entries in enumerate(batched(self._plan.entries(id, letter), _ENTRIES_A_PAGE), 1):
                    page = render_template(
                        "index.html",
                        index=index,
                        letters=letters,
                        letter=letter,
                        entries=entries,
                        page=number,
                        has_next=number * _ENTRIES_A_PAGE < count,
                    )
                    yield Page(f"browse/{id}/{self.page_href(number)}", page.encode())

    def _sitemaps(self) -> Iterator[Page]:
        """One sitemap, or for a large site an index of several. A deleted record's page is in none."""
        letters = self._plan.letters()
        classes = [index for index in self.indexes if index.id in model.KINDS]
        entries = (
            entry for one in classes for letter in letters[one.id] for entry in self._plan.entries(one.id, letter)
        )
        starts = [self._url, *(f"{self._url}browse/{index.id}/" for index in self.indexes)]
        is_one = len(starts) + sum(index.size for index in classes) <= _ADDRESSES_A_SITEMAP
        names: list[str] = []
        for addresses in batched(chain(starts, (self._address_of(one.iri) for one in entries)), _ADDRESSES_A_SITEMAP):
            names.append("sitemap.xml" if is_one else f"sitemap-{len(names) + 1}.xml")
            yield Page(names[-1], _sitemap("urlset", "url", addresses))
        if not is_one:
            yield Page("sitemap.xml", _sitemap("sitemapindex", "sitemap", [self._url + name for name in names]))


def _sitemap(root: str, element: str, addresses: list[str]) -> bytes:
    listed = "".join(f"<{element}><loc>{escape(address)}</loc></{element}>\n" for address in addresses)
    return _SITEMAP.format(root, listed).encode()


def _name_of_list(prop: str) -> str:
    return f"links-{digest(prop, 4)}"


def _letter_of(key: str) -> str:
    first = key[:1]
    if first.isdigit():
        return "0–9"
    return first if first.isalpha() and first <= _LAST_ALPHABET else "…"


def _name_of_letter(letter: str) -> str:
    """The name of a letter's file, in ASCII."""
    if letter.isascii():
        return letter
    return {"0–9": "digits", "…": "other"}.get(letter) or f"u{ord(letter):04x}"
