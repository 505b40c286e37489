"""Checks of a title authority's own id, its forms in 380, and the order of its variants."""

import re
from collections.abc import Iterator

from marc2rdf.checks.check import Fault, Test
from marc2rdf.checks.mending import Change, Mend, inserting, replacing, rewriting
from marc2rdf.checks.subject import Subject
from marc2rdf.marc.record import Field
from marc2rdf.profiles.settings import Settings


def heading_id(settings: Settings) -> Test:
    """Check that the heading's $7 repeats the record's 001."""

    def test(subject: Subject) -> Iterator[Fault]:
        number, main = subject.record.control("001").strip(), subject.main
        # Another library's copy of a record has that library's 001.
        if not (main and number and subject.mapped.description.agency == subject.conventions.id_agency):
            return
        if not main.values("7"):
            yield Fault(main.tag, "–", number, main, inserting(main, ("7", number)), "missing")
        elif main.first("7").strip() != number:
            mend = rewriting(main, main.subfields.index(("7", main.first("7"))), number)
            is_certain = len(subject.tagged("001")) == 1
            yield Fault(main.tag, main.first("7") or "–", number, main, mend if is_certain else ())

    return test


def _terms(subject: Subject) -> list[tuple[Field, int, str]]:
    """Each term in 380, with its field and its place there."""
    return [
        (field, index, text.strip())
        for field in subject.tagged("380")
        for index, (code, text) in enumerate(field.subfields)
        if code == "a"
    ]


def form_agreement(settings: Settings) -> Test:
    """Check that 380 agrees with the form in the qualifier.

    `forms` gives a pattern for each form, and `terms` what to write in 380 where that is not the form itself.
    """
    table, advised = settings.inner("forms"), settings.text_table("terms")
    agreeing = {form: table.pattern(form) for form in table.table}

    def test(subject: Subject) -> Iterator[Fault]:
        terms, form = subject.values("380", "a"), "".join(subject.qualifiers[:1])
        if terms and form in agreeing and not any(map(agreeing[form].search, terms)):
            yield Fault("380", ", ".join(terms), advised.get(form, form), subject.record.field("380"))

    return test


def form_plural(settings: Settings) -> Test:
    """Check that the terms in 380 are in the plural, one to a subfield.

    `plurals` has whole terms, and nouns that may follow adjectives. `endings` has the adjectives' endings.
    """
    plurals, endings = settings.text_table("plurals"), settings.text_table("endings")

    def plural_of(term: str) -> str:
        *adjectives, noun = term.split() or [""]
        if term in plurals or noun not in plurals or not all(word[-1] in endings for word in adjectives):
            return plurals.get(term, term)
        return " ".join([*[word[:-1] + endings[word[-1]] for word in adjectives], plurals[noun]])

    def test(subject: Subject) -> Iterator[Fault]:
        for field, index, term in _terms(subject):
            pieces = re.split("[,;] ", term)
            if len(pieces) > 1 and all(piece.rpartition(" ")[2] in plurals.values() for piece in pieces):
                subfields = list(field.subfields)
                subfields[index : index + 1] = [("a", piece) for piece in pieces]
                yield Fault("380", term, "", field, replacing(field, subfields), "several")
            elif (right := plural_of(term)) != term:
                is_there = right in subject.values("380", "a")
                yield Fault("380", term, right, field, () if is_there else rewriting(field, index, right))

    return test


def basic_form_first(settings: Settings) -> Test:
    """Check that 380 begins with a basic kind of work, as the pattern `basic` has them."""
    basic = settings.pattern("basic")

    def test(subject: Subject) -> Iterator[Fault]:
        terms = _terms(subject)
        if not terms:
            return
        first_field, first_index, first = terms[0]
        if basic.match(first):
            return
        found = [(field, index, term) for field, index, term in terms if basic.fullmatch(term)]
        if not found:
            yield Fault("380", first, "", first_field, case="none")
            return
        field, index, term = found[0]
        mend: Mend = ()
        if len(found) == 1 and field is first_field:
            subfields = list(field.subfields)
            subfields.insert(first_index, subfields.pop(index))
            mend = replacing(field, subfields)
        elif len(found) == 1 and field.first("a").strip() == term:
            mend = _moved_first(field, subject.tagged("380"))
        yield Fault("380", first, term, first_field, mend)

    return test


def _moved_first(field: Field, among: list[Field]) -> Mend:
    before = among[: among.index(field)]
    return tuple(map(Change, [*before, field], [field, *before]))


def variant_order(settings: Settings) -> Test:
    """Check that a 430 whose $i matches `first` opens the variants, if there is one."""
    leading = settings.pattern("first")

    def test(subject: Subject) -> Iterator[Fault]:
        variants = subject.tagged("430")
        found = [field for field in variants if leading.match(field.first("i"))]
        if found and found[0] is not variants[0]:
            # A first variant without a phrase may be of that kind too.
            mend = _moved_first(found[0], variants) if variants[0].first("i") else ()
            yield Fault("430", found[0].first("a"), "", found[0], mend)

    return test


def variant_repeats_heading(settings: Settings) -> Test:
    """Check that no 430 is the heading itself."""

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.tagged("430"):
            if subject.main and not field.first("i") and field.values("anpls") == subject.main.values("anplskt"):
                yield Fault("430", field.first("a"), field=field)

    return test


TYPES = {
    "heading-id": heading_id,
    "form-agreement": form_agreement,
    "form-plural": form_plural,
    "basic-form-first": basic_form_first,
    "variant-order": variant_order,
    "variant-repeats-heading": variant_repeats_heading,
}
