"""The workbench's Flask application, and its place beside the public one."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from secrets import token_hex
from typing import Any
from urllib.parse import unquote, urlsplit
from wsgiref.types import WSGIApplication

from flask import Blueprint, Flask, Response, g, make_response, render_template, request, url_for
from jinja2 import ChoiceLoader, PackageLoader

from marc2rdf.catalogue.change_set import acting_as
from marc2rdf.mapping.iris import owner
from marc2rdf.rdf.terms import text_of
from marc2rdf.store.locks import queueing
from marc2rdf.translation import translatable
from marc2rdf.web import context, query_page, search_page
from marc2rdf.web.query_pool import QueryPool
from marc2rdf.web.server import bare_app
from marc2rdf.workbench import completion, queries, records, reviewing, to_do, update_forms, week, wording
from marc2rdf.workbench.access import is_cross_site, is_our_host
from marc2rdf.workbench.desk import FILE_MB, TABLE_MB, Desk, desk, draft_name, record_link
from marc2rdf.workbench.diff_lines import deletes, diff_lines

MOST_BYTES = (FILE_MB + 1) * 1_000_000
"""The largest request: an upload, with the rest of its form."""
WAIT_SECONDS = 10
"""How long a save waits for another write to end."""

_ROOT = "/staff"
_MOST_TEXT = 12_000_000
_COOKIE_SECONDS = 365 * 86400
_HOST_AS_SENT = "marc2rdf.host"

routes = Blueprint("workbench", __name__, static_folder="static")


@contextmanager
def beside(public: WSGIApplication, site: context.Site, public_url: str | None) -> Iterator[WSGIApplication]:
    """Give an application that has the workbench under /staff/, and leaves all else to the public one."""
    address = urlsplit(public_url or "")
    prefix = unquote(address.path.rstrip("/"), "latin-1")
    pool = QueryPool(site.store.path, replace(site.pool.limits, processes=2), most_waiting=4, staff_of=queries.staff_of)
    with closing(pool):
        staff = create_workbench(site._replace(pool=pool), public_url)

        def dispatch(environ: Any, start_response: Any) -> Iterable[bytes]:
            path = environ["PATH_INFO"]
            if path.startswith(f"{prefix}{_ROOT}"):  # A proxy may or may not have taken the prefix off.
                path = path.removeprefix(prefix)
            if not f"{path}/".startswith(f"{_ROOT}/"):
                return public(environ, start_response)
            environ.update({"SCRIPT_NAME": prefix, "PATH_INFO": path, _HOST_AS_SENT: environ.get("HTTP_HOST", "")})
            if public_url:
                environ.update({"wsgi.url_scheme": address.scheme, "HTTP_HOST": address.netloc})
            return staff(environ, start_response)

        yield dispatch


def create_workbench(site: context.Site, public_url: str | None) -> Flask:
    """Return the application. The search and the query page are the public ones, in the workbench's own frame."""
    app = bare_app(site)
    app.extensions["desk"] = Desk(site.store.path)
    app.config.update(MAX_CONTENT_LENGTH=MOST_BYTES, MAX_FORM_MEMORY_SIZE=_MOST_TEXT)
    app.jinja_loader = ChoiceLoader([PackageLoader("marc2rdf.workbench"), PackageLoader("marc2rdf.web")])
    app.jinja_env.globals.update(
        desk=desk,
        deletes=deletes,
        diff_lines=diff_lines,
        draft_name=draft_name,
        record_link=record_link,
        wording=wording,
        new_token=token_hex,
        attached_graphs=lambda: list(context.snapshot().attached),
        limits={"file": FILE_MB, "table": TABLE_MB},
    )
    app.register_blueprint(routes, url_prefix=_ROOT)
    for module in (to_do, reviewing, records, completion, update_forms, week, queries, query_page, search_page):
        app.register_blueprint(module.routes, url_prefix=_ROOT)
    app.before_request(lambda: _admit(public_url))
    app.after_request(_keep_private)
    app.teardown_request(_leave)
    return app


class _StaffEdition(context.Served):
    """Here a link to an entity that has a record leads to the whole record."""

    def entity_href(self, iri: str) -> str:
        entity = owner(f"<{iri}>")
        if entity in context.snapshot().catalogue.records:
            return url_for("records.record", id=text_of(entity))
        return super().entity_href(iri)


def _cookie_name() -> str:
    """A browser shares cookies between ports, so each store has its own."""
    return f"staff-{desk().store_key}"


def _admit(public_url: str | None) -> Response | None:
    """Turn a request away, or let it go on in its editor's name. Every address passes here, even an unknown one."""
    g.edition = _StaffEdition()
    if not is_our_host(request.environ[_HOST_AS_SENT], public_url):
        return _turned_away(
            translatable("The workbench does not answer under this name. Use the address in your link.")
        )
    if request.endpoint == "workbench.enter":
        return None  # A link is opened from an e-mail, which is another site.
    if is_cross_site(request):
        return _turned_away(translatable("This request came from another site, so nothing was done."), has_way_in=True)
    g.editor = desk().links.editor_of(request.cookies.get(_cookie_name(), ""))
    if not g.editor:
        return _turned_away(translatable("Open the workbench by your personal link. Whoever runs the server has it."))
    g.task = desk().tasks.running  # Noted first, so that a page which was read before its end is loaded again.
    g.at_work = ExitStack()
    g.at_work.enter_context(acting_as(g.editor))
    g.at_work.enter_context(queueing(WAIT_SECONDS))
    return None


def _leave(error: BaseException | None) -> None:
    if at_work := g.pop("at_work", None):
        at_work.close()


def _turned_away(message: str, *, has_way_in: bool = False) -> Response:
    return make_response(render_template("door.html", message=message, has_way_in=has_way_in), 403)


@routes.get("/enter")
def enter() -> Response:
    """Exchange a link's secret for a cookie, and go on to an address that has no secret."""
    secret = request.args.get("key", "")
    if not desk().links.editor_of(secret):
        return _turned_away(translatable("This link is incomplete, or has been withdrawn. Ask for a new one."))
    # After a redirect the browser would still count the visit as another site's, and hold the cookie back.
    response = make_response(render_template("door.html", goes_on=True, has_way_in=True))
    response.headers["Referrer-Policy"] = "no-referrer"
    response.set_cookie(
        _cookie_name(),
        secret,
        max_age=_COOKIE_SECONDS,
        path=f"{request.script_root}{_ROOT}/",
        secure=request.is_secure,
        httponly=True,
        samesite="Strict",
    )
    return response


def _keep_private(response: Response) -> Response:
    headers = response.headers
    headers["Cache-Control"] = "no-store"
    headers["X-Frame-Options"] = "DENY"
    headers["Cross-Origin-Resource-Policy"] = headers["Cross-Origin-Opener-Policy"] = "same-origin"
    headers["X-Robots-Tag"] = "noindex"
    headers.setdefault("Referrer-Policy", "same-origin")
    return response
