"""Compressing source records and triples, each by itself so that one can be read or replaced alone.

One record is too short to repeat much. So zstd is given a dictionary of what the store's records have in common.
"""

import sqlite3
import threading
import zlib

import zstandard

from marc2rdf.files.scratch import Database

_SAMPLES = 1000
_LONGEST_SAMPLE = 20_000
_DICTIONARY_BYTES = 110_000
_LEVEL = 3


class Packer:
    """Packs one sort of text. The first write that brings enough of them trains a dictionary, which then stays."""

    def __init__(self, database: Database, name: str) -> None:
        self._database = database
        self._name = name
        self._lock = threading.Lock()  # A server's threads share a catalogue, and zstd's objects must not be shared.
        self._plain_reader = zstandard.ZstdDecompressor()
        self.forget()

    def forget(self) -> None:
        """Read the dictionary anew when it is next needed, since the write that made it may have been taken back."""
        self._writer: zstandard.ZstdCompressor | None = None
        self._reader: zstandard.ZstdDecompressor | None = None
        self._samples: list[bytes] | None = None

    def pack(self, text: bytes) -> bytes:
        """Return a text as it is to be kept."""
        if self._writer is None:
            dictionary = self._dictionary()
            self._writer = zstandard.ZstdCompressor(_LEVEL, dictionary, write_checksum=True)
            if dictionary is None:
                self._samples = []
        packed = self._writer.compress(text)
        if self._samples is not None:
            self._samples.append(text[:_LONGEST_SAMPLE])
            if len(self._samples) >= _SAMPLES:
                self._train(self._samples)
        return packed

    def unpack(self, packed: bytes) -> bytes:
        """Return the text that was packed, by this release or with zlib by an earlier one."""
        try:
            if not packed.startswith(zstandard.FRAME_HEADER):
                return zlib.decompress(packed)
            with self._lock:
                return self._reader_for(packed).decompress(packed)
        except (zlib.error, zstandard.ZstdError) as error:
            raise sqlite3.DatabaseError(f"the {self._name} are corrupt: {error}") from None

    def _reader_for(self, packed: bytes) -> zstandard.ZstdDecompressor:
        if not zstandard.get_frame_parameters(packed).dict_id:
            return self._plain_reader
        if self._reader is None:
            self._reader = zstandard.ZstdDecompressor(self._dictionary())
        return self._reader

    def _dictionary(self) -> zstandard.ZstdCompressionDict | None:
        row = self._database.execute("SELECT data FROM dictionary WHERE name = ?", (self._name,)).fetchone()
        return zstandard.ZstdCompressionDict(row[0]) if row else None

    def _train(self, samples: list[bytes]) -> None:
        self.forget()
        try:
            # Without k and d, the lengths of the pieces that it compares, zstd would try many values of them.
            dictionary = zstandard.train_dictionary(_DICTIONARY_BYTES, list(samples), k=500, d=8, level=_LEVEL)
        except zstandard.ZstdError:
            return  # The samples are too short to learn from. The next ones may do.
        self._database.execute("INSERT INTO dictionary VALUES (?, ?)", (self._name, dictionary.as_bytes()))
