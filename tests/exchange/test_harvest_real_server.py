"""Against oai-repo, an OAI-PMH server written by others, which checks each request as the protocol says."""

from datetime import UTC, datetime, timedelta

import pytest
from lxml import etree

import marc2rdf

from helpers import record, returned
from mock_server import mock_server
from oai_repository import DAYS, SECONDS, marcxml

oai_repo = pytest.importorskip("oai_repo")
MARC = "http://www.loc.gov/MARC21/slim"


class Catalogue(oai_repo.DataInterface):
    limit = 2

    def __init__(self, granularity):
        self.granularity = granularity
        self.stamps = {}

    def get_identify(self):
        return oai_repo.Identify(
            repository_name="Test",
            base_url="https://example.org/oai",
            admin_email=["oai@example.org"],
            earliest_datestamp="2000-01-01T00:00:00Z"[: len(self.granularity)],
            deleted_record="no",
            granularity=self.granularity,
        )

    def get_metadata_formats(self, identifier=None):
        return [oai_repo.MetadataFormat("marc21", f"{MARC}.xsd", MARC)]

    def list_identifiers(self, metadataprefix, filter_from=None, filter_until=None, filter_set=None, cursor=0):
        found = [one for one, stamp in self.stamps.items() if not filter_from or stamp >= filter_from]
        return found[cursor : cursor + self.limit], len(found), None

    def get_record_header(self, identifier):
        return oai_repo.RecordHeader(identifier, self.stamps[identifier])

    def get_record_metadata(self, identifier, metadataprefix):
        number = identifier.rpartition(":")[2]
        return etree.fromstring(marcxml(record(number, f"130 _0 $aDílo {number}")))

    def get_record_abouts(self, identifier):
        return []


@pytest.mark.parametrize("granularity", [SECONDS, DAYS])
@pytest.mark.parametrize("error_status", [200, 422])
def test_pages_errors_and_a_record_that_is_stamped_in_the_past(tmp_path, granularity, error_status):
    catalogue, now = Catalogue(granularity), datetime.now(UTC)
    catalogue.stamps = {f"oai:example.org:{number}": now - timedelta(days=9) for number in range(5)}

    def answer(request):
        reply = oai_repo.OAIRepository(catalogue).process(dict(request.arguments))
        return 200 if reply else error_status, {}, bytes(reply)

    with mock_server(answer) as server:
        assert [marc2rdf.harvest(tmp_path / "s", server.url).read for _ in range(2)] == [5, 0]
        catalogue.stamps["oai:example.org:late"] = now - timedelta(hours=12)
        assert marc2rdf.harvest(tmp_path / "s", server.url).read == 1
        with pytest.raises(marc2rdf.Marc2RdfError, match="--prefix"):
            marc2rdf.harvest(tmp_path / "s", server.url, prefix="marcxml")
    assert set(returned(tmp_path / "s")) == {*"01234", "late"}
