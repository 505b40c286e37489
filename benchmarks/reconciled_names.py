"""How well /reconcile finds real names, as they are and as spreadsheets have them. Give it files of authority records.

Some records are left out of the store, and their names must get no automatic match.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
import time
import unicodedata
from collections import Counter, defaultdict
from contextlib import contextmanager
from pathlib import Path
from string import ascii_lowercase
from typing import NamedTuple

import requests

import marc2rdf

TYPES = {"100": "person", "110": "body", "111": "body", "151": "place"}
BATCH = 50


class Named(NamedTuple):
    """A record, with what a spreadsheet may call it."""

    id: str
    type: str | None
    heading: str
    name: str
    """A person's without dates, and any other's whole heading."""
    all_names: set[str]
    born: str | None


def plain(text):
    """The words without case and diacritics, in any order. This does not use the code that is on trial."""
    return " ".join(sorted(re.findall(r"\w+", without_diacritics(text).lower())))


def names_in(field):
    values = [one.value.strip() for one in field.subfields if one.code.isalpha() and one.code not in "iw"]
    heading = unicodedata.normalize("NFC", re.sub("<<|>>|[\x98\x9c]", "", " ".join(values)))
    is_person = field.tag[1:] == "00" and field.indicator1 != "3" and not field.get("t")
    if is_person and field.indicator1 == "1" and field.get("a"):
        return heading, heading[: len(unicodedata.normalize("NFC", re.sub("<<|>>|[\x98\x9c]", "", field["a"])))].strip(
            " ,"
        )
    return heading, heading


def named(record):
    """Return a record's names, or None if it is deleted or has no heading."""
    field = next((one for one in record.fields if one.tag[0] == "1"), None)
    if record.leader[5] not in "acn" or record.leader[6] != "z" or field is None or not plain(names_in(field)[0]):
        return None
    is_plain = not any(field.get(code) for code in "tkvxyz") and field.indicator1 != "3"
    fields = [one for one in record.fields if one.tag[0] in "14"]
    all_names = {plain(name) for one in fields for name in [*names_in(one), one.get("a") or ""]}
    id = record["001"].data.replace(" ", "")
    born = re.match(r"\d{4}(?=-)", field.get("d") or "") if is_plain and field.tag == "100" else None
    return Named(id, TYPES.get(field.tag) if is_plain else None, *names_in(field), all_names, born and born[0])


def without_diacritics(text):
    return "".join(letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))


def with_a_slip(text, chance):
    """Drop, add, replace or swap one letter, anywhere."""
    places = [at for at in range(len(text) - 1) if text[at : at + 2].isalpha()]
    if not places:
        return text
    at, letter = chance.choice(places), chance.choice(ascii_lowercase)
    one, two = text[at : at + 2]
    return (
        text[:at]
        + chance.choice([one, two, one + letter + two, letter + two, one + letter, two + one])
        + text[at + 2 :]
    )


def in_direct_order(one):
    return re.sub(r"^([^,]+), ([^,]+)$", r"\2 \1", one.name) if one.type == "person" else one.name


def with_initials(one):
    return re.sub(r"(?<=, )(\w)\w+", r"\1.", one.name) if one.type == "person" else one.name


WITH_YEAR = "in direct order, with the year of birth"
WAYS = {
    "whole heading": lambda one, chance: one.heading,
    "without dates": lambda one, chance: one.name,
    "without diacritics": lambda one, chance: without_diacritics(one.name),
    "in direct order": lambda one, chance: in_direct_order(one),
    WITH_YEAR: lambda one, chance: in_direct_order(one),
    "with initials": lambda one, chance: with_initials(one),
    "with a slip": lambda one, chance: with_a_slip(one.name, chance),
    "all at once": lambda one, chance: with_a_slip(without_diacritics(in_direct_order(one)), chance),
}


@contextmanager
def serving(store):
    command = [sys.executable, "-m", "marc2rdf", "serve", store, "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"(http://\S+)/ ", server.stderr.readline())[1]
        finally:
            server.terminate()


def answers(site, queries):
    for start in range(0, len(queries), BATCH):
        batch = dict(enumerate(queries[start : start + BATCH]))
        reply = requests.post(f"{site}/reconcile", {"queries": json.dumps(batch)}, timeout=600)
        reply.raise_for_status()
        yield from (one["result"] for one in reply.json().values())


def tried(site, sample, title, chance, *, is_typed, report):
    """Count how often the right record is first, is matched, and how often another is matched."""
    queries = [{"query": WAYS[title](one, chance), "type": one.type if is_typed else None} for one in sample]
    if title == WITH_YEAR:
        for one, query in zip(sample, queries, strict=True):
            query["properties"] = [{"pid": "birthYear", "v": one.born}]
    counts = Counter(asked=len(sample))
    for one, query, result in zip(sample, queries, answers(site, queries), strict=True):
        best = result[0] if result else {"id": "", "name": "nothing", "match": False}
        is_right = best["id"].replace("%20", "").rpartition("/")[2] == one.id
        counts.update(first=is_right, matched=is_right and best["match"], wrong=best["match"] and not is_right)
        if not is_right:
            report(f"{query['query']} | meant: {one.heading} | got: {best['name']}", best["match"])
    return counts


def records_in(files, folder):
    """Return the last version of each record, as a store keeps it."""
    marc2rdf.load(Path(folder, "all"), files)
    return list(marc2rdf.to_records(Path(folder, "all")))


def trial(records, folder, *, seed, names, absent, is_typed=True, report=lambda line, is_match: None):
    """Load all records but the absent ones, and yield the counts for each way to write a name."""
    chance = random.Random(seed)
    everyone = [one for one in map(named, records) if one]
    chance.shuffle(everyone)
    bearers = defaultdict(set)
    for one in everyone:
        for name in one.all_names:
            bearers[name].add(one.id)
    # A name is not absent while another record bears it, or a link cites it with its id.
    linked = [field for record in records for field in record.fields if field.tag[0] in "57"]
    cited = {plain(names_in(field)[1]) for field in linked if field.get("0") or field.get("7")}
    unique = [one for one in everyone if bearers[plain(one.name)] == {one.id} and plain(one.name) not in cited]
    left_out = unique[:absent]
    gone = {one.id for one in left_out}
    marc2rdf.load(Path(folder, "store"), [one for one in records if one["001"].data.replace(" ", "") not in gone])
    present = [one for one in everyone if one.id not in gone][:names]
    with serving(Path(folder, "store")) as site:
        for title in WAYS:
            yield title, tried(site, present, title, chance, is_typed=is_typed, report=report)
        for title in WAYS:
            yield (
                f"absent, {title}",
                tried(site, left_out, title, chance, is_typed=is_typed, report=only_matches(report)),
            )


def only_matches(report):
    return lambda line, is_match: is_match and report(line, is_match)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="+")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--names", type=int, default=1000)
    parser.add_argument("--absent", type=int, default=200)
    parser.add_argument("--no-type", action="store_true", help="do not tell the service the class of a name")
    parser.add_argument("--misses", action="store_true", help="print each name whose record is not first")
    given = parser.parse_args()

    def report(line, is_match):
        if is_match or given.misses:
            print("  WRONG MATCH" if is_match else "  missed", line)

    with tempfile.TemporaryDirectory() as folder:
        records = records_in(given.file, folder)
        options = {"seed": given.seed, "names": given.names, "absent": given.absent, "is_typed": not given.no_type}
        start = time.perf_counter()
        for title, counts in trial(records, folder, report=report, **options):
            figures = ", ".join(f"{counts[key]} {key}" for key in ("asked", "first", "matched", "wrong"))
            print(f"{title}: {figures} ({time.perf_counter() - start:.0f} s)", flush=True)
            start = time.perf_counter()


if __name__ == "__main__":
    main()
