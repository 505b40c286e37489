"""A record's diff as a page shows it: with the changed words marked, and the routine changes set apart."""

import re
from typing import NamedTuple

from marc2rdf.marc.record import LEADER_STATUS

_WORD_OR_SIGN = re.compile(r"\$\w|\w+|.")
_STATUS = len("+ LDR ") + LEADER_STATUS
_DELETED = "dosx"


class DiffLine(NamedTuple):
    """A field that goes or comes. `changed` is the part in which it differs from its other version, if it has one."""

    before: str
    changed: str
    after: str
    is_routine: bool


def diff_lines(diff: str) -> list[DiffLine]:
    """Return a diff's lines. A field has another version if just one with its tag goes, and just one comes."""
    lines = list(filter(None, diff.split("\n")))
    by_sign_and_tag: dict[str, list[str]] = {}
    for line in lines:
        by_sign_and_tag.setdefault(line[:5], []).append(line)
    shown = []
    for line in lines:
        tag = line[2:5]
        gone, come = by_sign_and_tag.get(f"- {tag}", []), by_sign_and_tag.get(f"+ {tag}", [])
        if tag == "005" or (tag == "LDR" and _is_only_corrected(gone, come)):
            shown.append(DiffLine(line, "", "", is_routine=True))
        elif len(gone) == len(come) == 1:
            shown.append(_marked(line, other=gone[0] if line in come else come[0]))
        else:
            shown.append(DiffLine(line, "", "", is_routine=False))
    return shown


def deletes(diff: str) -> bool:
    """Whether a diff marks its record as deleted."""
    statuses = {line[0]: line[_STATUS] for line in diff.split("\n") if line[2:5] == "LDR"}
    return statuses.get("+", "n") in _DELETED and statuses.get("-", "n") not in _DELETED


def _is_only_corrected(gone: list[str], come: list[str]) -> bool:
    """Whether the leader has changed as at any first edit, from "new" to "corrected"."""
    if not (gone and come):
        return False
    old, new = gone[0], come[0]
    return old[_STATUS] == "n" and new == f"+{old[1:_STATUS]}c{old[_STATUS + 1 :]}"


def _marked(line: str, other: str) -> DiffLine:
    words, others = _WORD_OR_SIGN.findall(line[1:]), _WORD_OR_SIGN.findall(other[1:])
    start = _alike_at_start(words, others)
    end = len(words) - _alike_at_start(words[start:][::-1], others[start:][::-1])
    return DiffLine(line[0] + "".join(words[:start]), "".join(words[start:end]), "".join(words[end:]), is_routine=False)


def _alike_at_start(words: list[str], others: list[str]) -> int:
    for count, (word, other) in enumerate(zip(words, others, strict=False)):
        if word != other:
            return count
    return min(len(words), len(others))
