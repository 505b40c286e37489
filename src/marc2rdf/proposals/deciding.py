"""Carrying out verdicts. All of one review are one write."""

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import NamedTuple

from marc2rdf.catalogue.change_set import ChangeSet
from marc2rdf.catalogue.proposals import ACCEPTED, REJECTED, KeptProposal, Verdict
from marc2rdf.changes.apply import refusal
from marc2rdf.errors import ContradictionError, Marc2RdfError, Problem, RefusedError
from marc2rdf.files.tables import VERDICT, Rows, TableRow, read_table, verdicts_in
from marc2rdf.mapping.iris import name_of
from marc2rdf.proposals.kinds import Kinds, turn_of
from marc2rdf.proposals.sheets import COLUMNS
from marc2rdf.rdf.terms import text_of
from marc2rdf.store.editing import Editing

_READ = ("number", VERDICT, "note", "loser", "winner", "records")


class _Decision(NamedTuple):
    proposal: KeptProposal
    answer: str
    note: str
    is_named: bool
    """It was asked for by its number. Of `all`, one that cannot be carried out is left open, and the others go on."""


class Deciding:
    """The verdicts of one review. Give them, and then call `carry_out`."""

    def __init__(self, edit: Editing, kinds: Kinds, reason: str) -> None:
        self._edit, self._kinds, self._note = edit, kinds, reason
        self._proposals, self._base = edit.catalogue.proposals, edit.catalogue.setup.base
        self._decisions: dict[int, _Decision] = {}
        self._faults: list[str] = []
        self.done: dict[str, list[int]] = {ACCEPTED: [], REJECTED: [], "reopened": []}

    def reopen(self, number: int) -> None:
        """Take a verdict back. What it has done to records only `undo` can take back."""
        kept = self._proposals.get(number)
        if not (kept and kept.verdict):
            self._faults.append(f"proposal {number} has no verdict" if kept else f"there is no proposal {number}")
        elif write := self._proposals.write_of(number):
            self._faults.append(f"proposal {number} has changed records; to take that back, undo write {write}")
        else:
            self._proposals.reopen(number)
            self.done["reopened"].append(number)

    def by_number(self, number: int, answer: str) -> None:
        """Give a verdict on one proposal, which must be open."""
        try:
            self._add(_Decision(current(number, self._kinds, self._edit), answer, self._note, is_named=True))
        except Marc2RdfError as error:
            self._faults.append(str(error))

    def on_all(self, proposals: Iterable[KeptProposal], answer: str) -> None:
        """Give a verdict on those of some open proposals that have none of their own."""
        for one in proposals:
            self._decisions.setdefault(one.number, _Decision(one, answer, self._note, is_named=False))

    def refuse_others_than(self, admits: Callable[[KeptProposal], bool]) -> None:
        """Refuse the verdicts so far that are on proposals outside a narrowing."""
        outside = [number for number, one in self._decisions.items() if not admits(one.proposal)]
        self._faults += [f"proposal {number} is of another kind, or scores less" for number in outside]

    def swap(self, number: int) -> None:
        """Let the other record of an accepted pair win."""
        decision = self._decisions.get(number)
        if decision and decision.answer == ACCEPTED and self._kinds[decision.proposal.suggestion.kind].has_winner:
            self._decisions[number] = decision._replace(proposal=swapped(decision.proposal))
        else:
            self._faults.append(f"proposal {number} is no pair that is being accepted, so it cannot be swapped")

    def _add(self, new: _Decision) -> None:
        number = new.proposal.number
        old = self._decisions.setdefault(number, new)
        if old.answer != new.answer:
            self._faults.append(f"proposal {number} is both accepted and rejected")
        elif old.proposal.suggestion.records != new.proposal.suggestion.records:
            self._faults.append(f"proposal {number} is given with two different winners")

    def by_rows(self, rows: Rows) -> None:
        """Give the verdicts in a table. It may be read again as it is filled, so those that stand are passed over."""
        table = read_table(rows, _READ, required=("number", VERDICT), others=COLUMNS)
        self._edit.problems += table.notes
        for row, is_yes in verdicts_in(table):
            place = f"{table.name}, row {row.number}"
            try:
                self._by_row(row, ACCEPTED if is_yes else REJECTED, place)
            except Marc2RdfError as error:
                self._faults.append(f"{place}: {error}")

    def _by_row(self, row: TableRow, answer: str, place: str) -> None:
        text = row.cells.get("number", "")
        kept = self._proposals.get(int(text)) if text.isascii() and text.isdigit() and len(text) < 20 else None
        if not kept:
            raise Marc2RdfError(f"there is no proposal '{text}'")
        records = kept.suggestion.records
        if "records" in row.cells and sorted(row.cells["records"].split()) != sorted(map(text_of, records)):
            raise Marc2RdfError(f"proposal {text} is about other records; was the table made from another store?")
        if kept.verdict and not kept.is_open:
            if kept.verdict.answer != answer:
                raise Marc2RdfError(_decided(kept))
            return
        try:
            proposal = current(kept.number, self._kinds, self._edit)
        except Marc2RdfError as error:
            self._edit.problems.append(Problem("passed over", str(error), place))
            return
        if self._kinds[kept.suggestion.kind].has_winner and self._is_swapped(row, records):
            proposal = swapped(proposal)
        self._add(_Decision(proposal, answer, row.cells.get("note", self._note), is_named=True))

    def _is_swapped(self, row: TableRow, records: tuple[str, ...]) -> bool:
        """It is enough to put the other record in one of the two cells."""
        is_swapped = False
        for column, proposed in zip(("loser", "winner"), records, strict=True):
            text = row.cells.get(column)
            label_of = self._edit.catalogue.triples.label_of
            meant = [iri for iri in records if text in (text_of(iri), name_of(iri, self._base), label_of(iri))]
            if text and len(meant) != 1:
                names = " or ".join(name_of(iri, self._base) for iri in records)
                raise Marc2RdfError(f"column {column}: '{text}' must be {names}")
            is_swapped |= bool(text) and meant != [proposed]
        return is_swapped

    def carry_out(self) -> None:
        """Make the changes and keep the verdicts. Raises RefusedError if one that was named cannot be carried out."""
        self._edit.catalogue.history.begin(ChangeSet(self._edit.reason))
        self._refuse_if_faulty()
        decisions = sorted(self._decisions.values(), key=lambda one: (turn_of(_kind_of(one)), _kind_of(one)))
        for one in decisions:
            if one.answer == REJECTED:
                self._carry_out(one)
        kinds = Kinds(self._edit)  # These must know of the rejections just made.
        accepted = [one for one in decisions if one.answer == ACCEPTED]
        for name, group in groupby(accepted, _kind_of):
            kinds[name].prepare([one.proposal for one in group])
        self._kinds = kinds
        for one in accepted:
            self._carry_out(one)
        self._refuse_if_faulty()
        self._edit.has_verdicts = any(self.done.values())

    def _carry_out(self, decision: _Decision) -> None:
        proposal, history = decision.proposal, self._edit.catalogue.history
        kind, number = self._kinds[proposal.suggestion.kind], proposal.number
        try:
            with self._edit.attempt():
                (kind.accept if decision.answer == ACCEPTED else kind.reject)(proposal)
        except ContradictionError as error:
            self._faults += error.causes
        except Marc2RdfError as error:
            for cause in error.causes if isinstance(error, RefusedError) else [str(error)]:
                if decision.is_named:
                    self._faults.append(f"proposal {number}: {cause}")
                else:
                    self._edit.problems.append(Problem("left open", cause, f"proposal {number}", is_error=True))
        else:
            changes_records = decision.answer == ACCEPTED or kind.overrides("reject")
            verdict = Verdict.now(decision.answer, proposal.suggestion.evidence, decision.note)
            self._proposals.offer(proposal.suggestion)
            self._proposals.decide(number, verdict, history.current if changes_records else None)
            self.done[decision.answer].append(number)

    def _refuse_if_faulty(self) -> None:
        if self._faults:
            raise refusal(self._edit.reason, self._faults)


def _kind_of(decision: _Decision) -> str:
    return decision.proposal.suggestion.kind


def _decided(kept: KeptProposal) -> str:
    assert kept.verdict is not None
    answer, _, judge, time, _ = kept.verdict
    advice = f"; review --reopen {kept.number} takes that back" if answer == REJECTED else ""
    return f"proposal {kept.number} was {answer} by {judge} on {time[:10]}{advice}"


def swapped(pair: KeptProposal) -> KeptProposal:
    """Return a pair with its other record as the winner."""
    return pair._replace(suggestion=pair.suggestion._replace(records=pair.suggestion.records[::-1]))


def renewed(kept: KeptProposal, kinds: Kinds) -> KeptProposal | None:
    """Return an open proposal as it stands with today's records, or None if it no longer applies."""
    suggestion = kinds[kept.suggestion.kind].renewed(kept.suggestion)
    return kept._replace(suggestion=suggestion) if suggestion else None


def current(number: int, kinds: Kinds, edit: Editing) -> KeptProposal:
    """Return the open proposal with a number, planned anew. Raises Marc2RdfError, with the cause, if there is none."""
    kept = edit.catalogue.proposals.get(number)
    if not kept:
        raise Marc2RdfError(f"there is no proposal {number}")
    if kept.verdict and not kept.is_open:
        raise Marc2RdfError(_decided(kept))
    if new := kept.is_open and renewed(kept, kinds):
        return new
    raise Marc2RdfError(f"proposal {number} no longer applies")
