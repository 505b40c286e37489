"""The pages as files for a static host: each entity's, the indexes by kind and letter, and a sitemap."""

import re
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
from marc2rdf.catalogue.alphabet import DIGITS, OTHER_SCRIPTS, alphabet_of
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
from marc2rdf.web import incoming, rendering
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
        self._lists_wanted: set[tuple[str, ...]] = set()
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

    def list_href(self, props: tuple[str, ...]) -> str:
        self._lists_wanted.add(props)
        return f"{_name_of_list(props)}.html"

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
            props = self._lists_wanted.pop()
            self._list_name = _name_of_list(props)
            referrers = incoming.all_referrers(entity, props)
            for number, some in enumerate(batched(iter(referrers), _ENTRIES_A_PAGE), 1):
                has_next = number * _ENTRIES_A_PAGE < len(referrers)
                page = rendering.list_page(entity, props, some, number, has_next=has_next)
                yield Page(f"{folder}/{self.page_href(number)}", page.encode())
                forget()

    def _signpost(self, address: str, titled: str, new: str) -> Page:
        stub = render_template("moved.html", old=shown(titled), new=shown(new), canonical=self._address_of(new))
        return Page(f"{self._plan.folder_of(address)}/index.html", stub.encode())

    def _old_addresses(self) -> Iterator[Page]:
        """Lead from renamed headings, and from merged records that a query has left out, to the pages of today."""
        self._root = "../../../"
        snapshot = self._extract.snapshot
        replaced = snapshot.graph.quads_for_pattern(None, pyoxigraph.NamedNode(text_of(model.REPLACED_BY)), None)
        merged = sorted({str(quad.subject) for quad in replaced})
        for old, new in chain(snapshot.catalogue.redirects.listed(), zip(merged, merged, strict=True)):
            if self._plan.folder_of(old):
                continue
            successor = self._published_successor(new)
            if successor and claim_folder(self._plan, old, snapshot.setup.base):
                yield self._signpost(old, successor, successor)

    def _published_successor(self, entity: str) -> str | None:
        """Return the entity if it is published, or else the first that is among those that have replaced it in turn."""
        line = [entity]
        for one in line:
            if self._extract.describes(one) and self._plan.folder_of(one):
                return one
            about = list(self._extract.catalogue.triples.about(one))
            replacements = [value for prop, value in about if prop == model.REPLACED_BY]
            is_deleted = any(prop == DEPRECATED for prop, _ in about)
            if is_deleted and len(replacements) == 1 and replacements[0] not in line:
                line += replacements
        return None

    def _enter_in_indexes(self, entity: str) -> None:
        kind, label, has_record = kind_of(entity), first_text(entity, LABEL), model.RECORD in said(entity)
        filed_as = first_text(entity, f"<{PREFIXES['m2r']}sortTitle>", LABEL)
        alphabet = alphabet_of(self._extract.catalogue)
        entries: dict[tuple[str, str], IndexEntry] = {}
        for name, variant in [(filed_as, ""), *((one, one) for one in _variants_of(entity))]:
            # A variant that would stand just where another name does is left out.
            place = alphabet.letter(name), searchable(name)
            entries.setdefault(place, IndexEntry(alphabet.key(name), entity, label, has_record, variant))
        # Every item is a manuscript, so a second index of those would say nothing new.
        stated = [] if kind == "item" else said(entity).get(model.SORT, [])
        sorts = [sort for sort in stated if sort_name(sort, "en")]
        for index in (kind, *(text_of(sort).removeprefix(PREFIXES["m2r"]) for sort in sorts)):
            for (letter, _), entry in entries.items():
                self._plan.add_entry(index, letter, entry)

    def _index_pages(self) -> Iterator[Page]:
        self._root = "../../"
        letters_by_index = self._plan.letters()
        classes = [kind for kind in model.KINDS if kind in letters_by_index]
        for id in dict.fromkeys([*classes, *letters_by_index]):
            counts = letters_by_index[id]
            sort = sort_name(f"<{PREFIXES['m2r']}{id}>", self._language)
            index = Index(id, sort or kind_name(id, self._language, plural=True), self._plan.count_entities(id))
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
        classes = [index for index in self.indexes if index.id in model.KINDS]
        entities = chain.from_iterable(self._plan.entities_in(index.id) for index in classes)
        starts = [self._url, *(f"{self._url}browse/{index.id}/" for index in self.indexes)]
        is_one = len(starts) + sum(index.size for index in classes) <= _ADDRESSES_A_SITEMAP
        names: list[str] = []
        for addresses in batched(chain(starts, map(self._address_of, entities)), _ADDRESSES_A_SITEMAP):
            names.append("sitemap.xml" if is_one else f"sitemap-{len(names) + 1}.xml")
            yield Page(names[-1], _sitemap("urlset", "url", addresses))
        if not is_one:
            yield Page("sitemap.xml", _sitemap("sitemapindex", "sitemap", [self._url + name for name in names]))


def _variants_of(entity: str) -> list[str]:
    """Return an entity's other names, and of each that is a name with a title also the title alone."""
    about = said(entity)
    variants = [text_of(value) for value in about.get(model.KINDS[kind_of(entity)].variant, [])]
    for nomen in about.get(model.VARIANT, []):
        _, has_title, title = first_text(nomen, model.MARC_KEY).partition("$t")
        if has_title:
            variants.append(" ".join(re.split(r"\$.", title)))
    return sorted(variants)


def _sitemap(root: str, element: str, addresses: list[str]) -> bytes:
    listed = "".join(f"<{element}><loc>{escape(address)}</loc></{element}>\n" for address in addresses)
    return _SITEMAP.format(root, listed).encode()


def _name_of_list(props: tuple[str, ...]) -> str:
    return "links-" + digest(" ".join(map(text_of, props)), 4)


def _name_of_letter(letter: str) -> str:
    """The name of a letter's file, in ASCII."""
    if letter.isascii():
        return letter
    return {DIGITS: "digits", OTHER_SCRIPTS: "other"}.get(letter) or "".join(f"u{ord(sign):04x}" for sign in letter)
