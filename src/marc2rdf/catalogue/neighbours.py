"""Finding the records that sort next to each other under some key, without comparing all with all."""

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Generic, TypeVar

from marc2rdf.catalogue.database import create_tables, temporary_database

Item = TypeVar("Item")

_SCHEMA = """
CREATE TABLE item (n INTEGER PRIMARY KEY, item BLOB);
CREATE TABLE key (list TEXT, key TEXT, item INTEGER);
CREATE TABLE pair (one INTEGER, other INTEGER, PRIMARY KEY (one, other)) WITHOUT ROWID"""


class Neighbours(Generic[Item]):
    """Items, each in several sorted lists. They are kept on disk, since a national file has millions."""

    def __init__(self) -> None:
        self._database = temporary_database()
        create_tables(self._database, _SCHEMA)

    def add(self, item: Item, keys: Iterable[tuple[str, str]]) -> None:
        """Enter an item with the name of each list that it is in, and its key there."""
        number = self._database.execute("INSERT INTO item (item) VALUES (?)", (pickle.dumps(item),)).lastrowid
        self._database.executemany("INSERT INTO key VALUES (?, ?, ?)", [(name, key, number) for name, key in keys])

    def pairs(self, reach: int, are_near: Callable[[str, str, str], bool]) -> Iterator[tuple[Item, Item]]:
        """Yield once each pair that stands within `reach` places in a list, and whose keys there are near."""
        execute = self._database.execute
        recent: deque[tuple[str, str, int]] = deque(maxlen=reach)
        for name, key, number in execute("SELECT * FROM key ORDER BY list, key, item"):
            for other_name, other_key, other in recent:
                if other_name == name and other != number and are_near(name, key, other_key):
                    execute("INSERT OR IGNORE INTO pair VALUES (?, ?)", sorted((number, other)))
            recent.append((name, key, number))
        query = """SELECT first.item, second.item FROM pair
            JOIN item AS first ON first.n = one JOIN item AS second ON second.n = other"""
        for one, other in execute(query):
            yield pickle.loads(one), pickle.loads(other)

    def close(self) -> None:
        """Free the space that the items took."""
        self._database.close()
