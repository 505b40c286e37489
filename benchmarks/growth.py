"""Costs that could grow faster than their input. Each case is timed at one size, and at ten times that.

Usage: python benchmarks/growth.py [WORD], for the cases that have the word in their names.
"""

import io
import sys
import tempfile
import time
from pathlib import Path

from measuring import report

import marc2rdf
from marc2rdf.marc.leader import AUTHORITY_LEADER, BIBLIOGRAPHIC_LEADER
from marc2rdf.marc.reader import to_pymarc
from marc2rdf.marc.record import Field, Record, control_field

MAIN = "<https://example.org/auth/cz-prnk/main>"
BOOK = "<https://example.org/bib/cz-prnk/main>"
AUTHOR = "100 1_ $aČapek, Karel,$d1890-1938"


def record(number, *lines):
    """Return a pymarc record with fields such as `100 1_ $aName`. One with a 245 is bibliographic."""
    fields = [control_field("001", number), control_field("003", "CZ PrNK")]
    for line in lines:
        subfields = tuple((part[0], part[1:]) for part in line[8:].split("$"))
        fields.append(Field(line[:3], line[4:6].replace("_", " "), subfields))
    is_book = any(field.tag == "245" for field in fields)
    return to_pymarc(Record(BIBLIOGRAPHIC_LEADER if is_book else AUTHORITY_LEADER, fields))


def replacing(prop, subject="?s", condition="true"):
    """Return an update that adds a word to each text of a property."""
    return f"""DELETE {{ {subject} {prop} ?old }} INSERT {{ {subject} {prop} ?new }}
        WHERE {{ {subject} {prop} ?old FILTER({condition}) BIND(CONCAT("Nový ", STR(?old)) AS ?new) }}"""


def editions(size):
    """A work, and its editions, each with an editor of its own."""
    books = [
        record(f"b{n}", AUTHOR, "240 10 $aMatka$7main", f"245 10 $aMatka {n}", f"700 1_ $aRedaktor {n}$4edt")
        for n in range(size)
    ]
    rename = f'DELETE WHERE {{ {MAIN} rdaw:P10223 ?old }} ; INSERT DATA {{ {MAIN} rdaw:P10223 "Máti" }}'
    return [record("main", f"{AUTHOR}.$tMatka"), *books], rename


def addresses(size):
    """A link with many outside ids."""
    ids = "".join(f"$1https://example.com/{n}" for n in range(size))
    film = record("main", "130 _0 $aFilm", f"500 1_ $wr$iRežie:$aNovák, Jan{ids}")
    return [film], replacing("rdfs:label", condition="?old = 'Novák, Jan'")


def subjects(size):
    """A book that names its work, and has many subjects."""
    terms = [f"650 07 $atéma {n}$xdějiny$2czenas" for n in range(size)]
    book = record("main", AUTHOR, "240 10 $aMatka", "245 10 $aMatka", *terms)
    return [book], replacing("rdfs:label", condition="STRSTARTS(?old, 'téma ')")


def variants(size):
    """A name with many variants."""
    return [record("main", AUTHOR, *(f"400 1_ $aČapek {n}, K." for n in range(size)))], replacing("rdan:P80068")


def links(size):
    """A film with many links."""
    crew = [f"500 1_ $wr$iRežie:$aNovák {n}, Jan" for n in range(size)]
    other_role = "DELETE { ?s rdaw:P10066 ?o } INSERT { ?s rdaw:P10203 ?o } WHERE { ?s rdaw:P10066 ?o }"
    return [record("main", "130 _0 $aFilm", *crew)], other_role


def terms(size):
    """One field with many terms."""
    field = "374 __ " + "".join(f"$apovolání {n}" for n in range(size))
    return [record("main", AUTHOR, field)], replacing("rdfs:label", condition="STRSTARTS(?old, 'povolání ')")


def members(size):
    """Many people who link to one body, which has no record."""
    people = [record(f"n{n}", f"100 1_ $aNovák {n}, Jan", "510 2_ $aSokol") for n in range(size)]
    return people, replacing("rdfs:label", condition="?old = 'Sokol'")


def names(size):
    """Many records, each with a note."""
    return [record(f"n{n}", f"100 1_ $aNovák {n}, Jan", "678 0_ $aHerec.") for n in range(size)], replacing(
        "rdaa:P50113"
    )


CASES = {
    "editions of a work": editions,
    "`$1` in a field": addresses,
    "650s beside a 240": subjects,
    "variants in a record": variants,
    "links in a record": links,
    "terms in a field": terms,
    "records that cite one heading": members,
}


def seconds(action, *arguments, **options):
    """Return the processor time of a call."""
    began = time.process_time()
    action(*arguments, **options)
    return time.process_time() - began


def through_all(case, size, work):
    """Return the time of each step that a case's records go through."""
    records, update = case(size)
    marc2rdf.convert(records, work / "public.nt", public=True)
    return {
        "load": seconds(marc2rdf.load, work / "store", records),
        "validate": seconds(marc2rdf.validate, records),
        "to-marc from public RDF": seconds(marc2rdf.to_marc, work / "public.nt", io.BytesIO()),
        **{view: seconds(marc2rdf.export, work / "store", work / "view.nt", view=view) for view in ("skos", "schema")},
        "update": seconds(marc2rdf.update, work / "store", update),
    }


def merging(case, size, work):
    """Return the time of merging two records that each have many fields, half of them alike."""

    def person(number, numbers):
        tags = ["400 1_ $aČapek {}, K.", "670 __ $aZdroj {}", "500 1_ $aNovák {}, Jan", "374 __ $apovolání {}"]
        return record(number, AUTHOR, *(tags[n % len(tags)].format(n) for n in numbers))

    marc2rdf.load(work / "store", [person("a", range(size)), person("b", range(size // 2, size + size // 2))])
    return {"merge": seconds(marc2rdf.merge, work / "store", "a", "b")}


def in_bulk(case, size, work):
    """Return the time of each way to edit all of a case's records."""
    records, _ = case(size)
    marc2rdf.load(work / "store", records)
    marc2rdf.convert(records, work / "edited.nt")
    text = (work / "edited.nt").read_text("utf-8")
    (work / "edited.nt").write_text(text.replace('"Herec."', '"Režisér."'), "utf-8")
    (work / "renames.csv").write_text(
        "entity;heading\n" + "".join(f"n{n};Nový {n}, Jan\n" for n in range(size)), "utf-8"
    )
    (work / "merges.csv").write_text(
        "loser;winner\n" + "".join(f"n{n};n{n + 1}\n" for n in range(0, size, 10)), "utf-8"
    )
    return {
        "to-marc from an edited export": seconds(marc2rdf.to_marc, work / "edited.nt", io.BytesIO()),
        "update --rows": seconds(marc2rdf.update, work / "store", "rename", rows=work / "renames.csv"),
        "merge --rows": seconds(marc2rdf.merge, work / "store", rows=work / "merges.csv"),
    }


def measure(size=100, word=""):
    """Report, for each case, the step whose time for one item grows most."""
    runs = [(name, through_all, case) for name, case in CASES.items()]
    runs += [("edited records", in_bulk, names), ("fields of merged records", merging, None)]
    for name, steps, case in runs:
        if word not in name:
            continue
        times = []
        for count in (10, size, 10 * size):  # The first run loads the profiles.
            with tempfile.TemporaryDirectory() as folder:
                times.append(steps(case, count, Path(folder)))
        _, few, many = times
        detail = "; ".join(f"{step} {few[step]:.2f} s, {many[step]:.2f} s" for step in few)
        growth = max(many[step] / few[step] / 10 for step in few)
        report(f"{name}, time for one of {10 * size:,} ÷ of {size:,}", growth, detail, at_most=2)


if __name__ == "__main__":
    measure(word="".join(sys.argv[1:]))
