"""Large files made from NK ČR's real weekly records.

The sample is copied as often as needed. Each copy has ids and headings of its own, and its 5XX
fields point to records in the file: nine in ten within the copy, one in ten to the same few in
the first copy, which so become heavily cited. Terms in 3XX stay as they are, and are shared by all.
"""

import gzip
import random
from itertools import islice
from pathlib import Path

from marc2rdf.marc.formats import iso2709, marcxml
from marc2rdf.marc.record import Record

MARK = "@@@@"
"""Stands for the copy's number. Both are four bytes, so an ISO 2709 directory stays right."""


def sample(shared):
    """Return the last version of each record in the weekly files."""
    records = {}
    for path in sorted(Path(shared, "data/authority").glob("nkcr-2020-week*.xml.gz")):
        for raw in marcxml.split([gzip.decompress(path.read_bytes())]):
            record = marcxml.parse(raw, "utf-8", lambda *warning: None)
            records[record.control("001")] = record
    return list(records.values())


def heading(record):
    """Return a record's 1XX field."""
    return next(field for field in record.fields if field.tag[0] == "1")


def shape(field):
    """Return what a link and its target must share: the type of heading, and whether it has a title."""
    return field.tag[1:], bool(field.first("t"))


def marked(subfields, mark):
    """Return subfields with a copy's mark in the name and the id."""

    def one(code, value):
        if code == "7":
            return f"{value}x{mark}"
        return f"{mark} {value}" if code == "a" else value

    return [(code, one(code, value)) for code, value in subfields]


def templates(records):
    """Yield the records with `MARK` wherever copies differ, and with links to one another."""
    chance = random.Random(1)
    targets = {}
    for record in records:
        targets.setdefault(shape(heading(record)), []).append(heading(record))
    for record in records:
        fields = []
        for field in record.fields:
            if field.tag == "001":
                field = field._replace(data=f"{field.data}x{MARK}")
            elif field.tag == "024":
                if field.first("2") not in ("viaf", "wikidata"):
                    continue  # The others have check digits, so copies would have to share them.
                field = field.having((code, value + MARK if code == "a" else value) for code, value in field.subfields)
            elif field.tag[0] in "14":
                field = field.having(marked(field.subfields, MARK))
            elif field.tag[0] == "5":
                is_popular = chance.random() < 0.1
                target = chance.choice(targets[shape(field)][: 3 if is_popular else None])
                role = [(code, value) for code, value in field.subfields if code in "wi"]
                codes = [(code, value) for code, value in field.subfields if code == "4"]
                field = field.having(role + marked(target.subfields, "0000" if is_popular else MARK) + codes)
            fields.append(field)
        yield Record(record.leader, fields)


def write(path, records, count):
    """Write so many copies of templates to a file, and return its path.

    The extension, .xml or .mrc, gives the format.
    """
    is_xml = path.suffix == ".xml"
    spelled = [(marcxml if is_xml else iso2709).write(record) for record in records]
    copies = (data.replace(MARK.encode(), b"%04d" % copy) for copy in range(10_000) for data in spelled)
    with path.open("wb") as file:
        if is_xml:
            file.write(marcxml.HEADER)
        file.writelines(islice(copies, count))
        if is_xml:
            file.write(marcxml.FOOTER)
    return path


def changed(records, count, seed=2):
    """A week's changes: later versions with a new note, every tenth with a new heading too."""
    for number, record in enumerate(random.Random(seed).sample(records, count)):
        fields = []
        for field in record.fields:
            if field.tag == "005":
                field = field._replace(data="20300101000000.0")
            elif field.tag == "670":
                field = field.having([*field.subfields, ("b", "ověřeno")])
            elif field.tag[0] == "1" and number % 10 == 0:
                field = field.having(
                    (code, f"Nové {value}" if code == "a" else value) for code, value in field.subfields
                )
            fields.append(field)
        yield Record(record.leader, fields)
