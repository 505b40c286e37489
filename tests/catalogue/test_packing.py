import random
import sqlite3
import zlib
from contextlib import closing

import pytest
import zstandard

import marc2rdf
from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.packing import Packer
from marc2rdf.mapping.entry import map_source
from marc2rdf.mapping.setup import Setup
from marc2rdf.marc import compact
from marc2rdf.store.transaction import writing

from helpers import as_oxigraph_has, exported, given, in_oxigraph, lines_of, ntriples, record, returned


def person(number, note="Český režisér", **options):
    return record(f"p{number}", f"100 1_ $aKos {number}, Ivan", f"678 0_ $a{note}, rok {number}.", **options)


PEOPLE = [person(number) for number in range(1200)]


def rows(store, query):
    with closing(sqlite3.connect(store / "records.sqlite")) as database:
        return database.execute(query).fetchall()


@pytest.fixture
def trained(tmp_path):
    marc2rdf.load(tmp_path / "store", given(PEOPLE))
    return tmp_path / "store"


@pytest.fixture
def database():
    with closing(Catalogue.temporary(Setup.checked(None, None, None))) as catalogue:
        yield catalogue.database


@pytest.mark.parametrize("longest", [0, 3, 300])
def test_any_text_comes_back_before_and_after_training(database, longest):
    chance = random.Random(longest)
    texts = [chance.randbytes(chance.randint(0, longest)) for _ in range(2100)]
    packed = list(map(Packer(database, "texts").pack, texts))
    assert list(map(Packer(database, "texts").unpack, packed)) == texts


def test_what_an_earlier_release_packed_is_read(database):
    assert Packer(database, "texts").unpack(zlib.compress(b"text", 1)) == b"text"


def test_a_dictionary_shrinks_the_later_records_and_changes_none(trained):
    for query in ("SELECT length(source) FROM record ORDER BY n", "SELECT length(lines) FROM node ORDER BY n"):
        sizes = [size for (size,) in rows(trained, query)]
        assert sizes[1100] < sizes[900] / 2
    assert exported(trained) == lines_of(ntriples(*PEOPLE, public=False))


def test_the_packed_store_does_not_depend_on_the_number_of_jobs(trained, tmp_path, monkeypatch):
    monkeypatch.setattr("marc2rdf.conversion.jobs._DONE_HERE_FIRST", 1)
    marc2rdf.load(tmp_path / "other", given(PEOPLE), jobs=2)
    for table in ("dictionary", "record", "node"):
        assert rows(tmp_path / "other", f"SELECT * FROM {table}") == rows(trained, f"SELECT * FROM {table}")


def test_a_packed_store_takes_a_week_an_edit_a_rebuild_and_an_undo(trained):
    newer = person(1150, "Malíř", stamp="20250101000000.0")
    assert marc2rdf.load(trained, given([newer]), dry_run=True).changes["changed"] == 1
    marc2rdf.load(trained, given([newer]))
    marc2rdf.update(trained, "add-variant", {"entity": "p1160", "variant": "Kos, I."})
    marc2rdf.rebuild(trained, base="https://other.example/")
    assert rows(trained, "SELECT typeof(source) FROM record WHERE original NOT NULL") == [("text",)]
    marc2rdf.undo(trained, 3)
    records = returned(trained)
    assert (records["p1150"], records["p1160"].tagged("400")) == (newer, [])
    assert in_oxigraph(trained) == as_oxigraph_has(exported(trained, public=True))


def test_a_small_store_is_trained_by_its_first_large_load_but_not_by_a_dry_run(tmp_path):
    marc2rdf.load(tmp_path, given(PEOPLE[:5]))
    assert marc2rdf.load(tmp_path, given(PEOPLE), dry_run=True).changes["added"] == 1195
    assert rows(tmp_path, "SELECT name FROM dictionary") == []
    marc2rdf.load(tmp_path, given(PEOPLE))
    assert len(rows(tmp_path, "SELECT name FROM dictionary")) == 2
    assert list(returned(tmp_path).values()) == PEOPLE


def test_a_dictionary_goes_with_the_attempt_that_made_it(tmp_path):
    marc2rdf.load(tmp_path, given(PEOPLE[:1]))
    with writing(tmp_path) as transaction:
        catalogue = transaction.catalogue
        entries = [map_source(compact.write(one)[0], catalogue.setup).entry for one in PEOPLE[1:]]
        with catalogue.attempt(is_kept=False):
            for entry in entries:
                catalogue.put(entry, None)
        catalogue.put(entries[0], None)
        (source,) = catalogue.database.execute("SELECT source FROM record WHERE iri = ?", (entries[0].iri,)).fetchone()
        transaction.is_abandoned = True
    assert zstandard.decompress(source).decode() == entries[0].source


def test_a_damaged_record_is_reported_as_that(trained):
    with closing(sqlite3.connect(trained / "records.sqlite")) as database, database:
        database.execute("UPDATE record SET source = substr(source, 1, length(source) - 2) WHERE n = 1100")
    with pytest.raises(marc2rdf.Marc2RdfError, match="a file of the store is damaged"):
        returned(trained)
