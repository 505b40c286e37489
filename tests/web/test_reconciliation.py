import json
import random
import runpy
from urllib.parse import quote

import pytest
import requests

import marc2rdf

from helpers import ROOT, given, record, serving, shared


def reconcile(site, query):
    reply = requests.post(f"{site}/reconcile", {"queries": json.dumps({"q0": query})}).json()
    assert list(reply) == ["q0"]
    for one in reply["q0"]["result"]:
        assert [type(one[key]) for key in ("id", "name", "match")] == [str, str, bool]
        assert 0 <= one["score"] <= 100
        assert [list(kind) for kind in one["type"]] == [["id", "name"]]
    return [(one["id"].rpartition("/")[2], one["match"]) for one in reply["q0"]["result"]]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"query": "Morávek, Vladimír"}, [("jo20000080458", True)]),
        ({"query": "Vladimir Moravek"}, [("jo20000080458", False)]),
        ({"query": "Morávek, V."}, [("jo20000080458", False)]),
        ({"query": "Novák, Jan"}, [("jan2", False), ("jan1", False)]),
        ({"query": "Novák, Jan", "limit": 1}, [("jan2", False)]),
        ({"query": "Novák, Jan, 1953-"}, [("jan2", True)]),
        ({"query": "Novák, Jan", "properties": [{"pid": "year", "v": 1953}]}, [("jan2", True)]),
        ({"query": "Downton Abbey"}, [("unn20201090997", False), ("unn2012702112", False)]),
        ({"query": "Downton Abbey", "properties": [{"pid": "year", "v": 2010}]}, [("unn2012702112", True)]),
        (
            {"query": "Král Šumavy", "properties": [{"pid": "director", "v": "Karel Kachyňa"}]},
            [("unn20191039822", True)],
        ),
        ({"query": "Král Šumavy", "properties": [{"pid": "director", "v": "Forman"}]}, [("unn20191039822", False)]),
        ({"query": "Book of Kells", "type": "item"}, [("unn2006374795", True)]),
        ({"query": "Berg, B."}, [("shared", False)]),
        ({"query": "ex023"}, [("ex023", True)]),
        ({"query": "1984"}, [("1984", False)]),
        ({"query": "gone"}, [("gone", False)]),
        ({"query": "nikdo takový"}, []),
    ],
)
def test_matching(site, query, expected):
    assert reconcile(site, query) == expected


def test_the_manifest_leads_to_view_preview_and_suggest(site):
    manifest = requests.get(f"{site}/reconcile").json()
    assert manifest["versions"] == ["0.2"]
    assert all(isinstance(manifest[key], str) for key in ("name", "identifierSpace", "schemaSpace"))
    found = {}
    for what, prefix in [("entity", "kouzelna"), ("type", "pers"), ("property", "ye")]:
        service = manifest["suggest"][what]
        found[what] = requests.get(service["service_url"] + service["service_path"], {"prefix": prefix}).json()[
            "result"
        ][0]
    assert (found["type"]["id"], found["property"]["id"]) == ("person", "year")
    for part in ("view", "preview"):
        assert (
            found["entity"]["name"] in requests.get(manifest[part]["url"].replace("{{id}}", found["entity"]["id"])).text
        )


@pytest.mark.parametrize("queries", ["{", "[1]", '{"q": 1}', '{"q": {"query": 5}}'])
def test_a_bad_batch_is_a_400(site, queries):
    assert requests.post(f"{site}/reconcile", {"queries": queries}).status_code == 400


def extend(site, ids, *properties):
    asked = {"ids": ids, "properties": [{"id": one} if isinstance(one, str) else one for one in properties]}
    return requests.post(f"{site}/reconcile", {"extend": json.dumps(asked)})


def test_columns_are_proposed_and_fetched(site):
    service = requests.get(f"{site}/reconcile").json()["extend"]["propose_properties"]
    proposed = requests.get(service["service_url"] + service["service_path"], {"type": "work"}).json()["properties"]
    names = [one["id"] for one in proposed]
    assert {"year", "director", "wikidata"} <= set(names) and "birthYear" not in names
    film, staged, nobody = ids = [f"auth/cz-prnk/{id}" for id in ("unn20191039822", "staged", "nobody")]
    reply = extend(site, ids, *names, "rdae:conductorAgent").json()
    assert [{"id": one["id"], "name": one["name"]} for one in reply["meta"][:-1]] == proposed
    assert reply["rows"][film]["year"] == [{"int": 1959}]
    assert reply["rows"][film]["director"] == [
        {"id": "auth/cz-prnk/jn19990009872", "name": "Kachyňa, Karel, 1924-2004"}
    ]
    assert reply["rows"][staged]["rdae:conductorAgent"] == [{"id": "auth/cz-prnk/drozd", "name": "Drozd, Petr"}]
    assert not any(reply["rows"][nobody].values())


def test_a_form_comes_once_and_a_book_with_a_240_has_its_author(site):
    production, book = ids = ["auth/cz-prnk/ex001", "bib/cz-prnk/ex106"]
    rows = extend(site, ids, "form", "creator").json()["rows"]
    assert rows[production]["form"] == [{"str": "divadelní inscenace"}]
    assert [one["id"] for one in rows[book]["creator"]] == ["auth/cz-prnk/ex023"]


def test_identifiers_and_settings(site):
    person, film = ids = ["auth/cz-prnk/jan1", "auth/cz-prnk/unn20191039822"]
    writer = {"id": "rdaw:screenwriterAgent", "settings": {"limit": "1", "content": "id"}}
    rows = extend(site, ids, "wikidata", "identifiers", "id", writer).json()["rows"]
    assert rows[person]["wikidata"] == [{"str": "Q42"}]
    assert rows[person]["identifiers"] == [{"str": "http://www.wikidata.org/entity/Q42"}]
    assert rows[person]["id"] == [{"str": "jan1"}]
    assert rows[film]["rdaw:screenwriterAgent"] == [{"str": "auth/cz-prnk/jk01030075"}]


def test_a_bad_request_for_columns_is_a_400(site):
    assert "rdaw:directorAgent" in extend(site, [], "rdaw:directorAgnt").json()["message"]
    assert {extend(site, ids, "year").status_code for ids in ("a", [1], None)} == {400}


def test_a_column_of_entities_has_their_type(site):
    as_ids = {"id": "basedOn", "settings": {"content": "id"}}
    columns = ["director", "theatre", "rdae:conductorAgent", "year", as_ids]
    meta = extend(site, ["auth/cz-prnk/staged"], *columns).json()["meta"]
    assert [one.get("type", {}).get("id") for one in meta] == ["person", "body", "person", None, None]


def test_a_property_that_is_asked_for_twice_has_each_of_its_settings(site):
    film = "auth/cz-prnk/unn20191039822"
    reply = extend(site, [film], "director", {"id": "director", "settings": {"content": "id"}}).json()
    assert [reply["rows"][film][column["id"]] for column in reply["meta"]] == [
        [{"id": "auth/cz-prnk/jn19990009872", "name": "Kachyňa, Karel, 1924-2004"}],
        [{"str": "auth/cz-prnk/jn19990009872"}],
    ]


@pytest.mark.parametrize("part", ["view", "preview"])
@pytest.mark.parametrize("encoded", [str, lambda id: quote(id, safe="")])
def test_an_id_with_a_percent_sign_has_its_pages(site, part, encoded):
    (found,) = requests.get(f"{site}/reconcile/suggest/entity?prefix=lomitko").json()["result"]
    assert "%" in found["id"]
    template = requests.get(f"{site}/reconcile").json()[part]["url"]
    reply = requests.get(template.replace("{{id}}", encoded(found["id"])))
    assert reply.status_code == 200 and "Lomítko" in reply.text
    assert extend(site, [found["id"]], "id").json()["rows"][found["id"]]["id"] == [{"str": "a/b č"}]
    assert requests.get(template.replace("{{id}}", "auth/cz-prnk/nobody")).status_code == 404


@pytest.fixture(scope="module")
def namesakes(tmp_path_factory):
    """A site whose names are easy to mistake."""
    store = tmp_path_factory.mktemp("namesakes") / "store"
    ids = ["024 7_ $aQ720443$2wikidata", "024 7_ $a113230702$2viaf", "024 7_ $a0000 0001 0933 9189$2isni"]
    directed = "500 1_ $wr$iRežie:$aKachyňa, Karel,$d1924-2004$7karel"
    records = [
        record("karel", "100 1_ $aKachyňa, Karel,$d1924-2004", "024 7_ $an85144519$2lcnaf", *ids),
        record("double", "100 1_ $aKachyňa, K. J."),
        record("ucho", "130 _0 $aUcho (film)", "046 __ $k1970", "024 7_ $att0066498$2imdb", directed),
        record("ucho2", "130 _0 $aUcho (televizní film)", "046 __ $k1983"),
        record("n  79021164", "100 1_ $aTwain, Mark,$d1835-1910", "010 __ $an  79021164", origin="lc"),
        record("jana", "100 1_ $aMalá, Jana,$d1965-"),
        record("wed", "100 1_ $aVelká, Jana,$d1950-", "400 1_ $aMalá, Jana,$d1950-", "400 1_ $aTichá, Jana,$d1950-"),
        record("sharp", "100 1_ $aLiszt, Franz.$tEtudes,$mpiano,$rC♯ minor"),
        record("key", "150 __ $aC♯ minor"),
        record("qpp", "150 __ $aQ++"),
        record("c", "150 __ $aC"),
        record("cpp", "150 __ $aC++"),
        record("david", "100 1_ $aDavid, Martin"),
        record("pavel", "100 1_ $aPavel, Petr"),
        record("petr", "100 1_ $aPetr, Pavel"),
        record("sima", "100 1_ $aSima, Josef"),
        record("šíma", "100 1_ $aŠíma, Josef"),
        record("sykora", "100 1_ $aSykora, Jan"),
        record("jan", "100 1_ $aJan,$cz Jenštejna"),
        record("pokorny", "100 1_ $aPokorný, Jan"),
        record("evangelista", "100 1_ $aPokorný, Jan Evangelista,$d1801-1870"),
        record("initial", "100 1_ $aSykora, J."),
        record("meeting", "111 2_ $aSjezd mlynářů$d(1936 :$cBrno, Česko)"),
        record("tolstoj", "100 1_ $aТолстой, Лев"),
        record("see", "150 __ $amlynářství", "008 991231n|_cannbbbn__________|a_ana______"),
        record("lone", "100 1_ $aHora, Josef,$d1891-1945"),
        record("book", "245 10 $aMlýny", "100 1_ $aHora, Josef,$d1950-"),
        *[record(f"s{n}", f"100 1_ $aSvoboda, Petr,$d{1300 + n}-") for n in range(520)],
    ]
    marc2rdf.load(store, given(records))
    marc2rdf.merge(store, "double", "karel")
    with serving(store) as url:
        yield url


def row(text, **columns):
    return {"query": text, "properties": [{"pid": pid, "v": value} for pid, value in columns.items()]}


KAREL = {"id": "auth/cz-prnk/karel", "name": "Kachyňa, Karel, 1924-2004"}


@pytest.mark.parametrize(
    ("query", "first"),
    [
        (row("Malá, Jana"), "jana"),
        (row("Tichá, Jana"), "wed"),
        (row("C minor"), "key"),
        (row("Liszt, Franz. Etudes, piano, C minor"), "sharp"),
        (row("Etudes"), "sharp"),
        (row("Q"), "qpp"),
        (row("David Martin"), "david"),
        (row("Martin, David"), "david"),
        (row("Pavel Petr"), "petr"),
        (row("Sima, Josef"), "sima"),
        (row("Sýkora, Jan"), "sykora"),
        (row("Jan"), "jan"),
        (row("Pokorný, Jan"), "pokorny"),
        (row("Sjezd mlynářů"), "meeting"),
        (row("Hora, Josef"), "lone"),
        (row("mlynářství"), "see"),
        (row("Kachyna, Karl"), "karel"),
        (row("Kahcyna, Karel"), "karel"),
        (row("Xachyna"), "karel"),
        (row("Sykora, Jna"), "sykora"),
        (row("KachyňaKarel"), "karel"),
        (row("Талстой, Лев"), "tolstoj"),
        (row("Kachyňa, K."), "karel"),
        (row("M. Twain"), "n79021164"),
        (row("Mr. Mark Twain"), "n79021164"),
        (row("Kachyna, Karl", birthYear=1924), "karel"),
        (row("Karel Kachyňa"), "karel"),
        (row("Karel Kachyňa", birthYear=1925), "karel"),
        (row("Karel Kachyňa", birthYear=2004), "karel"),
        (row("Kachyňa, Karel, 2004-"), "karel"),
        (row("Kachyňa, Karel", wikidata="Q1"), "karel"),
        (row("Twain, Mark", wikidata="Q720443"), "karel"),
        (row("David, Martin", birthYear=1950), "david"),
        (row("113230702"), "karel"),
        (row("ucho kachyna"), "ucho"),
        (row("", director="Karel Kachyňa"), "ucho"),
        (row("", director=KAREL, year=1970), "ucho"),
        (row("", birthYear=1965), "jana"),
    ],
)
def test_what_is_in_doubt_is_offered_and_not_matched(namesakes, query, first):
    found = reconcile(namesakes, query)
    assert found[0][0] == first
    assert not any(is_match for _, is_match in found)


@pytest.mark.parametrize(
    ("query", "match"),
    [
        (row("Malá, Jana, 1965-"), "jana"),
        (row("Malá, Jana", birthYear=1950), "wed"),
        (row("Malá, Jana", birthYear=1965.0), "jana"),
        (row("Malá, Jana", birthYear="1965.0"), "jana"),
        (row("Malá, Jana", year="3. 4. 1965"), "jana"),
        (row("Malá, Jana", **{"m2r:birthYear": 1965.0}), "jana"),
        (row("C# minor"), "key"),
        (row("C++"), "cpp"),
        (row("C"), "c"),
        (row("Pavel, Petr"), "pavel"),
        (row("Šíma, Josef"), "%C5%A1%C3%ADma"),
        (row("kachyna, karel"), "karel"),
        (row("Karel Kachyňa", birthYear=1924), "karel"),
        (row("Karel Kachyňa", birthYear="", unknown="x"), None),
        (row("Karel Kachyňa (1924–2004)"), "karel"),
        (row("Kachyňa, Karel, 1924-"), "karel"),
        (row("K. Kachyňa", viaf=113230702.0), "karel"),
        (row("Ucho (1970)"), "ucho"),
        (row("Ucho", director="K. Kachyňa"), "ucho"),
        (row("Ucho", director=KAREL), "ucho"),
        (row("Ucho", director={"id": "Q0", "name": "Karel Kachyňa"}), "ucho"),
        (row("Svoboda, Petr"), None),
        (row("Svoboda, Petr", birthYear=1819), "s519"),
        (row("Q720443"), "karel"),
        (row("https://www.wikidata.org/wiki/Q720443"), "karel"),
        (row("viaf:113230702"), "karel"),
        (row("https://viaf.org/viaf/113230702/"), "karel"),
        (row("0000 0001 0933 9189"), "karel"),
        (row("n85144519"), "karel"),
        (row("tt0066498"), "ucho"),
        (row("n 79021164"), "n79021164"),
        (row("(DLC)n  79021164"), "n79021164"),
        (row("http://id.loc.gov/authorities/names/n79021164.html"), "n79021164"),
        (row("auth/cz-prnk/karel"), "karel"),
        (row("https://example.org/auth/cz-prnk/karel"), "karel"),
        (row("double"), "karel"),
        ({"properties": [{"pid": "wikidata", "v": "Q720443"}]}, "karel"),
        (row("", id="ucho"), "ucho"),
        (row("", id="113230702"), None),
        (row("Q720443") | {"type": "work"}, None),
    ],
)
def test_what_is_certain_is_matched(namesakes, query, match):
    assert [id for id, is_match in reconcile(namesakes, query) if is_match] == ([match] if match else [])


def test_a_merged_record_gives_the_columns_of_its_successor(namesakes):
    assert extend(namesakes, ["auth/cz-prnk/double"], "id").json()["rows"] == {
        "auth/cz-prnk/double": {"id": [{"str": "karel"}]}
    }


def test_the_box_for_a_match_allows_for_a_slip(namesakes):
    found = requests.get(f"{namesakes}/reconcile/suggest/entity", {"prefix": "Kachyna, Karl"}).json()["result"]
    assert found[0]["id"] == KAREL["id"]


def test_too_many_values_are_refused(namesakes):
    queries = json.dumps({"q": row("Ucho", year=list(range(1900, 2000)))})
    assert requests.post(f"{namesakes}/reconcile", {"queries": queries}).status_code == 413


def test_any_text_gets_an_answer(namesakes):
    chance = random.Random(1)
    pieces = [
        *"\"'*,()-:%/<>[]? \0#ß中",
        "AND",
        "NEAR",
        "1965",
        "-5",
        "Q1",
        "auth/",
        "viaf",
        "http://",
        "Jan",
        "K",
        "²",
    ]

    def text():
        return "".join(chance.choices(pieces, k=chance.randrange(6)))

    for _ in range(4):
        columns = ("year", "form", "director", "viaf", "id", "identifiers", "rdaa:dateOfBirth")
        batch = {n: row(text(), **{chance.choice(columns): text()}) for n in range(100)}
        assert len(requests.post(f"{namesakes}/reconcile", {"queries": json.dumps(batch)}).json()) == 100


def test_real_names_are_found_first_and_none_is_matched_wrongly(tmp_path):
    benchmark = runpy.run_path(ROOT / "benchmarks/reconciled_names.py")
    records = benchmark["records_in"]([shared("data/authority/nkcr-2020-week44.xml.gz")], tmp_path)
    results = dict(benchmark["trial"](records, tmp_path, seed=3, names=100, absent=30))
    for way in benchmark["WAYS"]:
        assert results[way]["first"] >= 95, way
        assert (results[way]["wrong"], results[f"absent, {way}"]["wrong"]) == (0, 0), way
    assert results["whole heading"]["matched"] >= 95
