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
    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


def shown(url: str) -> str:
    """Without any password."""
    return re.sub(r"//[^/@]*@", "//", url)


class Client:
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
        """The reply's content. The request must be one that can safely be repeated."""
        attempt = 0
        while True:
            status, wait = 0, None
            try:
                with self.session.request(
                    method, url, data=body and body(), timeout=self._timeout, stream=True, **options
                ) as reply:
                    status = reply.status_code
                    if status == 401 and self.on_challenge(reply):
                        continue
                    content = _content(reply, self._timeout)
                if reply.ok and is_whole(content):
                    return content
                said = " ".join(re.sub(r"<[^>]*>", " ", content[:2000].decode("utf-8", "replace")).split())[:200]
                cause = (
                    "the reply is cut off"
                    if reply.ok
                    else f"the server answered {status} {reply.reason}: {said}".rstrip(": ")
                )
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
                timed_out = isinstance(error, requests.Timeout) or "timed out" in str(error)
                cause = (
                    "the server did not answer in time"
                    if timed_out
                    else f"the connection failed ({type(error).__name__})"
                )
            attempt += 1
            if attempt > self.retries or (wait or 0) > _LONGEST_WAIT:
                raise HttpError(
                    f"{shown(url)}: {cause}; gave up after {attempt} {'try' if attempt == 1 else 'tries'}", status
                )
            time.sleep(2 ** (attempt - 2) if wait is None else wait)


def _content(reply: requests.Response, timeout: float) -> bytes:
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
    """It is a number of seconds, or a date."""
    if re.fullmatch(r"\s*[0-9]{1,9}\s*", header):
        return int(header)
    try:
        then = parsedate_to_datetime(header)
    except ValueError:
        return None
    return max(0.0, (then.replace(tzinfo=then.tzinfo or UTC) - datetime.now(UTC)).total_seconds())
