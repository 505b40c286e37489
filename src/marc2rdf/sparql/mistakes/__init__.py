"""Saying what is wrong with a query or an update that Oxigraph has refused, where it is, and how to mend it.

`spelling.py` looks for what is wrong whatever stands around it, such as curly quotes. Then the grammar is followed
strictly to the first token that cannot stand where it does: `clauses.py` for the whole, `patterns.py` within braces,
and `expressions.py` within brackets. Oxigraph alone decides what is valid, so a gap here never costs an answer.
"""

from contextlib import suppress

from marc2rdf.sparql.hint import QueryError
from marc2rdf.sparql.mistakes.clauses import ClauseChecker
from marc2rdf.sparql.mistakes.spelling import check_spelling


def first_mistake(text: str, *, is_update: bool) -> QueryError | None:
    """Return the error for the first mistake in a text, or None if none can be found."""
    try:
        with suppress(RecursionError):
            check_spelling(text)
            ClauseChecker(text).check(is_update=is_update)
    except QueryError as error:
        return error
    return None
