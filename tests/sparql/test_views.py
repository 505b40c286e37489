"""The shipped views say what the records mean, within the rules of SKOS and schema.org; and users' own views."""

import gzip
import hashlib
import io
import logging
import random
from pathlib import Path

import pyoxigraph
import pyshacl
import pytest
import rdflib
import skosify

import marc2rdf

from helpers import CZ, EXAMPLES, PROLOGUE, Graph, exported, given, lines_of, record, run, shared

SCHEMA = "PREFIX schema: <http://schema.org/> "
BROKEN_SKOS = {
    "S9": "?x a skos:Concept, skos:ConceptScheme",
    "S13": "?x skos:prefLabel ?label ; skos:altLabel|skos:hiddenLabel ?label",
    "S14": "?x skos:prefLabel ?one, ?other FILTER(LANG(?one) = LANG(?other) && ?one != ?other)",
    "S27": "?x skos:related|skos:relatedMatch ?y LATERAL { ?x (skos:broader|skos:broadMatch|^skos:narrowMatch)+ ?y }",
    "S37": "?x a skos:Collection",
    "S46": "?x skos:exactMatch ?y LATERAL { ?x skos:broadMatch|skos:narrowMatch|skos:relatedMatch ?y }",
    "no concept": "?x skos:broader|skos:narrower|skos:related ?y FILTER NOT EXISTS { ?y a skos:Concept }",
    "one way": "?x skos:broader ?y FILTER NOT EXISTS { ?y skos:narrower ?x }",
    "top with broader": "?x skos:topConceptOf ?scheme ; skos:broader ?y",
    "loose": """{ SELECT DISTINCT ?scheme { ?any skos:topConceptOf ?scheme } } ?x skos:inScheme ?scheme
        FILTER NOT EXISTS { ?x skos:topConceptOf|skos:broader|owl:deprecated ?y }""",
    "deleted top": "?x skos:topConceptOf ?scheme ; owl:deprecated true",
    "no language": "?x skos:prefLabel|skos:altLabel ?label FILTER(LANG(?label) = '')",
    "stray": "?x ?p ?y FILTER NOT EXISTS { ?x a ?class }",
}
IN_CZENAS = "008 991231n|_anznnbabn__________|a_ana______"
MADE_UP = [
    record("top", "150 __ $azvířata", "550 __ $wh$asavci$7mid"),
    record("mid", "150 __ $asavci", "450 __ $asavci", "450 __ $aMammalia", "550 __ $aptáci"),
    record(
        "low",
        "150 __ $apsi",
        "550 __ $wg$asavci$7mid",
        "550 __ $azvířata$7top",
        "680 __ $iI o štěňatech",
        "750 07 $ahounds$2eczenas",
        "750 07 $adogs$2eczenas",
        "750 _7 $aDogs$0https://example.com/dogs$2x",
        "750 _7 $aAnimals$0https://example.com/dogs$4BM$2x",
    ),
    record("old", "150 __ $ačíči", IN_CZENAS, status="d"),
    record("cats", "150 __ $akočky", IN_CZENAS, "550 __ $ačíči", "550 __ $wg$ašelmy", "550 __ $azvířata$7top"),
    record("pets", "150 __ $amazlíčci", IN_CZENAS, "550 __ $wg$azvířata$7top"),
    record("see", "150 __ $ahafani", "008 991231n|_ccbnnbabn__________|a_ana______", "680 __ $iViz psi"),
    record("set", "245 00 $aSoubor", "730 02 $aRomán$7novel"),
    record("guess", "100 1_ $aDávný, Jan,$dasi 1350-1420?"),
    record("sure", "100 1_ $aJistý, Jan,$d1901-1950", "400 1_ $aSure, John", "374 __ $aherci", "370 __ $aBrno"),
    record("play", "130 _0 $aNoc (televizní inscenace)", "500 1_ $aJistý, Jan,$d1901-1950$7sure$4drt"),
    record("novel", "130 _0 $aRomán", "500 1_ $aJistý, Jan,$d1901-1950$7sure$4drt", "510 2_ $aÚřad$7office$4cns"),
    record("run", "130 _0 $aDžbán (inscenace : Divadlo Na Hrázi)", "046 __ $k2001$l2004"),
    record(
        "season", "130 _0 $aNemocnice (televizní seriál).$n2. řada", "046 __ $k1977$l1981", "380 __ $atelevizní seriály"
    ),
    record("scored", "130 _0 $aLéto (film)", "500 1_ $aDrozd, Petr$7drozd$4cmp"),
    record("codex", "130 _0 $aKodex", "380 __ $arukopisy", "500 1_ $aDrozd, Petr$7drozd$4scr"),
    record("staged", "130 _0 $aMlýn (inscenace : Divadlo Na Hrázi : 2011)", "500 1_ $aDrozd, Petr$7drozd$4cnd"),
]


def viewed(store, view, **options):
    data = io.BytesIO()
    assert marc2rdf.export(store, data, format="ntriples", view=view, **options) == data.getvalue().count(b"\n")
    return data.getvalue()


@pytest.fixture(scope="module")
def made_up(tmp_path_factory):
    store = tmp_path_factory.mktemp("views") / "store"
    marc2rdf.load(store, [EXAMPLES, *given(MADE_UP)])
    return store


@pytest.fixture(scope="module")
def views(made_up):
    return {name: Graph(viewed(made_up, name)) for name in ("skos", "schema")}


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    store = tmp_path_factory.mktemp("real") / "store"
    files = ["authority/nkcr-2020-week44.xml.gz", "authority/gnd.mrc.gz", "authority/lcsh.xml"]
    files += ["bibliographic/nkcr-article-1.xml", "bibliographic/nkcr-oai-2.xml"]
    marc2rdf.load(store, [shared(f"data/{name}") for name in files])
    return store


def faults_in_skos(view):
    return {name: found[:3] for name, pattern in BROKEN_SKOS.items() if (found := view.values(pattern))}


@pytest.mark.parametrize(
    ("pattern", "holds"),
    [
        ("a:low skos:prefLabel 'psi'@cs, 'dogs'@en ; skos:altLabel 'hounds'@en ; skos:broader a:mid", True),
        ("a:low skos:scopeNote 'I o štěňatech'@cs ; skos:broadMatch <https://example.com/dogs>", True),
        ("a:low skos:related a:top", False),
        ("a:mid skos:broader a:top ; skos:narrower a:low ; skos:altLabel 'Mammalia'@cs", True),
        ("a:mid skos:related [ skos:prefLabel 'ptáci'@cs ; skos:related a:mid ]", True),
        ("a:see ?p ?o", False),
        ("a:top skos:topConceptOf ?scheme", True),
        ("a:sure skos:altLabel 'Sure, John'@cs", True),
        ("a:sure skos:topConceptOf ?scheme", False),
        ("a:old skos:inScheme <https://example.org/scheme/czenas> ; owl:deprecated true ; skos:related a:cats", True),
        ("?twin skos:prefLabel 'číči'@cs FILTER(?twin != a:old)", False),
        (
            "a:cats skos:broader [ skos:prefLabel 'šelmy'@cs ; skos:topConceptOf <https://example.org/scheme/czenas> ]",
            True,
        ),
        ("a:sure skos:inScheme <https://example.org/scheme/cz-prnk/names> ; skos:related a:play", True),
        ("a:sure skos:related/skos:prefLabel ?label FILTER(STR(?label) IN ('herci', 'Brno'))", False),
        ("a:ex027 owl:deprecated true ; dcterms:isReplacedBy a:unn2006374795", True),
        ("a:ex022 skos:broader a:ex020", True),
        ("b:ex101 ?p ?o", False),
    ],
)
def test_what_skos_says(views, pattern, holds):
    assert views["skos"].has(pattern) == holds


@pytest.mark.parametrize(
    ("pattern", "holds"),
    [
        ("a:unn20191039822 a schema:Movie ; schema:name 'Král Šumavy' ; schema:director [ a schema:Person ]", True),
        ("a:unn20201090997 schema:isBasedOn [ a schema:TVSeries ]", True),
        ("a:play a schema:TVEpisode ; schema:director a:sure", True),
        ("a:novel schema:contributor a:sure", True),
        ("a:run schema:startDate '2001' ; schema:endDate '2004'", True),
        ("a:season a schema:TVSeason ; schema:dateCreated '1977'", True),
        ("a:scored schema:musicBy a:drozd", True),
        ("a:scored schema:creator ?anyone", False),
        ("a:codex schema:contributor a:drozd", True),
        ("a:novel schema:director|schema:contributor a:office", False),
        ("a:staged a schema:TheaterEvent ; schema:startDate '2011' ; schema:performer a:drozd", True),
        ("a:unn2006374795 a schema:Manuscript ; schema:exampleOfWork a:unn20191046777", True),
        ("b:ex101 a schema:Article ; schema:about a:unn20231194412 ; schema:inLanguage 'cs'", True),
        ("b:ex106 a schema:Book ; schema:author a:ex023 ; schema:datePublished '2021'", True),
        ("a:sure schema:birthDate '1901' ; schema:deathDate '1950' ; schema:birthPlace [ a schema:Place ]", True),
        ("a:guess schema:birthDate|schema:deathDate ?date", False),
        ("a:ex027 ?p ?o", False),
        ("?x ?p ?o FILTER(CONTAINS(STR(?x), '#'))", False),
    ],
)
def test_what_schema_org_says(views, pattern, holds):
    assert bool(views["schema"].query(f"{SCHEMA} ASK {{ {pattern} }}")) == holds


@pytest.mark.parametrize("name", ["czenas", "https://example.org/scheme/czenas"])
def test_one_scheme_alone_is_a_whole_vocabulary(made_up, name):
    view = Graph(viewed(made_up, "skos", scheme=name))
    assert view.values("?concept a skos:Concept ; skos:prefLabel ?x") == ["kočky", "mazlíčci", "číči", "šelmy"]
    assert view.values("?x a skos:ConceptScheme") == ["https://example.org/scheme/czenas"]
    assert view.values("?scheme skos:hasTopConcept/skos:prefLabel ?x") == ["mazlíčci", "šelmy"]
    assert faults_in_skos(view) == {}


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"view": "skos", "scheme": "cenas"}, "the schemes are .*cz-prnk/names.*czenas"),
        ({"view": "schema", "scheme": "czenas"}, "no SKOS concept schemes"),
        ({"scheme": "czenas"}, "for a view"),
        ({"view": "skos", "label_language": 'cs"'}, "a code such as cs"),
    ],
)
def test_a_wrong_scheme_or_language_is_refused(made_up, options, reason):
    with pytest.raises(marc2rdf.Marc2RdfError, match=reason):
        marc2rdf.export(made_up, io.BytesIO(), **options)


def test_the_language_of_labels_is_the_record_s_or_else_the_one_named(tmp_path):
    silent = record("silent", "003 XX", "040 __ $aXX", "150 __ $apsy", "450 __ $apes")
    marc2rdf.load(tmp_path / "store", given([silent, record("told", "150 __ $adogs", origin="lc")]))
    tags = "?s a skos:Concept ; skos:prefLabel|skos:altLabel ?label BIND(LANG(?label) AS ?x)"
    assert Graph(viewed(tmp_path / "store", "skos")).values(tags) == ["en", "und", "und"]
    assert Graph(viewed(tmp_path / "store", "skos", label_language="slo")).values(tags) == ["en", "sk", "sk"]
    marc2rdf.publish(tmp_path / "store", tmp_path / "site", label_language="sk")
    marc2rdf.publish(tmp_path / "store", tmp_path / "site", views=["skos"])
    assert Graph(gzip.decompress((tmp_path / "site/skos.nt.gz").read_bytes())).values(tags) == ["en", "sk", "sk"]


def test_skos_keeps_its_integrity_whatever_the_records_link_to(views, tmp_path):
    chance = random.Random(19)
    records = []
    for number in range(60):
        fields = [f"450 __ $aterm {chance.choice([number, 0])}"]
        for other in chance.sample(range(70), 3):
            code = chance.choice(["", "", "$wg" if other < number else "$wh"])  # So the hierarchy has no circle.
            fields.append(f"550 __ {code}$aterm {other}")
        fields += [
            f"750 _7 $ax$0https://example.com/{number}$4{code}$2x" for code in chance.sample(["EQ", "BM", "RM"], 2)
        ]
        records.append(record(f"t{number}", f"150 __ $aterm {number}", *fields))
    marc2rdf.load(tmp_path / "store", given(records))
    view = Graph(viewed(tmp_path / "store", "skos"))
    assert view.has("?x skos:related ?y ; skos:broader ?z ; skos:relatedMatch ?m")
    assert faults_in_skos(view) == faults_in_skos(views["skos"]) == {}


def test_skosify_has_nothing_to_repair_in_real_records(real, caplog):
    data = viewed(real, "skos")
    assert faults_in_skos(Graph(data)) == {}
    before = rdflib.Graph().parse(data=data, format="nt")
    with caplog.at_level(logging.WARNING):
        after = skosify.skosify(
            rdflib.Graph().parse(data=data, format="nt"), break_cycles=True, mark_top_concepts=False
        )
    assert len(before) > 5000
    assert set(before) - set(after) == set()
    # It states each match from the other vocabulary's side too, which is not for us to do.
    assert [
        (s, p, o) for s, p, o in set(after) - set(before) if not p.endswith("Match") or (s, None, None) in before
    ] == []
    assert [one.message for one in caplog.records if "Multiple concept schemes" not in one.message] == []


def test_schema_org_s_domains_and_ranges_are_kept(made_up, real):
    """pySHACL brings a copy of schema.org's definitions, as shapes."""
    shapes = Graph(b"")
    shapes.store.load(path=Path(pyshacl.__file__).parent / "assets/schema.ttl")
    view = Graph(viewed(made_up, "schema") + viewed(real, "schema"))
    classes = {}
    for row in view.query("SELECT * { ?s a ?class }"):
        classes.setdefault(row["s"], set()).add(str(row["class"]))
    statements = view.query(f"{SCHEMA} SELECT * {{ ?s ?p ?o FILTER(?p NOT IN (rdf:type, schema:sameAs)) }}")
    uses = {(" ".join(classes[s]), p, " ".join(classes.get(o, ())), type(o)) for o, p, s in statements}
    assert len(uses) > 80
    for domain, prop, range_, sort in uses:
        fits = f"VALUES ?range {{ {range_} }} ?range rdfs:subClassOf* ?allowed . ?option sh:class ?allowed"
        if sort is pyoxigraph.Literal:
            fits = "?option sh:datatype ?type"
        assert shapes.query(f"""PREFIX sh: <http://www.w3.org/ns/shacl#> ASK {{
            VALUES ?class {{ {domain} }} LATERAL {{ ?class rdfs:subClassOf*/sh:property ?shape }}
            ?shape sh:path {prop} LATERAL {{ ?shape (sh:or/rdf:rest*/rdf:first)? ?option }} LATERAL {{ {fits} }}
        }}"""), (domain, prop, range_)


def view_file(tmp_path, text):
    path = tmp_path / "ours.rq"
    path.write_text(text, "utf-8-sig")
    return path


def test_a_view_sees_the_public_graph_and_nothing_else(examples_store, tmp_path):
    everything = view_file(tmp_path, "CONSTRUCT WHERE { ?s ?p ?o }")
    assert lines_of(viewed(examples_store, everything)) == exported(examples_store, public=True)


@pytest.mark.parametrize("each", ["", "# @each ?work\n"])
def test_a_user_s_file_may_hold_several_queries_and_ask_for_inference(examples_store, tmp_path, each):
    text = f"""# @infer\n{each}PREFIX ex: <https://example.com/>
        CONSTRUCT {{ ?work ex:by ?who ; ex:says "CONSTRUCT {{" }} WHERE {{ ?who rdaa:directorAgentOf ?work }} ;
        CONSTRUCT WHERE {{ ?work m2r:kind m2r:film }}
        CONSTRUCT {{ ?work ex:by ?who }} {{ ?work rdaw:directorAgent ?who }}"""
    data = viewed(examples_store, view_file(tmp_path, text))
    assert len(lines_of(data)) == data.count(b"\n")
    assert Graph(data).has(
        "a:unn20191039822 <https://example.com/by> a:jn19990009872 ; m2r:kind m2r:film ; ?p 'CONSTRUCT {'"
    )
    assert "    ex:by cz-prnk:jn1999" in run("export", examples_store, "--view", tmp_path / "ours.rq").stdout


def test_a_view_looks_values_up_in_tables_and_mints_nodes(made_up, tmp_path):
    rows = [
        "role\tkind\tword",
        "rdaw:directorAgent\tm2r:televisionProgramme\t-",
        'rdaw:creatorAgentOfWork*\t\tsaid "x" }',
    ]
    (tmp_path / "words.tsv").write_text("\r\n".join(rows), "utf-16")
    text = """# @each ?work
        PREFIX ex: <https://example.com/>
        SELECT ?work ?role ?kind { ?work ?role a:sure OPTIONAL { ?work m2r:kind ?kind } }
        CONSTRUCT { ?work ex:credit ?node . ?node ex:word ?word ; ex:relator ?relator } WHERE {
            BIND(view:node(?work, "credit", ?role) AS ?node)
            BIND(table:words.word(?role, ?kind) AS ?word)
            BIND(table:roles.relator(?role) AS ?relator)
        }""".replace("a:sure", f"<{CZ}sure>")
    view = Graph(viewed(made_up, view_file(tmp_path, text)))
    assert view.values("?node <https://example.com/word> ?x") == ['said "x" }']
    assert view.has("a:play ?credit [ ?relator <http://id.loc.gov/vocabulary/relators/drt> ]")
    # A node's IRI is a promise.
    mark = hashlib.md5(b"http://rdaregistry.info/Elements/w/P10066").hexdigest()[:12]
    assert view.values("a:novel ?credit ?x") == [f"{CZ}novel#credit-{mark}"]


def test_a_view_s_own_prefixes_called_view_and_table_stay_its_own(examples_store, tmp_path):
    text = "PREFIX view: <x:> PREFIX table: <y:> CONSTRUCT { ?s view:node table:roles } { ?s m2r:kind m2r:film }"
    assert Graph(viewed(examples_store, view_file(tmp_path, text))).has("a:unn20191039822 <x:node> <y:roles>")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("# nothing", "no CONSTRUCT"),
        ("\nSELECT * { ?s ?p ?o }", "line 2: a view holds only CONSTRUCT"),
        (
            PROLOGUE + "CONSTRUCT WHERE { ?s ?p ?o }\nCONSTRUCT WHERE { ?s rdaw:directorAgnt ?o }",
            "line 4: .* Did you mean",
        ),
        ("CONSTRUCT WHERE { ?s ?p ?o }\n\nCONSTRUCT { ?s ?p }  WHERE {}", "line 3: not valid SPARQL"),
        ("CONSTRUCT { ?s ?p ?o } { SERVICE <urn:x:elsewhere> { ?s ?p ?o } }", "SERVICE"),
        ("# @each ?e\nCONSTRUCT WHERE { ?s ?p ?o }", r"must have \?e"),
        ("# @each ?s\nCONSTRUCT WHERE { ?s ?p ?o } LIMIT 5", "LIMIT"),
        ("# @each ?s\nCONSTRUCT WHERE { ?s ?p ?o }\nSELECT * { ?s ?p ?o }", "line 3: a SELECT must be followed"),
        ("\nCONSTRUCT {} { BIND(table:role.relator(?p) AS ?x) }", "line 2: there is no role.tsv .* roles"),
        ("CONSTRUCT {} { BIND(table:roles.code(?p) AS ?x) }", "no column 'code', only property, relator"),
        ("CONSTRUCT {} { BIND(table:roles.relator(?p, ?o) AS ?x) }", "the columns before it"),
        ("CONSTRUCT {} { BIND(view:node(?s) AS ?x) }", r"takes \(owner, name"),
        ("CONSTRUCT {} { BIND(view:nod(?s) AS ?x) }", "the functions are"),
        ("CONSTRUCT {} { ?s view:node ?o }", "round brackets"),
    ],
)
def test_a_faulty_view_is_refused(examples_store, tmp_path, text, reason):
    with pytest.raises(marc2rdf.Marc2RdfError, match=reason):
        marc2rdf.export(examples_store, tmp_path / "out.ttl", view=view_file(tmp_path, text))
    assert not (tmp_path / "out.ttl").exists()
