"""HTTP with patience: timeouts, retries, and respect for Retry-After."""

import re
import time
from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import requests

import marc2rdf
from marc2rdf.errors import Marc2RdfError

MAX_REPLY_BYTES = 200_000_000
_LONGEST_WAIT = 3600
_PASSING = (408, 429, 500, 502, 503, 504)


class HttpError(Marc2RdfError):
    """A request has failed for good. `status` is 0 if no reply came."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


def shown(url: str) -> str:
    """Return an address without any user name and password, fit for a message."""
    return re.sub(r"//[^/@]*@", "//", url)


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
        **options: Any,
    ) -> bytes:
        """Return the reply's content. The request must be one that can safely be repeated.

        `body` is called anew for each try. A reply that fails `is_whole` is taken as cut off.
        """
        attempt = 0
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
                if reply.ok and is_whole(content):
                    return content
                cause = _cause_in_reply(reply, content)
                if not reply.ok and status not in _PASSING:
                    raise HttpError(f"{shown(url)}: {cause}", status)
                wait = _retry_after(reply.headers.get("Retry-After", ""))
            except (
                requests.exceptions.InvalidURL,
                requests.exceptions.MissingSchema,
                requests.exceptions.InvalidSchema,
            ):
                raise HttpError(f"{shown(url)} is not an http or https address") from None
            except requests.RequestException as error:
                cause = _cause_of_error(error)
            attempt += 1
            if attempt > self.retries or (wait or 0) > _LONGEST_WAIT:
                raise HttpError(
                    f"{shown(url)}: {cause}; gave up after {attempt} {'try' if attempt == 1 else 'tries'}", status
                )
            time.sleep(2 ** (attempt - 2) if wait is None else wait)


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
            raise HttpError(f"{shown(reply.url)}: the reply is larger than the limit of {MAX_REPLY_BYTES:,} bytes")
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
