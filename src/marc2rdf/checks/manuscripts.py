"""Checks of manuscripts: the heading by shelfmark, and the two records of an object and its text."""

from collections.abc import Iterator

from marc2rdf.checks.check import Fault, Test
from marc2rdf.checks.mending import inserting, replacing, rewriting
from marc2rdf.checks.spelling import misspelt
from marc2rdf.checks.subject import Subject, tags_in
from marc2rdf.mapping.headings.heading import heading_of
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import folded
from marc2rdf.profiles.settings import Settings

_BODIES = tags_in("110 410")
_LINKS = tags_in("500 510 530")


def shelf_heading(settings: Settings) -> Test:
    """Check that a 110 or 410 is the repository, `word` in $k, and the shelfmark in $n, with periods between them.

    `other_words` mean the same. A variant may have one of `variant_words` instead.
    """
    word = settings.required("word")
    others, in_variants = settings.texts("other_words"), settings.texts("variant_words")

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(_BODIES):
            codes = "".join(code for code, _ in field.subfields)
            given = field.first("k").strip(" .")
            if "t" in codes or subject.is_text_of_manuscript:
                continue
            if "k" not in codes:
                if "n" in codes:
                    # With a date or a place, $n numbers a meeting. And the word may stand in another subfield.
                    is_certain = set("cd").isdisjoint(codes) and not _has_shelf_word(
                        " ".join(field.values("abnp")), subject
                    )
                    mend = inserting(field, ("k", f"{word}."), after="ab") if is_certain else ()
                    yield Fault(field.tag, "", word, field, mend, "no_word")
                elif field.tag == "110":
                    yield Fault(field.tag, "", word, field, case="no_word")
                continue
            if given != word and not (field.tag == "410" and given in in_variants):
                is_meant = given.lower() in map(str.lower, others) or misspelt(given, [word])
                mend = rewriting(field, codes.index("k"), word + "." * ("n" in codes)) if is_meant else ()
                yield Fault(field.tag, given, word, field, mend, "word")
            if not field.first("n").strip():
                yield Fault(field.tag, str(field), field=field)
            elif codes.index("k") < codes.index("n") and (right := _with_periods(field)) != field:
                yield Fault(field.tag, "", str(right), field, replacing(field, right.subfields), "periods")

    return test


def _has_shelf_word(text: str, subject: Subject) -> bool:
    return any(map(subject.conventions.words["shelf_word"].match, text.split()))


def _with_periods(field: Field) -> Field:
    subfields = list(field.subfields)
    for index, ((code, text), (following, _)) in enumerate(zip(field.subfields, field.subfields[1:], strict=False)):
        if code in "abk" and following in "bkn" and not text.rstrip().endswith("."):
            subfields[index] = (code, text.rstrip(" ,;:") + ".")
    return field.having(subfields)


def repository_agreement(settings: Settings) -> Test:
    """Check that the repository in a manuscript's qualifier has a word in common with one in its 410s."""

    def test(subject: Subject) -> Iterator[Fault]:
        shelves = [" ".join(field.values("ab")) for field in subject.tagged("410") if field.first("k")]
        named = " ".join(subject.qualifiers)
        telling = set(folded(subject.conventions.words["repository_word"].sub("", named)).split())
        if shelves and named[:1].isupper() and telling and telling.isdisjoint(folded(" ".join(shelves)).split()):
            yield Fault("130", named, shelves[0].rstrip("."), subject.main)

    return test


def _plain_links(subject: Subject) -> list[Field]:
    """The 5XX that name no role. The object and its text link to each other so."""
    return [field for field in subject.fields(_LINKS) if not field.values("i4")]


def partners(subject: Subject) -> list[Field]:
    """Return the links that, by their own look, lead from an object to its text or from a text to its object."""
    if subject.is_text_of_manuscript:
        return [field for field in _plain_links(subject) if field.tag == "530" or field.first("k")]
    return [field for field in _plain_links(subject) if field.values("st")]


def has_usage_note(subject: Subject) -> bool:
    """Tell whether a 680 says that the heading is for the object, for the text, or for both."""
    conventions = subject.conventions
    return any(
        conventions.object_note.search(note) or conventions.text_note.match(note) for _, note in subject.usage_notes
    )


def _label(field: Field, subject: Subject) -> str:
    heading = heading_of(field, subject.conventions)
    return heading.label if heading else ""


def _named_in_note(subject: Subject) -> Iterator[tuple[Field, str]]:
    for field, note in subject.usage_notes:
        if lead := subject.conventions.words["use_heading"].search(note):
            yield field, note[lead.end() :].strip()


def usage_note(settings: Settings) -> Test:
    """Check that an object and its text each have the 680 of their kind, and that it names the other."""

    def test(subject: Subject) -> Iterator[Fault]:
        linked = [_label(field, subject) for field in partners(subject)]
        has_text_heading = bool(subject.main and subject.main.values("lst"))
        is_text = has_text_heading or subject.is_text_of_manuscript
        if linked and not has_usage_note(subject):
            yield Fault("680", "", linked[0], case="text" if is_text else "")
        for field, note in subject.usage_notes:
            says_text = subject.conventions.text_note.match(note)
            if subject.conventions.words["both_note"].search(note):
                if linked:
                    yield Fault("680", "", linked[0], field, case="both")
            elif not says_text and has_text_heading and subject.conventions.object_note.search(note):
                yield Fault("680", subject.label, "", field, case="not_object")
            elif says_text and not has_text_heading and any(subject.values("410", "k")):
                yield Fault("680", subject.label, "", field, case="not_text")
        for field, named in _named_in_note(subject):
            # The rules themselves cut a long heading short: "Bible. Evangelia..."
            is_cut = named.endswith(("...", "…"))
            fitting = [one for one in linked if folded(named).startswith(folded(one))]
            fitting += [one for one in linked if is_cut and folded(one).startswith(folded(named))]
            if linked and not fitting:
                yield Fault("680", named.rstrip("."), linked[0], field, case="differs")

    return test


def text_link(settings: Settings) -> Test:
    """Check that the heading which a 680 names is in a 5XX too, if it is an object's, or matches `sacred`.

    An object needs no 5XX to the work of a known author, but one that is there must have the title.
    """
    sacred = settings.pattern("sacred")

    def test(subject: Subject) -> Iterator[Fault]:
        if partners(subject):
            return
        links = _plain_links(subject)
        for _, named in _named_in_note(subject):
            untitled = [one for one in links if folded(named).startswith(folded(_label(one, subject)) + " ")]
            if untitled:
                yield Fault(untitled[0].tag, _label(untitled[0], subject), named.rstrip("."), untitled[0], case="title")
            elif not links and (sacred.match(named) or subject.is_text_of_manuscript):
                is_liturgical = not subject.is_text_of_manuscript and subject.conventions.words["church"].match(named)
                yield Fault("510" if is_liturgical else "530", "", named.rstrip("."))

    return test


def text_heading(settings: Settings) -> Test:
    """Check the heading of a manuscript's text: a title in $t after a name, and $l and $s after a `sacred` work."""
    sacred = settings.pattern("sacred")

    def test(subject: Subject) -> Iterator[Fault]:
        main = subject.main
        if not main or not subject.is_text_of_manuscript:
            return
        if main.tag != "130":
            if not main.values("tk"):
                yield Fault(main.tag, subject.label, field=main)
        elif main.first("s") or sacred.match(subject.label):
            for code, case in (("l", "language"), ("s", "version")):
                if not main.first(code):
                    yield Fault("130", subject.label, field=main, case=case)

    return test


TYPES = {
    "shelf-heading": shelf_heading,
    "repository-agreement": repository_agreement,
    "usage-note": usage_note,
    "text-link": text_link,
    "text-heading": text_heading,
}
