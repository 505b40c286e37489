"""The editions on a work's page, by language, translator and year."""

from itertools import chain, islice
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.iris import owner
from marc2rdf.rdf import vocabulary
from marc2rdf.web.incoming import by_alphabet, links_to
from marc2rdf.web.nodes import Shown, first_text, kind_of, said, shown

_MOST_LISTED = 300
_TRANSLATOR = vocabulary.resolve("rdae:translatorAgent")


class EditionRow(NamedTuple):
    """One publication that has the work in it."""

    languages: list[Shown]
    translators: list[Shown]
    year: str
    title: Shown
    publisher: str

    @property
    def order(self) -> tuple[object, ...]:
        """What is not known comes last."""
        languages, translators = (
            [by_alphabet(one.text) for one in some] for some in (self.languages, self.translators)
        )
        return (
            not languages,
            languages,
            translators,
            not self.year,
            self.year.zfill(4),
            by_alphabet(self.title.text),
            self.title.href,
        )


class EditionList(NamedTuple):
    """The first editions of a work, and whether there are more."""

    rows: list[EditionRow]
    is_cut: bool


def editions_of(work: str) -> EditionList | None:
    """Return a work's editions, or None if it has none. A collection that contains it is one too."""
    if kind_of(work) != "work":
        return None
    expressions = (str(quad.subject) for quad in links_to(work, model.WORK_EXPRESSED))
    of_expressions = (quad for one in expressions for quad in links_to(one, model.EXPRESSION_MANIFESTED))
    carriers = (str(quad.subject) for quad in chain(of_expressions, links_to(work, model.WORK_MANIFESTED)))
    publications: dict[str, None] = {}
    for one in islice(carriers, 2 * _MOST_LISTED + 1):  # An edition may have two expressions of the work.
        if owner(one) == one:  # A manuscript's manifestation is shown as the manuscript.
            publications[one] = None
    rows = sorted(map(_row, islice(publications, _MOST_LISTED)), key=lambda row: row.order)
    return EditionList(rows, len(publications) > _MOST_LISTED) if rows else None


def _row(publication: str) -> EditionRow:
    expressions = [said(one) for one in said(publication).get(model.EXPRESSION_MANIFESTED, [])]

    def of_expressions(prop: str) -> list[Shown]:
        values = {shown(value) for about in expressions for value in about.get(prop, [])}
        return sorted(values, key=lambda one: (by_alphabet(one.text), one))

    return EditionRow(
        languages=of_expressions(model.LANGUAGE),
        translators=of_expressions(_TRANSLATOR),
        year=first_text(publication, model.EARLIEST_YEAR),
        title=shown(publication),
        publisher=first_text(publication, model.PUBLISHER_NAME),
    )
