"""Each format, against pymarc, yaz-marcdump and our own writers."""

import gzip
import io
import json
import subprocess
import unicodedata
from xml.sax.saxutils import escape

import pymarc
import pytest
from hypothesis import given, settings

import marc2rdf
from marc2rdf.errors import RecordError, UnreadableError
from marc2rdf.marc import compact, writer
from marc2rdf.marc.formats import iso2709, marcxml
from marc2rdf.marc.record import Field

import generated
from helpers import by_pymarc, composed, lines_of, ntriples, program, read, record, shared

SPELLINGS = {
    "utf-8": lambda text: text.encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "title line": lambda text: f"Záznamy k opravě\n\n{text}".encode(),
    "double spaced": lambda text: text.replace("\n", "\n\n").encode(),
    "no blank lines": lambda text: text.replace("\n\n", "\n").encode(),
    "dollars": lambda text: text.replace(" |", " $").replace("\t|", "\t$").encode(),
    "cp1250": lambda text: text.encode("cp1250"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("case", ["rules", "awkward"])
def test_display_notation_gives_the_graph_of_the_xml(case, spelling, tmp_path):
    path = tmp_path / "pasted.txt"
    path.write_bytes(SPELLINGS[spelling](shared(f"cases/{case}.txt").read_text("utf-8")))
    pasted = ntriples(path, encoding="cp1250" if spelling == "cp1250" else None)
    assert lines_of(pasted) == lines_of(ntriples(shared(f"cases/{case}.xml")))


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        *[
            (f"{start}|a Book of Kells |7 u1", "130 _0 $aBook of Kells$7u1")
            for start in ("130 0 ", "1300 ", "130 _0 ", "130 0\t", "130\t#0\t", "130\u00a00\u00a0")
        ],
        ("130 0 $a Za US$5 a víc $7 u1", "130 _0 $aZa US$5 a víc$7u1"),
        ("130 0 $aBook$7u1", "130 _0 $aBook$7u1"),
        ("100 1 |a Malá, Eva, |d 1960-", "100 1_ $aMalá, Eva,$d1960-"),
        (
            "1102 |a British Library. |k Rukopis.\n   |n Sloane\n1118",
            "110 2_ $aBritish Library.$kRukopis.$nSloane 1118",
        ),
        ("85642 |u https://example.org/pre-\nzentace |4 N", "856 42 $uhttps://example.org/pre-zentace$4N"),
        ("65007 L $$asídliště$$7ph137685", "650 07 $asídliště$7ph137685"),
        ("6554 L $$adeklarace", "655 _4 $adeklarace"),
        ("130 0 |a Hra\u00a0(film) |7 u1\nPříklad 2", "130 _0 $aHra (film)$7u1"),
        ("130 0 |a Hra\n--------\nKonec", "130 _0 $aHra"),
        ("380 __ |a sci-fi", "380 __ $asci-fi"),
    ],
)
def test_spellings_of_a_pasted_field(typed, expected):
    assert [str(one) for one in read(typed.encode())[0].fields] == [expected]


def test_a_pasted_008_keeps_its_bars():
    (found,) = read(b"008\t230716|n|aznnnaabn-----------n-a|a------\n130 0 |a Hra")
    assert found.control("008") == "230716|n|aznnnaabn           n a|a      "


@pytest.mark.parametrize("text", [b"130 0 |a Hra\n67  |a Tajne", b"=130  \\0$aHra\n=67  \\\\$aTajne"])
def test_a_mistyped_tag_is_never_joined_to_the_field_above(text):
    with pytest.raises(RecordError, match="tag of three digits"):
        read(text)


def test_mrk_without_leaders_or_with_a_lost_sign():
    found = read(b"=001  a\n=130  \\0$aOne\n667  \\\\$aNote\n=001  b\n=130  \\0$aTwo")
    assert [[field.tag for field in one.fields] for one in found] == [["001", "130", "667"], ["001", "130"]]


def test_cp1250_is_not_read_as_iso_8859_2():
    with pytest.raises(RecordError, match="try --encoding cp1250"):
        read("130 0 |a Šťastná žena".encode("cp1250"), "iso8859-2")


def test_pasted_records_without_leaders_are_told_apart():
    found = read(b"130 0 |a One\n370 |g Praha\n\n046 |k 1969\n130 0 |a Two\n\n130 0 |a Three\n")
    assert [[field.tag for field in one.fields] for one in found] == [["130", "370"], ["046", "130"], ["130"]]


def test_alephs_blanks_are_blanks_in_fixed_fields_only():
    for one in (read(shared(f"data/formats/{name}"))[0] for name in ("aleph-dashes-marcxml.xml", "aleph-oai-marc.xml")):
        assert one.leader[5:12] == one.leader[5] + "am a22"
        assert "-" not in one.control("008")
        assert one.control("003") == "CZ-PrNK"
    first = read(shared("data/formats/catmandu-test.ndj"))[0]
    assert first.control("007") == "cr bn ---auaua"


@pytest.mark.parametrize(
    "twins",
    [
        "catmandu-camel.mrc catmandu-camel.mrk",
        "pymarc-batch.xml pymarc-batch.json",
        "pymarc-one.dat pymarc-one.json",
        "pymarc-marc8.dat pymarc-utf8_with_leader_flag.dat",
        "pymarc-marc8.dat pymarc-utf8_without_leader_flag.dat",
    ],
)
def test_twin_files_give_the_same_fields(twins):
    first, second = ([composed(one.fields) for one in read(shared(f"data/formats/{name}"))] for name in twins.split())
    assert first == second != []


@pytest.mark.parametrize(
    ("name", "count", "sample"),
    [
        ("ajanlyhythistoria.alephseq", 1, "020 __ $a951-0-19440-9$qsidottu"),
        ("bad-url.alephseq", 3, "100 1_ $aRautakoski, Pirkko."),
        ("catmandu-rug01.aleph", 2, "650 _0 $a加德滿都"),
        ("catmandu-test.ndj", 9, "010 __ $a68027371"),
        ("aleph-oai-marc.xml", 1, "FMT BK"),
        ("aleph-dashes-marcxml.xml", 1, "001 cpk20051492461"),
        ("pymarc-alphatag.dat", 1, "CAT __ $c20071018$lWN801$h1952"),
        ("sru-alma.xml", 3, "001 "),
    ],
)
def test_other_sound_files(name, count, sample):
    path = shared(f"data/formats/{name}")
    assert any(str(field).startswith(sample) for field in read(path)[0].fields)
    summary = marc2rdf.convert(path, io.BytesIO())
    assert (summary.read, summary.rejected) == (count, 0)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("holdings.xml", "holdings record"),
        ("pymarc-testunimarc.dat", "UNIMARC"),
        ("pymarc-1251.dat", "--encoding cp1251"),
        ("pymarc-bad_indicator.dat", "not a tag"),
        ("pymarc-bad_marc8_escape.dat", "field 222: an escape sequence"),
    ],
)
def test_files_that_cannot_be_converted_say_why(name, cause):
    with pytest.raises(marc2rdf.Marc2RdfError, match=cause):
        ntriples(shared(f"data/formats/{name}"))


def test_a_code_page_is_read_when_it_is_named():
    found = read(shared("data/formats/pymarc-1251.dat"), "cp1251")
    assert len(found) == 6
    assert any("а" <= letter <= "я" for letter in found[0].value("245", "a"))


def test_bad_records_cost_only_themselves():
    summary = marc2rdf.convert(shared("data/formats/pymarc-bad_records.mrc"), io.BytesIO())
    assert (summary.read, summary.converted, summary.superseded, summary.rejected) == (8, 1, 4, 3)


def test_readers_agree_with_pymarc():
    names = [
        "authority/nkcr*",
        "authority/l*",
        "authority/nor*",
        "bibliographic/jazz*",
        "bibliographic/nkcr-oai*",
        "formats/sru*",
        "formats/*camel.mrc",
        "formats/*alphatag*",
    ]
    for path in [path for name in names for path in shared(f"data/{name}")]:
        ours, theirs = read(path), by_pymarc(path)
        assert [composed(one.fields) for one in ours] == [composed(one.fields) for one in theirs] != [], path.name


def test_readers_agree_with_yaz(tmp_path):
    plain = tmp_path / "gnd.mrc"
    plain.write_bytes(gzip.decompress(shared("data/authority/gnd.mrc.gz").read_bytes()).rsplit(b"\x1d", 2)[0] + b"\x1d")
    xml = subprocess.run([program("yaz-marcdump"), "-o", "marcxml", plain], capture_output=True, check=True).stdout
    assert read(plain) == read(xml)
    assert len(read(plain)) == 7


def test_the_short_cut_reads_as_the_careful_path_does():
    raws = list(marcxml.split([gzip.decompress(shared("data/authority/nkcr-2020-week44.xml.gz").read_bytes())]))
    careful = [marcxml.parse_carefully(raw, "utf-8", lambda *warning: None) for raw in raws]
    for module, data in ((marcxml, raws), (iso2709, map(iso2709.write, careful))):
        quick = [(module.parse_plain(raw), one) for raw, one in zip(data, careful, strict=True)]
        assert sum(plain is not None for plain, _ in quick) > 0.95 * len(raws)
        assert all(plain == one and compact.write(plain) == compact.write(one) for plain, one in quick if plain)


def written(records, format):
    data = io.BytesIO()
    output = writer.MarcWriter(data, format)
    for one in records:
        output.write(one)
    output.close()
    return data.getvalue()


def through(format, *records):
    """The records written and read again, without the FMT and the system number that they get for Aleph."""
    found = read(written(records, format))
    if format == "aleph":
        assert all((one.fields[0].tag, one.fields[-1].tag) == ("FMT", "SYS") for one in found)
        return [one._replace(fields=one.fields[1:-1]) for one in found]
    return found


@pytest.mark.parametrize("format", writer.FORMATS)
@settings(max_examples=100)
@given(generated.records())
def test_what_is_written_is_read_back_unchanged(format, one):
    assert through(format, one, one) == [one, one]


@given(generated.records(controls=True))
def test_control_characters_are_kept_or_refused(one):
    text, _ = compact.write(one)
    assert compact.parse(text) == one
    assert unicodedata.is_normalized("NFC", text)
    for format in writer.FORMATS:
        try:
            found = through(format, one)
        except RecordError as error:
            assert "Use --to" in str(error)
        else:
            assert found == [one]


@pytest.mark.parametrize(
    ("fields", "format", "message"),
    [
        (["670 __ $a" + "ř" * 5000], "iso2709", "over 9,999. Use --to xml"),
        (["670 __ $a" + "x" * 9000] * 12, "iso2709", "over 99,999. Use --to xml"),
        (["670 __ $abell\x07"], "xml", "U\\+0007. Use --to json"),
    ],
)
def test_a_record_that_a_format_cannot_hold_is_refused(fields, format, message):
    with pytest.raises(RecordError, match=message):
        writer.serialized(record("1", "130 _0 $aA", *fields), format)


ONE = record("x1", "130 _0 $aŽítra & <dnes>")
BODY = marcxml.write(ONE).decode()


@pytest.mark.parametrize(
    "xml",
    [
        BODY,
        f"<collection>\n<!-- <record> -->{BODY}</collection>",
        '<m:collection xmlns:m="info:lc/xmlns/marcxchange-v1">'
        + BODY.replace("<", "<m:").replace("<m:/", "</m:")
        + "</m:collection>",
        "<OAI-PMH><ListRecords><record><header><identifier>i</identifier></header>"
        f"<metadata>{BODY}</metadata></record></ListRecords></OAI-PMH>",
        f"<r><records><record><recordData>{escape(BODY)}</recordData></record></records></r>",
        BODY.replace('ind1=" " ind2="0"', "ind2='0' ind1=''").replace(
            "Žítra &amp; &lt;dnes&gt;", "&#381;ítra <![CDATA[& <dnes>]]>"
        ),
    ],
)
def test_xml_in_its_envelopes(xml):
    assert read(xml.encode()) == [ONE]


@pytest.mark.parametrize("codec", ["windows-1250", "ISO-8859-2", "UTF-16"])
def test_xml_declaration_names_the_encoding(codec):
    assert read(f'<?xml version="1.0" encoding="{codec}"?>{BODY}'.encode(codec)) == [ONE]


def test_json_as_object_array_and_lines():
    document = json.loads(writer.serialized(ONE, "json"))
    assert read(json.dumps(document, indent=2, sort_keys=True).encode()) == [ONE]
    assert read(json.dumps([document] * 2).encode()) == read(f"{json.dumps(document)}\r\n".encode() * 2) == [ONE] * 2


def test_mrk_mnemonics():
    (one,) = read(
        b"=LDR  00000nz\\\\a2200000n\\\\4500\n=100  1\\$aDvo{caron}r{aacute}k {Lstrok}{dollar}{bsol} {unknown}\n"
    )
    assert one.value("100", "a") == "Dvořák Ł$\\ {unknown}"


def in_iso2709(content, flag=b" "):
    data = iso2709.write(record("1", "100 1_ $a" + "~" * len(content), origin="lc"))
    return data[:9] + flag + data[10:].replace(b"~" * len(content), content)


@pytest.mark.parametrize(
    ("content", "text"),
    [
        (b"Dvo\xe9r\xe2ak", "Dvořák"),
        (b"\x1b(NtOLSTOJ\x1b(B, L.", "Толстой, L."),
        (b"\x1b$1!0! !04\x1b(B", "一 中"),
        (b"H\x1bb2\x1bsO", "H₂O"),
        (b"Nguy&#x1EC5;n", "Nguyễn"),
    ],
)
def test_marc8(content, text):
    assert read(in_iso2709(content))[0].value("100", "a") == text


def test_the_bytes_overrule_leader_09():
    assert read(in_iso2709(b"Dvo\xe9r\xe2ak", b"a")) == read(in_iso2709("Dvořák".encode(), b" "))


@pytest.mark.parametrize("codec", ["cp1250", "iso-8859-2"])
@pytest.mark.parametrize("name", ["Kouzelná flétna", "Šťastný", "Novák", "Dvořák, Žofie", "Müller"])
def test_a_code_page_is_never_read_as_marc8(name, codec):
    data = in_iso2709(name.encode(codec))
    with pytest.raises(UnreadableError, match="--encoding"):
        read(data)
    assert read(data, codec)[0].value("100", "a") == name


def test_newlines_between_binary_records():
    assert read(b"\r\n".join([iso2709.write(ONE)] * 3) + b"\r\n\x1a") == [ONE] * 3


def test_pymarc_and_yaz_read_what_we_write(tmp_path):
    records = [
        one for name in ("nkcr-2020-week44.xml.gz", "lc-names.mrc.gz") for one in read(shared(f"data/authority/{name}"))
    ]
    for format, yaz_format in (("iso2709", "marc"), ("xml", "marcxml")):
        path = tmp_path / format
        path.write_bytes(written(records, format))
        assert [one.fields for one in by_pymarc(path)] == [one.fields for one in records]
        done = subprocess.run([program("yaz-marcdump"), "-n", "-i", yaz_format, path], capture_output=True, check=True)
        assert done.stdout + done.stderr == b""
    assert [len(one.fields) for one in pymarc.JSONReader(written(records[:9], "json").decode())] == [
        len(one.fields) for one in records[:9]
    ]


def test_empty_subfields_and_odd_codes_come_back():
    odd = ONE._replace(
        fields=[*ONE.fields, Field("670", "*#", (("a", ""), ("A", "x"), (" ", "y"))), Field("675", "  ", ())]
    )
    for format in writer.FORMATS:
        assert through(format, odd) == [odd]
