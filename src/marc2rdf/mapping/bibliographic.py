"""A bibliographic record's manifestation, expression and work, and the headings in its fields."""

import re
from itertools import takewhile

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
)
from marc2rdf.mapping.headings.joins import joined
from marc2rdf.marc.record import Field, Record, Subfield
from marc2rdf.marc.text import digest, folded, without_sorting_marks
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import LABEL, TYPE, quoted

_ISSN = re.compile(r"(?<![\d-])(\d{4})-?(\d{3}[\dXx])(?![\d-])")


def title_parts(field: Field, conventions: Conventions) -> list[Subfield]:
    """The subfields of the title proper, without the punctuation that led on to others."""
    leading = takewhile(lambda one: one[0] not in "bc", field.subfields)
    parts = [(code, value.strip()) for code, value in leading if code in "anp" and value.strip()]
    parts = parts or [(code, value.strip()) for code, value in field.subfields if code in "akbf" and value.strip()][:1]
    for index, (code, value) in enumerate(parts[:-1]):
        value = value.rstrip(" :;/=") or value
        parts[index] = (
            code,
            value if value.endswith(tuple(".,?!")) else value + ".,"[code + parts[index + 1][0] == "np"],
        )
    return [*parts[:-1], (parts[-1][0], bare(parts[-1][1], conventions))] if parts else []


def title_text(parts: list[Subfield]) -> str:
    return without_sorting_marks(" ".join(value for _, value in parts))


def describe(out: Description) -> None:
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
    out.add(nodes["expression"], model.WORK_EXPRESSED, nodes["work"])
    identify(out, nodes["work"], "work", uniform or own)
    out.add(nodes["work"], model.KINDS["work"].name, quoted(uniform.label if uniform else title))


def entry_heading(field: Field, conventions: Conventions, tag: str = "") -> Heading | None:
    """The heading in an entry, without subdivisions, volume, ISSN or final period."""
    tag = tag or "1" + field.tag[1:]
    codes = heading_codes(tag) - set(SUBDIVISIONS) - ({"h"} if tag == "130" and field.tag != "240" else set())
    subfields = [(code, text) for code, value in field.subfields if code in codes and (text := value.strip())]
    if not subfields:
        return None
    if conventions.punctuated:
        subfields[-1] = subfields[-1][0], bare(subfields[-1][1], conventions)
    return make_heading(tag, field.indicators if tag in NAME_TAGS else " 0", subfields, conventions)


def uniform_title(field: Field, out: Description) -> Heading | None:
    """A 130, or a 240 after the name in the 1XX."""
    title = entry_heading(field, out.conventions, "130")
    names = [entry_heading(one, out.conventions) for one in out.record.tagged(*NAME_TAGS)] if field.tag == "240" else []
    if title and names and (name := names[0]) and name.kind in model.AGENTS:
        return joined(name, list(name.subfields), [("t", title.subfields[0][1]), *title.subfields[1:]], out.conventions)
    return title


def issn_key(text: str) -> str:
    match = _ISSN.search(text)
    return digest(f"issn {match[1]}{match[2].upper()}") if match else ""


def isbn_key(text: str) -> str:
    """The same for the ten-digit and the thirteen-digit form."""
    match = re.match(r"(97[89])?(\d{9})[\dXx](?!\d)", re.sub(r"(?<=\d)[- ](?=[\dXx])", "", text.strip()))
    return digest(f"isbn {match[1] or '978'}{match[2]}") if match else ""


def title_key(title: str, publisher: str) -> str:
    return digest(f"title {folded(title)} | {folded(publisher)}")


def host_keys(record: Record) -> list[str]:
    """The keys by which a 773 can name this record without its id."""
    if record.is_deleted or record.leader[7] in "ab":
        return []
    keys = [issn_key(field.first("a")) for field in record.tagged("022")]
    keys += [isbn_key(field.first("a")) for field in record.tagged("020")]
    if record.leader[7] == "s":
        publishers = [name for field in record.tagged("260", "264") for name in field.values("b")]
        keys += [title_key(record.value("245", "a"), name) for name in publishers]
    return list(dict.fromkeys(filter(None, keys)))
