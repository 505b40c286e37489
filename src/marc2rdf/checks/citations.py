"""Checks of the sources that a title authority cites: the citation in 670, and its address in 856."""

import re
from collections.abc import Iterator
from datetime import date

from marc2rdf.checks.check import Fault, Test
from marc2rdf.checks.mending import Mend, adding, replacing, rewriting
from marc2rdf.checks.structure import is_address
from marc2rdf.checks.subject import Subject
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.settings import Settings

_DAY = r"(?P<day>\d{1,2})\. ?(?P<month>\d{1,2})\. ?(?P<year>\d{4})\b"
_LOOSE_DAYS = (
    r"(?P<day>\d{1,2})[.,] *(?P<month>\d{1,2})[.,] *(?P<year>\d{4})",
    r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)",
)
_FIRST_YEAR_OF_THE_WEB = 1991


def _is_likely(visit: re.Match[str] | None) -> bool:
    if not visit:
        return False
    try:
        day = date(int(visit["year"]), int(visit["month"]), int(visit["day"]))
    except ValueError:
        return False
    return _FIRST_YEAR_OF_THE_WEB <= day.year <= date.today().year


def _loose_visit(text: str, conventions: Conventions) -> re.Match[str] | None:
    """Find the source and the day of the visit in a citation, however they are punctuated."""
    word = f"(?i:{conventions.words['visit'].pattern})"
    lead = rf"(?P<source>.*?\S)(?:[\s,;.]+\[?{word}:? *|(?<=\))(?:{word} *|[,;]? +))"
    return next(filter(None, (re.fullmatch(rf"{lead}{day}\]?\.?", text) for day in _LOOSE_DAYS)), None)


def citation_date(settings: Settings) -> Test:
    """Check that a web source in 670 says when it was seen, as in "cit. 5. 3. 2020"."""

    def test(subject: Subject) -> Iterator[Fault]:
        conventions = subject.conventions
        for field in subject.tagged("670"):
            text = field.first("a").strip()
            is_on_web = conventions.words["web_source"].search(text)
            if not is_on_web or _is_likely(re.search(f", {re.escape(conventions.visited)} {_DAY}", text)):
                continue
            visit = _loose_visit(text, conventions)
            if visit and _is_likely(visit):
                day = f"{int(visit['day'])}. {int(visit['month'])}. {visit['year']}"
                right = f"{visit['source']}, {conventions.visited} {day}"
                mend = rewriting(field, field.subfields.index(("a", field.first("a"))), right)
                yield Fault("670", text, right, field, mend, "spelling")
            else:
                yield Fault("670", text, field=field, case="impossible" if visit else "")

    return test


def address_in_citation(settings: Settings) -> Test:
    """Check that no subfield of a 670 holds an address. One that fills a $u can move to an 856 like `new_856`."""
    tags, codes = settings.texts("fields"), settings.required("subfields")
    address, ending = settings.pattern("must_not"), settings.text_table("new_856")

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.record.tagged(*" ".join(tags).split()):
            for index, (code, text) in enumerate(field.subfields):
                if code not in codes or not address.search(text):
                    continue
                mend: Mend = ()
                if code == "u" and is_address(text) and field.first("a"):
                    mend = replacing(field, field.subfields[:index] + field.subfields[index + 1 :])
                    if text.strip() not in subject.values("856", "u"):
                        mend += adding("856", "42", ("u", text.strip()), *ending.items())
                yield Fault(field.tag, text, f"${code}", field, mend)

    return test


TYPES = {"citation-date": citation_date, "address-in-citation": address_in_citation}
