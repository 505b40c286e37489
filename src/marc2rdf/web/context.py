"""What every request can reach: the store as it is now, the query processes and the language."""

from typing import NamedTuple
from urllib.parse import urlencode

import pyoxigraph
from flask import current_app, g, request

from marc2rdf.store.snapshot import Snapshot
from marc2rdf.web.current_store import CurrentStore
from marc2rdf.web.query_pool import QueryPool

LANGUAGES = ("en", "cs")


class Site(NamedTuple):
    """What all requests to one server share."""

    store: CurrentStore
    pool: QueryPool
    title: str


def site() -> Site:
    """Return the site that the request came to."""
    found: Site = current_app.extensions["marc2rdf"]
    return found


def snapshot() -> Snapshot:
    """Return the store as it was when this request first asked. It is closed when the request ends."""
    if "snapshot" not in g:
        g.snapshot = site().store.open()
    found: Snapshot = g.snapshot
    return found


def graph() -> pyoxigraph.Store:
    """Return the Oxigraph store of this request's snapshot."""
    return site().store.graph(snapshot())


def language() -> str:
    """Return the page's language, by the address, or else a cookie, or else the browser. Slovaks get Czech."""
    for wish in (request.args.get("lang"), request.cookies.get("lang")):
        if wish in LANGUAGES:
            return str(wish)
    return "cs" if request.accept_languages.best_match(("en", "cs", "sk")) in ("cs", "sk") else "en"


def here_with(**changes: object) -> str:
    """Return this page's address with other arguments. None removes one."""
    arguments = {**request.args.to_dict(), **changes}
    return "?" + urlencode({name: value for name, value in arguments.items() if value is not None})


def href(iri: str) -> str | None:
    """Return where a link to an IRI goes: to this server for an entity, and nowhere unless it is on the web."""
    base = snapshot().setup.base
    if iri.startswith((f"{base}auth/", f"{base}bib/", f"{base}heading/")):
        return f"{request.script_root}/{iri[len(base) :]}"
    return iri if iri.lower().startswith(("http://", "https://", "ftp://")) else None


def negotiate(offers: dict[str, str]) -> str | None:
    """Return the media type to send, of those that are the keys. A client that names none gets the first."""
    accepted = request.accept_mimetypes
    if not accepted:
        return next(iter(offers))
    # Parameters such as charset make no difference here.
    plain = type(accepted)([(kind.partition(";")[0], quality) for kind, quality in accepted])
    return plain.best_match(offers)
