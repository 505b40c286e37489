"""What a kind of proposal must be able to do, and the one pass over the records that all kinds share."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import cached_property
from typing import ClassVar

from marc2rdf.catalogue.proposals import KeptProposal, Suggestion
from marc2rdf.checks.check import Check, Fault
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.options import Progress
from marc2rdf.files.tables import column_name
from marc2rdf.mapping.iris import name_of
from marc2rdf.marc import compact
from marc2rdf.marc.system_numbers import without_slip
from marc2rdf.marc.text import cleaned_record
from marc2rdf.quality.doubles import LikelyPair, Neighbours
from marc2rdf.quality.examination import Examined, Rules
from marc2rdf.quality.kept_checks import check_stale
from marc2rdf.quality.verdicts import Rejections
from marc2rdf.store import memo as memos
from marc2rdf.store.editing import Editing
from marc2rdf.translation import LANGUAGES, phrase


class ProposalKind:
    """One kind, for the length of one write or draft. To add one, subclass this and list it in `kinds.py`."""

    name: ClassVar[str]
    has_winner: ClassVar[bool] = False
    """Whether its two records are a loser and a winner, in this order, which a reviewer may swap."""

    def __init__(self, edit: Editing) -> None:
        self.edit = edit
        self.catalogue = edit.catalogue

    @cached_property
    def rejections(self) -> Rejections:
        """What had been rejected when this was first asked."""
        return Rejections(self.catalogue)

    def of_pair(self, pair: LikelyPair) -> Suggestion | None:
        """Return what this kind proposes for two records that look alike. Override this, `of_fault` or `find`."""
        return None

    def of_fault(self, record: Examined, check: Check, fault: Fault) -> Suggestion | None:
        """Return what this kind proposes for something that `validate` finds."""
        return None

    def find(self) -> Iterable[Suggestion]:
        """Return what this kind finds by its own means."""
        return ()

    def renewed(self, old: Suggestion) -> Suggestion | None:
        """Return a proposal as it stands with today's records, or None if it no longer applies."""
        raise NotImplementedError

    def versions(self, suggestion: Suggestion, language: str) -> dict[str, list[str]]:
        """Return the records to show side by side, each under its title."""
        versions = {}
        for role, kept in zip(("loser", "winner"), self.catalogue.records.listed(suggestion.records), strict=False):
            title = name_of(kept.iri, self.catalogue.setup.base)
            versions[f"{column_name(role, language)}: {title}" if self.has_winner else title] = lines_of(kept.source)
        return versions

    def prepare(self, accepted: list[KeptProposal]) -> None:
        """See all that are about to be accepted. Raises ContradictionError if they cannot all be."""

    def accept(self, proposal: KeptProposal) -> None:
        """Plan the change and apply it. Raises Marc2RdfError if that is refused."""
        raise NotImplementedError

    def reject(self, proposal: KeptProposal) -> None:
        """Make the change that a rejection takes. For most kinds there is none."""

    def overrides(self, method: str) -> bool:
        """Whether the kind has a method of its own by this name."""
        return getattr(type(self), method) is not getattr(ProposalKind, method)


def in_all_languages(texts: Iterable[str], **values: object) -> dict[str, list[str]]:
    """Return a proposal's reasons by language, with these values in their gaps."""
    texts = list(texts)
    return {language: [phrase(text, language).format(**values) for text in texts] for language in LANGUAGES}


def lines_of(source: str | None) -> list[str]:
    """Return a record's fields as text, or nothing for one that is not there."""
    return str(cleaned_record(compact.parse(without_slip(source)))).split("\n") if source else []


def survey(kinds: list[ProposalKind], workers: Workers, progress: Progress | None) -> Iterator[Suggestion]:
    """Yield all that some kinds propose. What comes of faults and of pairs is kept in the store for the next run."""
    catalogue, folder, rejections = kinds[0].catalogue, kinds[0].edit.transaction.folder, kinds[0].rejections
    for_pairs, for_faults = ([kind for kind in kinds if kind.overrides(name)] for name in ("of_pair", "of_fault"))
    rules = Rules(catalogue.setup.profiles)

    def suggestions_for(record: Examined) -> list[Suggestion]:
        found = [kind.of_fault(*fault) for fault in rules.applied_to(record) for kind in for_faults]
        return list(filter(None, found))

    path = folder.memo("-".join(sorted(kind.name for kind in for_faults))) if for_faults else None
    with closing(Neighbours(catalogue)) as neighbours, memos.opened(path, catalogue) as memo:
        if for_faults:
            helped = neighbours if for_pairs else None
            check_stale(memo, suggestions_for, workers, progress, always=rejections.records, neighbours=helped)
        for pair in neighbours.pairs(folder, rejections, workers, progress) if for_pairs else ():
            yield from filter(None, (kind.of_pair(pair) for kind in for_pairs))
        for _, suggestions in memo.results():
            yield from suggestions
    for kind in kinds:
        yield from kind.find()
