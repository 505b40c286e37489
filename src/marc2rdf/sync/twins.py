"""A record that was made here comes back from the catalogue with a real id, and replaces its provisional twin."""

from collections import Counter

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.records import KeptRecord, Version
from marc2rdf.changes.apply import withdraw
from marc2rdf.errors import Problem
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.iris import name_of, record_iri
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.marc import compact
from marc2rdf.marc.record import PROVISIONAL, Field, Record, insert_in_tag_order
from marc2rdf.sync.comparing import MARK, likeness
from marc2rdf.sync.following import give_real_id, with_real_id
from marc2rdf.sync.meeting import Encounter, earlier_versions

_ALIKE = 85
_DESCRIBING = ("046", "372", "374", "678")
"""The fields that tell namesakes apart."""


def mark_of(number: str) -> Field:
    """Return the field by which a provisional record is known when it returns."""
    return Field("035", "  ", (("a", f"{MARK}{number}"),))


def twins_in(catalogue: Catalogue, problems: list[Problem]) -> dict[str, str]:
    """Return the real record of each provisional one that has come back. What is in doubt is added to `problems`."""
    base = catalogue.setup.base
    found = {}
    for kept in list(catalogue.records.listed(only_edited=True)):
        if kept.is_provisional:
            marked = _later(kept, _marked(kept, catalogue), catalogue)
            found[kept.iri] = (marked or _later(kept, _namesakes(kept, catalogue), catalogue)), bool(marked)
    claims = Counter(real for candidates, _ in found.values() for real in candidates)
    twins = {}
    for provisional, (candidates, is_marked) in found.items():
        names, name = " and ".join(name_of(iri, base) for iri in candidates), name_of(provisional, base)
        if len(candidates) == 1 and (
            is_marked or (claims[candidates[0]] == 1 and not _differ(provisional, candidates[0], catalogue))
        ):
            twins[provisional] = candidates[0]
            if not is_marked:
                message = f"{names} has its class and heading, and so has replaced it"
                problems.append(Problem("known by its heading", message, record=name))
        elif candidates:
            message = (
                f"it may have come back as {names}; if so, merge it into that, and if not, tell their headings apart"
            )
            problems.append(Problem("provisional record", message, record=name))
    return twins


def _differ(provisional: str, namesake: str, catalogue: Catalogue) -> bool:
    """Whether two records describe someone otherwise, and have no source or description in common."""
    ours, theirs = (
        compact.parse(catalogue.records[iri].source).tagged(*_DESCRIBING, "670") for iri in (provisional, namesake)
    )
    pairs = [(one, other) for one in ours for other in theirs if one.tag == other.tag]
    has_common = any(likeness(*pair) >= (100 if pair[0].tag == "046" else _ALIKE) for pair in pairs)
    return not has_common and any(one.tag in _DESCRIBING for one, _ in pairs)


def _later(kept: KeptRecord, iris: list[str], catalogue: Catalogue) -> list[str]:
    """Only a record that the catalogue has sent since this one was made can be its return."""
    others = catalogue.records.listed(dict.fromkeys(iris))
    space = kept.iri.removeprefix(f"<{catalogue.setup.base}").partition("/")[0]
    return [
        one.iri
        for one in others
        if one.number > kept.number and one.original is None and not one.is_deleted
        if one.iri.startswith(f"<{catalogue.setup.base}{space}/")
        and not name_of(one.iri, catalogue.setup.base).startswith(PROVISIONAL)
    ]


def _marked(kept: KeptRecord, catalogue: Catalogue) -> list[str]:
    base = catalogue.setup.base
    ids = [record_iri(base, space, MARK.strip("()"), name_of(kept.iri, base)) for space in ("auth", "bib")]
    return [one.iri for id in ids for one in catalogue.names.records_with_heading(id)]


def _namesakes(kept: KeptRecord, catalogue: Catalogue) -> list[str]:
    """The records of its class with its heading, or with one that it had when it may have been sent."""
    sources = [kept.source, *(one.source for one in earlier_versions(kept, catalogue) if one.source)]
    found = []
    for out in (mapped_source(source, catalogue.setup).description for source in sources if not kept.is_deleted):
        owners = catalogue.names.records_with_heading(out.heading.key) if out.heading else []
        found += [one.iri for one in owners if one.kind == out.kind and out.heading and one.tag == out.heading.tag]
    return [one.iri for one in catalogue.records.listed(found) if MARK not in one.source]


def replace_twin(provisional: str, real: str, catalogue: Catalogue) -> Encounter:
    """Move our record and all links to it to the real id. Returns it with the catalogue's version, to be merged."""
    ours, theirs = catalogue.records[provisional], catalogue.records[real]
    as_theirs = mapped_source(theirs.source, catalogue.setup)

    def moved(source: str) -> str:
        return compact.write(_with_identity_of(as_theirs, source, provisional, catalogue))[0]

    versions = [*(one.version for one in catalogue.sendings.of(provisional)), *earlier_versions(ours, catalogue)]
    past = [Version(moved(one.source), one.original) for one in versions if one.source]
    give_real_id(catalogue, provisional, as_theirs)
    withdraw(catalogue, ours)
    catalogue.move_record(provisional, real)
    catalogue.redirects.add(provisional, real)
    return Encounter(theirs._replace(source=moved(ours.source), original=ours.original), theirs.source, catalogue, past)


def _with_identity_of(real: Mapped, source: str, provisional: str, catalogue: Catalogue) -> Record:
    record, mapped = compact.parse(source), mapped_source(source, catalogue.setup)
    own_ids = [one for field in real.record.fields if field.tag[0] == "1" for one in field.subfields if one[0] == "7"]
    fields = []
    for field in record.fields:
        if record.is_authority and field.tag[0] == "1":
            fields.append(field.having([one for one in field.subfields if one[0] != "7"] + own_ids))
        elif field.tag not in ("001", "003", "005"):
            fields.append(with_real_id(field, mapped, provisional, real))
    for field in real.record.tagged("001", "003"):
        insert_in_tag_order(fields, field)
    return Record(record.leader, fields)
