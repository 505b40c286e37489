"""A marker in every field and subfield that is not public shows in no public output."""

import gzip
import io
import json
import random
import string

import pytest
import requests

import marc2rdf
from marc2rdf.mapping.rulebook import rulebook_of
from marc2rdf.marc.record import Field
from marc2rdf.profiles.choice import SHIPPED, ProfileChoice
from marc2rdf.profiles.profile import profiles_for
from marc2rdf.rdf.terms import PREFIXES
from marc2rdf.sparql.syntax import GRAPH, MARC
from marc2rdf.sparql.views import SHIPPED_VIEWS

from helpers import CZ, given, graph, record, serving
from mock_server import mock_server

MARKER = "tajemstvi"
ALWAYS_PRIVATE = {"authority": ["371", "667"], "bibliographic": ["541", "542", "561", "583", "590", "852"]}
PRIVATE_SUBFIELDS = {
    "authority": {"856": "xk", "670": "x5", "678": "x5", "680": "x5", "024": "x", "370": "x", "100": "u9", "500": "u5"},
    "bibliographic": {
        "856": "xk",
        "500": "x",
        "505": "x",
        "245": "x",
        "246": "x5",
        "700": "u",
        "650": "u",
        "773": "n",
    },
}
PUBLIC_START = {"856": [("u", "https://example.com/")], "773": [("t", "Revue")], "024": [("a", "1")]}


def mapped_tags(section):
    books = [rulebook_of(profiles_for(ProfileChoice()).named(name))[section] for name in SHIPPED]
    return {tag for book in books for tag in book.by_tag}


def with_880(field, number):
    linked = field.having([("6", f"880-{number:02}"), *field.subfields])
    return [linked, Field("880", field.indicators, (("6", f"{field.tag}-{number:02}/(N"), *field.subfields))]


def marked_records():
    """Every tag that no rule maps, whole, and the unmapped subfields of mapped ones; each with its 880."""
    chance = random.Random(13)
    for section, heading in (("authority", "130 _0 $aHra"), ("bibliographic", "245 00 $aKniha")):
        unmapped = {f"{number:03}" for number in range(10, 1000)} - mapped_tags(section) - {"200", "880"}
        main_tag = "100" if section == "authority" else "245"
        assert unmapped >= set(ALWAYS_PRIVATE[section])
        tags = sorted(tag for tag in unmapped if tag[0] != "1" or section == "bibliographic")
        for origin in ("cz", "lc", "gnd"):
            fields = [
                Field(tag, "  ", tuple((code, MARKER) for code in ["a", *chance.sample(string.ascii_lowercase, 3)]))
                for tag in tags
            ]
            for tag, codes in PRIVATE_SUBFIELDS[section].items():
                start = PUBLIC_START.get(tag, [("a", "Veřejné")])
                fields.append(Field(tag, "1 ", (*start, *[(code, f"{MARKER} x") for code in codes])))
            for field in fields:
                if field.tag == main_tag:  # It needs a record of its own.
                    alone = record(f"{origin}{field.tag}", heading, origin=origin)
                    yield alone._replace(fields=[*alone.fields[:-1], *with_880(field, 1)])
            whole = record(f"{origin}-{section}", heading, origin=origin)
            others = [field for field in fields if field.tag != main_tag]
            whole.fields.extend(one for number, field in enumerate(others, 1) for one in with_880(field, number))
            yield whole


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("private") / "store"
    assert marc2rdf.load(path, given(marked_records())).rejected == 0
    # Neither an open proposal nor a verdict is public.
    runs = [{"entity": "cz-authority", "variant": f"{MARKER} {name}"} for name in ("open", "rejected")]
    _, second = marc2rdf.update(path, "add-variant", rows=runs, propose=True).proposals
    marc2rdf.review(path, reject=second, reason=MARKER)
    assert marc2rdf.validate(path, ids="cz-authority", mark_right=True, reason=MARKER).findings
    assert MARKER in str(marc2rdf.review(path)) and MARKER in str(marc2rdf.review(path, verdicts=True))
    # Nor is an attached graph, even if it speaks of our entities.
    ours = f"<{CZ}cz-authority>"
    said = f'{ours} <{PREFIXES["rdfs"]}label> "{MARKER}" ; <x:{MARKER}> <x:{MARKER}> . <x:item> <x:same> {ours} .'
    (path.parent / f"{MARKER}.ttl").write_text(said)
    (path.parent / "table.csv").write_text(f"id,{MARKER}\ncz-authority,{MARKER}\n")
    marc2rdf.attach(path, "outside", path.parent / f"{MARKER}.ttl")
    marc2rdf.attach(path, MARKER, path.parent / "table.csv")
    return path


FOR_STAFF = [
    "SELECT * { ?e marc:667a ?v }",
    f"SELECT * {{ ?e <{MARC}667> ?v }}",
    f"PREFIX m: <{MARC}> SELECT * {{ ?e m:667 ?v ; m2r:matches 'hra' }}",
    "SELECT * { GRAPH graph:outside { ?s ?p ?o } }",
    "SELECT * FROM graph:outside { ?s ?p ?o }",
    "SELECT * FROM NAMED graph:outside { GRAPH ?g { ?s ?p ?o } }",
]
FOR_ALL_WITH_MORE_FOR_STAFF = [
    "SELECT * { GRAPH ?g { ?s ?p ?o } }",
    "SELECT ?g { GRAPH ?g {} }",
    f"BASE <{MARC}> SELECT * {{ ?e <667a> ?v }}",
    f"BASE <{GRAPH}> SELECT * {{ GRAPH <outside> {{ ?s ?p ?o }} }}",
]


@pytest.mark.parametrize("query", FOR_STAFF + FOR_ALL_WITH_MORE_FOR_STAFF)
def test_staff_see_the_marker(store, query):
    assert MARKER in str(list(marc2rdf.query(store, query)))


@pytest.mark.parametrize("options", [[], ["--edit"]])
def test_no_public_query_reaches_a_field_or_an_attached_graph(store, options):
    unknown = ["SELECT * { GRAPH graph:absent { ?s col:absent ?o } }", "SELECT * { ?e marc:667a 'TAJEMSTVI' }"]
    labelled = ["SELECT ?e { ?e m2r:record ?r }", "SELECT * { ?e rdfs:label 'TAJEMSTVI' }"]
    outside = {"default-graph-uri": f"{GRAPH}outside", "named-graph-uri": f"{GRAPH}outside"}
    with serving(store, *options) as site:
        assert MARKER not in requests.get(site, timeout=60).text
        for query in FOR_STAFF + unknown + FOR_ALL_WITH_MORE_FOR_STAFF + labelled:
            is_refused = query in FOR_STAFF + unknown
            for route, more in (("sparql", {"labels": "true"}), ("sparql", outside), ("query", {"infer": "true"})):
                reply = requests.get(f"{site}/{route}", {"query": query, **more}, timeout=60)
                assert MARKER not in reply.text
                assert (reply.status_code, "is for staff only" in reply.text) == (
                    400 if is_refused else 200,
                    is_refused,
                )


@pytest.mark.parametrize("pattern", ["?s marc:667a ?o", "GRAPH graph:outside { ?s ?p ?o }"])
def test_a_view_refuses_what_is_for_staff(store, tmp_path, pattern):
    (tmp_path / "view.rq").write_text(f"CONSTRUCT {{ ?s rdfs:comment ?o }} WHERE {{ {pattern} }}")
    with pytest.raises(marc2rdf.Marc2RdfError, match="is for staff only"):
        marc2rdf.export(store, io.BytesIO(), view=tmp_path / "view.rq")


def test_the_marker_is_in_the_source_records(store):
    data = io.BytesIO()
    marc2rdf.export(store, data)
    assert data.getvalue().count(MARKER.encode()) > 10_000


def test_public_files(store, tmp_path):
    marc2rdf.convert(given(marked_records()), tmp_path / "converted.ttl", public=True)
    marc2rdf.export(store, tmp_path / "exported.jsonld", public=True)
    marc2rdf.publish(store, tmp_path)
    paths = [path for path in tmp_path.rglob("*") if path.is_file()]
    contents = [gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes() for path in paths]
    assert "Veřejné" in (tmp_path / "changes/feed-0001.json").read_text("utf-8")
    assert sum("Veřejné".encode() in content for content in contents) == 6
    assert [content for content in contents if MARKER.encode() in content] == []


def test_views_and_static_pages(store, tmp_path):
    (tmp_path / "everything.rq").write_text("CONSTRUCT { ?s ?p ?o } { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }")
    views = [*SHIPPED_VIEWS, tmp_path / "everything.rq"]
    marc2rdf.publish(store, tmp_path / "whole", views=views, pages=True)
    marc2rdf.publish(store, tmp_path / "some", views=views, pages=True, query="SELECT ?e { ?e m2r:record ?r }")
    marc2rdf.publish(store, tmp_path / "marked", query=f"SELECT ?e {{ ?e marc:667a '{MARKER}' }}")
    marc2rdf.publish(store, tmp_path / "given", query="SELECT ?e { ?e marc:667a ?v }", parameters={"v": MARKER})
    for number, view in enumerate(views):
        marc2rdf.export(store, tmp_path / f"view{number}.ttl", view=view)
    contents = {
        path.relative_to(tmp_path).as_posix(): gzip.decompress(path.read_bytes())
        if path.suffix == ".gz"
        else path.read_bytes()
        for path in tmp_path.rglob("*")
        if path.is_file()
    }
    views_and_feed = ["view0.ttl", "view1.ttl", "view2.ttl", "view3.ttl", "whole/changes/feed-0001.json"]
    for name in (*views_and_feed, "whole/skos.nt.gz", "some/auth/cz-prnk/cz-authority/index.html"):
        assert "Veřejné".encode() in contents[name]
    assert b'id="marc"' in contents["whole/bib/cz-prnk/cz-bibliographic/index.html"]
    assert [name for name, content in contents.items() if MARKER.encode() in content] == []


def test_push(store):
    sent = []

    def answer(request):
        sent.append(request.body)
        return (204, {}, b"") if request.method == "PUT" else (404, {}, b"")

    with mock_server(answer) as server:
        marc2rdf.push(store, server.url + "/graphs", retries=0)
    assert "Veřejné".encode() in b"".join(sent)
    assert MARKER.encode() not in b"".join(sent)


@pytest.mark.parametrize("options", [[], ["--edit"]])
def test_pages_search_endpoint_and_reconciliation(store, options):
    entities = [
        row["e"].removeprefix("https://example.org") for row in marc2rdf.query(store, "SELECT ?e { ?e m2r:record ?r }")
    ]
    assert marc2rdf.search(store, MARKER) == []
    with serving(store, *options) as site:
        addresses = [
            f"{entity}?format={format}" for entity in entities for format in ("html", "ttl", "jsonld", "marcxml")
        ]
        addresses += [f"{entity}?view={view}" for entity in entities for view in SHIPPED_VIEWS]
        columns = requests.get(f"{site}/reconcile/properties", timeout=60).json()["properties"]
        columns += [{"id": "m2r:record"}, {"id": "m2r:sourceRecord"}]
        addresses += ["/reconcile?extend=" + json.dumps({"ids": [one[1:] for one in entities], "properties": columns})]
        addresses += [f"/reconcile/preview?id={entity[1:]}" for entity in entities]
        addresses += ["/search?q=verejne", "/suggest?q=verejne", "/reconcile/suggest/entity?prefix=verejne"]
        addresses += [
            "/sparql?query=SELECT * { ?s ?p ?o }",
            "/reconcile?queries=" + json.dumps({"q": {"query": "Veřejné"}}),
        ]
        replies = [requests.get(site + address, timeout=60) for address in addresses]
        assert {reply.status_code for reply in replies} == {200}
        assert [reply.url for reply in replies if MARKER in reply.text] == []
        assert requests.get(f"{site}/suggest?q={MARKER}", timeout=60).json() == []


def test_an_880_is_as_public_as_its_field():
    found = graph(
        record(
            "b",
            "245 00 $aChaika",
            "880 __ $6856-00$uhttps://example.com/$yСкан$xне давать",
            "880 __ $6504-00$aБиблиография",
            "880 1_ $6700-00$aЧехов,$eeditor.$uМосква",
        )
    )
    assert found.values("b:b m2r:otherScript/rdfs:label ?x") == [
        "https://example.com/ Скан",
        "Библиография",
        "Чехов, editor.",
    ]
