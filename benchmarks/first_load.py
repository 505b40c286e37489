"""Compare the first `load` of a file with what no load could do without, and print a Markdown table.

That floor is `convert --public` to N-Triples, followed by Oxigraph's bare bulk load of the result.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from commands import BULK_LOAD
from measuring import cost, marc2rdf_cost, python, report

_MOST_TIMES_THE_FLOOR = 1.35


def measure(records, folder):
    """Report the ratio for a file of records. Nothing stays in the folder."""
    triples, bare, store = folder / "public.nt", folder / "bare", folder / "first-load"
    convert = marc2rdf_cost("convert", records, "--public", "-o", triples)
    bulk = cost(python(BULK_LOAD, bare, triples))
    triples.unlink()
    shutil.rmtree(bare)
    load = marc2rdf_cost("load", store, records)
    shutil.rmtree(store)
    report(
        "`load` ÷ (`convert --public` + bare bulk load)",
        load.seconds / (convert.seconds + bulk.seconds),
        f"{load}; {convert}; {bulk}",
        at_most=_MOST_TIMES_THE_FLOOR,
    )
    floor = convert.processor_seconds + bulk.processor_seconds
    report("The same, in processor time", load.processor_seconds / floor, "")
    report("`load`, GB of memory", load.megabytes / 1000, "", at_most=3)


def main():
    """Read the options and print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", type=Path, help="a MARC file, best of 100,000 records or more")
    records = parser.parse_args().records
    print("| Figure | Value | Target | From |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        measure(records, Path(folder))


if __name__ == "__main__":
    main()
