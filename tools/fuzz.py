"""Fuzz the readers and the mapping with atheris: python tools/fuzz.py -max_total_time=600 -timeout=10

tests/marc/test_damage.py runs a quick, seeded part of this without atheris.
"""

import io
import sys
import tempfile
from functools import cache
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
# Bytes that mean something in one of the formats.
_SIGNS = [
    b"\x1d",
    b"\x1e",
    b"\x1f",
    b"\x1b$1",
    b"\xe2",
    b"<",
    b"</record>",
    b"&",
    b'"',
    b"{",
    b"}",
    b"$",
    b"|a ",
    b"\n",
    b"\0",
    b"9",
    b"(",
    b" ",
]


@cache
def seeds():
    """Return two records of each example file in each format, as the bytes of a file."""
    from marc2rdf.marc import writer
    from marc2rdf.marc.formats import marcxml

    found = []
    for path in sorted(EXAMPLES.glob("*.xml")):
        records = [marcxml.parse(raw, "utf-8", print) for raw in marcxml.split([path.read_bytes()])][:2]
        for format in ("iso2709", "xml", "jsonl", "mrk", "aleph"):
            found.append(b"".join(writer.serialized(one, format) for one in records))
        display_notation = "\n\n".join(map(str, records))
        found.append(display_notation.encode())
    return found


def mutated(data, chance):
    """Damage the data in up to four places. `chance` is a random.Random."""
    for _ in range(chance.randint(1, 4)):
        place = chance.randrange(len(data) + 1)
        sign = chance.choice(_SIGNS)
        any_byte = chance.randbytes(1)
        copy_from = chance.randrange(len(data) + 1)
        inserted = chance.choice([b"", sign, any_byte, data[copy_from : copy_from + 30]])
        bytes_removed = chance.choice([0, 1, 1, 5])
        data = data[:place] + inserted + data[place + bytes_removed :]
    return data


def try_file(data):
    """Return how many records convert. Any exception but the user's own errors, or invalid RDF, is a fault."""
    import pyoxigraph

    import marc2rdf

    output = io.BytesIO()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "input").write_bytes(data)
        try:
            summary = marc2rdf.convert(Path(folder, "input"), output, format="ntriples")
        except marc2rdf.Marc2RdfError as error:
            assert "bug in marc2rdf" not in str(error), error
            return 0
    assert "bug" not in summary.problem_counts, summary.problems
    assert summary.read == summary.converted + summary.superseded + summary.rejected
    assert len(list(pyoxigraph.parse(output.getvalue(), pyoxigraph.RdfFormat.N_TRIPLES))) >= summary.triples
    return summary.converted


def _try_for_atheris(data):
    """Try a file and return nothing, as atheris expects."""
    try_file(data)


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["marc2rdf"]):
        import marc2rdf.conversion.converter  # noqa: F401

    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds()):
            Path(corpus, str(number)).write_bytes(seed)
        atheris.Setup([*sys.argv, corpus], _try_for_atheris)
        atheris.Fuzz()
