"""A learner's mistake gets advice that says what is wrong, where, and how to mend it. The cases are model-labelled."""

import random
import re

import pytest

import marc2rdf
from marc2rdf.sparql import checking, syntax
from marc2rdf.sparql.mistakes import first_mistake

from helpers import run
from random_queries import Queries, random_graph

W = "{ ?f rdfs:label ?l }"


def refusal(store, query, **options):
    with pytest.raises(marc2rdf.Marc2RdfError) as caught:
        marc2rdf.query(store, query, **options)
    return str(caught.value)


def check(store, case, advice):
    """A case is written `before «wrong→right» after`. The advice must name the line of the first `«`, or of a `¶`."""
    wrong, right = (re.sub("«(.*?)→(.*?)»", side, case, flags=re.S).replace("¶", "") for side in (r"\1", r"\2"))
    line = case.count("\n", 0, case.index("¶" if "¶" in case else "«")) + 1
    english, czech = refusal(store, wrong), refusal(store, wrong, language="cs")
    assert english.startswith(f"line {line}: ")
    assert advice in english
    assert czech.startswith(f"řádek {line}: ")
    assert czech.partition("SPARQL. ")[2] != english.partition("SPARQL. ")[2]
    assert marc2rdf.query(store, right) is not None
    assert first_mistake(right, is_update=False) is None


@pytest.mark.parametrize(
    ("case", "advice"),
    [
        ("?f a rdac:Work«→ .»\n?f rdfs:label ?l", "A dot is missing after rdac:Work"),
        ("?f a rdac:Work«→ .» ?f rdfs:label ?l", "A dot is missing after rdac:Work"),
        ("?f a rdac:Work«→ ;»\n  rdaw:directorAgent/rdfs:label ?l", "A semicolon is missing after rdac:Work"),
        ("?f rdaw:directorAgent ?d «;→.»\n?d rdfs:label ?l", "write a dot in place of the ; after ?d"),
        ("?f a rdac:Work «,→;» rdfs:label ?l", "write a semicolon in place of the comma"),
        ("?f a rdac:Work «,→.»\n?f rdfs:label ?l", "write a dot in place of the ,"),
        ("?f a rdac:Work «.→;»\n¶rdfs:label ?l .", "rdfs:label ?l has no subject"),
        ("?f rdaw:directorAgent«→ ?d .»\n?f rdfs:label ?l", "A part is missing in ?f rdaw:directorAgent."),
        ("?f «→rdfs:label» ?l .", "A part is missing in ?f ?l"),
        ('?f rdfs:label "a"«→,» "b"', 'Remove "b", or if it is a second value, put a comma first'),
        ("?f rdfs:label ?l .« .→»", "Remove the . after ."),
        ("?f«,→» rdfs:label ?l", "Remove the , after ?f"),
        ("?f a rdac:Work . «→?»f rdfs:label ?l", "Write ?f in place of f"),
        ("?f rdfs:label ?« →»l", "Write ?l in place of ? l"),
        ("?f rdfs:label «name?→?name»", "Write ?name in place of name?"),
        ("?f rdfs:label ?full«-→_»name", "Write ?full_name for ?full-name"),
        ('?f rdfs:label «Hora→"Hora"»', '"Hora" for a text'),
        ("?f rdfs:label «„Hora“→'Hora'»", "plain quotes"),
        ('?f rdfs:label "Hora«→"» .', "is not closed on its line"),
        ('?f rdfs:label "a «"b"→\\"b\\"» c"', "needs a backslash"),
        ("?f«\u00a0→ »rdfs:label ?l", "space of a special kind"),
        ("?f «→rdaw:»directorAgent ?d", "Write rdaw:directorAgent."),
        ("?f a «→rdac:»Person", "Write rdac:Person."),
        ("?f «is →»a rdac:Person", "Write a in place of is a"),
        ("?f rdfs«.→:»label ?l", "Write rdfs:label in place of rdfs.label"),
        ("?f rdfs:« →»label ?l", "Write rdfs:label in place of rdfs: label"),
        ("?f «rdsf→rdfs»:label ?l", "Did you mean rdfs:label?"),
        ("?f «rda→rdaw»:directorAgent ?l", "Did you mean rdaw:directorAgent?"),
        ("«https://example.org/a→<https://example.org/a>» ?p ?o", "Write <https://example.org/a>."),
        ("<https://example.org/a«→>» ?p ?o", "Add > at its end"),
        ("<«→https://example.org/»ex001> ?p ?o", "is no whole address"),
        ('?f rdfs:label "Hora"@« →»cs', "without a space"),
        ('?f rdfs:label ?l«@cs→ FILTER(LANG(?l) = "cs")»', 'FILTER(LANG(?l) = "cs")'),
        ('?r dcterms:created "2020-01-01"«^→^^»xsd:date', "Write ^^ in place of ^"),
        ('?r dcterms:created «2020-01-01→"2020-01-01"^^xsd:date»', 'Write "2020-01-01"^^xsd:date'),
        ("?f marc:900«$→»a ?v", "as in marc:900a"),
        ("?f rdfs:label ?l «//→#» the heading", "A comment begins with #"),
        ("?f rdfs:label ?l «AND→.» ?f a ?c", "Write . in place of AND"),
        ("?f rdfs:label ?l\n«OPTINAL→OPTIONAL» { ?f a ?c }", "Write OPTIONAL"),
        ("?f rdfs:label ?l .\n«FITLER→FILTER»(?l = 1)", "Write FILTER"),
        ("?f rdfs:label ?l OPTIONAL «?f a ?c→{ ?f a ?c }»", "An opening brace is missing after OPTIONAL"),
        ("?f rdfs:label ?l OPTIONAL «(?f a ?c)→{ ?f a ?c }»", "curly braces, not in ("),
        ("«?f a ?c UNION ?f ?p 1→{ ?f a ?c } UNION { ?f ?p 1 }»", "Each side of UNION needs braces"),
        ("?f a ?c «→FILTER »NOT EXISTS { ?f ?p 1 }", "Write FILTER NOT EXISTS"),
        ("?f a ?c .\n«SELECT ?f { ?f ?p 1 }→{ SELECT ?f { ?f ?p 1 } }»", "A subquery needs braces"),
        ("?f m2r:endYear ?y . «?y > 1900→FILTER(?y > 1900)»", "Write FILTER(?y > 1900)"),
        ("?f m2r:endYear «> 1900→?value . FILTER(?value > 1900)»", "FILTER(?value > 1900)"),
        ("?f m2r:endYear «= →»1900", "Remove the ="),
        ("?f m2r:endYear ?y FILTER «?y > 1900→(?y > 1900)»", "must stand in round brackets"),
        ("?f m2r:endYear ?y FILTER «(?y > 1) && (?y < 5)→(?y > 1 && ?y < 5)»", "The whole condition"),
        ("?f m2r:endYear ?y FILTER(?y > 1900«→)»\n?f a ?c", "A closing bracket ) is missing after (?y > 1900"),
        ("?f m2r:endYear ?y FILTER(?y > 1900)«)→»", "Remove the )"),
        ("?f m2r:endYear ?y FILTER(?y «==→=» 1900)", "Write = in place of =="),
        ("?f m2r:endYear ?y FILTER(?y «<>→!=» 1900)", "Write != in place of <>"),
        ("?f m2r:endYear ?y FILTER(?y > 1 «and→&&» ?y < 5)", "Write && in place of and"),
        ("?f m2r:endYear ?y FILTER(1 < ?y «→&& ?y »< 5)", "two comparisons"),
        ("?f m2r:endYear ?y FILTER(«?y BETWEEN 1 AND 5→?y >= 1 && ?y <= 5»)", "Write ?y >= 1 && ?y <= 5"),
        ("?f m2r:endYear ?y FILTER(«?y IS NULL→!BOUND(?y)»)", "Write !BOUND(?y)"),
        ("?f m2r:endYear ?y FILTER(«NOT →!»BOUND(?y))", "write ! before it"),
        ("?f m2r:endYear ?y FILTER(?y IN «1, 2→(1, 2)»)", "round brackets, with commas"),
        ("?f m2r:endYear ?y FILTER(?y IN (1«→,» 2))", "between 1 and 2: a comma"),
        ("?f m2r:endYear ?y FILTER(«→?»y > 1)", "Write ?y in place of y"),
        ("?f m2r:endYear ?y FILTER(?y >«→ 1»)", "missing after >"),
        ('?f rdfs:label ?l FILTER(«?l LIKE "%a%"→CONTAINS(?l, "a")»)', 'Write CONTAINS(?l, "a")'),
        ('?f rdfs:label ?l FILTER(«LOWER→LCASE»(?l) = "a")', "Write LCASE"),
        ('?f rdfs:label ?l FILTER(«CONTAIN→CONTAINS»(?l, "a"))', "Write CONTAINS"),
        ('?f rdfs:label ?l FILTER(CONTAINS(?l«→, "a"»))', 'CONTAINS(?x, "text")'),
        ('?f rdfs:label ?l FILTER(CONTAINS(?l«;→,» "a"))', "Write , in place of ;"),
        ('?f rdfs:label ?l . «CONTAINS(?l, "a")→FILTER(CONTAINS(?l, "a"))»', "needs the word FILTER"),
        ('?f rdfs:label ?l FILTER(REGEX(?l, "«\\→\\\\»d"))', "Write \\\\d for \\d"),
        ("?f rdfs:label ?l FILTER(«COUNT(?l)→2» > 1)", "HAVING"),
        ("?f rdfs:label ?l BIND(«?n = STRLEN(?l)→STRLEN(?l) AS ?n»)", "(value AS ?name)"),
        ("?f rdfs:label ?l BIND(LCASE(?l) AS «?l→?small»)", "?l is in use already"),
        ("?f m2r:endYear ?y FILTER(?y >« →»= 1)", "Write >= in place of > ="),
        ("?f m2r:endYear ?y FILTER(?y > 1 && «→?y »< 5)", "its own variable"),
        ("?f m2r:endYear ?y «→. FILTER(?y »> 1«→)»", "Write ?y . FILTER(?y > 1)"),
        ("?f rdfs:label ?l . «?n = STRLEN(?l)→BIND(STRLEN(?l) AS ?n)»", "Write BIND(STRLEN(?l) AS ?n)"),
        ("?f a ?c FILTER«(?f m2r:endYear 1)→ EXISTS { ?f m2r:endYear 1 }»", "FILTER EXISTS"),
        ('?f rdfs:label ?l FILTER(«?l.contains("a")→CONTAINS(?l, "a")»)', 'contains(?x, "text")'),
        ('?f rdfs:label ?l FILTER(REGEX(?l, «/Kar/→"Kar"»))', 'Write "Kar" in place of /Kar/'),
        ('?f rdfs:label «Kachyňa, Karel→"Kachyňa, Karel"» .', 'Write "Kachyňa, Karel"'),
        ("?f rdfs:label «'O'Neill'→\"O'Neill\"»", "double quotes"),
        ('?f rdfs:label "Hora"«→@»cs', 'Write "Hora"@cs'),
        ("?f rdaw:directorAgent« →/»rdfs:label ?l", "rdaw:directorAgent/rdfs:label"),
        ("?f rdaw:director« a→A»gent ?d", "Write rdaw:directorAgent"),
        ("?f «?→»rdaw:directorAgent ?d", "Write rdaw:directorAgent in place of ?rdaw:directorAgent"),
        ('?f «"rdfs:label"→rdfs:label» ?l', "without quotes"),
        ("?f «→marc:»100a ?l", "Write marc:100a"),
        ("?f a ?c OPTIONAL { ?f ?p 1 } «;→?f» rdfs:label ?l", "with its subject"),
        ("VALUES ?y { 1«,→» 2 }", "without commas"),
        ("VALUES ?y «(1 2)→{ 1 2 }»", "VALUES ?a { 1 2 }"),
        ("?f rdaw:directorAgent [ rdfs:label ?l «→]» .", "] is missing after ?l"),
        ("?f rdfs:label ?l\n«LIMIT 5→»", "Move it after the closing brace"),
    ],
)
def test_a_mistake_within_the_braces(examples_store, case, advice):
    check(examples_store, f"SELECT * WHERE {{\n{case}\n}}", advice)


@pytest.mark.parametrize(
    ("case", "advice"),
    [
        (f"«SELCT→SELECT» ?f {W}", "SELCT is misspelt. Write SELECT."),
        (f"SELECT «DISTINKT→DISTINCT» ?f {W}", "Write DISTINCT."),
        (f"SELECT ?f\n«WERE→WHERE» {W}", "Write WHERE."),
        (f"«→SELECT * »WHERE {W}", "A query begins with SELECT"),
        (f"SELECT «→* »WHERE {W}", "write * for all"),
        (f"SELECT ?f«,→» ?l {W}", "Remove the comma after ?f"),
        (f"SELECT «→?»f {W}", "Write ?f in place of f"),
        (f"SELECT DISTINCT«(?f, ?l)→ ?f ?l» {W}", "Write ?f ?l in place of (?f, ?l)"),
        ("SELECT ?celé« →_»jméno { ?f rdfs:label ?celé« →_»jméno }", "Write ?celé_jméno"),
        ("SELECT ?l { ?f rdfs:label ?l «]→}»", "Write } in place of ]"),
        (f"SELECT ?f ?l« ?f→» {W}", "?f is selected twice"),
        (f"SELECT «TOP 5 →»?f {W}", "LIMIT 5"),
        (f"SELECT «COUNT(?f)→(COUNT(?f) AS ?result)» {W}", "Write (COUNT(?f) AS ?result)"),
        (f"SELECT «COUNT(?f) AS ?n→(COUNT(?f) AS ?n)» {W}", "Write (COUNT(?f) AS ?n)"),
        (f"SELECT (COUNT(?f)«→ AS ?n») {W}", "needs a name after AS"),
        (f"SELECT (COUNT(?f) AS «→?»n) {W}", "Write ?n in place of n"),
        (f"SELECT (COUNT(?f«→)» AS ?n) {W}", "Close the function's bracket"),
        (f"SELECT (STR(?f) AS «?f→?text») {W}", "?f is in use already"),
        (f'SELECT (GROUP_CONCAT(?l«, →; SEPARATOR=»"|") AS ?all) {W}', "SEPARATOR="),
        (f"¶SELECT ?l (COUNT(?f) AS ?n)\n{W}«→ GROUP BY ?l»", "Add GROUP BY ?l after the closing brace"),
        (f"SELECT ?f ?l (COUNT(*) AS ?n) {W} GROUP BY ?f«→ ?l»", "Add ?l to GROUP BY"),
        (f"SELECT «*→?f» {W} GROUP BY ?f", "in place of *"),
        (f"SELECT ?l (COUNT(*) AS ?n) {W}\n«GRUOP→GROUP» BY ?l", "Write GROUP."),
        (f"SELECT ?l {W} «ORDER BY ?l GROUP BY ?l→GROUP BY ?l ORDER BY ?l»", "GROUP must come earlier"),
        (f"SELECT ?l {W} GROUP BY ?l HAVING «COUNT(*) > 1→(COUNT(*) > 1)»", "after HAVING must stand in round"),
        (f"SELECT ?l {W}\nORDER «→BY »?l", "BY is missing after ORDER"),
        (f"SELECT ?l {W} «SORT→ORDER» BY ?l", "Write ORDER in place of SORT"),
        (f"SELECT ?l {W} ORDER BY «?l DESC→DESC(?l)»", "Write DESC(?l)"),
        (f"SELECT ?l {W} ORDER BY ?l«,→» ?f", "Remove the comma"),
        (f"SELECT ?l {W} LIMIT «= →»10", "LIMIT 10"),
        (f"SELECT ?l {W} LIMIT 10«;→»", "Remove the ; after 10"),
        (f"SELECT ?l {W}\n«FILTER(?l = 1)→»", "Move it inside the braces"),
        (f"SELECT ?l {W}\n«}}→»", "one closing brace too many"),
        ("SELECT ?l WHERE «→{»\n  ?f rdfs:label ?l\n}", "An opening brace is missing after WHERE"),
        ("SELECT ?l {\n  ?f rdfs:label ?l .«→ }»\nORDER BY ?l", "A brace on line 1 is never closed"),
        ("SELECT ?l {\n  ?f a ?c\n  OPTIONAL { ?f rdfs:label ?l«→ }»\n  FILTER(?c)\n}", "probably after ?l"),
        ("SELECT ?l {\n  OPTIONAL {\n    ?f rdfs:label ?l«→ }»\n}", "A brace on line 2 is never closed"),
        (f"PREFIX ex«→:» <https://example.org/>\nSELECT ?l {W}", "PREFIX ex: <address>"),
        (f"PREFIX ex: <https://example.org/>« .→»\nSELECT ?l {W}", "Remove the ."),
        (f"«@prefix→PREFIX» ex: <https://example.org/>\nSELECT ?l {W}", "is Turtle"),
        ("«→PREFIX bibo: <x:> »SELECT * { ?f bibo:edition ?e }", "PREFIX bibo: <address>"),
    ],
)
def test_a_mistake_outside_the_braces(examples_store, case, advice):
    check(examples_store, case, advice)


@pytest.mark.parametrize(
    ("update", "advice"),
    [
        ("INSRET DATA { <x:a> <x:b> 1 }", "Write INSERT."),
        ("INSERT { <x:a> <x:b> 1 }", "write INSERT DATA instead"),
        ("INSERT DATA { ?f <x:b> 1 }", "cannot have a variable, such as ?f"),
        ("INSERT { ?f <x:b> 1 } DELETE { ?f <x:b> 2 } WHERE { ?f a ?c }", "DELETE must come before INSERT"),
        ("DELETE { ?f <x:b> 1 } WHERE {\n ?f a ?c\n ?f <x:b> 1 }", "line 2: not valid SPARQL. A dot is missing"),
        ("DELETE { ?f <x:b> 1 WHERE { ?f a ?c }", "A closing brace is missing, probably after 1"),
        ("SELECT * { ?s ?p ?o }", "the query command"),
    ],
)
def test_a_mistake_in_an_update(examples_store, update, advice):
    with pytest.raises(marc2rdf.Marc2RdfError, match=re.escape(advice)):
        marc2rdf.update(examples_store, update, dry_run=True)


def test_a_parameter_does_not_hide_the_mistake(examples_store):
    assert "Write ?l in place of l" in refusal(examples_store, "SELECT l { ?f rdfs:label l }", parameters={"l": "a"})


def test_the_command_speaks_czech(examples_store):
    assert "řádek 1" in run("query", examples_store, f"SELCT * {W}", "--lang", "cs").stderr
    assert "bez uvozovek" in run("query", examples_store, 'ASK { ?f m2r:earliestYear "1959" }', "--lang", "cs").stderr


@pytest.fixture(scope="module")
def valid_queries():
    chance = random.Random(31)
    maker = Queries(chance, list(random_graph(chance)))
    return [query.text for query in marc2rdf.queries().values()] + [maker.query() for _ in range(100)]


def test_no_valid_query_is_found_to_have_a_mistake(valid_queries):
    for text in valid_queries:
        assert first_mistake(text, is_update=False) is None, text
    for update in marc2rdf.updates().values():
        assert first_mistake(update.text, is_update=True) is None, update.name


def test_a_query_with_a_token_left_out_or_doubled_gets_advice(valid_queries):
    chance, refusals = random.Random(31), []
    for text in valid_queries * 6:
        token = chance.choice(syntax.tokens(text))
        changed = text[: token.start] + chance.choice(["", f"{token.text} {token.text}"]) + text[token.end :]
        try:
            checking.check_syntax(changed)
        except marc2rdf.Marc2RdfError as error:
            refusals.append(str(error))
    vague = [one for one in refusals if "missing or misspelt at or before" in one]
    assert len(refusals) > 500
    assert len(vague) < len(refusals) / 50, vague


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("ASK " + "{" * 5000 + "}" * 5000, "250 deep"),
        ("ASK { FILTER(" + "STR(" * 5000 + "1" + ")" * 5000 + ") }", "250 deep"),
        ("ASK { ?s ?p " + "<<" * 5000, "250 deep"),
        ("ASK { FILTER(?x" + " + ?x" * 20_000 + ") }", "2000 groups"),
        ("ASK { {}" + " UNION {}" * 20_000 + " }", "2000 groups"),
    ],
    ids=["braces", "calls", "triples", "sums", "unions"],
)
def test_a_query_that_would_crash_oxigraph_is_refused(examples_store, text, limit):
    done = run("query", examples_store, "-", stdin=text.encode())
    assert done.returncode == 2
    assert limit in done.stderr


def test_a_prefix_may_have_a_dot(examples_store):
    query = "PREFIX rda.w: <http://rdaregistry.info/Elements/w/> SELECT * { ?w rda.w:creatorAgentOfWork ?p.}"
    assert len(marc2rdf.query(examples_store, query, infer=True)) > len(marc2rdf.query(examples_store, query)) > 0


def test_sort_by_and_a_misspelt_term_of_queries(examples_store):
    check(examples_store, f"SELECT ?l {W} GROUP BY ?l «SORT→ORDER» BY ?l", "Write ORDER in place of SORT")
    assert "Did you mean m2r:sortKey?" in refusal(examples_store, f"SELECT ?l {W} ORDER BY m2r:sortkey(?l)")
