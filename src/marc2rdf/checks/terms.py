"""What several checks share, from mappings/checks-terms.toml: the documents, and the words that mark a kind of work."""

import re
import tomllib
from functools import cache
from typing import Any

from marc2rdf.resources import shipped


@cache
def table(name: str) -> dict[str, Any]:
    """Return one table of the file."""
    found: dict[str, Any] = tomllib.loads((shipped("mappings") / "checks-terms.toml").read_text("utf-8"))[name]
    return found


@cache
def words(*names: str) -> re.Pattern[str]:
    """Return the pattern that matches any of these entries of the table `words`, whatever the case."""
    return re.compile("|".join(f"(?:{one})" for name in names for one in table("words")[name]), re.I)


def form_words() -> re.Pattern[str]:
    """Return the pattern of a production's or an audiovisual work's form, whether or not the rules allow that form."""
    return words("production_form", "audiovisual_form")
