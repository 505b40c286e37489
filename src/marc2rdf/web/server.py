"""The web application, and running it under Waitress."""

import logging
import os
import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit
from wsgiref.types import WSGIApplication

from flask import Flask, Response, g, request
from waitress.adjustments import Adjustments
from waitress.server import create_server
from werkzeug.exceptions import HTTPException

from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.translation import LANGUAGES, translatable
from marc2rdf.web import context, editor_terms, endpoint, pages, query_page, reconciliation, search_page
from marc2rdf.web.current_store import CurrentStore
from marc2rdf.web.query_pool import Limits, QueryPool
from marc2rdf.web.refusals import refusal
from marc2rdf.web.templating import templated_app

_THREADS = 32
_THREADS_FOR_PAGES = 8
_POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src 'self'; "
    "form-action 'self'; base-uri 'none'"
)
# Python takes a file's type from the Windows registry, where other programs often leave text/plain for .js.
_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HTTP_FAULTS = {
    404: translatable("There is nothing at this address."),
    413: translatable("The request is too large."),
}
_LOG = logging.getLogger("marc2rdf")


@contextmanager
def public_site(store: PathLike, title: str, limits: Limits) -> Iterator[context.Site]:
    """Open a store for serving, with query processes that see only its public graph."""
    current = CurrentStore(os.fspath(store))
    pool = QueryPool(current.path, limits, most_waiting=_THREADS - _THREADS_FOR_PAGES)
    with closing(current), closing(pool):
        yield context.Site(current, pool, title)


def public_application(site: context.Site, public_url: str | None) -> WSGIApplication:
    """Return the public pages and services, with links for the address at which the public finds them."""
    with closing(site.store.open()) as snapshot:
        base = snapshot.setup.base
    return _behind_proxy(create_app(site), public_url, base)


def run_server(
    application: WSGIApplication,
    current: CurrentStore,
    host: str,
    port: int,
    *,
    most_bytes: int,
    on_ready: Callable[[str], object],
) -> None:
    """Answer requests of up to `most_bytes` until interrupted. `on_ready` is given the address."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        server: Any = create_server(
            application,
            sockets=listening_sockets(host, port),
            threads=_THREADS,
            ident="marc2rdf",
            connection_limit=500,
            channel_timeout=60,
            max_request_body_size=most_bytes,
            asyncore_use_poll=True,
        )
    except (OSError, ValueError) as error:
        raise Marc2RdfError(
            f"cannot listen on {host}, port {port}: {getattr(error, 'strerror', None) or error}; try another --port"
        ) from None
    stopped = threading.Event()
    threading.Thread(target=_follow, args=(current, stopped), daemon=True).start()
    try:
        on_ready(_address(server, host))
        server.run()
    finally:
        stopped.set()
        server.close()


def _address(server: Any, host: str) -> str:
    """Return the address with the port that was really bound, since 0 asks for any."""
    port = getattr(server, "effective_port", None)
    if not port:
        # For a host with several addresses, Waitress gives another class of server.
        _, port = server.effective_listen[0]
    if ":" in host:
        host = f"[{host}]"  # IPv6.
    return f"http://{host}:{port}/"


def _follow(current: CurrentStore, stopped: threading.Event) -> None:
    while not stopped.wait(5):
        current.refresh()


def _behind_proxy(application: Flask, public_url: str | None, base: str) -> WSGIApplication:
    """Make links for the public address, and answer under the path of the base as well as under /."""
    public = urlsplit(public_url or "")
    if public_url and not (public.scheme in ("http", "https") and public.netloc):
        raise Marc2RdfError(f"'{public_url}' is not a web address")
    prefix = unquote((public.path if public_url else urlsplit(base).path).rstrip("/"), "latin-1")
    routes = application.url_map.bind("")

    def is_under_prefix(path: str) -> bool:
        if not (prefix and f"{path}/".startswith(f"{prefix}/")):
            return False
        # If the base ends in /auth/, then /auth/dlc/n123 only seems to begin with it.
        return routes.test(path.removeprefix(prefix) or "/") or not routes.test(path)

    def wrapped(environ: Any, start_response: Any) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        has_prefix = is_under_prefix(path)
        if has_prefix or public_url:
            environ.update(SCRIPT_NAME=prefix, PATH_INFO=path[len(prefix) :] if has_prefix else path)
        if public_url:
            environ.update({"wsgi.url_scheme": public.scheme, "HTTP_HOST": public.netloc})
        return application(environ, start_response)

    return wrapped


def create_app(site: context.Site) -> Flask:
    """Return the public Flask application with its routes."""
    app = bare_app(site)
    for module in (pages, search_page, query_page, editor_terms, endpoint, reconciliation):
        app.register_blueprint(module.routes)
    app.after_request(_open_to_other_sites)
    return app


def bare_app(site: context.Site) -> Flask:
    """Return an application with the templates, the headers and the handling of errors, and as yet no routes."""
    app = templated_app(site.title)
    app.extensions["marc2rdf"] = site
    app.config["MAX_FORM_MEMORY_SIZE"] = app.config["MAX_CONTENT_LENGTH"] = site.pool.limits.request_kb * 1000
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.after_request(_finish)
    app.teardown_request(_close_snapshot)
    app.register_error_handler(Exception, _failure)
    return app


def _finish(response: Response) -> Response:
    headers = response.headers
    if str(request.endpoint).endswith("static") and response.status_code < 300:
        suffix = PurePosixPath(request.path).suffix
        if suffix in _STATIC_TYPES:
            response.mimetype = _STATIC_TYPES[suffix]
    headers["Content-Security-Policy"] = _POLICY
    headers["X-Content-Type-Options"] = "nosniff"
    headers["Vary"] = "Accept, Accept-Language, Cookie"
    if response.status_code in (301, 410):
        headers["Cache-Control"] = "no-store"  # A browser would keep these for good, but a record can come back.
    if request.args.get("lang") in LANGUAGES:
        response.set_cookie("lang", request.args["lang"], max_age=365 * 86400, samesite="Lax", httponly=True)
    return response


def _open_to_other_sites(response: Response) -> Response:
    response.headers["Access-Control-Allow-Origin"] = "*"
    if request.method == "OPTIONS":
        response.headers["Access-Control-Allow-Methods"] = "GET, POST, OPTIONS"
        response.headers["Access-Control-Allow-Headers"] = "Accept, Content-Type"
    return response


def _close_snapshot(error: BaseException | None) -> None:
    if snapshot := g.pop("snapshot", None):
        snapshot.close()


def _failure(error: Exception) -> Any:
    if isinstance(error, HTTPException):
        if error.code in _HTTP_FAULTS:
            return refusal(error.code, _HTTP_FAULTS[error.code])
        return error
    with_traceback = bool(os.environ.get("MARC2RDF_DEBUG"))
    _LOG.error("%s: %s: %s", ascii(request.path), type(error).__name__, error, exc_info=with_traceback)
    status = 503 if isinstance(error, Marc2RdfError) else 500
    return refusal(status, translatable("Something went wrong on the server."))


def listening_sockets(host: str, port: int) -> list[socket.socket]:
    """Bind a socket to each of a host's addresses. Raises OSError if the port is taken, and ValueError at a bad host.

    Waitress would set SO_REUSEADDR before binding. On Windows that lets a second server bind a port that
    is in use, and each request then goes to either.
    """
    addresses: list[Any] = Adjustments(host=host, port=port).listen  # As getaddrinfo gives them.
    sockets = []
    with ExitStack() as on_failure:
        for family, kind, protocol, address in addresses:
            listener = on_failure.enter_context(socket.socket(family, kind, protocol))
            # Only Windows has the first. Elsewhere the second just allows a restart without waiting.
            option = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
            listener.setsockopt(socket.SOL_SOCKET, option, 1)
            if family == socket.AF_INET6:
                listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            listener.bind(address)
            listener.listen()
            sockets.append(listener)
        on_failure.pop_all()
    return sockets
