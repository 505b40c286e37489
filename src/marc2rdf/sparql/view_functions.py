"""What a view may call besides SPARQL's functions: `table:` for lookups, and `view:` for nodes and headings.

Each call is replaced by standard SPARQL on the same line, before the query is checked.
"""

from collections.abc import Callable
from inspect import signature
from pathlib import Path

from marc2rdf.errors import Marc2RdfError
from marc2rdf.profiles.profile import Profiles
from marc2rdf.rdf.terms import literal
from marc2rdf.sparql import syntax
from marc2rdf.sparql.view_tables import NOTHING, table_named

_MOST_PIECES = 9
"""REPLACE can name no more groups."""


def _node(owner: str, name: str, *values: str) -> str:
    """The IRI of a node that belongs to an entity, or to one of its nodes. The same values give the same IRI."""
    parts = [f"STR({owner})", f'IF(CONTAINS(STR({owner}), "#"), "-", "#")', f"ENCODE_FOR_URI({name})"]
    if values:
        texts = ', "\\n", '.join(f'COALESCE(STR({value}), "")' for value in values)
        parts += ['"-"', f"SUBSTR(MD5(CONCAT({texts})), 1, 12)"]
    return f"IRI(CONCAT({', '.join(parts)}))"


def _entity(node: str) -> str:
    """The entity that a `#` node belongs to. A government goes by its place."""
    return f'IRI(STRBEFORE(CONCAT(STR({node}), "#"), "#"))'


def _only(condition: str, value: str) -> str:
    """The value if the condition holds, and else none."""
    return f"IF({condition}, {value}, {NOTHING})"


def _text(subfields: str) -> str:
    """Subfields of a MARC key as one text, without the punctuation at its end. An initial keeps its period."""
    spaced = rf'REPLACE(REPLACE({subfields}, "^\\$.|[\\x98\\x9c]|<<|>>", ""), "\\$.", " ")'
    bare = rf'REPLACE({spaced}, "[ ,;:/]+$|([^. ][^. ])\\.$", "$1")'
    return rf'REPLACE({bare}, "\\{{dollar\\}}", "$")'


def _subfield(key: str, code: str) -> str:
    """The text of a MARC key's first subfield with this code, or none."""
    mark = f'CONCAT("$", {code})'
    return _only(f"CONTAINS({key}, {mark})", _text(f'STRBEFORE(CONCAT(STRAFTER({key}, {mark}), "$"), "$")'))


def _piece(text: str, number: str) -> str:
    """One piece of a text that `--` divides, counted from 1. Past the last piece it is ""."""
    # One fixed pattern is compiled once, while one that held the number would be compiled for each row.
    pattern = "^(.*?)" + "(?:--(.*?))?" * (_MOST_PIECES - 1) + "$"
    return f'REPLACE({text}, "{pattern}", CONCAT("$", STR({number})))'


class ViewFunctions:
    """The functions of one view. Its own tables are in its folder, and `language` is the user's tag or ""."""

    def __init__(self, folder: Path, profiles: Profiles, language: str) -> None:
        self._folder = folder
        self._profiles = profiles
        self._functions: dict[str, Callable[..., str]] = {
            "entity": _entity,
            "language": lambda: literal(language) if language else NOTHING,
            "node": _node,
            "only": _only,
            "piece": _piece,
            "subfield": _subfield,
            "text": _text,
        }

    def written_out(self, query: str) -> str:
        """Return the query without calls. A prefix that it declares itself is left to it."""
        listed = syntax.tokens(query)
        prefixes = tuple({"table:", "view:"} - {f"{prefix}:" for prefix in syntax.declared_prefixes(listed)})
        pieces, done = [], 0
        for place, token in enumerate(listed):
            if token.start >= done and token.kind == "name" and token.text.startswith(prefixes):
                try:
                    call, last = self._call(listed, place, query, prefixes)
                except Marc2RdfError as error:
                    raise Marc2RdfError(f"line {token.line_in(query)}: {error}") from None
                end = listed[last].end
                pieces += [query[done : token.start], call, "\n" * query.count("\n", token.start, end)]
                done = end
        return "".join(pieces) + query[done:]

    def _call(self, listed: list[syntax.Token], first: int, query: str, prefixes: tuple[str, ...]) -> tuple[str, int]:
        """Return the SPARQL for the call that begins at a token, and the place of its last token."""
        name, place, depth = listed[first].text, first + 1, 0
        arguments = [""]
        while place < len(listed) and listed[first + 1].text == "(":
            token = listed[place]
            text = token.text
            depth += (text in ("(", "{")) - (text in (")", "}"))
            if depth == 0:
                return self._expression(name, [_enclosed(one) for one in arguments if one]), place
            if token.kind == "name" and text.startswith(prefixes):
                text, place = self._call(listed, place, query, prefixes)
            if depth == 1 and text == ",":
                arguments.append("")
            elif place > first + 1:
                is_spaced = query[token.start - 1].isspace()  # Signs such as && are two tokens.
                arguments[-1] += " " + text if is_spaced and arguments[-1] else text
            place += 1
        raise Marc2RdfError(f"{name} must be followed by its values in round brackets")

    def _expression(self, name: str, arguments: list[str]) -> str:
        prefix, _, local = name.partition(":")
        if prefix == "table":
            table, _, column = local.partition(".")
            return table_named(table, self._folder, self._profiles).lookup(column, arguments)
        if local not in self._functions:
            raise Marc2RdfError(f"there is no {name}; the functions are {', '.join(self._functions)}")
        function = self._functions[local]
        try:
            signature(function).bind(*arguments)
        except TypeError:
            raise Marc2RdfError(f"{name} takes ({', '.join(signature(function).parameters)})") from None
        return function(*arguments)


def _enclosed(argument: str) -> str:
    """Put brackets round all but a single term. Each pair that it need not read makes Oxigraph's parser quicker."""
    return argument if len(syntax.tokens(argument)) == 1 else f"({argument})"
