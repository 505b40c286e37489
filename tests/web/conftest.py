import shutil

import pytest

import marc2rdf

from helpers import given, record, serving

MARKUP = '<script>alert(1)</script><img src=x onerror="alert(2)">'


@pytest.fixture(scope="package")
def site_store(examples_store, tmp_path_factory):
    store = shutil.copytree(examples_store, tmp_path_factory.mktemp("site") / "store")
    records = [
        record(
            "markup",
            f"130 _0 $aZlo {MARKUP}",
            f"430 _0 $a{MARKUP}",
            f"500 1_ $i{MARKUP}$a{MARKUP}",
            f"670 __ $a{MARKUP}$ujavascript:alert(3)",
            f"678 __ $a{MARKUP}",
            "856 42 $ujavascript:alert(4)",
            "856 42 $uJavaScript://a.cz/%0Aalert(5)",
        ),
        record("gone", "130 _0 $aZrušené", status="d"),
        record("1984", "150 __ $aplachetnice"),
        record("jan1", "100 1_ $aNovák, Jan,$d1901-1950", "024 7_ $aQ42$2wikidata"),
        record("jan2", "100 1_ $aNovák, Jan,$d1953-"),
        record("staged", "130 _0 $aMlýn (inscenace : Divadlo Na Hrázi : 2011)", "500 1_ $aDrozd, Petr$7drozd$4cnd"),
        record("shared", "100 1_ $aBerg, B.", "008 991231n|_acannaabn__________|a_aba______"),
        record("norrland", "151 __ $aNorrland"),
        record("laws", "110 1_ $aNorrland$4enj", "245 10 $aHarbour laws"),
        record("mills", "245 10 $aMills", "650 07 $amlýny$zNorrland$2czenas"),
        record("a/b č", "130 _0 $aLomítko"),
        *[record(f"film{n}", f"130 _0 $aDíl {n:03}", "500 1_ $iRežie:$aNovák, Jan,$d1953-$7jan2") for n in range(60)],
    ]
    marc2rdf.load(store, given(records))
    return store


@pytest.fixture(scope="package")
def site(site_store):
    with serving(site_store, "--timeout", "3", "--max-result", "1") as url:
        yield url
