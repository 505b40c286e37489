"""Keeping in the store the query of a publication that asks what only staff may see.

A publication's folder remembers its query, and goes on the web. The words that such a query looks for must not.
"""

import json
import re
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.replacing import replace_file
from marc2rdf.sparql import syntax
from marc2rdf.sparql.text import query_text
from marc2rdf.store.folder import Folder

_NAME = re.compile(r"selection-[0-9a-f]{32}")


class SelectingQuery(NamedTuple):
    """A query as the user gave it, by name, file or text, with its parameters."""

    query: str
    parameters: dict[str, str]


def for_the_public(given: SelectingQuery, store: Folder) -> SelectingQuery:
    """Return what a publication may remember: the query itself, or else the name under which the store keeps it."""
    text = query_text(given.query) if given.query else ""
    is_file = text != given.query
    if (is_file and not given.parameters) or not any(syntax.staff_names(text)):
        return given
    content = json.dumps([str(Path(given.query).resolve()) if is_file else given.query, given.parameters]).encode()
    for path in store.path.glob("selection-*.json"):
        if path.read_bytes() == content:
            return SelectingQuery(path.stem, {})
    path = store.path / f"selection-{uuid4().hex}.json"
    path.with_suffix(".part").write_bytes(content)
    replace_file(path.with_suffix(".part"), path)
    return SelectingQuery(path.stem, {})


def for_staff(remembered: SelectingQuery, store: Folder) -> SelectingQuery:
    """Return the query that a publication has remembered. Parameters that are given beside its name win."""
    if not _NAME.fullmatch(remembered.query):
        return remembered
    try:
        query, parameters = json.loads((store.path / f"{remembered.query}.json").read_bytes())
    except (OSError, ValueError):
        raise Marc2RdfError(
            "the query that selects this folder's records was kept in another store; give --query again"
        ) from None
    return SelectingQuery(query, parameters | remembered.parameters)
