"""An edit runs only the rules that it can reach. That must never change what it does."""

import random
import re

import pytest

import marc2rdf
from marc2rdf.way_back import revision

from helpers import PROLOGUE, edit, given, record, replace, swap
from random_edits import KINDS, SOURCES, Editor, sample


def outcome(store, update):
    try:
        done = marc2rdf.update(store, update, dry_run=True)
    except marc2rdf.Marc2RdfError as refusal:
        return str(refusal)
    return {iri: re.sub(r"(?m)^. 005 .*", "", diff) for iri, diff in done.diffs.items()}, done.problems


def with_all_rules(monkeypatch, store, update):
    with monkeypatch.context() as patch:
        patch.setattr(revision, "spared_properties", lambda *views: frozenset())
        return outcome(store, update)


@pytest.mark.parametrize("name", [name for name in SOURCES if name != "gnd"])
def test_random_edits_give_what_they_give_with_all_rules(name, tmp_path, monkeypatch):
    chance = random.Random(name)
    marc2rdf.load(tmp_path, given(sample(name, chance, 6)))
    editor = Editor(tmp_path, chance)
    updates = [proposed.update for kind in KINDS * 2 if (proposed := editor.propose(kind))]
    assert len(updates) >= 8
    for update in [*updates, " ; ".join(updates[:4])]:
        assert outcome(tmp_path, update) == with_all_rules(monkeypatch, tmp_path, update), update


def test_the_rules_of_other_fields_do_not_run(tmp_path, monkeypatch):
    marc2rdf.load(tmp_path, given([record("a", "100 1_ $aMalá, Eva", "374 __ $aherečky", "678 0_ $aHerečka.")]))
    written, writings = set(), revision.writings

    def noting(*arguments):
        found = writings(*arguments)
        written.update(one.field.tag for its in found.values() for one in its)
        return found

    monkeypatch.setattr(revision, "writings", noting)
    _, changes = edit(tmp_path, replace("a:a", "rdaa:biographicalInformation", '"Zpěvačka."@cs'))
    assert changes == {"a": swap(["678 0_ $aHerečka."], ["678 0_ $aZpěvačka."])}
    assert "678" in written
    assert "374" not in written


def test_a_field_that_also_makes_a_spared_statement_keeps_it(tmp_path, monkeypatch):
    """The 551 is a place of birth too, which is otherwise the business of the rule for 370."""
    elements = "http://rdaregistry.info/Elements/a/"
    link = f"551 __ $wr$aBrno$4{elements}P50119$4{elements}P50336"
    marc2rdf.load(tmp_path, given([record("a", "100 1_ $aMalá, Eva", link, origin="lc")]))
    update = PROLOGUE + "DELETE WHERE { lc:a rdaa:P50336 ?place }"
    assert outcome(tmp_path, update) == with_all_rules(monkeypatch, tmp_path, update)
    marc2rdf.update(tmp_path, update)
    assert marc2rdf.query(tmp_path, PROLOGUE + "ASK { lc:a rdaa:P50119/rdfs:label 'Brno' }")


def test_another_language_of_cataloguing_reaches_the_notes(tmp_path, monkeypatch):
    marc2rdf.load(tmp_path, given([record("a", "100 1_ $aMalá, Eva", "670 __ $aZdroj", "678 0_ $aHerečka.")]))
    update = PROLOGUE + replace("<https://example.org/auth/cz-prnk/a#record>", "m2r:cataloguingLanguage", '"eng"')
    assert outcome(tmp_path, update) == with_all_rules(monkeypatch, tmp_path, update)
