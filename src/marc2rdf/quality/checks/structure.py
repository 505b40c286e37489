"""Checks of MARC's structure. Most take their facts from the profile, so a library can add its own."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime

from marc2rdf.mapping.rules.dates import edtf
from marc2rdf.profiles.settings import Settings
from marc2rdf.quality.findings import Fault, Subject, Test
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
    """Each entry is a tag, or alternatives such as `072/080`. With `with`, only beside one of those fields."""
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
        causes = (
            [field.tag for field in subject.fields(trigger) if not controlled or field.indicators[1] != "4"]
            if trigger
            else [""]
        )
        for entry, pattern in wanted.items() if causes else ():
            if not any(map(pattern.fullmatch, tags)):
                yield causes[0] or entry, "", entry

    return test


def repeated_field(settings: Settings) -> Test:
    single = {True: _tags(settings, "authority"), False: _tags(settings, "bibliographic")}

    def test(subject: Subject) -> Iterator[Fault]:
        names = ["1XX" if field.tag in ("100", "110", "111", "130") else field.tag for field in subject.record.fields]
        for tag, count in Counter(names).items():
            if count > 1 and (tag == "1XX" or single[subject.record.is_authority].fullmatch(tag)):
                yield tag, str(count), ""

    return test


def repeated_subfield(settings: Settings) -> Test:
    tables = _by_section(settings)

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.record.fields:
            codes = [code for code, _ in field.subfields]
            for code in tables[subject.record.is_authority].get(field.tag, ""):
                if codes.count(code) > 1:
                    yield field.tag, f"${code}", ""

    return test


def missing_subfield(settings: Settings) -> Test:
    """`unless` names subfields that excuse the missing one."""
    tables = _by_section(settings)
    unless = settings.get("unless", "")
    second = settings.get("second_indicator", "")

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.record.fields:
            if field.data is None and not field.values(unless) and field.indicators[1] in (second or field.indicators):
                for code in tables[subject.record.is_authority].get(field.tag, ""):
                    if not field.first(code).strip():
                        yield field.tag, str(field), f"${code}"

    return test


def indicators(settings: Settings) -> Test:
    tables = _by_section(settings)
    for table in tables.values():
        if any(len(allowed.split()) != 2 for allowed in table.values()):
            settings.fail("give the first indicator's values, a space, and the second's; _ is a blank")

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.record.fields:
            allowed = tables[subject.record.is_authority].get(field.tag) if field.data is None else None
            found = field.indicators.replace(" ", "_")
            if allowed and any(sign not in values for sign, values in zip(found, allowed.split(), strict=True)):
                yield field.tag, found, " + ".join("/".join(values) for values in allowed.split())

    return test


def subfield(settings: Settings) -> Test:
    """A subfield that must match `must`, or must not match `must_not`."""
    tags, codes = _tags(settings), settings.required("subfields")
    must = settings.pattern("must") if "must" in settings.table else None
    must_not = settings.pattern("must_not")

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(tags):
            for code, value in field.subfields:
                if code in codes and (must_not.search(value) or (must and not must.search(value))):
                    yield field.tag, value, f"${code}"

    return test


def fixed_length(settings: Settings) -> Test:
    lengths = settings.inner("lengths")
    wanted = {tag: lengths.get(tag, 0) for tag in lengths.table}

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.record.tagged(*wanted):
            if len(field.data or "") != wanted[field.tag]:
                yield field.tag, str(len(field.data or "")), str(wanted[field.tag])

    return test


def fixed_codes(settings: Settings) -> Test:
    tables = _by_section(settings)
    if not all(re.fullmatch(r"\w{3}/\d\d", place) for table in tables.values() for place in table):
        settings.fail("a position is written LDR/05 or 008/09")

    def test(subject: Subject) -> Iterator[Fault]:
        record = subject.record
        for place, allowed in tables[record.is_authority].items():
            data = record.leader if place[:3] == "LDR" else record.control(place[:3])
            code = re.sub("[ ^#-]", "_", data[int(place[4:]) :][:1])
            if code and (place[:3] != "008" or len(data) == 40) and code not in allowed:
                yield place, code, " ".join(allowed)

    return test


def _is_real(text: str) -> bool:
    """Whether each whole date in an EDTF text is on the calendar."""
    for year, month, day in re.findall(r"([\dX]{4})-(\d\d)(?:-(\d\d))?", text):
        try:
            date(
                int(year) if year.isdigit() and int(year) > 1582 else 2000,
                1 if 21 <= int(month) <= 41 and not day else int(month),
                int(day or 1),
            )
        except ValueError:
            return False
    return True


def dates(settings: Settings) -> Test:
    def test(subject: Subject) -> Iterator[Fault]:
        record = subject.record
        for tag, length, layout in (("005", 14, "%Y%m%d%H%M%S"), ("008", 6, "%y%m%d")):
            text = record.control(tag)[:length]
            try:
                if text:
                    datetime.strptime(text if len(text) == length else "", layout)
            except ValueError:
                yield tag, text, "yyyymmddhhmmss.f" if tag == "005" else "yymmdd"
        for field in record.tagged("046") if record.is_authority else ():
            for value in field.values("fgklopqrst"):
                if not (_EDTF.fullmatch(edtf(value)) and _is_real(edtf(value))):
                    yield "046", value, "yyyy, yyyy-mm-dd"

    return test


def date_order(settings: Settings) -> Test:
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
            pairs = [("008", fixed[7:11], fixed[11:15])] if len(fixed) == 40 and fixed[6] in "dikmq" else []
        for tag, first, second in pairs:
            start, end = year_and_day(first), year_and_day(second)
            if start[: len(end)] > end[: len(start)]:
                yield tag, first, second

    return test


def urls(settings: Settings) -> Test:
    tags = _tags(settings)

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(tags):
            for value in field.values("u"):
                if not (url(value.strip()) or value.startswith("mailto:")) or " " in value.strip():
                    yield field.tag, value, ""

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
