"""A proposal's records in columns, with what differs and what speaks for the proposal marked."""

import re
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.search import entities_with_id
from marc2rdf.marc import compact
from marc2rdf.marc.system_numbers import with_slip
from marc2rdf.proposals.display import TOPICS, Proposal, aligned
from marc2rdf.rdf.terms import text_of

_BEFORE_SUBFIELD = re.compile(r"(?=\$[a-z0-9])")
_CITED_ID = re.compile(r"\$[07](?:\([^()]*\))?([^$\n]+)")
_PUNCTUATION = " ,.:;/"
_TELLING_TAGS = " ".join(TOPICS.values()).split()
_CODES_OF_FORM = ("$w", "$i", "$2", "$4", "$5")


class MarkedPiece(NamedTuple):
    """A field's tag and indicators, or one of its subfields. `mark` is "differs", "evidence" or ""."""

    text: str
    mark: str


def marked_rows(proposal: Proposal, *, has_winner: bool) -> list[list[list[MarkedPiece]]]:
    """Return rows with a field of each record. Differences count only if the records are meant to be of one thing."""
    columns = list(proposal.marc.values())
    everywhere = set.intersection(*map(_contents, columns)) if len(columns) > 1 else set()
    are_versions = len(columns) > 1 and len(proposal.records) == 1
    leaving = set()
    if not (has_winner or are_versions):
        leaving = {line[2:] for diff in proposal.diffs.values() for line in diff.split("\n") if line.startswith("-")}

    def mark_of(line: str, piece: str) -> str:
        tag = line[:3]
        if tag in ("LDR", "001", "005"):
            return ""
        if line in leaving:
            return "evidence"
        if _content(tag, piece) not in everywhere:
            return "differs" if has_winner or are_versions else ""
        is_telling = tag in _TELLING_TAGS or tag[0] in "1246"
        says_something = piece.startswith("$") and not piece.startswith(_CODES_OF_FORM)
        return "evidence" if is_telling and says_something and not are_versions else ""

    def marked(line: str) -> list[MarkedPiece]:
        return [MarkedPiece(piece, mark_of(line, piece)) for piece in _BEFORE_SUBFIELD.split(line) if piece]

    return [list(map(marked, row)) for row in aligned(columns)]


def newly_cited(proposal: Proposal, catalogue: Catalogue) -> dict[str, list[str]]:
    """Return the fields of each record whose id the proposal would put into a link, unless it shows that record."""
    lines = "\n".join(proposal.diffs.values()).split("\n")
    gone, come = (_CITED_ID.findall("\n".join(line for line in lines if line.startswith(sign))) for sign in "-+")
    found = {}
    for id in sorted(set(come) - set(gone)):
        for kept in catalogue.records.listed(entities_with_id(id, catalogue)):
            if text_of(kept.iri) not in proposal.records:
                found[text_of(kept.iri)] = list(map(str, with_slip(compact.parse(kept.source), None).fields))
    return found


def _content(tag: str, piece: str) -> tuple[str, str]:
    return tag, piece.rstrip(_PUNCTUATION)


def _contents(lines: list[str]) -> set[tuple[str, str]]:
    return {_content(line[:3], piece) for line in lines for piece in _BEFORE_SUBFIELD.split(line)}
