"""Records made from a table as a theatre or an archive sends it."""

import re

import pytest

import marc2rdf
from marc2rdf import Marc2RdfError

from helpers import given, on_the_screen, record, returned, state

ZLIN, KLADNO = "Městské divadlo (Zlín, Česko)", "Městské divadlo (Kladno, Česko)"
SOURCE = {"source": "Repertoár"}
ROW = {"Název": "Maryša", "Divadlo": ZLIN, "Premiéra": "5. 2. 2015", "Režie": "Jan Rákos"}


@pytest.fixture
def store(tmp_path):
    records = [
        record("t1", f"110 2_ $a{ZLIN}$7t1", "370 __ $eZlín, Česko"),
        record("t2", f"110 2_ $a{KLADNO}$7t2", "370 __ $eKladno, Česko"),
        record("p1", "100 1_ $aRákos, Jan,$d1983-$7p1"),
        record("p2", "100 1_ $aŠvec, Jan,$d1950-$7p2"),
        record("p3", "100 1_ $aŠvec, Jan,$d1970-$7p3"),
        record("i1", "130 _0 $aHráz (divadelní inscenace : Městské divadlo (Zlín, Česko))$7i1"),
        record("fd1", "155 __ $arecenze$7fd1"),
        record("a1", "245 00 $aRecenze", "600 14 $aHavel, Václav,$d1936-2011.$tAudience"),
    ]
    marc2rdf.load(tmp_path / "store", given(records))
    return tmp_path / "store"


def made(store, update, rows, **options):
    done = marc2rdf.update(store, update, SOURCE, rows=rows, **options)
    records = returned(store)
    return done, [
        [str(one).replace(f"$7{number}", "") for one in records[number].fields if one.tag > "040"]
        for number in done.new
    ]


def standings(done):
    return [text.partition(":")[0] for text in done.rows.values()]


def test_a_row_with_all_that_a_theatre_tells(store):
    more = {
        "Derniéra": "2018",
        "Scéna": "Dílna",
        "Varianta": "Vávra",
        "Web": "www.example.org/m",
        "Hrají": "Eva Malá, Petr Velký j. h. a Jan Rákos",
        "Conductor": "Ek, Tor",
        "Kdo šil": "Olga Šitá",
    }
    done, (fields,) = made(store, "new-production", [ROW | more], columns={"Kdo šil": "Kostýmy"}, strict=True)
    assert [one for one in fields if "www(example.org), cit. " not in one] == [
        "046 __ $k2015-02-05$r2018",
        f"130 _0 $aMaryša (divadelní inscenace : {ZLIN})",
        "370 __ $gZlín, Česko",
        "380 __ $adivadelní inscenace",
        f"430 _0 $aVávra (divadelní inscenace : {ZLIN})$0o",
        "500 1_ $wr$iDirigent:$aEk, Tor$4cnd",
        "500 1_ $wr$iHerec:$aMalá, Eva$4act",
        "500 1_ $wr$iHerec:$aRákos, Jan,$d1983-$7p1$4act",
        "500 1_ $wr$iHerec:$aVelký, Petr$4act",
        "500 1_ $wr$iKostýmy:$aŠitá, Olga$4cst",
        "500 1_ $wr$iRežie:$aRákos, Jan,$d1983-$7p1$4drt",
        "510 2_ $wr$iProdukce:$aDílna$4pro",
        "670 __ $aRepertoár",
        "856 42 $uhttps://www.example.org/m$4N",
    ]
    assert "'Malá, Eva' has no record, and is a plain link" in done.rows.popitem()[1]


def test_each_row_is_new_there_already_or_unclear_and_nothing_is_made_twice(store):
    rows = [ROW, ROW | {"Premiéra": "1990"}, ROW | {"Divadlo": KLADNO}, ROW, ROW | {"Název": "Hráz"}]
    before = state(store)
    assert standings(marc2rdf.update(store, "new-production", SOURCE, rows=rows, dry_run=True)) == [
        "new",
        "new",
        "new",
        "there already",
        "unclear",
    ]
    assert state(store) == before
    _, records = made(store, "new-production", rows)
    assert [fields[1].partition(" : ")[2] for fields in records] == [f"{ZLIN} : 2015)", f"{ZLIN} : 1990)", f"{KLADNO})"]
    again, records = made(store, "new-production", rows)
    assert (standings(again), records) == (["there already"] * 4 + ["unclear"], [])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"Režie": "Jan Švec"}, r"p2 \(Švec, Jan, 1950-\), p3 \(Švec, Jan, 1970-\)"),
        ({"Divadlo": "Městské divadlo"}, "Kladno"),
        ({"Režie": "Jan Rakos"}, "other diacritics than p1"),
        ({"Režie": "p99"}, "has the id or the heading 'p99'"),
        ({"Scéna": "Jan Dušek"}, "looks like a person's name"),
    ],
)
def test_a_doubtful_name_is_refused_unless_its_row_may_be_skipped(store, cells, message):
    rows = [ROW | {"Název": "Racek", "Scéna": ""}, ROW | cells]
    with pytest.raises(Marc2RdfError, match=message):
        made(store, "new-production", rows)
    done, records = made(store, "new-production", rows, skip_unknown=True)
    assert (standings(done), len(records)) == (["new", "unclear"], 1)


@pytest.mark.parametrize(
    ("update", "row", "fields"),
    [
        (
            "new-film",
            {"Název": "Kolja", "Rok": 1996, "Země": "Česko", "Kamera": "Rákos, Jan"},
            ["130 _0 $aKolja (film)", "500 1_ $wr$iKamera:$aRákos, Jan,$d1983-$7p1$4cng"],
        ),
        (
            "new-manuscript",
            {"Uložení": "Archiv obce", "Signatura": "A 1", "Datum": 1400, "Písař": "Jan Rákos"},
            ["110 2_ $aArchiv obce.$kRukopis.$nA 1", "046 __ $k1400"],
        ),
        (
            "new-person",
            {"Jméno": "Malá, Eva", "Narození": "3. 4. 1970", "Povolání": "herečky"},
            ["100 1_ $aMalá, Eva,$d1970-", "374 __ $aherečky"],
        ),
        (
            "new-body",
            {"name": "Dílna", "superior": "t1", "place": "Zlín, Česko"},
            ["110 2_ $aDílna", "370 __ $eZlín, Česko"],
        ),
        (
            "new-work",
            {"title": "Zrno", "creator": "p1", "variant": "Grain"},
            ["100 1_ $aRákos, Jan,$d1983-$tZrno", "400 1_ $aRákos, Jan,$d1983-$tGrain$0o"],
        ),
        ("new-work", {"title": "Edda"}, ["130 _0 $aEdda"]),
    ],
)
def test_the_other_updates_that_make_records(store, update, row, fields):
    done, (record,) = made(store, update, [row])
    assert [one for one in fields if one not in record] == []
    assert [one for one in done.problems if one.kind == "edit not held"] == []
    assert standings(made(store, update, [row])[0]) == ["there already"]


def test_a_second_film_gets_its_year(store):
    _, records = made(
        store, "new-film", [{"title": "Kolja", "year": year, "country": "Česko"} for year in (1996, 2020)]
    )
    assert [fields[1] for fields in records] == ["130 _0 $aKolja (film : 1996)", "130 _0 $aKolja (film : 2020)"]


def test_a_proposed_row_keeps_its_roles_and_goes_away_once_it_is_made(store):
    first = marc2rdf.update(store, "new-production", SOURCE, rows=[ROW], propose=True)
    marc2rdf.update(store, "new-production", {"source": "Jiný"}, rows=[ROW], propose=True)
    (number,) = marc2rdf.review(store, accept=first.proposals).update.new
    assert returned(store)[number].value("500", "7") == "p1"
    assert marc2rdf.review(store).proposals == []


@pytest.mark.parametrize(
    ("subject", "field"),
    [
        ("i1", f"630 07 $aHráz (divadelní inscenace : {ZLIN})$7i1$2czenas"),
        ("recenze", "655 _7 $arecenze$7fd1$2czenas"),
        ("p1", "600 17 $aRákos, Jan,$d1983-$7p1$2czenas"),
    ],
)
def test_a_subject_is_added_and_removed(store, subject, field):
    before = returned(store)["a1"].fields[4:]
    marc2rdf.update(store, "add-subject", {"publication": "a1", "subject": subject})
    assert field in map(str, returned(store)["a1"].fields)
    marc2rdf.update(store, "remove-subject", {"publication": "a1", "subject": subject})
    assert returned(store)["a1"].fields[4:] == before


def test_an_entity_that_is_only_cited_can_be_named(store):
    marc2rdf.update(store, "remove-subject", {"publication": "a1", "subject": "Havel, Václav, 1936-2011. Audience"})
    assert returned(store)["a1"].tagged("600") == []


def test_the_command_lists_every_row_that_it_leaves_out(store, tmp_path):
    table = tmp_path / "rows.csv"
    table.write_text("Kdo;subject\n" + "".join(f"a{number};p1\n" for number in range(1, 8)), "utf-8")
    code, screen = on_the_screen(
        ["update", str(store), "add-subject", "--rows", str(table), "--column", "Kdo=publication", "--skip-unknown"]
    )
    assert (code, screen.count("left out"), "1 record changed" in screen) == (0, 6, True)


@pytest.mark.parametrize(
    ("cells", "fields"),
    [
        ({"Žánr": "opera"}, [f"130 _0 $aMaryša (operní inscenace : {ZLIN})", "372 __ $aopera"]),
        ({"Předloha": "Rusalka"}, [f"130 _0 $aMaryša (operní inscenace : {ZLIN})"]),
        (
            {"Divadlo": "Studio Z"},
            [f"130 _0 $aMaryša (divadelní inscenace : {ZLIN})", "510 2_ $wr$iProdukce:$aStudio Z$7t3$4pro"],
        ),
        ({"Scéna": "Malá scéna"}, [f"510 2_ $wr$iProdukce:$a{ZLIN}.$bMalá scéna$7t4$4pro"]),
        ({"Premiéra": "9. a 10. 6. 2022", "Derniéra": "dosud"}, ["046 __ $k2022-06-09"]),
        ({"Režie": "J. Rákos; Petr Velký ml."}, ["500 1_ $wr$iRežie:$aRákos, Jan,$d1983-$7p1$4drt"]),
        ({"Dramaturgie": "Eva Malá"}, ["500 1_ $wr$iDramaturgie:$aMalá, Eva"]),
    ],
)
def test_what_a_repertoire_leaves_unsaid(store, cells, fields):
    known = [
        record("t3", "110 2_ $aStudio Z$7t3", f"510 2_ $wg$a{ZLIN}$7t1"),
        record("t4", f"110 2_ $a{ZLIN}.$bMalá scéna$7t4"),
        record("w1", "100 1_ $aDvořák, Antonín.$tRusalka$7w1", "380 __ $aopery"),
        record("i2", "130 _0 $aRusalka (operní inscenace : Divadlo Jinde)$7i2"),
    ]
    marc2rdf.load(store, given(known))
    _, (made_fields,) = made(store, "new-production", [ROW | cells])
    assert [one for one in fields if one not in made_fields] == []
    assert not any(one.startswith("510") and "Velký" in one for one in made_fields)


@pytest.mark.parametrize(
    ("update", "row", "known"),
    [
        ("new-production", ROW, ["046 __ $k2015", f"130 _0 $aMaryša (operní inscenace : {ZLIN})"]),
        (
            "new-manuscript",
            {"repository": "Archiv", "shelfmark": "58"},
            ["130 _0 $aKodex", "410 2_ $aArchiv.$kRukopis.$n58"],
        ),
        ("new-work", {"title": "The mill", "creator": "p1"}, ["100 1_ $aRákos, Jan,$d1983-$tMill"]),
        ("new-person", {"name": "Jan Rákos", "born": 1983}, ["100 1_ $aJiný, Jan"]),
    ],
)
def test_what_is_there_under_another_heading_is_not_made(store, update, row, known):
    marc2rdf.load(store, given([record("k1", *known)]))
    assert made(store, update, [row])[1] == []


@pytest.mark.parametrize(
    ("name", "subfields"),
    [
        ("Novák, Štěpán", "$aNovák, Štěpán$7"),
        ("Šťastná, Žofie", "$aŠťastná, Žofie$7"),
        ("Nowak, Łukasz, 1950-", "$aNowak, Łukasz,$d1950-$7"),
        ("Václav, český kníže", "$aVáclav,$cčeský kníže$7"),
    ],
)
def test_a_forename_with_an_accented_capital_is_no_epithet(store, name, subfields):
    (diff,) = marc2rdf.update(store, "new-person", {"name": name, "source": "Program"}).diffs.values()
    assert subfields in diff


def test_a_new_record_that_was_corrected_is_sent_as_new(store, tmp_path):
    (iri,) = marc2rdf.update(store, "new-person", {"name": "Vlk, Ota", "source": "Program"}).diffs
    marc2rdf.update(store, "add-variant", {"entity": iri, "variant": "Wolf, Otto"})
    marc2rdf.send(store, tmp_path / "out", format="mrk")
    assert re.match(r"=LDR  .{5}n", (tmp_path / "out/1-new-authorities.mrk").read_text("utf-8-sig"))
