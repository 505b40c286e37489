"""HTTP with patience and care: timeouts, retries, Retry-After, and no redirect that would lose a write."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

import requests

import marc2rdf
from marc2rdf.errors import Marc2RdfError

MAX_REPLY_BYTES = 200_000_000
_LONGEST_WAIT = 3600
_PASSING = (408, 429, 500, 502, 503, 504)
_UNANSWERED = (0, 502, 504)
"""No reply, or only that of a proxy which got none."""
_REDIRECTS_THAT_KEEP_THE_REQUEST = (307, 308)
_MOST_REDIRECTS = 5


class HttpError(Marc2RdfError):
    """A request has failed for good. `status` is 0 if no reply came."""

    def __init__(self, message: str, status: int = 0, content: bytes = b"", *, may_be_running: bool = False) -> None:
        super().__init__(message)
        self.status = status
        self.content = content
        self.may_be_running = may_be_running
        """Whether the server may still be at work on one of the tries."""

    @property
    def is_refusal(self) -> bool:
        """Whether the server has turned the request down, as opposed to failing at it."""
        return 300 <= self.status < 500 and self.status not in _PASSING


class Reply(NamedTuple):
    """A server's whole answer to a request that it has not turned down."""

    status: int
    content: bytes
    media_type: str

    @property
    def is_web_page(self) -> bool:
        """Whether this is a page for people, such as a login form."""
        start = self.content[:500].lstrip().lower()
        return bool(start) and ("html" in self.media_type or start.startswith((b"<!doctype html", b"<html")))


def shown(url: str) -> str:
    """Return an address without any user name and password, fit for a message."""
    return re.sub(r"//[^/@]*@", "//", url)


def place(url: str) -> str:
    """Return an address for a message without its query either, which may hold a key."""
    return shown(url).partition("?")[0]


class Client:
    """A session that tries a request again if the failure may pass."""

    def __init__(self, *, timeout: float, retries: int) -> None:
        self.session = requests.Session()
        self.session.headers["User-Agent"] = f"marc2rdf/{marc2rdf.__version__}"
        self._timeout, self.retries = timeout, retries
        self.on_challenge: Callable[[requests.Response], bool] = lambda reply: False
        """Called on a 401. True if it has set credentials that are worth a try."""

    def send(
        self,
        method: str,
        url: str,
        *,
        body: Callable[[], Any] | None = None,
        is_whole: Callable[[bytes], bool] = lambda content: True,
        lasting: bytes = b"",
        **options: Any,
    ) -> Reply:
        """Return the reply. The request must be one that can safely be repeated.

        `body` is called anew for each try. A reply that fails `is_whole` is taken as cut off.
        A failure whose reply has the text `lasting` is not tried again.
        """
        attempt = redirects = 0
        may_be_running = False
        # Left to itself, requests would follow a redirected write with a GET, and call that a success.
        options["allow_redirects"] = method == "GET"
        while True:
            status, wait = 0, None
            try:
                data = body() if body else None
                with self.session.request(
                    method, url, data=data, timeout=self._timeout, stream=True, **options
                ) as reply:
                    status = reply.status_code
                    if status == 401 and self.on_challenge(reply):
                        continue
                    content = _content(reply, self._timeout)
                if 300 <= status < 400:
                    redirects += 1
                    url = _redirected(url, reply, redirects)
                    continue
                if reply.ok and is_whole(content):
                    return Reply(status, content, reply.headers.get("Content-Type", "").lower())
                cause = _cause_in_reply(reply, content)
                is_lasting = status not in _PASSING or (lasting and lasting in content)
                if not reply.ok and is_lasting:
                    raise HttpError(f"{place(url)}: {cause}", status, content, may_be_running=may_be_running)
                wait = _retry_after(reply.headers.get("Retry-After", ""))
            except (
                requests.exceptions.InvalidURL,
                requests.exceptions.MissingSchema,
                requests.exceptions.InvalidSchema,
            ):
                raise HttpError(f"{place(url)} is not an http or https address") from None
            except requests.RequestException as error:
                cause = _cause_of_error(error)
            attempt += 1
            may_be_running |= status in _UNANSWERED
            if attempt > self.retries or (wait or 0) > _LONGEST_WAIT:
                tries = "1 try" if attempt == 1 else f"{attempt} tries"
                raise HttpError(f"{place(url)}: {cause}; gave up after {tries}", status, may_be_running=may_be_running)
            time.sleep(2 ** (attempt - 2) if wait is None else wait)


def _redirected(url: str, reply: requests.Response, count: int) -> str:
    """Return where to repeat a request. Refuse if it would become a GET, or take data and login elsewhere."""
    location = reply.headers.get("Location", "")
    with suppress(ValueError):
        location = urljoin(url, location) if location else ""
        keeps_request = reply.status_code in _REDIRECTS_THAT_KEEP_THE_REQUEST
        if location and keeps_request and count <= _MOST_REDIRECTS and _is_same_server(url, location):
            return location
    raise HttpError(
        f"{place(url)}: the server did not take the request, but redirects it ({reply.status_code}) to "
        f"{place(location) or 'no address'}; if that is a login page, it wants a login, and else use that address",
        reply.status_code,
    )


def _is_same_server(url: str, other: str) -> bool:
    old, new = urlsplit(url), urlsplit(other)
    is_upgrade = (old.scheme, old.port, new.scheme, new.port) == ("http", None, "https", None)
    return old.hostname == new.hostname and (is_upgrade or (old.scheme, old.port) == (new.scheme, new.port))


def _cause_in_reply(reply: requests.Response, content: bytes) -> str:
    if reply.ok:
        return "the reply is cut off"
    without_tags = re.sub(r"<[^>]*>", " ", content[:2000].decode("utf-8", "replace"))
    said = " ".join(without_tags.split())[:200]
    return f"the server answered {reply.status_code} {reply.reason}: {said}".rstrip(": ")


def _cause_of_error(error: requests.RequestException) -> str:
    # In the middle of a reply, requests reports a timeout as a ConnectionError.
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return "the server did not answer in time"
    return f"the connection failed ({type(error).__name__})"


def _content(reply: requests.Response, timeout: float) -> bytes:
    """Read a reply within limits. The timeout alone would let a server trickle for ever."""
    deadline = time.monotonic() + 10 * timeout
    content = bytearray()
    for chunk in reply.iter_content(1 << 16):
        content += chunk
        if len(content) > MAX_REPLY_BYTES:
            raise HttpError(f"{place(reply.url)}: the reply is larger than the limit of {MAX_REPLY_BYTES:,} bytes")
        if time.monotonic() > deadline:
            raise requests.Timeout
    return bytes(content)


def _retry_after(header: str) -> float | None:
    """Return the seconds to wait. The header gives a number of seconds, or a date."""
    if re.fullmatch(r"\s*[0-9]{1,9}\s*", header):
        return int(header)
    try:
        then = parsedate_to_datetime(header)
    except ValueError:
        return None
    return max(0.0, (then.replace(tzinfo=then.tzinfo or UTC) - datetime.now(UTC)).total_seconds())
