"""A queue on disk, for what may not fit in memory."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from typing import Generic, Self, TypeVar

Item = TypeVar("Item")


class Spool(Generic[Item]):
    """Items in a temporary file. Add them all, then read them in order, as often as needed."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 - closed in __exit__.
        self._count = 0

    def add(self, item: Item) -> None:
        """Put an item at the end."""
        pickle.dump(item, self._file)
        self._count += 1

    def copying(self, items: Iterable[Item]) -> Iterator[Item]:
        """Pass items on and keep a copy, for a source that can be read only once."""
        for item in items:
            self.add(item)
            yield item

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Item]:
        self._file.seek(0)
        for _ in range(self._count):
            yield pickle.load(self._file)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()
