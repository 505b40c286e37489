"""The table of proposals and verdicts. No row is ever removed, so one question keeps its number for good."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from marc2rdf.catalogue.change_set import current_time, current_user
from marc2rdf.catalogue.database import last_number
from marc2rdf.files.scratch import Database

ACCEPTED, REJECTED = "accepted", "rejected"
_UNDONE = "undone"
"""It was accepted and is open again. If the undo is undone, it counts as accepted once more."""
ANY_EVIDENCE = "*"
CONFLICTS, DOUBLES, FIXES, LINKS, UPDATES = "conflicts", "doubles", "fixes", "links", "updates"
PRODUCTIONS, WORKS = "productions", "works"
FINDINGS = "findings"
"""Findings of `validate` that are marked as right. They count as rejected, and are never open."""
_as_json = json.JSONEncoder(ensure_ascii=False).encode
_COLUMNS = """n, kind, key, score, records, reasons, intent, evidence, author, is_open,
    verdict, judged_evidence, judge, time, note"""


class Suggestion(NamedTuple):
    """A proposal as it is found, before it has a number."""

    kind: str
    key: str
    """What makes it the same question next time: IRIs and codes, between spaces."""
    score: int
    records: tuple[str, ...]
    reasons: dict[str, list[str]]
    """By language."""
    intent: dict[str, Any]
    """What its kind needs to plan the change. It must suit JSON."""
    evidence: frozenset[str] = frozenset()
    """A rejected proposal comes back when this has something that it then lacked."""


class Verdict(NamedTuple):
    """What someone has decided, and on what evidence."""

    answer: str
    evidence: frozenset[str]
    judge: str
    time: str
    note: str

    @staticmethod
    def now(answer: str, evidence: Iterable[str], note: str) -> "Verdict":
        """Return a verdict of the current user's."""
        return Verdict(answer, frozenset(evidence), current_user(), current_time(), note)

    def rules_out(self, evidence: frozenset[str]) -> bool:
        """Whether it is a rejection that this evidence gives no cause to look at again."""
        return self.answer == REJECTED and (ANY_EVIDENCE in self.evidence or evidence <= self.evidence)


class KeptProposal(NamedTuple):
    """A proposal in the store. An open one has a verdict too, if new evidence has brought it back."""

    number: int
    suggestion: Suggestion
    author: str
    is_open: bool
    verdict: Verdict | None


def pair_key(one: str, other: str) -> str:
    """Return the key of two records that may be doubles, whichever is to win."""
    return " ".join(sorted((one, other)))


def digest(*texts: str) -> str:
    """Return one word that stands for any texts in a key."""
    return hashlib.blake2s("\n".join(texts).encode("utf-8", "replace"), digest_size=8).hexdigest()


class Proposals:
    """All proposals that were ever made."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, number: int) -> KeptProposal | None:
        """Return the proposal with a number, or None."""
        return next(self._where("n = ?", number), None) if abs(number) < 2**62 else None

    def with_key(self, kind: str, key: str) -> KeptProposal | None:
        """Return the proposal that asks a question, or None."""
        return next(self._where("kind = ? AND key = ?", kind, key), None)

    def open(self, kind: str | None = None) -> Iterator[KeptProposal]:
        """Yield the open proposals of a kind, or all."""
        return self._where("kind = ? AND is_open", kind) if kind else self._where("is_open")

    def ranked(self, kind: str | None = None, record: str = "", after: KeptProposal | None = None) -> Iterator[int]:
        """Yield the numbers of the open proposals, the highest score first: all, or of a kind, or about a record."""
        place = (-after.suggestion.score, after.number) if after else (-101, 0)
        query = """SELECT -score, n FROM proposal WHERE is_open AND kind = coalesce(?, kind) AND instr(records, ?)
            AND (-score, n) > (?, ?) ORDER BY 1, 2 LIMIT 100"""
        while places := self._database.execute(query, (kind, record, *place)).fetchall():
            yield from (number for _, number in places)
            place = places[-1]

    def open_counts(self) -> Counter[str]:
        """Count the open proposals of each kind."""
        return Counter(dict(self._database.execute("SELECT kind, count(*) FROM proposal WHERE is_open GROUP BY kind")))

    def conflict_of(self, iri: str) -> KeptProposal | None:
        """Return a record's open conflict, or None. Its key is the IRI, a space and a word."""
        return next(self._where("kind = ? AND key > ?2 || ' ' AND key < ?2 || '!' AND is_open", CONFLICTS, iri), None)

    def decided(self, *answers: str) -> Iterator[KeptProposal]:
        """Yield the proposals that have one of these verdicts."""
        for answer in answers:
            yield from self._where("verdict = ? AND verdict != '' ORDER BY n", answer)

    def has_kind(self, kind: str) -> bool:
        """Whether there ever was a proposal of a kind."""
        return next(self._where("kind = ? LIMIT 1", kind), None) is not None

    def _where(self, condition: str, *values: object) -> Iterator[KeptProposal]:
        for row in self._database.execute(f"SELECT {_COLUMNS} FROM proposal WHERE {condition}", values):
            number, kind, key, score, records, reasons, intent, evidence, author, is_open, answer, judged, *rest = row
            texts = json.loads(reasons), json.loads(intent), frozenset(evidence.split())
            verdict = Verdict(answer, frozenset(judged.split()), *rest) if answer in (ACCEPTED, REJECTED) else None
            suggestion = Suggestion(kind, key, score, tuple(records.split()), *texts)
            yield KeptProposal(number, suggestion, author, bool(is_open), verdict)

    def offer(self, new: Suggestion) -> KeptProposal:
        """Keep a proposal, under its old number if it has one. It is open unless a verdict rules it out."""
        self._offer(new, current_user())
        kept = self.with_key(new.kind, new.key)
        assert kept is not None
        return kept

    def _offer(self, new: Suggestion, author: str) -> None:
        execute = self._database.execute
        query = "SELECT n, records, verdict, judged_evidence FROM proposal WHERE kind = ? AND key = ?"
        number, records, answer, judged = execute(query, (new.kind, new.key)).fetchone() or (None, "", "", "")
        if sorted(records.split()) != sorted(new.records):  # Else someone may have seen which of a pair is to win.
            records = " ".join(new.records)
        is_open = not (answer and Verdict(answer, frozenset(judged.split()), "", "", "").rules_out(new.evidence))
        values = (
            new.score,
            records,
            _as_json(new.reasons),
            _as_json(new.intent),
            " ".join(sorted(new.evidence)),
            is_open,
        )
        if number:
            query = """UPDATE proposal SET (score, records, reasons, intent, evidence, is_open) = (?, ?, ?, ?, ?, ?)
                WHERE n = ?"""
            execute(query, (*values, number))
        else:
            query = """INSERT INTO proposal (score, records, reasons, intent, evidence, is_open, n, kind, key, author,
                verdict, judged_evidence, judge, time, note)
                VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, '', '', '', '', '')"""
            execute(query, (*values, last_number(self._database, "proposal") + 1, new.kind, new.key, author))

    def offer_again(self, new: Suggestion) -> KeptProposal:
        """Keep a proposal that needs a verdict whatever was said before, as a conflict does."""
        kept = self.offer(new)
        self.reopen(kept.number)
        return kept

    def close(self, number: int) -> None:
        """Put a proposal away without a verdict, since it no longer applies."""
        self._database.execute("UPDATE proposal SET is_open = 0 WHERE n = ?", (number,))

    def replace(self, kinds: list[str], found: Iterable[Suggestion]) -> tuple[Counter[str], Counter[str]]:
        """Let these be the open proposals of some kinds. Returns how many are open, and how many of those are new."""
        last = last_number(self._database, "proposal")
        self._database.executemany("UPDATE proposal SET is_open = 0 WHERE kind = ? AND is_open", zip(kinds))
        author = current_user()
        for suggestion in found:
            self._offer(suggestion, author)
        query = "SELECT count(*) FROM proposal WHERE kind = ? AND is_open AND n > ?"
        counts = [{kind: self._database.execute(query, (kind, n)).fetchone()[0] for kind in kinds} for n in (0, last)]
        return Counter(counts[0]), Counter(counts[1])

    def decide(self, number: int, verdict: Verdict, write: int | None = None) -> None:
        """Keep a verdict, with the write that has carried it out."""
        query = """UPDATE proposal SET (verdict, judged_evidence, judge, time, note, write, is_open) =
            (?, ?, ?, ?, ?, ?, 0) WHERE n = ?"""
        answer, evidence, *rest = verdict
        self._database.execute(query, (answer, " ".join(sorted(evidence)), *rest, write, number))

    def reopen(self, number: int) -> None:
        """Take a verdict back."""
        query = "UPDATE proposal SET verdict = '', write = NULL, is_open = kind != ? WHERE n = ?"
        self._database.execute(query, (FINDINGS, number))

    def write_of(self, number: int) -> int | None:
        """Return the write that has carried out a proposal's verdict, if that changed a record."""
        (write,) = self._database.execute("SELECT write FROM proposal WHERE n = ?", (number,)).fetchone()
        return int(write) if write else None

    def follow_undo(self, undone: int, write: int) -> None:
        """Reopen what an undone write has carried out. If that write was an undo, its verdicts stand again."""
        query = """UPDATE proposal SET write = ?2, is_open = verdict NOT GLOB ?3 || '*',
            verdict = iif(verdict GLOB ?3 || '*', substr(verdict, length(?3) + 1), ?3 || verdict)
            WHERE write = ?1 AND verdict != ''"""
        self._database.execute(query, (undone, write, f"{_UNDONE} "))

    def rename(self, old: str, new: str) -> None:
        """Let proposals follow records to other IRIs. `old` and `new` are whole IRIs, or their beginnings."""
        columns = ", ".join(f"{one} = replace({one}, ?1, ?2)" for one in ("key", "records", "intent", "evidence"))
        query = f"""UPDATE OR IGNORE proposal SET {columns}, judged_evidence = replace(judged_evidence, ?1, ?2)
            WHERE instr(records, ?1) OR instr(intent, ?1)"""
        self._database.execute(query, (old, new))
        if old.endswith(">"):  # One of a pair may now sort before the other.
            for one in list(self._where("kind = ? AND instr(key, ?)", DOUBLES, new)):
                query = "UPDATE OR IGNORE proposal SET key = ? WHERE n = ?"
                self._database.execute(query, (pair_key(*one.suggestion.records), one.number))
