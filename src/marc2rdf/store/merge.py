"""Merging two authority records that are for one entity."""

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.change_set import ChangeSet
from marc2rdf.changes.apply import apply, refusal
from marc2rdf.changes.ledger import block_from_scratch
from marc2rdf.errors import Marc2RdfError, Problem
from marc2rdf.files.paths import PathLike
from marc2rdf.files.tables import read_table
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import government_of, name_of, owner
from marc2rdf.marc import compact
from marc2rdf.marc.record import Record
from marc2rdf.rdf.terms import DEPRECATED, TRUE, Triple
from marc2rdf.sparql.update_parameters import ENTITY_KINDS, kind_of, one_entity
from marc2rdf.store.editing import Editing, Update, editing
from marc2rdf.way_back.editing.edited_graph import Edits
from marc2rdf.way_back.editing.merging import merged

_COLUMNS = ("loser", "winner")
_NUMBERS_THAT_MOVE = "035"
"""A number that two records had would lead to neither."""


def merge(
    store: PathLike,
    loser: str | None = None,
    winner: str | None = None,
    *,
    rows: PathLike | None = None,
    dry_run: bool = False,
) -> Update:
    """Merge one authority record into another, each given by its id or heading. It is all or nothing.

    With `rows`, a CSV or XLSX file with the columns `loser` and `winner`, each row is a merge.
    """
    if (rows is None) != bool(loser and winner) or (rows is not None and loser):
        raise Marc2RdfError("give either a loser and a winner, or a table of rows")
    with editing(store, f"merge {loser} into {winner}" if rows is None else "merge", dry_run=dry_run) as edit:
        heirs: dict[str, str] = {}
        for pair in _pairs({"loser": loser or "", "winner": winner or ""}, rows, edit):
            # A table may have three rows for three doubles.
            gone, kept = (_heir(entity, heirs) for entity in pair)
            if gone != kept:
                _merge_pair(gone, kept, edit)
                heirs[gone] = kept
        return edit.result()


def _heir(entity: str, heirs: dict[str, str]) -> str:
    while entity in heirs:
        entity = heirs[entity]
    return entity


def _pairs(given: dict[str, str], rows: PathLike | None, edit: Editing) -> list[tuple[str, str]]:
    places = [("", given)]
    if rows is not None:
        table = read_table(rows)
        if not set(_COLUMNS) <= set(table.columns):
            raise Marc2RdfError(f"{table.name}: the table needs the columns {' and '.join(_COLUMNS)}")
        places = [(f"{table.name}, row {row.number}, column ", row.cells) for row in table.rows]
    pairs, faults = [], []
    for place, cells in places:
        try:
            pairs.append(_pair(cells, edit.catalogue))
        except Marc2RdfError as error:
            faults.append(f"{place}{error}")
    if faults:
        raise refusal(edit.reason, faults)
    return pairs


def _pair(cells: dict[str, str], catalogue: Catalogue) -> tuple[str, str]:
    entities = []
    for column in _COLUMNS:
        try:
            entities.append(_live_authority(cells.get(column, ""), catalogue))
        except Marc2RdfError as error:
            raise Marc2RdfError(f"{column}: {error}") from None
    loser, winner = entities
    loser_kind, winner_kind = (kind_of(entity, catalogue) for entity in entities)
    if loser == winner:
        raise Marc2RdfError("winner: it is the same record as the loser")
    if loser_kind != winner_kind:
        raise Marc2RdfError(f"winner: its class is {winner_kind}, and that of the loser is {loser_kind}")
    return loser, winner


def _live_authority(text: str, catalogue: Catalogue) -> str:
    entity = one_entity(text, ENTITY_KINDS, catalogue)
    kept = catalogue.records.get(entity)
    if kept is None:
        raise Marc2RdfError(f"'{text}' is only cited, and has no record in this store")
    if kept.is_deleted:
        raise Marc2RdfError(f"record '{text}' is deleted")
    if not compact.parse(kept.source).is_authority:
        raise Marc2RdfError(f"'{text}' is no authority record")
    return entity


def _merge_pair(loser: str, winner: str, edit: Editing) -> None:
    catalogue, base = edit.catalogue, edit.catalogue.setup.base
    as_it_was = _record(loser, catalogue)
    edit.carry_out(_relinking(loser, winner, catalogue))
    result = merged(_record(winner, catalogue), as_it_was, catalogue.setup, catalogue.targets.resolve)
    for field, reason in result.clashes:
        message = f"'{field}' of {name_of(loser, base)} is left out, since {reason}"
        edit.problems.append(Problem("facts clash", message, record=name_of(winner, base), field=field.tag))
    changes, deleted = ChangeSet(edit.reason), _record(loser, catalogue)
    bare = deleted._replace(fields=[one for one in deleted.fields if one.tag != _NUMBERS_THAT_MOVE])
    for entity, record in ((winner, result.record), (loser, bare)):
        if record != _record(entity, catalogue):
            changes.edit(entity, catalogue.records[entity], record)
    apply(catalogue, changes)
    still = [one for one in catalogue.links.entities_citing(loser) if not _is_deleted(one, catalogue)]
    if still:
        raise refusal(edit.reason, [f"{name_of(one, base)} would still cite {name_of(loser, base)}" for one in still])


def _is_deleted(entity: str, catalogue: Catalogue) -> bool:
    kept = catalogue.records.get(entity)
    return bool(kept and kept.is_deleted)


def _record(entity: str, catalogue: Catalogue) -> Record:
    return compact.parse(catalogue.records[entity].source)


def _relinking(loser: str, winner: str, catalogue: Catalogue) -> Edits:
    """The edits that a user would make: every link goes to the winner, and the loser is replaced by it."""
    edits = Edits()
    additions = [Triple(loser, DEPRECATED, TRUE), Triple(loser, model.REPLACED_BY, winner)]
    for old, new in ((loser, winner), (government_of(loser), government_of(winner))):
        links = [one for one in _links_to(old, catalogue) if owner(one.subject) not in (loser, government_of(loser))]
        # What the loser itself once replaced goes on pointing to it, and through it to the winner.
        links = [one for one in links if not _is_deleted(owner(one.subject), catalogue)]
        edits.note(links, added=False)
        additions += [one._replace(object=new) for one in links if owner(one.subject) != winner]
        if links and not catalogue.triples.has_entity(new) and (block := block_from_scratch(new, catalogue)):
            additions += map(Triple.of_line, block.lines)
    own_extra = [one for one in catalogue.triples.extra() if one.subject == loser]
    edits.note(own_extra, added=False)
    additions += [one._replace(subject=winner) for one in own_extra]
    present = catalogue.triples.present({one.line for one in additions})
    for triple in additions:
        if triple.line in present:
            edits.note_restated(triple)
        else:
            edits.note([triple], added=True)
    return edits


def _links_to(entity: str, catalogue: Catalogue) -> list[Triple]:
    triples = catalogue.triples
    lines = [triple.line for triple in triples.extra()]
    for citing in catalogue.links.entities_citing(entity):
        lines += triples.own_lines(citing) + triples.shared_by(citing)
    return sorted({Triple.of_line(line) for line in lines if line.endswith(f" {entity} .")})
