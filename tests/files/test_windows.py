"""What goes wrong on Windows and on odd machines, each simulated."""

import errno
import io
import mimetypes
import os
import shutil
import socket
import sqlite3
import stat
from contextlib import closing
from pathlib import Path

import pytest

import marc2rdf
from marc2rdf.catalogue import database
from marc2rdf.errors import Marc2RdfError, OverwriteError
from marc2rdf.files import guard, replacing
from marc2rdf.store.folder import Folder
from marc2rdf.web import context, server
from marc2rdf.web.current_store import CurrentStore
from marc2rdf.web.query_pool import Limits, QueryPool

from helpers import EXAMPLES, as_oxigraph_has, exported, given, in_oxigraph, record

posix_only = pytest.mark.skipif(os.name == "nt", reason="it simulates Windows with what only POSIX has")


def lock(monkeypatch, name, *, refusals=1000, seen_early=False):
    """As Windows does while a program has the file open, refuse to replace it, and perhaps to open it."""
    replace, open_path = Path.replace, Path.open
    left = iter(range(refusals))

    def replacing_file(path, target):
        if Path(target).name == name and next(left, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied", str(path))
        return replace(path, target)

    def opening(path, mode="r", *arguments, **options):
        if path.name == name and mode == "r+b":
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return open_path(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "replace", replacing_file)
    monkeypatch.setattr(replacing, "PAUSES", (0, 0, 0))
    if seen_early:
        monkeypatch.setattr(Path, "open", opening)
        monkeypatch.setattr(replacing, "OPEN_FILES_ARE_LOCKED", True)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("seen_early", [False, True])
def test_an_output_that_is_open_in_excel(seen_early, examples_store, tmp_path, monkeypatch):
    (tmp_path / "out.csv").write_bytes(b"old")
    lock(monkeypatch, "out.csv", seen_early=seen_early)
    with pytest.raises(Marc2RdfError, match=r"^cannot write \S+out\.csv: it is open in another program, such as Excel"):
        marc2rdf.write_query(examples_store, "directors", tmp_path / "out.csv")
    assert contents(tmp_path) == {"out.csv": b"old"}


def test_a_locked_output_is_refused_before_the_work(tmp_path, monkeypatch):
    lock(monkeypatch, "out.ttl", seen_early=True)
    stages = []
    with pytest.raises(Marc2RdfError, match="Excel"):
        marc2rdf.convert(EXAMPLES, tmp_path / "out.ttl", progress=lambda stage, *_: stages.append(stage))
    assert stages == []


@pytest.mark.parametrize("name", ["report.txt", "records.sqlite", "marc2rdf-store.json"])
def test_a_virus_scanner_is_waited_for(name, tmp_path, monkeypatch):
    lock(monkeypatch, name, refusals=2)
    marc2rdf.load(tmp_path / "store", given([record("a", "130 _0 $aHra")]), report=tmp_path / "report.txt")
    assert marc2rdf.info(tmp_path / "store").records == 1
    assert (tmp_path / "report.txt").is_file()


def test_one_locked_file_leaves_a_publication_whole(examples_store, tmp_path, monkeypatch):
    marc2rdf.publish(examples_store, tmp_path)
    before = contents(tmp_path)
    lock(monkeypatch, "data.ttl.gz", seen_early=True)
    with pytest.raises(Marc2RdfError, match=r"data\.ttl\.gz: it is open"):
        marc2rdf.publish(examples_store, tmp_path, title="New")
    assert contents(tmp_path) == before


@posix_only
def test_published_files_are_made_where_they_inherit_the_folder_s_permissions(examples_store, tmp_path):
    """On Windows a folder with the mode 700, as tempfile makes them, hands its own permissions to its files."""
    modes = set()
    site = tmp_path / "site"

    def look(*_):
        modes.update(stat.S_IMODE(path.stat().st_mode) for path in site.iterdir() if path.is_dir())

    marc2rdf.publish(examples_store, site, progress=look)
    assert modes == {stat.S_IMODE(site.stat().st_mode)} != {0o700}


@posix_only
def test_a_replaced_file_keeps_its_permissions(examples_store, tmp_path):
    paths = [tmp_path / "private.xml", tmp_path / "index.html"]
    for _ in range(2):
        marc2rdf.to_marc(examples_store, paths[0])
        marc2rdf.publish(examples_store, tmp_path)
        modes = {stat.S_IMODE(path.stat().st_mode) for path in paths}
        for path in paths:
            path.chmod(0o640)
    assert modes == {0o640}


def test_a_folder_that_may_not_be_written_is_named(examples_store, tmp_path, monkeypatch):
    def refuse(path, *_, **__):
        raise PermissionError(errno.EACCES, "Access is denied", str(path))

    monkeypatch.setattr(Path, "mkdir", refuse)
    with pytest.raises(Marc2RdfError, match=r"^cannot publish in \S+site: Access is denied"):
        marc2rdf.publish(examples_store, tmp_path / "site")


def test_a_disk_without_hard_links(examples_store, tmp_path, monkeypatch):
    class WithoutLinks:
        def backup(self, target):
            Path(f"{target}.tmp").mkdir()
            raise OSError("IO error: Failed to link: Incorrect function.")

    store = shutil.copytree(examples_store, tmp_path / "store")
    with monkeypatch.context() as patch:
        patch.setattr(Folder, "read_only_graph", lambda *_: WithoutLinks())
        for number in "ab":
            marc2rdf.load(store, given([record(number, f"130 _0 $aHra {number}")]))
    assert marc2rdf.query(store, 'ASK { ?work rdfs:label "Hra a" }')
    assert in_oxigraph(store) == as_oxigraph_has(exported(store, public=True))
    assert sorted(path.suffix for path in store.glob("graph-*")) == ["", ".lease"]


def test_a_drive_that_numbers_every_file_zero(tmp_path, monkeypatch):
    def unnumbered(path, **options):
        mode, _, *rest = os.stat(path, **options)  # noqa: PTH116 - Path.stat is what is replaced.
        return os.stat_result((mode, 0, *rest))

    source, output = tmp_path / "in.xml", tmp_path / "out.ttl"
    source.touch()
    output.touch()
    monkeypatch.setattr(Path, "stat", unnumbered)
    guard.refuse_overwriting([output], [source])
    with pytest.raises(OverwriteError):
        guard.refuse_overwriting([tmp_path / "." / "in.xml"], [source])


@pytest.mark.parametrize(
    ("name", "kind"), [("editor.js", "text/javascript"), ("site.css", "text/css"), ("icon.svg", "image/svg+xml")]
)
def test_the_registry_has_no_say_in_a_file_s_type(name, kind, examples_store, monkeypatch):
    mimetypes.guess_type(name)  # This makes it read the system's types.
    monkeypatch.setitem(mimetypes.types_map, Path(name).suffix, "text/plain")
    assert mimetypes.guess_type(name) == ("text/plain", None)
    current = CurrentStore(str(examples_store))
    with closing(current), closing(QueryPool(current.path, Limits(3, 1000, 1), most_waiting=1)) as pool:
        client = server.create_app(context.Site(current, pool, "")).test_client()
        with client.get(f"/static/{name}") as reply:
            assert reply.content_type == f"{kind}; charset=utf-8"
        assert client.get(f"/static/no-{name}").mimetype == "text/plain"


@posix_only
@pytest.mark.parametrize("as_on_windows", [False, True])
def test_a_second_server_cannot_share_the_port(as_on_windows, examples_store, monkeypatch):
    if as_on_windows:
        monkeypatch.setattr(socket, "SO_REUSEADDR", socket.SO_REUSEPORT)  # This is what it means there.
        monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)

    def start_second(address):
        port = int(address.strip("/").rpartition(":")[2])
        marc2rdf.serve(examples_store, port=port, on_ready=lambda _: pytest.fail("both servers listen"))

    with pytest.raises(Marc2RdfError, match=r"cannot listen on 127\.0\.0\.1, port \d+: .*try another --port"):
        marc2rdf.serve(examples_store, port=0, on_ready=start_second)


@pytest.mark.parametrize("command", ["convert", "load", "info"])
def test_an_old_sqlite_is_named_before_anything_is_made(command, examples_store, tmp_path, monkeypatch):
    arguments = {"convert": (EXAMPLES, io.BytesIO()), "load": (tmp_path / "new", EXAMPLES), "info": (examples_store,)}
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(Marc2RdfError, match=r"needs SQLite 3\.35 or later, but this Python has 3\.34\.1"):
        getattr(marc2rdf, command)(*arguments[command])
    assert list(tmp_path.iterdir()) == []


def test_an_sqlite_without_full_text_search_is_named(monkeypatch):
    connect = sqlite3.connect

    def without_virtual_tables(*arguments):
        class Lacking(sqlite3.Connection):
            def execute(self, statement):
                return super().execute(statement.replace("fts5", "absent"))

        return connect(*arguments, factory=Lacking)

    monkeypatch.setattr(sqlite3, "connect", without_virtual_tables)
    monkeypatch.setattr(database, "_has_full_text_search", database._has_full_text_search.__wrapped__)
    with pytest.raises(Marc2RdfError, match="FTS5"):
        database.check_sqlite()
