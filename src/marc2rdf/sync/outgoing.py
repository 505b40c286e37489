"""Where each edited record stands with the catalogue. `status`, `send` and `to-marc --changed` all ask here."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.records import MADE_HERE, KeptRecord
from marc2rdf.catalogue.search import entities_with_id
from marc2rdf.catalogue.sendings import Sending
from marc2rdf.errors import Problem
from marc2rdf.mapping.iris import name_of
from marc2rdf.marc import compact
from marc2rdf.marc.leader import with_status
from marc2rdf.marc.record import LEADER_STATUS, PROVISIONAL, Field, Record, Subfield, insert_in_tag_order
from marc2rdf.sync.meeting import comparing_for
from marc2rdf.sync.twins import mark_of

UNSENT, WAITING, SENT, IN_CONFLICT = "unsent", "waiting", "sent", "conflict"
_PROVISIONAL_ID = re.compile(rf"(?:^|[)/]) ?(?P<number>{PROVISIONAL}[\w-]+)\s*$")


class Standing(NamedTuple):
    """An edited record that the catalogue should get."""

    kept: KeptRecord
    state: str
    last_sending: Sending | None
    conflict: int | None
    """The number of its proposal."""
    waits_for: list[str]
    """The provisional ids that it cites."""


def is_for_the_catalogue(kept: KeptRecord) -> bool:
    """Whether an edited record is to go. The deletion of one that the catalogue never had is not."""
    return not (kept.original == MADE_HERE and kept.is_deleted)


def conflict_error(iri: str, number: int, catalogue: Catalogue) -> Problem:
    """Return what to say of a record that is left out because of its conflict."""
    message = f"it is left out until its conflict is settled; review shows that as proposal {number}"
    return Problem("conflict", message, record=name_of(iri, catalogue.setup.base), is_error=True)


def standings(catalogue: Catalogue) -> Iterator[Standing]:
    """Yield the edited records, in the order of loading."""
    edited = list(filter(is_for_the_catalogue, catalogue.records.listed(only_edited=True)))
    base = catalogue.setup.base
    cited = {name_of(kept.iri, base): _provisional_ids(kept, catalogue) for kept in edited}
    for kept in edited:
        sendings, conflict = catalogue.sendings.of(kept.iri), catalogue.proposals.conflict_of(kept.iri)
        last, name = sendings[-1] if sendings else None, name_of(kept.iri, base)
        # New records that cite each other would wait for ever, so they go without those ids.
        waits_for = [other for other in cited[name] if not (kept.is_provisional and name in _reached(other, cited))]
        if conflict:
            state = IN_CONFLICT
        elif last and last.is_awaited and (kept.original == MADE_HERE or _has_gone_as_it_is(kept, last, catalogue)):
            state = SENT  # A new record that went again would be there twice. Its later edits go once it is back.
        else:
            state = WAITING if waits_for else UNSENT
        yield Standing(kept, state, last, conflict.number if conflict else None, waits_for)


def _has_gone_as_it_is(kept: KeptRecord, last: Sending, catalogue: Catalogue) -> bool:
    went = last.version.source or ""
    return went == kept.source or comparing_for(went, catalogue).are_same(
        compact.parse(went), compact.parse(kept.source)
    )


def _reached(start: str, cited: dict[str, list[str]]) -> list[str]:
    reached = list(cited.get(start, ()))
    for name in reached:
        reached += [other for other in cited.get(name, ()) if other not in reached]
    return reached


def _provisional_number(subfield: Subfield) -> str | None:
    found = _PROVISIONAL_ID.search(subfield[1]) if subfield[0] in "017w" else None
    return found["number"] if found else None


def _provisional_ids(kept: KeptRecord, catalogue: Catalogue) -> list[str]:
    if PROVISIONAL not in kept.source:
        return []
    record = compact.parse(kept.source)
    numbers = {_provisional_number(one) for field in record.fields for one in field.subfields}
    # A catalogue may keep an id as we sent it, which is then a real one.
    return [
        number
        for number in sorted(filter(None, numbers - {record.control("001").strip()}))
        if all(one.is_provisional for one in catalogue.records.listed(entities_with_id(number, catalogue)))
    ]


def as_it_goes(kept: KeptRecord) -> Record:
    """Return a record as it is sent. A provisional one has its mark, and no provisional id but its 001."""
    record = compact.parse(kept.source)
    if not kept.is_provisional:
        return record
    fields: list[Field] = [
        field.having(one for one in field.subfields if not _provisional_number(one)) if field.subfields else field
        for field in record.fields
    ]
    insert_in_tag_order(fields, mark_of(record.control("001").strip()))
    if record.leader[LEADER_STATUS] == "c":  # However often it was corrected here, it is new to the catalogue.
        record = with_status(record, "n")
    return Record(record.leader, fields)


def provisional_warnings(catalogue: Catalogue) -> list[Problem]:
    """Return a warning for whoever publishes a store that has provisional records."""
    edited = catalogue.records.listed(only_edited=True)
    names = [name_of(kept.iri, catalogue.setup.base) for kept in edited if kept.is_provisional and not kept.is_deleted]
    message = (
        f"some records ({len(names):,}, such as {', '.join(names[:3])}) still have provisional ids, "
        "so their addresses will change when the catalogue gives them real ones"
    )
    return [Problem("provisional records", message)] if names else []
