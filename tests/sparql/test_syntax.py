import pyoxigraph
import pytest

from marc2rdf import Marc2RdfError
from marc2rdf.rdf.terms import literal, text_of, url
from marc2rdf.sparql import syntax


def test_aliases_are_rewritten_outside_strings_iris_and_comments():
    text = (
        '?w rdaw:directorAgent ?d. ?d a rdac:Person. "rdaw:nope" """a "rdaw:nope" b""" '
        "<http://x/#rdaw:nope> # rdaw:nope"
    )
    assert (
        syntax.with_aliases_resolved(text).split()
        == text.replace("directorAgent", "P10066").replace("Person", "C10004").split()
    )


def test_aliases_follow_the_querys_own_prefixes():
    text = "PREFIX w: <http://rdaregistry.info/Elements/w/> PREFIX rdaw: <http://x/> w:sourceWork rdaw:anything"
    assert syntax.with_aliases_resolved(text).split()[-2:] == ["w:P10190", "rdaw:anything"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("rdaw:director", "rdaw:directorAgent"),
        ("rdaw:translatorAgent", "rdae:translatorAgent"),
        ("m2r:startyear", "m2r:startYear"),
        ("rdac:work", "rdac:Work"),
    ],
)
def test_a_misspelt_name_gets_a_suggestion(typed, meant):
    with pytest.raises(Marc2RdfError, match=f"line 2: {typed} .* Did you mean {meant}"):
        syntax.with_aliases_resolved(f"ASK {{\n?s {typed} ?o }}")


@pytest.mark.parametrize("text", ["plain", 'a "b" \\ c', "\n\r\t\b\f\x00\x7f\ufffe", "\x98é😀"])
def test_literals_are_spelled_as_oxigraph_spells_them(text):
    assert literal(text) == str(pyoxigraph.Literal(text))
    assert text_of(literal(text)) == text


@pytest.mark.parametrize(
    ("typed", "iri"),
    [
        ("http://a.cz/50% [x]#a#b", "<http://a.cz/50%25%20%5Bx%5D#a%23b>"),
        ('https://a.cz/"><script>', "<https://a.cz/%22%3E%3Cscript%3E>"),
        ("javascript:alert(1)", None),
        ("www.a.cz", None),
        ("http://a.cz/, cit. 1. 1. 2020", None),
        ("http://a.cz:port/", None),
    ],
)
def test_web_addresses(typed, iri):
    assert url(typed) == iri
