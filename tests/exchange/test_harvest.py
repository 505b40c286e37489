import re
import time
from datetime import timedelta
from email.utils import formatdate

import pytest

import marc2rdf

from helpers import exported, lines_of, ntriples, record, returned, shared
from mock_server import mock_server
from oai_repository import DAYS, SECONDS, envelope, living_repository


def oai_error(code):
    return envelope(f'<error code="{code}"/>')


def page(name, token=None):
    """A real reply, with our resumption token in place of its own."""
    data = re.sub(rb"(?s)<resumptionToken.*</resumptionToken>", b"", shared(f"data/{name}").read_bytes())
    element = (
        ""
        if token is None
        else f'<resumptionToken cursor="0">{token}</resumptionToken>'
        if token
        else '<resumptionToken completeListSize="77"/>'
    )
    return data.replace(b"</ListRecords>", element.encode() + b"</ListRecords>")


FIRST, SECOND = "bibliographic/nkcr-oai-1.xml", "bibliographic/nkcr-oai-2.xml"


def repository(*replies, granularity=SECONDS):
    """Answers each ListRecords with the next reply."""
    waiting = list(replies)

    def answer(request):
        if request.arguments["verb"] == "Identify":
            return envelope(f"<Identify><granularity>{granularity}</granularity></Identify>")
        reply = waiting.pop(0)
        return reply() if callable(reply) else reply

    return mock_server(answer)


def asked(server):
    return [
        {name: text for name, text in one.arguments.items() if name != "verb"}
        for one in server.requests
        if one.arguments["verb"] != "Identify"
    ]


def assert_has_both_pages(store):
    assert exported(store) == lines_of(ntriples(shared(f"data/{FIRST}"), shared(f"data/{SECOND}"), public=False))


@pytest.mark.parametrize(("granularity", "watermark"), [(SECONDS, "2022-02-27T13:37:49Z"), (DAYS, "2022-02-27")])
def test_tokens_are_followed_and_the_next_harvest_starts_a_day_earlier(tmp_path, granularity, watermark):
    with repository(
        page(FIRST, "a&amp;set=b+c"), page(SECOND, ""), oai_error("noRecordsMatch"), granularity=granularity
    ) as server:
        assert marc2rdf.harvest(tmp_path / "s", server.url, set="DNT").read == 77
        assert marc2rdf.harvest(tmp_path / "s", server.url, set="DNT").read == 0
    start = {"metadataPrefix": "marc21", "set": "DNT"}
    assert asked(server) == [start, {"resumptionToken": "a&set=b+c"}, start | {"from": watermark}]
    assert_has_both_pages(tmp_path / "s")


@pytest.mark.parametrize(
    "fault",
    [
        (503, {"Retry-After": "0"}, b""),
        lambda: (429, {"Retry-After": formatdate(time.time() - 5, usegmt=True)}, b""),
        (500, {}, b"<html>Oops</html>"),
        lambda: time.sleep(1.5) or b"",
        lambda: page(SECOND)[:5000],
        lambda: (200, {"Content-Length": 900_000}, page(SECOND)[:5000]),
    ],
    ids=["503", "429", "500", "timeout", "cut reply", "cut connection"],
)
def test_a_passing_fault_is_retried(tmp_path, fault):
    with repository(page(FIRST, "t"), fault, page(SECOND)) as server:
        marc2rdf.harvest(tmp_path / "s", server.url, timeout=1)
    assert_has_both_pages(tmp_path / "s")


def test_retry_after_is_obeyed(tmp_path, monkeypatch):
    waits = []
    monkeypatch.setattr("marc2rdf.exchange.http.time.sleep", waits.append)
    with repository((503, {"Retry-After": "17"}, b""), page("authority/nkcr-oai-pmh.xml")) as server:
        assert marc2rdf.harvest(tmp_path / "s", server.url).converted == 6
    assert waits == [17]


def test_an_expired_token_restarts_the_list(tmp_path):
    with repository(page(FIRST, "old"), oai_error("badResumptionToken"), page(FIRST, "new"), page(SECOND)) as server:
        assert marc2rdf.harvest(tmp_path / "s", server.url).read == 77
    assert_has_both_pages(tmp_path / "s")


def test_an_interrupted_harvest_resumes_and_has_moved_nothing(store):
    before = exported(store)
    with repository(page(FIRST, "t"), (500, {}, b""), page(SECOND)) as server:
        with pytest.raises(marc2rdf.Marc2RdfError, match="500"):
            marc2rdf.harvest(store, server.url, retries=0)
        assert exported(store) == before
        assert marc2rdf.harvest(store, server.url).read == 77
    assert asked(server) == [{"metadataPrefix": "marc21"}, {"resumptionToken": "t"}, {"resumptionToken": "t"}]


@pytest.mark.parametrize(
    ("replies", "message"),
    [
        (lambda: [page(FIRST, "t")] * 2, "repeats the resumption token"),
        (lambda: [page(FIRST, "t"), oai_error("badResumptionToken")] * 3, "badResumptionToken"),
        (lambda: [oai_error("cannotDisseminateFormat")], "--prefix"),
        (lambda: [b"<html>Log in</html>"], "not an OAI-PMH repository"),
        (lambda: [(404, {}, b"")], "404"),
        (lambda: [(422, {}, oai_error("cannotDisseminateFormat"))], "--prefix"),
        (lambda: [(403, {}, envelope(""))], "403"),
        (lambda: [envelope("")], "neither a list"),
        (lambda: [envelope('<error code="noRecordsMatch"/><error code="badArgument"/>')], "badArgument"),
    ],
)
def test_a_lasting_fault_is_named_and_the_watermark_stays(store, replies, message):
    before = exported(store)
    with repository(*replies(), oai_error("noRecordsMatch")) as server:
        with pytest.raises(marc2rdf.Marc2RdfError, match=message):
            marc2rdf.harvest(store, server.url)
        assert exported(store) == before
        marc2rdf.harvest(store, server.url)
    assert "from" not in asked(server)[-1]


def test_a_deletion_header_finds_its_record_by_the_oai_identifier(tmp_path):
    before, after = page("bibliographic/skc-oai-before.xml"), page("bibliographic/skc-oai-with-deletion.xml")
    identifier = re.search(rb'status="deleted">\s*<identifier>([^<]+)', after)[1]
    number = re.search(identifier + rb'(?s:.*?)tag="001">([^<]+)', before)[1].decode()
    assert number.encode() not in identifier

    def deleted():
        return [id for id, one in returned(tmp_path / "s").items() if one.is_deleted]

    with repository(before, after, before) as server:
        marc2rdf.harvest(tmp_path / "s", server.url)
        assert deleted() == []
        assert marc2rdf.harvest(tmp_path / "s", server.url).changes["deleted"] == 1
        assert deleted() == [number]
        marc2rdf.harvest(tmp_path / "s", server.url)
        assert deleted() == []


def test_a_deletion_of_an_unknown_record_is_reported(tmp_path):
    with repository(page("bibliographic/skc-oai-with-deletion.xml")) as server:
        summary = marc2rdf.harvest(tmp_path / "s", server.url)
    assert summary.problem_counts["OAI deletion"] == 1


@pytest.mark.parametrize("status", [400, 404, 422])
def test_an_oai_error_is_read_whatever_its_4xx_status(tmp_path, status):
    expired, nothing = [(status, {}, oai_error(code)) for code in ("badResumptionToken", "noRecordsMatch")]
    with repository(page(FIRST, "old"), expired, page(FIRST, "new"), page(SECOND), nothing, nothing) as server:
        assert [marc2rdf.harvest(tmp_path / "s", server.url).read for _ in range(3)] == [77, 0, 0]
    assert asked(server)[-1]["from"] == "2026-01-01T03:04:05Z"


def test_no_records_from_a_failing_server_is_not_believed(tmp_path):
    with (
        repository((500, {}, oai_error("noRecordsMatch"))) as server,
        pytest.raises(marc2rdf.Marc2RdfError, match="500"),
    ):
        marc2rdf.harvest(tmp_path / "s", server.url, retries=0)


@pytest.mark.parametrize(
    ("date", "granularity", "since"),
    [
        ("2026-03-02T01:30:00+02:00", SECONDS, "2026-02-28T23:30:00Z"),
        ("2026-03-02T01:30:00+02:00", DAYS, "2026-02-28"),
        ("2026-03-02T22:30:00-0500", SECONDS, "2026-03-02T03:30:00Z"),
        ("2026-03-02T01:30:00.987654321Z", SECONDS, "2026-03-01T01:30:00Z"),
        ("2026-03-02T01:30:00", "", "2026-03-01"),
        ("0001-01-01T00:00:00Z", SECONDS, None),
        ("Monday", SECONDS, None),
    ],
)
def test_the_watermark_is_in_utc(tmp_path, date, granularity, since):
    empty = envelope('<error code="noRecordsMatch"/>', date)
    with repository(empty, empty, granularity=granularity) as server:
        marc2rdf.harvest(tmp_path / "s", server.url)
        summary = marc2rdf.harvest(tmp_path / "s", server.url)
    assert asked(server)[-1].get("from") == since
    assert summary.problem_counts["next harvest"] == (0 if since else 1)


@pytest.mark.parametrize("granularity", [SECONDS, DAYS])
@pytest.mark.parametrize("zone", [0, -12, 14])
def test_a_record_stamped_during_a_harvest_is_not_missed(tmp_path, granularity, zone):
    with living_repository(granularity=granularity, zone=zone) as living:

        def catalogue_after_the_list_is_drawn_up():
            living.put("oai:r:late", record("late", "130 _0 $aPozdní"))
            living.now += timedelta(minutes=5)

        living.while_answering = catalogue_after_the_list_is_drawn_up
        assert living.harvest(tmp_path / "s").read == 0
        living.while_answering = lambda: None
        living.harvest(tmp_path / "s")
    assert list(returned(tmp_path / "s")) == ["late"]


def test_a_late_from_leaves_no_gap(tmp_path):
    with living_repository() as living:
        living.harvest(tmp_path / "s")
        living.put("oai:r:1", record("1", "130 _0 $aMezi"))
        living.now += timedelta(days=30)
        skipping = living.harvest(tmp_path / "s", since="2026-04-01")
        assert (skipping.read, skipping.problem_counts["next harvest"]) == (0, 1)
        assert living.harvest(tmp_path / "s").changes["added"] == 1


def test_from_takes_a_time_zone_and_refuses_what_is_no_date(tmp_path):
    with repository(oai_error("noRecordsMatch")) as server:
        for text in ("2026-02-30", "31.1.2026", "2026-01-31T08:00:00"):
            with pytest.raises(marc2rdf.Marc2RdfError, match="is not a date"):
                marc2rdf.harvest(tmp_path / "s", server.url, since=text)
        marc2rdf.harvest(tmp_path / "s", server.url, since="2026-01-31T00:30:00+01:00")
    assert [one["from"] for one in asked(server)] == ["2026-01-30T23:30:00Z"]


def test_a_bad_record_alone_does_not_stop_later_harvests(tmp_path):
    with living_repository() as living:
        living.put("oai:r:1", "<dc>No MARC</dc>")
        with pytest.raises(marc2rdf.Marc2RdfError, match="no record could be converted"):
            living.harvest(tmp_path / "s")
        living.put("oai:r:1", record("1", "130 _0 $aPrvní"))
        assert living.harvest(tmp_path / "s").changes["added"] == 1
        living.harvest(tmp_path / "s")
        living.put("oai:r:2", "<dc>No MARC</dc>")
        living.delete("oai:r:1")
        summary = living.harvest(tmp_path / "s")
    assert (summary.rejected, summary.changes["deleted"]) == (1, 1)
