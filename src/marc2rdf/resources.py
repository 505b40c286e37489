"""Where the shipped mappings, messages, ontology, queries and examples are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def shipped(folder: str) -> Path:
    """A data folder: inside the package in a wheel, at the top level in a checkout."""
    packaged = _PACKAGE / "data" / folder
    return packaged if packaged.is_dir() else _PACKAGE.parent.parent / folder
