"""An edit patches its field, follows into every use of a heading, or is refused."""

import io

import pytest

import marc2rdf
from marc2rdf.mapping import field_patch

from helpers import CZ, PROLOGUE, edit, exported, field, given, ntriples, read, record, replace, swap

WORK = "<https://example.org/bib/dlc/b#work>"
BOOK = "<https://example.org/bib/dlc/b>"
KOS, HOLM = "100 1_ $aKos, Ivan", "100 1_ $aHolm, Eva"


def lc(number, *lines):
    return record(number, *lines, origin="lc")


def book(*lines):
    return lc("b", "245 10 $aRope.", *lines)


def move(subject, prop, old, new):
    return f"DELETE DATA {{ {subject} {prop} {old} }} ; INSERT DATA {{ {subject} {prop} {new} }}"


def rename(entity, label):
    return replace(entity, "rdfs:label", f'"{label}"')


# The records, the update, and for each changed record the fields that go and come.
CASES = {
    "a relinked field loses the old target's ids, and keeps the rest": (
        [
            record("w", "130 _0 $aHra", "500 1_ $wr$iRežie:$aKos, Ivan$7p$1http://viaf.org/viaf/1$4drt$5X"),
            record("q", HOLM),
        ],
        move("a:w", "rdaw:directorAgent", "a:p", "a:q"),
        {
            "w": (
                ["500 1_ $wr$iRežie:$aKos, Ivan$7p$1http://viaf.org/viaf/1$4drt$5X"],
                ["500 1_ $wr$iRežie:$aHolm, Eva$7q$4drt$5X"],
            )
        },
    ),
    "a person gives way to a body": (
        [record("w", "130 _0 $aHra", "500 1_ $iProdukce:$aKos, Ivan$7p$9x"), record("k", "110 2_ $aStudio")],
        move("a:w", "rdaw:producerAgent", "a:p", "a:k"),
        {"w": (["500 1_ $iProdukce:$aKos, Ivan$7p$9x"], ["510 2_ $iProdukce:$aStudio$7k$9x"])},
    ),
    "one of two roles goes": (
        [lc("p", KOS), book("700 1_ $aKos, Ivan,$eauthor,$eillustrator.$4aut$4ill$5X")],
        "DELETE WHERE { ?w rdaw:authorAgent lc:p }",
        {
            "b": (
                ["700 1_ $aKos, Ivan,$eauthor,$eillustrator.$4aut$4ill$5X"],
                ["700 1_ $aKos, Ivan,$eillustrator.$4ill$5X"],
            )
        },
    ),
    "the last of two roles goes": (
        [lc("p", KOS), book("700 1_ $aKos, Ivan,$eillustrator,$eauthor.")],
        "DELETE WHERE { ?w rdaw:authorAgent lc:p }",
        {"b": (["700 1_ $aKos, Ivan,$eillustrator,$eauthor."], ["700 1_ $aKos, Ivan,$eillustrator."])},
    ),
    "one of a main entry's roles goes to someone else": (
        [lc("p", KOS), lc("q", HOLM), book("100 1_ $aKos, Ivan,$eauthor,$ecomposer.")],
        move(WORK, "rdaw:composerAgentOfWork", "lc:p", "lc:q"),
        {
            "b": (
                ["100 1_ $aKos, Ivan,$eauthor,$ecomposer."],
                ["100 1_ $aKos, Ivan,$eauthor.", "700 1_ $aHolm, Eva,$ecomposer"],
            )
        },
    ),
    "a link gains a role": (
        [lc("p", KOS), book("700 1_ $aKos, Ivan.$5X")],
        f"DELETE WHERE {{ {WORK} ?p lc:p }} ; INSERT DATA {{ {WORK} rdaw:authorAgent lc:p }}",
        {"b": (["700 1_ $aKos, Ivan.$5X"], ["700 1_ $aKos, Ivan,$eauthor.$5X"])},
    ),
    "a subject is merged into one that the record has": (
        [
            lc("c", "150 __ $aGulls"),
            lc("d", "150 __ $aSea gulls"),
            book("650 _0 $aGulls.", "650 _0 $aSea gulls$xBehavior.", "650 _0 $aSea gulls."),
        ],
        move(WORK, "rdaw:subject", "lc:d", "lc:c"),
        {"b": (["650 _0 $aSea gulls$xBehavior.", "650 _0 $aSea gulls."], ["650 _0 $aGulls$xBehavior."])},
    ),
    "one of several terms is replaced where it stands": (
        [record("w", "130 _0 $aHra", "380 __ $aopery$abalety$amuzikály$2x"), record("g", "155 __ $ačinohry")],
        'DELETE { a:w rdaw:P10004 ?g } INSERT { a:w rdaw:P10004 a:g } WHERE { ?g rdfs:label "balety" }',
        {"w": (["380 __ $aopery$abalety$amuzikály$2x"], ["380 __ $aopery$ačinohry$amuzikály$2x"])},
    ),
    "a year changes, and the day stays": (
        [record("w", "046 __ $k2015-03-04$2edtf", "130 _0 $aHra")],
        replace("a:w", "m2r:startYear", "2016"),
        {"w": (["046 __ $k2015-03-04$2edtf"], ["046 __ $k2016-03-04$2edtf"])},
    ),
    "a death joins the birth": (
        [lc("p", "046 __ $f1901$2edtf", KOS)],
        'INSERT DATA { lc:p rdaa:dateOfDeath "1977-05-06" }',
        {"p": (["046 __ $f1901$2edtf"], ["046 __ $f1901$g1977-05-06$2edtf"])},
    ),
    "dates in two notations stay apart": (
        [lc("p", "046 __ $f19010203", KOS)],
        'INSERT DATA { lc:p rdaa:dateOfDeath "1977?" }',
        {"p": ([], ["046 __ $g1977?$2edtf"])},
    ),
    "illustrations join the extent": (
        [book("300 __ $a20 pages ;$c24 cm")],
        f'INSERT DATA {{ {BOOK} rdam:illustrativeContent "maps" }}',
        {"b": (["300 __ $a20 pages ;$c24 cm"], ["300 __ $a20 pages :$bmaps ;$c24 cm"])},
    ),
    "a publisher leaves with its colon": (
        [book("264 _1 $aLeeds :$bTern,$c1999.")],
        f"DELETE WHERE {{ {BOOK} rdam:nameOfPublisher ?o }}",
        {"b": (["264 _1 $aLeeds :$bTern,$c1999."], ["264 _1 $aLeeds,$c1999."])},
    ),
    "a contents note keeps its subfields": (
        [book("505 00 $tSpring /$rKos --$tWinter.")],
        replace(BOOK, "rdam:noteOnManifestation", '"Spring / Kos -- Late winter."@en'),
        {"b": (["505 00 $tSpring /$rKos --$tWinter."], ["505 00 $tSpring /$rKos --$tLate winter."])},
    ),
    "a name's id stays before the title": (
        [record("p", f"{KOS}$7p"), record("w", "130 _0 $aHra", "500 1_ $aKos, Ivan$7p$tMlýn")],
        rename("a:p", "Kos, Ivo"),
        {
            "p": ([f"{KOS}$7p"], ["100 1_ $aKos, Ivo$7p"]),
            "w": (["500 1_ $aKos, Ivan$7p$tMlýn"], ["500 1_ $aKos, Ivo.$7p$tMlýn"]),
        },
    ),
    "name/title variants follow the name, but an earlier form does not": (
        [lc("p", KOS), lc("w", f"{KOS}.$tMill", "400 1_ $aKos, Ivan.$tOld mill", "400 1_ $wnne$aKos, Ivan.$tThe mill")],
        rename("lc:p", "Kos, Ivo"),
        {
            "p": ([KOS], ["100 1_ $aKos, Ivo"]),
            "w": (
                [f"{KOS}.$tMill", "400 1_ $aKos, Ivan.$tOld mill"],
                ["100 1_ $aKos, Ivo.$tMill", "400 1_ $aKos, Ivo.$tOld mill"],
            ),
        },
    ),
    "a name with dates is another name": (
        [lc("p", KOS), lc("q", f"{KOS},$d1950-")],
        rename("lc:p", "Kos, Ivo"),
        {"p": ([KOS], ["100 1_ $aKos, Ivo"])},
    ),
    "a place as a government, a subject and a subdivision": (
        [
            lc("g", "151 __ $aNorrland"),
            lc("k", "110 1_ $aNorrland.$bParliament"),
            book(
                "110 1_ $aNorrland.", "650 _0 $aMills$zNorrland.", "651 _0 $aNorrland$xHistory.", "710 2_ $aNorrland."
            ),
        ],
        rename("lc:g", "Nordland"),
        {
            "g": (["151 __ $aNorrland"], ["151 __ $aNordland"]),
            "k": (["110 1_ $aNorrland.$bParliament"], ["110 1_ $aNordland.$bParliament"]),
            "b": (
                ["110 1_ $aNorrland.", "650 _0 $aMills$zNorrland.", "651 _0 $aNorrland$xHistory."],
                ["110 1_ $aNordland.", "650 _0 $aMills$zNordland.", "651 _0 $aNordland$xHistory."],
            ),
        },
    ),
    "a cited title's count of nonfiling characters": (
        [lc("w", "130 _0 $aThe mill"), book("730 4_ $aThe mill.")],
        rename("lc:w", "A mill"),
        {"w": (["130 _0 $aThe mill"], ["130 _0 $aA mill"]), "b": (["730 4_ $aThe mill."], ["730 2_ $aA mill."])},
    ),
    "a subdivision only as that": (
        [
            lc("s", "180 __ $xPilotage"),
            lc("c", "150 __ $aShips$xPilotage"),
            book("650 _0 $aPilotage.", "650 _0 $aBoats$xPilotage."),
        ],
        rename("lc:s", "Piloting"),
        {
            "s": (["180 __ $xPilotage"], ["180 __ $xPiloting"]),
            "c": (["150 __ $aShips$xPilotage"], ["150 __ $aShips$xPiloting"]),
            "b": (["650 _0 $aBoats$xPilotage."], ["650 _0 $aBoats$xPiloting."]),
        },
    ),
    "a note that quotes a heading without a link": (
        [
            lc("c", "150 __ $aMills"),
            lc("d", "150 __ $aGrain", "680 __ $iMills are not entered here, but under$aMills."),
        ],
        rename("lc:c", "Millworks"),
        {
            "c": (["150 __ $aMills"], ["150 __ $aMillworks"]),
            "d": (
                ["680 __ $iMills are not entered here, but under$aMills."],
                ["680 __ $iMills are not entered here, but under$aMillworks."],
            ),
        },
    ),
    "an unmapped series entry": (
        [lc("p", KOS), book("400 10 $aKos, Ivan.$tWorks ;$v2")],
        rename("lc:p", "Kos, Ivo"),
        {
            "p": ([KOS], ["100 1_ $aKos, Ivo"]),
            "b": (["400 10 $aKos, Ivan.$tWorks ;$v2"], ["400 10 $aKos, Ivo.$tWorks ;$v2"]),
        },
    ),
    "a title gains an article": (
        [lc("w", "130 _0 $aSalt ledger"), book("730 0_ $aSalt ledger.")],
        rename("lc:w", "The salt ledger"),
        {
            "w": (["130 _0 $aSalt ledger"], ["130 _4 $aThe salt ledger"]),
            "b": (["730 0_ $aSalt ledger."], ["730 4_ $aThe salt ledger."]),
        },
    ),
    "sorting marks stay": (
        [record("w", "130 _0 $a<<Der>> Krug")],
        rename("a:w", "Der zerbrochne Krug"),
        {"w": (["130 _0 $a<<Der>> Krug"], ["130 _0 $a<<Der>> zerbrochne Krug"])},
    ),
    "an 880 takes its $6 along": (
        [book("700 1_ $6880-01$aKos, Ivan.", "880 1_ $6700-01/(N$aКос, Иван.")],
        "DELETE WHERE { ?b m2r:otherScript ?o }",
        {"b": (["700 1_ $6880-01$aKos, Ivan.", "880 1_ $6700-01/(N$aКос, Иван."], ["700 1_ $aKos, Ivan."])},
    ),
    "an 880 whose field goes is unpaired": (
        [lc("p", KOS), book("700 1_ $6880-01$aKos, Ivan.", "880 1_ $6700-01/(N$aКос, Иван.")],
        "DELETE WHERE { ?w ?p lc:p }",
        {"b": (["700 1_ $6880-01$aKos, Ivan.", "880 1_ $6700-01/(N$aКос, Иван."], ["880 1_ $6700-00/(N$aКос, Иван."])},
    ),
}


def store_of(records, tmp_path):
    marc2rdf.load(tmp_path / "store", given(records))
    return tmp_path / "store"


@pytest.mark.parametrize("name", CASES)
def test_edit(name, tmp_path):
    records, text, expected = CASES[name]
    _, changes = edit(store_of(records, tmp_path), text)
    assert changes == {number: swap(*pair) for number, pair in expected.items()}


REFUSALS = {
    "another class": (
        [record("w", "130 _0 $aKodex"), record("g", "155 __ $arukopisy")],
        "INSERT DATA { a:w rdaw:P10004 a:g }",
        "w, field 1XX.*class",
    ),
    "a repeated subfield": (
        [record("w", "130 _0 $aHra")],
        f'INSERT DATA {{ <{CZ}w#record> m2r:cataloguingLanguage "eng" }}',
        "w, field 040",
    ),
    "a value that has no place": (
        [record("w", "130 _0 $aHra", "500 1_ $iRežie:$aKos$7p"), record("g", "151 __ $aBrno")],
        move("a:w", "rdaw:directorAgent", "a:p", "a:g"),
        "w: .*would just be lost",
    ),
    "a link that a namesake would cut": (
        [record("p", KOS), record("q", HOLM), record("w", "130 _0 $aHra", "500 1_ $aKos, Ivan")],
        rename("a:q", "Kos, Ivan"),
        "w: .*would be cut",
    ),
    "a 240 without its name": (
        [lc("p", KOS), book(f"{KOS}.", "240 10 $aMill")],
        "DELETE WHERE { ?r m2r:target lc:p ; ?p ?o }",
        "b",
    ),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_refusal(name, tmp_path):
    records, text, message = REFUSALS[name]
    store = store_of(records, tmp_path)
    before = exported(store)
    with pytest.raises(marc2rdf.Marc2RdfError, match=f"record {message}"):
        marc2rdf.update(store, PROLOGUE + text)
    assert exported(store) == before


@pytest.mark.parametrize(("code", "message"), [("5", r"also take \$5"), ("v", r"also take \$v")])
def test_a_patch_that_loses_a_subfield_is_caught(code, message, tmp_path, monkeypatch):
    store = store_of([record("w", "130 _0 $aHra", "381 __ $aPrvní$vZdroj$5X")], tmp_path)
    real = field_patch.FieldPatch._subfields
    losing = lambda patch: [one for one in real(patch) if one[0] != code]  # noqa: E731
    monkeypatch.setattr(field_patch.FieldPatch, "_subfields", losing)
    with pytest.raises(marc2rdf.Marc2RdfError, match=f"record w, field 381: .*{message}"):
        marc2rdf.update(store, PROLOGUE + replace("a:w", "m2r:distinguishingCharacteristic", '"Druhá"'))


def test_a_patch_that_says_more_is_caught(tmp_path, monkeypatch):
    store = store_of([record("w", "130 _0 $aHra", "381 __ $aPrvní")], tmp_path)
    real = field_patch.FieldPatch._subfields
    monkeypatch.setattr(
        field_patch.FieldPatch, "_subfields", lambda patch: real(patch) + [("a", "Třetí")] * (patch.tag == "381")
    )
    with pytest.raises(marc2rdf.Marc2RdfError, match=r"record w, field 381: .*would also say .*Třetí"):
        marc2rdf.update(store, PROLOGUE + replace("a:w", "m2r:distinguishingCharacteristic", '"Druhá"'))


def test_what_cannot_follow_a_rename_is_listed(tmp_path):
    records = [
        lc("k", "110 2_ $aGuild"),
        record("x", "110 2_ $aKnihovna", "410 2_ $aGuild.$bLibrary"),
        book("610 24 $aGuild.", "710 2_ $6880-01$aGuild.", "880 2_ $6710-01$aГильдия."),
    ]
    done, changes = edit(store_of(records, tmp_path), rename("lc:k", "Union"))
    assert set(changes) == {"k", "b"}
    assert sorted((one.record, one.field) for one in done.problems) == [("b", "610"), ("b", "880"), ("x", "410")]


@pytest.mark.parametrize(
    "text", ['INSERT DATA { a:w rdaw:historyOfWork "A play."@en }', replace("a:w", "rdaw:historyOfWork", '"Hra."@sk')]
)
def test_a_language_that_marc_cannot_keep_is_told(text, tmp_path):
    done, _ = edit(store_of([record("w", "130 _0 $aHra", "678 __ $aHra.")], tmp_path), text)
    assert [one.kind for one in done.problems] == ["language not kept"]


def test_in_a_file_a_refused_edit_costs_only_its_record_and_what_followed(tmp_path):
    records = [
        record("k", "130 _0 $aKodex$7k"),
        record("c", "130 _0 $aFilm", "530 _0 $aKodex$7k"),
        record("w", "130 _0 $aHra"),
        record("g", "155 __ $arukopisy"),
    ]
    text = (
        ntriples(*records, public=False)
        .decode()
        .replace('#label> "Kodex"', '#label> "Codex"')
        .replace('#label> "Hra"', '#label> "Drama"')
    )
    (tmp_path / "g.nt").write_text(f"{text}<{CZ}k> <http://rdaregistry.info/Elements/w/P10004> <{CZ}g> .\n", "utf-8")
    data = io.BytesIO()
    summary = marc2rdf.to_marc(tmp_path / "g.nt", data, format="jsonl")
    back = read(data.getvalue())
    assert [(one.record, "without its edits" in one.message) for one in summary.problems] == [("k", True)]
    assert (back[:2], back[2].field("130")) == (records[:2], field("130 _0 $aDrama"))
