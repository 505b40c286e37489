"""Records without 003, and local ids in $9."""

import io

import pytest

import marc2rdf

from helpers import Graph, exported, from_rdf, given, graph, ntriples, record, returned

OURS = "https://example.org/auth/ourlib/"


def without_003(number, library, *lines, **options):
    one = record(number, f"040 __ $a{library}$beng", *lines, origin="lc", **options)
    return one._replace(fields=[field for field in one.fields if field.tag != "003"])


AUTHOR = without_003("17", "DLC", "100 1_ $aDoe, Jane")
BOOK = without_003("17", "OCoLC", "100 1_ $aDoe, J.$917", "245 10 $aPoems")


@pytest.mark.parametrize(("agency", "warnings"), [(None, 1), ("OurLib", 0)])
def test_several_libraries_in_040_give_one_warning_that_names_the_option(agency, warnings):
    records = [without_003(str(number), f"L{number}", f"150 __ $aTerm {number}") for number in range(5)]
    summary = marc2rdf.convert(given(records), io.BytesIO(), format="ntriples", agency=agency)
    assert len([one for one in summary.problems if "--agency" in one.message]) == warnings


def test_the_agency_is_only_for_records_without_003():
    found = graph(AUTHOR, record("n1", "100 1_ $aRoe, Ann", origin="lc"), agency="OurLib")
    assert found.values("?x m2r:record ?record") == ["https://example.org/auth/dlc/n1", OURS + "17"]


def test_koha_links_by_subfield_9():
    found = graph(AUTHOR, BOOK, agency="OurLib", profile="koha")
    assert found.values("?work rdaw:creatorAgentOfWork ?x") == [OURS + "17"]


def test_a_file_comes_back_without_the_option():
    back = from_rdf(ntriples(AUTHOR, agency="OurLib", public=False))
    assert back["17"] == AUTHOR


def test_a_store_keeps_the_agency_so_that_a_changed_040_doubles_nothing(tmp_path):
    store = tmp_path / "store"
    marc2rdf.load(store, given([AUTHOR]), agency="OurLib")
    marc2rdf.load(store, given([without_003("17", "XY", "100 1_ $aDoe, Joan", stamp="20210101000000.0")]))
    found = Graph("\n".join(exported(store, public=True)).encode())
    assert found.values("?entity m2r:record ?record ; rdfs:label ?x") == ["Doe, Joan"]
    with pytest.raises(marc2rdf.Marc2RdfError, match="rebuild --agency"):
        marc2rdf.load(store, given([AUTHOR]), agency="Other")


def test_an_edit_adds_no_003_and_a_rebuild_keeps_the_edit(tmp_path):
    store = tmp_path / "store"
    marc2rdf.load(store, given([AUTHOR]))
    marc2rdf.rebuild(store, agency="OurLib")
    marc2rdf.update(store, f"INSERT DATA {{ <{OURS}17> rdaa:gender 'female' }}")
    assert not returned(store)["17"].tagged("003")
    marc2rdf.rebuild(store, agency="Other")
    assert returned(store, changed=True)["17"].value("375", "a") == "female"


def test_a_heading_in_a_local_tag_is_named():
    records = [record("1", "103 __ $aOdd"), record("2", "150 __ $aSound")]
    summary = marc2rdf.convert(given(records), io.BytesIO(), format="ntriples")
    assert ["its heading is in 103" in one.message for one in summary.problems] == [True]
