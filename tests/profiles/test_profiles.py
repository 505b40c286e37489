"""The shipped profiles, and users' own."""

import pytest

import marc2rdf
from marc2rdf.mapping import model
from marc2rdf.mapping.rulebook import rulebook_of
from marc2rdf.mapping.rules.link import range_kind
from marc2rdf.profiles.choice import SHIPPED, ProfileChoice
from marc2rdf.profiles.profile import profiles_for
from marc2rdf.rdf import vocabulary

from helpers import CZ, Graph, field, from_rdf, graph, lines_of, ntriples, record

ORIGINS = {"marc21": "lc", "nkcr": "cz", "gnd": "gnd"}


def shipped_examples():
    """Each rule's example, in the first profile that has it."""
    seen = {}
    for name in ("marc21", "nkcr", "gnd"):
        for section, book in rulebook_of(profiles_for(ProfileChoice()).named(name)).items():
            for rule in book.rules:
                case = pytest.param(name, section, rule.example, id=f"{name}-{section}-{rule.name}")
                seen.setdefault((section, rule.name, *rule.example.values()), case)
    return list(seen.values())


@pytest.mark.parametrize(("profile", "section", "example"), shipped_examples())
def test_each_rules_example_runs_both_ways(profile, section, example):
    wanted = field(example["field"])
    heading = example.get("heading", "130 _0 $aTitle" if section == "authority" else "245 00 $aTitle")
    lines = [line for line in (heading, example["field"]) if line[:3] != "LDR"]
    one = record(
        "1", *lines[wanted.tag == "245" :], origin=ORIGINS[profile], leader=wanted.data if wanted.tag == "LDR" else None
    )
    data = ntriples(one)
    assert Graph(data).has(f"?entity m2r:record ?record . ?entity {example['gives']}")
    back = from_rdf(data)["1"]
    if wanted.data is None:
        assert back.tagged(wanted.tag) == [wanted]
    else:
        text = back.leader if wanted.tag == "LDR" else back.control(wanted.tag)
        start = 6 if wanted.tag == "008" else 2 if len(wanted.data) > 2 and wanted.tag == "007" else 0
        assert all(now == was for was, now in zip(wanted.data[start:], text[start:], strict=False) if was != " ")


HEADINGS = {
    "work": "30 _0 $a{}",
    "expression": "30 _0 $a{}.$lEnglish",
    "item": "10 2_ $a{}.$kManuscript.$n1",
    "person": "00 1_ $a{}, A",
    "family": "00 3_ $a{}",
    "body": "10 2_ $a{}",
    "place": "51 __ $a{}",
}


@pytest.mark.parametrize("profile", SHIPPED)
def test_each_role_that_is_written_is_read_as_the_same(profile):
    roles = profiles_for(ProfileChoice()).named(profile).conventions.roles
    records, links = [], set()
    for number, (prop, term) in enumerate(vocabulary.terms().items()):
        own, target = model.KIND_OF_CLASS.get(term.domain, "person"), range_kind(prop)
        if roles.for_property(prop) and term.domain and own in HEADINGS and target in HEADINGS:
            records += [
                record(f"s{number}", "1" + HEADINGS[own].format(f"S{number}")),
                record(f"t{number}", "1" + HEADINGS[target].format(f"T{number}")),
            ]
            links.add(f"<{CZ}s{number}> {prop} <{CZ}t{number}> .")
    back = from_rdf(ntriples(*records, profile=profile) + "\n".join(links).encode(), profile=profile)
    assert len(links) > 500
    assert links - lines_of(ntriples(*back.values(), profile=profile)) == set()


def test_a_users_file_adds_to_whichever_profile_a_record_picks(tmp_path):
    path = tmp_path / "ours.toml"
    path.write_text(
        """
        prefixes.ex = "https://library.example/terms/"
        [[role]]
        property = "rdaw:composerAgentOfWork"
        phrases = ["Zhudebnil"]
        [[authority]]
        name = "status"
        field = "900"
        subfields.a = { property = "ex:status" }
        [[authority]]
        name = "gender"
        off = true
        """,
        "utf-8-sig",
    )
    records = [
        record("1", "130 _0 $aF", "500 1_ $iZhudebnil:$aA$7p1", "900 __ $anávrh"),
        record("2", "100 1_ $aB", "375 __ $amuž"),
    ]
    found = graph(*records, profile=path)
    assert found.has("a:1 rdaw:composerAgentOfWork a:p1 ; <https://library.example/terms/status> 'návrh'")
    assert not found.has("?s rdaa:gender ?o")
    assert from_rdf(ntriples(*records, profile=path), profile=path)["1"].value("900", "a") == "návrh"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            '[[authority]]\nname = "mine"\nfield = "900"\nsubfields.a = { property = "rdaw:directer" }',
            "rule 'mine'.*rdaw:directer is not a term of RDA. Did you mean",
        ),
        ('[[authority]]\nname = "mine"\nfeld = "900"', "rule 'mine': 'field' is missing; is 'feld'"),
        ('[[authority]]\nname = "form"\njion = false', "rule 'form': unknown key 'jion'. Did you mean 'join'"),
        ('[[authority]]\nname = "mine"\nfield = "667"\nsubfields.a = { property = "skos:note" }', "private field"),
        ('[[authority]]\nname = "mine"\nfield = 900', "rule 'mine': 'field' must be text"),
        ('[[authority]]\nname = "mine"\nfield = "900', "rule 'mine': not valid TOML"),
        ('[[authority]]\nname = "gendr"\noff = true', "no authority rule 'gendr'"),
        ('extends = "nkrc"', "'extends' names 'nkrc'"),
        ("[conventions]\nforms = ['(']", "not a regular expression"),
        ('roles = ["roles.txt"]', "roles.txt, which is not beside"),
    ],
)
def test_a_mistake_is_reported_with_file_and_rule(text, message, tmp_path):
    (tmp_path / "ours.toml").write_text(text)
    with pytest.raises(marc2rdf.Marc2RdfError, match=f"ours.toml.*{message}"):
        ntriples(record("1", "130 _0 $aF"), profile=tmp_path / "ours.toml")


def test_a_users_file_may_change_a_rule_that_only_one_profile_has(tmp_path):
    (tmp_path / "ours.toml").write_text('[[bibliographic]]\nname = "column"\nsubfields.a.property = "skos:note"')
    records = [record("1", "245 00 $aF", "246 1_ $iRubrika:$aKritika"), record("2", "130 _0 $aG", origin="lc")]
    assert graph(*records, profile=tmp_path / "ours.toml").has("b:1 skos:note 'Kritika'")


def test_a_mistake_in_a_table_is_reported_with_its_line(tmp_path):
    (tmp_path / "ours.toml").write_text('extends = "nkcr"\nroles = "ours.tsv"')
    (tmp_path / "ours.tsv").write_text("# Ours\nrdaw:nonsense\tx\tX\n")
    with pytest.raises(marc2rdf.Marc2RdfError, match=r"ours\.tsv, line 2"):
        ntriples(record("1", "130 _0 $aF"), profile=tmp_path / "ours.toml")
