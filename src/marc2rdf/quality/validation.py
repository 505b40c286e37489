"""Checking records against the cataloguing rules of their profiles."""

import difflib
import io
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from marc2rdf.catalogue.comparisons import Comparisons, Facts
from marc2rdf.catalogue.database import temporary_database
from marc2rdf.catalogue.scratch import Winners
from marc2rdf.checks.check import LANGUAGES, SEVERITIES, Check, Fault, Finding, Subject
from marc2rdf.checks.registry import checks_of
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.converter import write_rdf
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import Batch, batches_of, number_in, parsed
from marc2rdf.conversion.options import ReadOptions, Sources, setup_of
from marc2rdf.errors import Marc2RdfError, as_record_error
from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.entry import Rank
from marc2rdf.mapping.mapper import map_record
from marc2rdf.mapping.setup import Setup
from marc2rdf.marc.formats import marcxml
from marc2rdf.profiles.choice import SHIPPED
from marc2rdf.profiles.profile import Profiles
from marc2rdf.quality import across, reports, shapes
from marc2rdf.rdf.serializers import rdflib_graph
from marc2rdf.store.folder import Folder
from marc2rdf.store.snapshot import reading as reading_store
from marc2rdf.way_back.rdf_reader import triples_in

_NO_RANK = Rank("", False, "")
_RDF_EXTENSIONS = (".ttl", ".nt", ".nq", ".jsonld", ".rdf")


@dataclass
class Validation:
    """What `validate` found, and in how many records."""

    language: str
    records: int = 0
    findings: list[Finding] = field(default_factory=list)
    """By severity and rule, then in the order of the records."""
    _inputs: list[PathLike] = field(default_factory=list, repr=False, compare=False)

    @property
    def counts(self) -> Counter[str]:
        """The number of findings of each severity."""
        return Counter(finding.severity for finding in self.findings)

    def write(self, output: Output, *, format: str | None = None) -> None:
        """Write the report as text, JSON, CSV or HTML. By default the output's extension decides."""
        format = format_for(output, format, reports.FORMATS, "text")
        refuse_overwriting([output], self._inputs)
        with writing(output) as file:
            file.write(reports.report(self.findings, self.records, self.language, format))


class _Place(NamedTuple):
    file: str
    record: str = ""
    heading: str = ""


class _Sources(NamedTuple):
    stores: list[PathLike]
    graphs: list[str]
    marc: list[Any]
    """Files, and pymarc Records."""


class _Examined(NamedTuple):
    iri: str
    rank: Rank
    profile: str
    place: _Place
    faults: list[tuple[str, Fault]]
    """Each with the code of its rule."""
    facts: Facts | None


def validate(
    sources: Sources,
    *,
    language: str = "en",
    skip: Iterable[str] = (),
    shapes: bool = False,
    **options: Unpack[ReadOptions],
) -> Validation:
    """Check MARC files, pymarc Records or stores. `skip` holds the codes of rules to switch off.

    With `shapes`, their graph is also checked against the SHACL shapes, and a source may be an RDF file.
    """
    if language not in LANGUAGES:
        raise Marc2RdfError(f"there are messages in {' and '.join(LANGUAGES)}, not in '{language}'")
    stores, graphs, others = _by_kind(sources, takes_rdf=shapes)
    setup = setup_of(options)
    if stores and not options.get("profile"):
        with reading_store(stores[0]) as snapshot:
            setup = snapshot.setup
    rules = _Rules(setup.profiles, set(skip), language)
    files = Reading(others, setup, options)
    kept: list[Batch] = []
    refuse_overwriting([options.get("report"), options.get("rejects")], graphs)
    result = Validation(language, _inputs=[*files.inputs, *graphs])
    with files.side_files():
        _examine(_batches(files, stores, setup, kept if shapes and others else None), files, rules, options, result)
    if shapes:
        result.findings += _against_shapes(kept, stores, graphs, setup, rules)
    result.findings.sort(key=lambda finding: (SEVERITIES.index(finding.severity), finding.code))
    return result


def _by_kind(sources: Any, *, takes_rdf: bool) -> _Sources:
    is_single = isinstance(sources, (str, os.PathLike)) or hasattr(sources, "leader")
    found = _Sources([], [], [])
    for source in [sources] if is_single else sources:
        if not isinstance(source, (str, os.PathLike)):
            found.marc.append(source)
        elif Folder(source).is_store:
            found.stores.append(source)
        elif takes_rdf and Path(os.fspath(source).removesuffix(".gz")).suffix in _RDF_EXTENSIONS:
            found.graphs.append(os.fspath(source))
        else:
            found.marc.append(source)
    return found


class _Rules:
    """The rules in force, which turn faults into findings."""

    def __init__(self, profiles: Profiles, skip: set[str], language: str) -> None:
        self.language = language
        self._profiles, self._skip = profiles, skip
        self.general = profiles.general.name
        known = {check.code for name in (*SHIPPED, self.general) for check in checks_of(profiles.named(name))}
        for code in sorted(skip - known):
            close = difflib.get_close_matches(code, known, 1)
            raise Marc2RdfError(f"there is no rule '{code}'" + (f". Did you mean {close[0]}?" if close else ""))

    def findings(self, profile: str, place: _Place, name: str, fault: Fault, *, by_type: bool = False) -> list[Finding]:
        """Return a finding for each rule in force that has `name` as its code or, with `by_type`, as its type."""
        return [
            Finding(check.code, check.severity, *place, fault.tag, check.message(fault, self.language))
            for check in checks_of(self._profiles.named(profile))
            if (check.type if by_type else check.code) == name and not check.is_off and check.code not in self._skip
        ]


def rules(profile: PathLike | None = None) -> list[Check]:
    """Return the rules of a profile, or of all shipped ones."""
    profiles = Setup.checked(None, profile).profiles
    names = [profiles.pick(agency, "", "").name for agency in ("", "cz-prnk", "de-101")]
    return list({check.code: check for name in names for check in checks_of(profiles.named(name))}.values())


def _batches(files: Reading, stores: list[PathLike], setup: Setup, kept: list[Batch] | None) -> Iterator[Batch]:
    for batch in files.batches():
        if kept is not None:
            kept.append(batch)
        yield batch
    for store in stores:
        with reading_store(store) as snapshot:
            sources = (kept.source for kept in snapshot.catalogue.records.listed())
            yield from batches_of(sources, setup, os.fspath(store))


def examine_batch(batch: Batch) -> tuple[list[_Examined], list[bytes]]:
    """Run the checks of single records, in a worker. Also return the bytes of the records that cannot be read."""
    found, rejected = [], []
    for position, raw in enumerate(batch.records, batch.first):
        try:
            record = parsed(raw, batch.layout, lambda *warning: None)
            subject = Subject(map_record(record, batch.setup.profiles, batch.setup.base))
            faults, facts = _faults_in(subject), across.facts_of(subject)
        except Exception as failure:
            error = as_record_error(failure)
            if isinstance(raw, bytes):
                if marcxml.deleted_identifier(raw):
                    continue  # OAI-PMH's notice of a deletion holds no record.
                rejected.append(raw)
            place = _Place(batch.layout.file, number_in(raw) or f"#{position}")
            found.append(_Examined("", _NO_RANK, "", place, [("unreadable", Fault(error.field, str(error)))], None))
            continue
        mapped = subject.mapped
        place = _Place(batch.layout.file, subject.record.control("001").strip() or f"#{position}", subject.label)
        found.append(_Examined(mapped.description.iri, Rank.of(mapped), mapped.profile.name, place, faults, facts))
    return found, rejected


def _faults_in(subject: Subject) -> list[tuple[str, Fault]]:
    if subject.record.is_deleted:
        return []
    return [
        (check.code, fault)
        for check in checks_of(subject.mapped.profile)
        if check.test and not check.is_off and check.scopes <= subject.scopes
        for fault in dict.fromkeys(check.test(subject))
    ]


def _examine(batches: Iterator[Batch], files: Reading, rules: _Rules, options: ReadOptions, result: Validation) -> None:
    with closing(temporary_database()) as database, Workers(options.get("jobs"), options.get("scheduler")) as workers:
        winners: Winners[_Examined] = Winners(database)
        comparisons = Comparisons(database)
        for examined, rejected in workers.map(examine_batch, batches):
            files.count(examined[0].place.file if examined else "", len(examined) - len(rejected), rejected, ())
            for one in examined:
                result.records += 1
                # Of records with one id, only the one that would be converted is judged.
                winners.offer(one.iri or None, one.rank, one._replace(rank=_NO_RANK))
        if not result.records:
            files.refuse_if_nothing()
        for problem in files.summary.problems:
            if problem.is_error:
                result.findings += rules.findings(
                    rules.general, _Place(problem.file), "unreadable", Fault("", problem.message)
                )
        for number, one in winners.numbered():
            for code, fault in one.faults:
                result.findings += rules.findings(one.profile or rules.general, one.place, code, fault)
            if one.facts:
                comparisons.add(number, one.facts)
        for name, number, fault in across.faults(comparisons):
            one = winners[number]
            result.findings += rules.findings(one.profile, one.place, name, fault, by_type=True)


def _against_shapes(
    batches: list[Batch], stores: list[PathLike], graphs: list[str], setup: Setup, rules: _Rules
) -> Iterator[Finding]:
    texts = {name: "\n".join(triple.line for triple in triples_in(name)).encode() for name in graphs}
    for store in stores:
        with reading_store(store) as snapshot:
            texts[os.fspath(store)] = b"\n".join(snapshot.catalogue.triples.blocks(public=True))
    if batches:
        data = io.BytesIO()
        write_rdf(Reading([], setup, {}), iter(batches), data, "ntriples", True, {})
        texts[", ".join(dict.fromkeys(batch.layout.file for batch in batches))] = data.getvalue()
    for name, text in texts.items():
        for node, label, prop, message in shapes.violations(rdflib_graph(text), rules.language):
            yield from rules.findings(
                rules.general, _Place(name, node, label), "shape", Fault(prop, message), by_type=True
            )
