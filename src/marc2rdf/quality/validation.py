"""Checking records against the cataloguing rules of their profiles."""

import difflib
import io
import os
import pickle
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.converter import rdflib_graph, write_rdf
from marc2rdf.conversion.index import create_tables, temporary_database
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import Batch, number_in, parsed
from marc2rdf.conversion.options import PathLike, ReadOptions, Setup, Sources
from marc2rdf.errors import Marc2RdfError, RecordError
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.mapping.mapper import map_record
from marc2rdf.marc.formats import marcxml
from marc2rdf.marc.reader import Layout
from marc2rdf.profiles.profile import SHIPPED, Profiles
from marc2rdf.quality import across, reports, shapes
from marc2rdf.quality.checks import checks_of
from marc2rdf.quality.findings import LANGUAGES, SEVERITIES, Check, Fault, Finding, Subject
from marc2rdf.rdf.terms import line_of
from marc2rdf.store.folder import Folder
from marc2rdf.store.snapshot import reading as reading_store
from marc2rdf.way_back.rdf_file import triples_in

_RDF_EXTENSIONS = (".ttl", ".nt", ".nq", ".jsonld", ".rdf")


@dataclass
class Validation:
    language: str
    records: int = 0
    findings: list[Finding] = field(default_factory=list)
    """By severity and rule, then in the order of the records."""

    @property
    def counts(self) -> Counter[str]:
        """Findings by severity."""
        return Counter(finding.severity for finding in self.findings)

    def write(self, output: Output, *, format: str | None = None) -> None:
        """As text, JSON, CSV or HTML; by default by the output's extension."""
        format = format_for(output, format, reports.FORMATS, "text")
        with writing(output) as file:
            file.write(reports.report(self.findings, self.records, self.language, format))


class _Examined(NamedTuple):
    iri: str
    rank: tuple[str, bool, str]
    profile: str
    place: tuple[str, str, str]
    """File, 001 and heading."""
    faults: list[tuple[str, Fault]]
    facts: across.Facts | None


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
    listed: list[Any] = (
        [sources] if isinstance(sources, (str, os.PathLike)) or hasattr(sources, "leader") else list(sources)
    )
    stores = [one for one in listed if isinstance(one, (str, os.PathLike)) and Folder(one).is_store]
    graphs = [
        os.fspath(one)
        for one in listed
        if shapes
        and isinstance(one, (str, os.PathLike))
        and Path(os.fspath(one).removesuffix(".gz")).suffix in _RDF_EXTENSIONS
    ]
    others = [
        one
        for one in listed
        if not (isinstance(one, (str, os.PathLike)) and (one in stores or os.fspath(one) in graphs))
    ]
    setup = Setup.of(options)
    if stores and not options.get("profile"):
        with reading_store(stores[0]) as snapshot:
            setup = snapshot.setup
    rules = _Rules(setup.profiles, set(skip), language)
    files = Reading(others, setup, options)
    kept: list[Batch] = []
    result = Validation(language)
    with files.side_files():
        _examine(_batches(files, stores, setup, kept if shapes and others else None), files, rules, options, result)
    if shapes:
        result.findings += _against_shapes(kept, stores, graphs, setup, rules)
    result.findings.sort(key=lambda finding: (SEVERITIES.index(finding.severity), finding.code))
    return result


class _Rules:
    def __init__(self, profiles: Profiles, skip: set[str], language: str) -> None:
        self.language = language
        self._profiles, self._skip = profiles, skip
        self.general = profiles.pick("", "", "").name
        known = {check.code for name in (*SHIPPED, self.general) for check in checks_of(profiles.named(name))}
        for code in sorted(skip - known):
            close = difflib.get_close_matches(code, known, 1)
            raise Marc2RdfError(f"there is no rule '{code}'" + (f". Did you mean {close[0]}?" if close else ""))

    def findings(
        self, profile: str, place: tuple[str, str, str], name: str, fault: Fault, *, by_type: bool = False
    ) -> list[Finding]:
        return [
            Finding(check.code, check.severity, *place, fault[0], check.message(fault, self.language))
            for check in checks_of(self._profiles.named(profile))
            if (check.type if by_type else check.code) == name and not check.is_off and check.code not in self._skip
        ]


def rules(profile: PathLike | None = None) -> list[Check]:
    """The rules of a profile, or of all shipped ones."""
    profiles = Setup.of({"profile": profile}).profiles
    names = [profiles.pick(agency, "", "").name for agency in ("", "cz-prnk", "de-101")]
    return list({check.code: check for name in names for check in checks_of(profiles.named(name))}.values())


def _batches(files: Reading, stores: list[PathLike], setup: Setup, kept: list[Batch] | None) -> Iterator[Batch]:
    for batch in files.batches():
        if kept is not None:
            kept.append(batch)
        yield batch
    for store in stores:
        with reading_store(store) as snapshot:
            rows, first = snapshot.database.execute("SELECT source FROM record ORDER BY n"), 1
            while some := rows.fetchmany(100):
                yield Batch(setup, Layout(os.fspath(store), "", ""), first, [row[0] for row in some])
                first += len(some)


def examine_batch(batch: Batch) -> tuple[list[_Examined], list[bytes]]:
    found, rejected = [], []
    for position, raw in enumerate(batch.records, batch.first):
        try:
            subject = Subject(
                map_record(parsed(raw, batch.layout, lambda *warning: None), batch.setup.profiles, batch.setup.base)
            )
        except RecordError as error:
            if not (isinstance(raw, bytes) and marcxml.deleted_identifier(raw)):
                place = batch.layout.file, number_in(raw) or f"#{position}", ""
                found.append(
                    _Examined("", ("", False, ""), "", place, [("unreadable", (error.field, str(error), ""))], None)
                )
                rejected += [raw] if isinstance(raw, bytes) else []
            continue
        mapped, record = subject.mapped, subject.record
        faults = [
            (check.code, fault)
            for check in ([] if record.is_deleted else checks_of(mapped.profile))
            if check.test and not check.is_off and check.scopes <= subject.scopes
            for fault in dict.fromkeys(check.test(subject))
        ]
        rank = record.control("005"), record.is_deleted, mapped.source
        place = batch.layout.file, record.control("001").strip() or f"#{position}", subject.label
        found.append(
            _Examined(mapped.description.iri, rank, mapped.profile.name, place, faults, across.facts_of(subject))
        )
    return found, rejected


def _examine(batches: Iterator[Batch], files: Reading, rules: _Rules, options: ReadOptions, result: Validation) -> None:
    with closing(temporary_database()) as database, Workers(options.get("jobs"), options.get("scheduler")) as workers:
        execute = database.execute
        execute("BEGIN")
        create_tables(
            database,
            across.SCHEMA + "; CREATE TABLE examined (n INTEGER PRIMARY KEY, iri TEXT UNIQUE, rank TEXT, data BLOB)",
        )
        for examined, rejected in workers.map(examine_batch, batches):
            files.count(examined[0].place[0] if examined else "", len(examined) - len(rejected), rejected, ())
            for one in examined:
                result.records += 1
                # Of records with one id, only the one that would be converted is judged.
                query = """INSERT INTO examined VALUES (NULL, ?, ?, ?)
                    ON CONFLICT DO UPDATE SET rank = ?2, data = ?3 WHERE rank < ?2"""
                execute(
                    query,
                    (
                        one.iri or None,
                        f"{one.rank[0]} {one.rank[1]:d}{one.rank[2]}",
                        pickle.dumps(one._replace(rank=("", False, ""))),
                    ),
                )
        if not result.records:
            files.refuse_if_nothing()
        for problem in files.summary.problems:
            if problem.is_error:
                result.findings += rules.findings(
                    rules.general, (problem.file, "", ""), "unreadable", ("", problem.message, "")
                )
        for number, data in execute("SELECT n, data FROM examined ORDER BY n"):
            one = pickle.loads(data)
            for code, fault in one.faults:
                result.findings += rules.findings(one.profile or rules.general, one.place, code, fault)
            if one.facts:
                across.store(database, number, one.facts)
        for name, number, fault in across.faults(database):
            one = pickle.loads(execute("SELECT data FROM examined WHERE n = ?", (number,)).fetchone()[0])
            result.findings += rules.findings(one.profile, one.place, name, fault, by_type=True)


def _against_shapes(
    batches: list[Batch], stores: list[PathLike], graphs: list[str], setup: Setup, rules: _Rules
) -> Iterator[Finding]:
    texts = {name: "\n".join(map(line_of, triples_in(name))).encode() for name in graphs}
    for store in stores:
        with reading_store(store) as snapshot:
            texts[os.fspath(store)] = b"\n".join(snapshot.ledger.blocks(public=True))
    if batches:
        data = io.BytesIO()
        write_rdf(Reading([], setup, {}), iter(batches), data, "ntriples", True, {})
        texts[", ".join(dict.fromkeys(batch.layout.file for batch in batches))] = data.getvalue()
    for name, text in texts.items():
        for node, label, prop, message in shapes.violations(rdflib_graph(text), rules.language):
            yield from rules.findings(rules.general, (name, node, label), "shape", (prop, message, ""), by_type=True)
