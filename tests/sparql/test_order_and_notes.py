"""The alphabet of the catalogue's language, and the search in notes."""

import random
import re
import sqlite3
from contextlib import closing
from itertools import groupby

import pytest

import marc2rdf
from marc2rdf.catalogue import facets
from marc2rdf.catalogue.alphabet import alphabet_for
from marc2rdf.store.snapshot import reading

from helpers import given, record

CZECH = ["Cu", "Čapek", "Ďurica", "Dvořák", "Hora, Zdeněk", "Horák", "Chalupa", "Ivan", "Řeka", "Zima", "Žák"]
ENGLISH = ["Čapek", "Chalupa", "Cu", "Ďurica", "Dvořák", "Hora, Zdeněk", "Horák", "Ivan", "Řeka", "Žák", "Zima"]
PEOPLE = "SELECT ?name { ?who a rdac:Person ; rdfs:label ?name } ORDER BY "


def people(path, *fields):
    marc2rdf.load(path, given(record(f"p{n}", f"100 1_ $a{name}", *fields) for n, name in enumerate(sorted(CZECH))))
    return path


@pytest.fixture(scope="module")
def czech(tmp_path_factory):
    return people(tmp_path_factory.mktemp("order") / "store", "500 1_ $aCu")


def names(store, query, **options):
    return [next(iter(row.values())) for row in marc2rdf.query(store, query, **options)]


def test_a_sort_key_follows_the_language_of_cataloguing(czech, tmp_path):
    assert names(czech, PEOPLE + "m2r:sortKey(?name)") == CZECH
    assert names(czech, PEOPLE + "DESC(m2r:sortKey(?name))", infer=True) == CZECH[::-1]
    assert names(czech, PEOPLE + "?name") == sorted(CZECH)
    assert names(people(tmp_path / "english", "040 __ $aDLC$beng"), PEOPLE + "m2r:sortKey(?name)") == ENGLISH
    assert names(people(tmp_path / "silent", "040 __ $aABA001"), PEOPLE + "m2r:sortKey(?name)") == CZECH


def test_numbers_sort_by_value(czech):
    for values, ordered in (("10 9", [9, 10]), ("'díl 10' 'Díl 9'@cs", ["Díl 9", "díl 10"])):
        assert names(czech, f"SELECT ?x {{ VALUES ?x {{ {values} }} }} ORDER BY m2r:sortKey(?x)") == ordered


def test_a_sort_key_works_in_an_update_and_is_left_out_for_another_endpoint(czech):
    first = f"{{ {PEOPLE.replace('?name {', '?who {')} DESC(m2r:sortKey(?name)) LIMIT 1 }}"
    done = marc2rdf.update(czech, f"INSERT {{ ?who m2r:birthYear 1900 }} WHERE {{ {first} }}", dry_run=True)
    assert list(done.diffs) == [f"https://example.org/auth/cz-prnk/p{sorted(CZECH).index('Žák')}"]
    assert "ORDER BY STR(?name)" in marc2rdf.standard_sparql(czech, PEOPLE + "m2r:sortKey(?name)")


def test_a_shipped_query_is_in_czech_order(tmp_path):
    marc2rdf.load(tmp_path, given(record(f"f{n}", f"130 _0 $a{name} (film)") for n, name in enumerate(ENGLISH)))
    assert names(tmp_path, "films") == [f"{name} (film)" for name in CZECH]


def test_lists_and_indexes_are_in_czech_order(czech, tmp_path):
    letters = ["c", "č", "d", "h", "ch", "i", "ř", "z", "ž"]
    with reading(czech) as snapshot:
        listing = facets.listing(snapshot.catalogue, facets.Filters(kinds=("person",)))
        assert [hit.label for hit in facets.hits_for(snapshot.catalogue, listing.nodes)] == CZECH
    assert list(listing.letters) == letters
    assert [hit.label for hit in marc2rdf.search(czech, "", kind="person")] == CZECH
    marc2rdf.publish(czech, tmp_path, pages=True)
    index = (tmp_path / "browse/person/index.html").read_text("utf-8")
    assert re.findall(r'\.html">(\w+) <span', index) == [letter.upper() for letter in letters]
    assert "Chalupa" in (tmp_path / "browse/person/ch.html").read_text("utf-8")


@pytest.mark.parametrize("language", ["cs", "en", "de", "pl", "zxx"])
def test_all_under_one_letter_stand_together(language):
    alphabet, chance = alphabet_for(language), random.Random(1)
    texts = ["".join(chance.choices("aáäcčCHhdďlłrřzŽ1 „-я", k=4)) + "x" for _ in range(2000)]
    letters = [letter for letter, _ in groupby(sorted(texts, key=alphabet.key), alphabet.letter)]
    assert len(letters) == len(set(letters))


@pytest.fixture
def noted(tmp_path):
    hidden = [
        "667 __ $aTajnost první.",
        "680 __ $iVeřejná věta.",
        "900 __ $atajnost",
        "856 42 $uhttp://a.example/$xtajnost",
    ]
    records = [
        record("p", "100 1_ $aKos, Ivan", "678 0_ $aČeský režisér a loutkář.", "670 __ $aRočenka$b(narozen v Telči)"),
        record("q", "100 1_ $aLoutkář, Jan", *hidden),
        record(
            "b", "245 10 $aMlýn", "520 __ $aO loutkářích.", "541 0_ $atajnost", "583 0_ $atajnost", "590 __ $atajnost"
        ),
    ]
    marc2rdf.load(tmp_path / "store", given(records))
    return tmp_path / "store"


def with_note(store, words):
    found = names(store, "SELECT ?e { ?e m2r:noteMatches ?words }", parameters={"words": words})
    return sorted(iri.rpartition("/")[2] for iri in found)


def test_public_notes_are_found_by_their_words_and_private_ones_never(noted):
    assert with_note(noted, "LOUTKAR") == ["b", "p"]
    assert with_note(noted, "telc rezis") == ["p"]
    assert with_note(noted, "verejna") == ["q"]
    assert with_note(noted, "tajnost") == []
    assert names(noted, "SELECT ?h { ?e m2r:matches 'loutkar' ; rdfs:label ?h }") == ["Loutkář, Jan"]


def test_the_search_in_notes_follows_a_change(noted):
    newer = record("p", "100 1_ $aKos, Ivan", "678 0_ $aMalíř.", "667 __ $aČeský režisér.", stamp="20250101000000.0")
    marc2rdf.load(noted, given([newer]))
    assert (with_note(noted, "malir"), with_note(noted, "reziser")) == (["p"], [])


def test_an_earlier_store_gets_its_notes_indexed_by_a_write(noted):
    with closing(sqlite3.connect(noted / "records.sqlite")) as database:
        database.executescript("DROP TABLE search_notes; PRAGMA user_version = 7")
    with pytest.raises(marc2rdf.Marc2RdfError, match="The rebuild command adds them"):
        with_note(noted, "telc")
    marc2rdf.update(noted, "add-variant", {"entity": "p", "variant": "Kos, I."})
    assert with_note(noted, "telc") == ["p"]
