"""All that is said in English is said in Czech too."""

import re

from babel.messages.extract import extract_from_dir

from marc2rdf.sparql.hint import Says
from marc2rdf.translation import listed_name

from helpers import ROOT


def test_every_phrase_has_its_czech_with_the_same_gaps():
    methods = [("**.py", "python"), ("**.html", "jinja2")]
    found = extract_from_dir(ROOT / "src/marc2rdf", methods, keywords={"_": None, "phrase": None, "translatable": None})
    phrases = {message for _, _, message, *_ in found} | set(Says)
    assert {"Skip to content", "No rule is broken.", "Check of records"} <= phrases
    czech = {english: listed_name(english, "cs", "") for english in phrases}
    assert [english for english in phrases if not czech[english]] == []
    for english in phrases:
        assert sorted(re.findall("{.*?}", english)) == sorted(re.findall("{.*?}", czech[english]))
