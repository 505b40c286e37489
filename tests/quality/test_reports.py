import csv
import io
import json

import lxml.html
import pytest

import marc2rdf

from helpers import EXAMPLES, given, record

HEADING = '=HYPERLINK("x") <script>Žluť</script>'


def report(format, language="en"):
    data = io.BytesIO()
    marc2rdf.validate(given([record("a", f"130 _0 $a{HEADING}$7a")]), language=language).write(data, format=format)
    return data.getvalue()


def test_text_is_grouped_by_rule():
    assert report("text").decode().split("\n")[:2] == [
        "missing-field: error (1)",
        "  record a, field 008: Add field 008; every record must have it.",
    ]


def test_json():
    (finding,) = json.loads(report("json"))["findings"]
    assert (finding["code"], finding["record"], finding["field"], finding["heading"]) == (
        "missing-field",
        "a",
        "008",
        HEADING,
    )


@pytest.mark.parametrize(("language", "delimiter"), [("en", ","), ("cs", ";")])
def test_csv_opens_rightly_in_excel(language, delimiter):
    data = report("csv", language)
    assert data.startswith(b"\xef\xbb\xbf")
    (row,) = csv.DictReader(io.StringIO(data.decode("utf-8-sig")), delimiter=delimiter)
    assert row["heading"] == "'" + HEADING


def test_html_is_one_page_in_which_text_stays_text():
    page = lxml.html.fromstring(report("html", "cs"))
    assert HEADING in page.text_content()
    assert not page.xpath("//script | //link | //*[@src]")


def test_a_store_gives_the_findings_of_its_files(examples_store):
    from_store, from_files = (
        [(one.code, one.record, one.message) for one in marc2rdf.validate(source).findings]
        for source in (examples_store, EXAMPLES)
    )
    assert from_store == from_files != []


def test_html_shows_the_record_with_the_field_marked_and_the_correction():
    records = given([record("a", "130 _0 $aHra$7a", "667 __ $aTajné", "856 40 $uhttp://a.cz/")])
    data = io.BytesIO()
    marc2rdf.validate(records).write(data, format="html")
    page = lxml.html.fromstring(data.getvalue())
    assert page.xpath("//mark/text()") == ["008 (missing)", "856 40 $uhttp://a.cz/"]
    assert page.xpath("//ins/text()") == ["+ 856 42 $uhttp://a.cz/"]
    assert "130 _0 $aHra$7a" in page.text_content()
    assert "Tajné" not in page.text_content()
