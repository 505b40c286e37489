"""From reviews to the records of productions, and to links to films and broadcasts."""

import csv

import pytest

import marc2rdf

from helpers import EXAMPLES, given, graph, record, returned, shared, state

HAMLET = "600 17 $aShakespeare, William,$d1564-1616.$tHamlet$7w1$2czenas"
THEATRE, STAGE, OTHER = (
    f"610 27 $a{name}$2czenas" for name in ("Divadlo Na hrázi$7t1", "Malá scéna$7t2", "Divadlo U mlýna$7t3")
)
RAKOS, SOVAK, ACTOR = (f"600 17 $a{name}$2czenas" for name in ("Rákos, Jan$7p1", "Sovák, Kamil$7p2", "Malá, Eva$7p3"))
STAGED, FILMED = "655 _7 $adivadelní recenze$2czenas", "655 _7 $afilmové recenze$2czenas"
HEADING = "Hamlet (divadelní inscenace : Divadlo Na hrázi{})"
PLAIN = HEADING.format("")
AUTHORITIES = [
    record("w1", "100 1_ $aShakespeare, William,$d1564-1616.$tHamlet$7w1", "380 __ $atragédie"),
    record("t1", "110 2_ $aDivadlo Na hrázi$7t1", "370 __ $eTábor, Česko", "510 2_ $wh$aMalá scéna$7t2"),
    record("t2", "110 2_ $aMalá scéna$7t2"),
    record("t3", "110 2_ $aDivadlo U mlýna$7t3", "370 __ $ePísek, Česko"),
    record("p1", "100 1_ $aRákos, Jan$7p1", "374 __ $adivadelní režiséři"),
    record("p2", "100 1_ $aSovák, Kamil$7p2", "374 __ $adivadelní režiséři"),
    record("p3", "100 1_ $aMalá, Eva$7p3", "374 __ $aherečky"),
]


def review(year, *lines, title="Recenze"):
    return year, f"245 00 $a{title}", *lines


def production(number, heading, year, *lines):
    dated = [f"046 __ $k{year}"] if year else []
    links = [
        f"500 1_ $wr$iPředloha:{HAMLET[7:].removesuffix('$2czenas')}",
        "510 2_ $wr$iProdukce:$aDivadlo Na hrázi$7t1$4pro",
    ]
    return record(number, *dated, f"130 _0 $a{heading}$7{number}", *links, *lines)


def accepted(folder, reviews, *records):
    """For each review, the headings of its 630s once all proposals are accepted."""
    articles = [
        record(f"a{number}", f"008 200101s{year}{'_' * 29}", *lines, leader="00000naa a2200000 i 4500")
        for number, (year, *lines) in enumerate(reviews)
    ]
    marc2rdf.load(folder, given([*AUTHORITIES, *records, *articles]))
    marc2rdf.propose(folder, "productions")
    done = marc2rdf.review(folder, accept="all")
    assert [one for one in done.update.problems if one.is_error] == []
    now = returned(folder)
    return [
        sorted(one.first("a") for one in now[f"a{number}"].tagged("630") if one.first("7"))
        for number in range(len(reviews))
    ]


def test_the_shared_reviews(tmp_path):
    marc2rdf.load(tmp_path, [*sorted(EXAMPLES.glob("*.xml")), shared("cases/reviews.seq")])
    before = state(tmp_path)
    marc2rdf.propose(tmp_path, "productions")
    assert state(tmp_path) == before
    done = marc2rdf.review(tmp_path, accept="all").update
    records = returned(tmp_path)
    with shared("cases/reviews.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    wanted = {(article, row["production"]) for row in rows for article in row["articles"].split()}
    links = {
        (number, one.first("a")) for number in records if number[:3] == "anl" for one in records[number].tagged("630")
    }
    assert links == wanted
    made = [records[number] for number in done.new]
    assert {row["production"] for row in rows if row["record"] == "new"} <= {one.value("130", "a") for one in made}
    findings = marc2rdf.validate(tmp_path).findings
    assert [one for one in findings if one.record in done.new and one.severity != "info"] == []
    assert done.findings == []
    assert marc2rdf.propose(tmp_path, "productions").open == {"productions": 0}
    assert len(marc2rdf.query(tmp_path, "suggested-links")) == 0
    marc2rdf.undo(tmp_path)
    assert state(tmp_path) == before


@pytest.mark.parametrize(
    ("reviews", "years"),
    [
        ([review(2010, HAMLET, STAGE, STAGED), review(2011, HAMLET, THEATRE, STAGED)], ["", ""]),
        ([review(2010, HAMLET, THEATRE, STAGED), review(2020, HAMLET, THEATRE, STAGED)], [2010, 2020]),
        ([review(2010, HAMLET, THEATRE, RAKOS, STAGED), review(2011, HAMLET, THEATRE, SOVAK, STAGED)], [2010, 2011]),
        ([review(2010, HAMLET, THEATRE, RAKOS, STAGED), review(2017, HAMLET, THEATRE, RAKOS, STAGED)], ["", ""]),
        ([review(2010, HAMLET, THEATRE, RAKOS, STAGED), review(2010, THEATRE, RAKOS, STAGED)], ["", ""]),
        ([review(2010, HAMLET, THEATRE, RAKOS, STAGED), review(2010, HAMLET, RAKOS, STAGED)], ["", ""]),
        ([review(2010, HAMLET, THEATRE, STAGED), review(2010, THEATRE, STAGED, title="Hamlet na hrázi")], ["", ""]),
        (
            [review(2010, HAMLET, THEATRE, STAGED), review(2010, THEATRE, STAGED), review(2010, HAMLET, STAGED)],
            ["", None, None],
        ),
        ([review(2010, HAMLET, "655 _7 $arecenze$2czenas")], [None]),
        ([review(2010, HAMLET, THEATRE, "655 _7 $aliterární recenze$2czenas")], [None]),
        ([review(2010, HAMLET, "610 27 $aDivadelní ústav$2czenas", STAGED)], [None]),
        ([review(2010, HAMLET, THEATRE, FILMED)], [None]),
    ],
)
def test_reviews_are_grouped(tmp_path, reviews, years):
    headings = [[] if year is None else [HEADING.format(f" : {year}" if year else "")] for year in years]
    assert accepted(tmp_path, reviews) == headings


def test_one_article_about_two_stagings_in_one_theatre(tmp_path):
    found = accepted(tmp_path, [review(2021, HAMLET, THEATRE, "648 _4 $a1990", "648 _4 $a2020", STAGED)])
    assert found == [[HEADING.format(" : 1990"), HEADING.format(" : 2020")]]


def test_a_second_staging_gives_the_first_its_year(tmp_path):
    first = production("i1", PLAIN, 1990, f"430 _0 $a{PLAIN.replace('Hamlet', 'Kralevic')}$0o")
    linked = review(1990, f"630 07 $a{PLAIN}$7i1$2czenas")
    found = accepted(tmp_path, [linked, review(2020, HAMLET, THEATRE, RAKOS, STAGED)], first)
    assert found == [[HEADING.format(" : 1990")], [HEADING.format(" : 2020")]]
    assert returned(tmp_path)["i1"].value("430", "a") == HEADING.format(" : 1990").replace("Hamlet", "Kralevic")


def test_the_first_stagings_year_is_proposed_however_the_second_came(tmp_path):
    accepted(tmp_path, [], production("i1", PLAIN, 1990), production("i2", HEADING.format(" : 2020"), 2020))
    assert returned(tmp_path)["i1"].value("130", "a") == HEADING.format(" : 1990")


@pytest.mark.parametrize(
    ("people", "roles", "level"),
    [([RAKOS, ACTOR], ["Rákos, Jan"], "n"), ([ACTOR], [], "o"), (["600 14 $aNový, Petr"], ["Nový, Petr"], "n")],
)
def test_only_someone_who_may_direct_becomes_the_director(tmp_path, people, roles, level):
    accepted(tmp_path, [review(2010, HAMLET, STAGE, *people, STAGED)])
    (made,) = (one for one in returned(tmp_path).values() if one.field("130"))
    assert [one.first("a") for one in made.tagged("500") if one.first("4") == "drt"] == roles
    assert (made.leader[17], made.value("510", "a"), made.value("370", "g")) == (level, "Malá scéna", "Tábor, Česko")


@pytest.mark.parametrize(
    ("title", "lines", "start"),
    [
        (
            "Tri sestry",
            ["400 1_ $aA, B.$tThree sisters", "400 1_ $aA, B.$tTři sestry (drama)"],
            "Tři sestry (divadelní",
        ),
        ("Čajka", ["400 1_ $aA, B.$tThe seagull", "400 1_ $aA, B.$tRacek"], "Racek (divadelní"),
        ("Zahradní slavnost", ["400 1_ $aA, B.$tThe garden party"], "Zahradní slavnost (divadelní"),
        ("Fledermaus", ["380 __ $aoperety", "400 1_ $iČeská varianta názvu:$aA, B.$tNetopýr"], "Netopýr (operetní"),
        ("Giselle", ["380 __ $abalety"], "Giselle (baletní"),
    ],
)
def test_the_title_and_the_form_follow_from_the_play(tmp_path, title, lines, start):
    play = record("w2", f"100 1_ $aA, B.$t{title}$7w2", *lines)
    ((heading,),) = accepted(tmp_path, [review(2010, f"600 17 $aA, B.$t{title}$7w2$2czenas", THEATRE, STAGED)], play)
    assert heading.startswith(start)


FILMS = [
    record("f1", "046 __ $k1959", "130 _0 $aHráz (film : 1959)$7f1", "500 1_ $wr$iRežie:$aRákos, Jan$7p1$4drt"),
    record("f2", "046 __ $k2020", "130 _0 $aHráz (film : 2020)$7f2", "500 1_ $wr$iRežie:$aSovák, Kamil$7p2$4drt"),
    record("f3", "046 __ $k2005", "130 _0 $aThe mill (televizní seriál)$7f3", "430 _0 $aMlýn (televizní seriál)"),
]


@pytest.mark.parametrize(
    ("one", "film"),
    [
        (review(2020, "630 04 $aHráz", FILMED), "Hráz (film : 2020)"),
        (review(2021, "630 04 $aHráz", RAKOS, "648 _4 $a1959", FILMED), "Hráz (film : 1959)"),
        (review(1959, RAKOS, FILMED), "Hráz (film : 1959)"),
        (review(2006, "630 04 $aMlýn", "655 _7 $atelevizní recenze$2czenas"), "The mill (televizní seriál)"),
        (review(1990, RAKOS, FILMED), None),
        (review(2024, "630 04 $aHráz", FILMED), None),
        (review(2020, "630 04 $aNeznámý film", SOVAK, FILMED), None),
    ],
)
def test_a_review_finds_its_film_or_broadcast(tmp_path, one, film):
    assert accepted(tmp_path, [one], *FILMS) == [[film] if film else []]


def test_a_rejected_link_is_not_asked_for_again_when_another_review_comes(tmp_path):
    def load(number):
        lines = [f"008 200101s1990{'_' * 29}", "245 00 $aRecenze", HAMLET, THEATRE, STAGED]
        marc2rdf.load(tmp_path, given([*AUTHORITIES, production("i1", PLAIN, 1990), record(number, *lines)]))
        marc2rdf.propose(tmp_path, "productions")
        return [one.ids for one in marc2rdf.review(tmp_path).proposals]

    assert load("a1") == [["i1", "a1"]]
    marc2rdf.review(tmp_path, reject="all")
    assert load("a1") == []
    assert load("a2") == [["i1", "a2"]]
    marc2rdf.review(tmp_path, reject="all")
    assert load("a2") == []


def test_the_update_and_the_proposal_make_the_same_record(tmp_path):
    accepted(tmp_path / "a", [review(2010, HAMLET, STAGE, RAKOS, STAGED)])
    marc2rdf.load(tmp_path / "b", given(AUTHORITIES))
    values = {"title": "Hamlet", "theatre": "t1", "stage": "t2", "premiere": 2010, "director": "p1", "play": "w1"}
    marc2rdf.update(tmp_path / "b", "new-production", values | {"source": "Recenze. 2010"})

    def fields(store):
        (made,) = (one for one in returned(store).values() if one.field("130"))
        return [str(one).replace(made.control("001"), "") for one in made.fields if one.tag > "008"]

    assert fields(tmp_path / "a") == fields(tmp_path / "b")


FORMS = {
    "stageProduction": """inscenace|divadelní inscenace|operní inscenace|operetní inscenace|muzikálová inscenace|
        baletní inscenace|taneční inscenace|loutková inscenace|činoherní inscenace|autorská inscenace|
        multižánrová inscenace|pantomimická inscenace""",
    "film": "film|filmová série|filmová trilogie|Motion picture",
    "televisionProgramme": "televizní pořad|televizní seriál|televizní cyklus",
    "radioProgramme": "rozhlasový pořad|rozhlasový seriál|rozhlasový cyklus",
    "webProgramme": "internetový pořad",
    "podcast": "podcast",
    "videoGame": "videohra|videohry",
}
TERMS = {
    "stageProduction": """inscenace|divadelní inscenace|muzikálové inscenace|loutkové inscenace|
        multižánrové inscenace|autorské inscenace|pantomimické inscenace""",
    "film": "hrané filmy|dokumentární filmy|animované filmy|loutkové filmy|válečné filmy|filmová dramata",
    "televisionProgramme": """televizní seriály|televizní pořady|televizní programy|televizní cykly|
        dramatické televizní seriály|televizní pořady pro děti""",
    "radioProgramme": "rozhlasové pořady|rozhlasové seriály|rozhlasové cykly",
    "webProgramme": "internetové pořady",
    "podcast": "podcasty",
    "videoGame": "videohry",
    "manuscript": "rukopisy|iluminované rukopisy|latinské rukopisy|hudební rukopisy|papyrové svitky",
}


def test_each_form_in_the_rules_gives_its_kind():
    cases = [(kind, [f"130 _0 $aA ({form.strip()})"]) for kind, forms in FORMS.items() for form in forms.split("|")]
    cases += [
        (kind, ["130 _0 $aA", f"380 __ $a{term.strip()}"]) for kind, terms in TERMS.items() for term in terms.split("|")
    ]
    found = graph(*(record(str(number), *lines) for number, (_, lines) in enumerate(cases)))
    assert [
        lines for number, (kind, lines) in enumerate(cases) if not found.has(f"a:{number} m2r:kind m2r:{kind}")
    ] == []


@pytest.mark.parametrize(
    "lines",
    [
        [THEATRE, "655 _7 $anekrology$2czenas"],
        [THEATRE, "648 _7 $a1920-1930$2czenas", STAGED],
        [THEATRE, OTHER, "650 07 $adivadelní hostování$2czenas", STAGED],
    ],
)
def test_an_obituary_a_survey_and_a_guest_performance_make_no_record(tmp_path, lines):
    assert accepted(tmp_path, [review(2020, HAMLET, *lines)]) == [[]]


def test_a_play_and_an_opera_with_one_title_stay_two(tmp_path):
    opera = record("w2", "100 1_ $aThomas, Ambroise.$tHamlet$7w2", "380 __ $aopery")
    sung = ["600 17 $aThomas, Ambroise.$tHamlet$7w2$2czenas", "650 07 $aoperní inscenace$2czenas"]
    found = accepted(
        tmp_path, [review(2020, *lines, THEATRE, STAGED) for lines in ([HAMLET], sung, [HAMLET, *sung])], opera
    )
    assert found == [[PLAIN], [PLAIN.replace("divadelní", "operní")], [PLAIN, PLAIN.replace("divadelní", "operní")]]
