"""Records arrive the same, however they are packed and named."""

import gzip
import zipfile

import pytest

import marc2rdf
from marc2rdf.marc import writer
from marc2rdf.marc.formats import iso2709, marcxml

from helpers import lines_of, ntriples, record
from mock_server import mock_server

THREE = [record(f"r{number}", f"130 _0 $aKůň {number}", "670 __ $aZdroj") for number in (1, 2, 3)]
ISO = [iso2709.write(one) for one in THREE]
XML = [marcxml.write(one) for one in THREE]


def test_containers_folders_wildcards_and_urls(tmp_path):
    folder = tmp_path / "týden 1"
    folder.mkdir()
    (folder / "a.mrc.gz").write_bytes(gzip.compress(ISO[0][:50]) + gzip.compress(ISO[0][50:]))
    (folder / ".DS_Store").write_bytes(b"\0")
    with zipfile.ZipFile(folder / "b.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x/2.xml.gz", gzip.compress(XML[1]))
        archive.writestr("3.mrk", writer.serialized(THREE[2], "mrk"))
    expected = lines_of(ntriples(*THREE, public=False))
    assert lines_of(ntriples(folder, public=False)) == lines_of(ntriples(folder / "*.*z*", public=False)) == expected
    with mock_server(
        lambda request: gzip.compress(b"".join(ISO)) if request.path == "/a" else (404, {}, b"")
    ) as server:
        assert lines_of(ntriples(f"{server.url}/a", public=False)) == expected
        with pytest.raises(marc2rdf.Marc2RdfError, match="answered 404"):
            ntriples(f"{server.url}/b")
