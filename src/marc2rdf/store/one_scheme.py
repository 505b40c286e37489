"""One concept scheme out of a view, for a program that takes a file for one vocabulary."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import groupby

from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping.model import IN_SCHEME
from marc2rdf.rdf.terms import DEPRECATED, Triple, named, subject_of, text_of
from marc2rdf.store.extract import SortedLines

_BROADER = named("skos:broader")
_LINKS = (_BROADER, named("skos:narrower"), named("skos:related"))
_TOP_OF, _HAS_TOP = named("skos:topConceptOf"), named("skos:hasTopConcept")


@contextmanager
def only_scheme(view: SortedLines, name: str, base: str) -> Iterator[SortedLines]:
    """Give what a view says of one scheme and its concepts. Links to other schemes' concepts are left out.

    The scheme is named by its IRI or by the end of that. Raises Marc2RdfError unless just one fits.
    """
    scheme = _scheme_named(name, view.values_of(IN_SCHEME), base)
    with closing(SortedLines()) as kept:
        kept.add(_lines_in(scheme, view))
        yield kept


def _scheme_named(name: str, schemes: list[str], base: str) -> str:
    names = {text_of(scheme).removeprefix(f"{base}scheme/"): scheme for scheme in schemes}
    if name in names:
        return names[name]
    ending = "/" + name.strip("/")
    fitting = [scheme for scheme in schemes if f"/{text_of(scheme).rstrip('/')}".endswith(ending)]
    if len(fitting) == 1:
        return fitting[0]
    if not schemes:
        raise Marc2RdfError("this view has no SKOS concept schemes, so it cannot be limited to one")
    raise Marc2RdfError(f"'{name}' does not name one scheme; the schemes are {', '.join(sorted(names))}")


def _lines_in(scheme: str, view: SortedLines) -> Iterator[str]:
    def is_member(concept: str) -> bool:
        return view.has(Triple(concept, IN_SCHEME, scheme).line)

    has_tree = scheme in view.values_of(_TOP_OF)
    for subject, lines in groupby(view, subject_of):
        if subject == scheme:
            yield from lines
        elif is_member(subject):
            properties = set()
            for triple in map(Triple.of_line, lines):
                is_of_another = triple.predicate in (IN_SCHEME, _TOP_OF) and triple.object != scheme
                if not is_of_another and (triple.predicate not in _LINKS or is_member(triple.object)):
                    properties.add(triple.predicate)
                    yield triple.line
            # A term whose broader ones are all elsewhere could not be reached in the tree.
            if has_tree and properties.isdisjoint([_BROADER, DEPRECATED]):
                yield from (Triple(subject, _TOP_OF, scheme).line, Triple(scheme, _HAS_TOP, subject).line)
