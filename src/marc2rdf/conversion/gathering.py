"""Keeping a work's statements together in Turtle, although its editions add to them later in the input."""

from collections.abc import Iterable, Iterator

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.paragraphs import Paragraphs
from marc2rdf.conversion.ledger import block_from_scratch
from marc2rdf.conversion.spool import Spool
from marc2rdf.rdf.serializers import serialized
from marc2rdf.rdf.terms import subject_of
from marc2rdf.rdf.turtle import Naming


def gathered(
    stretches: Iterable[bytes], shared: Iterable[bytes], catalogue: Catalogue, naming: Naming
) -> Iterator[bytes]:
    """Yield stretches of Turtle, with each block of `shared` lines put into the paragraph of its subject.

    `shared` is read only after the stretches, which wait on disk meanwhile.
    """
    with Spool[bytes]() as waiting:
        for stretch in filter(None, stretches):
            waiting.add(stretch)
        whole = Paragraphs(catalogue.database)
        for added in filter(None, shared):
            work = subject_of(added.decode())
            block = block_from_scratch(work, catalogue)
            assert block is not None
            own = "".join(f"{line}\n" for line in block.lines if subject_of(line) == work)
            whole.add(serialized([own.encode() + added], "turtle", naming).strip(b"\n"))
        for stretch in waiting:
            if whole:  # No text has a bare line break, so only paragraphs have an empty line between them.
                stretch = b"\n%b\n" % b"\n\n".join(map(whole.in_place_of, stretch.strip(b"\n").split(b"\n\n")))
            yield stretch
