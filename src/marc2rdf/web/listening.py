"""The sockets that the server listens on."""

import socket
from contextlib import ExitStack
from typing import Any

from waitress.adjustments import Adjustments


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
