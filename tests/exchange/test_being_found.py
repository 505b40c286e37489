"""What lets others find and follow a publication: DCAT-AP, the feed of changed entities, and BEACON."""

import gzip
import json
import random

import pyshacl
import pytest
import rdflib

import marc2rdf
from marc2rdf.exchange import feed, publication

from helpers import CZ, Graph, given, record, shared

URL = "https://data.example.com/dumps/"


@pytest.mark.parametrize(
    "options",
    [{}, {"publisher": "Knihovna", "licence": "https://example.com/free", "views": ["mads"], "description": "Díla"}],
)
def test_the_description_passes_dcat_ap_s_shapes(examples_store, tmp_path, options):
    marc2rdf.publish(examples_store, tmp_path, **options)
    void = rdflib.Graph().parse(tmp_path / "void.ttl")
    shapes = rdflib.Graph().parse(shared("vocabularies/dcat-ap-shapes.ttl"))
    for shape, prop in list(shapes.subject_objects(rdflib.SH.property)):
        if (prop, rdflib.SH.path, None) not in shapes:  # The file names shapes that it does not define.
            shapes.remove((shape, rdflib.SH.property, prop))
    conforms, _, report = pyshacl.validate(void, shacl_graph=shapes)
    assert conforms, report
    assert ((None, rdflib.RDF.type, rdflib.DCAT.Catalog) in void) == ("publisher" in options)
    void.remove((None, rdflib.DCAT.accessURL, None))
    assert not pyshacl.validate(void, shacl_graph=shapes)[0]


def activities(site, url=URL):
    """Follow the feed's links from its entry point, as a consumer does."""

    def fetched(link):
        assert link["id"].startswith(url)
        document = json.loads((site / link["id"].removeprefix(url)).read_bytes())
        assert (document["id"], document["type"]) == (link["id"], link["type"])
        assert document["@context"][-1] == "https://emm-spec.org/1.0/context.json"
        return document

    entry = fetched({"id": f"{url}feed.json", "type": "OrderedCollection"})
    found, link, last = [], entry["first"], None
    while link:
        page = fetched(link)
        assert (fetched(page["partOf"]), page.get("prev")) == (entry, last)
        assert page["totalItems"] == len(page["orderedItems"])
        found += page["orderedItems"]
        last, link = link, page.get("next")
    assert (last, len(found)) == (entry["last"], entry["totalItems"])
    assert [one["published"] for one in found] == sorted(one["published"] for one in found)
    return [(one["type"], one["object"]["id"]) for one in found]


def replayed(site, url=URL):
    entities = set()
    for verb, iri in activities(site, url):
        assert (iri in entities) == (verb != "Add")
        if verb == "Delete":
            entities.remove(iri)
        else:
            entities.add(iri)
    return entities


def published(site):
    dump = Graph(gzip.decompress((site / "data.nt.gz").read_bytes()))
    return {iri for iri in dump.values("?x a ?class") if "#" not in iri}


def test_the_feed_says_what_happened_to_each_entity(tmp_path):
    store, site = tmp_path / "store", tmp_path / "site"
    first = [record(name, f"130 _0 $a{name}") for name in ("same", "deleted")]
    marc2rdf.load(store, given([*first, record("changed", "130 _0 $aHra", "530 _0 $aJiná$7cited")]))
    marc2rdf.publish(store, site, url=URL)
    assert activities(site) == [("Add", CZ + name) for name in ("changed", "cited", "deleted", "same")]
    later = {"stamp": "20210101000000.0"}
    second = [record("changed", "130 _0 $aHra", **later), record("deleted", "130 _0 $adeleted", status="d", **later)]
    marc2rdf.load(store, given([*second, record("new", "130 _0 $aNová")]))
    for _ in range(2):
        marc2rdf.publish(store, site)
    expected = {"changed": "Update", "cited": "Delete", "deleted": "Deprecate", "new": "Add"}
    assert activities(site)[4:] == [(verb, CZ + name) for name, verb in expected.items()]


@pytest.mark.parametrize("mishap", ["", "data.nt.gz", "changes.json", "feed.json", "lost dump", "lost page", "moved"])
def test_replaying_the_feed_gives_the_last_publication_s_entities(tmp_path, monkeypatch, mishap):
    def cut_short(new, path):
        if path.name == mishap:
            raise KeyboardInterrupt
        new.replace(path)

    monkeypatch.setattr(feed, "ACTIVITIES_ON_A_PAGE", 3)
    chance, store, site, url = random.Random(34), tmp_path / "store", tmp_path / "site", URL
    for week in range(4):
        records = []
        for number in chance.sample(range(8), 4):
            fields = [f"{tag} _0 $aDílo {chance.randrange(12)}" for tag in ("130", "530")]
            records.append(record(f"r{number}", *fields, status=chance.choice("nnd"), stamp=f"202{week}0101000000.0"))
        marc2rdf.load(store, given(records))
        if week == 2 and "." in mishap:
            with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
                patch.setattr(publication, "replace_file", cut_short)
                marc2rdf.publish(store, site)
            continue
        if week == 2 and mishap.startswith("lost"):
            (site / {"lost dump": "data.nt.gz", "lost page": "changes/feed-0001.json"}[mishap]).unlink()
        if week == 2 and mishap == "moved":
            url = "https://example.com/elsewhere/"
        problems = marc2rdf.publish(store, site, url=url).problems
        assert ("feed" in [one.kind for one in problems]) == (week == 2 and mishap == "lost page")
        assert replayed(site, url) == published(site)


def test_a_damaged_page_that_is_needed_is_named(examples_store, tmp_path, monkeypatch):
    monkeypatch.setattr(feed, "ACTIVITIES_ON_A_PAGE", 100)
    marc2rdf.publish(examples_store, tmp_path)
    (tmp_path / "changes/feed-0001.json").write_text("{")
    with pytest.raises(marc2rdf.Marc2RdfError, match=r"feed-0001\.json is damaged; remove it"):
        marc2rdf.publish(examples_store, tmp_path, url=URL)


def test_beacon_leads_from_outside_ids_to_our_entities(tmp_path):
    person = record("p", "100 1_ $aJistý, Jan", "024 7_ $aQ42$2wikidata")
    looser = record("t", "150 __ $apsi", "750 _7 $aAnimals$0https://example.com/animals$4BM$2x")
    marc2rdf.load(tmp_path / "store", given([person, looser]))
    marc2rdf.publish(tmp_path / "store", tmp_path / "site", title="Jména\n#PREFIX: x")
    head, _, links = (tmp_path / "site/beacon.txt").read_text("utf-8").partition("\n\n")
    assert head.startswith("#FORMAT: BEACON\n#TARGET: https://example.org/{+ID}\n")
    assert "#NAME: Jména #PREFIX: x" in head.split("\n")
    assert links == "http://www.wikidata.org/entity/Q42||auth/cz-prnk/p\n"
