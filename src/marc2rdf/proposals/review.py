"""Listing proposals, showing one, and giving verdicts."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from marc2rdf.catalogue.proposals import ACCEPTED, FINDINGS, REJECTED, KeptProposal
from marc2rdf.errors import Marc2RdfError, Problem, RefusedError
from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.files.paths import PathLike
from marc2rdf.files.tables import Rows
from marc2rdf.marc import compact
from marc2rdf.marc.record import Record
from marc2rdf.proposals import sheets
from marc2rdf.proposals.deciding import Deciding, current, renewed, swapped
from marc2rdf.proposals.display import Proposal, as_page, shown
from marc2rdf.proposals.kinds import KINDS, Kinds
from marc2rdf.store.editing import Editing, Update, editing
from marc2rdf.store.marc_edits import CorrectedRecord, take_corrections
from marc2rdf.translation import check_language

Numbers = int | str | Iterable[int | str]
_ALL = "all"
_FEW = 20


@dataclass(frozen=True)
class Review:
    """What `review` listed or did. It can be used as the list of its proposals."""

    proposals: list[Proposal] = field(default_factory=list)
    accepted: list[int] = field(default_factory=list)
    rejected: list[int] = field(default_factory=list)
    reopened: list[int] = field(default_factory=list)
    restored: list[int] = field(default_factory=list)
    update: Update = field(default_factory=lambda: Update(0, 0, {}, []))
    """What became of the records, with the warnings."""

    def __len__(self) -> int:
        return len(self.proposals)

    def __iter__(self) -> Iterator[Proposal]:
        return iter(self.proposals)

    def __getitem__(self, index: int) -> Proposal:
        return self.proposals[index]


def review(
    store: PathLike,
    number: int | None = None,
    *,
    kind: str | None = None,
    min_score: int = 0,
    format: str | None = None,
    output: Output | None = None,
    language: str = "en",
    accept: Numbers = (),
    reject: Numbers = (),
    swap: Numbers = (),
    reason: str = "",
    rows: Rows | None = None,
    reopen: Numbers = (),
    verdicts: bool = False,
    restore: PathLike | None = None,
    dry_run: bool = False,
) -> Review:
    """List the open proposals, or show the one with `number`, or list the `verdicts`; to `output`, if that is given.

    Or else give verdicts, in one write: by `accept` and `reject`, which take numbers or "all", or by a table of `rows`.
    `kind` and `min_score` narrow the list, and "all". Raises Marc2RdfError, and changes nothing, if proposals
    contradict each other, or if one that is named cannot be carried out.
    """
    check_language(language)
    wanted = {ACCEPTED: _numbers(accept), REJECTED: _numbers(reject)}
    swaps, reopened = _numbers(swap, takes_all=False), _numbers(reopen, takes_all=False)
    if any(wanted.values()) or reopened or rows is not None or restore:
        if number is not None or verdicts or output is not None:
            raise Marc2RdfError("either give verdicts, or ask to see something; --dry-run shows what verdicts would do")
        with editing(store, "review", dry_run=dry_run) as edit:
            restored = sheets.restore(restore, edit.catalogue) if restore else []
            deciding = _decided(edit, _Narrowing(kind, min_score), wanted, swaps, reopened, rows, reason)
            edit.has_verdicts |= bool(restored)
            return Review(**deciding, restored=restored, update=edit.result())
    if reason or (swaps and swaps != [number]):
        raise Marc2RdfError("--reason and --swap go with a verdict, such as --accept")
    format = format_for(output, format, sheets.FORMATS, "table")
    refuse_overwriting([output])
    backups: dict[int, dict[str, Any]] = {}
    with editing(store, "review", dry_run=True) as edit:
        catalogue, narrowing = edit.catalogue, _Narrowing(kind, min_score)
        if number is not None:
            proposals = [_in_full(number, edit, language, is_swapped=bool(swaps))]
        else:
            kept = narrowing.decided(edit) if verdicts else list(narrowing.open(edit, Kinds(edit)))
            proposals = [shown(one, catalogue, language) for one in kept]
            backups = {one.number: sheets.backup_of(one, catalogue.setup.base) for one in kept if verdicts}
    if output is not None:
        with writing(output) as file:
            if format == "json":
                file.write(sheets.as_json(proposals, backups))
            elif number is not None and format == "table":
                file.write(as_page(proposals[0], language).encode("utf-8", "replace"))
            else:
                file.write(sheets.as_table(proposals, format, language, of_verdicts=verdicts))
    return Review(proposals, update=Update(0, 0, {}, edit.problems))


def some_open(
    store: PathLike, most: int, language: str, *, kind: str | None = None, record: str = "", after: int | None = None
) -> list[Proposal]:
    """Return a stretch of the list that `review` gives, without planning all the other proposals again.

    `record` narrows it to those about one IRI. The stretch begins after a proposal, even one that has been decided.
    """
    with editing(store, "review", dry_run=True) as edit:
        proposals = edit.catalogue.proposals
        ranked = proposals.ranked(kind, record, proposals.get(after or 0))
        found = islice(_still_open(ranked, edit), most)
        return [shown(one, edit.catalogue, language) for one in found]


def open_counts(store: PathLike) -> Counter[str]:
    """Count the open proposals by kind. Where a kind has many, those that no longer apply are counted too."""
    with editing(store, "review", dry_run=True) as edit:
        proposals = edit.catalogue.proposals
        counts = proposals.open_counts()
        for kind, count in counts.items():
            if count <= _FEW:
                numbers = [one.number for one in proposals.open(kind)]
                counts[kind] = len(list(_still_open(numbers, edit)))
        return +counts


def _still_open(numbers: Iterable[int], edit: Editing) -> Iterator[KeptProposal]:
    kinds = Kinds(edit)
    for kept in filter(None, map(edit.catalogue.proposals.get, numbers)):
        if now := renewed(kept, kinds):
            yield now


def records_if_accepted(store: PathLike, number: int, *, swap: bool) -> list[Record]:
    """Return the live records that a proposal makes, or names and changes, as accepting it would leave them."""
    with editing(store, "review", dry_run=True) as edit:
        named = current(number, Kinds(edit), edit).suggestion.records
        _accept(number, edit, swap=swap)
        records = []
        for iri, change in edit.catalogue.history.change_set().records.items():
            if change.after.source and (iri in named or not change.before.source):
                records.append(compact.parse(change.after.source))
        return [record for record in records if not record.is_deleted]


def accept_corrected(
    store: PathLike, number: int, corrections: Iterable[CorrectedRecord], *, swap: bool, dry_run: bool = False
) -> Update:
    """Accept a proposal and correct the records that `records_if_accepted` gave, in one write."""
    with editing(store, "review", dry_run=dry_run) as edit:
        _accept(number, edit, swap=swap)
        take_corrections(edit, corrections)
        return edit.result()


def _accept(number: int, edit: Editing, *, swap: bool) -> None:
    _decided(edit, _Narrowing(None, 0), {ACCEPTED: [number], REJECTED: []}, [number] if swap else [], [], None, "")


def _numbers(given: Numbers, *, takes_all: bool = True) -> list[Any]:
    texts = [given] if isinstance(given, (int, str)) else given
    parts = [part for text in texts for part in str(text).lower().replace(",", " ").split()]
    for part in parts:
        if not (part.isascii() and part.isdigit() and len(part) < 20) and not (takes_all and part == _ALL):
            raise Marc2RdfError(f"'{part}' is no proposal's number")
    return list(dict.fromkeys(part if part == _ALL else int(part) for part in parts))


@dataclass(frozen=True)
class _Narrowing:
    kind: str | None
    min_score: int

    def admits(self, kept: KeptProposal) -> bool:
        return self.kind in (None, kept.suggestion.kind) and kept.suggestion.score >= self.min_score

    def check(self, edit: Editing) -> None:
        if self.kind and self.kind not in (*KINDS, FINDINGS) and not edit.catalogue.proposals.has_kind(self.kind):
            raise Marc2RdfError(f"there is no kind '{self.kind}' of proposals; there are {', '.join(sorted(KINDS))}")

    def open(self, edit: Editing, kinds: Kinds) -> list[KeptProposal]:
        self.check(edit)
        now = (renewed(one, kinds) for one in list(edit.catalogue.proposals.open(self.kind)))
        found = [one for one in now if one and self.admits(one)]
        return sorted(found, key=lambda one: (-one.suggestion.score, one.number))

    def decided(self, edit: Editing) -> list[KeptProposal]:
        self.check(edit)
        found = filter(self.admits, edit.catalogue.proposals.decided(ACCEPTED, REJECTED))
        return sorted(found, key=lambda one: one.number)


def _decided(
    edit: Editing,
    narrowing: _Narrowing,
    wanted: dict[str, list[Any]],
    swaps: list[int],
    reopened: list[int],
    rows: Rows | None,
    reason: str,
) -> dict[str, Any]:
    if all(_ALL in numbers for numbers in wanted.values()):
        raise Marc2RdfError("all cannot be both accepted and rejected")
    kinds = Kinds(edit)
    deciding = Deciding(edit, kinds, reason)
    for number in reopened:
        deciding.reopen(number)
    if rows is not None:
        deciding.by_rows(rows)
    for answer, numbers in wanted.items():
        for number in numbers:
            if number != _ALL:
                deciding.by_number(number, answer)
    deciding.refuse_others_than(narrowing.admits)
    for answer, numbers in wanted.items():
        if _ALL in numbers:
            deciding.on_all(narrowing.open(edit, kinds), answer)
    for number in swaps:
        deciding.swap(number)
    deciding.carry_out()
    return deciding.done


def _in_full(number: int, edit: Editing, language: str, *, is_swapped: bool) -> Proposal:
    """A proposal with its records, and with what accepting it does to this draft."""
    kinds = Kinds(edit)
    kept = current(number, kinds, edit)
    kind = kinds[kept.suggestion.kind]
    if is_swapped and kind.has_winner:
        kept = swapped(kept)
    proposal = replace(shown(kept, edit.catalogue, language), marc=kind.versions(kept.suggestion, language))
    try:
        with edit.attempt():
            kind.prepare([kept])
            kind.accept(kept)
    except RefusedError as error:
        edit.problems += [Problem("cannot be accepted", cause, is_error=True) for cause in error.causes]
        return proposal
    return replace(proposal, diffs=edit.diffs())
