import shutil
from functools import partial

import pytest
from playwright.sync_api import sync_playwright

import marc2rdf

from helpers import given, program, record, serving

MARKUP = '<script>alert(1)</script><img src=x onerror="alert(2)">'
BY_VLK = [
    ("undated", "Abeceda (film)"),
    ("autumn", "Bouře (inscenace : Divadlo Na Hrázi)", "046 __ $k2011-10-01$2edtf"),
    ("late", "Cesta (film)", "046 __ $k2015"),
    ("spring", "Racek (inscenace : Divadlo Na Hrázi)", "046 __ $k2011-03-20$2edtf"),
    ("early", "Zima (film : 1959)"),
]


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
        record("svec1", "100 1_ $aŠvec, Jan", "678 0_ $aChemik."),
        record("svec2", "100 1_ $aŠvec, Jan", "678 0_ $aNeurolog."),
        record("svec3", "100 1_ $aŠvec, Jan"),
        *[record(f"by{n}", f"130 _0 $aSpis {n}", f"500 1_ $iAutor:$aŠvec, Jan$7svec{n}") for n in (1, 2, 3)],
        record("vlk", "100 1_ $aVlk, Ota"),
        *[record(id, f"130 _0 $a{title}", *dates, "500 1_ $iRežie:$aVlk, Ota$7vlk") for id, title, *dates in BY_VLK],
    ]
    marc2rdf.load(store, given(records))
    return store


@pytest.fixture(scope="package")
def site(site_store):
    with serving(site_store, "--timeout", "3", "--max-result", "1") as url:
        yield url


@pytest.fixture(scope="module")
def chromium():
    """Starts a browser, with the options that it is given."""
    path = program("chromium")
    with sync_playwright() as playwright:
        yield partial(playwright.chromium.launch, executable_path=path)


@pytest.fixture(scope="module")
def browser(chromium):
    return chromium()


@pytest.fixture
def page(browser, site):
    """Fails on a script error, a dialog, or a request to another host."""
    page, faults = browser.new_page(), []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith(site) or faults.append(request.url))
    yield page
    page.close()
    assert faults == []
