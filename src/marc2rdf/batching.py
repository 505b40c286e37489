"""Taking a long stream of items a few at a time. Python has `itertools.batched` only from 3.12 on."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")


def batched(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    """Yield the items in lists of one size, but for the last."""
    remaining = iter(items)
    while some := list(islice(remaining, size)):
        yield some
