"""Serving a store: the public site, and with `edit` the workbench beside it."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from urllib.parse import urlsplit

from marc2rdf.catalogue.change_set import current_user
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.store.folder import Folder
from marc2rdf.web.query_pool import Limits
from marc2rdf.web.server import public_application, public_site, run_server
from marc2rdf.workbench.access import EditorLinks, checked_names, is_loopback


def serve(
    store: PathLike,
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    title: str = "",
    public_url: str | None = None,
    timeout: float = 30,
    max_memory: int = 1000,
    max_result: float = 50,
    edit: bool = False,
    editors: str | Iterable[str] = (),
    withdraw: str | Iterable[str] = (),
    on_ready: Callable[[str], object] | None = None,
    on_link: Callable[[str, str], object] | None = None,
) -> None:
    """Serve a store's public data until interrupted. `on_ready` is given the address.

    A query may take `timeout` seconds and `max_memory` MB, and give `max_result` MB. It runs in
    another process, so a script that calls this needs `if __name__ == "__main__"`.

    `edit` adds the workbench, and `on_link` is given a name and a new link for the current user and each of `editors`.
    `withdraw` first makes all links of some names void. Without `edit`, that is all that the call does.
    """
    editors, withdraw = checked_names(editors), checked_names(withdraw)
    if editors and not edit:
        raise Marc2RdfError("--editor goes with --edit")
    if edit:
        _refuse_open_line(host, public_url)
    links = EditorLinks(Folder(store))
    if withdraw:
        links.withdraw(withdraw)
        if not edit:
            return

    def announce(address: str) -> None:
        if on_ready:
            on_ready(address)
        if edit and on_link:
            root = (public_url or address).rstrip("/")
            for name in dict.fromkeys([current_user(), *editors]):
                on_link(name, f"{root}/staff/enter?key={links.make(name)}")

    limits = Limits(timeout, max_memory, max_result)
    with ExitStack() as stack:
        site = stack.enter_context(public_site(store, title, limits))
        application, most_bytes = public_application(site, public_url), limits.request_kb * 1000
        if edit:
            from marc2rdf.workbench import app  # A public server does not even load it.

            application = stack.enter_context(app.beside(application, site, public_url))
            most_bytes = app.MOST_BYTES
        run_server(application, site.store, host, port, most_bytes=most_bytes, on_ready=announce)


def _refuse_open_line(host: str, public_url: str | None) -> None:
    """Secrets and private notes must not cross a network unencrypted."""
    public = urlsplit(public_url or "")
    if public.scheme == "https":
        return
    if not is_loopback(host) or (public_url and not is_loopback(public.hostname or "")):
        raise Marc2RdfError(
            "--edit for other machines needs HTTPS, or the links and the private notes could be read on the way; "
            "put the server behind a proxy, and give its address as --public-url https://…"
        )
