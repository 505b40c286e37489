"""Checking records against the cataloguing rules of their profiles."""

import io
import os
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.proposals import REJECTED, Suggestion, Verdict
from marc2rdf.checks.check import SEVERITIES, Check, Fault, Finding
from marc2rdf.checks.registry import checks_of
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.converter import write_rdf
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import Batch, batches_of
from marc2rdf.conversion.options import ReadOptions, Sources, setup_of
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.setup import Setup
from marc2rdf.quality import reports, shapes
from marc2rdf.quality.examination import Examination, Examined, Rules
from marc2rdf.quality.kept_checks import KeptFaults
from marc2rdf.quality.selection import Selection
from marc2rdf.quality.verdicts import Rejections, as_mark
from marc2rdf.rdf.serializers import rdflib_graph
from marc2rdf.sparql.text import Parameters
from marc2rdf.store.editing import editing
from marc2rdf.store.folder import Folder
from marc2rdf.store.marc_export import records_selected
from marc2rdf.store.snapshot import Snapshot
from marc2rdf.store.snapshot import reading as reading_store
from marc2rdf.translation import check_language
from marc2rdf.way_back.reading.rdf_reader import stretches_in

_RDF_EXTENSIONS = (".ttl", ".nt", ".nq", ".jsonld", ".rdf")
_Faults = Generator[tuple[Examined, Check, Fault], None, None]


@dataclass
class Validation:
    """What `validate` found, and in how many records."""

    language: str
    records: int = 0
    findings: list[Finding] = field(default_factory=list)
    """By severity and rule, then in the order of the records."""
    marked_right: int = 0
    """How many more there would be, had they not been marked as right."""
    _inputs: list[PathLike] = field(default_factory=list, repr=False, compare=False)
    _excerpts: dict[Finding, reports.Excerpt] = field(default_factory=dict, repr=False, compare=False)

    @property
    def counts(self) -> Counter[str]:
        """The number of findings of each severity."""
        return Counter(finding.severity for finding in self.findings)

    def write(self, output: Output, *, format: str | None = None) -> None:
        """Write the report as text, JSON, CSV or HTML. By default the output's extension decides."""
        format = format_for(output, format, reports.FORMATS, "text")
        refuse_overwriting([output], self._inputs)
        with writing(output) as file:
            file.write(reports.report(self.findings, self.records, self.language, format, self._excerpts))


class _Sources(NamedTuple):
    stores: list[PathLike]
    graphs: list[str]
    marc: list[Any]
    """Files, and pymarc Records."""


def validate(
    sources: Sources,
    *,
    language: str = "en",
    skip: Iterable[str] = (),
    shapes: bool = False,
    only: Iterable[str] = (),
    query: str | PathLike | None = None,
    parameters: Parameters | None = None,
    since: date | None = None,
    ids: Iterable[str] = (),
    field: str | None = None,
    mark_right: bool = False,
    reason: str = "",
    **options: Unpack[ReadOptions],
) -> Validation:
    """Check MARC files, pymarc Records or stores. `skip` holds the codes of rules to switch off.

    With `shapes`, their graph is also checked against the SHACL shapes, and a source may be an RDF file.
    `only` narrows the check to some rules, and `field` to a tag. `query`, `ids` and `since` narrow it to some records.
    With `mark_right`, a store remembers that what is found is right, and it is not found again until its field changes.
    """
    check_language(language)
    stores, graphs, others = _by_kind(sources, takes_rdf=shapes)
    setup = setup_of(options)
    if stores and not options.get("profile"):
        with reading_store(stores[0]) as snapshot:
            setup = snapshot.setup
    rules = Rules(setup.profiles, skip=skip, only=only)
    selection = Selection(since, field, ids)
    is_one_store = len(stores) == 1 and not (others or graphs)
    if (query is not None or mark_right) and not is_one_store:
        raise Marc2RdfError("--query and --mark-right are for one store")
    if mark_right and not (rules.only or selection.ids):
        raise Marc2RdfError("say what is right, with --only CODE or --id ID; look first without --mark-right")
    if shapes and (query is not None or selection.narrows_records):
        raise Marc2RdfError("--shapes checks the whole graph, so it cannot be narrowed to some records")
    marks: list[Suggestion] | None = [] if mark_right else None
    files = Reading(others, setup, options)
    kept: list[Batch] = []
    refuse_overwriting([options.get("report"), options.get("rejects")], graphs)
    result = Validation(language, _inputs=[*files.inputs, *graphs])
    with files.side_files(), ExitStack() as stack:
        snapshots = [stack.enter_context(reading_store(store)) for store in stores]
        if len(snapshots) == 1 and not others and snapshots[0].is_current and snapshots[0].setup == setup:
            catalogue = snapshots[0].catalogue
        else:
            catalogue = stack.enter_context(closing(Catalogue.temporary(setup)))
        if query is not None:
            selection.entities = set(records_selected(snapshots[0], query, parameters))
        if catalogue.is_fresh or selection.narrows_records:
            # A catalogue that is filled for this run needs every record, to compare the selected ones with.
            batches = _batches(
                files, snapshots, kept if shapes and others else None, None if catalogue.is_fresh else selection
            )
            faults = _faults(batches, files, rules, catalogue, selection, options, result)
        else:
            faults = _kept_faults(snapshots[0], files, rules, selection, options, result)
        rejections = Rejections(*(snapshot.catalogue for snapshot in snapshots))
        for one, check, fault in stack.enter_context(closing(faults)):
            if rejections.has_finding(one.iri, check, fault, one.source):
                result.marked_right += 1
                continue
            _add_finding(one, check, fault, rules, result)
            if marks is not None and one.iri:
                marks.append(as_mark(one.iri, check, fault, one.source))
    if marks:
        _mark(stores[0], marks, reason)
    if shapes:
        result.findings += _against_shapes(kept, stores, graphs, setup, rules, language)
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


def rules(profile: PathLike | None = None) -> list[Check]:
    """Return the rules of a profile, or of all shipped ones."""
    profiles = Setup.checked(None, profile).profiles.in_use
    return list({check.code: check for one in profiles for check in checks_of(one)}.values())


def _batches(
    files: Reading, snapshots: list[Snapshot], kept: list[Batch] | None, selection: Selection | None
) -> Iterator[Batch]:
    for batch in files.batches():
        if kept is not None:
            kept.append(batch)
        yield batch
    for snapshot in snapshots:
        records = snapshot.catalogue.records.listed()
        sources = (one.source for one in records if not selection or selection.has_record(one.iri, one.source))
        yield from batches_of(sources, files.setup, os.fspath(snapshot.folder.path))


def _faults(
    batches: Iterator[Batch],
    files: Reading,
    rules: Rules,
    catalogue: Catalogue,
    selection: Selection,
    options: ReadOptions,
    result: Validation,
) -> _Faults:
    """Yield the faults of the selected records. These are counted, and files that cannot be read are reported."""
    with (
        closing(Examination(rules, catalogue)) as examination,
        Workers(options.get("jobs"), options.get("scheduler")) as workers,
    ):
        for examined, rejected in examination.take(batches, workers):
            files.count(examined[0].place.file if examined else "", len(examined) - len(rejected), rejected, ())
            result.records += sum(map(selection.has, examined))
        if not (result.records or selection.narrows_records):
            files.refuse_if_nothing()
        selection.refuse_unseen_ids()
        for problem in files.summary.problems:
            if problem.is_error:
                for check in rules.of_type(rules.general, "unreadable"):
                    fault = Fault("", problem.message)
                    result.findings.append(check.finding(fault, (), result.language, problem.file, "", ""))
        for one, check, fault in examination.faults():
            if selection.has(one) and selection.has_field(fault.tag):
                yield one, check, fault


def _kept_faults(
    snapshot: Snapshot, files: Reading, rules: Rules, selection: Selection, options: ReadOptions, result: Validation
) -> _Faults:
    """Yield the faults of all records in a store, and count those."""
    faults = KeptFaults(snapshot, rules)
    with Workers(options.get("jobs"), options.get("scheduler")) as workers:
        for one, check, fault in faults.found(workers, options.get("progress")):
            if selection.has_field(fault.tag):
                yield one, check, fault
    result.records = faults.records
    files.count(os.fspath(snapshot.folder.path), faults.records, [], ())
    if not result.records:
        files.refuse_if_nothing()


def _add_finding(one: Examined, check: Check, fault: Fault, rules: Rules, result: Validation) -> None:
    finding = check.finding(fault, one.scopes, result.language, *one.place)
    result.findings.append(finding)
    if one.source and (fault.mend or check.severity != "info"):
        hidden = rules.profile(one.profile or rules.general).conventions.private_fields
        excerpt = result._excerpts.setdefault(finding, reports.Excerpt(one.source, hidden, []))
        excerpt.marked.extend(filter(None, [fault.field]))


def _mark(store: PathLike, marks: list[Suggestion], reason: str) -> None:
    with editing(store, "validate", dry_run=False) as edit:
        proposals = edit.catalogue.proposals
        for mark in marks:
            proposals.decide(proposals.offer(mark).number, Verdict.now(REJECTED, (), reason))


def _against_shapes(
    batches: list[Batch], stores: list[PathLike], graphs: list[str], setup: Setup, rules: Rules, language: str
) -> Iterator[Finding]:
    texts = {name: "".join(stretches_in(name)).encode() for name in graphs}
    for store in stores:
        with reading_store(store) as snapshot:
            texts[os.fspath(store)] = b"\n".join(snapshot.catalogue.triples.blocks(public=True))
    if batches:
        data = io.BytesIO()
        write_rdf(Reading([], setup, {}), iter(batches), data, "ntriples", True, {})
        texts[", ".join(dict.fromkeys(batch.layout.file for batch in batches))] = data.getvalue()
    for name, text in texts.items():
        for node, label, prop, message in shapes.violations(rdflib_graph(text), language):
            for check in rules.of_type(rules.general, "shape"):
                yield check.finding(Fault(prop, message), (), language, name, node, label)
