"""What format 3 adds to a store opens whole. Its samples are never made anew. format-3.zip lacks the graph."""

import shutil
from pathlib import Path

import marc2rdf

from helpers import returned


def test_verdicts_conflicts_and_sendings_open(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("format-3.zip"), tmp_path)
    marc2rdf.rebuild(tmp_path)
    marc2rdf.propose(tmp_path, "doubles")
    (verdict,) = marc2rdf.review(tmp_path, verdicts=True)
    assert (sorted(verdict.ids), verdict.judge, verdict.note) == (["a", "b"], "librarian", "namesakes")
    status = marc2rdf.status(tmp_path)
    assert ([one.id for one in status.sent], [one.id for one in status.conflicts]) == (["x-1"], ["p"])
    assert marc2rdf.review(tmp_path, accept="all").accepted == [status.conflicts[0].proposal]
    assert (returned(tmp_path)["p"].value("100", "d"), status.library) == ("1984-", "ABA013")


def test_attached_data_and_a_verdict_open_and_the_memos_of_another_release_do_no_harm(tmp_path):
    shutil.unpack_archive(Path(__file__).parent / "released/format-3/store.zip", tmp_path)
    assert marc2rdf.query(tmp_path, 'ASK { GRAPH graph:prizes { ?row col:prize "first" } }')
    assert marc2rdf.validate(tmp_path).records == 47
    assert marc2rdf.propose(tmp_path, "productions").open == {"productions": 1}
    (verdict,) = marc2rdf.review(tmp_path, verdicts=True)
    assert (verdict.ids, verdict.judge, verdict.note) == (["ex107", "ex108"], "librarian", "not yet")
