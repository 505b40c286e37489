"""Merging two authority records that are for one entity."""

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.change_set import ChangeSet
from marc2rdf.catalogue.proposals import ANY_EVIDENCE, DOUBLES, REJECTED, Suggestion, Verdict, pair_key
from marc2rdf.changes.apply import refusal
from marc2rdf.changes.ledger import block_from_scratch
from marc2rdf.errors import ContradictionError, Marc2RdfError, Problem
from marc2rdf.files.paths import PathLike
from marc2rdf.files.tables import VERDICT, Rows, read_table, verdicts_in
from marc2rdf.mapping import model
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.headings.heading import HEADING_TAGS
from marc2rdf.mapping.iris import government_of, name_of, owner
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.marc import compact
from marc2rdf.marc.record import UNDIFFERENTIATED, Record
from marc2rdf.rdf.terms import DEPRECATED, TRUE, Triple, named
from marc2rdf.sparql.update_parameters import ENTITY_KINDS, kind_of, one_entity, refuse_deleted
from marc2rdf.store.editing import Editing, Update, editing
from marc2rdf.way_back.editing.edited_graph import Edits
from marc2rdf.way_back.editing.merging import merged
from marc2rdf.way_back.editing.tidying import with_fitting_main_entry, without_repeats

_BROADER, _NARROWER = named("skos:broader"), named("skos:narrower")
_COLUMNS = ("loser", "winner")
DUPLICATES_COLUMNS = ("score", "loser heading", "winner heading", "reasons", "class")
"""The other columns of the table that `duplicates` writes."""
_OTHER_COLUMNS = (*DUPLICATES_COLUMNS, "number", "kind", "heading", "about", "other heading", "other about", "records")


def merge(
    store: PathLike,
    loser: str | None = None,
    winner: str | None = None,
    *,
    rows: Rows | None = None,
    dry_run: bool = False,
) -> Update:
    """Merge one authority record into another, each given by its id or heading. It is all or nothing.

    With `rows`, a table with the columns `loser` and `winner`, each row is a merge. If it has a column of verdicts,
    only the rows that say yes are, and those that say no are remembered as no doubles.
    """
    if (rows is None) != bool(loser and winner) or (rows is not None and loser):
        raise Marc2RdfError("give either a loser and a winner, or a table of rows")
    with editing(store, f"merge {loser} into {winner}" if rows is None else "merge", dry_run=dry_run) as edit:
        if rows is None:
            pairs = _pairs({"": {"loser": loser or "", "winner": winner or ""}}, edit)
        else:
            pairs = _pairs_in(rows, edit)
        for gone, kept in survivors_of(pairs, edit).items():
            merge_pair(gone, kept, edit)
        return edit.result()


def _pairs_in(rows: Rows, edit: Editing) -> dict[str, tuple[str, str]]:
    """The pairs that a table wants merged. Those that it rejects are kept as verdicts."""
    table = read_table(rows, (*_COLUMNS, VERDICT, "note"), required=_COLUMNS, others=_OTHER_COLUMNS)
    edit.problems += table.notes
    decided = list(verdicts_in(table)) if VERDICT in table.columns else [(row, True) for row in table.rows]
    if waiting := len(table.rows) - len(decided):
        edit.problems.append(Problem("table", f"rows without a verdict are left for later ({waiting:,})", table.name))
    cells = {f"{table.name}, row {row.number}": (row.cells, is_yes) for row, is_yes in decided}
    for place, (values, is_yes) in cells.items():
        if not is_yes:
            _reject(place, values, edit)
    return _pairs({place: values for place, (values, is_yes) in cells.items() if is_yes}, edit)


def _reject(place: str, cells: dict[str, str], edit: Editing) -> None:
    catalogue = edit.catalogue
    try:
        pair = tuple(one_entity(cells.get(column, "?"), ENTITY_KINDS, catalogue) for column in _COLUMNS)
    except Marc2RdfError as error:
        edit.problems.append(Problem("table", f"the no cannot be remembered: {error}", place))
        return
    unproposed = Suggestion(DOUBLES, pair_key(*pair), 0, pair, {}, {}, frozenset([ANY_EVIDENCE]))
    kept = catalogue.proposals.with_key(DOUBLES, unproposed.key) or catalogue.proposals.offer(unproposed)
    catalogue.proposals.decide(kept.number, Verdict.now(REJECTED, kept.suggestion.evidence, cells.get("note", "")))
    edit.has_verdicts = True


def _pairs(rows: dict[str, dict[str, str]], edit: Editing) -> dict[str, tuple[str, str]]:
    """The loser and the winner of each row. Every faulty row is named at once."""
    pairs, faults = {}, []
    for place, cells in rows.items():
        try:
            pairs[place] = _pair(cells, edit.catalogue)
        except Marc2RdfError as error:
            faults.append(f"{place}, column {error}" if place else str(error))
    if faults:
        raise refusal(edit.reason, faults)
    return pairs


def survivors_of(pairs: dict[str, tuple[str, str]], edit: Editing, column: str = ", column winner") -> dict[str, str]:
    """Return the record in which each loser ends. Three doubles may come as three pairs, if they agree on that."""
    winners: dict[str, dict[str, str]] = {}
    for place, (loser, winner) in pairs.items():
        winners.setdefault(loser, {}).setdefault(winner, place)
    survivors, faults, base = {}, [], edit.catalogue.setup.base
    for loser in winners:
        reached = [loser]
        for entity in reached:
            reached += [winner for winner in winners.get(entity, ()) if winner not in reached]
        ends = [entity for entity in reached if entity not in winners]
        places, name = " and ".join(winners[loser].values()), name_of(loser, base)
        if len(ends) > 1:
            names = " and ".join(name_of(end, base) for end in ends)
            faults.append(f"{places}{column}: {name} would be merged into both {names}; keep one")
        elif not ends:
            faults.append(f"{places}{column}: they merge {name} in a circle, so no record would be left")
        else:
            (survivors[loser],) = ends
    if faults:
        raise refusal(edit.reason, faults, ContradictionError)
    return survivors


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
    if not text:
        raise Marc2RdfError("the cell is empty")
    entity = one_entity(text, ENTITY_KINDS, catalogue)
    kept = catalogue.records.get(entity)
    if kept is None:
        raise Marc2RdfError(f"'{text}' is only cited, and has no record in this store")
    refuse_deleted(entity, catalogue)
    record = compact.parse(kept.source)
    if not record.is_authority:
        raise Marc2RdfError(f"'{text}' is no authority record")
    if record.control("008")[UNDIFFERENTIATED:].startswith("b"):
        raise Marc2RdfError(
            f"several people share the name of record '{text}' (008/32 is b), so its links may mean any of them; "
            "move those of one person with an update, or if it is one person, first delete its m2r:isUndifferentiated"
        )
    return entity


def merge_pair(loser: str, winner: str, edit: Editing) -> None:
    """Give the winner the loser's fields and the links to it, in one change set."""
    catalogue, base = edit.catalogue, edit.catalogue.setup.base

    _refuse_other_sort_of_term(loser, winner, edit)
    neighbours = {winner, *catalogue.links.entities_citing(loser)}
    circles = _circles(neighbours, catalogue)

    def take_over_fields(changes: ChangeSet) -> None:
        kept, planned = catalogue.records[winner], changes.records.get(winner)
        relinked = compact.parse(planned.after.source if planned and planned.after.source else kept.source)
        gone = compact.parse(catalogue.records[loser].source)
        record, left_out = merged(
            relinked, gone, catalogue.setup, catalogue.targets.resolve, _as_found(loser, catalogue)
        )
        if planned or record != relinked:
            changes.edit(winner, kept, record)
        if kind_of(winner, catalogue) in model.TITLES:
            _fit_editions(changes, mapped_source(kept.source, catalogue.setup), catalogue)
        _drop_repeats(changes, catalogue)
        for field, reason, is_clash in left_out:
            message = f"'{field}' of {name_of(loser, base)} is left out, since {reason}"
            kind = "facts clash" if is_clash else "left out"
            edit.problems.append(Problem(kind, message, record=name_of(winner, base), field=field.tag))

    successors = {loser: winner, government_of(loser): government_of(winner)}
    edit.carry_out(_relinking(loser, winner, catalogue), successors, take_over_fields)
    if still := [name_of(one, base) for one in catalogue.links.entities_citing(loser) if one != loser]:
        raise refusal(edit.reason, [f"{name} would still cite {name_of(loser, base)}" for name in still])
    for entity, other in sorted(_circles(neighbours, catalogue) - circles):
        message = f"{name_of(other, base)} is now both broader and narrower than it; remove one of the two links"
        edit.problems.append(Problem("facts clash", message, record=name_of(entity, base)))


def _refuse_other_sort_of_term(loser: str, winner: str, edit: Editing) -> None:
    """A topic, a genre and a subdivision are all concepts, but a field for one cannot hold another."""
    catalogue, base = edit.catalogue, edit.catalogue.setup.base
    if kind_of(winner, catalogue) != "concept":
        return
    gone, kept = (compact.parse(catalogue.records[one].source).tagged(*HEADING_TAGS)[0].tag for one in (loser, winner))
    if gone != kept:
        cause = f"the heading of {name_of(loser, base)} is a {gone}, and that of {name_of(winner, base)} a {kept}"
        raise refusal(edit.reason, [f"{cause}; they are different sorts of term"])


def _circles(entities: set[str], catalogue: Catalogue) -> set[tuple[str, str]]:
    """Each of these entities with whatever it has as both a broader and a narrower term."""
    found: set[tuple[str, str]] = set()
    for entity in entities:
        said = set(catalogue.triples.about(entity))
        found.update((entity, value) for prop, value in said if prop == _BROADER and (_NARROWER, value) in said)
    return found


def _as_found(entity: str, catalogue: Catalogue) -> Record | None:
    """A record as it was before this write, if an earlier part of the write has changed it."""
    source = catalogue.history.found_now(entity)
    return compact.parse(source) if source else None


def _drop_repeats(changes: ChangeSet, catalogue: Catalogue) -> None:
    for iri, change in changes.records.items():
        if change.before.source and change.after.source:
            after = mapped_source(change.after.source, catalogue.setup)
            record = without_repeats(compact.parse(change.before.source), after)
            if record != compact.parse(after.source):
                changes.edit(iri, catalogue.records[iri], record, change.cause)


def _fit_editions(changes: ChangeSet, winner: Mapped, catalogue: Catalogue) -> None:
    for iri, change in changes.records.items():
        if not (change.before.source and change.after.source):
            continue
        before, edition = compact.parse(change.before.source), compact.parse(change.after.source)
        has_other_tag = bool(before.field("130")) != bool(edition.field("130"))
        if has_other_tag and not edition.is_authority and winner.description.heading:
            fitting = with_fitting_main_entry(edition, winner.description.heading, winner.profile.conventions)
            changes.edit(iri, catalogue.records[iri], fitting, change.cause)


def _relinking(loser: str, winner: str, catalogue: Catalogue) -> Edits:
    """The edits that a user would make: every link goes to the winner, and the loser is replaced by it."""
    edits = Edits()
    additions = [Triple(loser, DEPRECATED, TRUE), Triple(loser, model.REPLACED_BY, winner)]
    for old, new in ((loser, winner), (government_of(loser), government_of(winner))):
        links = links_to(old, catalogue, catalogue.links.entities_citing(old))
        links = [one for one in links if owner(one.subject) not in (loser, government_of(loser))]
        edits.note(links, added=False)
        additions += [one for one in moved_to(new, links, catalogue) if owner(one.subject) != winner]
    own_extra = [one for one in catalogue.triples.extra() if one.subject == loser]
    edits.note(own_extra, added=False)
    note_additions(additions + [one._replace(subject=winner) for one in own_extra], edits, catalogue)
    return edits


def moved_to(target: str, links: list[Triple], catalogue: Catalogue) -> list[Triple]:
    """Return links as they are with another target, and what is said of that if the graph lacks it so far."""
    moved = [one._replace(object=target) for one in links]
    if links and not catalogue.triples.has_entity(target) and (block := block_from_scratch(target, catalogue)):
        moved += map(Triple.of_line, block.lines)
    return moved


def note_additions(additions: list[Triple], edits: Edits, catalogue: Catalogue) -> None:
    """Note statements as an update that inserts them would."""
    present = catalogue.triples.present({one.line for one in additions})
    for triple in additions:
        if triple.line in present:
            edits.note_restated(triple)
        else:
            edits.note([triple], added=True)


def links_to(entity: str, catalogue: Catalogue, citers: list[str]) -> list[Triple]:
    """Return the statements that point at an entity: those of some records, and those that no record holds."""
    triples = catalogue.triples
    lines = [triple.line for triple in triples.extra()]
    for citing in citers:
        lines += triples.own_lines(citing) + triples.shared_by(citing)
    return sorted({Triple.of_line(line) for line in lines if line.endswith(f" {entity} .")})
