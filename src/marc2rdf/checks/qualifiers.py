"""Checks of the qualifier of a production or an audiovisual work: its punctuation, order, form and parts."""

import re
from collections.abc import Iterator

from marc2rdf.checks.check import Fault, Test
from marc2rdf.checks.mending import Mend, adding, inserting, replacing, rewriting
from marc2rdf.checks.spelling import misspelt
from marc2rdf.checks.subject import Subject, tags_in
from marc2rdf.mapping.dates import certain_year, edtf
from marc2rdf.mapping.headings.qualifiers import (
    YEAR,
    Qualified,
    arranged,
    as_meant,
    closed,
    last_group,
    meant_parts,
    separated,
)
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import folded
from marc2rdf.profiles.settings import Settings

_TITLES = tags_in("130 430")
_REPEATING_A_PART = tags_in("370 381 500 510")
_SHORTEST_TELLING_FORM = 6


def _titles(subject: Subject) -> Iterator[tuple[Field, int, str]]:
    """Yield each title that has a bracket, with its field and its place there."""
    for field in subject.fields(_TITLES):
        for index, (code, text) in enumerate(field.subfields):
            if code in "ap" and re.search(r"[()\[]", text):
                yield field, index, text.strip()


def _is_quoted(field: Field, subject: Subject) -> bool:
    """Whether a variant is another library's heading, which follows that library's rules."""
    return bool(subject.conventions.words["quoted_variant"].match(field.first("i")))


def qualifier_balance(settings: Settings) -> Test:
    """Check that the parentheses in a title are in pairs."""

    def test(subject: Subject) -> Iterator[Fault]:
        for field, index, text in _titles(subject):
            rest = text
            while (shorter := re.sub(r"\([^()]*\)", "", rest)) != rest:
                rest = shorter
            # "1) Overture" is a numbering.
            if "(" in rest or ")" in re.sub(r"(?:^|\s)\w{1,2}\)\s|:-?\)", "", rest):
                right = closed(text, subject.conventions)
                yield Fault(field.tag, text, "", field, rewriting(field, index, right) if right != text else ())

    return test


def qualifier_separator(settings: Settings) -> Test:
    """Check that the parts of a qualifier are divided by a colon with a space on each side."""

    def test(subject: Subject) -> Iterator[Fault]:
        for field, index, text in _titles(subject):
            right = separated(text, subject.conventions)
            if right.split() != text.split():
                yield Fault(field.tag, text, right, field, rewriting(field, index, right))

    return test


def qualifier_order(settings: Settings) -> Test:
    """Check that a qualifier is one pair of parentheses, with the form first and the year in its place."""

    def test(subject: Subject) -> Iterator[Fault]:
        conventions = subject.conventions
        for field, index, text in _titles(subject):
            right, is_changed, is_certain = arranged(separated(closed(text, conventions), conventions), conventions)
            if is_changed and is_certain:
                yield Fault(field.tag, text, str(right), field, rewriting(field, index, str(right)))
            elif is_changed:
                yield Fault(field.tag, text, "", field, case="unsure")

    return test


def qualifier_place(settings: Settings) -> Test:
    """Check that the qualifier follows the title of the whole. `wholes` are the forms that only a whole can have."""
    wholes = settings.pattern("wholes")

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(_TITLES):
            codes = [code for code, _ in field.subfields]
            if "a" not in codes or last_group(field.first("a").strip()).parts:
                continue
            for index, (code, text) in enumerate(field.subfields):
                part = as_meant(text, subject.conventions)
                if code not in "np" or not (part.parts and subject.conventions.staged_form.fullmatch(part.parts[0])):
                    continue
                title = field.first("a").strip()
                # A final period may be the title's own, as in "Mrs." or "M.A.S.H.", or lead on to the part.
                is_plain = not title.endswith(".") or re.search(r"\w{4}\.$", title)
                whole = Qualified(title.removesuffix("."), part.parts, "." if title.endswith(".") else "")
                subfields = list(field.subfields)
                subfields[codes.index("a")], subfields[index] = ("a", str(whole)), (code, part.title + part.end)
                mend = replacing(field, subfields) if wholes.search(part.parts[0]) and is_plain else ()
                yield Fault(field.tag, text, "", field, mend)

    return test


def qualifier_form(settings: Settings) -> Test:
    """Check that the form in a qualifier is one of `forms`.

    `instead` gives the right form for a wrong one, and `keep_in_380` the term by which 380 then keeps what it said.
    A variant may have any form that is no typo.
    """
    known = settings.texts("forms")
    instead, kept_terms = settings.text_table("instead"), settings.text_table("keep_in_380")

    def test(subject: Subject) -> Iterator[Fault]:
        has_form = "production/audiovisual" in subject.scopes
        for field, index, text in _titles(subject):
            given = as_meant(text, subject.conventions)
            if not given.parts or given.parts[0] in known or _is_quoted(field, subject):
                continue
            form, *others = given.parts
            is_heading, case = field.tag == "130", ""
            if form in instead:
                right, case = instead[form] if is_heading else "", "instead"
            else:
                # In any other title a short word near "film" is most likely a word of its own.
                right = misspelt(form, known) if has_form or len(form) >= _SHORTEST_TELLING_FORM else ""
            if right:
                mend = rewriting(field, index, str(given._replace(parts=(right, *others))))
                mend += _with_term(subject, kept_terms.get(form, ""))
                yield Fault(
                    field.tag, form, right, field, mend if arranged(text, subject.conventions).is_certain else (), case
                )
            elif is_heading and has_form and form == subject.qualifiers[0] and _is_meant_as_form(form, subject):
                yield Fault(
                    field.tag, form, "", field, case="production" if "production" in subject.scopes else "other"
                )

    return test


def _is_meant_as_form(part: str, subject: Subject) -> bool:
    """Czech writes a form with a small letter, and a theatre or a place with a capital."""
    return part[:1].islower() or bool(subject.conventions.staged_form.fullmatch(part))


def _with_term(subject: Subject, term: str) -> Mend:
    if not term or term in subject.values("380", "a"):
        return ()
    fields = subject.tagged("380")
    return inserting(fields[-1], ("a", term), after="a") if fields else adding("380", "  ", ("a", term))


def qualifier_present(settings: Settings) -> Test:
    """Check that the heading has a qualifier that begins with a form."""

    def test(subject: Subject) -> Iterator[Fault]:
        form, *_ = subject.qualifiers or [""]
        if not _is_meant_as_form(form, subject):
            is_inside = re.search(
                rf"(?i)\((?:{subject.conventions.staged_form.pattern})\b", subject.record.value("130", "a")
            )
            yield Fault("130", subject.label, field=subject.main, case="inside" if is_inside else "")

    return test


def production_qualifier(settings: Settings) -> Test:
    """Check that a production's qualifier names its form, then the theatre or the creator, and at most a year more."""

    def test(subject: Subject) -> Iterator[Fault]:
        form, *others = subject.qualifiers or [""]
        names = [part for part in others if not re.fullmatch(r"[\d\W]+", part)]
        stages = {folded(" ".join(field.values("ab"))) for field in subject.tagged("510") if field.first("b")}
        if not (names and _is_meant_as_form(form, subject)):
            yield Fault("130", subject.label, field=subject.main)
        elif len(names) > 1:
            yield Fault("130", " : ".join(names), field=subject.main, case="surplus")
        elif folded(names[0]) in stages:
            yield Fault("130", names[0], field=subject.main, case="stage")
        elif re.search(r", \d{4}-", names[0]) and "(" not in names[0]:
            yield Fault("130", names[0], field=subject.main, case="long_name")
        premiere = subject.record.value("046", "k")[:4]
        if premiere and len(others) == 1 and others[0].endswith(f" {premiere}"):
            yield Fault("130", premiere, field=subject.main, case="joined")
        for date in others:
            if date not in names and not YEAR.fullmatch(date):
                yield Fault("130", date, field=subject.main, case="date")

    return test


def year_agreement(settings: Settings) -> Test:
    """Check that the year in the qualifier lies within the dates in 046. A production's is that of its premiere."""

    def test(subject: Subject) -> Iterator[Fault]:
        years = [int(part) for part in subject.qualifiers if YEAR.fullmatch(part)]
        if not years:
            return
        start, end = (certain_year(edtf(subject.record.value("046", code))) for code in "kl")
        if "production" in subject.scopes:
            end = None
        if start is not None and not start <= years[0] <= (end or start):
            yield Fault("130", str(start), str(years[0]), subject.main)
        elif "production/audiovisual" in subject.scopes and not subject.values("046", "k"):
            yield Fault("046", "", str(years[0]), case="missing")

    return test


def part_repeated(settings: Settings) -> Test:
    """Check that what a qualifier adds to the form and the year stands in a field too. `places` belong in 370."""
    places = set(settings.texts("places"))

    def test(subject: Subject) -> Iterator[Fault]:
        _, *others = subject.qualifiers or [""]
        for part in others:
            if YEAR.fullmatch(part):
                continue
            fields = subject.tagged("370") if part in places else subject.fields(_REPEATING_A_PART)
            said = folded(" ".join(text for field in fields for _, text in field.subfields)).split()
            if set(folded(part).split()) <= set(said):
                continue
            if part in places:
                yield Fault("370", "", part, subject.record.field("370"))
            else:
                yield Fault("381", "", part, subject.record.field("381"), case="other")

    return test


def variant_qualifier(settings: Settings) -> Test:
    """Check that a variant title has a qualifier, and one that agrees with the heading's.

    A production's variant may name another genre, but not another theatre or year. `forms` exclude each other.
    """
    forms = settings.texts("forms")

    def test(subject: Subject) -> Iterator[Fault]:
        own = subject.qualifiers
        if not own or not _is_meant_as_form(own[0], subject):
            return
        expected = f"({' : '.join(own)})"
        for field in subject.tagged("430"):
            if _is_quoted(field, subject) or not field.first("a"):
                continue
            parts = meant_parts(field.subfields, subject.conventions)
            if not parts:
                yield Fault("430", field.first("a"), expected, field)
                continue
            if "production" in subject.scopes:
                differs = len(own) > 1 and parts[1:] != own[1:]
            else:
                differs = parts[0] != own[0] and parts[0] in forms and own[0] in forms
            if differs:
                yield Fault("430", field.first("a"), expected, field, case="differs")

    return test


TYPES = {
    "qualifier-parentheses": qualifier_balance,
    "qualifier-separator": qualifier_separator,
    "qualifier-order": qualifier_order,
    "qualifier-place": qualifier_place,
    "qualifier-form": qualifier_form,
    "qualifier-present": qualifier_present,
    "production-qualifier": production_qualifier,
    "year-agreement": year_agreement,
    "part-repeated": part_repeated,
    "variant-qualifier": variant_qualifier,
}
