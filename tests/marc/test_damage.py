"""Damaged, foreign and hostile input: what is repaired, what is rejected, and what is said."""

import gzip
import io
import random
import resource
import zlib

import pytest

import marc2rdf
from marc2rdf.marc import writer
from marc2rdf.marc.formats import iso2709, marcxml

import fuzz
from helpers import ntriples, read, record, run

THREE = [record(f"r{number}", f"130 _0 $aKůň {number}", "670 __ $aZdroj") for number in (1, 2, 3)]
ISO = [iso2709.write(one) for one in THREE]
XML = [marcxml.write(one) for one in THREE]


def converted(data, tmp_path, **options):
    path = tmp_path / "in put é.dat"
    path.write_bytes(data)
    summary = marc2rdf.convert(path, io.BytesIO(), **options)
    assert summary.read == summary.converted + summary.superseded + summary.rejected
    return summary


def collection(*records):
    return marcxml.HEADER + b"".join(records) + marcxml.FOOTER


@pytest.mark.parametrize(
    ("middle", "kind"),
    [
        (b"00999" + ISO[1][5:], "wrong length"),
        (ISO[1][:12] + b"00011" + ISO[1][17:], "wrong length"),
        (ISO[1][:27] + b"0099" + ISO[1][31:], "wrong directory"),
        (ISO[1][:9] + b" " + ISO[1][10:], "wrong leader/09"),
        (ISO[1][:-1], "wrong length"),
    ],
)
def test_what_has_one_repair_is_repaired_and_said(middle, kind, tmp_path):
    data = ISO[0] + middle + ISO[2]
    (problem,) = converted(data, tmp_path).problems
    assert (problem.kind, problem.record, problem.is_error) == (kind, "2 (r2)", False)
    assert read(data) == THREE


@pytest.mark.parametrize(
    ("data", "field", "cause"),
    [
        (ISO[0] + ISO[1].replace(b"Zdroj", b"Zd\xffoj") + ISO[2], "670", "not UTF-8 (FF)"),
        (ISO[0] + ISO[1].replace(b"Zdroj", b"Zd") + ISO[2], "670", "bytes were added or lost"),
        (ISO[0] + ISO[1][:-20] + ISO[2], "", "cut off"),
        (collection(XML[0], XML[1].replace(b"Zdroj", b"A & B"), XML[2]), "670", "ill-formed XML"),
        (collection(XML[0], XML[1].replace(b"Zdroj", b"Zd\xffoj"), XML[2]), "670", "not UTF-8"),
        (collection(XML[0], XML[1].replace(b"Zdroj", b"a <i>b</i>"), XML[2]), "670", "markup"),
        (collection(XML[0], XML[1].replace(b"</record>", b""), XML[2]), "670", "end tag is missing"),
        (collection(XML[0], XML[1].replace(b'"670"', b'"100"'), XML[2]), "100", "two 1XX"),
        (collection(XML[0], XML[1].replace(b'"130"', b'"430"'), XML[2]), "1XX", "no 1XX"),
        (collection(XML[0], XML[1].replace(b'code="a">Z', b'code="ab">Z'), XML[2]), "670", "not a subfield code"),
        (b"".join(writer.serialized(one, "jsonl") for one in THREE).replace(b'2"}]', b"2}]"), "", "ill-formed JSON"),
    ],
)
def test_a_bad_record_costs_only_itself(data, field, cause, tmp_path):
    summary = converted(data, tmp_path, rejects=tmp_path / "rejects", report=tmp_path / "report")
    (problem,) = summary.problems
    assert (summary.converted, summary.rejected) == (2, 1)
    assert (problem.record, problem.file) == ("2 (r2)", str(tmp_path / "in put é.dat"))
    assert problem.field == field or cause == "end tag is missing"
    assert cause in problem.message
    assert str(problem) in (tmp_path / "report").read_text("utf-8")
    kept = (tmp_path / "rejects").read_bytes()
    assert (kept.split(b"\n", 1)[1].removesuffix(b"</collection>\n") if data[:1] == b"<" else kept).strip() in data


@pytest.mark.parametrize("data", [b"".join(ISO)[:-30], collection(*XML)[:-90], collection(*XML[:2])[:-14]])
def test_a_cut_off_file_is_an_error_and_keeps_what_came_before(data, tmp_path):
    summary = converted(data, tmp_path)
    assert (summary.converted, summary.errors) == (2, 1)
    assert "cut off" in summary.problems[0].message


@pytest.mark.parametrize("format", writer.FORMATS)
def test_a_cut_off_gzip_stream_gives_only_whole_records(format, tmp_path):
    data = io.BytesIO()
    output = writer.MarcWriter(data, format)
    for one in THREE:
        output.write(one)
    packer = zlib.compressobj(wbits=31)
    cut = data.getvalue().rindex(b"Zdroj") + 2
    summary = converted(packer.compress(data.getvalue()[:cut]) + packer.flush(zlib.Z_SYNC_FLUSH), tmp_path)
    assert summary.converted == 2
    assert "the gzip file is cut off" in summary.problems[0].message


def test_a_record_without_001_gets_an_id_from_its_content():
    first, second = (one._replace(fields=one.fields[1:]) for one in THREE[:2])
    assert ntriples(first) == ntriples(first) != ntriples(second)
    assert b"/auth/cz-prnk/x-" in ntriples(first)


def test_missing_and_squeezed_leaders(tmp_path):
    leader = f"<leader>{THREE[0].leader}</leader>".encode()
    for replacement, kind in ((b"", "missing leader"), (b"<leader>nz a22 n 4500</leader>", "short leader")):
        assert read(XML[0].replace(leader, replacement)) == THREE[:1]
        assert list(converted(XML[0].replace(leader, replacement), tmp_path).problem_counts) == [kind]


@pytest.mark.parametrize(
    ("data", "what"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"<!DOCTYPE html><html><title>502 Bad Gateway</title></html>", "an HTML page \\('502 Bad Gateway'\\)"),
        (b'<OAI-PMH><error code="badVerb">no</error></OAI-PMH>', "badVerb"),
        (b"<mods><title>x</title></mods>", "XML \\(<mods>\\)"),
        (b'{"error": 1}', "JSON"),
        (b"name;year\nHamlet;1600\n", "not MARC in any known format"),
        (b"@prefix a: <b> .", "RDF"),
    ],
)
def test_other_files_are_named_for_what_they_are(data, what, tmp_path):
    with pytest.raises(marc2rdf.Marc2RdfError, match=what):
        converted(data, tmp_path)


def test_no_entity_is_loaded_or_expanded(tmp_path):
    secret = tmp_path / "secret.txt"
    secret.write_text("SECRET")
    laughs = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(9))
    doctype = f'<!DOCTYPE collection [<!ENTITY e0 "ha">{laughs}<!ENTITY file SYSTEM "{secret.as_uri()}">]>'.encode()
    records = [XML[0].replace(b"Zdroj", b"&file;"), XML[1].replace(b"Zdroj", b"&e9;"), XML[2]]
    summary = converted(doctype + b"<collection>" + b"".join(records) + b"</collection>", tmp_path)
    assert (summary.converted, summary.rejected) == (1, 2)
    assert "never expanded" in summary.problems[0].message


def bomb(start, filler):
    return gzip.compress(start) + gzip.compress(filler * (20_000_000 // len(filler)), 9) * 200


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: bomb(b"", b"\0"), "not MARC"),
        (lambda: bomb(XML[0][:-40], b"a"), "past the limit"),
        (lambda: bomb(b"LDR   -----nz--a22-----n--4500\n", b"\n"), "past the limit"),
        (lambda: XML[0].replace(b"Zdroj", b"a" * 30_000_000), "larger than the limit"),
        (lambda: writer.serialized(THREE[0], "mrk")[:-2] + b"=670  \\\\$aa\n" * 30_000, "the limit is 20,000"),
        (lambda: XML[0].replace(b"Zdroj", b"<a>" * 100_000 + b"</a>" * 100_000), "XML"),
        (lambda: b'{"leader": "", "fields": ' + b"[" * 100_000 + b"1", "nests over"),
        (lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(ISO[0])))), "archives nest"),
    ],
)
def test_input_past_a_limit_is_refused_in_little_memory(make, cause, tmp_path):
    (tmp_path / "large").write_bytes(make())
    done = run("convert", tmp_path / "large", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9)))
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


@pytest.mark.parametrize("seed", range(8))
def test_mutated_files_never_crash(seed):
    chance = random.Random(seed)
    assert sum(fuzz.try_file(fuzz.mutated(chance.choice(fuzz.seeds()), chance)) for _ in range(150)) > 0


def test_a_scrap_shorter_than_a_leader_is_rejected_alone():
    assert fuzz.try_file(ISO[0] + b"\xff\xff\x01\x81\x1d" + ISO[1]) == 2
