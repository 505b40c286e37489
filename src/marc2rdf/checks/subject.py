"""A record under examination: what it is, and the places in it that a rule can name."""

import re
from collections.abc import Callable
from functools import cached_property

from marc2rdf.checks.qualifier_text import as_meant
from marc2rdf.checks.terms import form_words, words
from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import title_parts, title_text
from marc2rdf.mapping.headings.heading import HEADING_TAGS
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.marc.record import Field, control_field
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
        return self.qualifiers_in(self.main)

    def qualifiers_in(self, field: Field) -> list[str]:
        """Return the parts of the qualifier in an X30. One that has strayed to a part's title counts too."""
        found = [as_meant(text, self.conventions).parts for text in field.values("anp")]
        with_form = [parts for parts in found if parts and form_words().fullmatch(parts[0])]
        return list(next(iter(with_form + found), ()))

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
            words("shelf_word").match(self.main.first("k"))
            or any(map(self.conventions.manuscript_form.search, self.values("380", "a")))
        )
        return bool(is_shelved) or self.is_text_of_manuscript

    def _kind_of_work(self) -> str:
        """The scope "production", "audiovisual" or "manuscript", or else "". The qualifier counts before 380."""
        if self.kind in model.TITLES and self.main and self.main.tag == "130":
            for texts, pattern in (
                (self.qualifiers, "audiovisual_form"),
                (self.values("380", "a"), "audiovisual_term"),
            ):
                staged = [text for text in texts if words("production_form").search(text)]
                if staged and not any(map(words("broadcast").match, staged)):
                    return "production"
                if staged or any(map(words(pattern).fullmatch, texts)):
                    return "audiovisual"
        return "manuscript" if self._is_manuscript() else ""

    @cached_property
    def scopes(self) -> frozenset[str]:
        """Those of `SCOPES` that the record belongs to. A rule applies if the record is in all that it names."""
        record = self.record
        found = {"any", self.mapped.section}
        if record.is_authority:
            if kind := self._kind_of_work():
                found.add(kind)
            if self.kind == "item" or (self.kind in model.TITLES and self.main and self.main.tag == "130"):
                found.add("title")
            found |= {scope for scope in _EITHER if not found.isdisjoint(scope.split("/"))}
        elif record.leader[7] in "ab":  # A part of a monograph or of a serial.
            found.add("article")
        if "rda" in self.values("040", "e"):
            found.add("rda")
        if record.leader[17] in " 14":  # The encoding level is full or core.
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
