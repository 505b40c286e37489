"""Searching a store's headings and variants."""

from marc2rdf.catalogue.search import Hit, find
from marc2rdf.files.paths import PathLike
from marc2rdf.store.snapshot import reading


def search(
    store: PathLike,
    text: str,
    *,
    kind: str | None = None,
    form: str | None = None,
    place: str | None = None,
    year: int | None = None,
    limit: int = 20,
) -> list[Hit]:
    """Entities whose heading or variant has words that begin as the text's do, best first.

    Case and diacritics make no difference. `form` and `place` are headings.
    """
    with reading(store) as snapshot:
        return find(snapshot.catalogue, text, kinds=[kind] if kind else [], form=form, place=place, year=year)[:limit]
