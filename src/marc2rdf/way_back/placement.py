"""Where a new field goes, and keeping a field and its 880 together."""

import re
from collections.abc import Iterator

from marc2rdf.mapping.headings.heading import NAME_TAGS
from marc2rdf.mapping.rules.base import Rule
from marc2rdf.marc.record import Field, insert_in_tag_order
from marc2rdf.way_back.field_patch import FieldPatch, overlaid

_LINKAGE = re.compile(r"(?P<tag>\d{3})-(?P<occurrence>\d\d+)(?P<script>.*)")
_UNPAIRED = "00"
_LENGTH_OF_008 = 40


def join_existing(new: Field, rule: Rule, patches: list[FieldPatch], belongs_to_rule: set[FieldPatch]) -> bool:
    """Put new values into the field that the record has, where MARC expects only one. Returns whether it did."""
    for patch in patches:
        existing = patch.result() if patch.tag == new.tag else None
        if existing is None:
            continue
        if new.data is not None:
            patch.change_positions("", new.data)
            return True
        subfields = rule.to_join(new, existing) if patch in belongs_to_rule else None
        if subfields is not None:
            for code, text in subfields:
                patch.insert((code, text), rule.subfield_order, rule.mark_before(code))
            return True
    return False


def add_field(fields: list[Field], new: Field) -> None:
    """Add a field in tag order. A record has one main entry, so a second becomes an added entry."""
    if new.tag in NAME_TAGS and any(field.tag.startswith("1") for field in fields):
        new = new._replace(tag="7" + new.tag[1:])
    elif new.data is not None:
        new = new._replace(data=overlaid(" " * _LENGTH_OF_008 if new.tag == "008" else "", new.data))
    insert_in_tag_order(fields, new)


def _linkage(field: Field) -> re.Match[str] | None:
    match = _LINKAGE.fullmatch(field.first("6").strip())
    return match if match and match["occurrence"] != _UNPAIRED else None


def script_pairs(fields: list[Field]) -> Iterator[tuple[int, int]]:
    """Yield the places of each field and the 880 that has it in another script."""
    regular = {}
    for index, field in enumerate(fields):
        if field.tag != "880" and (linkage := _linkage(field)):
            regular[field.tag, linkage["occurrence"]] = index
    for index, field in enumerate(fields):
        if field.tag == "880" and (linkage := _linkage(field)) and (linkage["tag"], linkage["occurrence"]) in regular:
            yield regular[linkage["tag"], linkage["occurrence"]], index


def keep_scripts_paired(source: list[Field], results: list[Field | None]) -> Iterator[str]:
    """Mend the $6 of each pair of which one field went or changed its tag, and yield what the user should know.

    `results` has what became of each source field, and is changed.
    """
    for regular_at, other_at in script_pairs(source):
        regular, other = results[regular_at], results[other_at]
        old = source[regular_at]
        linkage = _linkage(source[other_at])
        assert linkage is not None
        if other is None:
            if regular:
                results[regular_at] = regular.having((code, text) for code, text in regular.subfields if code != "6")
        elif regular is None:
            results[other_at] = _with_linkage(other, f"{old.tag}-{_UNPAIRED}{linkage['script']}")
            yield f"the {old.tag} is removed, and '{other}' stays as an unpaired 880; delete that too if it should go"
        elif regular != old and other == source[other_at]:
            if regular.tag != old.tag:
                other = _with_linkage(other, f"{regular.tag}-{linkage['occurrence']}{linkage['script']}")
                results[other_at] = other._replace(indicators=regular.indicators)
            yield f"the {old.tag} is changed, but its other script is not: see whether '{other}' is still right"


def _with_linkage(field: Field, linkage: str) -> Field:
    return field.having((code, linkage if code == "6" else text) for code, text in field.subfields)
