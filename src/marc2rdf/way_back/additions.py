"""Checking that each added statement came back when the changed records were converted again."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import product

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.edits import Edits
from marc2rdf.conversion.spool import Spool
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import id_of, owner
from marc2rdf.mapping.rules.dates import edtf
from marc2rdf.mapping.view import plain
from marc2rdf.marc.text import folded
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import EXACT_MATCH, LABEL, PREFIXES, TYPE, Triple, is_iri, is_literal, short
from marc2rdf.way_back.graph_state import GraphState, as_mapped, is_naming

_FROM_HEADING = {model.FORM_QUALIFIER, model.QUALIFIER, model.VERSION, model.SHELFMARK, model.LANGUAGE_NAME}
_FROM_CITATION = {model.CREATOR, model.PART_OF_WORK, model.WORK_EXPRESSED, model.CUSTODIAN, model.LANGUAGE, EXACT_MATCH}
_ANY = ""


def describe(triple: Triple) -> str:
    value = short(triple.object) if is_iri(triple.object) else triple.object
    return f"{vocabulary.readable(triple.predicate)} {value if len(value) < 100 else value[:90] + '…'}"


def check_held(
    roots: list[str], graph: GraphState, edits: Edits, catalogue: Catalogue, conventions: Conventions
) -> Callable[[dict[str, str]], None]:
    """Note what each record should come to say. The function returned marks what it then does say.

    Nodes are named by their content and so are renamed by an edit. A statement therefore counts by
    its property and value alone, anywhere in the record or in an entity that only links describe.
    """
    for subject in edits.subjects():
        if graph.before and not graph.before.said(subject) and graph.kind(subject):
            # The heading is made from these, and they are stated anew from it.
            is_cited = model.MARC_KEY in graph.said(subject) and model.RECORD not in graph.said(subject)
            edits.mark_held(
                Triple(subject, prop, value)
                for prop, value, _ in edits.of(subject)
                if (is_naming(prop) or prop in _FROM_HEADING or (is_cited and prop in _FROM_CITATION))
                and (is_cited or graph.heading(subject, conventions))
            )
    spool: Spool[tuple[str, list[tuple[Triple, list[tuple[str, str]]]]]] = Spool()
    for root in roots:
        spool.add((root, list(_expected(root, graph, edits, conventions))))

    def mark(moved: dict[str, str]) -> None:
        for root, expected in spool:
            if expected:
                said = _said_now(moved.get(root, root), catalogue)
                edits.mark_held(triple for triple, forms in expected if not said.isdisjoint(forms))
        spool.__exit__()

    return mark


@lru_cache(maxsize=5000)
def _comparable(value: str) -> str:
    if not is_literal(value):
        return (
            value.removeprefix(f"<{PREFIXES['lang']}").removesuffix(">")
            if PREFIXES["lang"] in value
            else folded(value[1:-1])
        )
    return folded(edtf(plain(value)))


def _expected(
    root: str, graph: GraphState, edits: Edits, conventions: Conventions
) -> Iterator[tuple[Triple, list[tuple[str, str]]]]:
    nodes = [root]
    for node in nodes:
        for prop, values in graph.said(node).items():
            inner = [one for one in values if not is_literal(one) and prop not in (TYPE, model.PROPERTY)]
            nodes += [
                one
                for one in inner
                if one not in nodes and (model.RECORD not in graph.said(one) or prop in model.CARRIES)
            ]
        for _, stated, value in edits.open_additions(node):
            prop = as_mapped(stated)
            props = (
                [one for one in vocabulary.ancestors(prop) if model.is_general(one)][:4]
                if model.is_general(prop)
                else [prop]
            )
            values = [_comparable(value)]
            if not is_literal(value) and not id_of(value, graph.base) and prop != TYPE and graph.said(value):
                heading = graph.heading(value, conventions, "concept") if owner(value) != root else None
                values.append(
                    folded(heading.label) if heading and graph.kind(value) and prop not in model.CARRIES else _ANY
                )
            forms = [(one, text) for one in props for text in values]
            if node != root and (is_naming(prop) or prop == model.MARC_KEY) and not id_of(node, graph.base):
                forms.append((TYPE if prop == TYPE else LABEL, _ANY))
            yield Triple(node, stated, value), forms


def _said_now(iri: str, catalogue: Catalogue) -> set[tuple[str, str]]:
    said = set()
    blocks = [iri]
    for block in blocks:
        for _, prop, value in map(
            Triple.of_line, catalogue.triples.own_lines(block) + catalogue.triples.shared_by(block)
        ):
            # A subject comes back as a subject person, which says no less.
            props = {prop, *vocabulary.ancestors(prop)}
            said.update([*product(props, [_comparable(value)]), (prop, _ANY)])
            if value.startswith(catalogue.setup.base, 1) and owner(value) != block:
                said.update(
                    product(
                        props, [folded(plain(label)) for name, label in catalogue.triples.about(value) if name == LABEL]
                    )
                )
                if value not in blocks and not catalogue.records.get(value):
                    blocks.append(value)
    return said
