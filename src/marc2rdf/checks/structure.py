"""Checks of MARC's structure. Most take their facts from the profile, so a library can add its own."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime

from marc2rdf.checks.check import Fault, Subject, Test
from marc2rdf.mapping.rules.dates import edtf
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import url

_ONE_DATE = r"[~?%]?-?[\dX]{4}(?:-[\dX]{2}(?:-[\dX]{2})?)?[~?%]?"
_EDTF = re.compile(rf"(?:{_ONE_DATE}|\.\.)?(?:/(?:{_ONE_DATE}|\.\.)?)?|[\[{{](?:{_ONE_DATE}|\.\.|, ?)+[\]}}]|Y-?\d+")


def _tags(settings: Settings, key: str = "fields") -> re.Pattern[str]:
    """A list of tags, in which X is any digit."""
    return re.compile(
        "|".join(re.escape(tag).replace("X", r"\d") for text in settings.texts(key) for tag in text.split()) or "(?!)"
    )


def _by_section(settings: Settings) -> dict[bool, dict[str, str]]:
    """Tables of authority and of bibliographic fields, by `is_authority`. A key may list several tags."""
    return {
        section == "authority": {
            tag: value for tags, value in settings.text_table(section).items() for tag in tags.split()
        }
        for section in ("authority", "bibliographic")
    }


def required(settings: Settings) -> Test:
    """Check that fields are present.

    Each entry is a tag, or alternatives such as `072/080`. With `with`, they are required only beside one of those
    fields.
    """
    wanted = {
        entry: re.compile(re.escape(entry).replace("/", "|").replace("X", r"\d"))
        for text in settings.texts("fields")
        for entry in text.split()
    }
    if not wanted:
        settings.fail("'fields' is missing")
    trigger = _tags(settings, "with") if "with" in settings.table else None
    controlled = settings.get("controlled_only", False)

    def test(subject: Subject) -> Iterator[Fault]:
        tags = {field.tag for field in subject.record.fields}
        cause = ""
        if trigger:
            # A second indicator of 4 says that the term is from no thesaurus.
            causes = [field.tag for field in subject.fields(trigger) if not controlled or field.indicators[1] != "4"]
            if not causes:
                return
            cause = causes[0]
        for entry, pattern in wanted.items():
            if not any(map(pattern.fullmatch, tags)):
                yield Fault(cause or entry, expected=entry)

    return test


def repeated_field(settings: Settings) -> Test:
    """Check that the listed fields stand once at most, and that there is one 1XX at most."""
    single = {True: _tags(settings, "authority"), False: _tags(settings, "bibliographic")}

    def test(subject: Subject) -> Iterator[Fault]:
        names = ["1XX" if field.tag in ("100", "110", "111", "130") else field.tag for field in subject.record.fields]
        for tag, count in Counter(names).items():
            if count > 1 and (tag == "1XX" or single[subject.record.is_authority].fullmatch(tag)):
                yield Fault(tag, str(count))

    return test


def repeated_subfield(settings: Settings) -> Test:
    """Check that the listed subfields stand once at most in their field."""
    tables = _by_section(settings)

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.record.fields:
            codes = [code for code, _ in field.subfields]
            for code in tables[subject.record.is_authority].get(field.tag, ""):
                if codes.count(code) > 1:
                    yield Fault(field.tag, f"${code}")

    return test


def missing_subfield(settings: Settings) -> Test:
    """Check that fields have the listed subfields. `unless` names subfields that excuse a missing one."""
    tables = _by_section(settings)
    unless = settings.get("unless", "")
    second = settings.get("second_indicator", "")

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.record.fields:
            if field.data is not None or field.values(unless):
                continue
            if second and field.indicators[1] not in second:
                continue
            for code in tables[subject.record.is_authority].get(field.tag, ""):
                if not field.first(code).strip():
                    yield Fault(field.tag, str(field), f"${code}")

    return test


def indicators(settings: Settings) -> Test:
    """Check that both indicators have one of the values listed for their field."""
    tables = _by_section(settings)
    for table in tables.values():
        if any(len(allowed.split()) != 2 for allowed in table.values()):
            settings.fail("give the first indicator's values, a space, and the second's; _ is a blank")

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.record.fields:
            allowed = tables[subject.record.is_authority].get(field.tag) if field.data is None else None
            found = field.indicators.replace(" ", "_")
            if allowed and any(sign not in values for sign, values in zip(found, allowed.split(), strict=True)):
                yield Fault(field.tag, found, " + ".join("/".join(values) for values in allowed.split()))

    return test


def subfield(settings: Settings) -> Test:
    """Check that a subfield matches the pattern `must`, and does not match `must_not`."""
    tags, codes = _tags(settings), settings.required("subfields")
    must = settings.pattern("must") if "must" in settings.table else None
    must_not = settings.pattern("must_not")

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(tags):
            for code, value in field.subfields:
                if code in codes and (must_not.search(value) or (must and not must.search(value))):
                    yield Fault(field.tag, value, f"${code}")

    return test


def fixed_length(settings: Settings) -> Test:
    """Check that control fields have the lengths listed for them."""
    lengths = settings.inner("lengths")
    wanted = {tag: lengths.get(tag, 0) for tag in lengths.table}

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.record.tagged(*wanted):
            if len(field.data or "") != wanted[field.tag]:
                yield Fault(field.tag, str(len(field.data or "")), str(wanted[field.tag]))

    return test


def fixed_codes(settings: Settings) -> Test:
    """Check that positions in the leader and in control fields hold one of the codes listed for them."""
    tables = _by_section(settings)
    if not all(re.fullmatch(r"\w{3}/\d\d", place) for table in tables.values() for place in table):
        settings.fail("a position is written LDR/05 or 008/09")

    def test(subject: Subject) -> Iterator[Fault]:
        record = subject.record
        for place, allowed in tables[record.is_authority].items():
            tag, _, digits = place.partition("/")
            data = record.leader if tag == "LDR" else record.control(tag)
            if tag == "008" and len(data) != 40:
                continue  # Its positions have shifted, and the check of lengths says so.
            position = int(digits)
            # Library systems write a blank in several ways.
            code = re.sub("[ ^#-]", "_", data[position : position + 1])
            if code and code not in allowed:
                yield Fault(place, code, " ".join(allowed))

    return test


def _is_real(text: str) -> bool:
    """Whether each whole date in an EDTF text is on the calendar."""
    for year, month, day in re.findall(r"([\dX]{4})-(\d\d)(?:-(\d\d))?", text):
        # An unknown or Julian year may have had a 29 February, so a leap year stands in for it.
        is_gregorian = year.isdigit() and int(year) > 1582
        # EDTF writes seasons, quarters and the like as the months 21 to 41.
        is_season = 21 <= int(month) <= 41 and not day
        try:
            date(int(year) if is_gregorian else 2000, 1 if is_season else int(month), int(day or 1))
        except ValueError:
            return False
    return True


def dates(settings: Settings) -> Test:
    """Check that the dates in 005, 008/00-05 and an authority's 046 are well formed and on the calendar."""

    def test(subject: Subject) -> Iterator[Fault]:
        record = subject.record
        for tag, length, layout in (("005", 14, "%Y%m%d%H%M%S"), ("008", 6, "%y%m%d")):
            text = record.control(tag)[:length]
            try:
                if text:
                    datetime.strptime(text if len(text) == length else "", layout)
            except ValueError:
                yield Fault(tag, text, "yyyymmddhhmmss.f" if tag == "005" else "yymmdd")
        if not record.is_authority:
            return
        for field in record.tagged("046"):
            for value in field.values("fgklopqrst"):
                if not (_EDTF.fullmatch(edtf(value)) and _is_real(edtf(value))):
                    yield Fault("046", value, "yyyy, yyyy-mm-dd")

    return test


def date_order(settings: Settings) -> Test:
    """Check that no span of time ends before it begins."""

    def year_and_day(text: str) -> tuple[int, ...]:
        match = re.fullmatch(r"(-?\d{4})(?:-(\d\d)(?:-(\d\d))?)?[~?%]?", edtf(text))
        return tuple(int(part) for part in match.groups() if part) if match else ()

    def test(subject: Subject) -> Iterator[Fault]:
        record = subject.record
        pairs = [
            (field.tag, field.first(first), field.first(second))
            for field in record.tagged("046")
            for first, second in ("fg", "kl", "kr", "op", "qr", "st")
        ]
        pairs += [
            (field.tag, field.first("s"), field.first("t"))
            for field in record.tagged("368", "370", "372", "373", "374")
            if len(field.values("st")) == 2
        ]
        fixed = record.control("008")
        if not record.is_authority:
            # 008/06 says whether the two dates that follow it are a span.
            is_span = len(fixed) == 40 and fixed[6] in "dikmq"
            pairs = [("008", fixed[7:11], fixed[11:15])] if is_span else []
        for tag, first, second in pairs:
            start, end = year_and_day(first), year_and_day(second)
            # They are compared only as far as both go, so 1990-05 is not after 1990.
            if start[: len(end)] > end[: len(start)]:
                yield Fault(tag, first, second)

    return test


def urls(settings: Settings) -> Test:
    """Check that each $u of the listed fields is an address without spaces."""
    tags = _tags(settings)

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(tags):
            for value in field.values("u"):
                if not (url(value.strip()) or value.startswith("mailto:")) or " " in value.strip():
                    yield Fault(field.tag, value)

    return test


TYPES = {
    "required": required,
    "repeated-field": repeated_field,
    "repeated-subfield": repeated_subfield,
    "missing-subfield": missing_subfield,
    "indicators": indicators,
    "subfield": subfield,
    "fixed-length": fixed_length,
    "fixed-code": fixed_codes,
    "date": dates,
    "date-order": date_order,
    "url": urls,
}
