"""A remark on a query, and all that one can say. The pages have each sentence in Czech too."""

from enum import StrEnum
from typing import NamedTuple


class Says(StrEnum):
    """The sentences, with gaps in braces."""

    MORE_WITH_INFERENCE = "{term} would find more with inference, for example from {others}."
    ANSWER_WITH_INFERENCE = "With inference the query has an answer."
    NOTHING_MATCHES = "Nothing in the store matches {pattern}"
    NOTHING_MATCHES_TOGETHER = "No row is left after {pattern}"
    REMOVES_ALL = "Every row is removed by {pattern}"
    NEEDS_LANGUAGE = "The text has a language tag in the store. Write {better}."
    HAS_NO_LANGUAGE = "The text has no language tag in the store. Write {better}."
    IS_NUMBER = "The value is a number in the store. Write {better}, without quotes."
    IS_TEXT = "The value is a text in the store. Write {better}, with quotes."
    IS_DATE = "The value is a date in the store. Write {better}."
    IS_SPELT_OTHERWISE = "A text must be exact, with its case and diacritics. The store has {better}."
    TRY_WORDS = "To find a heading whatever its case and diacritics, write {better}."
    IS_ENTITY = "The value is an entity in the store, not a text. Write {better}."
    IS_TERM = "The value is a term in the store, not a text. Write {better}, without quotes."
    WRONG_SUBJECT = "{property} is said of the class {wanted}, but {node} is of the class {actual}."
    WRONG_OBJECT = "{property} leads to the class {wanted}, but {node} is of the class {actual}."
    TRY_INSTEAD = "This has an answer: {better}"
    TRY_BROADER = "The records may give only a broader relationship. With inference this has an answer: {better}"
    NEVER_STATED = "No statement in this store has {term}."
    UNKNOWN_ENTITY = "The store has no entity {term}."
    NEVER_BOUND = "No pattern gives {variable} a value. Is it misspelt?"


class Hint(NamedTuple):
    """A sentence with what fills its gaps, and the line of the query that it is about, or else 0."""

    says: Says
    values: dict[str, str]
    line: int = 0

    @property
    def is_about_inference(self) -> bool:
        """Whether the remedy is to ask again with inference."""
        return self.says in (Says.MORE_WITH_INFERENCE, Says.ANSWER_WITH_INFERENCE)

    def __str__(self) -> str:
        place = f"line {self.line}: " if self.line else ""
        remedy = " Add --infer." if self.is_about_inference else ""
        return place + self.says.format_map(self.values) + remedy
