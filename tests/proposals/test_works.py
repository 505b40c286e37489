"""What is proposed for editions that could not be joined to their work."""

import pytest

import marc2rdf

from helpers import given, record, returned

NORRBY = "100 1_ $aNorrby, Siri,$d1880-1950$7p$4aut"
SUMMER = "245 14 $aThe last summer"
IN_CZECH = "041 1_ $acze$heng"


def store_of(folder, *books):
    records = [record(str(number), *lines) for number, lines in enumerate(books, 1)]
    marc2rdf.load(folder, given(records))
    marc2rdf.propose(folder, "works")
    return folder


def about(store, number):
    return [
        one for one in marc2rdf.review(store).proposals if one.ids[0] == number and "no authority" not in one.reasons[0]
    ]


@pytest.mark.parametrize(
    ("edition", "others", "fields"),
    [
        (
            [NORRBY, IN_CZECH, "245 10 $aLéto"],
            [[NORRBY, IN_CZECH, "240 10 $aLast summer.$lČesky", "245 10 $aLéto"]],
            [NORRBY, "240 10 $aLast summer.$lČesky"],
        ),
        (["100 1_ $aNorrby, Siri$4aut", SUMMER], [[NORRBY, SUMMER]], [NORRBY]),
        ([NORRBY, "245 14 $aThe last sumer"], [[NORRBY, SUMMER]] * 2, [NORRBY, "240 10 $aThe last summer"]),
    ],
)
def test_accepting_writes_what_a_cataloguer_would(tmp_path, edition, others, fields):
    store = store_of(tmp_path, edition, *others)
    (proposal,) = about(store, "1")
    marc2rdf.review(store, accept=proposal.number)
    assert list(map(str, returned(store)["1"].tagged("100", "240"))) == fields
    works = marc2rdf.query(store, "SELECT DISTINCT ?w { [] rdam:expressionManifested/rdae:workExpressed ?w }")
    assert len(works) == 1


@pytest.mark.parametrize(
    ("edition", "others"),
    [
        (["100 1_ $aNorrby, Siri", SUMMER], [[NORRBY, SUMMER], ["100 1_ $aNorrby, Siri,$d1950-", SUMMER]]),
        (
            [NORRBY, "245 10 $aLéto"],
            [[NORRBY, f"240 10 $a{title}.$lČesky", "245 10 $aLéto"] for title in ("Summer", "Heat")],
        ),
        ([NORRBY, "245 10 $aThe summer of 1914"], [[NORRBY, "245 10 $aThe summer of 1915"]] * 2),
        ([NORRBY, "245 10 $aThe last cat"], [[NORRBY, "245 10 $aThe last bat"]] * 2),
        (["100 1_ $aNorrby, Siri", "245 10 $aDriftwood"], [[NORRBY, SUMMER]] * 2),
    ],
)
def test_nothing_is_proposed_on_doubtful_evidence(tmp_path, edition, others):
    assert about(store_of(tmp_path, edition, *others), "1") == []


def test_a_work_with_several_editions_gets_a_record_once(tmp_path):
    store = store_of(
        tmp_path, [NORRBY, f"008 200101s1921{'_' * 29}", SUMMER], [NORRBY, SUMMER], [NORRBY, "245 10 $aAlone"]
    )
    (number,) = marc2rdf.review(store, accept="all").update.new
    fields = returned(store)[number].tagged("100", "670")
    assert list(map(str, fields)) == [
        f"100 1_ $aNorrby, Siri,$d1880-1950.$tThe last summer$7{number}",
        "670 __ $aNorrby, Siri. The last summer, 1921",
    ]
    assert len(marc2rdf.query(store, "editions", {"work": number})) == 2
    assert marc2rdf.propose(store, "works").open == {"works": 0}
