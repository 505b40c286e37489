"""Counting a dump as VoID defines its figures."""

from collections import Counter
from collections.abc import Iterable, Iterator

from marc2rdf.mapping import model
from marc2rdf.rdf.serializers import grouped
from marc2rdf.rdf.terms import TYPE, is_iri, is_under


class Counts:
    """The figures of one graph. Each triple must pass once, and a subject's triples one after another."""

    def __init__(self, base: str) -> None:
        self._base = base
        self._last_subject = ""
        self.subjects = 0
        self.entities = 0
        """The subjects whose IRIs begin with the base, which is the dataset's `void:uriSpace`."""
        self.by_class: Counter[str] = Counter()
        self.by_property: Counter[str] = Counter()
        self.records: Counter[str] = Counter()
        """The entities that have a record, by kind."""

    @property
    def triples(self) -> int:
        """The number of triples."""
        return self.by_property.total()

    def counting(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        """Pass on blocks of N-Triples lines, and count them."""
        for block in filter(None, blocks):
            for subject, said in grouped(block.decode().split("\n")).items():
                if subject != self._last_subject:
                    self.subjects += 1
                    self.entities += is_under(subject, self._base)
                    self._last_subject = subject
                for prop, values in said.items():
                    self.by_property[prop] += len(values)
                classes = list(filter(is_iri, said.get(TYPE, ())))
                self.by_class.update(classes)
                if model.RECORD in said:
                    kinds = (model.KIND_OF_CLASS[one] for one in classes if one in model.KIND_OF_CLASS)
                    self.records[next(kinds, "unknown")] += 1
            yield block
