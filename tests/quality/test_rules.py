"""Each rule has a record that breaks it, and a near miss that does not."""

import pytest

import marc2rdf
from marc2rdf.marc.leader import BIBLIOGRAPHIC_LEADER
from marc2rdf.quality.validation import rules

from helpers import EXAMPLES, given, read, record, shared

FIXED = "008 230716|n|aznnnaabn___________n_a|a______"
DIRECTOR, THEATRE = "500 1_ $wr$iRežie:$aMalá, Eva$4drt", "510 2_ $wr$iProdukce:$aDivadlo$4pro"
ARTICLE = [
    "008 230716s2023____xr____________000_0_cze__",
    "072 _7 $a792$2Konspekt",
    "080 __ $a792",
    "245 00 $aČlánek",
    "336 __ $atext$btxt",
    "337 __ $bn",
    "338 __ $bnc",
    "650 07 $adivadlo$2czenas",
    "655 _7 $arecenze$2czenas",
    "773 0_ $tRevue$x1234-5679$gRoč. 1$q1:2<3$92023",
    "910 __ $aABA001",
]


def changed(usual, lines, number="a", **options):
    """A line takes the place of the usual field with its tag; a bare tag removes that."""
    tags = {line[:1] if line[0] == "1" else line[:3] for line in lines}
    made = record(
        number,
        *[one for one in usual if not {one[:1], one[:3]} & tags],
        *[one for one in lines if len(one) > 3],
        **options,
    )
    made.fields[:] = [one for one in made.fields if one.tag not in lines]
    return [made]


def title(*lines, number="a", **options):
    return changed([FIXED, f"130 _0 $aHra$7{number}"], lines, number, **options)


def named(text, *lines, **options):
    return title(f"130 _0 $a{text}$7{options.get('number', 'a')}", *lines, **options)


def article(*lines, level=" "):
    return changed(
        ARTICLE,
        lines,
        leader=f"{BIBLIOGRAPHIC_LEADER[:7]}a{BIBLIOGRAPHIC_LEADER[8:17]}{level}{BIBLIOGRAPHIC_LEADER[18:]}",
    )


def host(rest):
    return article(f"773 0_ $tRevue$gRoč. 1{rest}")


def other(text, *lines, **options):
    return named(text, *lines, number="b", **options)


OBJECT = ["380 __ $arukopisy", "530 _0 $aText$7b"]
CASES = {
    "unreadable": (title("130"), title()),
    "missing-field": (title("008"), title("005")),
    "missing-source": (title("040"), title()),
    "repeated-field": (title("040 __ $aA", "040 __ $aB"), title("380 __ $aA", "380 __ $aB")),
    "repeated-subfield": (title("046 __ $k1999$k2000"), title("380 __ $aA$aB")),
    "missing-subfield": (title("670 __ $búdaj"), title("670 __ $aZdroj")),
    "indicators": (title("500 2_ $aMalá, Eva"), title("500 3_ $aMalí (rod)")),
    "fixed-length": (title(FIXED[:-1]), title(FIXED)),
    "fixed-code": (title(FIXED.replace("|az", "|xz")), title(FIXED.replace("|az", "||z"))),
    "date": (title("046 __ $k2023-02-29"), title("046 __ $k2024-02-29")),
    "date-order": (title("046 __ $k2017$r2016"), title("046 __ $k2017-05-01$r2017")),
    "url": (title("856 42 $uhttp://a.cz/b c"), title("856 42 $uhttp://a.cz/b%20c")),
    "duplicate-heading": (title() + other("HRA"), title() + other("Hrá")),
    "variant-is-heading": (title("430 _0 $aKniha") + other("Kniha"), title("430 _0 $aKniha (film)") + other("Kniha")),
    "id-heading": (title("530 _0 $aKnížka$7b") + other("Kniha"), title("530 _0 $aKniha.$7b") + other("Kniha")),
    "id-class": (
        title("500 1_ $aKniha$7b") + other("Kniha"),
        title("530 _0 $aKniha$7b") + other("Kniha", "380 __ $arukopisy"),
    ),
    "link-to-deleted": (
        title("530 _0 $aKniha$7b") + other("Kniha", status="d"),
        title("530 _0 $aKniha$7b") + other("Kniha", status="c"),
    ),
    "based-on-cycle": (
        title("530 _0 $iPředloha:$aKniha$7b") + other("Kniha", "530 _0 $iPředloha:$aHra$7a"),
        title("530 _0 $iPředloha:$aKniha$7b") + other("Kniha", "530 _0 $iAdapted as (work):$aHra$7a"),
    ),
    "target-outside": (title("530 _0 $aKniha"), title("530 _0 $aKniha") + other("Kniha")),
    "cz-heading-id": (title("130 _0 $aHra$7b"), title()),
    "cz-qualifier-parentheses": (named("Hra (film"), named("Hra (film : Praha (Česko))")),
    "cz-qualifier-separator": (named("Hra (film: 1999)"), named("Hra: komedie (film : 1999)")),
    "cz-qualifier-form": (named("Hra (divadelní inscence)"), named("Hra (J. Paul Getty Museum)")),
    "cz-production-qualifier": (named("Hra (Divadlo : inscenace)"), named("Hra (inscenace : Divadlo)")),
    "cz-form-agreement": (
        named("Hra (film)", "380 __ $avideohry"),
        named("Hra (film)", "380 __ $avideohry$ahrané filmy"),
    ),
    "cz-year-agreement": (
        named("Hra (film : 1999)", "046 __ $k2000"),
        named("Hra (film : 1999)", "046 __ $k1998$l2000"),
    ),
    "cz-role-agreement": (title(DIRECTOR.replace("drt", "aus")), title(DIRECTOR)),
    "cz-production-director": (
        named("Hra (inscenace)", THEATRE),
        named("Hra (inscenace)", "500 1_ $iChoreografie:$aMalá, Eva$4chr"),
    ),
    "cz-production-theatre": (named("Hra (inscenace)", DIRECTOR), named("Hra (televizní inscenace)")),
    "cz-source-is-work": (title("500 1_ $iPředloha:$aMalá, Eva"), title("500 1_ $iPředloha:$aMalá, Eva.$tKniha")),
    "cz-citation-date": (title("670 __ $awww(IMDb), cit. 31. 2. 2020"), title("670 __ $awww(IMDb), cit. 29. 2. 2020")),
    "cz-url-in-670": (title("670 __ $aIMDb$uhttps://a.cz/"), title("670 __ $awww(i-divadlo.cz), cit. 1. 2. 2020")),
    "cz-856-indicators": (title("856 40 $uhttp://a.cz/"), title("856 42 $uhttp://a.cz/")),
    "cz-manuscript-link": (title(*OBJECT) + other("Text"), title(*OBJECT) + other("Text", "530 _0 $aHra$7a")),
    "cz-minimal-record": (article("072", "080"), article("072")),
    "cz-system-fields": (article("005"), article()),
    "cz-minimal-rda": (article("338"), article("338", "040 __ $aABA001$bcze")),
    "cz-recommended-record": (article("655"), article("655", level="7")),
    "cz-host-parts": (host("$x1234-5679$92023"), article()),
    "cz-host-roman": (host("$q63:II<27"), host("$q63:2<xxvii")),
    "cz-host-date": (host("$920231301"), host("$920231201")),
    "cz-host-publisher": (host("$q1"), host("$dPraha : Academia")),
    "cz-content-type": (article("336 __ $bsti", "336 __ $btxt"), article("336 __ $btxt", "336 __ $bsti")),
    "cz-pair-period": (article("648 _7 $a1918$2czenas"), article("648 _7 $a1918$2czenas", "045 __ $ax1x1")),
    "cz-pair-udc": (article("080"), article("080", "655", "650 04 $adivadlo")),
    "cz-pair-area": (article("651 _7 $aČesko$2czenas"), article("651 _7 $aČesko$2czenas", "043 __ $ae-xr---")),
    "cz-source-indicator": (article("650 07 $adivadlo"), article("650 04 $adivadlo")),
    "cz-subdivision": (article("600 17 $aMalá, Eva$xdílo$2czenas"), article("650 07 $adivadlo$zČesko$2czenas")),
    "cz-summary-language": (article("520 39 $aSummary."), article("520 3_ $aShrnutí.")),
}


def codes(records, **options):
    return {finding.code for finding in marc2rdf.validate(given(records), **options).findings}


@pytest.mark.parametrize("code", CASES)
def test_rule(code):
    breaking, near_miss = CASES[code]
    assert code in codes(breaking)
    assert code not in codes(near_miss)
    assert code not in codes(breaking, skip=[code])
    english, czech = (
        [one.message for one in marc2rdf.validate(given(breaking), language=language).findings if one.code == code]
        for language in ("en", "cs")
    )
    assert english != czech


def test_every_rule_has_a_case():
    assert {rule.code for rule in rules()} == {*CASES, "shape"}


def test_the_usual_records_break_nothing():
    assert codes(title()) == set()
    assert codes(article()) == {"target-outside"}
    assert marc2rdf.validate(EXAMPLES).counts["error"] == 0


def test_a_misspelt_form_gets_a_suggestion():
    findings = marc2rdf.validate(given(named("Hra (divadelní inscence : Divadlo)", DIRECTOR, THEATRE))).findings
    assert "Did you mean 'divadelní inscenace'?" in findings[0].message


def test_the_records_of_the_rules_give_no_error():
    result = marc2rdf.validate(given(read(shared("cases/rules.txt"))[:2]))
    assert (result.records, set(result.counts)) == (2, {"info"})


def test_no_czech_rule_fires_on_lc_records():
    found = {finding.code for finding in marc2rdf.validate(shared("data/authority/lc*")).findings}
    assert "target-outside" in found
    assert not [code for code in found if code.startswith("cz-")]


def test_a_profile_switches_a_rule_off(tmp_path):
    (tmp_path / "ours.toml").write_text('[[check]]\nname = "missing-field"\noff = true\n')
    assert codes(title("008"), profile=tmp_path / "ours.toml") == set()
