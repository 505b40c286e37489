"""FOLIO's source records, in the shapes that its source-record storage gives."""

import io
import json

import pytest

import marc2rdf
from marc2rdf.errors import UnreadableError
from marc2rdf.marc import writer
from marc2rdf.marc.formats import folio

from helpers import read, record

RECORDS = [record(f"in{number}", '245 00 $aKůň {"id": [1]}', "999 ff $iabc") for number in range(3)]


def envelope(one, **more):
    return {
        "id": "c9db5d7a",
        "recordType": "MARC_BIB",
        "rawRecord": {"id": "c9db5d7a", "content": writer.serialized(one, "iso2709").decode()},
        "parsedRecord": {"id": "c9db5d7a", "content": json.loads(writer.serialized(one, "json"))},
        "deleted": False,
        "externalIdsHolder": {"instanceId": "54cc0262"},
        "additionalInfo": {"suppressDiscovery": False},
        **more,
    }


ENVELOPES = [envelope(one) for one in RECORDS]
SHAPES = {
    "list": [ENVELOPES],
    "one after another": ENVELOPES,
    "sourceRecords": [{"sourceRecords": ENVELOPES, "totalRecords": 3}],
    "records, with the total first": [{"totalRecords": 3, "records": ENVELOPES, "note": "page 1"}],
    "pages": [{"sourceRecords": some, "totalRecords": 3} for some in (ENVELOPES[:2], ENVELOPES[2:], [])],
    "other first keys": [[dict(list(one.items())[start:]) for start, one in enumerate(ENVELOPES)]],
    "content as text": [{"parsedRecord": {"content": writer.serialized(one, "json").decode()}} for one in RECORDS],
}


def converted(tmp_path, text, **options):
    path = tmp_path / "folio.json"
    path.write_text(text, "utf-8")
    return marc2rdf.convert(path, io.BytesIO(), **options)


@pytest.mark.parametrize("style", [{}, {"indent": 2, "sort_keys": True}, {"separators": (",", " : ")}])
@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_records_in_chunks_of_any_size(shape, style):
    data = "\n".join(json.dumps(document, **style) for document in SHAPES[shape]).encode()
    assert read(data) == RECORDS
    in_small_chunks = folio.split(data[start : start + 37] for start in range(0, len(data), 37))
    assert list(in_small_chunks) == list(folio.split([data]))


def test_one_record_alone_with_backslashes_for_blanks():
    fields = [{"008": "180111s2018\\\\sz"}, {"245": {"ind1": "0", "ind2": "\\", "subfields": [{"a": "A\\B"}]}}]
    (found,) = read(json.dumps({"parsedRecord": {"content": {"leader": RECORDS[0].leader, "fields": fields}}}).encode())
    assert [str(one) for one in found.fields] == ["008 180111s2018  sz", "245 0_ $aA\\B"]


def test_a_bad_envelope_costs_only_itself_and_can_be_mended(tmp_path):
    unparsed = {"id": "x", "errorRecord": {"description": "bad"}}
    text = json.dumps({"sourceRecords": [unparsed, *ENVELOPES], "totalRecords": 4}).replace('"in2"', '"in2')
    summary = converted(tmp_path, text, rejects=tmp_path / "rejects")
    assert (summary.converted, [one.kind for one in summary.problems]) == (2, ["not MARC", "ill-formed JSON"])
    _, second = (tmp_path / "rejects").read_bytes().splitlines()
    assert read(second.replace(b'"in2', b'"in2"')) == RECORDS[2:]


@pytest.mark.parametrize("shape", ["list", "sourceRecords"])
def test_a_list_that_is_cut_between_records_is_noticed(shape):
    text = json.dumps(SHAPES[shape][0])
    with pytest.raises(UnreadableError, match="cut off"):
        read(text[: text.rindex("]")].encode())


def test_what_the_envelope_says_of_its_record_is_heard(tmp_path):
    marks = [{"deleted": True}, {"state": "DELETED"}, {"additionalInfo": {"suppressDiscovery": True}}]
    text = json.dumps([envelope(one, **mark) for one, mark in zip(RECORDS, marks, strict=True)])
    assert [one.is_deleted for one in read(text.encode())] == [True, True, False]
    assert converted(tmp_path, text).problem_counts == {"deleted in FOLIO": 2, "suppressed in FOLIO": 1}
