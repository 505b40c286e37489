"""What a piece of work has read of a catalogue, so that its result can be kept until a write touches that.

A read is known by a key: an entity's IRI, another id, a heading's key, or one that a function below makes.
`journal.py` has the same keys for what was written.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache
from typing import Generic, TypeVar

from marc2rdf.mapping.iris import owner
from marc2rdf.rdf.terms import is_iri

Question = TypeVar("Question", bound=Hashable)
Answer = TypeVar("Answer")

ANYTHING = "*"
"""The key of a read that has no other. A result with it is never used again."""


def mention_key(mention: int) -> str:
    """Return the key for the records that have a key from `mapping/mentions.py`."""
    return f"mention {mention}"


def statement_key(subject: str, term: str) -> str:
    """Return the key for a node's statements with one property, or with one IRI as their value."""
    return f"{subject} {term}"


def incoming_key(target: str, prop: str = "") -> str:
    """Return the key for the links to a node, by one property or by any."""
    return f"to {target} {prop}"


def name_key(words: str) -> str:
    """Return the key for the entities that have a name, as `searchable` spells it."""
    return f"named {words}"


def widened(key: str) -> str:
    """Return for the key of some of a node's statements that of its whole entity. Any other key stays as it is."""
    node, _, _ = key.partition(" ")
    return owner(node) if node and is_iri(node) else key


class Reads:
    """The catalogue's tables tell this what they are asked. It listens only within `recording`."""

    def __init__(self) -> None:
        self.keys: set[str] | None = None

    def note(self, key: str) -> None:
        """Note one read."""
        if self.keys is not None:
            self.keys.add(key)

    @contextmanager
    def recording(self) -> Iterator[set[str]]:
        """Collect the keys that are read in a block. A recording around it hears nothing of them."""
        outer, keys = self.keys, set[str]()
        self.keys = keys
        try:
            yield keys
        finally:
            self.keys = outer

    def unheard(self) -> AbstractContextManager[object]:
        """Note nothing in a block, for a reader who notes a narrower key itself."""
        return self.recording()


class Remembered(Generic[Question, Answer]):
    """A function whose last answers are remembered. An answer from memory counts as reading what the first one did."""

    def __init__(self, function: Callable[[Question], Answer], reads: Reads, size: int) -> None:
        self._function, self._reads = function, reads
        self._answer_and_keys = lru_cache(size)(self._ask)
        self.forget = self._answer_and_keys.cache_clear

    def _ask(self, question: Question) -> tuple[Answer, tuple[str, ...]]:
        with self._reads.recording() as keys:
            return self._function(question), tuple(keys)

    def __call__(self, question: Question) -> Answer:
        """Return the function's answer."""
        answer, keys = self._answer_and_keys(question)
        if self._reads.keys is not None:
            self._reads.keys.update(keys)
        return answer
