"""The BIBFRAME and MADS views keep to their vocabularies, and say what the Library of Congress's converter says."""

import gzip
import io
import random
from collections import defaultdict

import pyoxigraph
import pytest
import rdflib
from rdflib import OWL, RDF, RDFS

import marc2rdf
from marc2rdf.sparql.views import view_of
from marc2rdf.store.extract import extracted
from marc2rdf.store.snapshot import reading

from helpers import CZ, EXAMPLES, Graph, given, record, shared

BF, BFLC = "http://id.loc.gov/ontologies/bibframe/", "http://id.loc.gov/ontologies/bflc/"
MADS = "http://www.loc.gov/mads/rdf/v1#"
PREFIXES = f"""PREFIX bf: <{BF}> PREFIX bflc: <{BFLC}> PREFIX mads: <{MADS}>
    PREFIX role: <http://id.loc.gov/vocabulary/relators/> PREFIX rel: <http://id.loc.gov/vocabulary/relationship/> """
NOVELIST = "100 1_ $aJistý, Jan,$d1901-1950$7sure$4aut"
MADE_UP = [
    record(
        "sure",
        "100 1_ $aJistý, Jan,$d1901-1950",
        "400 1_ $aSure, John",
        "370 __ $aBrno",
        "373 __ $aÚřad",
        "374 __ $aherci",
        "670 __ $aSlovník$bs. 4",
        "675 __ $aEncyklopedie",
    ),
    record("rod", "100 3_ $aJistých (rod)"),
    record("odbor", "110 2_ $aÚřad.$bOdbor"),
    record("mlyn", "100 1_ $aJistý, Jan,$d1901-1950.$tMlýn.$pJaro", "400 1_ $aSure, J.$tMill"),
    record("psi", "150 __ $apsi$zČesko$y20. století", "550 __ $wg$azvířata", "550 __ $astaré$7old"),
    record("old", "150 __ $astaré", "682 __ $iNahrazeno:$anové$0new", status="d"),
    record("new", "150 __ $anové"),
    record("romany", "155 __ $aromány"),
    record("first", NOVELIST, "245 10 $aTichá řeka :$bromán", "650 07 $ařeky$zČesko$2czenas", "020 __ $z80-1"),
    record(
        "second",
        NOVELIST,
        "245 10 $aTichá řeka",
        "020 __ $a80-7203-123-4 (váz.)",
        "264 _1 $aPraha :$bOdeon,$c2001",
        "264 _1 $aBrno :$bHost,$c2003",
        "655 _7 $aromány$7romany$2czenas",
        "700 1_ $aDrozd, Petr$7drozd$4ill$4trl",
        "700 1_ $aKos, Ivo$7kos$epomocník",
        "700 1_ $aSova, Jiří$7sova$4fmo$5ABA001",
        "830 _0 $aSvětová četba ;$v12",
    ),
    record("omnibus", "245 00 $aDva romány", "700 12 $aJistý, Jan,$d1901-1950.$tTichá řeka"),
    record("translated", "245 00 $aQuiet", "700 1_ $iTranslation of:$aKos, Ivo.$tTicho"),
    record("gone", "245 00 $aZrušená", status="d"),
]


def viewed(store, view):
    data = io.BytesIO()
    marc2rdf.export(store, data, format="ntriples", view=view)
    return data.getvalue()


@pytest.fixture(scope="module")
def made_up(tmp_path_factory):
    store = tmp_path_factory.mktemp("views") / "store"
    marc2rdf.load(store, [EXAMPLES, *given(MADE_UP)])
    return store


@pytest.fixture(scope="module")
def views(made_up):
    return {name: Graph(viewed(made_up, name)) for name in ("bibframe", "mads", "schema")}


def holds(view, pattern):
    return bool(view.query(f"{PREFIXES} PREFIX schema: <http://schema.org/> ASK {{ {pattern} }}"))


@pytest.mark.parametrize(
    "pattern",
    [
        "b:first a bf:Instance ; bf:title [ bf:mainTitle 'Tichá řeka' ; bf:subtitle 'román' ]",
        "b:first bf:instanceOf [ a bf:Work, bf:Text, bf:Monograph ; bf:hasInstance b:first ]",
        "b:first bf:instanceOf/bf:expressionOf ?hub . b:second bf:instanceOf/bf:expressionOf ?hub . ?hub a bf:Hub",
        "b:first bf:instanceOf/bf:contribution [ a bf:PrimaryContribution ; bf:agent a:sure ; bf:role role:aut ]",
        "a:sure a bf:Agent, bf:Person ; rdfs:label 'Jistý, Jan, 1901-1950'",
        """b:first bf:instanceOf/bf:subject [ rdfs:label 'řeky--Česko' ; mads:componentList
            ([ a mads:Topic ; mads:authoritativeLabel 'řeky' ] [ a mads:Geographic ]) ]""",
        "b:first bf:identifiedBy [ a bf:Isbn ; rdf:value '80-1' ; bf:status ?invalid ]",
        "b:second bf:identifiedBy [ a bf:Isbn ; rdf:value '80-7203-123-4' ; bf:qualifier 'váz.' ]",
        "b:second bf:provisionActivity [ bflc:simplePlace 'Brno' ; bflc:simpleAgent 'Host' ; bflc:simpleDate '2003' ]",
        "b:second bf:instanceOf/bf:genreForm a:romany . a:romany a bf:GenreForm",
        "b:second bf:instanceOf/bf:contribution [ bf:agent a:drozd ; bf:role role:ill, role:trl ]",
        "b:second bf:instanceOf/bf:contribution [ bf:agent a:kos ; bf:role/rdfs:label 'pomocník' ]",
        "b:second bf:instanceOf/bf:contribution [ bf:agent a:sova ; bf:role role:fmo ]",
        "b:second bf:hasItem [ a bf:Item ; bf:heldBy/bf:code 'ABA001' ]",
        """b:second bf:instanceOf/bf:relation
            [ bf:relationship rel:series ; bf:seriesEnumeration '12' ;
            bf:associatedResource [ a bf:Hub, bf:Series ] ]""",
        """b:first bf:instanceOf/bf:expressionOf ?hub .
            b:omnibus bf:instanceOf/bf:relation [ bf:relationship rel:part ; bf:associatedResource ?hub ]""",
        """b:translated bf:instanceOf/bf:relation
            [ bf:relationship rel:translationof ; bf:associatedResource/bf:title/bf:mainTitle 'Ticho' ]""",
        """b:ex101 bf:instanceOf [ bf:subject a:unn20231194412 ; bf:relation [ bf:relationship rel:partof ;
            bf:associatedResource [ bf:title/bf:mainTitle 'Ukázková revue' ;
            bf:identifiedBy/rdf:value '1234-5679' ] ] ]""",
        "b:ex106 bf:instanceOf [ bf:language lang:cze ; bf:expressionOf a:ex022 ] . a:ex022 bf:expressionOf a:ex020",
        "a:unn20191039822 a bf:Hub ; bf:contribution [ bf:agent a:jn19990009872 ; bf:role role:drt ]",
        """a:unn2006374795 a bf:Item ; bf:heldBy [ a bf:Organization ] ; bf:shelfMark/rdfs:label '58' ;
            bf:itemOf/bf:instanceOf [ a bf:Manuscript ; bf:expressionOf a:unn20191046777 ]""",
        "a:mlyn bf:title [ bf:mainTitle 'Mlýn' ; bf:partName 'Jaro' ]",
        "FILTER NOT EXISTS { b:second bf:instanceOf/bf:subject ?ofAnotherEdition }",
        "FILTER NOT EXISTS { b:omnibus bf:instanceOf/(bf:expressionOf|bf:contribution) ?ofAPart }",
        "FILTER NOT EXISTS { b:second bf:provisionActivity [ bflc:simplePlace 'Brno' ; bflc:simpleAgent 'Odeon' ] }",
        "FILTER NOT EXISTS { b:gone ?p ?o }",
    ],
)
def test_what_bibframe_says(views, pattern):
    assert holds(views["bibframe"], pattern)


@pytest.mark.parametrize(
    "pattern",
    [
        "a:sure a mads:Authority, mads:PersonalName ; mads:authoritativeLabel 'Jistý, Jan, 1901-1950'@cs",
        "a:sure mads:hasVariant [ a mads:Variant, mads:PersonalName ; mads:variantLabel 'Sure, John'@cs ]",
        "a:sure mads:hasSource [ mads:citationSource 'Slovník'@cs ; mads:citationNote 's. 4'@cs ]",
        "a:sure mads:hasSource [ mads:citationSource 'Encyklopedie'@cs ; mads:citationStatus 'notfound' ]",
        """a:sure mads:identifiesRWO [ a mads:RWO ; mads:birthDate ?date ; mads:birthPlace [ a mads:Geographic ] ;
            mads:occupation [ a mads:Occupation ] ; mads:hasAffiliation/mads:organization [ a mads:CorporateName ] ]""",
        "a:rod a mads:FamilyName . a:romany a mads:GenreForm . a:unn20191039822 a mads:Title",
        "a:odbor mads:hasCorporateParentAuthority [ a mads:CorporateName ]",
        """a:mlyn a mads:NameTitle ; mads:componentList ([ a mads:PersonalName ; mads:authoritativeLabel
            'Jistý, Jan, 1901-1950'@cs ] [ a mads:Title ; mads:authoritativeLabel 'Mlýn. Jaro'@cs ])""",
        "a:mlyn mads:hasVariant/mads:componentList ([ mads:variantLabel 'Sure, J.'@cs ] [ a mads:Variant ])",
        "a:psi a mads:ComplexSubject ; mads:componentList ([ a mads:Topic ] [ a mads:Geographic ] [ a mads:Temporal ])",
        "a:psi mads:hasBroaderAuthority [ a mads:Authority ] ; mads:hasReciprocalAuthority a:new",
        "a:old a mads:DeprecatedAuthority ; mads:deprecatedLabel 'staré'@cs ; mads:useInstead a:new",
        "FILTER NOT EXISTS { a:old a mads:Authority }",
        "FILTER NOT EXISTS { b:first ?p ?o }",
    ],
)
def test_what_mads_says(views, pattern):
    assert holds(views["mads"], pattern)


@pytest.mark.parametrize(
    "pattern",
    [
        "b:first schema:exampleOfWork ?work ; schema:author a:sure . b:second schema:exampleOfWork ?work",
        "b:first schema:about ?river FILTER NOT EXISTS { b:second schema:about ?any }",
        "b:omnibus schema:hasPart ?part FILTER NOT EXISTS { b:omnibus schema:exampleOfWork|schema:author ?any }",
        "b:translated schema:translationOfWork/schema:name 'Ticho'",
        "b:ex106 schema:inLanguage 'cs'",
        "FILTER NOT EXISTS { b:second ?p a:sova }",
    ],
)
def test_schema_org_knows_shared_works_and_parts(views, pattern):
    assert holds(views["schema"], pattern)


@pytest.mark.parametrize("name", ["bibframe", "mads"])
@pytest.mark.parametrize("query", [None, "SELECT ?e { ?e m2r:kind ?kind }"])
def test_an_entity_s_share_needs_only_its_surroundings(made_up, name, query):
    with reading(made_up) as snapshot, extracted(snapshot, query) as extract:
        view = view_of(name, extract.catalogue, extract.graph)
        chosen = random.Random(34).sample(list(extract.entities()), 8) + [f"<{CZ}psi>"] * (query is None)
        one_by_one = {line for entity in chosen for line in view.lines(extract.graph, [entity], extract.surroundings)}
        assert view.is_near
        assert one_by_one == set(view.lines(extract.graph, chosen)) != set()
        everyone = list(extract.entities())
        assert set(view.lines(extract.graph, everyone, extract.surroundings)) == set(
            view.lines(extract.graph, everyone)
        )


def definitions():
    both = rdflib.Graph().parse(shared("vocabularies/bibframe.rdf"))
    for subject, prop, value, _ in rdflib.Dataset().parse(shared("vocabularies/mads.nq"), format="nquads").quads():
        both.add((subject, prop, value))
    return both


def by_lc():
    store = pyoxigraph.Store()
    store.load(gzip.decompress(shared("vocabularies/bibframe-by-lc.ttl.gz").read_bytes()), pyoxigraph.RdfFormat.TURTLE)
    return store


def faults_in(view, terms):
    """Terms that are not published, and uses outside a domain or a range, judged by the stated classes alone."""

    def above(term, relation):
        return set(terms.transitive_objects(term, relation))

    def allows(wanted, classes):
        union = terms.value(wanted, OWL.unionOf)
        # MADS's file has the members of a union as texts.
        members = terms.items(union) if union else [wanted]
        choices = {rdflib.URIRef(terms.value(one, rdflib.URIRef(f"{RDF}resource")) or one) for one in members}
        is_ours = any(str(one).startswith((BF, MADS)) for one in choices)
        return not is_ours or bool(choices & {one for stated in classes for one in above(stated, RDFS.subClassOf)})

    classes = defaultdict(frozenset)
    for row in view.query("SELECT * { ?s a ?class }"):
        classes[row["s"]] |= {rdflib.URIRef(row["class"].value)}
    uses = {
        (classes[one.subject], one.predicate.value, classes[one.object], isinstance(one.object, pyoxigraph.Literal))
        for one in view.store
    }
    general = {RDF.type, RDF.value, RDF.first, RDF.rest, RDFS.label}
    of_lc = {rdflib.URIRef(one.predicate.value) for one in by_lc() if one.predicate.value.startswith(BFLC)}
    published = set(terms.subjects()) | general | of_lc
    faults = set()
    for of_subject, name, of_object, is_text in uses:
        prop = rdflib.URIRef(name)
        faults |= {("unpublished", term) for term in {prop, *of_subject} - published}
        implied = {one for stated in of_subject for one in above(stated, RDFS.subClassOf)}
        faults |= {("disjoint", one) for one in implied if implied & set(terms.objects(one, OWL.disjointWith))}
        for broader in above(prop, RDFS.subPropertyOf):
            if not all(allows(wanted, of_subject) for wanted in terms.objects(broader, RDFS.domain)):
                faults.add(("domain", prop, of_subject))
            if not all(allows(wanted, of_object) for wanted in terms.objects(broader, RDFS.range)):
                faults.add(("range", prop, of_object))
        if (prop, RDF.type, OWL.ObjectProperty if is_text else OWL.DatatypeProperty) in terms:
            faults.add(("text or node", prop))
    return faults


def test_only_published_terms_within_their_domains_and_ranges(views, tmp_path):
    files = ["authority/nkcr-2020-week44.xml.gz", "authority/gnd.mrc.gz", "authority/lcsh.xml"]
    files += ["works/austen.mrc.gz", "bibliographic/nkcr-article-1.xml", "bibliographic/nkcr-oai-2.xml"]
    marc2rdf.load(tmp_path / "store", [shared(f"data/{name}") for name in files])
    terms = definitions()
    for name in ("bibframe", "mads"):
        real = Graph(viewed(tmp_path / "store", name))
        assert len(real.store) > 10_000
        assert faults_in(real, terms) == faults_in(views[name], terms) == set()


def test_the_check_of_terms_finds_faults():
    wrong = f"<x:a> <{RDF.type}> <{BF}Hub> .\n<x:a> <{BF}hasInstance> <x:a> .\n<x:a> <{BF}titel> 'a' ."
    found = faults_in(Graph(wrong.replace("'", '"').encode()), definitions())
    assert {fault[0] for fault in found} == {"unpublished", "domain", "range"}
    assert faults_in(Graph(f"<x:a> <{MADS}adminMetadata> <x:b> .".encode()), definitions())


QUESTIONS = {
    "title": "?work bf:hasInstance/bf:title ?title . ?title a bf:Title ; bf:mainTitle|bf:subtitle ?value",
    "contributor": "?work bf:contribution/bf:agent/rdfs:label ?value",
    "role": """?work bf:contribution [ bf:agent/rdfs:label ?name ; bf:role ?role ] OPTIONAL { ?role rdfs:label ?words }
        BIND(CONCAT(?name, ' ', IF(CONTAINS(COALESCE(STR(?role), ''), '/relators/'), STR(?role), ?words)) AS ?value)""",
    "publisher": "?work bf:hasInstance/bf:provisionActivity [ a bf:Publication ; bflc:simpleAgent ?value ]",
    "date": "?work bf:hasInstance/bf:provisionActivity [ a bf:Publication ; bf:date|bflc:simpleDate ?value ]",
    "isbn": "?work bf:hasInstance/bf:identifiedBy [ a bf:Isbn ; rdf:value ?value ]",
    "language": "?work bf:language ?value FILTER(isIRI(?value))",
    "subject": "?work bf:subject/rdfs:label ?value",
    "genre": "?work bf:genreForm/rdfs:label ?value",
}


def answers(store):
    found = set()
    for name, pattern in QUESTIONS.items():
        query = f"""{PREFIXES} SELECT ?number ?value {{
            ?work a bf:Work ; bf:adminMetadata/bf:identifiedBy/rdf:value ?number LATERAL {{ {pattern} }} }}"""
        rows = store.query(query, prefixes={"rdf": str(RDF), "rdfs": str(RDFS)})
        found |= {(name, number.value.strip(), value.value) for number, value in rows if value}
    return found


def test_the_same_queries_give_lc_s_answers(tmp_path):
    files = [shared("data/bibliographic/nkcr-oai-1.xml"), *shared("data/bibliographic/*article*")]
    marc2rdf.load(tmp_path / "store", files)
    ours, theirs = answers(Graph(viewed(tmp_path / "store", "bibframe")).store), answers(by_lc())
    assert {name for name, _, _ in ours & theirs} == set(QUESTIONS)
    assert len(ours & theirs) >= 0.95 * len(ours | theirs), sorted(ours ^ theirs)
