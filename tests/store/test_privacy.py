"""Private text is in the full graph, and in no public one, by whichever way that is asked for."""

import gzip

import pytest

import marc2rdf

from helpers import PROLOGUE, given, in_oxigraph, record, run

RECORDS = [
    record("a", "130 _0 $aHra", "371 __ $aSECRET", "667 __ $aSECRET"),
    record("b", "245 00 $aRacek", "541 0_ $aSECRET", "561 0_ $aSECRET", "583 0_ $aSECRET"),
    record("c", "245 00 $aChaika", "880 00 $6245-00$aЧайка$9SECRET"),
]


@pytest.fixture(scope="module")
def marc_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("privacy") / "records.mrc"
    path.write_bytes(b"".join(one.as_marc() for one in given(RECORDS)))
    return path


@pytest.fixture(scope="module")
def edited_store(marc_file):
    """A store with records as they came and an edited one, whose graph has been made anew."""
    store = marc_file.with_name("store")
    marc2rdf.load(store, marc_file)
    marc2rdf.update(store, PROLOGUE + "INSERT DATA { a:a m2r:startYear 1999 }")
    marc2rdf.rebuild(store)
    return store


def assert_public(text):
    assert "Racek" in text
    assert "SECRET" not in text
    assert "sourceRecord" not in text


@pytest.mark.parametrize("command", ["convert", "export"])
def test_the_public_option_of_a_command_leaves_private_text_out(command, marc_file, edited_store):
    source = {"convert": marc_file, "export": edited_store}[command]
    assert run(command, source).stdout.count("SECRET") == 6
    assert_public(run(command, source, "--public").stdout)


@pytest.mark.parametrize("function", ["to_graph", "export_graph"])
def test_a_public_rdflib_graph_has_no_private_text(function, marc_file, edited_store):
    source = {"to_graph": marc_file, "export_graph": edited_store}[function]
    graph_of = getattr(marc2rdf, function)
    assert graph_of(source).serialize(format="nt").count("SECRET") == 6
    assert_public(graph_of(source, public=True).serialize(format="nt"))


def test_queries_and_published_dumps_have_no_private_text(edited_store, tmp_path):
    assert_public("\n".join(in_oxigraph(edited_store)))
    marc2rdf.publish(edited_store, tmp_path)
    for name in ("data.nt.gz", "data.ttl.gz", "data.jsonld.gz"):
        assert_public(gzip.decompress((tmp_path / name).read_bytes()).decode())
