"""SPARQL as tokens, which is enough to rewrite aliases, bind parameters and take an update apart."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import PREFIXES, is_under, named, short
from marc2rdf.sparql.hint import Hint, QueryError, Says

_TOKEN = re.compile(
    r'''(?P<comment>\#[^\n\r]*)
    |(?P<string>"""(?:[^"\\]|\\.|"(?!""))*+"""|\'\'\'(?:[^'\\]|\\.|'(?!''))*+\'\'\'
        |"(?:[^"\\\n\r]|\\.)*+"|'(?:[^'\\\n\r]|\\.)*+')
    |(?P<iri><(?:[^<>"{}|^`\\\x00-\x20]|\\[uU])*+>)
    |(?P<variable>[?$]\w+)
    |(?P<name>(?:[^\W\d][\w-]*+(?:\.++[\w-]++){0,9}+)?:(?:(?:[\w:%-]|\\.)++(?:\.++(?:[\w:%-]|\\.)++)*+)?)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+|[0-9]*\.[0-9]+|[0-9]+)
    |(?P<word>@[a-zA-Z]+(?:-+[a-zA-Z0-9]+)*|\w+)
    |(?P<sign>\^\^|\S)''',
    re.X | re.S,
)
_INFER = re.compile(r"#\s*@infer\s*")

MATCHES, NOTE_MATCHES, SORT_KEY = "m2r:matches", "m2r:noteMatches", "m2r:sortKey"
QUERY_TERMS = (MATCHES, NOTE_MATCHES, SORT_KEY)
"""They are no terms of the ontology, since nothing is ever stated with them."""

USUAL_PROPERTIES = ("rdfs:label", "rdf:type", "rdfs:seeAlso", "skos:exactMatch", "dcterms:created", "dcterms:modified")
"""Those that the graph has besides RDA's and our own, and whose spelling nothing checks."""

MARC, GRAPH, COLUMN = (f"https://w3id.org/marc2rdf/{part}/" for part in ("marc", "graph", "column"))
_STAFF_PREFIXES = {"marc": MARC, "graph": GRAPH, "col": COLUMN}
KNOWN_PREFIXES = PREFIXES | _STAFF_PREFIXES
"""Those that a query need not declare."""


class Token(NamedTuple):
    """A word, name or sign of a query, with its place in the text. `kind` names a group of `_TOKEN`."""

    kind: str
    text: str
    start: int
    end: int

    def line_in(self, text: str) -> int:
        """Return the number of the line that the token stands on, counted from 1."""
        return text.count("\n", 0, self.start) + 1


class Operation(NamedTuple):
    """One step of an update, as the CONSTRUCT queries that give what it deletes and inserts."""

    deletes: str | None
    inserts: str | None


def tokens(text: str) -> list[Token]:
    """Return the tokens of a query or an update, without its comments."""
    found = _TOKEN.finditer(text)
    return [Token(str(one.lastgroup), one[0], *one.span()) for one in found if one.lastgroup != "comment"]


def with_texts_hidden(text: str, sign: str) -> str:
    """Return a query with one sign for each character of its strings, addresses and comments."""
    hidden = ("comment", "string", "iri")
    return _TOKEN.sub(lambda found: sign * len(found[0]) if found.lastgroup in hidden else found[0], text)


def declared_prefixes(listed: list[Token]) -> dict[str, str]:
    """Return the namespace of each prefix that a PREFIX line declares."""
    triples = zip(listed, listed[1:], listed[2:], strict=False)
    return {name.text[:-1]: iri.text[1:-1] for keyword, name, iri in triples if keyword.text.upper() == "PREFIX"}


def prefixes_of(listed: list[Token]) -> dict[str, str]:
    """Return the namespace of each prefix that a text may use: the usual ones and its own."""
    return KNOWN_PREFIXES | declared_prefixes(listed)


def with_prefixes_declared(text: str) -> str:
    """Return a query with a PREFIX line for each usual prefix that it uses and does not declare."""
    listed = tokens(text)
    used = {token.text.partition(":")[0] for token in listed if token.kind == "name"}
    used -= declared_prefixes(listed).keys()
    return "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in PREFIXES.items() if prefix in used) + text


def tokens_naming(text: str, term: str) -> list[Token]:
    """Return the tokens that stand for a term such as `m2r:matches`, under any prefix or as its whole IRI."""
    if term.partition(":")[2] not in text:
        return []
    listed, iri = tokens(text), named(term)
    namespaces = prefixes_of(listed)
    found = []
    for token in listed:
        prefix, _, local = token.text.partition(":")
        if token.text == iri or (token.kind == "name" and f"<{namespaces.get(prefix)}{local}>" == iri):
            found.append(token)
    return found


def with_term_replaced(text: str, term: str, new: str) -> str:
    """Return a query with something else wherever it names a term."""
    for token in reversed(tokens_naming(text, term)):
        text = text[: token.start] + new + text[token.end :]
    return text


def staff_names(text: str) -> Iterator[tuple[Token, str]]:
    """Yield the tokens that name a field of MARC, an attached graph or a column, each with its namespace."""
    listed = tokens(text)
    namespaces = prefixes_of(listed)
    for token in listed:
        prefix, _, local = token.text.partition(":")
        if token.kind in ("name", "iri"):
            iri = token.text[1:-1] if token.kind == "iri" else namespaces.get(prefix, "") + local
            yield from ((token, one) for one in _STAFF_PREFIXES.values() if iri.startswith(one) and iri != one)


def staff_name(iri: str) -> str:
    """Return an IRI as `marc:900a`, `graph:NAME` or `col:HEADER`, or as it is if it is none of these."""
    for prefix, namespace in _STAFF_PREFIXES.items():
        if is_under(iri, namespace):
            return f"{prefix}:{iri[1:-1].removeprefix(namespace)}"
    return iri


def _is_inference_line(found: re.Match[str]) -> bool:
    return found.lastgroup == "comment" and bool(_INFER.fullmatch(found[0]))


def asks_for_inference(text: str) -> bool:
    """Whether a query has the comment `# @infer`."""
    return "@infer" in text and any(map(_is_inference_line, _TOKEN.finditer(text)))


def without_inference_line(text: str) -> str:
    """Return a query without the comment `# @infer`, and without its line if that holds nothing else."""
    for found in reversed(list(filter(_is_inference_line, _TOKEN.finditer(text)))):
        before, after = text[: found.start()], text[found.end() :]
        if not before or before.endswith("\n"):
            after = after.removeprefix("\r").removeprefix("\n")
        text = before + after
    return text


def composed(text: str) -> str:
    """Return the text in NFC, as literals in the graph are. Text pasted from an LC record or a Mac often is not."""
    return unicodedata.normalize("NFC", text)


def with_letters_spelled_out(text: str) -> str:
    """Put letters for their escapes. `\\u0053` is S wherever it stands, so it must not hide a keyword."""

    def letter(match: re.Match[str]) -> str:
        code = int(match[1] or match[2] or "0", 16)
        return chr(code) if code < 128 and chr(code).isalpha() else match[0]

    return re.sub(r"\\\\|\\u([0-9A-Fa-f]{4})|\\U([0-9A-Fa-f]{8})", letter, text)


def without_service(text: str) -> str:
    """Return the text with each "service" misspelt. It still parses exactly if the word was never the keyword.

    That leaves the decision to the real parser, which a second tokenizer could never match.
    """
    return re.sub("(?i)(ser)v(?=ice)", lambda match: match[1] + "w", with_letters_spelled_out(text))


def with_graph_for_service(text: str) -> str:
    """Return the text with GRAPH for each SERVICE and SERVICE SILENT, at the same columns."""
    stand_ins = {"SERVICE": "GRAPH  ", "SILENT": "      "}
    return _TOKEN.sub(lambda found: stand_ins.get(found[0].upper(), found[0]), text)


def with_aliases_resolved(text: str) -> str:
    """Put `rdaw:P10066` for `rdaw:directorAgent`. An unknown RDA name is an error, not an empty result."""
    listed = tokens(text)
    namespaces = prefixes_of(listed)
    usual = {namespace: prefix for prefix, namespace in PREFIXES.items()}
    pieces, done = [], 0
    for token in listed:
        prefix, _, local = token.text.partition(":")
        usual_prefix = usual.get(namespaces.get(prefix, ""), "")
        is_term = token.kind == "name" and local and f"{usual_prefix}:{local}" not in QUERY_TERMS
        if is_term and vocabulary.is_checked(usual_prefix):
            try:
                element = short(vocabulary.resolve(f"{usual_prefix}:{local}")).partition(":")[2]
            except Marc2RdfError as error:
                raise QueryError(_unknown_term(token.text, str(error), token.line_in(text))) from None
            # Padding keeps the columns in a syntax error true.
            pieces += [text[done : token.start], f"{prefix}:{element}".ljust(len(token.text))]
            done = token.end
    return "".join([*pieces, text[done:]])


def _unknown_term(name: str, refusal: str, line: int) -> Hint:
    """Return the vocabulary's refusal of a name as a sentence that has its Czech."""
    values = {"term": name, "vocabulary": "marc2rdf" if "of marc2rdf" in refusal else "RDA"}
    _, _, meant = refusal.partition("Did you mean ")
    for term in difflib.get_close_matches(name, QUERY_TERMS, 1, cutoff=0.85):
        meant = term
    if not meant:
        return Hint(Says.UNKNOWN_TERM, values, line)
    return Hint(Says.UNKNOWN_TERM_BUT, values | {"better": meant.removesuffix("?").replace(" or ", ", ")}, line)


def with_values(text: str, values: Mapping[str, Sequence[str]]) -> str:
    """Bind variables to terms, which must be spelled as in N-Triples, by VALUES at the pattern's start.

    Oxigraph's own substitutions need the variable to be selected, and its planner does not see them.
    """
    listed = tokens(text)
    used = {token.text[1:] for token in listed if token.kind == "variable"}
    if unknown := sorted(set(values) - used):
        raise Marc2RdfError(f"the query has no variable ?{unknown[0]}")
    if not values:
        return text
    clauses = " ".join(f"VALUES ?{name} {{ {' '.join(terms)} }}" for name, terms in values.items())
    groups = list(_top_level_groups(listed))
    if not groups:
        return f"{text}\nWHERE {{ {clauses} }}"  # A bare DESCRIBE.
    opening, closing = groups[0]
    before = [token.text.upper() for token in listed[max(0, opening - 2) : opening]]
    if before == ["CONSTRUCT", "WHERE"]:
        # This short form allows no VALUES, so its pattern is written out as the template too.
        pattern = text[listed[opening].end : listed[closing].start]
        head = text[: listed[opening - 1].start]
        return f"{head}{{{pattern}}} WHERE {{ {clauses} {text[listed[opening].end :]}"
    if before[-1:] == ["CONSTRUCT"] and len(groups) > 1:
        opening, closing = groups[1]  # The first braces hold the template.
    start, end = listed[opening].end, listed[closing].start
    if listed[opening + 1].text.upper() == "SELECT":
        # A subquery must be alone in its braces.
        return f"{text[:start]} {clauses} {{{text[start:end]}}}{text[end:]}"
    return f"{text[:start]} {clauses} {text[start:]}"


def _top_level_groups(listed: list[Token]) -> Iterator[tuple[int, int]]:
    """Where each outermost pair of braces stands, but for those inside an expression."""
    depth = parentheses = opening = 0
    for index, token in enumerate(listed):
        if token.kind != "sign":
            continue
        if depth == 0 and token.text in "()":
            parentheses += 1 if token.text == "(" else -1
        elif token.text == "{":
            if depth == 0:
                opening = index
            depth += 1
        elif token.text == "}":
            depth -= 1
            if depth == 0 and not parentheses:
                yield opening, index


def is_update(text: str) -> bool:
    """Whether a text is an update and not a query."""
    return any(token.kind == "word" and token.text.upper() in ("INSERT", "DELETE") for token in tokens(text))


def update_patterns(update: str) -> list[tuple[int, int]]:
    """Return where each pattern of an update begins and ends, but for that of DELETE WHERE, which is a template too."""
    listed = tokens(update)
    spans = []
    for opening, closing in _top_level_groups(listed):
        before = [token.text.upper() for token in listed[max(0, opening - 2) : opening]]
        if before[-1:] == ["WHERE"] and before != ["DELETE", "WHERE"]:
            spans.append((listed[opening].start, listed[closing].end))
    return spans


def operations(update: str) -> list[Operation]:
    """Return the steps of an update of the default graph. Their effect is then known before it is made."""
    listed = tokens(update)
    groups = dict(_top_level_groups(listed))
    prologue = "# @infer\n" if asks_for_inference(update) else ""
    steps = []
    words: list[str] = []
    parts: dict[str, str] = {}
    index = 0
    while index <= len(listed):
        # The last step needs no semicolon, so one is supplied.
        token = listed[index] if index < len(listed) else Token("sign", ";", 0, 0)
        if token.text.upper() in ("PREFIX", "BASE"):
            size = 3 if token.text.upper() == "PREFIX" else 2
            prologue += " ".join(one.text for one in listed[index : index + size]) + "\n"
            index += size - 1
        elif index in groups:
            parts[" ".join(words)] = update[token.start : listed[groups[index]].end]
            words, index = [], groups[index]
        elif token.text == ";":
            if words or parts:
                steps.append(_operation(prologue, parts, words))
            words, parts = [], {}
        else:
            words.append(token.text.upper())
        index += 1
    return steps


def _operation(prologue: str, parts: dict[str, str], loose_words: list[str]) -> Operation:
    forms = (["INSERT DATA"], ["DELETE DATA"], ["DELETE WHERE"], ["INSERT", "WHERE"], ["DELETE", "WHERE"])
    if loose_words or list(parts) not in (*forms, ["DELETE", "INSERT", "WHERE"]):
        start = " ".join([*parts, *loose_words])[:40]
        raise Marc2RdfError(f"an update may only INSERT and DELETE triples, in balanced braces; '{start}' is not that")
    templates = [text for words, text in parts.items() if words != "WHERE"]
    if any(token.text.upper() == "GRAPH" for text in templates for token in tokens(text)):
        raise Marc2RdfError("a store has one graph, so an update cannot name another with GRAPH")
    where = parts.get("WHERE") or parts.get("DELETE WHERE") or "{}"

    def construct(verb: str) -> str | None:
        template = next((text for words, text in parts.items() if words.startswith(verb)), None)
        if template is None:
            return None
        return f"{prologue}CONSTRUCT {template} WHERE {where}"

    return Operation(construct("DELETE"), construct("INSERT"))
