"""Where two commands answer one question, they give one answer."""

import random
import shutil
from collections import Counter

import pytest

import marc2rdf

from helpers import CZ, PROLOGUE, given, read, record, shared

WIKIDATA = "http://www.wikidata.org/entity/"
PROBES = "".join(
    f'[[check]]\nname = "is-{scope}"\ntype = "required"\nfields = "399"\nrecords = "{scope}"\n'
    f'severity = "info"\nen = "-"\n'
    for scope in ("production", "audiovisual")
)
"""Rules that every record breaks to which they apply."""
AUDIOVISUAL = ("film", "televisionProgramme", "radioProgramme", "podcast", "webProgramme", "videoGame")


@pytest.fixture
def filled(tmp_path):
    def fill(*records, profile=None):
        if profile:
            (tmp_path / "ours.toml").write_text(profile, "utf-8")
        marc2rdf.load(tmp_path / "store", given(records), profile=profile and tmp_path / "ours.toml")
        return tmp_path / "store"

    return fill


def column(store, pattern):
    return [row["x"] for row in marc2rdf.query(store, f"{PROLOGUE} SELECT ?x {{ {pattern} }}")]


def found(source, code):
    return {one.record for one in marc2rdf.validate(source).findings if one.code == code}


def test_a_link_by_an_outside_id_has_its_record_for_load_and_validate(filled):
    records = [
        record("p", "024 7_ $aQ1$2wikidata", "100 1_ $aMalá, Eva"),
        record("w", "130 _0 $aHra", f"500 1_ $aKleine, Eva$1{WIKIDATA}Q1$4drt"),
        record("v", "130 _0 $aJiná", f"500 1_ $aGrosse, Eva$1{WIKIDATA}Q2$4drt"),
    ]
    store = filled(*records)
    assert column(store, "?x rdaw:directorAgent/m2r:record ?record") == [CZ + "w"]
    assert found(store, "target-outside") == found(given(records), "target-outside") == {"v"}


@pytest.mark.parametrize(("thesaurus", "is_double"), [("c", False), ("a", True)])
def test_one_word_in_two_thesauri_is_no_double_for_any_command(filled, thesaurus, is_double):
    def term(number, word, code):
        return record(number, f"008 200101i|_an{code}nnbabn__________|a_ana______", f"150 __ $a{word}", origin="lc")

    store = filled(term("sh1", "Aspirin", "a"), term("d1", "Aspirine", thesaurus))
    done = marc2rdf.update(store, "rename", {"entity": "d1", "heading": "Aspirin"})
    assert [one.code for one in done.findings] == ["duplicate-heading"] * is_double
    assert len(found(store, "duplicate-heading")) == 2 * is_double
    assert len(marc2rdf.duplicates(store)) == is_double


@pytest.mark.parametrize(
    "qualifier",
    [
        "operetní inscenace : Divadlo X : 2015",
        "Divadlo X : operetní inscenace : 2015",
        "operetní inscenace; Divadlo X, 2015",
        "site-specific akce : Divadlo X : 2015",
    ],
)
def test_a_production_is_one_for_the_graph_and_for_the_checks(filled, qualifier):
    own_form = "[conventions.kinds]\nstageProduction = ['site-specific akce']\n"
    store = filled(record("c", f"130 _0 $aCandide ({qualifier})"), profile=own_form + PROBES)
    said = "a:c m2r:kind m2r:stageProduction ; m2r:earliestYear 2015 ; m2r:theatre/rdfs:label ?x"
    assert column(store, said) == ["Divadlo X"]
    assert found(store, "is-production") == {"c"}


def test_search_knows_the_years_that_only_a_heading_gives(filled):
    store = filled(record("f", "130 _0 $aMlýn (film : 1999)"), record("p", "100 1_ $aMlynář, Jan,$d1950-1999"))
    assert {hit.iri for hit in marc2rdf.search(store, "mlyn", year=1999)} == {CZ + "f", CZ + "p"}
    assert [hit.iri for hit in marc2rdf.search(store, "mlyn", year=1950)] == [CZ + "p"]


@pytest.mark.parametrize(
    ("one", "other"),
    [("Lebœuf", "Leboeuf"), ("Þórðar", "Thordar"), ("Łoś", "Los"), ("Strauß", "Strauss"), ("Olʹga", "Olga")],
)
def test_names_that_search_takes_for_one_are_doubles(filled, one, other):
    store = filled(record("a", f"100 1_ $a{one}, Jan"), record("b", f"100 1_ $a{other}, Jan"))
    assert [hit.is_exact for hit in marc2rdf.search(store, f"{other}, Jan")] == [True, True]
    assert [pair.score >= 80 for pair in marc2rdf.duplicates(store)] == [True]


@pytest.mark.parametrize(
    ("date", "year"), [("/", None), ("[,]", None), ("1985-", None), ("1985-04-12T23:20:30", 1985), ("?1985-04", 1985)]
)
def test_a_date_that_passes_the_check_gives_a_year(filled, date, year):
    store = filled(record("w", f"046 __ $k{date}$2edtf", "130 _0 $aHra"))
    assert column(store, "a:w m2r:earliestYear ?x") == ([year] if year else [])
    assert found(store, "date") == (set() if year else {"w"})


def citing(number, target, chance):
    """A record with one link, which names a real record in some right or wrong way."""
    (heading,) = [one for one in target.fields if one.tag[0] == "1"]
    words = "".join(f"${code}{text}" for code, text in heading.subfields if code.isalpha())
    other_words = words.replace("$a", "$aZz", 1)
    own_id = f"$0({target.control('003')}){target.control('001').strip()}"
    outside = [f"$1{WIKIDATA}{one.first('a')}" for one in target.tagged("024") if one.first("2") == "wikidata"]
    ways = [words, words.upper().replace("$A", "$a"), other_words, other_words + own_id, words + "$0(XX)nobody1"]
    link = chance.choice(ways + [other_words + one for one in outside])
    return record(number, f"130 _0 $aSonda {number}", f"5{heading.tag[1:]} {heading.indicators[0]}_ {link}")


@pytest.mark.parametrize(("pattern", "seed"), [("nkcr-2020-week44*", 1), ("nkcr-2020-week44*", 2), ("lc-names*", 3)])
def test_real_records_get_one_answer_about_links_kinds_and_years(filled, tmp_path, pattern, seed):
    chance = random.Random(seed)
    real = {
        one.control("001").strip(): one for one in read(shared(f"data/authority/{pattern}")[0]) if not one.is_deleted
    }
    titles = [one for one in real.values() if one.field("130")]
    sample = chance.sample(titles, min(40, len(titles))) + chance.sample([*real.values()], 110)
    probes = [citing(f"probe{n}", one, chance) for n, one in enumerate(sample)]
    store = filled(*sample, *probes, profile=PROBES)

    def numbers(pattern):
        return {iri.rpartition("/")[2] for iri in column(store, pattern)}

    def among(records, code):
        return {number.replace(" ", "") for number in found(store, code)} & records

    names = {one.control("001") for one in probes}
    linked = numbers("?x ?role ?target . ?target m2r:record ?record") & names
    assert 30 < len(linked) < 120
    assert among(names, "target-outside") == names - linked

    under_title = numbers("?x m2r:record ?r ; m2r:marcKey ?key FILTER STRSTARTS(?key, '130')")
    audiovisual = numbers(f"?x m2r:kind ?kind VALUES ?kind {{ {' '.join('m2r:' + one for one in AUDIOVISUAL)} }}")
    assert among(under_title, "is-audiovisual") == audiovisual & under_title
    assert among(under_title, "is-production") == numbers("?x m2r:kind m2r:stageProduction") & under_title

    years = "SELECT * { ?x m2r:record ?r ; rdfs:label ?label ; m2r:birthYear|m2r:deathYear|m2r:earliestYear ?year }"
    rows = list(marc2rdf.query(store, years))
    assert len(rows) > 20
    for row in rows:
        assert row["x"] in [hit.iri for hit in marc2rdf.search(store, row["label"], year=row["year"])]
        assert not marc2rdf.search(store, row["label"], year=row["year"] + 3000)

    def serious(store):
        return Counter((one.record, one.code) for one in marc2rdf.validate(store).findings if one.severity != "info")

    before, verdicts = serious(store), set()
    for turn, number in enumerate(chance.sample(sorted(names), 6)):
        heading = f"Sonda {chance.choice(sorted(names - {number}))}" if turn % 2 else f"Jiná sonda {turn}"
        copy, values = shutil.copytree(store, tmp_path / f"copy{turn}"), {"entity": number, "heading": heading}
        try:
            marc2rdf.update(copy, "rename", values, strict=True)
            is_refused = False
        except marc2rdf.Marc2RdfError:
            marc2rdf.update(copy, "rename", values)
            is_refused = True
        assert is_refused == bool(serious(copy) - before)
        verdicts.add(is_refused)
    assert verdicts == {True, False}
