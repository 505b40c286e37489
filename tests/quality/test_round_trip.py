import json

import pytest

import marc2rdf
from marc2rdf.quality import round_trip

from helpers import EXAMPLES, graph, read, run, shared


@pytest.mark.parametrize("pattern", ["nkcr-2020-*", "lc-names*"])
def test_title_records_come_back_from_the_public_graph(pattern):
    trip = marc2rdf.verify(shared(f"data/authority/{pattern}"), via="ntriples")
    assert trip.identical == trip.records > 3000
    titles = trip.titles
    assert titles.recovered >= 0.97 * titles.original > 4000
    assert titles.invented <= 0.02 * (titles.recovered + titles.invented)


def test_czech_bibliographic_records_come_back_from_the_public_graph():
    trip = marc2rdf.verify(shared("data/bibliographic/*.xml"), via="ntriples")
    assert trip.identical == trip.records > 100
    tags = "015 020 022 040 041 043 045 072 080 130 240 245 246 250 260 264 300 336 337 338 490 856 880 910"
    counts = [one for tag, one in trip.by_tag.items() if tag in tags.split() or tag[0] in "15678"]
    assert sum(one.recovered for one in counts) >= 0.9 * sum(one.original for one in counts) > 3000


def test_no_copy_of_a_note_field_hides_in_the_public_graph():
    path = shared("data/authority/lc-names.mrc.gz")
    texts = graph(path).values("?s ?p ?x FILTER(isLiteral(?x) && ?p != m2r:marcKey)")
    notes = [field for one in read(path) for field in one.tagged("670") if len(field.values("ab")) == 2][:200]
    assert len(notes) == 200
    everything = "\n".join(texts)
    for note in notes:
        for joint in ("", " ", "$b", " $b "):
            assert note.first("a") + joint + note.first("b") not in everything


def test_verify_catches_a_damaged_record(monkeypatch):
    def damaging(reading, batches, output, *rest):
        write_rdf(reading, batches, output, *rest)
        output.write_bytes(output.read_bytes().replace(b"doplnit dirigenta", b"doplnit"))

    write_rdf = round_trip.write_rdf
    monkeypatch.setattr(round_trip, "write_rdf", damaging)
    trip = marc2rdf.verify(EXAMPLES)
    assert (trip.identical, trip.records) == (46, 47)
    assert "unn20231194412" in trip.differences[0]


def test_the_report_as_text_and_json():
    assert "47 of 47 records identical" in run("verify", EXAMPLES).stdout
    report = json.loads(run("verify", EXAMPLES, "--format", "json").stdout)
    assert report["by_tag"]["667"] == {"original": 1, "recovered": 0, "invented": 0}
