import gzip
import io
import re
import subprocess

import pymarc
import pytest
from hypothesis import given as for_all
from hypothesis import strategies as st

import marc2rdf
from marc2rdf.rdf import serializers

import generated
from helpers import (
    CZ,
    EXAMPLES,
    PROLOGUE,
    by_pymarc,
    field,
    from_rdf,
    given,
    ntriples,
    program,
    read,
    record,
    returned,
    shared,
)

FORMATS = list(serializers.FORMATS)


def winners(paths):
    found = [one for path in paths for one in read(path)]
    return {one.control("001").strip(): one for one in sorted(found, key=lambda one: one.control("005"))}


def essence(records):
    return {number: (one.leader[5:12], one.leader[17:], one.fields) for number, one in records.items()}


def converted(sources, format, **options):
    data = io.BytesIO()
    marc2rdf.convert(sources, data, format=format, **options)
    return data.getvalue()


@pytest.mark.parametrize(
    "pattern",
    ["authority/nkcr-*", "authority/lc*", "authority/norway*", "bibliographic/*article*", "bibliographic/jazz*"],
)
@pytest.mark.parametrize("via", ["store", *FORMATS])
def test_real_records_come_back_identical(pattern, via, tmp_path):
    paths = shared(f"data/{pattern}")
    if via == "store":
        marc2rdf.load(tmp_path / "s", paths)
    back = returned(tmp_path / "s") if via == "store" else from_rdf(converted(paths, via))
    assert essence(back) == essence(winners(paths))


@pytest.mark.parametrize("name", ["lc-names", "gnd"])
def test_iso_2709_comes_back_byte_for_byte(name, tmp_path):
    path = shared(f"data/authority/{name}.mrc.gz")
    marc2rdf.load(tmp_path / "s", path)
    marc2rdf.to_marc(tmp_path / "s", tmp_path / "out.mrc")
    sound = [
        one + b"\x1d"
        for one in gzip.decompress(path.read_bytes()).split(b"\x1d")
        if b"350117799" not in one[:600] and one.strip()
    ]
    assert (tmp_path / "out.mrc").read_bytes() == b"".join(sound)


@pytest.mark.parametrize("public", [False, True])
@pytest.mark.parametrize(("name", "syntax"), [("out.mrc", "marc"), ("out.xml", "marcxml")])
def test_yaz_and_pymarc_read_what_is_written(name, syntax, public, tmp_path, caplog, recwarn):
    summary = marc2rdf.convert(
        [EXAMPLES, shared("data/authority/nkcr-2020-week49.xml.gz")], tmp_path / "g.nt", public=public
    )
    marc2rdf.to_marc(tmp_path / "g.nt", tmp_path / name)
    done = subprocess.run(
        [program("yaz-marcdump"), "-i", syntax, "-o", "marcxml", tmp_path / name], capture_output=True, check=True
    )
    assert (done.stderr, done.stdout.count(b"<record"), done.stdout.count(b"<!--")) == (b"", summary.converted, 0)
    assert [one.fields for one in by_pymarc(tmp_path / name)] == [one.fields for one in read(done.stdout)]
    assert not caplog.records
    assert not [one for one in recwarn if "pymarc" in one.filename]


@for_all(generated.records(controls=True), st.sampled_from(FORMATS))
def test_any_record_survives_the_trip(original, format):
    (back,) = from_rdf(converted(given([original]), format)).values()
    assert back.fields == original.fields


def test_selecting(store):
    marc2rdf.update(store, PROLOGUE + "INSERT DATA { a:ex004 m2r:startYear 2021 }")
    assert list(returned(store, ids=["ex002", CZ + "ex001"])) == ["ex002", "ex001"]
    assert list(returned(store, query="stagings", parameters={"play": "ex020"})) == ["ex001"]
    assert list(returned(store, changed=True)) == ["ex004"]
    data = io.BytesIO()
    marc2rdf.export(store, data)
    assert list(from_rdf(data.getvalue(), changed=True)) == ["ex004"]
    assert list(from_rdf(data.getvalue(), query="SELECT ?w { ?w a rdac:Work ; m2r:startYear 2021 }")) == ["ex004"]
    with pytest.raises(marc2rdf.Marc2RdfError, match="not only its label"):
        returned(store, query="directors")
    with pytest.raises(marc2rdf.Marc2RdfError, match="nobody: there is no record"):
        returned(store, ids=["nobody"])
    assert [type(one) for one in marc2rdf.to_records(store, ids=["ex001"])] == [pymarc.Record]


def test_edits_to_an_rdf_file_flow():
    original = winners(sorted(EXAMPLES.glob("*.xml")))
    text = converted(EXAMPLES, "turtle").decode()
    text = text.replace('rdaw:P10223 "Gojira"', 'rdaw:P10223 "Godžira"') + f"<{CZ}ex004> rdaw:P10066 <{CZ}ex023> ."
    back = from_rdf(text.encode())
    assert {number for number in back if back[number].fields != original[number].fields} == {"ex004", "unn20181018861"}
    assert field("130 _0 $aGodžira (film)$7unn20181018861") in back["unn20181018861"].fields
    assert field("500 1_ $wr$iRežie:$aKleist, Heinrich von,$d1777-1811$7ex023$4drt") in back["ex004"].fields


def test_the_public_graph_alone_gives_valid_records():
    original = winners(sorted(EXAMPLES.glob("*.xml")))
    back = from_rdf(converted(EXAMPLES, "ntriples", public=True))
    assert back.keys() == original.keys()
    assert not marc2rdf.validate(given(back.values())).counts["error"]
    for tag in ("040", "046", "130", "370", "380", "430", "500", "510", "670", "678", "856"):
        assert sorted(back["unn20231194412"].tagged(tag)) == sorted(original["unn20231194412"].tagged(tag))


def test_rda_that_someone_else_wrote():
    turtle = b"""@prefix w: <http://rdaregistry.info/Elements/w/> . @prefix c: <http://rdaregistry.info/Elements/c/> .
        <http://example.com/vertigo> a c:C10001 ; w:P10223 "Vertigo" ; w:P10219 "1958" ;
            w:P10013 [ a c:C10004 ; <http://rdaregistry.info/Elements/a/P50117> "Hitchcock, Alfred" ] ."""
    (made,) = from_rdf(turtle).values()
    for line in ("046 __ $k1958$2edtf", "130 _0 $aVertigo", "500 1_ $wr$iFilm director:$aHitchcock, Alfred"):
        assert field(line) in made.fields
    assert not marc2rdf.validate(given([made])).counts["error"]


@pytest.mark.parametrize(
    ("lines", "name", "advice"),
    [
        (["678 __ $a" + "č" * 5000], "out.mrc", "9,999.*xml"),
        (["678 __ $a" + "a" * 9000] * 12, "out.mrc", "99,999.*xml"),
        (["678 __ $aa\x0cb"], "out.xml", "json"),
    ],
)
def test_a_record_that_the_format_cannot_hold_is_refused_alone(lines, name, advice, tmp_path):

    (tmp_path / "g.nt").write_bytes(
        ntriples(record("big", "130 _0 $aA", *lines), record("fine", "130 _0 $aB"), public=False)
    )
    summary = marc2rdf.to_marc(tmp_path / "g.nt", tmp_path / name)
    assert re.search(f"(?i)record big.*{advice}", str(*summary.problems))
    assert [one.control("001") for one in read(tmp_path / name)] == ["fine"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"<a> <b> ", "cannot be read as RDF"),
        (b"<a:a> <a:b> 1 .", "describes nothing"),
        (ntriples(record("a", "130 _0 $aA"), public=False).replace(b'Version> "1"', b'Version> "2"'), "newer marc2rdf"),
    ],
)
def test_rdf_that_gives_no_records_is_explained(data, message):
    with pytest.raises(marc2rdf.Marc2RdfError, match=message):
        from_rdf(data)
