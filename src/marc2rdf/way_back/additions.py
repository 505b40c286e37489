"""Checking that each added statement came back when the changed records were converted again."""

import marshal
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import product

from marc2rdf.catalogue.edits import Edits
from marc2rdf.conversion.ledger import Ledger
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import id_of, owner
from marc2rdf.mapping.rules.dates import edtf
from marc2rdf.mapping.view import plain
from marc2rdf.marc.text import folded
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import EXACT_MATCH, LABEL, PREFIXES, TYPE, Triple, is_literal, short, split
from marc2rdf.way_back.graph_state import GraphState, as_mapped, is_naming

_FROM_HEADING = {model.FORM_QUALIFIER, model.QUALIFIER, model.VERSION, model.SHELFMARK, model.LANGUAGE_NAME}
_FROM_CITATION = {model.CREATOR, model.PART_OF_WORK, model.WORK_EXPRESSED, model.CUSTODIAN, model.LANGUAGE, EXACT_MATCH}
_ANY = ""


def describe(triple: Triple) -> str:
    value = short(triple[2]) if triple[2][0] == "<" else triple[2]
    return f"{vocabulary.readable(triple[1])} {value if len(value) < 100 else value[:90] + '…'}"


def check_held(
    roots: list[str], graph: GraphState, edits: Edits, ledger: Ledger, conventions: Conventions
) -> Callable[[dict[str, str]], None]:
    """Note what each record should come to say. The function returned marks what it then does say.

    Nodes are named by their content and so are renamed by an edit. A statement therefore counts by
    its property and value alone, anywhere in the record or in an entity that only links describe.
    """
    execute = ledger.database.execute
    execute("CREATE TEMP TABLE expected (root TEXT, statements BLOB)")
    for subject in edits.subjects():
        if graph.before and not graph.before.said(subject) and graph.kind(subject):
            # The heading is made from these, and they are stated anew from it.
            is_cited = model.MARC_KEY in graph.said(subject) and model.RECORD not in graph.said(subject)
            edits.mark_held(
                (subject, prop, value)
                for prop, value, _ in edits.of(subject)
                if (is_naming(prop) or prop in _FROM_HEADING or (is_cited and prop in _FROM_CITATION))
                and (is_cited or graph.heading(subject, conventions))
            )
    for root in roots:
        expected = list(_expected(root, graph, edits, conventions))
        execute("INSERT INTO expected VALUES (?, ?)", (root, marshal.dumps(expected)))

    def mark(moved: dict[str, str]) -> None:
        for root, packed in execute("SELECT * FROM expected"):
            if expected := marshal.loads(packed):
                said = _said_now(moved.get(root, root), ledger)
                edits.mark_held(triple for triple, forms in expected if not said.isdisjoint(forms))
        execute("DROP TABLE expected")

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
        for stated, value in edits.open_additions(node):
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
            yield (node, stated, value), forms


def _said_now(iri: str, ledger: Ledger) -> set[tuple[str, str]]:
    said = set()
    blocks = [iri]
    for block in blocks:
        for _, prop, value in map(split, ledger.own_lines(block) + ledger.shared_by(block)):
            # A subject comes back as a subject person, which says no less.
            props = {prop, *vocabulary.ancestors(prop)}
            said.update([*product(props, [_comparable(value)]), (prop, _ANY)])
            if value.startswith(ledger.setup.base, 1) and owner(value) != block:
                said.update(
                    product(props, [folded(plain(label)) for name, label in ledger.about(value) if name == LABEL])
                )
                if value not in blocks and not ledger.kept(value):
                    blocks.append(value)
    return said
