import re
import subprocess
from contextlib import ExitStack

import pytest
import requests
from playwright.sync_api import sync_playwright

import marc2rdf

from helpers import COMMAND, given, program, record

MARKUP = '<img src=x onerror="alert(1)">'
WEEK = [
    record("jansky1", "100 1_ $aJanský, Petr$7jansky1", "678 0_ $aChirurg."),
    record("jansky2", "100 1_ $aJanský, Petr$7jansky2", "670 __ $aNeurologie, 2020", f"678 0_ $aNeurolog {MARKUP}"),
    record("moravek", "100 1_ $aMoravek, Vladimir,$d1965-$7moravek", "670 __ $aProgram, 2019"),
    record("vlk1", "100 1_ $aVlk, Ota,$d1950-$7vlk1"),
    record("vlk2", "100 1_ $aVlk, Otá,$d1950-$7vlk2"),
    record("hra", "130 _0 $aMlýn (film)$7hra", "667 __ $atajná poznámka", "670 __ $aPlakát", "678 0_ $aKomedie."),
]


class Server:
    """A real server with the workbench. `links` has what its first start printed, by name."""

    def __init__(self, store, *options):
        self.store, self.port, self.links, self._options = store, 0, {}, options
        self.start()

    def start(self):
        command = [*COMMAND, "serve", self.store, "--port", str(self.port), "--edit", "--editor", "Jana Nováková"]
        self._process = subprocess.Popen([*command, *self._options], stderr=subprocess.PIPE, encoding="utf-8")
        self.root, self.port = re.search(r"(http://\S+:(\d+))/ ", self._process.stderr.readline()).groups()
        for _ in range(2):
            name, link = re.fullmatch(r"Workbench for (.+): (\S+)\n", self._process.stderr.readline()).groups()
            self.links.setdefault(name, link)

    def stop(self):
        self._process.terminate()
        assert "Error" not in self._process.communicate()[1]

    def session(self, name="librarian"):
        session = requests.Session()
        session.get(self.links[name], timeout=60).raise_for_status()
        return session


@pytest.fixture
def serve():
    with ExitStack() as stack:

        def start(store, *options):
            server = Server(store, *options)
            stack.callback(server.stop)
            return server

        yield start


@pytest.fixture
def server(store, serve):
    marc2rdf.load(store, given(WEEK))
    return serve(store)


@pytest.fixture(scope="module")
def browser():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def enter(browser, server):
    """Opens an editor's link in a browser of their own. Fails on a script error or a dialog."""
    pages, faults = [], []

    def page_of(name, **options):
        page = browser.new_page(**options)
        pages.append(page)
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.goto(server.links[name])
        page.wait_for_url(f"{server.root}/staff/")
        return page

    yield page_of
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture
def page(enter):
    return enter("Jana Nováková")
