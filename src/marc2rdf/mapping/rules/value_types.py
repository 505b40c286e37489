"""What a subfield's text can become, and the way back from each."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from marc2rdf.mapping.description import Description
from marc2rdf.mapping.iris import lccn_parts, padded_lccn
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.record import Field
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import PREFIXES, is_literal, is_under, named, quoted, text_of, url

NODE_TAGS = {"place": "151", "body": "110", "person": "100", "timespan": "148", "concept": "150", "genre": "155"}
"""Values that are headings, and link to an entity."""

UNREAD = named("m2r:addressNote")
_NUMBER_NOISE = re.compile(r"^IS[SB]N:? *|[ .,:;]+$")
_AREAS = "http://id.loc.gov/vocabulary/geographicAreas/"
_COUNTRIES = "http://id.loc.gov/vocabulary/countries/"
_LC = "http://id.loc.gov/authorities/"
_LC_FILES = {"n": "names", "sh": "subjects", "sj": "childrensSubjects", "gf": "genreForms"}


class ValueType(NamedTuple):
    """How to read a subfield's text as a term, and how to write it again. Each gives None if it cannot."""

    read: Callable[[str, Description], str | None]
    write: Callable[[str, View], str | None]


def _text(value: str, view: View) -> str | None:
    """A literal's text. Hand-written RDA may have a named node where we have a literal."""
    if is_literal(value):
        return plain(value)
    heading = view.heading(value)
    return heading.label if heading else None


def _local_name(value: str, namespace: str) -> str | None:
    return text_of(value).removeprefix(namespace) if is_under(value, namespace) else None


def _write_language(value: str, view: View) -> str | None:
    if is_literal(value):
        languages = view.conventions.languages
        value = languages.named(plain(value)) or languages.coded(plain(value)) or value
    return _local_name(value, PREFIXES["lang"])


def _read_area(text: str, out: Description) -> str | None:
    return f"<{_AREAS}{text.rstrip('-')}>" if re.fullmatch("[a-z][a-z-]{0,6}", text) else None


def _write_area(value: str, view: View) -> str | None:
    code = _local_name(value, _AREAS)
    return code.ljust(7, "-") if code else None


def _read_country(text: str, out: Description) -> str | None:
    return f"<{_COUNTRIES}{text}>" if re.fullmatch("[a-z]{2,3}", text) and text != "xx" else None


def _read_lccn(text: str, out: Description) -> str | None:
    lccn = lccn_parts(text)
    if not lccn:
        return None
    prefix, digits = lccn
    file = _LC_FILES.get(prefix) or _LC_FILES.get(prefix[:1])  # no, nb and nr are names too.
    return f"<{_LC}{file}/{prefix}{digits}>" if file else None


def _write_lccn(value: str, view: View) -> str | None:
    path = _local_name(value, _LC)
    if not path:
        return None
    _, _, number = path.rpartition("/")
    return padded_lccn(number)


VALUE_TYPES = {
    "text": ValueType(lambda text, out: quoted(text), _text),
    "note": ValueType(lambda text, out: quoted(text) + out.language, _text),
    "trimmed": ValueType(lambda text, out: quoted(text.rstrip(" :;") or text), _text),
    "number": ValueType(lambda text, out: quoted(_NUMBER_NOISE.sub("", text) or text), _text),
    "phrase": ValueType(lambda text, out: quoted(text.rstrip(": ")), lambda value, view: plain(value) + ":"),
    "country": ValueType(_read_country, lambda value, view: _local_name(value, _COUNTRIES)),
    "url": ValueType(lambda text, out: url(text), lambda value, view: text_of(value) if url(text_of(value)) else None),
    "language": ValueType(lambda text, out: out.conventions.languages.coded(text), _write_language),
    "area": ValueType(_read_area, _write_area),
    "padded-lccn": ValueType(lambda text, out: quoted(text), lambda value, view: padded_lccn(plain(value))),
    "lccn": ValueType(_read_lccn, _write_lccn),
}


def value_type(settings: Settings, default: str = "text") -> ValueType:
    """Return the type that the settings name, or make one of their table of codes, each for a text or an IRI."""
    name = settings.get("value", default)
    if table := settings.text_table("codes"):
        terms = {code: settings.term(one) if re.match(r"\w+:\S+$", one) else quoted(one) for code, one in table.items()}
        codes = {text_of(term): code for code, term in reversed(terms.items())}
        return ValueType(lambda text, out: terms.get(text), lambda value, view: codes.get(text_of(value)))
    if name not in VALUE_TYPES:
        settings.fail(f"'value' is '{name}', but must be one of {', '.join([*VALUE_TYPES, *NODE_TAGS])}")
    return VALUE_TYPES[name]


class Detail(NamedTuple):
    """A subfield that qualifies a statement, or that belongs to a note's node."""

    prop: str
    type: ValueType
    of_previous: bool
    after: str


def details_of(settings: Settings, key: str = "details", default: str = "text") -> dict[str, Detail]:
    """Read a rule's table of details, by subfield code or indicator."""
    found = {}
    table = settings.inner(key)
    for code, entry in table.table.items():
        if len(code) != 1 and code not in ("ind1", "ind2"):
            table.fail(f"'{code}' is not a subfield code")
        short_form = Settings({"property": entry}, table.where, table.prefixes)
        one = table.inner(code) if isinstance(entry, dict) else short_form
        found[code] = Detail(
            one.property(), value_type(one, default), one.get("of_previous", False), one.get("after", "")
        )
        one.finish()
    return found


def read_details(
    details: dict[str, Detail], subfields: Iterable[tuple[str, str]], out: Description
) -> list[tuple[str, str]]:
    """Return a property and a value for each detail. Text that is not of its type, such as prose in $u, stays text."""
    found = []
    for code, value in subfields:
        if (detail := details.get(code)) and (text := value.strip()):
            term = detail.type.read(text, out)
            if term:
                found.append((detail.prop, term))
            elif code not in ("ind1", "ind2"):
                found.append((UNREAD, quoted(text)))
    return found


def with_indicators(field: Field, subfields: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Return the subfields and after them the field's indicators, under the codes "ind1" and "ind2"."""
    return [*subfields, ("ind1", field.indicators[0]), ("ind2", field.indicators[1])]


def write_details(details: dict[str, Detail], node: str, view: View) -> list[tuple[str, str]]:
    """Return the subfields for the details that a node has."""
    written: dict[tuple[str, str], tuple[str, str]] = {}
    for code, detail in details.items():
        for value in sorted(view.values(node, detail.prop)):
            if text := detail.type.write(value, view):
                written.setdefault((detail.prop, value), (code, text))
    subfields = list(written.values())
    address_code = next((code for code, detail in details.items() if detail.type is VALUE_TYPES["url"]), None)
    if address_code:
        subfields += [(address_code, text) for text in view.texts(node, UNREAD)]
    return subfields
