"""Which work an edition's creator and title lead to. `targets.py` asks this for `mapping/editions.py`.

All that bears on the answer is kept under the edition's key, so any change to it has the edition linked again.
"""

from collections import Counter
from collections.abc import Callable

from marc2rdf.catalogue.names import Names, Spelling
from marc2rdf.mapping.editions import Bearer
from marc2rdf.mapping.entity import unaliased
from marc2rdf.mapping.reference import Mode, Reference
from marc2rdf.mapping.setup import Setup

_BY_EDITIONS = (Mode.EXACT, Mode.CONTAINED)
"""A 240, an analytical entry and a translation's heading tell of another edition. A subject does not."""


def work_of_edition(
    edition: Reference, names: Names, setup: Setup, owners: Callable[[Reference], list[str]]
) -> Reference | None:
    """Return the reference that names an edition's work outright, or None if the edition stays apart.

    That is the edition's own reference if the work is known from its editions alone.
    """
    editions, citations = [], []
    for one in names.references_with_key(edition.key):
        reference = one.reference
        if reference.is_implied and not reference.id:
            editions.append(one)
        elif reference.mode == Mode.ALIAS:
            citations.append(one._replace(reference=unaliased(reference, setup.profiles)))
        elif reference.kind == "work" and reference.mode in (*_BY_EDITIONS, Mode.LOOSE):
            citations.append(one)
    if not _is_like_the_others(edition, editions):
        return None
    by_heading, by_variant = names.works_with_title(edition.key)
    for cited in {one.reference.key: one.reference for one in citations}.values():
        by_heading += owners(cited._replace(mode=Mode.EXACT, matches=""))
    if found := set(by_heading) or _one_work(by_variant, names):
        return edition._replace(id=found.pop()) if len(found) == 1 else None
    is_named = any(one.reference.mode in _BY_EDITIONS for one in citations)
    if not is_named and edition.mode != Mode.ORIGINAL and sum(one.uses for one in editions) < 2:
        return None
    if not citations:
        return edition
    return max(citations, key=lambda one: (one.reference.mode in _BY_EDITIONS, one.uses, one.reference)).reference


def _is_like_the_others(edition: Reference, editions: list[Spelling]) -> bool:
    """Namesakes with two ids have two works. Of a book and an album with one title, the commoner has the work."""
    if len(editions) < 2:
        return True
    media: Counter[str] = Counter()
    ids: dict[str, set[str]] = {}
    for one in editions:
        medium, creator_id = Bearer.of(one.reference)
        media[medium] += one.uses
        register, _, _ = creator_id.rpartition("/")
        ids.setdefault(register, set()).add(creator_id)
    commonest = max(media, key=lambda medium: (media[medium], medium))
    return Bearer.of(edition).medium == commonest and all(len(in_register) == 1 for in_register in ids.values())


def _one_work(records: list[str], names: Names) -> set[str]:
    """A work's record and its translations' records may all have the same variant. The work's then stands for them."""
    found = [record for record in map(names.record_with_id, records) if record]
    works = {record.iri for record in found if record.kind == "work"}
    by_work = {Reference.unpack(record.work_ref).key: record.iri for record in found if record.kind != "work"}
    return works or set(by_work.values())
