"""What a publication says of itself: in VoID and DCAT, and on its landing page."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from flask import render_template

from marc2rdf.exchange.changes import INDEX, ChangeLog, Changes, File
from marc2rdf.exchange.feed import FEED
from marc2rdf.mapping import model
from marc2rdf.mapping.model import KIND_OF_CLASS
from marc2rdf.marc.text import digest
from marc2rdf.rdf.serializers import grouped
from marc2rdf.rdf.terms import PREFIXES, TYPE, is_iri, is_under, literal, short, text_of
from marc2rdf.translation import phrase
from marc2rdf.web.static_site import Index

BEACON = "beacon.txt"
_NAMESPACES = {
    "dcat": "http://www.w3.org/ns/dcat#",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "spdx": "http://spdx.org/rdf/terms#",
    "void": "http://rdfs.org/ns/void#",
}
_IANA = "https://www.iana.org/assignments/media-types/"
_FILE_TYPES = "http://publications.europa.eu/resource/authority/file-type/"

_Blocks = dict[str, list[str]]
"""Statements without their subject, by the fragment that names it in void.ttl."""


class Figures(NamedTuple):
    """`Counts` in the form in which they are kept."""

    subjects: int
    entities: int
    by_class: dict[str, int]
    by_property: dict[str, int]
    records: dict[str, int]


class Counts:
    """The figures of one graph, or of a part of it."""

    def __init__(self, base: str) -> None:
        self._base = base
        self.subjects = 0
        self.entities = 0
        """The subjects whose IRIs begin with the base, which is the dataset's `void:uriSpace`."""
        self.by_class: Counter[str] = Counter()
        self.by_property: Counter[str] = Counter()
        self.records: Counter[str] = Counter()
        """The entities that have a record, by kind."""

    @property
    def triples(self) -> int:
        """The number of triples."""
        return self.by_property.total()

    def count(self, block: bytes) -> None:
        """Count a block of N-Triples lines, which must be all that there are of its subjects."""
        for subject, said in grouped(block.decode().split("\n")).items():
            self.subjects += 1
            self.entities += is_under(subject, self._base)
            for prop, values in said.items():
                self.by_property[prop] += len(values)
            classes = list(filter(is_iri, said.get(TYPE, ())))
            self.by_class.update(classes)
            if model.RECORD in said:
                kinds = (model.KIND_OF_CLASS[one] for one in classes if one in model.KIND_OF_CLASS)
                self.records[next(kinds, "unknown")] += 1

    def figures(self) -> Figures:
        """Return what has been counted."""
        return Figures(self.subjects, self.entities, dict(self.by_class), dict(self.by_property), dict(self.records))

    def add(self, part: Figures) -> None:
        """Take in the figures of another part of the graph."""
        self.subjects += part.subjects
        self.entities += part.entities
        self.by_class.update(part.by_class)
        self.by_property.update(part.by_property)
        self.records.update(part.records)


class DumpFormat(NamedTuple):
    """A format that each graph is published in."""

    name: str
    extension: str
    media_type: str
    file_type: str
    """Its code in the European Union's list."""


DUMP_FORMATS = (
    DumpFormat("ntriples", "nt", "application/n-triples", "RDF_N_TRIPLES"),
    DumpFormat("turtle", "ttl", "text/turtle", "RDF_TURTLE"),
    DumpFormat("jsonld", "jsonld", "application/ld+json", "JSON_LD"),
)


def dump_names(stem: str) -> list[str]:
    """Return the names of a graph's files, in the order of `DUMP_FORMATS`."""
    return [f"{stem}.{format.extension}.gz" for format in DUMP_FORMATS]


class ViewDump(NamedTuple):
    """A view that is published beside the graph."""

    name: str
    description: str
    counts: Counts

    @property
    def files(self) -> list[str]:
        """The names of its files."""
        return dump_names(self.name)


class Dataset(NamedTuple):
    """All that is said of a publication. `about` holds the title, the publisher and so on, where given."""

    base: str
    url: str
    about: dict[str, str]
    issued: str
    modified: str
    counts: Counts
    views: list[ViewDump]
    files: list[File]
    changes: Changes | None
    history: ChangeLog

    @property
    def language(self) -> str:
        """The language of the pages."""
        return self.about.get("language", "en")

    @property
    def title(self) -> str:
        """The publisher's title, or else a general one."""
        return self.about.get("title") or phrase("Catalogue records as RDA linked data", self.language)

    @property
    def description(self) -> str:
        """The publisher's description, or else a general one."""
        general = phrase(
            "A library's MARC 21 records, converted to linked data that uses the RDA elements.", self.language
        )
        return self.about.get("description") or general

    def node(self, name: str) -> str:
        """Return the IRI of something that void.ttl describes."""
        return f"<{self.url}void.ttl#{name}>"

    @property
    def licence(self) -> str:
        """The licence's IRI, or that of the remark that there is none."""
        return f"<{self.about['licence']}>" if "licence" in self.about else self.node("no-licence")


def void_file(dataset: Dataset) -> bytes:
    """Return void.ttl, which describes the dataset, its views and their dumps in VoID and DCAT-AP."""
    blocks = _graph(dataset, "dataset", dataset.title, "data", dataset.counts)
    blocks["dataset"].append(f"dcterms:description {literal(dataset.description)}")
    blocks["dataset"] += [f"rdfs:seeAlso <{dataset.url}{name}>" for name in (INDEX, FEED, BEACON)]
    for view in dataset.views:
        # A view says other things than the graph, so it is neither a subset nor a distribution of it.
        name = f"view-{view.name}"
        blocks |= _graph(dataset, name, f"{dataset.title} ({view.name})", view.name, view.counts)
        blocks[name].append(f"dcterms:source {dataset.node('dataset')}")
        blocks[name].append(f"dcterms:description {literal(view.description or dataset.description)}")
        blocks["dataset"].append(f"dcterms:relation {dataset.node(name)}")
    if "publisher" in dataset.about:
        blocks["publisher"] = ["a foaf:Agent", f"foaf:name {literal(dataset.about['publisher'])}"]
        blocks["catalog"] = _catalog(dataset)
    if "licence" not in dataset.about:
        blocks["no-licence"] = ['rdfs:label "The publisher has stated no licence."@en']
    text = "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in sorted((PREFIXES | _NAMESPACES).items()))
    for name, lines in blocks.items():
        text += f"\n{dataset.node(name)}\n    " + " ;\n    ".join(lines) + " .\n"
    text += "\n" + "".join(f"{iri} a {rdf_class} .\n" for iri, rdf_class in _outside_things(dataset))
    return text.encode()


def _catalog(dataset: Dataset) -> list[str]:
    """Return what a portal harvests. DCAT-AP allows no catalogue without a publisher."""
    names = ["dataset", *(f"view-{view.name}" for view in dataset.views)]
    return [
        "a dcat:Catalog",
        f"dcterms:title {literal(dataset.title)}",
        f"dcterms:description {literal(dataset.description)}",
        f"dcterms:publisher {dataset.node('publisher')}",
        f"foaf:homepage <{dataset.url}>",
        *[f"dcat:dataset {dataset.node(name)}" for name in names],
    ]


def _outside_things(dataset: Dataset) -> Iterator[tuple[str, str]]:
    """Yield what the description points to, each with its class. DCAT-AP's shapes want that in the file itself."""
    yield f"<{dataset.url}>", "foaf:Document"
    yield dataset.licence, "dcterms:LicenseDocument"
    yield "spdx:checksumAlgorithm_sha256", "spdx:ChecksumAlgorithm"
    yield f"<{_IANA}application/gzip>", "dcterms:MediaType"
    for format in DUMP_FORMATS:
        yield f"<{_IANA}{format.media_type}>", "dcterms:MediaType"
        yield f"<{_FILE_TYPES}{format.file_type}>", "dcterms:MediaTypeOrExtent"


def _graph(dataset: Dataset, name: str, title: str, stem: str, counts: Counts) -> _Blocks:
    said = [
        "a void:Dataset, dcat:Dataset",
        f"dcterms:title {literal(title)}",
        f"dcterms:license {dataset.licence}",
        f'dcterms:issued "{dataset.issued}"^^xsd:date',
        f'dcterms:modified "{dataset.modified}"^^xsd:date',
        f"dcat:landingPage <{dataset.url}>",
        f"void:uriSpace {literal(dataset.base)}",
        f"void:triples {counts.triples}",
        f"void:entities {counts.entities}",
        f"void:distinctSubjects {counts.subjects}",
        f"void:classes {len(counts.by_class)}",
        f"void:properties {len(counts.by_property)}",
        *[f"void:vocabulary <{one}>" for one in sorted(set(map(_vocabulary, counts.by_class + counts.by_property)))],
    ]
    if "publisher" in dataset.about:
        said.append(f"dcterms:publisher {dataset.node('publisher')}")
    blocks = {name: said}
    start = "" if name == "dataset" else f"{name}-"
    for rdf_class, count in sorted(counts.by_class.items()):
        part = start + KIND_OF_CLASS.get(rdf_class, f"class-{digest(rdf_class, 4)}")
        said.append(f"void:classPartition {dataset.node(part)}")
        blocks[part] = [f"void:class {short(rdf_class)}", f"void:entities {count}"]
    files = {file.name: file for file in dataset.files}
    for file, format in zip(dump_names(stem), DUMP_FORMATS, strict=True):
        said.append(f"void:dataDump <{dataset.url}{file}> ; dcat:distribution {dataset.node(file)}")
        blocks |= _distribution(dataset, files[file], format)
    return blocks


def _vocabulary(term: str) -> str:
    """As VoID has it: a term's IRI without its local name, and then without a # at the end."""
    iri = text_of(term)
    return iri[: max(iri.rfind("/"), iri.rfind("#")) + 1].removesuffix("#") or iri


def _distribution(dataset: Dataset, file: File, format: DumpFormat) -> _Blocks:
    checksum = f"{file.name}-checksum"
    return {
        file.name: [
            "a dcat:Distribution",
            f"dcat:downloadURL <{dataset.url}{file.name}>",
            f"dcat:accessURL <{dataset.url}{file.name}>",
            f"dcterms:title {literal(file.name)}",
            f"dcterms:format <{_FILE_TYPES}{format.file_type}>",
            f"dcat:mediaType <{_IANA}{format.media_type}>",
            f"dcat:compressFormat <{_IANA}application/gzip>",
            f'dcat:byteSize "{file.size}"^^xsd:nonNegativeInteger',
            f"dcterms:license {dataset.licence}",
            f"spdx:checksum {dataset.node(checksum)}",
        ],
        checksum: [
            "a spdx:Checksum",
            "spdx:algorithm spdx:checksumAlgorithm_sha256",
            f'spdx:checksumValue "{file.sha256}"^^xsd:hexBinary',
        ],
    }


def landing_page(dataset: Dataset, indexes: list[Index]) -> bytes:
    """Return index.html, which tells people what void.ttl tells programs. A static site must be rendering."""
    files = {file.name: file for file in dataset.files}
    return render_template("landing.html", dataset=dataset, files=files, indexes=indexes).encode()
