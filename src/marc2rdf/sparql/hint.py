"""Remarks on a query, and the reasons for refusing one. Each sentence has its Czech in messages/cs/hints.po."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import NamedTuple

from marc2rdf.errors import Marc2RdfError
from marc2rdf.translation import check_language, phrase


class Says(StrEnum):
    """The sentences, with gaps in braces."""

    MORE_WITH_INFERENCE = "{term} would find more with inference, for example from {others}."
    ANSWER_WITH_INFERENCE = "With inference the query has an answer."
    NOTHING_MATCHES = "Nothing in the store matches {pattern}"
    NOTHING_MATCHES_TOGETHER = "Each part has matches, but nothing matches them together: {pattern}"
    NOTHING_IN_GRAPH = "Nothing in {graph} matches {pattern}"
    REMOVES_ALL = "Every row is removed by {pattern}"
    NEEDS_LANGUAGE = "The text has a language tag in the store. Write {better}."
    HAS_NO_LANGUAGE = "The text has no language tag in the store. Write {better}."
    IS_NUMBER = "The value is a number in the store. Write {better}, without quotes."
    IS_TEXT = "The value is a text in the store. Write {better}, with quotes."
    IS_DATE = "The value is a date in the store. Write {better}."
    IS_DATE_WITH_TIME = "The value is a date with a time in the store. Write {better}."
    IS_WHOLE_DATE = "The value is a whole date in the store. To compare its year with a number, write {better}."
    HAS_A_TIME = "A date cannot be compared with a date that has a time. Write {better}."
    TEXT_WITH_NUMBER = "A text cannot be compared with a number. Write {better}."
    IS_SPELT_OTHERWISE = "A text must be exact, with its case and diacritics. The store has {better}."
    TRY_WORDS = "To find a heading whatever its case and diacritics, write {better}."
    IS_ADDRESS_AS_TEXT = "Within GRAPH, {variable} is a text. Call it ?text there, and write {better} right after it."
    IS_ENTITY = "The value is an entity in the store, not a text. Write {better}."
    IS_TERM = "The value is a term in the store, not a text. Write {better}, without quotes."
    WRONG_SUBJECT = "{property} is said of the class {wanted}, but {node} is of the class {actual}."
    WRONG_OBJECT = "{property} leads to the class {wanted}, but {node} is of the class {actual}."
    TRY_INSTEAD = "This has an answer: {better}"
    TRY_BROADER = "The records may give only a broader relationship. With inference this has an answer: {better}"
    NEVER_STATED = "No statement in this store has {term}."
    NEVER_STATED_BUT = "No statement in this store has {term}. Did you mean {better}?"
    UNKNOWN_ENTITY = "The store has no entity {term}."
    NEVER_BOUND = "No pattern gives {variable} a value. Is it misspelt?"
    NEVER_BOUND_BUT = "No pattern gives {variable} a value. Did you mean {better}?"
    LABEL_NOT_BOUND = "No pattern gives {variable} a value. Add the pattern {better}."
    NAMED_TOO_LATE = "{variable} gets its value only after SELECT. Repeat its expression, for a count as in {better}."
    UNSEEN_IN_BRACES = "Within its braces, no pattern gives {variable} a value. Move the filter out of them."
    BOUND_TOO_LATE = "BIND sees only what stands before it. Move it after the pattern that gives {variable} a value."
    COUNT_IN_PATTERN = "Rows are counted only after the closing brace. Move the test there, as in {better}."
    NOT_JOINED = (
        "No variable joins {pattern} with {others}, so each row of one is paired with each row of the other. "
        "Give the same thing the same name in both."
    )
    NOT_JOINED_BUT = "{variable} joins nothing, so its rows are paired with all the others. Did you mean {better}?"
    NOT_A_DATE = "{term} takes a date, and {variable} is none. Write {better}."
    NOT_A_TEXT = "{term} takes a text, and {variable} is none. Write {better}."
    BOTH_FOR_EITHER = "This asks for both at once. To ask for either, write {better}"
    ENTITY_AND_TEXT = (
        "{variable} stands for an entity in one pattern and for a text in another, so give each its own name. "
        "For the entity's heading, write {better}."
    )
    TESTS_NO_ROW = (
        "The patterns after EXISTS share no variable with the others, so they test no row. Use one of {others}."
    )
    IS_ATTACHED = "{term} is in an attached graph. Write {better}"
    OUT_OF_SCOPE = (
        "{variable} is selected, but its value does not come out of the subquery, EXISTS or MINUS that has it."
    )

    # Why a shipped query has no answer.
    NOTHING_OF_THE_KIND = "The store has nothing of the kind that this query looks for."
    NOTHING_FOR_PARAMETERS = "The records in the store say nothing that answers this question for {values}."
    ANSWER_WITHOUT_PARAMETER = "There is an answer if you leave out {name}."

    # Why a text is refused, other than for a mistake in its syntax.
    UNKNOWN_TERM = "{term} is not a term of {vocabulary}."
    UNKNOWN_TERM_BUT = "{term} is not a term of {vocabulary}. Did you mean {better}?"
    IS_UPDATE = "This is an update, not a query. The update command takes it."
    IS_QUERY = "This is a query, which the query command takes. An update may only INSERT and DELETE triples."
    ONLY_INSERT_AND_DELETE = "An update may only INSERT and DELETE triples, and {found} is not that."
    WORDS_MISPLACED = '{term} can stand only in a plain pattern after WHERE, as in ?x {term} "words"'
    WORDS_MISSING = "{term} takes words in quotes, or a parameter that has them"
    NOTES_NOT_INDEXED = "This store was made before notes could be searched. The rebuild command adds them."
    UNKNOWN_FUNCTION = "There is no function {term}."
    TOO_DEEP = "Braces and brackets may be nested at most {limit} deep."
    TOO_MANY_PARTS = "A query may have at most {limit} groups, filters and operators. Put a long list in VALUES."

    # Why a query with `marc:`, an attached graph or SERVICE is refused.
    STAFF_ONLY = (
        "{term} is for staff only. It works on the command line and in Python, but not in a public query or a view."
    )
    NOT_STANDARD = "Only this store can answer {term}, so the query cannot be written for another endpoint."
    NOT_EDITABLE = "{term} can only be asked for, in the WHERE of an update. To change a field, use the edit command."
    NO_MARC_NAME = (
        "{term} is no name of a field. Write marc:900a for a subfield, marc:667 or marc:008 for a whole field, "
        "marc:LDR, marc:status or marc:wikidata."
    )
    MARC_MISPLACED = "{term} can stand only as the property of a plain pattern, outside GRAPH: ?e {term} ?value."
    COLUMN_MISPLACED = "{term} is a column of an attached table. Put its pattern in the braces after GRAPH graph:NAME."
    NO_COLUMN = "The table has no column {term}. It has {others}."
    NO_GRAPHS = "There is no {term}, since nothing is attached to this store. The attach command does that."
    NO_EXTRACT = (
        "No extract of Wikidata is attached to this store. The query wikidata-extract makes one, and attach keeps it."
    )
    FOR_ANOTHER_ENDPOINT = "{term} is a query for another endpoint, not for a store. Add --show to print it."
    OTHER_GRAPHS = "There is no {term}. The store has {others}."
    FROM_SEVERAL = "FROM can name an attached graph only alone. To join it with others, write GRAPH graph:NAME."
    GRAPH_IN_GRAPH = "Close the braces of the attached graph before this GRAPH or SERVICE begins."
    UNSEEN_IN_GRAPH = "Within GRAPH, no pattern gives {variable} a value. Move this after the closing brace."
    SERVICE_NEEDS_ADDRESS = "After SERVICE, write the address of the endpoint in angle brackets."


class Hint(NamedTuple):
    """A sentence with what fills its gaps, and the line of the query that it is about, or else 0."""

    says: Says
    values: dict[str, str]
    line: int = 0

    @property
    def is_about_inference(self) -> bool:
        """Whether the remedy is to ask again with inference."""
        return self.says in (Says.MORE_WITH_INFERENCE, Says.ANSWER_WITH_INFERENCE)

    def in_language(self, language: str) -> str:
        """Return the sentence after its line's number, as the command line says it."""
        remedy = " " + phrase("Add --infer.", language) if self.is_about_inference else ""
        return _place(self.line, language) + phrase(self.says.value, language).format_map(self.values) + remedy

    def __str__(self) -> str:
        return self.in_language("en")


class Mistake(NamedTuple):
    """What is wrong with a query's syntax and how to mend it, as an English phrase with what fills its gaps."""

    advice: str
    values: dict[str, str]
    line: int

    def in_language(self, language: str) -> str:
        """Return the advice after its line's number."""
        start = _place(self.line, language) + phrase("not valid SPARQL.", language)
        return f"{start} {phrase(self.advice, language).format_map(self.values)}"


def _place(line: int, language: str) -> str:
    return phrase("line {number}", language).format(number=line) + ": " if line else ""


class QueryError(Marc2RdfError):
    """A query or an update is refused, for a reason that can be said in either language."""

    def __init__(self, reason: Hint | Mistake, language: str = "en") -> None:
        super().__init__(reason, language)
        self.reason = reason
        self._language = language

    def __str__(self) -> str:
        return self.reason.in_language(self._language)


@contextmanager
def refusing_in(language: str) -> Iterator[None]:
    """Have a QueryError that is raised in this block said in a language."""
    check_language(language)
    try:
        yield
    except QueryError as error:
        raise QueryError(error.reason, language) from None
