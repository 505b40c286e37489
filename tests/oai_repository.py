"""An OAI-PMH repository, built from the specification, whose records and clock a test changes."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pymarc

import marc2rdf

from helpers import given
from mock_server import mock_server

SECONDS, DAYS = "YYYY-MM-DDThh:mm:ssZ", "YYYY-MM-DD"


def envelope(content, date="2026-01-02T03:04:05Z"):
    start = '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
    return f"{start}<responseDate>{date}</responseDate>{content}</OAI-PMH>".encode()


def marcxml(record):
    return pymarc.record_to_xml(given([record])[0], namespace=True).decode()


class Repository:
    """With `zone`, it stamps in local time and calls that UTC, as some do."""

    def __init__(self, granularity=SECONDS, zone=0):
        self.now = datetime(2026, 3, 1, 0, 30, tzinfo=UTC)
        self.url = None
        self.while_answering = lambda: None
        self._granularity, self._zone = granularity, timedelta(hours=zone)
        self._items = {}

    def put(self, identifier, record):
        self._items[identifier] = self._stamp(), record if isinstance(record, str) else marcxml(record)

    def delete(self, identifier):
        self._items[identifier] = self._stamp(), None

    def harvest(self, store, days=3, **options):
        """Harvest, and then let time pass."""
        summary = marc2rdf.harvest(store, self.url, **options)
        self.now += timedelta(days=days)
        return summary

    def _stamp(self):
        return f"{self.now + self._zone:%Y-%m-%dT%H:%M:%SZ}"[: len(self._granularity)]

    def answer(self, request):
        since = request.arguments.get("from", "")
        if request.arguments["verb"] == "Identify":
            content = f"<Identify><granularity>{self._granularity}</granularity></Identify>"
        elif len(since) > len(self._granularity):
            content = '<error code="badArgument"/>'
        else:
            listed = [_item(one, stamp, xml) for one, (stamp, xml) in self._items.items() if stamp >= since]
            content = f"<ListRecords>{''.join(listed)}</ListRecords>" if listed else '<error code="noRecordsMatch"/>'
            self.while_answering()
        return envelope(content, f"{self.now:%Y-%m-%dT%H:%M:%SZ}")


def _item(identifier, stamp, xml):
    header = f"<identifier>{identifier}</identifier><datestamp>{stamp}</datestamp></header>"
    if xml is None:
        return f'<record><header status="deleted">{header}</record>'
    return f"<record><header>{header}<metadata>{xml}</metadata></record>"


@contextmanager
def living_repository(**options):
    repository = Repository(**options)
    with mock_server(repository.answer) as server:
        repository.url = server.url
        yield repository
