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
