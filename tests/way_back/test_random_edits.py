import pytest

from random_edits import SOURCES, run_edits


@pytest.mark.parametrize("name", SOURCES)
def test_an_edit_of_a_real_record_is_refused_or_changes_only_what_it_names(name, tmp_path):
    made, refusals = run_edits(name, 18, 1, tmp_path / "store", size=2 if name == "gnd" else 15)
    assert {"add", "remove", "replace", "relink", "rename"} <= set(made)
    assert len(refusals) <= 3, refusals
