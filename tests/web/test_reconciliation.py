import json

import pytest
import requests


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
    assert reply["meta"][:-1] == proposed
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
