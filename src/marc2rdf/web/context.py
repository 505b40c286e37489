"""What every request can reach: the store as it is now, the query processes and the language."""

import re
from typing import NamedTuple
from urllib.parse import quote, urlencode

import pyoxigraph
from flask import current_app, g, request
from werkzeug.datastructures import MIMEAccept
from werkzeug.http import parse_accept_header

from marc2rdf.rdf.terms import text_of
from marc2rdf.sparql.views import ViewQueries, view_of
from marc2rdf.store.extract import Extract
from marc2rdf.store.snapshot import Snapshot
from marc2rdf.translation import LANGUAGES
from marc2rdf.web.current_store import CurrentStore
from marc2rdf.web.edition import Edition
from marc2rdf.web.query_pool import QueryPool


class Site(NamedTuple):
    """What all requests to one server share."""

    store: CurrentStore
    pool: QueryPool
    title: str


def site() -> Site:
    """Return the site that the request came to."""
    found: Site = current_app.extensions["marc2rdf"]
    return found


class Served(Edition):
    """The edition of one request."""

    def extract(self) -> Extract:
        if "extract" not in g:
            g.snapshot = site().store.open()
            g.extract = Extract(g.snapshot)
        found: Extract = g.extract
        return found

    def graph(self) -> pyoxigraph.Store:
        return site().store.graph(snapshot())

    def view(self, name: str) -> ViewQueries:
        return site().store.once(snapshot(), ("view", name), lambda: view_of(name, snapshot().catalogue, graph()))

    def language(self) -> str:
        """By the address, or else a cookie, or else the browser. Slovaks get Czech."""
        for wish in (request.args.get("lang"), request.cookies.get("lang")):
            if wish in LANGUAGES:
                return str(wish)
        return "cs" if request.accept_languages.best_match(("en", "cs", "sk")) in ("cs", "sk") else "en"

    def file_href(self, path: str) -> str:
        return f"{request.script_root}/{path}"

    def entity_href(self, iri: str) -> str:
        return self.file_href(iri.removeprefix(snapshot().setup.base))

    def list_href(self, props: tuple[str, ...]) -> str:
        return "?links=" + quote(" ".join(map(text_of, props)))

    def page_href(self, number: int) -> str:
        return here_with(page=number)


def edition() -> Edition:
    """Return the static site that is being written, or else the edition of this request."""
    found: Edition = g.get("edition") or Served()
    return found


def snapshot() -> Snapshot:
    """Return the store as it was when this request first asked. It is closed when the request ends."""
    return edition().extract().snapshot


def graph() -> pyoxigraph.Store:
    """Return the Oxigraph store of the data that is shown."""
    return edition().graph()


def language() -> str:
    """Return the page's language."""
    return edition().language()


def page_number() -> int:
    """Return the number of the page of a list that the request asks for, counted from 1."""
    return min(max(request.args.get("page", 1, type=int), 1), 100_000)


def here_with(**changes: object) -> str:
    """Return this page's address with other arguments. None removes one."""
    arguments = {**request.args.to_dict(), **changes}
    return "?" + urlencode({name: value for name, value in arguments.items() if value is not None})


def href(iri: str) -> str | None:
    """Return where a link to an IRI goes: to its page for an entity, and nowhere unless it is on the web."""
    base = snapshot().setup.base
    if iri.startswith((f"{base}auth/", f"{base}bib/", f"{base}heading/")):
        return edition().entity_href(iri)
    return iri if iri.lower().startswith(("http://", "https://", "ftp://")) else None


def negotiate(offers: dict[str, str]) -> str | None:
    """Return the media type to send, of those that are the keys. A client that names none gets the first."""
    # Java sends `*; q=.2`, and Werkzeug drops a weight that has no 0 before its point.
    header = re.sub(r"(?i)(;\s*q=)\.", r"\g<1>0.", request.headers.get("Accept", ""))
    accepted = []
    for kind, quality in parse_accept_header(header):
        bare, _, _ = kind.partition(";")  # Parameters such as charset make no difference here.
        accepted.append(("*/*" if bare == "*" else bare, quality))
    if not accepted:
        return next(iter(offers))
    return MIMEAccept(accepted).best_match(offers)
