"""What all rules have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from marc2rdf.mapping.description import Description
from marc2rdf.mapping.headings.heading import Heading
from marc2rdf.mapping.view import View
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import folded
from marc2rdf.profiles.settings import Settings


class Piece(NamedTuple):
    """The subfields that give one statement, by position: its own, and those it shares with others."""

    own: list[int]
    shared: list[int]


UNSET = "\0"
"""In a control field that a rule writes: a position that is not that rule's."""


class Written(NamedTuple):
    """One statement of the graph as MARC."""

    prop: str
    value: str
    node: str
    """The relationship node or nomen that tells it from others with the same property and value."""
    field: Field
    redundant: bool = False
    """The bare statement, where there is also a fuller one."""
    covers: tuple[tuple[str, str], ...] = ()
    """Other statements that the field brings with it."""
    last_resort: bool = False
    """To be used only if no other rule writes the statement."""
    when_gone: str = ""
    """For a control field: what its positions hold once the statement is removed, if not blanks."""
    identifies: str = ""
    """The entity that the field names, where `value` does not say."""
    group: str = ""
    """Statements share a field only if they have the same group."""

    @property
    def target(self) -> str:
        """The value, or the entity that the field names."""
        return self.identifies or self.value

    @property
    def key(self) -> tuple[str, str, str]:
        """What tells this statement from every other."""
        return self.prop, self.value, self.node


def in_field_order(found: Iterable[Written]) -> Iterator[Written]:
    """Sort by field, so that the order of a graph's statements makes no difference to the record."""
    return iter(sorted(found, key=lambda written: written.field))


class Rule(ABC):
    """One table of a profile: how a field becomes statements, and how statements become that field."""

    writes_headings = False
    """Whether the field's letters spell a heading."""
    names_roles = False
    """Whether $4, $i and $e name the role that picks the property."""
    cites_entities = False
    """Whether the field's value is an entity that $0, $1 or $7 may identify."""
    subfield_order = ""
    """The order of the subfields, for adding one to a field that is there."""
    reads_only_its_field = False
    """Whether it is worth remembering what a field gave, and safe to."""
    text_codes = ""
    """The subfields that are read as one text, if the field is a note."""
    stated_properties: frozenset[str] = frozenset()
    """If `backward` writes these and no others, it need not run where a record lacks them or an edit spares them."""

    def __init__(self, settings: Settings) -> None:
        self.name = settings.required("name")
        self.tags = settings.texts("field") or [settings.required("field")]
        for tag in self.tags:
            if not re.fullmatch("[0-9A-Za-z]{3}", tag):
                settings.fail(f"'{tag}' is not a tag")
        self.main_tag = self.tags[0]
        """The tag of a new field, unless something calls for another."""
        self.when = settings.text_table("when")
        for key in self.when:
            if len(key) != 1 and key not in ("ind1", "ind2"):
                settings.fail(f"'when' takes ind1, ind2 or a subfield code, not '{key}'")
        by_kind = isinstance(settings.table.get("indicators"), dict)
        self._indicators = settings.text_table("indicators") if by_kind else {"other": settings.get("indicators", "__")}
        if any(len(indicators) != 2 for indicators in self._indicators.values()):
            settings.fail("'indicators' must be two characters, with _ for a blank")
        added = settings.get("add", "")
        self.added: list[Subfield] = [(part[0], part[1:]) for part in added.split("$")[1:] if part]
        self.when_deleted = settings.get("also_when_deleted", False)
        self.repeatable = settings.get("repeatable", True)
        self.reads = {code for code in self.when if len(code) == 1} | {code for code, _ in self.added}
        """The codes of the subfields that the rule maps, or that it writes by itself. Each type adds its own."""
        self._is_one_field = settings.get("one_field", False)
        self.rules_for: Callable[[Field], list[Rule]] = lambda field: []
        """Gives the rules of any field in this rule's section of the profile. The rulebook sets it."""
        self.example = settings.text_table("example")

    def applies(self, field: Field) -> bool:
        """Return whether the field meets every condition in the rule's `when`."""
        for key, wanted in self.when.items():
            if key.startswith("ind"):
                indicator = field.indicators[:1] if key == "ind1" else field.indicators[1:2]
                if indicator not in wanted.replace("_", " "):
                    return False
            elif folded(wanted) not in map(folded, field.values(key)):
                return False
        return True

    @abstractmethod
    def forward(self, field: Field, out: Description) -> None:
        """Add what the field says to the description."""

    @abstractmethod
    def backward(self, view: View) -> Iterator[Written]:
        """Yield a field for each of the entity's statements that this rule could have made."""

    def pieces(self, field: Field) -> list[Piece]:
        """Divide a field into the runs of subfields that give one statement each."""
        return [Piece(list(range(len(field.subfields))), [])]

    def join(self, fields: list[Field]) -> list[Field]:
        """Put single statements together as a cataloguer would."""
        return fields

    @property
    def adds_to_fields(self) -> bool:
        """Whether `to_join` ever finds that new values belong in a field that is there."""
        return not self.repeatable or self._is_one_field

    def to_join(self, new: Field, existing: Field) -> list[Subfield] | None:
        """Return the subfields that put a new field's values into one that is there, or None if they belong apart."""
        if not self.repeatable:
            return [subfield for subfield in new.subfields if subfield not in existing.subfields]
        own_codes = {code for code, _ in new.subfields}
        completes_it = own_codes.isdisjoint(code for code, _ in existing.subfields)
        return list(new.subfields) if self._is_one_field and completes_it and not existing.values("3") else None

    def mark_before(self, code: str) -> str:
        """Return the punctuation that leads on to a subfield, such as " :"."""
        return ""

    def align(self, before: View, after: View) -> None:  # noqa: B027 - most rules say a thing only once.
        """Where one thing is stated in two ways and one was edited, bring the other in line in `after`."""

    @abstractmethod
    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        """Yield each part of the field with the properties that it is mapped to, for the docs."""

    def field(self, view: View, subfields: Iterable[Subfield], tag: str = "") -> Field:
        """Return a new field. Among the subfields, "ind1" and "ind2" set an indicator."""
        conditions = [(code, value) for code, value in self.when.items() if len(code) == 1]
        listed = [*subfields, *conditions, *self.added]
        given = {code: value for code, value in listed if len(code) > 1}
        first, second = tuple(self.indicators(tag if tag in self._indicators else view.kind))
        indicators = given.get("ind1", first) + given.get("ind2", second)
        return Field(tag or self.main_tag, indicators, tuple((code, value) for code, value in listed if len(code) == 1))

    def indicators(self, kind: str) -> str:
        """Return the indicators that the profile gives for a kind of entity, or for a tag."""
        return (self._indicators.get(kind) or self._indicators.get("other", "__")).replace("_", " ")

    @staticmethod
    def nonfiling(heading: Heading) -> str:
        """Return a title's count of nonfiling characters, for whichever indicator has it in this rule's field."""
        count = heading.indicators[1]
        return count if count.isdigit() else "0"

    def tag_for(self, heading: Heading) -> str:
        """Return the tag for a heading in this rule's block, such as 510 for a body among the 5XX."""
        return self.main_tag[0] + heading.tag_ending
