"""What a publication says of itself: in VoID and DCAT, and on its landing page."""

from typing import NamedTuple

import jinja2

from marc2rdf.mapping.model import KINDS
from marc2rdf.rdf.terms import PREFIXES, literal, short
from marc2rdf.store.info import Info

_MEDIA_TYPES = {
    "data.nt.gz": "application/n-triples",
    "data.ttl.gz": "text/turtle",
    "data.jsonld.gz": "application/ld+json",
}
_NAMESPACES = {
    "dcat": "http://www.w3.org/ns/dcat#",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "spdx": "http://spdx.org/rdf/terms#",
    "void": "http://rdfs.org/ns/void#",
}
_IANA = "https://www.iana.org/assignments/media-types/"


class File(NamedTuple):
    """A file of the publication, with its size in bytes and its checksum."""

    name: str
    size: int
    sha256: str


class Changes(NamedTuple):
    """How many triples have come and gone since the last publication."""

    added: int
    removed: int


class Dataset(NamedTuple):
    """All that is said of a publication. `about` holds the title, publisher, licence and url, where given."""

    info: Info
    about: dict[str, str]
    issued: str
    files: list[File]
    changes: Changes | None

    @property
    def title(self) -> str:
        """The publisher's title, or else a general one."""
        return self.about.get("title", "Catalogue records as RDA linked data")


def description(dataset: Dataset) -> bytes:
    """Return void.ttl, which describes the dataset and its dumps in VoID and DCAT."""
    info, about = dataset.info, dataset.about
    here = about.get("url", f"{info.base}dumps").rstrip("/") + "/"
    node = f"{here}void.ttl#"
    licence = f"<{about.get('licence', node + 'no-licence')}>"
    dumps = [file for file in dataset.files if file.name in _MEDIA_TYPES]
    said = [
        "a void:Dataset, dcat:Dataset",
        f"dcterms:title {literal(dataset.title)}",
        f"dcterms:license {licence}",
        f'dcterms:issued "{dataset.issued}"^^xsd:date',
        f'dcterms:modified "{info.modified[:10]}"^^xsd:date',
        f"dcat:landingPage <{here}>",
        f"void:uriSpace {literal(info.base)}",
        f"void:triples {info.triples}",
        f"void:entities {info.records}",
        *[
            f"void:vocabulary <{PREFIXES[prefix]}>"
            for prefix in ("rdac", "rdaw", "rdae", "rdam", "rdai", "rdaa", "skos", "m2r")
        ],
        *[f"void:classPartition <{node}{kind}>" for kind in info.entities],
        *[f"void:dataDump <{here}{file.name}> ; dcat:distribution <{node}{file.name}>" for file in dumps],
    ]
    blocks = {"dataset": said}
    for kind, count in info.entities.items():
        blocks[kind] = [f"void:class {short(KINDS[kind].rdf_class)}", f"void:entities {count}"]
    for file in dumps:
        blocks[file.name] = [
            "a dcat:Distribution",
            f"dcat:downloadURL <{here}{file.name}>",
            f"dcat:mediaType <{_IANA}{_MEDIA_TYPES[file.name]}>",
            f"dcat:compressFormat <{_IANA}application/gzip>",
            f'dcat:byteSize "{file.size}"^^xsd:nonNegativeInteger',
            f"dcterms:license {licence}",
            f"spdx:checksum <{node}{file.name}-checksum>",
        ]
        blocks[f"{file.name}-checksum"] = [
            "a spdx:Checksum",
            "spdx:algorithm spdx:checksumAlgorithm_sha256",
            f'spdx:checksumValue "{file.sha256}"^^xsd:hexBinary',
        ]
    if "publisher" in about:
        said.append(f"dcterms:publisher <{node}publisher>")
        blocks["publisher"] = ["a foaf:Agent", f"foaf:name {literal(about['publisher'])}"]
    if "licence" not in about:
        blocks["no-licence"] = ['rdfs:label "The publisher has stated no licence."@en']
    return _turtle(node, blocks)


def _turtle(node: str, blocks: dict[str, list[str]]) -> bytes:
    """Write each block's statements with `node` and the block's name as their subject."""
    prefixes = _NAMESPACES | {prefix: PREFIXES[prefix] for prefix in ("dcterms", "rdac", "rdfs", "skos", "xsd")}
    text = "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in sorted(prefixes.items()))
    for name, lines in blocks.items():
        text += f"\n<{node}{name}>\n    " + " ;\n    ".join(lines) + " .\n"
    return text.encode()


def landing_page(dataset: Dataset) -> bytes:
    """Return index.html, which tells people what void.ttl tells programs."""
    templates = jinja2.Environment(loader=jinja2.PackageLoader("marc2rdf.exchange"), autoescape=True, trim_blocks=True)
    return (
        templates.get_template("landing.html")
        .render(dataset=dataset, files={file.name: file for file in dataset.files})
        .encode()
    )
