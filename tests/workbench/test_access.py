"""Who gets in, and what the public application still cannot do."""

import re

import pytest
import requests

import marc2rdf
from marc2rdf.errors import Marc2RdfError
from marc2rdf.store.folder import Folder
from marc2rdf.web.query_pool import Limits
from marc2rdf.web.server import public_site
from marc2rdf.workbench.access import EditorLinks
from marc2rdf.workbench.app import create_workbench

from helpers import on_the_screen, serving, state

NOTE = "doplnit dirigenta"
PRIVATE_QUERY = {"query": "SELECT * { ?e marc:667a ?v }"}


def routes_of(store):
    """Each method and address of the workbench but the entrance, from its own table of routes."""
    with public_site(store, "", Limits()) as site:
        rules = list(create_workbench(site, None).url_map.iter_rules())
    found = [("GET", "/staff"), ("GET", "/staff/nothing")]
    for rule in rules:
        if rule.endpoint not in ("static", "workbench.enter"):
            path = re.sub("<.*?>", "1", rule.rule.replace("<path:filename>", "workbench.js"))
            found += [(method, f"{path}?id=ex004") for method in rule.methods]
    assert len(found) > 60
    return found


def test_no_route_answers_without_a_secret_or_to_another_site(store, serve):
    server, before = serve(store), state(store)
    staff, stranger, guesser = server.session(), requests.Session(), requests.Session()
    guesser.cookies.set(staff.cookies.keys()[0], "x" * 43)
    attempts = [
        (stranger, {}),
        (guesser, {}),
        (staff, {"Sec-Fetch-Site": "cross-site"}),
        (staff, {"Sec-Fetch-Site": "same-site"}),
        (staff, {"Origin": "http://127.0.0.1:1"}),
        (staff, {"Origin": "null"}),
        (staff, {"Host": "rebound.example", "Cookie": "=".join(staff.cookies.items()[0])}),
    ]
    for method, path in routes_of(store):
        for session, headers in attempts:
            reply = session.request(method, server.root + path, headers=headers, data={"action": "send"})
            assert (reply.status_code, "Hora" in reply.text) == (403, False), (method, path, headers)
    assert state(store) == before

    own = {"Sec-Fetch-Site": "same-origin", "Origin": server.root}
    for reply in (staff.get(f"{server.root}/staff/", headers=own), stranger.get(f"{server.root}/staff/")):
        assert (reply.headers["Cache-Control"], reply.headers["X-Frame-Options"]) == ("no-store", "DENY")
        assert "Access-Control-Allow-Origin" not in reply.headers

    # An editor's cookie opens nothing on the public side.
    assert NOTE in staff.get(f"{server.root}/staff/query", params=PRIVATE_QUERY).text
    cookie = {"Cookie": "=".join(staff.cookies.items()[0])}
    for path in ("query", "sparql"):
        reply = staff.get(f"{server.root}/{path}", params=PRIVATE_QUERY, headers=cookie)
        assert (reply.status_code, NOTE in reply.text) == (400, False)
    assert "marc:667" not in staff.get(f"{server.root}/query/names").text
    assert staff.post(f"{server.root}/sparql", {"query": "#" * 1_100_000}).status_code == 413


def test_a_link_is_kept_only_as_a_hash_and_can_be_withdrawn(store, serve, tmp_path):
    server = serve(store)
    jana, other = server.session("Jana Nováková"), server.session()
    secret = server.links["Jana Nováková"].partition("=")[2]
    assert len(secret) >= 43
    marc2rdf.publish(store, tmp_path / "published", pages=True)
    marc2rdf.export(store, tmp_path / "all.nt")
    marc2rdf.review(store, verdicts=True, output=tmp_path / "verdicts.json")
    hashes = [path.name.encode() for path in Folder(store).editor_links.iterdir()]
    for path in filter(lambda path: path.is_file(), tmp_path.rglob("*")):
        assert not any(text in path.read_bytes() for text in [secret.encode(), *hashes]), path

    assert on_the_screen(["serve", str(store), "--withdraw", "Jana"])[0]
    assert jana.get(f"{server.root}/staff/").ok
    assert not on_the_screen(["serve", str(store), "--withdraw", "Jana Nováková"])[0]
    assert jana.get(f"{server.root}/staff/").status_code == 403
    assert jana.get(server.links["Jana Nováková"]).status_code == 403
    assert other.get(f"{server.root}/staff/").ok


def test_no_output_replaces_a_link(store):
    EditorLinks(Folder(store)).make("Jana")
    with pytest.raises(Marc2RdfError, match="belongs to the store"):
        marc2rdf.export(store, next(Folder(store).editor_links.iterdir()), format="turtle")


def test_without_edit_there_is_no_workbench(store):
    secret = EditorLinks(Folder(store)).make("Jana")
    with serving(store) as site:
        for path in ("/staff/", f"/staff/enter?key={secret}", "/staff/static/workbench.js"):
            assert requests.get(site + path, timeout=60).status_code == 404


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"edit": True, "host": "0.0.0.0"}, "needs HTTPS"),
        ({"edit": True, "host": "0.0.0.0", "public_url": "http://localhost/"}, "needs HTTPS"),
        ({"edit": True, "public_url": "http://data.example.cz/"}, "needs HTTPS"),
        ({"editors": ["Jana"]}, "goes with --edit"),
        ({"edit": True, "editors": [" "]}, "one line"),
    ],
)
def test_options_that_are_refused_before_anything_listens(examples_store, options, cause):
    with pytest.raises(Marc2RdfError, match=cause):
        marc2rdf.serve(examples_store, port=0, on_ready=pytest.fail, **options)


def test_behind_a_proxy(store, serve):
    server = serve(store, "--public-url", "https://data.example.cz/autority/")
    link = server.links["librarian"]
    assert link.startswith("https://data.example.cz/autority/staff/enter?key=")
    entered = requests.get(link.replace("https://data.example.cz", server.root), timeout=60)
    cookie, *flags = entered.headers["Set-Cookie"].split("; ")
    assert {"Secure", "HttpOnly", "SameSite=Strict", "Path=/autority/staff/"} <= set(flags)
    headers = {"Cookie": cookie, "Host": "data.example.cz", "Origin": "https://data.example.cz"}
    for path in ("/autority/staff/week", "/staff/week"):
        reply = requests.post(server.root + path, {"action": "preview"}, headers=headers, timeout=60)
        assert 'href="/autority/staff/history"' in reply.text
