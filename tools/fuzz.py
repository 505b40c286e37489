"""Fuzz the readers and the mapping with atheris: python tools/fuzz.py -max_total_time=600 -timeout=10

tests/marc/test_damage.py runs a quick, seeded part of this without atheris.
"""

import io
import sys
import tempfile
from functools import cache
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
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
    """Some of the examples in each format."""
    from marc2rdf.marc import writer
    from marc2rdf.marc.formats import marcxml

    found = []
    for path in sorted(EXAMPLES.iterdir()):
        records = [marcxml.parse(raw, "utf-8", print) for raw in marcxml.split([path.read_bytes()])][:2]
        found += [
            b"".join(writer.serialized(one, format) for one in records)
            for format in ("iso2709", "xml", "jsonl", "mrk", "aleph")
        ]
        found.append("\n\n".join(map(str, records)).encode())
    return found


def mutated(data, chance):
    for _ in range(chance.randint(1, 4)):
        place = chance.randrange(len(data) + 1)
        new = chance.choice(
            [b"", chance.choice(_SIGNS), chance.randbytes(1), data[chance.randrange(len(data) + 1) :][:30]]
        )
        data = data[:place] + new + data[place + chance.choice([0, 1, 1, 5]) :]
    return data


def try_file(data):
    """How many records convert. Any exception but the user's own errors, or invalid RDF, is a fault."""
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


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["marc2rdf"]):
        import marc2rdf.conversion.converter  # noqa: F401

    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds()):
            Path(corpus, str(number)).write_bytes(seed)
        atheris.Setup([*sys.argv, corpus], lambda data: try_file(data) and None)
        atheris.Fuzz()
