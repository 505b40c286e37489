"""What a page marks in a record's diff."""

from hypothesis import given
from hypothesis import strategies as st

from marc2rdf.workbench.diff_lines import deletes, diff_lines


def leaders(old, new):
    return f"- LDR 00000{old}z  a2200000n  4500\n+ LDR 00000{new}z  a2200000n  4500"


def test_the_changed_words_of_a_field_are_marked():
    diff = "- 678 __ $aZa Jiřího V. (1912)\n+ 670 __ $aWeb\n+ 678 __ $aZa Jiřího Pátého (1912)"
    assert [line.changed for line in diff_lines(diff)] == ["V.", "", "Pátého"]


def test_only_the_usual_change_of_a_leader_is_routine():
    assert [line.is_routine for line in diff_lines(leaders("n", "c"))] == [True, True]
    for diff in (leaders("n", "d"), leaders("d", "c"), "+ LDR 00000nz  a2200000n  4500"):
        assert not any(line.is_routine for line in diff_lines(diff))
    assert [deletes(leaders(*pair)) for pair in ("nc", "nd", "cx", "dc", "dx")] == [False, True, True, False, False]


@given(st.text("a $.ž\r"), st.text("a $.ž\r"))
def test_marking_keeps_the_text(old, new):
    lines = [f"- 500 __ {old}", f"+ 500 __ {new}"]
    assert ["".join(line[:3]) for line in diff_lines("\n".join(lines))] == lines
