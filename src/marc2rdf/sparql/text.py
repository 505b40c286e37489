"""From what the user names (a shipped query, a file, or SPARQL itself) to text that Oxigraph can take."""

import difflib
import os
import re
from collections.abc import Mapping
from pathlib import Path

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.marc.encoding import wide_codec
from marc2rdf.sparql import syntax
from marc2rdf.sparql.parameters import terms_for
from marc2rdf.sparql.shipped_queries import queries

Parameters = Mapping[str, object]


def query_text(given: str | PathLike) -> str:
    if isinstance(given, str) and given in queries():
        return queries()[given].text
    return text_or_file(given, list(queries()))


def text_or_file(given: str | PathLike, names: list[str]) -> str:
    text = os.fspath(given)
    if os.path.isfile(text):  # noqa: PTH113 - unlike Path, it takes a text too long for a file name.
        data = Path(text).read_bytes()
        try:
            return data.decode(wide_codec(data) or "utf-8-sig")
        except UnicodeError:
            raise Marc2RdfError(f"{text}: save the file as UTF-8") from None
    if isinstance(given, str) and re.search(r"(?i)[{<]|^\s*(describe|select|ask|clear|drop|load)\s", text):
        return text
    close = difflib.get_close_matches(text, names, 1)
    hint = f" Did you mean {close[0]}?" if close else " query --list shows the names." if names else ""
    raise Marc2RdfError(f"'{text}' is neither {'a query name, ' if names else ''}a file nor SPARQL.{hint}")


def prepared(text: str, parameters: Parameters, catalogue: Catalogue) -> str:
    """Standard SPARQL, but for its prefixes."""
    return syntax.with_values(spelled_out(text, catalogue), terms_for(text, parameters, catalogue))


def spelled_out(text: str, catalogue: Catalogue) -> str:
    """With element numbers, and with the prefixes of the user's profile on the first line."""
    own = catalogue.setup.profiles.general.prefixes
    declared = "".join(f"PREFIX {name}: <{iri}> " for name, iri in own.items() if f"{name}:" in text)
    return syntax.with_aliases_resolved(declared + syntax.composed(text))
