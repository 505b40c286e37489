"""Looking for work in a store, and keeping it as proposals."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from marc2rdf.catalogue.proposals import FINDINGS, Suggestion
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.options import Progress
from marc2rdf.errors import Marc2RdfError, Problem
from marc2rdf.files.paths import PathLike
from marc2rdf.files.scratch import Spool
from marc2rdf.proposals.identifiers import MissingIdentifiers
from marc2rdf.proposals.kind import ProposalKind, survey
from marc2rdf.proposals.kinds import KINDS
from marc2rdf.proposals.updates import QueriedUpdates
from marc2rdf.sparql.wikidata import has_extract
from marc2rdf.store.editing import Editing, editing
from marc2rdf.store.load import prepare
from marc2rdf.store.snapshot import reading
from marc2rdf.store.transaction import writing

_RESERVED = (*KINDS, FINDINGS)


@dataclass(frozen=True)
class Proposing:
    """What `propose` found, by kind."""

    open: Counter[str]
    new: Counter[str]
    """Those of the open ones that had never been proposed."""
    problems: list[Problem] = field(default_factory=list)


def propose(
    store: PathLike,
    kinds: PathLike | Iterable[PathLike] = (),
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Proposing:
    """Look for work of some kinds, or of all shipped ones, and keep it for `review`. No record is changed.

    A kind is `doubles`, `fixes`, `links`, `works`, `productions`, `identifiers`, or the file of a query.
    Others may write to the store during the search.
    """
    wanted = [kinds] if isinstance(kinds, (str, os.PathLike)) else list(kinds)
    with reading(store) as snapshot:
        is_current = snapshot.is_current
    if not is_current:
        with writing(store) as transaction:
            prepare(transaction, {})
    with Spool[Suggestion]() as found:
        with editing(store, "propose", dry_run=True) as edit, Workers(jobs) as workers:
            finders = _finders([os.fspath(one) for one in wanted], edit)
            for suggestion in survey(list(finders.values()), workers, progress):
                found.add(suggestion)
        if progress:
            progress("storing", 0, None)
        with writing(store) as transaction:
            if transaction.catalogue.setup != edit.catalogue.setup:
                raise Marc2RdfError("the store was rebuilt meanwhile; run propose again")
            return Proposing(*transaction.catalogue.proposals.replace(list(finders), found), edit.problems)


def _finders(wanted: list[str], edit: Editing) -> dict[str, ProposalKind]:
    shipped = {name: kind(edit) for name, kind in KINDS.items()}
    shipped = {
        name: kind for name, kind in shipped.items() if any(map(kind.overrides, ("of_pair", "of_fault", "find")))
    }
    finders: dict[str, ProposalKind] = {}
    usual = sorted(shipped)
    if not has_extract(edit.transaction.attached):
        usual.remove(MissingIdentifiers.name)
    for name in wanted or usual:
        if name in shipped:
            finders[name] = shipped[name]
        elif not Path(name).is_file():
            raise Marc2RdfError(
                f"propose cannot look for '{name}'; name {', '.join(sorted(shipped))} or a query's file"
            )
        elif Path(name).stem in _RESERVED:
            raise Marc2RdfError(f"{name}: its name would be that of a shipped kind; give the file another")
        else:
            finders[Path(name).stem] = QueriedUpdates(edit, name)
    return finders
