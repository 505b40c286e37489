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
        ({"query": "Downton Abbey"}, [("unn20201090997", False), ("unn2012702112", False)]),
        ({"query": "Downton Abbey", "properties": [{"pid": "year", "v": 2010}]}, [("unn2012702112", True)]),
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
