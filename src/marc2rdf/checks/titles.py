"""Checks of title authorities: productions, audiovisual works and manuscripts."""

import difflib
import re
from collections.abc import Iterator
from datetime import date

from marc2rdf.checks.check import Fault, Subject, Test
from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import heading_of, split_qualifier
from marc2rdf.mapping.rules.dates import certain_year, edtf
from marc2rdf.mapping.rules.roles import roles_in
from marc2rdf.marc.record import Field
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.vocabulary import ancestors

_LINKS = re.compile(r"5\d\d")
_TITLES = re.compile("[14]30")


def heading_id(settings: Settings) -> Test:
    """Check that the heading's $7 repeats the record's 001."""

    def test(subject: Subject) -> Iterator[Fault]:
        number, main = subject.record.control("001").strip(), subject.main
        # Another library's copy of a record has that library's 001.
        if (
            main
            and number
            and subject.mapped.description.agency == subject.conventions.id_agency
            and main.first("7").strip() != number
        ):
            yield Fault(main.tag, main.first("7") or "–", number)

    return test


def _titles(subject: Subject) -> Iterator[tuple[Field, str]]:
    return ((field, text.strip()) for field in subject.fields(_TITLES) for text in field.values("ap"))


def qualifier_balance(settings: Settings) -> Test:
    """Check that the parentheses in a title are in pairs."""

    def test(subject: Subject) -> Iterator[Fault]:
        for field, text in _titles(subject):
            rest = text
            while (shorter := re.sub(r"\([^()]*\)", "", rest)) != rest:
                rest = shorter
            # "1) Overture" is a numbering.
            if "(" in rest or ")" in re.sub(r"(?:^|\s)\w{1,2}\)\s|:-?\)", "", rest):
                yield Fault(field.tag, text)

    return test


def qualifier_separator(settings: Settings) -> Test:
    """Check that the parts of a qualifier are divided by a colon with a space on each side."""

    def test(subject: Subject) -> Iterator[Fault]:
        for field, text in _titles(subject):
            opening = re.search(r" \(([^():;]+?)\s*([:;].*)\)?$", text)
            if opening and subject.conventions.form.fullmatch(opening[1]):
                # A later colon may belong to a name, unless a year follows it.
                start = opening.end(1)
                right = text[:start] + re.sub(r"^\s*[:;]\s*|\s*:\s*(?=\d{4}\)$)", " : ", text[start:])
                if right != re.sub(" +", " ", text):
                    yield Fault(field.tag, text, right)

    return test


def qualifier_form(settings: Settings) -> Test:
    """Check that the form in a qualifier is no misspelling of one of `forms`."""
    known = settings.texts("forms")

    def test(subject: Subject) -> Iterator[Fault]:
        for field, text in _titles(subject):
            for form in split_qualifier(text.rstrip("."), subject.conventions)[1][:1]:
                # Only a near miss is a misspelling. Other qualifiers, such as a place, are allowed.
                close = difflib.get_close_matches(form.lower(), known, 1, 0.8 if len(form) > 5 else 0.75)
                if form not in known and close and not field.first("i").startswith("Preferovaný název LC"):
                    yield Fault(field.tag, form, close[0])

    return test


def production_qualifier(settings: Settings) -> Test:
    """Check that a production's qualifier names its form and at least one thing more."""

    def test(subject: Subject) -> Iterator[Fault]:
        form, *others = subject.qualifiers or [""]
        if not (others and "insc" in form):
            yield Fault("130", subject.label)

    return test


def form_agreement(settings: Settings) -> Test:
    """Check that 380 agrees with the form in the qualifier. `forms` gives a pattern for each form."""
    table = settings.inner("forms")
    agreeing = {form: table.pattern(form) for form in table.table}

    def test(subject: Subject) -> Iterator[Fault]:
        forms = [form for field in subject.record.tagged("380") for form in field.values("a")]
        pattern = agreeing.get("".join(subject.qualifiers[:1]))
        if forms and pattern and not any(map(pattern.search, forms)):
            yield Fault("380", ", ".join(forms), subject.qualifiers[0])

    return test


def year_agreement(settings: Settings) -> Test:
    """Check that the year in the qualifier lies within the dates in 046."""

    def test(subject: Subject) -> Iterator[Fault]:
        years = [int(part) for part in subject.qualifiers if re.fullmatch(r"[0-9]{4}", part)]
        start, end = (certain_year(edtf(subject.record.value("046", code))) for code in "kl")
        if years and start is not None and not start <= years[0] <= (end or start):
            yield Fault("046", str(start), str(years[0]))

    return test


def role_agreement(settings: Settings) -> Test:
    """Check that a link's phrase in $i and its codes in $4 name the same role."""

    def test(subject: Subject) -> Iterator[Fault]:
        roles = subject.conventions.roles
        for field in subject.fields(_LINKS):
            phrase, codes = field.first("i").strip(" :"), [code.strip() for code in field.values("4")]
            by_phrase = roles.for_phrase(phrase) if phrase else ()
            by_code = [broader for code in codes for prop in roles.for_code(code) for broader in ancestors(prop)]
            if by_phrase and codes and not set(by_phrase) & set(by_code):
                yield Fault(field.tag, f"{phrase} / {' '.join(codes)}", roles.main_code(by_phrase[0]) or "–")

    return test


def role_present(settings: Settings) -> Test:
    """Check that some link has one of the listed roles."""
    wanted = set(settings.properties())

    def test(subject: Subject) -> Iterator[Fault]:
        roles = subject.conventions.roles
        for field in subject.fields(_LINKS):
            stated = [
                *roles.for_phrase(field.first("i")),
                *[prop for code in field.values("4") for prop in roles.for_code(code)],
            ]
            if wanted.intersection(stated):
                return
        yield Fault("500")

    return test


def source_is_work(settings: Settings) -> Test:
    """Check that a link with one of the listed roles leads to a title, and not to its author alone."""
    wanted = set(settings.properties())

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(_LINKS):
            heading = heading_of(field, subject.conventions)
            is_source = any(wanted.intersection(role.properties) for role in roles_in(field, subject.conventions))
            if is_source and heading and heading.kind not in model.TITLES:
                yield Fault(field.tag, heading.label)

    return test


def citation_date(settings: Settings) -> Test:
    """Check that a web source in 670 says when it was seen, as in "cit. 5. 3. 2020"."""

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.record.tagged("670"):
            text = field.first("a").strip()
            is_on_web = text.startswith("www") or re.search(r", cit\b", text)
            if is_on_web and not _has_likely_date(text):
                yield Fault("670", text)

    return test


def _has_likely_date(citation: str) -> bool:
    match = re.search(r", cit\. (\d{1,2})\. ?(\d{1,2})\. ?(\d{4})\b", citation)
    if not match:
        return False
    day, month, year = map(int, match.groups())
    try:
        date(year, month, day)
    except ValueError:
        return False
    return 1990 < year <= date.today().year


TYPES = {
    "heading-id": heading_id,
    "qualifier-parentheses": qualifier_balance,
    "qualifier-separator": qualifier_separator,
    "qualifier-form": qualifier_form,
    "production-qualifier": production_qualifier,
    "form-agreement": form_agreement,
    "year-agreement": year_agreement,
    "role-agreement": role_agreement,
    "role-present": role_present,
    "source-is-work": source_is_work,
    "citation-date": citation_date,
}
