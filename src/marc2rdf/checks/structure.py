"""Checks of fields and subfields. They take their facts from the profile, so a library can add its own."""

import re
from collections.abc import Iterator

from marc2rdf.checks.check import Fault, Test
from marc2rdf.checks.mending import Change, Mend, inserting, reindicating, replacing, rewriting
from marc2rdf.checks.subject import Subject, tags_in
from marc2rdf.marc.record import Field
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import url

_MAIN_ENTRIES = tags_in("100 110 111 130")
_SCRIPT_LINK = re.compile(r"(?P<tag>\d{3})-(?P<number>\d{2,})")


def by_section(settings: Settings) -> dict[bool, dict[str, str]]:
    """Read the tables of authority and of bibliographic fields, by `is_authority`. A key may list several tags."""
    return {
        section == "authority": {
            tag: value for tags, value in settings.text_table(section).items() for tag in tags.split()
        }
        for section in ("authority", "bibliographic")
    }


def required(settings: Settings) -> Test:
    """Check that fields are present.

    Each entry is a tag, or alternatives such as `072/080`. With `with`, they are required only beside one of those
    fields, and the finding is on that field unless `on_missing` is true. With `matching`, only such a field counts.
    """
    wanted = {entry: tags_in(entry.replace("/", " ")) for text in settings.texts("fields") for entry in text.split()}
    if not wanted:
        settings.fail("'fields' is missing")
    trigger = tags_in(*settings.texts("with"))
    controlled, on_missing = settings.get("controlled_only", False), settings.get("on_missing", False)
    matching = settings.pattern("matching") if "matching" in settings.table else None

    def test(subject: Subject) -> Iterator[Fault]:
        causes = subject.fields(trigger) if trigger else []
        if controlled:  # A second indicator of 4 says that the term is from no thesaurus.
            causes = [field for field in causes if field.indicators[1] != "4"]
        if trigger and not causes:
            return
        for entry, tags in wanted.items():
            if matching:
                is_present = any(matching.search(str(field)) for field in subject.fields(tags))
            else:
                is_present = not tags.isdisjoint(subject.tags)
            if is_present:
                continue
            if not causes:
                yield Fault(entry, expected=entry)
            else:
                cause, *_ = causes
                yield Fault(entry if on_missing else cause.tag, f"{cause.tag} {cause.first('a')}", entry, cause)

    return test


def forbidden(settings: Settings) -> Test:
    """Report each of the listed fields. `where` narrows that to those that look a certain way."""
    tags = tags_in(*settings.texts("fields"))
    return lambda subject: [Fault(field.tag, str(field), field=field) for field in subject.fields(tags)]


def repeated_field(settings: Settings) -> Test:
    """Check that the listed fields stand once at most, and that there is one 1XX at most."""
    single = {True: tags_in(*settings.texts("authority")), False: tags_in(*settings.texts("bibliographic"))}
    counts_main_entries = settings.get("one_main_entry", True)

    def test(subject: Subject) -> Iterator[Fault]:
        tags = single[subject.record.is_authority]
        groups = [fields for tag, fields in subject.by_tag.items() if len(fields) > 1 and tag in tags]
        if counts_main_entries and len(main_entries := subject.fields(_MAIN_ENTRIES)) > 1:
            groups.append(main_entries)
        for first, *others in groups:
            last, case = others[-1], ""
            mend: Mend = ()
            if set(others) == {first}:
                case, mend = "equal", tuple(Change(other, None) for other in others)
            elif last.data is not None:
                case = "control"
            elif last.tag in _MAIN_ENTRIES:
                case = "main"
            yield Fault(last.tag, str(len(others) + 1), "", last, mend, case)

    return test


def repeated_subfield(settings: Settings) -> Test:
    """Check that the listed subfields stand once at most in their field. `repeatable` lists fields that may recur."""
    tables = by_section(settings)
    repeatable = tags_in(*settings.texts("repeatable"))

    def test(subject: Subject) -> Iterator[Fault]:
        table = tables[subject.record.is_authority]
        for field, codes in subject.shapes:
            if field.tag not in table or len(set(codes)) == len(codes):
                continue
            for code in table[field.tag]:
                if codes.count(code) < 2:
                    continue
                if len(set(field.values(code))) == 1:
                    first = codes.index(code)
                    kept = [one for index, one in enumerate(field.subfields) if codes[index] != code or index == first]
                    yield Fault(field.tag, f"${code}", "", field, replacing(field, kept), "equal")
                else:
                    may_recur = field.tag in repeatable and code in "at"
                    yield Fault(field.tag, f"${code}", "", field, case="repeatable" if may_recur else "")

    return test


def missing_subfield(settings: Settings) -> Test:
    """Check that fields have the listed subfields. `unless` names subfields that excuse a missing one.

    `value` is the text of the missing subfield, where there is only one that it can have.
    """
    tables = by_section(settings)
    tags = {is_authority: frozenset(table) for is_authority, table in tables.items()}
    unless, second, value = (settings.get(key, "") for key in ("unless", "second_indicator", "value"))

    def test(subject: Subject) -> Iterator[Fault]:
        is_authority = subject.record.is_authority
        for field in subject.fields(tags[is_authority]):
            if (unless and field.values(unless)) or (second and field.indicators[1] not in second):
                continue
            for code in tables[is_authority][field.tag]:
                if not field.first(code).strip():
                    mend = inserting(field, (code, value)) if value and not field.values(code) else ()
                    yield Fault(field.tag, str(field), f"${code}", field, mend)

    return test


def undefined_subfield(settings: Settings) -> Test:
    """Check that fields have none but the listed subfields, and those in `everywhere`.

    `instead` gives, for a place such as `370$a`, the code that was meant.
    """
    tables = by_section(settings)
    everywhere, instead = settings.get("everywhere", ""), settings.text_table("instead")
    allowed = {key: {tag: codes + everywhere for tag, codes in table.items()} for key, table in tables.items()}

    def test(subject: Subject) -> Iterator[Fault]:
        table = allowed[subject.record.is_authority]
        for field, codes in subject.shapes:
            if field.tag not in table or not codes.strip(table[field.tag]):
                continue
            for index, (code, text) in enumerate(field.subfields):
                if code in table[field.tag]:
                    continue
                if meant := instead.get(f"{field.tag}${code}"):
                    mend = rewriting(field, index, text, meant)
                    yield Fault(field.tag, f"${code} {text}", f"${meant}", field, mend, "instead")
                else:
                    listed = " ".join(f"${one}" for one in tables[subject.record.is_authority][field.tag])
                    yield Fault(field.tag, f"${code} {text}", listed, field)

    return test


def subfield_order(settings: Settings) -> Test:
    """Check that the listed subfields stand in the order in which they are listed."""
    tables = by_section(settings)
    has_periods = settings.get("periods", False)

    def test(subject: Subject) -> Iterator[Fault]:
        table = tables[subject.record.is_authority]
        for field, codes in subject.shapes:
            order = table.get(field.tag)
            if not order:
                continue
            given = [code for code in codes if code in order]
            right = sorted(given, key=order.index)
            if given != right:
                listed = " ".join(f"${code}" for code in dict.fromkeys(right))
                yield Fault(field.tag, str(field), listed, field, _in_order(field, order, has_periods))

    return test


def _in_order(field: Field, order: str, has_periods: bool) -> Mend:
    """With `has_periods`, the periods stay between the subfields while these move."""
    subfields = list(field.subfields)
    places = [index for index, (code, _) in enumerate(subfields) if code in order]
    moved = sorted((subfields[place] for place in places), key=lambda subfield: order.index(subfield[0]))
    for place, (code, text) in zip(places, moved, strict=True):
        if has_periods and place != places[-1]:
            text = text.removesuffix(".") + "."
        elif has_periods and (code == "n" or not re.search(r"\b(?:[IVXL]+|\w{1,3})\.$", text)):
            # "Otto III." keeps its own period, but a shelfmark such as "XIV A 17." has none.
            text = text.removesuffix(".")
        subfields[place] = (code, text)
    return replacing(field, subfields)


def indicators(settings: Settings) -> Test:
    """Check that both indicators have one of the values listed for their field."""
    tables = by_section(settings)
    if any(len(allowed.split()) != 2 for table in tables.values() for allowed in table.values()):
        settings.fail("give the first indicator's values, a space, and the second's; _ is a blank")
    pairs = {key: {tag: _pairs(allowed) for tag, allowed in table.items()} for key, table in tables.items()}
    tags = {is_authority: frozenset(table) for is_authority, table in tables.items()}

    def test(subject: Subject) -> Iterator[Fault]:
        is_authority = subject.record.is_authority
        for field in subject.fields(tags[is_authority]):
            if field.indicators in pairs[is_authority][field.tag]:
                continue
            found, allowed = field.indicators.replace(" ", "_"), tables[is_authority][field.tag].split()
            # A wrong indicator can be put right only where a single value is allowed.
            right = "".join(sign if sign in values else values for sign, values in zip(found, allowed, strict=True))
            mend = reindicating(field, right.replace("_", " ")) if len(right) == 2 else ()
            yield Fault(field.tag, found, " + ".join("/".join(values) for values in allowed), field, mend)

    return test


def _pairs(allowed: str) -> set[str]:
    firsts, seconds = (values + " " if "_" in values else values for values in allowed.split())
    return {first + second for first in firsts for second in seconds}


def subfield(settings: Settings) -> Test:
    """Check that a subfield matches the pattern `must`, and does not match `must_not`.

    The correction is `rewrite`, a pattern and its replacement, or `move_to`, the code that the subfield should have.
    """
    tags, codes = tags_in(*settings.texts("fields")), settings.required("subfields")
    must = settings.pattern("must") if "must" in settings.table else None
    must_not, move_to, rewrite = settings.pattern("must_not"), settings.get("move_to", ""), settings.texts("rewrite")
    try:
        old, new = rewrite or ("(?!)", "")
        re.sub(old, new, "")
    except (ValueError, re.error):
        settings.fail("'rewrite' is a list of two texts: a regular expression and its replacement")

    def is_wrong(value: str) -> bool:
        return bool(must_not.search(value) or (must and not must.search(value)))

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(tags):
            for index, (code, value) in enumerate(field.subfields):
                if code in codes and is_wrong(value):
                    right = re.sub(old, new, value)
                    mend = rewriting(field, index, right, move_to) if move_to or not is_wrong(right) else ()
                    yield Fault(field.tag, value, f"${code}", field, mend)

    return test


def urls(settings: Settings) -> Test:
    """Check that each $u of the listed fields is an address without spaces."""
    tags = tags_in(*settings.texts("fields"))

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(tags):
            for value in field.values("u"):
                if not is_address(value):
                    yield Fault(field.tag, value, field=field)

    return test


def is_address(text: str) -> bool:
    """Tell whether a text is one web or mail address, and nothing else."""
    return bool(url(text.strip()) or text.startswith("mailto:")) and " " not in text.strip()


def script_pairs(settings: Settings) -> Test:
    """Check that each 880 and the field that its $6 names point to each other. The number 00 means no partner."""

    def test(subject: Subject) -> Iterator[Fault]:
        linked = [field for field, codes in subject.shapes if "6" in codes or field.tag == "880"]
        links = [(field, _SCRIPT_LINK.match(field.first("6").strip())) for field in linked]
        made = {(field.tag, link["tag"], int(link["number"])) for field, link in links if link}
        for field, link in links:
            if not link:
                if field.tag == "880":
                    yield Fault(field.tag, str(field), field=field, case="unlinked")
            elif int(link["number"]) and (link["tag"], field.tag, int(link["number"])) not in made:
                yield Fault(field.tag, link[0], f"{link['tag']} $6 {field.tag}-{link['number']}", field)

    return test


TYPES = {
    "required": required,
    "forbidden": forbidden,
    "repeated-field": repeated_field,
    "repeated-subfield": repeated_subfield,
    "missing-subfield": missing_subfield,
    "undefined-subfield": undefined_subfield,
    "subfield-order": subfield_order,
    "indicators": indicators,
    "subfield": subfield,
    "url": urls,
    "script-pair": script_pairs,
}
