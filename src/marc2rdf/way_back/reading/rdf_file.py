"""Reading an RDF file, and finding the records that it gives."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple
from urllib.parse import unquote

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.options import Progress, ReadOptions, setup_of
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files import inputs
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import base_of, id_of, owner
from marc2rdf.mapping.source_records import FORMAT_VERSION, PRIVATE, SOURCE, VERSION
from marc2rdf.rdf.terms import text_of
from marc2rdf.way_back.reading.file_edits import FileEdits
from marc2rdf.way_back.reading.file_records import FileRecords, FileStatements
from marc2rdf.way_back.reading.public_file import Rebuilding
from marc2rdf.way_back.reading.rdf_reader import map_stretches

# Patterns, since a loop over every triple would take longer than all else that is done with it.
_ONE_OWNERS_LINES = re.compile(
    r"""(?P<entity><[^>#]*+)(?!\#government>).*\n(?:(?P=entity)(?!\#government>)[>#].*\n)*
    |(?P<other>[^ ]++)\ .*\n(?:(?P=other)\ .*\n)*""",
    re.X,
)
_PRIVATE_LINE = re.compile(rf"\n(?P<subject>[^ ]++) (?P<prop>{'|'.join(map(re.escape, PRIVATE))}) (?P<value>.*) \.")


class _Sorted(NamedTuple):
    """A stretch of triples, as FileStatements keeps them."""

    texts: list[tuple[str, str]]
    private: list[tuple[str, str, str]]
    bases: set[str | None]


def _sorted(stretch: str) -> _Sorted:
    """The stage that workers run."""
    private = []

    def set_aside(line: re.Match[str]) -> str:
        private.append((owner(line["subject"]), line["prop"], text_of(line["value"])))
        return ""

    public = _PRIVATE_LINE.sub(set_aside, f"\n{stretch}").removeprefix("\n")
    blocks = (match[0].removesuffix("\n") for match in _ONE_OWNERS_LINES.finditer(public))
    texts = [(owner(text[: text.index(" ")]), text) for text in blocks]
    with_records = [entity for entity, text in texts if f"> {model.RECORD} " in text]
    with_records += [entity for entity, prop, _ in private if prop == SOURCE]
    return _Sorted(texts, private, set(map(base_of, with_records)))


class RdfFile:
    """An RDF file that has been read."""

    def __init__(self, name: str, statements: FileStatements, workers: Workers, progress: Progress | None) -> None:
        """Raises Marc2RdfError if the file is no RDF, or has records that cannot go together."""
        self._name = name
        self.statements = statements
        self._workers = workers
        bases: set[str | None] = set()
        self._read_bytes, size = 0, inputs.total_size(inputs.expand(name))
        for stretch in map_stretches(_sorted, name, workers, self._advance):
            statements.add_texts(stretch.texts)
            statements.add_private(stretch.private)
            bases |= stretch.bases
            if progress:
                progress("reading", self._read_bytes, size)
        statements.finish()
        for _, version in statements.all_private(VERSION):
            if version != str(FORMAT_VERSION):
                raise Marc2RdfError(f"{name} has source records of format {version}; a newer marc2rdf reads them")
        self._base, *others = sorted(filter(None, bases)) or [""]
        if others:
            raise Marc2RdfError(
                f"{name} has records under two bases, {self._base} and {others[0]}; take them one at a time"
            )

    def _advance(self, size: int) -> None:
        self._read_bytes += size

    @contextmanager
    def records(
        self, options: ReadOptions, *, public: bool = False, is_searched: bool = False
    ) -> Iterator[FileRecords]:
        """Give the file's records, with its edits applied. The base is that of its records, if it has any.

        With `public`, its source records are not looked at. With `is_searched`, entities can be found by their words.
        """
        has_sources = not public and any(self.statements.all_private(SOURCE))
        base = self._base or options.get("base")
        setup = setup_of({**options, "base": base, "agency": self._agency(base) if base and has_sources else None})
        with closing(Catalogue.temporary(setup, is_searched=is_searched)) as catalogue:
            file = FileRecords(self._name, self.statements, catalogue, self._workers, options.get("progress"))
            if has_sources:
                FileEdits(file).run()
            else:
                Rebuilding(file).run()
            yield file

    def _agency(self, base: str) -> str | None:
        """The one agency of the records without 003. `--agency` may have given it, and they must keep their IRIs."""
        without = (id_of(entity, base) for entity, text in self.statements.all_private(SOURCE) if "\n003=" not in text)
        agencies = {known.agency for known in without if known}
        return unquote(agencies.pop()) if len(agencies) == 1 else None


@contextmanager
def rdf_file(name: str, workers: Workers, progress: Progress | None = None) -> Iterator[RdfFile]:
    """Read an RDF file in any common syntax."""
    with closing(FileStatements()) as statements:
        yield RdfFile(name, statements, workers, progress)
