"""Choosing the system number under which each record is written for Aleph, and saying where it is in doubt."""

from collections import Counter
from collections.abc import Iterator

from marc2rdf.marc.record import Record
from marc2rdf.marc.system_numbers import FIRST_MADE_UP, is_real, slip_of, told_by

_EXAMPLES = 3


class Numbering:
    """The system numbers of one file. Ask for `number_of` a record, and call `count` once it is written."""

    def __init__(self) -> None:
        self._next_made_up = FIRST_MADE_UP
        self._real: set[int] = set()
        self._repeated: list[int] = []
        self._told_by: Counter[str] = Counter()
        self._new = 0
        self._new_examples: list[str] = []

    def number_of(self, record: Record) -> int:
        """Return the number that a record came with, or else the one that it tells, or else a made-up one."""
        known = slip_of(record) or told_by(record)
        return known.number if known else self._next_made_up

    def count(self, record: Record, number: int) -> None:
        """Remember that a record has been written under this number."""
        if not is_real(number):
            self._next_made_up = max(self._next_made_up, number + 1)
            self._new += 1
            name = record.control("001").strip()
            if name and len(self._new_examples) < _EXAMPLES:
                self._new_examples.append(name)
            return
        if number in self._real:
            self._repeated.append(number)
        self._real.add(number)
        if not slip_of(record) and (told := told_by(record)) and told.tag != "SYS":
            self._told_by[told.tag] += 1

    def warnings(self) -> Iterator[tuple[str, str]]:
        """Yield the kind and the message of all that the user must know before loading the file into Aleph."""
        if self._new and not self._real:
            message = (
                "no record has an Aleph system number, so the file is only for loading as new records; "
                "do not use it to update existing ones"
            )
            yield "no system number", message
        elif self._new:
            examples = f" (such as {', '.join(self._new_examples)})" if self._new_examples else ""
            message = (
                f"{self._new:,} of the records{examples} came without an Aleph system number. Their lines begin "
                "with 9 or with nine zeros, and are only for loading as new records: move them to a file of their own"
            )
            yield "no system number", message
        for tag, count in sorted(self._told_by.items()):
            message = (
                f"the system number was taken from {tag} in {count:,} of the records; "
                "update by these numbers only the Aleph base that the records came from"
            )
            yield "system number from a field", message
        if self._repeated:
            examples = ", ".join(f"{number:09}" for number in self._repeated[:_EXAMPLES])
            message = (
                f"several records have the same system number (such as {examples}), so in Aleph one would replace "
                "another; if they belong to different bases, write a file for each"
            )
            yield "repeated system number", message
