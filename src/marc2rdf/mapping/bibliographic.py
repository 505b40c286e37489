"""A bibliographic record's manifestation, expression and work, and the headings in its fields."""

import re
from functools import lru_cache
from itertools import pairwise

from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.entity import identify
from marc2rdf.mapping.headings.heading import (
    NAME_TAGS,
    SUBDIVISIONS,
    Heading,
    as_key,
    bare,
    heading_codes,
    make_heading,
    name_and_qualifiers,
    work_part,
)
from marc2rdf.mapping.headings.joins import joined
from marc2rdf.marc.record import Field, Record, Subfield
from marc2rdf.marc.text import digest, folded, without_sorting_marks
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import LABEL, TYPE, quoted

TITLE_CODES = "anpkfgs"
"""The subfields of a 245 that make the title proper. An archive's has a form ($k) and dates ($f, $g) in it."""

_ISSN = re.compile(r"(?<![\d-])(\d{4})-?(\d{3}[\dXx])(?![\d-])")


def title_parts(field: Field, conventions: Conventions) -> list[Subfield]:
    """Return the subfields of the title proper, without the punctuation that led on to others."""
    parts = []
    for code, value in field.subfields:
        if code in "bc":
            break
        if code in TITLE_CODES and value.strip():
            parts.append((code, value.strip()))
    if not parts:
        parts = [(code, value.strip()) for code, value in field.subfields if code in "abkf" and value.strip()][:1]
    if not parts:
        return []
    finished = []
    for (code, value), (next_code, _) in pairwise(parts):
        value = value.rstrip(" :;/=") or value
        if next_code in "np" and not value.endswith((".", ",", "?", "!")):
            value += "," if code + next_code == "np" else "."
        finished.append((code, value))
    last_code, last = parts[-1]
    return [*finished, (last_code, bare(last, conventions))]


def title_text(parts: list[Subfield]) -> str:
    """Return the title proper as one text."""
    return without_sorting_marks(" ".join(value for _, value in parts))


def describe(out: Description) -> None:
    """State the manifestation, its expression and its work. Raises RecordError if there is no title."""
    record, nodes, conventions = out.record, out.nodes, out.conventions
    field = record.field("245")
    parts = title_parts(field, conventions) if field else []
    if not parts and not record.is_deleted:
        raise RecordError("no title", "there is no title" if field else "there is no 245", "245")
    title = title_text(parts) or record.control("001").strip()
    out.add(out.entity, TYPE, model.KINDS["manifestation"].rdf_class)
    out.add(out.entity, LABEL, quoted(title))
    if field and parts:
        out.add(out.entity, model.MARC_KEY, quoted(as_key("245" + field.indicators, parts)))
    if record.is_deleted:
        return
    own = Heading("130", " 0", (("a", title),), "work", title)
    uniform = next((one for field in record.tagged("130", "240") if (one := uniform_title(field, out))), None)
    out.add(out.entity, model.EXPRESSION_MANIFESTED, nodes["expression"])
    identify(out, nodes["expression"], "expression", uniform or own)
    _, name = main_entry(record, conventions)
    if uniform or not name:
        access_point = (uniform or own).label
    else:
        access_point = f"{name.label}{'' if name.label.endswith(('.', '-')) else '.'} {title}"
    out.add(nodes["expression"], model.KINDS["expression"].access_point, quoted(access_point))
    out.add(nodes["expression"], model.WORK_EXPRESSED, nodes["work"])
    identify(out, nodes["work"], "work", uniform or own)
    out.add(nodes["work"], model.KINDS["work"].name, quoted(_preferred_title(uniform, conventions) or title))


def _preferred_title(uniform: Heading | None, conventions: Conventions) -> str:
    return name_and_qualifiers(work_part(uniform, conventions), conventions)[0] if uniform else ""


def main_entry(record: Record, conventions: Conventions) -> tuple[Field | None, Heading | None]:
    """Return a publication's 100, 110 or 111 and the name in it. One that has a title too gives no name."""
    field = next(iter(record.tagged(*NAME_TAGS)), None)
    name = entry_heading(field, conventions) if field else None
    return field, name if name and name.kind in model.AGENTS else None


@lru_cache(maxsize=2000)
def entry_heading(field: Field, conventions: Conventions, tag: str = "") -> Heading | None:
    """Return the heading in an entry, without subdivisions, volume, ISSN or final period."""
    tag = tag or "1" + field.tag[1:]
    codes = heading_codes(tag) - set(SUBDIVISIONS)
    if tag == "130" and field.tag != "240":
        codes -= {"h"}  # The medium is the publication's, not the work's.
    subfields = [(code, text) for code, value in field.subfields if code in codes and (text := value.strip())]
    if not subfields:
        return None
    if conventions.punctuated:
        last_code, last = subfields.pop()
        subfields.append((last_code, bare(last, conventions)))
    return make_heading(tag, field.indicators if tag in NAME_TAGS else " 0", subfields, conventions)


def uniform_title(field: Field, out: Description) -> Heading | None:
    """Return the heading of a 130, or of a 240 after the name in the 1XX."""
    return uniform_title_in(out.record, field, out.conventions)


def uniform_title_in(record: Record, field: Field, conventions: Conventions) -> Heading | None:
    """Return the same for a record that is not being mapped."""
    title = entry_heading(field, conventions, "130")
    if not title or field.tag != "240":
        return title
    _, name = main_entry(record, conventions)
    if not name:
        return title
    (_, beginning), *rest = title.subfields
    return joined(name, list(name.subfields), [("t", beginning), *rest], conventions)


def issn_key(text: str) -> str:
    """Return the key of the first ISSN in a text, or "" if it has none."""
    match = _ISSN.search(text)
    return digest("issn " + "".join(match.groups()).upper()) if match else ""


def isbn_key(text: str) -> str:
    """Return the key of the ISBN that a text begins with, or "". Its short and long forms have the same key."""
    unhyphenated = re.sub(r"(?<=\d)[- ](?=[\dXx])", "", text.strip())
    # The check digit is left out, since it differs between the two forms.
    match = re.match(r"(?P<prefix>97[89])?(?P<digits>\d{9})[\dXx](?!\d)", unhyphenated)
    return digest(f"isbn {match['prefix'] or '978'}{match['digits']}") if match else ""


def title_key(title: str, publisher: str) -> str:
    """Return the key of a journal that is known by title and publisher."""
    return digest(f"title {folded(title)} | {folded(publisher)}")


def host_keys(record: Record) -> list[str]:
    """Return the keys by which a 773 can name this record without its id."""
    level = record.leader[7]
    if record.is_deleted or level in "ab":  # A component part is no host.
        return []
    keys = [issn_key(field.first("a")) for field in record.tagged("022")]
    keys += [isbn_key(field.first("a")) for field in record.tagged("020")]
    if level == "s":  # A serial.
        publishers = [name for field in record.tagged("260", "264") for name in field.values("b")]
        keys += [title_key(record.value("245", "a"), name) for name in publishers]
    return list(dict.fromkeys(filter(None, keys)))
