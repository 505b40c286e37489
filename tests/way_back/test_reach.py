"""An edit runs only the rules that it can reach. That must never change what it does."""

import random
import re

import pytest

import marc2rdf
from marc2rdf.way_back.editing import revision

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


def test_a_field_that_makes_two_statements_keeps_the_one_that_the_edit_spares(tmp_path):
    elements = "http://rdaregistry.info/Elements/a/"
    birth, residence = f"$4{elements}P50119", f"$4{elements}P50109"
    marc2rdf.load(tmp_path, given([record("a", "100 1_ $aMalá, Eva", f"551 __ $wr$aBrno{birth}{residence}")]))
    _, changes = edit(tmp_path, "DELETE WHERE { a:a rdaa:P50109 ?place }")
    assert changes == {"a": swap([f"551 __ $wr$aBrno{birth}{residence}"], [f"551 __ $wr$aBrno{birth}"])}


@pytest.mark.parametrize(
    ("lines", "change", "lost"),
    [
        (
            ["245 00 $aHra", "008 200101s2020____xr_a_____r____000_0_cze_d"],
            ("b:a", "m2r:bibliographicLevel", '"serial"'),
            "m2r:illustrations",
        ),
        (["100 1_ $aMalá, Eva", "046 __ $f1950"], ("a:a", "m2r:marcKey", '"1102 $aMalá, Eva"'), "rdaa:dateOfBirth"),
    ],
)
def test_an_edit_that_changes_what_a_spared_field_means_is_refused(lines, change, lost, tmp_path):
    marc2rdf.load(tmp_path, given([record("a", *lines)]))
    with pytest.raises(marc2rdf.Marc2RdfError, match=f"would no longer say {lost}"):
        marc2rdf.update(tmp_path, PROLOGUE + replace(*change))
