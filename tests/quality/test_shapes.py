import pytest

import marc2rdf

from helpers import CZ, EXAMPLES, ntriples, shared

W = "http://rdaregistry.info/Elements/w/"


def violations(source):
    return [one for one in marc2rdf.validate(source, shapes=True).findings if one.code == "shape"]


def test_the_examples_conform(examples_store):
    assert violations([examples_store]) == []


@pytest.mark.parametrize("pattern", ["authority/nkcr*", "authority/lc*", "authority/[gn][no]*", "bibliographic/*"])
def test_real_files_conform(pattern):
    assert violations(shared(f"data/{pattern}")) == []


@pytest.mark.parametrize(
    ("removed", "added", "node"),
    [
        ("", f'<{CZ}ex004> <http://www.w3.org/2000/01/rdf-schema#label> "Druhá" .', "ex004"),
        (f"<{CZ}ex004> <{W}P10223>", "", "ex004"),
        ("", f"<{CZ}ex004> <{W}P10066> <{CZ}ex026> .", "ex026"),
        ("", f"<{CZ}ex023> <{W}P10190> <{CZ}ex020> .", "ex023"),
        (f"<{CZ}ex022> <http://rdaregistry.info/Elements/e/P20231>", "", "ex022"),
        (f"<{CZ}unn2006374795> <http://rdaregistry.info/Elements/i/P40049>", "", "unn2006374795"),
    ],
)
def test_a_damaged_graph_does_not(tmp_path, removed, added, node):
    lines = [line for line in ntriples(EXAMPLES).decode().split("\n") if not (removed and line.startswith(removed))]
    (tmp_path / "graph.nt").write_text("\n".join([*lines, added]), "utf-8")
    assert {one.record for one in violations(tmp_path / "graph.nt")} == {CZ + node}
