"""Lists of proposals or of verdicts: for the screen, for Excel, and as JSON, from which verdicts can be restored."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.proposals import ACCEPTED, REJECTED, KeptProposal, Suggestion, Verdict
from marc2rdf.errors import Marc2RdfError, printable
from marc2rdf.files.paths import PathLike
from marc2rdf.files.tables import VERDICT, column_name, in_columns, spreadsheet, workbook
from marc2rdf.proposals.display import Proposal
from marc2rdf.proposals.kinds import KINDS
from marc2rdf.translation import phrase

FORMATS = {"table": ("txt",), "xlsx": (), "csv": (), "json": ()}
_WIDTHS = {
    "number": 9,
    VERDICT: 12,
    "note": 20,
    "kind": 10,
    "score": 8,
    "reasons": 34,
    "heading": 30,
    "about": 50,
    "other heading": 30,
    "other about": 50,
    "loser": 17,
    "winner": 17,
    "records": 50,
}
COLUMNS = tuple(_WIDTHS)
_ON_SCREEN = ("number", "kind", "score", "ids", "heading", "other heading", "reasons")
_OF_VERDICTS = ("number", "kind", VERDICT, "judge", "time", "ids", "heading", "other heading", "reasons", "note")
_WIDEST_ON_SCREEN = 40
_BACKUP_VERSION = 1


def _cells(one: Proposal, language: str, *, with_verdict: bool) -> dict[str, str]:
    headings = [*one.headings, "", ""]
    about = ["\n".join(map(": ".join, topics.items())) for topics in [*one.about, {}, {}]]
    loser, winner = one.ids if one.kind in KINDS and KINDS[one.kind].has_winner else ("", "")
    answer = phrase("yes", language) if one.verdict == ACCEPTED else phrase("no", language)
    return {
        "number": str(one.number),
        VERDICT: answer if with_verdict else "",
        "note": one.note if with_verdict else "",
        "judge": one.judge,
        "time": one.time,
        "kind": one.kind,
        "score": str(one.score),
        "reasons": "; ".join(one.reasons),
        "heading": headings[0],
        "about": about[0],
        "other heading": headings[1],
        "other about": about[1],
        "loser": loser,
        "winner": winner,
        "ids": " ".join(one.ids[:2]) + (" …" if one.ids[2:] else ""),
        "records": " ".join(one.records) if len(one.records) <= 100 else "",
    }


def as_table(proposals: list[Proposal], format: str, language: str, *, of_verdicts: bool) -> bytes:
    """Return a row for each proposal, in one of `FORMATS` other than JSON."""
    columns = _OF_VERDICTS if of_verdicts else _ON_SCREEN if format == "table" else COLUMNS
    names = [column_name(name, language) for name in columns]
    cells = (_cells(one, language, with_verdict=of_verdicts) for one in proposals)
    rows = ([row[name] for name in columns] for row in cells)
    if format == "table":
        lines = [[*map(_short, row[:-1]), printable(row[-1])] for row in rows]
        return in_columns(names, lines).encode() if lines else b""
    if format == "csv":
        return spreadsheet([names, *rows], language=language)
    choices = {columns.index(VERDICT) + 1: [phrase("yes", language), phrase("no", language)]}
    return workbook(names, rows, [_WIDTHS.get(name, 22) for name in columns], choices)


def _short(text: str) -> str:
    return printable(text if len(text) <= _WIDEST_ON_SCREEN else text[: _WIDEST_ON_SCREEN - 1] + "…")


def as_json(proposals: list[Proposal], backups: dict[int, dict[str, Any]]) -> bytes:
    """Return a list of objects. One for a verdict also has all that it takes to restore that."""
    objects = [asdict(one) | ({"backup": backups[one.number]} if backups else {}) for one in proposals]
    return json.dumps(objects, ensure_ascii=False, indent=1).encode("utf-8", "replace") + b"\n"


def backup_of(kept: KeptProposal, base: str) -> dict[str, Any]:
    """Return what a store needs of a verdict besides what a person reads."""
    assert kept.verdict is not None
    _, key, _, _, reasons, intent, _ = kept.suggestion
    evidence = sorted(kept.verdict.evidence)
    return {
        "version": _BACKUP_VERSION,
        "base": base,
        "key": key,
        "evidence": evidence,
        "reasons": reasons,
        "intent": intent,
    }


def restore(path: PathLike, catalogue: Catalogue) -> list[int]:
    """Enter the verdicts that `as_json` wrote, unless the store has a later one. Returns their numbers here."""
    try:
        verdicts = [_restored(one, catalogue.setup.base) for one in json.loads(Path(path).read_text("utf-8-sig"))]
    except OSError as error:
        raise Marc2RdfError(f"{path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise Marc2RdfError(f"{path}: this is no file that 'review --verdicts -o FILE.json' has written") from None
    numbers = []
    for suggestion, verdict in verdicts:
        kept = catalogue.proposals.with_key(suggestion.kind, suggestion.key) or catalogue.proposals.offer(suggestion)
        if not kept.verdict or kept.verdict.time < verdict.time:
            catalogue.proposals.decide(kept.number, verdict)
            numbers.append(kept.number)
    return numbers


def _restored(one: dict[str, Any], base: str) -> tuple[Suggestion, Verdict]:
    if one["backup"]["version"] > _BACKUP_VERSION:
        raise Marc2RdfError("the verdicts were written by a newer marc2rdf, which they need")
    if one[VERDICT] not in (ACCEPTED, REJECTED):
        raise ValueError
    old = one["backup"]["base"]
    backup = json.loads(json.dumps(one["backup"], ensure_ascii=False).replace(f"<{old}", f"<{base}"))
    records = tuple(f"<{iri}>".replace(f"<{old}", f"<{base}") for iri in one["records"])
    evidence, reasons = frozenset(map(str, backup["evidence"])), dict(backup["reasons"])
    suggestion = Suggestion(
        str(one["kind"]), str(backup["key"]), int(one["score"]), records, reasons, dict(backup["intent"]), evidence
    )
    return suggestion, Verdict(one[VERDICT], evidence, str(one["judge"]), str(one["time"]), str(one["note"]))
