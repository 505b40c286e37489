"""Checks of the leader and the control fields, whose values stand at fixed positions."""

import re
from collections.abc import Iterator

from marc2rdf.checks.check import Fault, Test
from marc2rdf.checks.mending import Change
from marc2rdf.checks.structure import by_section
from marc2rdf.checks.subject import Place, Subject
from marc2rdf.profiles.settings import Settings

_POSITION = re.compile(r"(?P<tag>\w{3})(?P<category>[a-z]?)/(?P<position>\d\d)")
_BLANKS = str.maketrans(" ^#-", "____")  # Library systems write a blank in several ways.


def fixed_length(settings: Settings) -> Test:
    """Check that control fields have the lengths listed for them."""
    lengths = settings.inner("lengths")
    wanted = {tag: lengths.get(tag, 0) for tag in lengths.table}

    def test(subject: Subject) -> Iterator[Fault]:
        for tag, length in wanted.items():
            for field in subject.tagged(tag):
                if len(field.data or "") != length:
                    yield Fault(tag, str(len(field.data or "")), str(length), field)

    return test


def fixed_codes(settings: Settings) -> Test:
    """Check that positions hold one of the codes listed for them. `007t/01` is in a 007 that begins with t."""
    tables: dict[bool, dict[tuple[str, str], dict[int, str]]] = {True: {}, False: {}}
    for is_authority, table in by_section(settings).items():
        for place, allowed in table.items():
            parts = _POSITION.fullmatch(place) or settings.fail("a position is written LDR/05 or 008/09")
            tables[is_authority].setdefault((parts["tag"], parts["category"]), {})[int(parts["position"])] = allowed

    def test(subject: Subject) -> Iterator[Fault]:
        for (tag, category), positions in tables[subject.record.is_authority].items():
            if tag == "008" and not subject.fixed:
                continue  # Its positions have shifted, and the check of lengths says so.
            for field in subject.tagged(tag):
                data = (field.data or "").translate(_BLANKS)
                if not data.startswith(category):
                    continue
                for position, allowed in positions.items():
                    if (code := data[position : position + 1]) not in allowed:
                        yield Fault(f"{tag}/{position:02}", code, " ".join(allowed), field)

    return test


def fixed_text(settings: Settings) -> Test:
    """Check that a `place`, such as 008/15-17, matches the pattern `must`. `right` is its only possible value."""
    name = settings.required("place")
    place, must, right = Place(name, settings), settings.pattern("must"), settings.get("right", "")

    def test(subject: Subject) -> Iterator[Fault]:
        for field, text in place.found_in(subject):
            found = text.translate(_BLANKS)
            if field.data is None or must.search(found):
                continue
            letters = list(field.data)
            letters[place.span] = right.replace("_", " ")
            mend = (Change(field, field._replace(data="".join(letters))),) if len(right) == len(found) else ()
            yield Fault(name, found, right, field, mend)

    return test


TYPES = {"fixed-length": fixed_length, "fixed-code": fixed_codes, "fixed-text": fixed_text}
