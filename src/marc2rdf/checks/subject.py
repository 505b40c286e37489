"""A record under examination: what it is, and the places in it that a rule can name."""

import re
from collections.abc import Callable
from functools import cached_property

from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import title_parts, title_text
from marc2rdf.mapping.headings.heading import HEADING_TAGS
from marc2rdf.mapping.headings.qualifiers import meant_parts
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.marc.record import LEADER_ENCODING_LEVEL, Field, control_field
from marc2rdf.marc.text import folded
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.settings import Settings

_EITHER = ("title/manuscript", "production/audiovisual", "production/audiovisual/manuscript")
SCOPES = (
    *("any", "authority", "bibliographic", "title", "production", "audiovisual", "manuscript"),
    *_EITHER,
    *("article", "rda", "full"),
)
_PLACE = re.compile(r"(?P<tag>\w{3})(?:\$(?P<codes>\w+)|/(?P<first>\d\d)(?:-(?P<last>\d\d))?)?")


def tags_in(*texts: str) -> frozenset[str]:
    """Return the tags that texts such as `100 6XX` list. X is any digit."""
    tags = {tag for text in texts for tag in text.split()}
    while open_tags := {tag for tag in tags if "X" in tag}:
        tags = (tags - open_tags) | {tag.replace("X", digit, 1) for tag in open_tags for digit in "0123456789"}
    return frozenset(tags)


class Subject:
    """A record under examination."""

    def __init__(self, mapped: Mapped) -> None:
        self.mapped = mapped
        self.record = mapped.record
        self.conventions: Conventions = mapped.profile.conventions
        self.heading = mapped.description.heading
        self.kind = mapped.description.kind
        self.by_tag: dict[str, list[Field]] = {}
        for field in self.record.fields:
            self.by_tag.setdefault(field.tag, []).append(field)
        self.tags = frozenset(self.by_tag)

    def fields(self, tags: frozenset[str]) -> list[Field]:
        """Return the data fields that have one of these tags, in the record's order."""
        present = tags & self.tags
        if not present:
            return []
        among = self.by_tag[min(present)] if len(present) == 1 else self.record.fields
        return [field for field in among if field.tag in present and field.data is None]

    def tagged(self, tag: str) -> list[Field]:
        """Return the fields with one tag. The leader is the control field LDR."""
        if tag == "LDR":
            return [control_field("LDR", self.record.leader)]
        return self.by_tag.get(tag, [])

    def values(self, tag: str, codes: str) -> list[str]:
        """Return these subfields of all fields with a tag, without outer spaces."""
        return [value.strip() for field in self.tagged(tag) for value in field.values(codes)]

    @cached_property
    def fixed(self) -> Field | None:
        """The 008, unless its length is wrong, so that its positions have shifted."""
        return next((field for field in self.tagged("008")[:1] if len(field.data or "") == 40), None)

    @cached_property
    def shapes(self) -> list[tuple[Field, str]]:
        """Each data field with its subfield codes as one text."""
        return [(one, "".join([code for code, _ in one.subfields])) for one in self.record.fields if one.data is None]

    @cached_property
    def main(self) -> Field | None:
        """The record's 1XX field, if it has one."""
        return next((field for field in self.record.fields if field.tag in HEADING_TAGS), None)

    @cached_property
    def label(self) -> str:
        """The heading or title by which a report names the record."""
        if self.heading:
            return self.heading.label
        title = self.record.field("245")
        return title_text(title_parts(title, self.conventions)) if title else ""

    @cached_property
    def qualifiers(self) -> list[str]:
        """The parts of the qualifier of a title's heading, such as its form and year."""
        if not self.main or self.main.tag != "130":
            return []
        return meant_parts(self.main.subfields, self.conventions)

    @cached_property
    def usage_notes(self) -> list[tuple[Field, str]]:
        """Each 680 with its text."""
        return [(field, " ".join(field.values("ia")).strip()) for field in self.tagged("680")]

    @cached_property
    def is_text_of_manuscript(self) -> bool:
        """Whether the record is for a manuscript's text: by its 680, or by a 530 that names its version in $s."""
        if any(self.conventions.text_note.match(note) for _, note in self.usage_notes):
            return True
        version = self.main.first("s") if self.main else ""
        return bool(version) and folded(version) in map(folded, self.values("530", "a"))

    def _is_manuscript(self) -> bool:
        if self.kind == "item":
            return True
        if not self.main or self.main.tag not in ("100", "110", "130"):
            return False
        # A shelfmark heading whose $k is missing or misspelt is not mapped as a manuscript, but is meant as one.
        is_shelved = self.main.tag == "110" and (
            self.conventions.words["shelf_word"].match(self.main.first("k"))
            or any(map(self.conventions.manuscript_form.search, self.values("380", "a")))
        )
        return bool(is_shelved) or self.is_text_of_manuscript

    @cached_property
    def scope_of_work(self) -> str:
        """Whose rules a title follows: those of a "production", of an "audiovisual" work or of a "manuscript"."""
        scope = self.conventions.scope_of_sort.get(self.mapped.description.sort)
        if scope and self.main and self.main.tag == "130":
            return scope
        return "manuscript" if self._is_manuscript() else ""

    @cached_property
    def scopes(self) -> frozenset[str]:
        """Those of `SCOPES` that the record belongs to. A rule applies if the record is in all that it names."""
        record = self.record
        found = {"any", self.mapped.section}
        if record.is_authority:
            if self.scope_of_work:
                found.add(self.scope_of_work)
            if self.kind == "item" or (self.kind in model.TITLES and self.main and self.main.tag == "130"):
                found.add("title")
            found |= {scope for scope in _EITHER if not found.isdisjoint(scope.split("/"))}
        elif self.mapped.description.sort == "article":
            found.add("article")
        if "rda" in self.values("040", "e"):
            found.add("rda")
        if record.leader[LEADER_ENCODING_LEVEL] in " 14":  # The encoding level is full or core.
            found.add("full")
        return frozenset(found)


class Place:
    """A place as a rule names it: a field (`773`), subfields (`380$a`) or positions (`008/15-17`, `LDR/18`)."""

    def __init__(self, name: str, settings: Settings) -> None:
        parts = _PLACE.fullmatch(name) or settings.fail(f"'{name}' is no place; write 773, 380$a or 008/15-17")
        self.tag, self._codes = parts["tag"], parts["codes"]
        self.span = slice(None)
        if parts["first"]:
            self.span = slice(int(parts["first"]), int(parts["last"] or parts["first"]) + 1)

    def found_in(self, subject: Subject) -> list[tuple[Field, str]]:
        """Return each text that a record has in this place, with its field."""
        if self.tag == "008" and not subject.fixed:
            return []
        fields = subject.tagged(self.tag)
        if self._codes:
            return [(field, text) for field in fields for text in field.values(self._codes)]
        return [(field, str(field) if field.data is None else field.data[self.span]) for field in fields]


def conditions(settings: Settings, key: str) -> list[Callable[[Subject], bool]]:
    """Read a table of places and patterns. A condition holds if a text in one of its places matches."""
    table = settings.inner(key)

    def condition(names: str) -> Callable[[Subject], bool]:
        places, pattern = [Place(name, table) for name in names.split()], table.pattern(names)
        return lambda subject: any(pattern.search(text) for place in places for _, text in place.found_in(subject))

    return list(map(condition, table.table))
