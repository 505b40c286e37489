"""A BEACON file: for each id in another register, the entity that we have for it."""

from collections.abc import Iterable
from pathlib import Path

from marc2rdf.exchange.dataset import BEACON, Dataset
from marc2rdf.rdf.terms import EXACT_MATCH, Triple, is_iri, is_under, text_of


def write_beacon(dataset: Dataset, matches: Iterable[str], stage: Path) -> None:
    """Write the exact matches, which are N-Triples lines, each as a link from the outside id to our entity."""
    fields = {
        "FORMAT": "BEACON",
        "TARGET": dataset.base + "{+ID}",
        "RELATION": text_of(EXACT_MATCH),
        "NAME": dataset.title,
        "INSTITUTION": dataset.about.get("publisher", ""),
        "HOMEPAGE": dataset.url,
        "FEED": dataset.url + BEACON,
        "TIMESTAMP": dataset.modified,
    }
    with (stage / BEACON).open("w", encoding="utf-8", newline="\n") as file:
        # A line break in a title would begin another field.
        file.writelines(f"#{name}: {' '.join(text.split())}\n" for name, text in fields.items() if text)
        file.write("\n")
        for entity, _, outside in map(Triple.of_line, matches):
            if is_iri(outside) and is_under(entity, dataset.base):
                file.write(f"{text_of(outside)}||{text_of(entity).removeprefix(dataset.base)}\n")
