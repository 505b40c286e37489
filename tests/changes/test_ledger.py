"""The ledger passes over the links that a changed record goes on making. The graph must not show that."""

import random
from contextlib import closing

import pytest

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.changes.ledger import settle
from marc2rdf.conversion.options import setup_of
from marc2rdf.mapping.entry import map_source
from marc2rdf.marc import compact

from helpers import record

NUMBERS = "abcde"
HEADINGS = [
    "00 1_ $aMalá, Eva",
    "00 1_ $aMalá, Eva.$tHra",
    "30 _0 $aHra",
    "30 _0 $aHra.$lČesky",
    "30 _0 $aHra.$pDíl",
    "51 __ $aBrno",
    "10 1_ $aBrno",
    "10 1_ $aBrno.$bÚřad",
    "50 __ $ahry",
    "50 __ $ahry$xdějiny",
]
IDS = ["", "", "", "$1http://www.wikidata.org/entity/Q1", *(f"$7{number}" for number in NUMBERS)]
OTHER_FIELDS = ["024 7_ $aQ1$2wikidata", "380 __ $arukopisy", "670 __ $aZdroj", "682 __ $iViz$aHra$7a"]


def next_version(lines, chance):
    """A new record, or else the old one with one field more, less or other."""
    if not lines:
        book = ["245 00 $aHra", "100 1_ $aMalá, Eva", f"240 10 $aHra{chance.choice(IDS)}"]
        return book if chance.random() < 0.25 else [f"1{chance.choice(HEADINGS)}"]
    first, *others = lines
    is_book = first.startswith("245")
    link = ("6" if is_book else "5") + chance.choice(HEADINGS) + chance.choice(IDS)
    versions = [[*lines, link], [*lines, link], [*lines, chance.choice(OTHER_FIELDS)], [first, *others[1:]]]
    return chance.choice(versions if is_book else [*versions, [f"1{chance.choice(HEADINGS)}", *others]])


def graph_after(writes):
    with closing(Catalogue.temporary(setup_of({}))) as catalogue:
        catalogue.is_fresh = False
        for records in writes:
            for one in records:
                entry = map_source(compact.write(one)[0], catalogue.setup).entry
                catalogue.put(entry, catalogue.records.get(entry.iri))
            settle(catalogue)
        return {line for block in catalogue.triples.blocks(public=True) for line in block.split(b"\n")}


@pytest.mark.parametrize("seed", range(60))
def test_small_changes_one_by_one_give_the_graph_of_the_last_versions(seed):
    chance = random.Random(seed)
    lines, last, writes = {}, {}, []
    for number in chance.choices(NUMBERS, k=20):
        lines[number] = next_version(lines.get(number), chance)
        last[number] = record(number, *lines[number], status=chance.choice("nnnnnd"))
        writes.append([last[number]])
    assert graph_after(writes) == graph_after([last.values()])
