"""Who gets in: the editors' secret links, and the checks that every request to the workbench must pass."""

import hashlib
import ipaddress
import secrets
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import urlsplit

from flask import Request

from marc2rdf.errors import Marc2RdfError
from marc2rdf.marc.text import cleaned
from marc2rdf.store.folder import Folder, storage_errors

_LONGEST_NAME = 100


class EditorLinks:
    """The links that let editors in. Each is a file that is named by its secret's hash, and holds the editor's name.

    So no secret is kept, two commands need no lock, and a running server sees a withdrawal at once.
    """

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._files = folder.editor_links

    def _file_of(self, secret: str) -> Path:
        # A secret is 256 random bits, so a slow hash would add nothing.
        return self._files / hashlib.sha256(secret.encode("utf-8", "replace")).hexdigest()

    def make(self, name: str) -> str:
        """Return a new secret for an editor. The earlier ones go on working."""
        secret = secrets.token_urlsafe(32)
        with storage_errors(self._folder):
            self._files.mkdir(parents=True, exist_ok=True)
            self._file_of(secret).write_text(name, "utf-8", "replace")
        return secret

    def editor_of(self, secret: str) -> str:
        """Return whose secret this is, or "" if it is nobody's."""
        try:
            return self._file_of(secret).read_text("utf-8")
        except FileNotFoundError:
            return ""

    def withdraw(self, names: list[str]) -> None:
        """Make all links of some editors void. Raises Marc2RdfError, and withdraws none, if one of them has none."""
        self._folder.check()
        with storage_errors(self._folder):
            owners = {file: file.read_text("utf-8") for file in self._files.glob("*")}
            for name in names:
                if name not in owners.values():
                    known = ", ".join(sorted(set(owners.values()))) or "nobody"
                    raise Marc2RdfError(f"'{name}' has no link to the workbench; there are links for {known}")
            for file, name in owners.items():
                if name in names:
                    file.unlink()


def checked_names(given: str | Iterable[str]) -> list[str]:
    """Return editors' names as they are kept. Raises Marc2RdfError at one that the history could not show."""
    names = [cleaned(name).strip() for name in ([given] if isinstance(given, str) else given)]
    for name in names:
        if not (name and name.isprintable() and len(name) <= _LONGEST_NAME):
            raise Marc2RdfError(f"an editor's name is one line of 1 to {_LONGEST_NAME} characters")
    return names


def is_loopback(host: str) -> bool:
    """Whether a name or an address can only mean this machine."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def is_our_host(host: str, public_url: str | None) -> bool:
    """Whether a Host header names this server. Another site's name may have been pointed at its address."""
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return False
    return is_loopback(name) or name == urlsplit(public_url or "").hostname


def is_cross_site(request: Request) -> bool:
    """Whether the browser says that a page of another origin has caused a request. Another port is another origin."""
    if request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none"):
        return True
    own = f"{request.scheme}://{request.host}"
    return request.headers.get("Origin", own).lower() != own.lower()
