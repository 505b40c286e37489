"""Errors that are the user's to mend. Any other exception is a bug."""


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


class OverwriteError(Marc2RdfError):
    """An output would replace an input, another output or a store's own file."""


def as_record_error(error: Exception) -> RecordError:
    """Return why one record failed. Even a fault of our own costs that record only, not a run of a million."""
    if isinstance(error, MemoryError):
        raise error
    if isinstance(error, RecordError):
        return error
    return RecordError("bug", f"this is a bug in marc2rdf ({type(error).__name__}: {error})")
