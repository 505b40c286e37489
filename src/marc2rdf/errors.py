"""What goes wrong and is the user's to mend: errors that end a run, and problems that cost a record."""

from dataclasses import dataclass

SIDE_EFFECT = "edit has side effects"
NOT_HELD = "edit not held"
THERE_ALREADY, UNCLEAR, NAME_NOTE = OF_ROWS = "there already", "unclear", "see whether this is right"
"""The kinds of problem that are also in an update's account of its rows."""
DISCARDED = "edit discarded"
"""Problems of this kind are all kept and shown, however many they are."""


class Marc2RdfError(Exception):
    """Nothing was done. The message says why, in words for the user."""


class UnreadableError(Marc2RdfError):
    """A file, or the rest of one, cannot be read as MARC."""


class RecordError(Marc2RdfError):
    """One record cannot be read or written. The others can."""

    def __init__(self, kind: str, message: str, field: str = "") -> None:
        super().__init__(message)
        self.kind = kind
        self.field = field


class RefusedError(Marc2RdfError):
    """A write that is refused, with each cause apart."""

    def __init__(self, message: str, causes: list[str]) -> None:
        super().__init__(message)
        self.causes = causes


class ContradictionError(RefusedError):
    """Two things were asked for, of which either could be done without the other."""


class OverwriteError(Marc2RdfError):
    """An output would replace an input, another output or a store's own file."""


def as_record_error(error: Exception) -> RecordError:
    """Return why one record failed. Even a fault of our own costs that record only, not a run of a million."""
    if isinstance(error, MemoryError):
        raise error
    if isinstance(error, RecordError):
        return error
    return RecordError("bug", f"this is a bug in marc2rdf ({type(error).__name__}: {error})")


@dataclass(frozen=True)
class Problem:
    """A warning, or with `is_error` the reason why a record, a file or an edit was left out."""

    kind: str
    message: str
    file: str = ""
    record: str = ""
    field: str = ""
    is_error: bool = False

    def __str__(self) -> str:
        place = [self.file, self.record and f"record {self.record}", self.field and f"field {self.field}"]
        text = ": ".join(filter(None, [", ".join(filter(None, place)), self.message]))
        return printable(text)


def printable(text: str) -> str:
    """Escape control characters, since a record's text must not steer the terminal or break the line."""
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)
