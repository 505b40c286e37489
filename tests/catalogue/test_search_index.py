import random

import marc2rdf
from marc2rdf.catalogue.search_index import _searchable_in_any_script, searchable
from marc2rdf.store.snapshot import reading

from helpers import given, record

WORDS = ["režisér", "malíř", "loutkář", "herec", "Москва", "straße"]


def test_the_short_cut_gives_the_same_words():
    chance = random.Random(1)
    signs = bytes(range(256)).decode("cp1250", "ignore") + "aZ9 " * 20 + "àЖ字\u0301"
    texts = [*signs, *("".join(chance.choices(signs, k=chance.randint(0, 8))) for _ in range(20_000))]
    assert [text for text in texts if searchable(text) != _searchable_in_any_script(text)] == []


def test_after_any_loads_notes_are_found_by_their_present_words_alone(tmp_path):
    chance, notes = random.Random(2), {}
    for year in range(2001, 2009):
        week = []
        for id in chance.sample("abcdef", 4):
            words, status = chance.sample(WORDS, chance.randint(0, 3)), chance.choice("cccd")
            fields = [f"100 1_ $aKos, {id}", *(f"678 0_ $a{word}" for word in words)]
            week.append(record(id, *fields, status=status, stamp=f"{year}0101000000.0"))
            notes[id] = [] if status == "d" else words
        marc2rdf.load(tmp_path, given(week))
        with reading(tmp_path) as snapshot:
            for word in WORDS:
                found = snapshot.catalogue.words.all_with_notes([searchable(word)])
                assert {iri[-2] for iri in found} == {id for id in notes if word in notes[id]}
