"""Editions come together under their work, and what is not one stays apart."""

import random

import pytest

import marc2rdf

from helpers import (
    CZ,
    Graph,
    edit,
    exported,
    from_rdf,
    given,
    graph,
    lines_of,
    ntriples,
    record,
    replace,
    returned,
    shared,
)

NORRBY = "100 1_ $aNorrby, Siri,$d1880-1950"
WORK = "rdam:expressionManifested/rdae:workExpressed"
SUMMER = "245 14 $aThe last summer"


def book(number, *lines, leader="am"):
    has_entry = any(line[0] == "1" for line in lines)
    return record(number, *([] if has_entry else [NORRBY]), *lines, leader=f"00000n{leader} a2200000 i 4500")


def work_record(*lines, title="The last summer"):
    return record("w", f"{NORRBY}.$t{title}", *lines)


def are_joined(*records, **options):
    return graph(*records, **options).has(f"b:1 {WORK} ?w . b:2 {WORK} ?w")


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (SUMMER, ["245 10 $aLAST SUMMER :$ba novel /$cSiri Norrby."]),
        ("245 10 $aSea & shore", ["245 10 $aSea and shore."]),
        ("245 10 $aMoře a břeh", ["245 10 $aMoře & břeh"]),
        ("245 12 $aL'été passé", ["245 10 $aÉté passé$h[sound recording]"]),
        (SUMMER, ["240 10 $aLast summer.$lGerman", "245 10 $aSommer"]),
        ("245 10 $aLast summer", ["240 14 $aThe last summer", "245 10 $aAnnotated summer"]),
        (SUMMER, ["245 10 $aKesä", "765 0_ $tLast summer : a novel"]),
        (SUMMER, ["245 10 $aLéto", "500 __ $aPřeloženo z: The last summer. London 1920"]),
        (SUMMER, ["245 10 $aLéto", "246 1_ $iNázev originálu:$aThe last summer"]),
        (SUMMER, ["245 10 $aLéto", f"700 1_ $iTranslation of:{NORRBY[7:]}.$tLast summer.$lEnglish"]),
        ("245 10 $aSymphony no. 5", ["245 10 $aSymphony No. 5"]),
        ("245 10 $a1984", ["245 10 $a1984"]),
        (SUMMER, [f"{SUMMER} /$cabridged by A. West"]),
    ],
)
def test_joined(one, other):
    assert are_joined(book("1", one), book("2", *other))


@pytest.mark.parametrize(
    "lines",
    [
        ["245 10 $aPoems"],
        ["245 14 $aThe complete novels of Siri Norrby"],
        ["245 10 $aVybrané básně 1920-1950"],
        ["245 10 $aSiri Norrby"],
        ["245 10 $aSonata in C minor for piano"],
        ["245 10 $a[Untitled sketches]"],
        [f"{SUMMER}.$nPart 2"],
        [f"{SUMMER} :$bvol. 2"],
        [f"{SUMMER} ; The first winter"],
        [f"{SUMMER} ;$bThe first winter"],
        [f"{SUMMER} :$band other stories"],
        [SUMMER, "505 0_ $aThe last summer -- Driftwood"],
        [f"{SUMMER} /$cretold by Ann West"],
        [f"{SUMMER} /$cadapted from the novel by Siri Norrby"],
        [SUMMER, "700 1_ $aWest, Ann$4adp"],
        [f"{NORRBY},$eeditor", SUMMER],
        ["245 10 $aKaksi", "765 0_ $tThe last summer", "765 0_ $tDriftwood"],
        ["245 10 $aRunot", "765 0_ $tSelected poems"],
        ["245 10 $aLéto", "500 __ $aTranslation of the 2nd edition."],
    ],
)
def test_what_stays_apart_from_the_work_and_its_editions(lines):
    records = [book("1", *lines), book("2", SUMMER), book("3", SUMMER), work_record()]
    assert graph(*records).values(f"b:1 {WORK} ?x") == [CZ.replace("auth", "bib") + "1#work"]


@pytest.mark.parametrize("title", ["Poems", "Sonatas", "Annual report 1990"])
def test_a_generic_title_does_not_join_its_like(title):
    assert not are_joined(book("1", f"245 10 $a{title}"), book("2", f"245 10 $a{title}"))


@pytest.mark.parametrize("leader", ["aa", "as", "gm", "jm"])
def test_an_article_a_serial_a_film_and_an_album_are_no_editions_of_a_book(leader):
    assert not are_joined(book("1", SUMMER, leader=leader), book("2", SUMMER), book("3", SUMMER))


def test_namesakes_with_two_ids_have_two_works():
    assert not are_joined(book("1", f"{NORRBY}$7p1", SUMMER), book("2", f"{NORRBY}$7p2", SUMMER))
    assert are_joined(book("1", f"{NORRBY}$7p1", SUMMER), book("2", SUMMER))


def test_a_retellers_editions_are_of_the_retellers_work():
    lines = ["100 1_ $aWest, Ann", f"{SUMMER} /$cSiri Norrby ; retold by Ann West"]
    assert are_joined(book("1", *lines), book("2", *lines))


@pytest.mark.parametrize(
    "authority",
    [
        work_record(title="Last summer"),
        work_record(f"4{NORRBY[1:]}.$tThe last summer", title="Sista sommaren"),
        work_record("430 _4 $aThe last summer", title="Sista sommaren"),
    ],
)
def test_one_edition_finds_a_record_by_its_heading_or_a_variant(authority):
    assert graph(book("1", SUMMER), authority).has(f"b:1 {WORK} a:w")


def test_a_variant_that_two_works_have_joins_nothing():
    works = [record(name, f"{NORRBY}.$t{name}", f"4{NORRBY[1:]}.$tThe last summer") for name in ("Play", "Opera")]
    assert graph(book("1", SUMMER), *works).has(f"b:1 {WORK} <{CZ.replace('auth', 'bib')}1#work>")


def test_a_study_is_about_the_work_that_the_editions_share():
    study = record("3", "245 00 $aA study", f"600 10 {NORRBY[7:]}.$tLast summer")
    assert graph(book("1", SUMMER), book("2", SUMMER), study).has(f"b:1 {WORK} ?w . b:3 {WORK}/rdaw:subjectWork ?w")
    assert graph(book("1", SUMMER), study).has(f"b:1 {WORK} <{CZ.replace('auth', 'bib')}1#work>")


def test_a_collection_embodies_its_works_and_so_is_another_edition():
    omnibus = book("2", "245 10 $aOmnibus", f"700 12 {NORRBY[7:]}.$tLast summer.$lEnglish")
    assert graph(book("1", SUMMER), omnibus).has(f"b:1 {WORK} ?w . b:2 rdam:workManifested ?w")


def test_a_profile_can_switch_joining_off(tmp_path):
    (tmp_path / "apart.toml").write_text("[conventions.editions]\njoin = false\n")
    assert not are_joined(book("1", SUMMER), book("2", SUMMER), work_record(), profile=tmp_path / "apart.toml")


def test_an_editions_own_work_is_there_only_if_it_has_something_to_say():
    found = graph(book("1", SUMMER, "650 _0 $aFerries"), book("2", SUMMER))
    assert found.values("?m rdam:workManifested/rdaw:subject/rdfs:label ?x") == ["Ferries"]
    assert not found.has("b:2 rdam:workManifested ?w")
    assert not found.has("?m rdam:workManifested/rdaw:preferredTitleOfWork ?title")


def test_the_public_graph_gives_no_uniform_title_that_was_not_there():
    books = [book("1", SUMMER), book("2", "245 10 $aKesä", "765 0_ $tThe last summer"), work_record()]
    assert [one.tagged("130", "240") for one in from_rdf(ntriples(*books)).values()] == [[], [], []]


def test_the_editions_of_jane_austen():
    path = shared("data/works/austen.mrc.gz")
    assert 60 < len(set(Graph(ntriples(path)).values(f"?m {WORK} ?x"))) <= 140


POOL = [
    book("1", SUMMER),
    book("2", "245 10 $aLast summer", "650 _0 $aFerries"),
    book("3", "245 10 $aKesä", "765 0_ $tThe last summer"),
    book("4", "240 14 $aThe last summer.$lCzech", "245 10 $aLéto"),
    book("5", SUMMER, leader="jm"),
    book("6", "245 10 $aOmnibus", f"700 12 {NORRBY[7:]}.$tLast summer"),
    book("7", f"{NORRBY}$7p1", "245 10 $aSommaren"),
    record("8", "245 00 $aStudy", f"600 17 {NORRBY[7:]}.$tThe last summer$7w$2czenas", "787 0_ $w1$tSummer"),
    work_record(f"4{NORRBY[1:]}.$tSommaren"),
    record("x", f"{NORRBY}.$tThe last summer.$lFinsky", f"4{NORRBY[1:]}.$tKesä"),
]


@pytest.mark.parametrize("seed", range(6))
def test_loading_in_any_order_equals_one_conversion(tmp_path, seed):
    chance = random.Random(seed)
    records = {}
    for day, one in enumerate(chance.sample(POOL, len(POOL)) + chance.sample(POOL, 4), 1):
        number = one.control("001")
        lines = [str(field) for field in one.fields if field.tag > "099"]
        status = "d" if number in records else "n"
        records[number] = record(number, *lines, leader=one.leader, status=status, stamp=f"202101{day:02}000000.0")
        marc2rdf.load(tmp_path, given([records[number]]))
        assert exported(tmp_path, public=True) == lines_of(ntriples(*records.values()))


@pytest.fixture
def store(tmp_path):
    translation = book("3", "041 1_ $acze$heng", "245 10 $aLéto", "765 0_ $tThe last summer")
    marc2rdf.load(tmp_path, given([book("1", SUMMER, "650 _0 $aFerries"), book("2", SUMMER), translation]))
    return tmp_path


@pytest.mark.parametrize(
    "text",
    [
        replace("b:2", "rdam:titleProper", "'The lost summer'"),
        f"INSERT {{ <{CZ.replace('auth', 'bib')}2#work> rdaw:subject ?s }} WHERE {{ ?s rdfs:label 'Ferries' }}",
    ],
)
def test_an_edit_of_one_edition_changes_no_other_record(store, text):
    _, changes = edit(store, text)
    assert list(changes) == ["2"]
    assert not returned(store)["2"].field("240")


def test_editions_get_a_uniform_title_when_their_work_gets_another(store):
    marc2rdf.load(store, given([work_record()]))
    marc2rdf.update(store, "rename", {"entity": "w", "heading": "Norrby, Siri, 1880-1950. Sista sommaren"})
    titles = [str(returned(store)[number].field("240")) for number in "123"]
    assert titles == ["240 10 $aSista sommaren$7w", "240 10 $aSista sommaren$7w", "240 10 $aSista sommaren.$lČesky"]


def test_editions_follow_their_creators_new_name_without_a_uniform_title(store):
    marc2rdf.load(store, given([work_record(), record("p", NORRBY)]))
    marc2rdf.update(store, "rename", {"entity": "p", "heading": "Norrby, Sigrid, 1880-1950"})
    assert not any(one.field("240") for one in returned(store).values())
    assert len(marc2rdf.query(store, "editions", {"work": "w"})) == 3


def test_editions_that_lose_a_variant_are_told_of(store):
    marc2rdf.load(store, given([work_record(f"4{NORRBY[1:]}.$tThe last summer", title="Sommaren")]))
    done = marc2rdf.edit(store, given([work_record(title="Sommaren")]))
    assert sorted(one.record for one in done.problems if one.kind == "edition has left its work") == ["1", "2", "3"]


def test_the_shipped_queries_follow(store):
    study = record("9", "008 200101s2001", "245 00 $aA study", f"600 10 {NORRBY[7:]}.$tThe last summer")
    dated = book("4", f"008 200101s1921{'_' * 24}eng__", SUMMER)
    marc2rdf.load(store, given([study, dated, work_record()]))

    def rows(name, **parameters):
        return list(marc2rdf.query(store, name, parameters))

    assert len(rows("editions", work="w")) == 4
    assert [(row["language"], row["heading"]) for row in rows("translations", work="w")] == [("cze", "Léto")]
    assert [row["year"] for row in rows("works-by", agent="Norrby, Siri, 1880-1950")] == [1921]
    assert [row["title"] for row in rows("written-about", subject="Norrby, Siri, 1880-1950")] == ["A study"]
