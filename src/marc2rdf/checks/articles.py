"""Checks of an article's description that the general types cannot express: 008, 245, 246 and 33X."""

import re
from collections.abc import Iterator
from itertools import pairwise

from marc2rdf.checks.check import Fault, Test
from marc2rdf.checks.mending import Mend, adding, inserting, reindicating, rewriting
from marc2rdf.checks.subject import Place, Subject
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import folded, without_sorting_marks
from marc2rdf.profiles.settings import Settings

_NO_SINGLE_LANGUAGE = ("mul", "zxx", "und", "|||", "   ")


def content_type(settings: Settings) -> Test:
    """Check that the first 336 suits leader/06. `types` gives the codes and terms that suit each value."""
    table = settings.inner("types")
    allowed = {code: table.texts(code) for code in table.table}

    def test(subject: Subject) -> Iterator[Fault]:
        record = subject.record
        found = record.value("336", "b") or record.value("336", "a")
        fitting = allowed.get(record.leader[6])
        if fitting and found not in fitting and any(found in listed for listed in allowed.values()):
            yield Fault("336", found, record.leader[6], record.field("336"))

    return test


def type_terms(settings: Settings) -> Test:
    """Check that a 33X has a term, its code and its source. `sources` and `codes` give them for each tag."""
    sources, table = settings.text_table("sources"), settings.inner("codes")
    codes = {tag: table.text_table(tag) for tag in sources}

    def test(subject: Subject) -> Iterator[Fault]:
        for tag, source in sources.items():
            for field in subject.tagged(tag):
                term, code = field.first("a").strip(), field.first("b").strip()
                right_code = codes[tag].get(term)
                right_term = next((one for one, its_code in codes[tag].items() if its_code == code), None)
                if right_code and not field.values("b"):
                    yield Fault(tag, "", f"$b {right_code}", field, inserting(field, ("b", right_code), after="a"))
                elif right_term and not field.values("a"):
                    yield Fault(tag, "", f"$a {right_term}", field, inserting(field, ("a", right_term), after="368"))
                elif right_code and code != right_code:
                    yield Fault(tag, f"$a {term} $b {code}", f"$a {term} $b {right_code}", field, case="pair")
                elif right_term and term != right_term and not right_code:
                    yield Fault(tag, f"$a {term} $b {code}", f"$a {right_term} $b {code}", field, case="pair")
                if field.first("2").strip() != source:
                    yield _wrong_source(field, source, is_certain=bool(right_code or right_term))

    return test


def _wrong_source(field: Field, source: str, *, is_certain: bool) -> Fault:
    """A term that is not known may truly be from another list."""
    if not field.values("2"):
        return Fault(field.tag, "", f"$2 {source}", field, inserting(field, ("2", source)) if is_certain else ())
    mend = rewriting(field, field.subfields.index(("2", field.first("2"))), source) if is_certain else ()
    return Fault(field.tag, field.first("2"), source, field, mend, "source")


def carrier_agreement(settings: Settings) -> Test:
    """Check that all places agree on whether an article is `printed` or `online`. The fewer are reported."""
    signs = {}
    for medium in ("printed", "online"):
        table = settings.inner(medium)
        signs[medium] = [(name.partition("$")[0], Place(name, table), table.pattern(name)) for name in table.table]

    def witnesses(subject: Subject, medium: str) -> dict[str, Field]:
        found = [
            (name, one) for name, place, sign in signs[medium] for one in place.found_in(subject) if sign.search(one[1])
        ]
        return {name: field for name, (field, _) in found}

    def test(subject: Subject) -> Iterator[Fault]:
        online = witnesses(subject, "online")
        printed = witnesses(subject, "printed") if online else {}
        # A tag that stands twice and says both describes an article that is both.
        if not printed or printed.keys() & online.keys():
            return
        for own, others, case in ((printed, online, ""), (online, printed, "online")):
            if len(own) <= len(others):
                yield from (Fault(name, "", ", ".join(others), field, case=case) for name, field in own.items())

    return test


def language_agreement(settings: Settings) -> Test:
    """Check that the language in 008/35-37 is among those in 041."""

    def test(subject: Subject) -> Iterator[Fault]:
        language, listed = subject.record.control("008")[35:38], subject.values("041", "ad")
        # Older records run several codes together in one subfield.
        codes = re.findall("...", "".join(listed))
        if subject.fixed and codes and language not in (*codes, *_NO_SINGLE_LANGUAGE):
            yield Fault("008/35-37", language, ", ".join(codes), subject.fixed)

    return test


def title_punctuation(settings: Settings) -> Test:
    """Check the mark before each subfield of 245. `before` lists the marks for a code, or for two codes in a row."""
    table = settings.inner("before")
    marks = {codes: tuple(table.texts(codes)) for codes in table.table}

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.tagged("245"):
            for index, ((code, text), (following, _)) in enumerate(pairwise(field.subfields)):
                allowed = marks.get(code + following) or marks.get(following)
                text = text.rstrip()
                if not allowed or code.isdigit() or text.endswith(allowed):
                    continue
                if allowed == (".",) and text.endswith(("?", "!")):
                    continue
                fitting = [mark for mark in allowed if text.endswith(mark.strip())] or allowed
                right = text.rstrip(" :;=/,") + fitting[0]
                # A period may end an abbreviation, so it stays. A slash before $b may mean that $b should be $c.
                is_certain = len(fitting) == 1 and (following == "c" or not text.endswith(("/", ":", "=", ";")))
                is_certain = is_certain or (len(fitting) == 1 and text.endswith(fitting[0].strip()))
                listed = ", ".join(f"'{mark}'" for mark in fitting)
                case = "" if len(fitting) == 1 else "choice"
                mend = rewriting(field, index, right) if is_certain else ()
                yield Fault("245", f"${following}", listed, field, mend, case)

    return test


def _other_titles(title: Field, alternative: re.Pattern[str]) -> Iterator[tuple[str, str]]:
    """Yield the titles within a 245 that need a 246, each with that field's indicators."""
    before = ""
    for code, text in title.subfields:
        bare = without_sorting_marks(text).strip()
        if code == "p":
            yield re.split(" [:=;] ", bare)[0], "30"
        elif code == "b" and before.endswith("="):
            yield re.split(" [:=;] ", bare)[0], "31"
        elif code == "a" and (word := alternative.search(bare)):
            yield bare[word.end() :], "30"
        before = bare


def variant_titles(settings: Settings) -> Test:
    """Check that a part's title, a parallel title and the title after the word `alternative` each have a 246."""
    alternative = settings.pattern("alternative")

    def test(subject: Subject) -> Iterator[Fault]:
        variants = subject.tagged("246")
        for title in subject.tagged("245"):
            for text, indicators in _other_titles(title, alternative):
                text = re.sub(r"(?<=\w{4})\.$", "", text.rstrip(" :;=/,"))
                given = [field for field in variants if folded(field.first("a")).startswith(folded(text))]
                shown = f"246 {indicators} $a{text[:1].upper()}{text[1:]}"
                if text and not given:
                    # One that is there with other words may be this title, spelled otherwise.
                    is_taken = any(field.indicators == indicators for field in variants)
                    mend: Mend = adding("246", indicators, ("a", text[:1].upper() + text[1:]))
                    yield Fault("246", text, shown, title, () if is_taken else mend)
                elif given and not any(field.indicators[1] == indicators[1] or field.first("i") for field in given):
                    yield Fault("246", text, indicators, given[0], reindicating(given[0], indicators), "indicators")

    return test


TYPES = {
    "content-type": content_type,
    "type-terms": type_terms,
    "carrier-agreement": carrier_agreement,
    "language-agreement": language_agreement,
    "title-punctuation": title_punctuation,
    "variant-titles": variant_titles,
}
