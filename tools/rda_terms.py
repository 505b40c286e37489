"""Rewrite ontology/rda-elements.tsv and ontology/rda.ttl from the RDA Registry's CSV files.

Usage: python tools/rda_terms.py FOLDER_WITH_THE_CSV_FILES

Run it for a new release of the Registry, and after a mapping starts to use another element.
"""

import csv
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CREDIT = "# Facts from the RDA Registry v5.4.13 (CC BY 4.0; ALA, CFLA and CILIP). Made by tools/rda_terms.py.\n"


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def canonical(curie):
    return re.sub(r"^(rda\w)o:", r"\1:", curie)


def elements(folder):
    """Each published element: alias, label, domain, range, parents, inverse and unconstrained twin."""
    unconstrained = {row["RDA"]: row["Unconstrained"] for row in read(folder / "mapRDA2Unc.csv")}
    published = {
        row["*uri"]: row
        for letter in "cwemianptx"
        for row in read(folder / f"rda{letter}.csv")
        if row["*status"] == "Published"
    }
    objects = {canonical(row["*uri"]): row for letter in "wemianptx" for row in read(folder / f"rda{letter}o.csv")}
    table = {}
    for curie, row in published.items():
        twin = objects.get(curie, {})
        parents = [value for key, value in row.items() if key.startswith("sub") and value in published]
        inverse = canonical(twin.get("inverseOf", ""))
        table[curie] = [
            row["lexicalAlias_en"].partition(":")[2].removesuffix(".en"),
            re.sub(r"^(has|is) ", "", row["*label_en"]),
            row.get("domain", ""),
            twin.get("range", "") if twin.get("range", "").startswith("rdac:") else "",
            " ".join(parents),
            inverse if inverse in published else "",
            unconstrained.get(curie, "").partition(":")[2],
        ]
    return table


def as_table(table):
    heading = "# element\talias\tlabel\tdomain\trange\tparents\tinverse\tunconstrained\n"
    return CREDIT + heading + "".join("\t".join([curie, *row]) + "\n" for curie, row in table.items())


def in_use(table):
    """What the mappings, our ontology and the model name, with all their parents and inverses."""
    by_alias = {curie[:5] + row[0]: curie for curie, row in table.items()}
    files = [*(ROOT / "mappings").rglob("*.*"), ROOT / "ontology/marc2rdf.ttl", *(ROOT / "src").rglob("*.py")]
    names = {name for file in files for name in re.findall(r"\brda\w:\w+", file.read_text(encoding="utf-8"))}
    used = [by_alias.get(name, name) for name in names if name in by_alias or name in table]
    used += [curie for curie, row in table.items() if curie.startswith("rdac:") or row[0].startswith("related")]
    for curie in used:
        used += [other for other in (*table[curie][4].split(), table[curie][5]) if other and other not in used]
    return sorted(set(used))


def as_turtle(table):
    lines = [CREDIT, "# Name, parents and inverse of the RDA elements that marc2rdf uses.\n"]
    lines += [f"@prefix rda{letter}: <http://rdaregistry.info/Elements/{letter}/> .\n" for letter in "cwemianptx"]
    lines += ["@prefix owl: <http://www.w3.org/2002/07/owl#> .\n"]
    lines += ["@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n\n"]
    for curie in in_use(table):
        _, label, _, _, parents, inverse, _ = table[curie]
        parts = [f'{curie} rdfs:label "{label}"@en']
        if parents:
            parts.append(
                f"rdfs:sub{'Class' if curie.startswith('rdac') else 'Property'}Of {parents.replace(' ', ', ')}"
            )
        if inverse:
            parts.append(f"owl:inverseOf {inverse}")
        lines.append(" ; ".join(parts) + " .\n")
    return "".join(lines)


if __name__ == "__main__":
    found = elements(Path(sys.argv[1]))
    (ROOT / "ontology/rda-elements.tsv").write_text(as_table(found), encoding="utf-8", newline="\n")
    (ROOT / "ontology/rda.ttl").write_text(as_turtle(found), encoding="utf-8", newline="\n")
