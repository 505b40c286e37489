"""Checking records against the cataloguing rules of their profiles."""

import io
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from marc2rdf.catalogue.catalogue import Catalogue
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
from marc2rdf.quality.examination import Examination, Rules
from marc2rdf.rdf.serializers import rdflib_graph
from marc2rdf.store.folder import Folder
from marc2rdf.store.snapshot import Snapshot
from marc2rdf.store.snapshot import reading as reading_store
from marc2rdf.translation import LANGUAGES
from marc2rdf.way_back.reading.rdf_reader import stretches_in

_RDF_EXTENSIONS = (".ttl", ".nt", ".nq", ".jsonld", ".rdf")


@dataclass
class Validation:
    """What `validate` found, and in how many records."""

    language: str
    records: int = 0
    findings: list[Finding] = field(default_factory=list)
    """By severity and rule, then in the order of the records."""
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
    rules = Rules(setup.profiles, skip=skip)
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
        batches = _batches(files, snapshots, kept if shapes and others else None)
        _examine(batches, files, rules, catalogue, options, result)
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


def _batches(files: Reading, snapshots: list[Snapshot], kept: list[Batch] | None) -> Iterator[Batch]:
    for batch in files.batches():
        if kept is not None:
            kept.append(batch)
        yield batch
    for snapshot in snapshots:
        sources = (kept.source for kept in snapshot.catalogue.records.listed())
        yield from batches_of(sources, files.setup, os.fspath(snapshot.folder.path))


def _examine(
    batches: Iterator[Batch],
    files: Reading,
    rules: Rules,
    catalogue: Catalogue,
    options: ReadOptions,
    result: Validation,
) -> None:
    with (
        closing(Examination(rules, catalogue)) as examination,
        Workers(options.get("jobs"), options.get("scheduler")) as workers,
    ):
        for examined, rejected in examination.take(batches, workers):
            files.count(examined[0].place.file if examined else "", len(examined) - len(rejected), rejected, ())
            result.records += len(examined)
        if not result.records:
            files.refuse_if_nothing()
        for problem in files.summary.problems:
            if problem.is_error:
                for check in rules.of_type(rules.general, "unreadable"):
                    fault = Fault("", problem.message)
                    result.findings.append(check.finding(fault, (), result.language, problem.file, "", ""))
        for one, check, fault in examination.faults():
            finding = check.finding(fault, one.scopes, result.language, *one.place)
            result.findings.append(finding)
            if one.source and (fault.mend or check.severity != "info"):
                hidden = rules.profile(one.profile or rules.general).conventions.private_fields
                excerpt = result._excerpts.setdefault(finding, reports.Excerpt(one.source, hidden, []))
                excerpt.marked.extend(filter(None, [fault.field]))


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
