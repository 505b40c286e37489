"""Each rule has a record that breaks it, and a near miss that does not."""

import pytest

import marc2rdf
from marc2rdf.quality.validation import rules

from helpers import EXAMPLES, given, read, record, shared

FIXED = "008 230716|n|aznnnaabn___________n_a|a______"
DIRECTOR, THEATRE = "500 1_ $wr$iRežie:$aMalá, Eva$4drt", "510 2_ $wr$iProdukce:$aDivadlo$4pro"
ARTICLE = [
    "008 230716s2023____xr____________000_0_cze__",
    "072 _7 $a792$2Konspekt",
    "080 __ $a792(049.32)",
    "245 00 $aČlánek",
    "336 __ $atext$btxt$2rdacontent",
    "337 __ $abez média$bn$2rdamedia",
    "338 __ $asvazek$bnc$2rdacarrier",
    "650 07 $adivadlo$2czenas",
    "655 _7 $arecenze$2czenas",
    "773 0_ $tRevue$x1234-5679$gRoč. 1, č. 2 (2023), s. 3$q1:2<3$92023",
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


def article(*lines, level=" ", part="a", form="i"):
    return changed(
        ARTICLE,
        lines,
        leader=f"00000na{part} a2200000{level}{form} 4500",
    )


def host(rest):
    return article(f"773 0_ $tRevue$gRoč. 1{rest}")


def other(text, *lines, **options):
    return named(text, *lines, number="b", **options)


def film(*lines):
    return named("Hra (film)", *lines)


def staged(qualifier, *lines):
    return named(f"Hra ({qualifier})", *lines)


def codex(*lines):
    return title("380 __ $arukopisy", *lines)


def shelved(subfields):
    return codex(f"110 2_ $aKnihovna{subfields}$7a")


def gospel(subfields, *lines):
    return named(f"Bible.$pEvangelia{subfields}", TEXT_NOTE, *lines)


def fixed(position, text):
    """An article with other codes in its 008, from a position on."""
    start = position + len("008 ")
    return article(ARTICLE[0][:start] + text + ARTICLE[0][start + len(text) :])


def cited(subfields):
    return article(f"773 0_ $tRevue$x1234-5679{subfields}")


def place(*lines):
    return article("651 _7 $aBrno (Česko)$2czenas", *lines)


def period(term, *lines):
    return article(f"648 _7 $a{term}$2czenas", *lines)


CHOREOGRAPHER = "500 1_ $wr$iChoreografie:$aMalá, Eva$4chr"
WEB, ADDRESS = "670 __ $awww(IMDb), cit. 1. 2. 2020", "856 42 $uhttp://a.cz/$4N"
TEXT_NOTE = "680 __ $iZáhlaví pro text díla. Pro rukopis jako objekt použijte záhlaví: Kodex."
OBJECT_NOTE = "680 __ $iZáhlaví pro rukopis jako objekt. Pro text díla použijte záhlaví: Bible. Latinsky. Hra."
GOSPEL, SHELF = "530 _0 $aBible.$lLatinsky.$sHra", "410 2_ $aMuzeum Vrbno.$kRukopis.$n1$0o"
CZECH, ENGLISH = "430 _0 $iČeská varianta názvu:$aA (film)$0o", "430 _0 $iJazyková varianta názvu:$aB (film)$0o"
ISSUE = "$gRočník 12, číslo 4 (2023), strana 17"
NO_SUBJECT = FIXED.replace("nnnaab", "nnnabb")
OBJECT = ["380 __ $arukopisy", "530 _0 $aText$7b"]
ITEM = "024 7_ $aQ1$2wikidata"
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
    "second-identifier": (title(ITEM, "024 7_ $aQ2$2wikidata"), title(ITEM, "024 7_ $a2$2viaf")),
    "shared-identifier": (title(ITEM) + other("Kniha", ITEM), title(ITEM) + other("Kniha", "024 7_ $aQ2$2wikidata")),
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
    "cz-production-qualifier": (named("Hra (inscenace : 1999)"), named("Hra (inscenace : Divadlo)")),
    "cz-form-agreement": (
        named("Hra (film)", "380 __ $avideohry"),
        named("Hra (film)", "380 __ $avideohry$ahrané filmy"),
    ),
    "cz-year-agreement": (
        named("Hra (film : 1999)", "046 __ $k2000"),
        named("Hra (film : 1999)", "046 __ $k1998$l2000"),
    ),
    "cz-role-agreement": (title(DIRECTOR.replace("drt", "aus")), title(DIRECTOR)),
    "cz-director-to-come": (
        named("Hra (inscenace)", THEATRE, leader="00000nz  a2200000o  4500"),
        named("Hra (inscenace)", DIRECTOR, THEATRE, leader="00000nz  a2200000o  4500"),
    ),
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
    "cz-pair-udc": (article("080 __ $a(047)"), article("080", "655", "650 04 $adivadlo")),
    "cz-pair-area": (article("651 _7 $aČesko$2czenas"), article("651 _7 $aČesko$2czenas", "043 __ $ae-xr---")),
    "cz-source-indicator": (article("650 07 $adivadlo"), article("650 04 $adivadlo")),
    "cz-subdivision": (article("600 17 $aMalá, Eva$xdílo$2czenas"), article("650 07 $adivadlo$zČesko$2czenas")),
    "cz-summary-language": (article("520 39 $aSummary."), article("520 3_ $aShrnutí.")),
    "undefined-subfield": (title("670 __ $aZdroj$xúdaj"), title("670 __ $aZdroj$búdaj$9místní")),
    "control-subfield": (title("400 1_ $wu$aMalá, Eva"), title("400 1_ $wnne$aMalá, Eva")),
    "phrase-spelling": (title("500 1_ $iRežei:$aMalá, Eva"), title("500 1_ $iScenáristka:$aMalá, Eva")),
    "script-pair": (title("880 _0 $6430-01$aИгра"), title("430 _0 $6880-01$aIgra", "880 _0 $6430-01/(N$aИгра")),
    "missing-id": (
        title("530 _0 $aKniha") + other("Kniha"),
        title("530 _0 $aKniha") + other("Kniha") + named("Kniha", number="c"),
    ),
    "heading-use": (
        article("630 07 $aKniha$7b$2czenas") + other("Kniha", NO_SUBJECT),
        article("730 0_ $aKniha$7b") + other("Kniha", NO_SUBJECT),
    ),
    "cz-entered-under-title": (title("100 1_ $aMalá, Eva.$tHra (film)$7a"), title("100 1_ $aMalá, Eva.$tFilm$7a")),
    "cz-qualifier-order": (staged("1999 : film"), named("Birdman (aneb Ctnost) (film : 1999)")),
    "cz-qualifier-place": (named("Seriál.$pDíl (televizní seriál)"), named("Seriál (televizní seriál).$pDíl (1)")),
    "cz-audiovisual-qualifier": (title("380 __ $ahrané filmy"), title("380 __ $afilmové scénáře")),
    "cz-namesake": (film() + other("Hra (film : 1999)"), film() + other("Hra (videohra : 1999)")),
    "cz-qualifier-part": (
        staged("film : Polsko", "370 __ $gČesko"),
        staged("film : 1965 : Malá", "046 __ $k1965", DIRECTOR),
    ),
    "cz-work-subfields": (film("370 __ $cČesko"), codex("370 __ $cČesko")),
    "cz-manuscript-subfields": (codex("370 __ $eČesko"), codex("370 __ $cČesko$gPraha")),
    "cz-repeated-id": (title("500 1_ $aMalá, Eva$7x$7y"), title("500 1_ $aMalá, Eva$7x")),
    "cz-production-place": (staged("inscenace : Divadlo"), film()),
    "cz-form-missing": (film(), title()),
    "cz-form-plural": (codex("380 __ $alatinský rukopis"), film("380 __ $afilmová dramata$akomedie (filmy)")),
    "cz-basic-form": (film("380 __ $aválečné filmy"), film("380 __ $aanimované filmy$ahrané filmy")),
    "cz-puppet-form": (
        staged("divadelní inscenace", "372 __ $aloutkové divadlo", "380 __ $adivadelní inscenace"),
        staged("divadelní inscenace", "372 __ $aloutkové divadlo", "380 __ $adivadelní inscenace$aloutkové inscenace"),
    ),
    "cz-form-in-372": (film("372 __ $ahrané filmy"), film("372 __ $aopera")),
    "cz-content-in-381": (film("381 __ $azpracování dřeva"), film("381 __ $aDouglas")),
    "cz-variant-qualifier": (
        staged("operní inscenace : A : 2015", "430 _0 $aB (operní inscenace : A)"),
        staged("operetní inscenace : A", "430 _0 $aHra (muzikálová inscenace : A)"),
    ),
    "cz-variant-order": (film(ENGLISH, CZECH), film(CZECH, ENGLISH)),
    "cz-variant-same": (film("430 _0 $aHra (film)"), film("430 _0 $aHry (film)")),
    "cz-variant-mark": (film("430 _0 $aA (film)"), film(CZECH)),
    "cz-variant-mark-code": (film("430 _0 $aA (film)$oo"), film(CZECH)),
    "cz-role-control": (film("500 1_ $iRežie:$aMalá, Eva$4drt"), film(CZECH)),
    "cz-role-complete": (film("500 1_ $aMalá, Eva"), film("500 1_ $wr$iModerátor:$aMalá, Eva")),
    "cz-role-wording": (film(DIRECTOR.replace("Režie", "Natočil")), film(DIRECTOR)),
    "cz-variant-phrase": (film("430 _0 $iČeský název:$aA (film)"), film(ENGLISH)),
    "cz-variant-lc": (
        film("430 _0 $iPreferovaný název LC:$aA (film)"),
        film("430 _0 $iPreferovaný název LC:$aA (Film)"),
    ),
    "cz-start-date": (film("046 __ $r2008"), codex("046 __ $r1945")),
    "cz-text-language": (gospel(".$llat.$sKodex"), gospel(".$lŘecky.$sKodex")),
    "cz-article-unicode": ([one._replace(leader=one.leader.replace("a22", " 22")) for one in article()], article()),
    "cz-period-subject": (article("045 __ $ax-x-"), article("045 __ $ax-x-", "650 07 $aA$y20. století$2czenas")),
    "cz-area-subject": (article("043 __ $ae-xr---"), place("043 __ $ae-xr---")),
    "cz-subdivision-body": (article("610 24 $aDivadlo$xdějiny"), article("610 24 $aDivadlo.$bScéna")),
    "cz-role-order": (film("500 1_ $aMalá, Eva$wr$iRežie:$4drt"), film(DIRECTOR)),
    "cz-phrase-colon": (film(DIRECTOR.replace(":", "")), film(DIRECTOR)),
    "cz-director": (staged("operní inscenace", CHOREOGRAPHER), staged("baletní inscenace", CHOREOGRAPHER)),
    "cz-choreographer": (staged("taneční inscenace", DIRECTOR), staged("operní inscenace", DIRECTOR)),
    "cz-source-missing": (film(), film(WEB)),
    "cz-address-missing": (film(WEB), film("670 __ $aLC (Names), cit. 1. 2. 2020")),
    "cz-address-uncited": (film("670 __ $aKniha, 2020", ADDRESS), film(WEB, ADDRESS)),
    "cz-856-address": (film("856 42 $yIMDb"), film(ADDRESS)),
    "cz-856-mark": (film("856 42 $uhttp://a.cz/"), film(ADDRESS)),
    "cz-856-code": (film("856 42 $uhttp://a.cz/$4n"), film(ADDRESS)),
    "cz-note-text": (film("680 __ $aNezaměňovat."), film("680 __ $iNezaměňovat.")),
    "cz-note-heading": (film("680 __ $iNezaměňovat s: Hra (opera)"), film("680 __ $iNezaměňovat s:$aHra (opera)")),
    "cz-688": (film("688 __ $aZměna"), codex("688 __ $aZměna")),
    "cz-shelf-heading": (shelved(".$kRukopis"), codex("410 2_ $aKnihovna.$kManuscript.$n1")),
    "cz-shelf-repeated": (shelved(".$kRukopis.$n1,$nfol. 2"), shelved(".$kRukopis.$n1, fol. 2")),
    "cz-shelf-field": (codex("430 _0 $aKnihovna. Rukopis. Ms 1"), codex("430 _0 $aVoynichův rukopis")),
    "cz-shelf-variant": (codex(GOSPEL), codex(GOSPEL, SHELF)),
    "cz-repository": (named("Hra (Muzeum Lhota)", SHELF), named("Hra (Vrbno)", SHELF)),
    "cz-manuscript-order": (shelved(".$n1.$kRukopis"), shelved(".$kRukopis.$n1")),
    "cz-text-heading": (gospel(".$sKodex"), gospel(".$lLatinsky.$sKodex")),
    "cz-usage-note": (codex(GOSPEL.replace("Hra", "Jiná"), OBJECT_NOTE), codex(GOSPEL, OBJECT_NOTE)),
    "cz-manuscript-note": (title(*OBJECT) + other("Text"), title(*OBJECT) + other("Text", "380 __ $arukopisy")),
    "cz-text-link": (codex(OBJECT_NOTE), codex(OBJECT_NOTE.replace("Bible. Latinsky", "Malá, Eva"))),
    "cz-article-level": (article(part="m"), article("264 _1 $aPraha", part="m")),
    "cz-article-isbd": (article(form="a"), article("040 __ $aABA001$bcze", form="a")),
    "cz-article-leader": (article("040 __ $aABA001", form=" "), article("040 __ $aABA001", form="a")),
    "cz-007-code": (article("007 cr_xn_"), article("007 cr_cn_")),
    "cz-007-length": (article("007 t"), article("007 ta")),
    "cz-008-code": (fixed(22, "x"), fixed(22, "j")),
    "cz-008-date": (fixed(6, "s20230412"), fixed(6, "e20230412")),
    "cz-008-country": (fixed(15, "xo"), article()),
    "cz-008-language": (fixed(35, "cz_"), fixed(35, "eng")),
    "cz-008-source": (fixed(39, "d"), fixed(39, "c")),
    "cz-language-agreement": (article("041 0_ $aeng"), article("041 0_ $aengcze")),
    "cz-article-subfields": (article("910 __ $trs"), article("045 0_ $bd1992")),
    "cz-article-repeated": (article("043 __ $ae-xr---", "043 __ $ae-gx---"), article("043 __ $ae-xr---$ae-gx---")),
    "cz-040-rules": (article("040 __ $aA$bcze$erda$eisbd"), article("040 __ $aA$bcze$dB$dC$erda")),
    "cz-title-punctuation": (article("245 00 $aA$pB"), article("245 00 $aProč?$n1,$pB ;$bC /$cD")),
    "cz-title-order": (article("245 00 $aA /$cB :$bC"), article("245 00 $aA :$bB.$pC /$cD")),
    "cz-variant-title": (article("245 00 $aA =$bPlay"), article("245 00 $aA =$bPlay", "246 31 $aPlay")),
    "cz-variant-number": (article("245 00 $a5 dnů"), article("245 00 $a1968 v Praze")),
    "cz-variant-indicators": (article("246 3_ $iRubrika:$aA"), article("246 3_ $aA")),
    "cz-column": (article("500 __ $aRubrika: A"), article("500 __ $aRubrika: A", "246 3_ $aA")),
    "cz-column-phrase": (article("246 1_ $aRubrika: A"), article("246 1_ $iRubrika:$aA")),
    "cz-type-terms": (article("337 __ $abez média$bc$2rdamedia"), article("337 __ $aprojekce$bg$2rdamedia")),
    "cz-carrier": (article("007 cr_cn_"), article("007 ta")),
    "cz-summary-indicator": (article("520 3_ $aSummary.$9eng"), article("520 3_ $aShrnutí.$9cze")),
    "cz-summary-code": (article("520 39 $aSummary.$9en"), article("520 39 $aSummary.$9eng")),
    "cz-host-agreement": (cited(f"{ISSUE}$q12:4$92022"), cited("$gRoč. XII, č. 4-5 (2023), s. 1$q12:4/5<1$92023")),
    "cz-host-indicators": (article("773 1_ $tRevue"), article()),
    "cz-host-title": (article("773 0_ $tMethod : časopis"), article("773 0_ $tMladá fronta Dnes. Morava")),
    "cz-host-number": (article("773 0_ $x1234-5678"), article("773 0_ $x2049-369X$z978-80-00-00000-8")),
    "cz-host-book": (cited("$z80-7050-000-X"), cited("$dPraha : NK, 2023$z80-7050-000-X")),
    "cz-host-imprint": (cited("$dPraha, 2023"), cited("$dPraha : NK ; Brno : MZK, [2023]")),
    "cz-host-year": (cited("$92022"), cited("$dPraha : NK, 2023$92022")),
    "cz-period-agreement": (period("2023", "045 __ $ax9x9"), period("1953-2023", "045 __ $ax5y2")),
    "cz-period-code": (article("045 __ $a1992"), article("045 __ $ay-y-")),
    "cz-pair-udc-place": (place(), place("080 __ $a908(437.322)")),
    "cz-pair-udc-form": (article("080 __ $a792"), article()),
    "cz-area-agreement": (place("043 __ $ae-gx---"), place("043 __ $ae-gx---$ae-xr---")),
    "cz-area-code": (article("043 __ $ae-xr"), article("043 __ $an-us-ny")),
    "cz-area-local": (article("043 __ $ae-xr-kr"), article("043 __ $ae-xr---$be-xr-kr$2czenas")),
    "cz-area-source": (article("043 __ $ae-xr---$be-xr-kr"), article("043 __ $ae-xr---")),
    "cz-subject-indicator": (article("650 00 $adivadlo"), article("650 04 $adivadlo")),
    "cz-subdivision-time": (article("650 07 $aA$z20. století$2czenas"), article("650 07 $aA$y20. století$2czenas")),
    "cz-subdivision-place": (article("650 07 $aA$yČesko$2czenas"), article("650 07 $aA$zČesko$2czenas")),
    "cz-subdivision-year": (article("650 07 $aA$y2001$2czenas"), article("651 _7 $aA$xdějiny$y1968$2czenas")),
}

# What `fix` makes of a fault: the rule, the record, and the fields that come. None come where a person must decide.
CORRECTIONS = [
    ("repeated-field", title("040 __ $aA", "040 __ $aB"), []),
    ("repeated-subfield", title("670 __ $aA$aA"), ["670 __ $aA"]),
    ("indicators", title("370 *_ $gBrno"), ["370 __ $gBrno"]),
    ("indicators", title("500 2_ $aMalá, Eva"), []),
    ("phrase-spelling", title("500 1_ $iRežije:$aA$4drt"), ["500 1_ $iRežie:$aA$4drt"]),
    ("phrase-spelling", title("500 1_ $iRežije:$aA"), []),
    ("phrase-spelling", title("500 1_ $iPredloha:$aA.$tB"), ["500 1_ $iPředloha:$aA.$tB"]),
    ("cz-heading-id", title("130 _0 $aHra$7b"), ["130 _0 $aHra$7a"]),
    ("cz-qualifier-parentheses", staged("inscenace : A (Brno"), ["130 _0 $aHra (inscenace : A (Brno))$7a"]),
    ("cz-qualifier-parentheses", staged("inscenace : A (Brno : 2015"), []),
    ("cz-qualifier-separator", staged("film, 1999"), ["130 _0 $aHra (film : 1999)$7a"]),
    ("cz-qualifier-separator", named("Hra [film]"), ["130 _0 $aHra (film)$7a"]),
    ("cz-qualifier-separator", staged("inscenace ; A, 1999"), ["130 _0 $aHra (inscenace : A : 1999)$7a"]),
    ("cz-qualifier-order", staged("inscenace : 1999 : A"), ["130 _0 $aHra (inscenace : A : 1999)$7a"]),
    ("cz-qualifier-order", staged("inscenace : Buchty a loutky) (umělecká skupina"), []),
    ("cz-qualifier-place", named("Star wars.$pNew hope (film)"), []),
    ("cz-qualifier-form", staged("činoherní inscenace : A"), ["130 _0 $aHra (divadelní inscenace : A)$7a"]),
    (
        "cz-qualifier-form",
        staged("loutková inscenace : A", "380 __ $adivadelní inscenace"),
        ["130 _0 $aHra (divadelní inscenace : A)$7a", "380 __ $adivadelní inscenace$aloutkové inscenace"],
    ),
    ("cz-qualifier-form", staged("pantomimická inscenace : A"), []),
    ("cz-form-plural", staged("inscenace", "380 __ $amuzikálová inscenace"), ["380 __ $amuzikálové inscenace"]),
    ("cz-form-plural", film("380 __ $ahrané filmy, válečné filmy"), ["380 __ $ahrané filmy$aválečné filmy"]),
    ("cz-basic-form", film("380 __ $aválečné filmy$ahrané filmy$aanimované filmy"), []),
    ("cz-variant-order", film(ENGLISH, CZECH), [CZECH]),
    ("cz-variant-mark-code", film("430 _0 $aA (film)$oo"), ["430 _0 $aA (film)$0o"]),
    ("cz-role-control", film("500 1_ $iRežie:$aMalá, Eva$4drt"), [DIRECTOR]),
    ("cz-role-order", film("500 1_ $aMalá, Eva$wr$iRežie:$4drt"), [DIRECTOR]),
    ("cz-phrase-colon", film(DIRECTOR.replace(":", " :")), [DIRECTOR]),
    ("cz-role-complete", film("500 1_ $wr$aMalá, Eva$4cre"), []),
    ("cz-citation-date", film("670 __ $awww(IMDb) [cit. 2020-02-01]"), [WEB]),
    ("cz-citation-date", film("670 __ $awww(IMDb) cit. 31. 2. 2020"), []),
    ("cz-url-in-670", film(f"{WEB}$uhttp://a.cz/", ADDRESS), [WEB]),
    ("cz-shelf-heading", shelved("$n1"), ["110 2_ $aKnihovna.$kRukopis.$n1$7a"]),
    ("cz-shelf-heading", shelved(". Rukopis.$n1"), []),
    ("cz-role-wording", film(DIRECTOR.replace("Režie", "Režisérka")), [DIRECTOR]),
    ("cz-article-level", article(part="m"), ["LDR 00000naa a2200000 i 4500"]),
    ("cz-title-punctuation", article("245 00 $aA:$bB$cC"), ["245 00 $aA :$bB /$cC"]),
    ("cz-title-punctuation", article("245 00 $aA$bB"), []),
    ("cz-variant-title", article("245 00 $aHra, aneb, Další název /$cA"), ["246 30 $aDalší název"]),
    ("cz-variant-title", article("245 00 $aA =$bPlay : a study", "246 30 $aPlay"), ["246 31 $aPlay"]),
    ("cz-type-terms", article("336 __ $atext"), ["336 __ $atext$btxt$2rdacontent"]),
    ("cz-host-parts", cited(ISSUE), [f"773 0_ $tRevue$x1234-5679{ISSUE}$q12:4$92023"]),
    ("cz-host-parts", cited("$gRoč. 1, příloha 2 (2023)$92023"), []),
    ("cz-host-roman", cited(f"{ISSUE}$qXI:4"), []),
    ("cz-pair-period", period("20.-21. století"), ["045 __ $ax-y-"]),
    ("cz-pair-period", period("středověk"), []),
    ("cz-area-code", article("043 __ $ae-xr"), ["043 __ $ae-xr---"]),
    ("cz-source-indicator", article("650 04 $aA$7ph1$2czenas"), ["650 07 $aA$7ph1$2czenas"]),
    ("cz-subdivision-time", article("650 07 $aA$x1951-2000$2czenas"), ["650 07 $aA$y1951-2000$2czenas"]),
]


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


@pytest.mark.parametrize(("code", "records", "added"), CORRECTIONS, ids=[code for code, *_ in CORRECTIONS])
def test_correction(code, records, added):
    findings = [one for one in marc2rdf.validate(given(records)).findings if one.code == code]
    assert findings
    assert any(one.fixable for one in findings) == bool(added)
    diff = "".join(marc2rdf.fix(given(records), dry_run=True, only=[code]).diffs.values())
    assert [line[2:] for line in diff.split("\n") if line.startswith("+")] == added


def test_every_rule_names_its_source():
    assert {rule.code for rule in rules() if not rule.sources} == {"shape"}


def test_a_finding_names_the_document_for_its_kind_of_record():
    sources = [
        one.source
        for records in (staged("inscenace : A", WEB), film(WEB))
        for one in marc2rdf.validate(given(records)).findings
        if one.code == "cz-address-missing"
    ]
    assert sources == [
        "NK ČR, Názvové autority inscenací: Zdroje ověření a doplnění dat",
        "NK ČR, Názvové autority audiovizuálních děl: Zdroje ověření a doplnění dat",
    ]


@pytest.mark.parametrize(
    ("records", "advice", "harmful"),
    [
        (staged("činoherní inscenace : A"), "'divadelní inscenace'", "operní"),
        (staged("operetka : A", "380 __ $aoperetní inscenace"), "is not a form", "Did you mean"),
        (named("Hra$aDíl"), "Keep one", "of its own"),
        (staged("muzikálová inscenace : A", "380 __ $amuzikálová inscenace"), "plural", "has only"),
        (film("500 1_ $wr$iPředloha:$aA.$tB$4aut"), "takes no code", "code for this phrase"),
        (title("001 a", "001 b"), "Keep the right one", "one field"),
    ],
)
def test_advice_can_be_followed(records, advice, harmful):
    messages = " ".join(one.message for one in marc2rdf.validate(given(records)).findings)
    assert advice in messages
    assert harmful not in messages


def test_a_government_may_have_the_id_of_its_place():
    records = title("510 1_ $aFrancie$7b") + title("151 __ $aFrancie$7b", number="b")
    assert codes(records) == set()


def test_a_rule_of_ones_own_can_be_narrowed_and_can_correct(tmp_path):
    (tmp_path / "ours.toml").write_text(
        """[[check]]
        name = "our-place"
        type = "subfield"
        severity = "warning"
        fields = "370"
        subfields = "g"
        must_not = "^ČR$"
        rewrite = [".+", "Česko"]
        only_if."130$a" = "film"
        fix = "yes"
        source = "Our manual, 2.1"
        en = "Spell it out."
        """,
        "utf-8",
    )
    records = given(film("370 __ $gČR") + other("Kniha", "370 __ $gČR"))
    (found,) = [x for x in marc2rdf.validate(records, profile=tmp_path / "ours.toml").findings if x.code == "our-place"]
    assert (found.record, found.source, found.correction) == ("a", "Our manual, 2.1", "- 370 __ $gČR\n+ 370 __ $gČesko")


def test_every_rule_has_a_case():
    assert {rule.code for rule in rules()} == {*CASES, "shape"}


def test_the_usual_records_break_nothing():
    assert codes(title()) == set()
    assert codes(article()) == {"target-outside"}
    assert marc2rdf.validate(EXAMPLES).counts.keys() == {"info"}


def test_a_misspelt_form_gets_a_suggestion():
    findings = marc2rdf.validate(given(named("Hra (divadelní inscence : Divadlo)", DIRECTOR, THEATRE))).findings
    assert "Did you mean 'divadelní inscenace'?" in " ".join(one.message for one in findings)


def test_the_records_of_the_rules_give_no_error():
    result = marc2rdf.validate(given(read(shared("cases/rules.txt"))[:2]))
    assert (result.records, result.counts["error"]) == (2, 0)


def test_no_czech_rule_fires_on_lc_records():
    found = {finding.code for finding in marc2rdf.validate(shared("data/authority/lc*")).findings}
    assert "target-outside" in found
    assert not [code for code in found if code.startswith("cz-")]


def test_a_profile_switches_a_rule_off(tmp_path):
    (tmp_path / "ours.toml").write_text('[[check]]\nname = "missing-field"\noff = true\n')
    assert codes(title("008"), profile=tmp_path / "ours.toml") == set()
