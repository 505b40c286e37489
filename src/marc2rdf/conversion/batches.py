"""From the user's sources to batches of raw records, with the files for rejects and for the report."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

import pymarc

from marc2rdf.conversion.map_stage import BATCH_RECORDS, Batch, RawRecord
from marc2rdf.conversion.options import ReadOptions, Sources
from marc2rdf.conversion.summary import Summary
from marc2rdf.errors import Marc2RdfError, OverwriteError, Problem, UnreadableError
from marc2rdf.files import inputs
from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.outputs import Output, writing
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.setup import Setup
from marc2rdf.marc import encoding, reader
from marc2rdf.marc.reader import Layout
from marc2rdf.marc.record import Record
from marc2rdf.profiles.choice import profile_files

_BATCH_BYTES = 2_000_000


class Reading:
    """One pass over the user's sources, and its summary."""

    def __init__(self, given: Sources, setup: Setup, options: ReadOptions, output: Output | None = None) -> None:
        self.summary = Summary()
        self.setup = setup
        self._options = options
        named = options.get("encoding")
        self._encoding = encoding.codec_named(named) if named else None
        self._sources = [given] if isinstance(given, (str, os.PathLike, pymarc.Record)) else given
        listed = self._sources if isinstance(self._sources, (list, tuple)) else []
        # Looking first means that a mistyped name costs no waiting.
        self._expanded = {one: inputs.expand(one) for one in listed if isinstance(one, (str, os.PathLike))}
        names = [name for expanded in self._expanded.values() for name in expanded]
        self._outputs = [output, options.get("rejects"), options.get("report")]
        self.inputs: list[PathLike] = [*names, *profile_files(options.get("profile"))]
        """The files that are read, as far as they are known before a generator has yielded them."""
        refuse_overwriting(self._outputs, self.inputs)
        self._size = inputs.total_size(names)
        self._done = 0
        self._libraries: set[str] = set()
        self._rejects: _Rejects | None = None
        self.formats: dict[str, str] = {}
        """Each file's format, by its name in messages."""

    @contextmanager
    def side_files(self) -> Iterator[None]:
        """Open the report and the rejects. They are kept even if the run then fails: that is when they are wanted."""
        failure = None
        with ExitStack() as stack:
            if report := self._options.get("report"):
                self.summary.log_to(stack.enter_context(writing(report)))
                stack.callback(self.summary.log_to, None)
            if rejects := self._options.get("rejects"):
                self._rejects = _Rejects(stack.enter_context(writing(rejects)))
                stack.callback(self._rejects.close)
            try:
                yield
            except OverwriteError:
                raise  # The side file is the very input that is to be saved.
            except Marc2RdfError as error:
                failure = error
        if failure:
            raise failure

    def batches(self) -> Iterator[Batch]:
        """Cut the sources into batches. A file that cannot be read is noted in the summary, and the others go on."""
        given: list[RawRecord] = []  # Records that a program gave count as one file with no name.
        count = 0
        for source in self._sources:
            if isinstance(source, (str, os.PathLike)):
                for name in self._expanded.get(source) or self._expand_late(source):
                    for stream in inputs.streams(name, self._advance):
                        yield from self._batches_of(stream)
            elif isinstance(source, pymarc.Record):
                given.append(reader.from_pymarc(source))
            else:
                given.append(Record("", []))  # pymarc's readers yield None for what they cannot read.
            if len(given) >= BATCH_RECORDS:
                yield Batch(self.setup, Layout("", "", ""), count + 1, list(given))
                count, given = count + len(given), []
        if given:
            yield Batch(self.setup, Layout("", "", ""), count + 1, list(given))

    def _expand_late(self, source: PathLike) -> list[str]:
        """Outputs replace their files only at the end of a run, so it is not too late to refuse."""
        names = inputs.expand(source)
        refuse_overwriting(self._outputs, names)
        return names

    def _advance(self, size: int) -> None:
        self._done += size
        if progress := self._options.get("progress"):
            progress("reading", self._done, self._size)

    def _batches_of(self, stream: inputs.Stream) -> Iterator[Batch]:
        def warn(message: str) -> None:
            self.summary.note(Problem("wrong encoding", message, stream.name))

        position, size = 1, 0
        pending: list[RawRecord] = []
        cause = ""
        try:
            layout, records = reader.raw_records(stream, self._encoding, warn)
            self.formats[layout.file] = layout.format
            for raw in records:
                pending.append(raw)
                size += len(raw)
                if len(pending) >= BATCH_RECORDS or size > _BATCH_BYTES:
                    yield Batch(self.setup, layout, position, pending)
                    position, size, pending = position + len(pending), 0, []
        except UnreadableError as error:
            cause = str(error)
        if pending:
            yield Batch(self.setup, layout, position, pending)
        count = position + len(pending) - 1
        if cause or not count:
            cause = cause or "it holds no MARC record"
            if count:
                cause += f"; nothing after record {count} could be read"
            self.summary.note(Problem("unreadable file", cause, stream.name, is_error=True))

    def count(self, file: str, sound: int, rejected: list[bytes], problems: Iterable[Problem]) -> None:
        """Count a batch's records, note its problems, and keep its rejects."""
        self.summary.read += sound + len(rejected)
        self.summary.rejected += len(rejected)
        for problem in problems:
            self.summary.note(problem)
        if self._rejects:
            for raw in rejected:
                self._rejects.write(raw, self.formats.get(file, ""))

    def note_libraries(self, libraries: set[str]) -> None:
        """Warn, once, when records without 003 fall under several agencies by their 040 $a."""
        if len(self._libraries) < 2:
            self._libraries |= libraries
            if len(self._libraries) > 1:
                examples = ", ".join(sorted(self._libraries)[:5])
                message = (
                    f"records without 003 take their agency from 040 $a, which differs ({examples}); "
                    "if they are all from one catalogue, name it with --agency CODE"
                )
                self.summary.note(Problem("several agencies", message))

    def refuse_if_nothing(self) -> None:
        """Raise Marc2RdfError if there were errors and not one sound record."""
        summary = self.summary
        if summary.read == summary.rejected and summary.errors:
            causes = [str(problem) for problem in summary.problems if problem.is_error]
            more = [f"and {summary.errors - 10} more"] if summary.errors > 10 else []
            raise Marc2RdfError("\n  ".join(["no record could be converted:", *causes[:10], *more]))


class _Rejects:
    """Rejected records as they came. XML and JSON get what they need to be read again once mended."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._format = ""

    def write(self, raw: bytes, format: str) -> None:
        if format != self._format:
            self.close()
            self._format = format
            if format == "xml":
                self._file.write(_XML_START)
        self._file.write(raw)
        if format in ("xml", "json"):
            self._file.write(b"\n")

    def close(self) -> None:
        if self._format == "xml":
            self._file.write(b"</collection>\n")


_XML_START = b'<collection xmlns="http://www.loc.gov/MARC21/slim" xmlns:marc="http://www.loc.gov/MARC21/slim">\n'
