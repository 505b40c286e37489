"""How many planted doubles `duplicates` finds among real records. Give it MARC files of authority records."""

import argparse
import random
import re
import tempfile
import time
import unicodedata
from collections import Counter
from copy import deepcopy
from pathlib import Path

import pymarc

import marc2rdf

FOR_EACH_KIND = 25


def without_accents(heading, record, chance):
    text = unicodedata.normalize("NFD", heading["a"])
    heading["a"] = "".join(letter for letter in text if not unicodedata.combining(letter))


def with_a_slip(heading, record, chance):
    text = heading["a"]
    places = [index for index in range(len(text) - 1) if text[index : index + 2].isalpha()]
    if len(text) >= 12 and places:
        at = chance.choice(places)
        heading["a"] = text[:at] + chance.choice(["", "x", text[at] * 2]) + text[at + 1 :]


def with_initials(heading, record, chance):
    if heading.tag == "100" and heading.get("d"):
        heading["a"] = re.sub(r"(, \w)\w+", r"\1.", heading["a"])


def without_dates(heading, record, chance):
    if heading.tag == "100":
        heading.delete_subfield("d")
        record.remove_fields("046")


def still_alive(heading, record, chance):
    if heading.tag == "100" and heading.get("d"):
        heading["d"] = re.sub(r"-\d+", "-", heading["d"])
        record.remove_fields("046")


def in_direct_order(heading, record, chance):
    if heading.tag == "100":
        heading["a"] = re.sub(r"^([^,]+), ([^,]+),?$", r"\2 \1", heading["a"])


def under_a_variant(heading, record, chance):
    if variants := record.get_fields("4" + heading.tag[1:]):
        heading.subfields = [one for one in chance.choice(variants).subfields if one.code not in "wi024"]


def under_another_name(heading, record, chance):
    if any(field.get("2") in ("isni", "orcid", "viaf", "wikidata") for field in record.get_fields("024")):
        heading["a"] = f"Pseudonym, {chance.randrange(10**6)}"


KINDS = [without_accents, with_a_slip, with_initials, without_dates, still_alive, in_direct_order, under_a_variant]
KINDS.append(under_another_name)


def double_of(original, number, kind, chance):
    """A thin copy with its heading changed in one way, or None if that way does not apply."""
    record = deepcopy(original)
    (heading,) = [field for field in record.fields if field.tag.startswith("1")]
    heading.delete_subfield("7")
    before = unicodedata.normalize("NFD", str(heading))
    kind(heading, record, chance)
    kept = ("001", "003", "008", "040", "046", heading.tag, *(["024"] if kind is under_another_name else []))
    record.fields = [field for field in record.fields if field.tag in kept]
    record["001"].data = f"planted{number}"
    return record if unicodedata.normalize("NFD", str(heading)) != before else None


def main(files):
    chance = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder, "store")
        start = time.process_time()
        marc2rdf.load(store, files)
        loaded = time.process_time()
        untouched = marc2rdf.duplicates(store)
        print(f"duplicates takes {(time.process_time() - loaded) / (loaded - start):.2f} of the load's processor time")
        for pair in untouched[:50]:
            print(pair.score, pair.loser_heading, "|", pair.winner_heading, "|", pair.reasons)
        print(len(untouched), "pairs in the untouched records")
        records: list[pymarc.Record] = [one for one in marc2rdf.to_records(store) if one.leader[5] in "nc"]
        chance.shuffle(records)
        planted = []
        for kind in KINDS:
            while len(planted) < FOR_EACH_KIND * (KINDS.index(kind) + 1):
                original = records.pop()
                if double := double_of(original, len(planted), kind, chance):
                    planted.append((kind.__name__, original["001"].data.replace(" ", ""), double))
        marc2rdf.load(store, [double for _, _, double in planted])
        pairs = {
            frozenset(iri.rpartition("/")[2] for iri in (one.loser, one.winner)) for one in marc2rdf.duplicates(store)
        }
        found = Counter(kind for kind, number, double in planted if {number, double["001"].data} in pairs)
        print(f"{found.total()} of {len(planted)} planted doubles found:", dict(found))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="+")
    main(parser.parse_args().file)
