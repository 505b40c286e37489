"""Checks of the relationship that a 4XX or 5XX names in $w, $i and $4."""

from collections.abc import Iterator
from functools import cache, lru_cache

from marc2rdf.checks.check import Fault, Test
from marc2rdf.checks.mending import inserting, rewriting
from marc2rdf.checks.spelling import misspelt
from marc2rdf.checks.subject import Subject, tags_in
from marc2rdf.mapping import model
from marc2rdf.mapping.headings.heading import heading_of
from marc2rdf.mapping.rules.roles import roles_in
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import unaccented
from marc2rdf.profiles.settings import Settings
from marc2rdf.profiles.tables import Roles
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.vocabulary import ancestors

_LINKS = tags_in("5XX")
_TRACINGS = tags_in("4XX 5XX")


def _phrase(field: Field) -> str:
    return field.first("i").strip(" :")


def _codes(field: Field) -> list[str]:
    return [code.strip() for code in field.values("4")]


def _place_of(field: Field, code: str) -> int:
    return field.subfields.index((code, field.first(code)))


@cache
def _phrases_of(roles: Roles) -> tuple[str, ...]:
    rows = filter(None, map(roles.for_property, vocabulary.terms()))
    return tuple(dict.fromkeys(phrase for row in rows for phrase in row.phrases))


def phrase_spelling(settings: Settings) -> Test:
    """Check that $i is no misspelling of a phrase in the table of roles, or of one of `phrases`."""
    own = tuple(settings.texts("phrases"))

    @lru_cache(maxsize=2000)
    def meant(phrase: str, roles: Roles) -> str:
        if roles.for_phrase(phrase) or phrase.lower() in map(str.lower, own):
            return ""
        return misspelt(phrase, {*own, *_phrases_of(roles)})

    def test(subject: Subject) -> Iterator[Fault]:
        roles = subject.conventions.roles
        for field, codes in subject.shapes:
            if "i" not in codes or field.tag not in _TRACINGS:
                continue
            phrase = _phrase(field)
            right = meant(phrase, roles) if phrase else ""
            if not right:
                continue
            plain, plain_right = unaccented(phrase), unaccented(right)
            if plain != plain_right and _is_inflection(plain, plain_right):
                continue
            # One letter can make another role ("Funder", "Founder"), so a second witness is needed.
            is_confirmed = any(set(roles.for_code(code)) & set(roles.for_phrase(right)) for code in _codes(field))
            is_certain = is_confirmed or right in own or sorted(plain) == sorted(plain_right)
            mend = rewriting(field, _place_of(field, "i"), field.first("i").replace(phrase, right))
            yield Fault(field.tag, phrase, right, field, mend if is_certain else ())

    return test


def _is_inflection(text: str, right: str) -> bool:
    """Whether only grammar tells two phrases apart: Scenárista, Scenáristé, Scenáristka; Editor, Editors."""
    return text[:-1] in (right, right[:-1], right[:-1] + "k")


def role_control(settings: Settings) -> Test:
    """Check that $w is r where $i or $4 names the relationship. A variant may have $i without $w."""

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(_TRACINGS):
            control, phrase = field.first("w").strip(), _phrase(field)
            is_named = bool(phrase or _codes(field))
            if control.startswith("r") and not is_named:
                yield Fault(field.tag, str(field), field=field, case="unnamed")
            elif is_named and not field.values("w") and field.tag in _LINKS:
                yield Fault(field.tag, "", "", field, inserting(field, ("w", "r"), after="68"), "missing")
            elif is_named and field.values("w") and not control.startswith("r"):
                mend = rewriting(field, _place_of(field, "w"), "r" + control[1:])
                # Between two works, "a" and "b" say which is the earlier, and the phrase may not.
                says_more = control[:1] in ("a", "b") and not _codes(field) and field.tag == "530"
                yield Fault(field.tag, control, "", field, () if says_more else mend)

    return test


def role_complete(settings: Settings) -> Test:
    """Check that a link to an agent has both a phrase and a code. `codes` gives the code of each phrase."""
    code_of = settings.text_table("codes")

    def test(subject: Subject) -> Iterator[Fault]:
        roles = subject.conventions.roles
        for field in subject.fields(_LINKS):
            phrase, codes = _phrase(field), _codes(field)
            if field.values("tk") or field.tag not in ("500", "510", "511"):
                continue
            if phrase and not codes:
                meant = {roles.main_code(prop) for prop in roles.for_phrase(phrase)[:1]} & set(code_of.values())
                for code in meant:
                    mend = () if field.values("4") else inserting(field, ("4", code))
                    yield Fault(field.tag, phrase, code, field, mend)
            elif codes and not phrase:
                phrases = [one for one, code in code_of.items() if [code] == codes]
                is_certain = len(phrases) == 1 and not field.values("i")
                mend = inserting(field, ("i", f"{phrases[0]}:"), after="68w") if is_certain else ()
                listed = " / ".join(f"{one}:" for one in phrases)
                yield Fault(field.tag, " ".join(codes), listed, field, mend, "phrase" if phrases else "any_phrase")
            elif not phrase and not field.first("w") and "production/audiovisual" in subject.scopes:
                yield Fault(field.tag, " ".join(field.values("abcd")), field=field, case="neither")

    return test


def role_wording(settings: Settings) -> Test:
    """Check that a role has the phrase that `phrases` gives for its code. `instead` lists sure synonyms of each."""
    phrases, table = settings.text_table("phrases"), settings.inner("instead")
    synonyms = {synonym: right for right in table.table for synonym in table.texts(right)}

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(_LINKS):
            phrase, by_code = _phrase(field), phrases.get(" ".join(_codes(field)), "")
            if phrase in synonyms:
                mend = rewriting(field, _place_of(field, "i"), f"{synonyms[phrase]}:")
                yield Fault(field.tag, phrase, synonyms[phrase], field, mend)
            elif by_code and phrase not in ("", by_code):
                is_known = subject.conventions.roles.for_phrase(phrase) or misspelt(phrase, [by_code])
                if not is_known:
                    yield Fault(field.tag, phrase, by_code, field)

    return test


@lru_cache(maxsize=2000)
def _disagree(phrase: str, codes: tuple[str, ...], roles: Roles) -> bool:
    by_phrase = roles.for_phrase(phrase)
    by_code = [broader for code in codes for prop in roles.for_code(code) for broader in ancestors(prop)]
    return bool(by_phrase) and set(by_phrase).isdisjoint(by_code)


def role_agreement(settings: Settings) -> Test:
    """Check that a link's phrase in $i and its codes in $4 name the same role."""

    def test(subject: Subject) -> Iterator[Fault]:
        roles = subject.conventions.roles
        for field in subject.fields(_LINKS):
            phrase, codes = _phrase(field), tuple(_codes(field))
            if phrase and codes and _disagree(phrase, codes, roles):
                right = roles.main_code(roles.for_phrase(phrase)[0])
                case = "" if right and not right.startswith("w:") else "codeless"
                yield Fault(field.tag, f"{phrase} / {' '.join(codes)}", right or "–", field, case=case)

    return test


def role_present(settings: Settings) -> Test:
    """Check that some link has one of the listed roles."""
    wanted = set(settings.properties())

    def test(subject: Subject) -> Iterator[Fault]:
        roles = subject.conventions.roles
        for field in subject.fields(_LINKS):
            stated = [
                *roles.for_phrase(field.first("i")),
                *[prop for one in _codes(field) for prop in roles.for_code(one)],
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
            if field.tag == "530" or field.first("t"):
                continue
            if not any(wanted.intersection(role.properties) for role in roles_in(field, subject.conventions)):
                continue
            heading = heading_of(field, subject.conventions)
            if heading and heading.kind not in model.TITLES:
                yield Fault(field.tag, heading.label, field=field)

    return test


TYPES = {
    "phrase-spelling": phrase_spelling,
    "role-control": role_control,
    "role-complete": role_complete,
    "role-wording": role_wording,
    "role-agreement": role_agreement,
    "role-present": role_present,
    "source-is-work": source_is_work,
}
