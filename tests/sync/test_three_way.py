"""Two versions of one record are merged by field, and by subfield where that is safe."""

import random

import pytest

from marc2rdf.mapping.setup import Setup
from marc2rdf.marc.leader import with_status
from marc2rdf.sync.comparing import Comparing
from marc2rdf.sync.three_way import three_way

from helpers import field, read, record, shared

COMPARING = Comparing(Setup.checked(None, "nkcr").profiles.general, is_authority=True)
NAME = "100 1_ $aRákos, Jan,$d1983-"
CODES = "008 200101|n|aznnnaabn___________n_a|a______"


def merged(base, ours, theirs, *, prefers_ours=True):
    versions = (
        record("p", *([] if any(one[0] == "1" for one in lines) else [NAME]), *lines) for lines in (base, ours, theirs)
    )
    done = three_way(*versions, COMPARING, prefers_ours=prefers_ours)
    return [str(one) for one in done.record.fields if one.tag > "040" and str(one) != NAME], [
        one.tag for one in done.clashes
    ]


@pytest.mark.parametrize(
    ("base", "ours", "theirs", "result"),
    [
        (["046 __ $f1983"], ["046 __ $f1982"], ["046 __ $f1983$g2020"], ["046 __ $f1982$g2020"]),
        (["374 __ $aa"], ["374 __ $aa$ab"], ["374 __ $aa$ac"], ["374 __ $aa$ac$ab"]),
        (["670 __ $aA", "670 __ $aB"], ["670 __ $aB"], ["670 __ $aA"], []),
        (["670 __ $aA"], ["670 __ $aA$bb"], ["670 __ $aA$uhttp://x"], ["670 __ $aA$bb$uhttp://x"]),
        ([], ["500 1_ $aKdo"], ["500 1_ $aKdo$7k"], ["500 1_ $aKdo$7k"]),
        ([], ["670 __ $aA$bb"], ["670 __ $aA"], ["670 __ $aA$bb"]),
        ([], ["400 1_ $aRa\u0301kos"], ["400 1_ $aRákos"], ["400 1_ $aRákos"]),
        (
            ["400 1_ $aA", "400 1_ $aB"],
            ["400 1_ $aB", "400 1_ $aA"],
            ["400 1_ $aA", "400 1_ $aB", "667 __ $aC"],
            ["400 1_ $aB", "400 1_ $aA", "667 __ $aC"],
        ),
        (["906 __ $aold"], ["906 __ $aours"], ["906 __ $atheirs"], ["906 __ $atheirs"]),
        ([], ["678 0_ $aone two"], ["678 0_ $aone^", "678 0_ $9^^$atwo"], ["678 0_ $aone two"]),
    ],
)
def test_changes_to_different_things_are_both_kept(base, ours, theirs, result):
    assert merged(base, ours, theirs) == (result, [])


@pytest.mark.parametrize(
    ("base", "ours", "theirs"),
    [
        ([NAME], ["100 1_ $aRákos, Josef,$d1983-"], ["100 1_ $aRákos, Jan,$d1984-"]),
        ([NAME], ["110 2_ $aRákos (firma)"], ["100 1_ $aRákos, Jan,$d1984-"]),
        ([], ["046 __ $f1983"], ["046 __ $g2020"]),
        (["046 __ $f1983"], ["046 __ $f1982"], ["046 __ $f1984"]),
        (["670 __ $aA"], ["670 __ $aB"], ["670 __ $aC"]),
        (["670 __ $aA"], [], ["670 __ $aA$bb"]),
        (["670 __ $aA"], ["670 __ $aA$bb"], []),
        (["500 1_ $aKdo$7k"], ["500 1_ $aJiný$7j"], ["500 1_ $aKdo$7k$4drt"]),
        (["670 __ $aWikipedie"], ["670 __ $aProgram"], ["670 __ $aWikipedie$uhttp://x"]),
    ],
)
def test_changes_to_one_thing_clash_and_either_side_can_be_taken(base, ours, theirs):
    for prefers_ours, side in ((True, ours), (False, theirs)):
        fields, clashes = merged(base, ours, theirs, prefers_ours=prefers_ours)
        assert (fields, len(clashes)) == (side, 1)


def test_two_new_pairs_with_one_number_are_kept_apart():
    fields, _ = merged(
        [], ["400 1_ $6880-01$aA", "880 1_ $6400-01/(N$aА"], ["500 1_ $6880-01$aB", "880 1_ $6500-01/(N$aБ"]
    )
    assert sorted(fields) == [
        "400 1_ $6880-02$aA",
        "500 1_ $6880-01$aB",
        "880 1_ $6400-02/(N$aА",
        "880 1_ $6500-01/(N$aБ",
    ]


def test_codes_are_merged_by_position():
    base, ours, theirs = (
        record("p", NAME, codes) for codes in (CODES, CODES.replace("aabn", "babn"), CODES.replace("a|a", "b|a"))
    )
    done = three_way(base, ours, theirs, COMPARING, prefers_ours=True)
    assert (done.record.field("008"), done.clashes) == (field(CODES.replace("aabn", "babn").replace("a|a", "b|a")), [])


def test_a_deletion_clashes_with_the_other_sides_edit_only():
    base, edited, stamped = record("p", NAME), record("p", NAME, "670 __ $aA"), record("p", NAME, "CAT __ $aBATCH")
    deleted = with_status(base, "d")
    for ours, theirs in ((edited, deleted), (deleted, edited)):
        for prefers_ours, side in ((True, ours), (False, theirs)):
            done = three_way(base, ours, theirs, COMPARING, prefers_ours=prefers_ours)
            assert (done.record.is_deleted, len(done.clashes)) == (side.is_deleted, 1)
    done = three_way(base, deleted, stamped, COMPARING, prefers_ours=True)
    assert (done.record.is_deleted, done.clashes) == (True, [])


def changed(one, chance, word):
    fields = list(one.fields)
    for _ in range(chance.randint(1, 3)):
        place = chance.choice(
            [place for place, field in enumerate(fields) if field.tag > "199" and field.tag < "900"] or [-1]
        )
        roll = chance.random()
        if roll < 0.4 or place < 0:
            fields.append(field(f"670 __ $a{word}{len(fields)}"))
        elif roll < 0.7:
            fields[place] = fields[place].having([*fields[place].subfields, (chance.choice("abx"), word)])
        else:
            del fields[place]
    return one._replace(fields=fields)


def test_on_real_records_nothing_is_lost_without_a_clash():
    chance, clean = random.Random(28), 0
    for base in read(shared("data/authority/nkcr-2020-week44.xml.gz"))[:400]:
        ours, theirs = changed(base, chance, "OURS"), changed(base, chance, "THEIRS")
        for one, other in ((ours, base), (base, ours), (ours, ours)):
            done = three_way(base, one, other, COMPARING, prefers_ours=True)
            assert done.clashes == []
            assert sorted(COMPARING.fields(done.record)[5:]) == sorted(COMPARING.fields(ours)[5:])
        done = three_way(base, ours, theirs, COMPARING, prefers_ours=True)
        assert str(done.record).count("OURS") == str(ours).count("OURS")
        if not done.clashes:
            clean += 1
            assert str(done.record).count("THEIRS") == str(theirs).count("THEIRS")
            removed = [
                one for one in base.fields if one.tag > "040" and (one not in ours.fields or one not in theirs.fields)
            ]
            assert [one for one in removed if one in done.record.fields] == []
    assert clean > 200
