"""Random histories of a few records that have few names between them, so that any change bears on others.

After each step, what a store makes from its memos is held to what a copy without them makes from nothing.
As a script: `python tests/tangled_histories.py 200`.
"""

import gzip
import random
import shutil
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import marc2rdf
from marc2rdf.exchange import dumps
from marc2rdf.store.snapshot import reading
from marc2rdf.web import entity_page

from helpers import CZ, given, record

NUMBERS = [*"abcdefghijklmn", "A"]
HEADINGS = [
    "00 1_ $aMalá, Eva",
    "00 1_ $aMala, Eva",
    "00 1_ $aMalá, Eva,$d1950-",
    "00 1_ $aMalá, Eva.$tHra",
    "00 1_ $aMalá, Eva.$tHra.$lAnglicky",
    "30 _0 $aHra",
    "30 _0 $aHra (film)",
    "30 _0 $aHra (film : 1999)",
    "30 _0 $aHra (rozhlasový pořad)",
    "30 _0 $aHra (divadelní inscenace : Divadlo)",
    "10 2_ $aDivadlo",
    "10 2_ $aDivadlo.$bScéna",
    "10 2_ $aArchiv.$kRukopis.$n1",
    "51 __ $aBrno",
    "10 1_ $aBrno",
    "50 __ $ahry",
    "50 __ $ahry$xdějiny",
    "50 __ $adrama",
    "50 __ $aumění",
    "55 __ $arozhlasové hry",
]
ROLES = ["", "", "$wg", "$wg", "$wh", "$wr$iRežie:", "$wr$iPředloha:", "$wr$iProdukce:"]
IDS = ["", "", "", "$1http://www.wikidata.org/entity/Q1"]
OTHER_FIELDS = [
    "024 7_ $aQ1$2wikidata",
    "024 7_ $aQ2$2wikidata",
    "046 __ $k1999",
    "370 __ $gBrno",
    "374 __ $adrama",
    "380 __ $arozhlasové hry",
    "380 __ $arukopisy",
    "670 __ $aZdroj,$bcit. 1.2.2020",
    "678 0_ $aHerečka.",
    "682 __ $iViz$aHra$7a",
]
BOOK_FIELDS = ["240 10 $aHra.$lAnglicky", "041 1_ $aeng$hcze", "700 1_ $aMala, Eva$4trl", "773 0_ $tRevue$92020"]
VIEWS = ["skos", "schema", "bibframe", "mads"]
OF_THE_FOLDERS_PAST = ("changes", "feed.json", "added.nt.gz", "removed.nt.gz", "SHA256SUMS", ".marc2rdf-publication")


class Tangle:
    def __init__(self, seed, folder, loads=4):
        self.chance, self.folder = random.Random(seed), Path(folder)
        self.store, self.site = self.folder / "store", self.folder / "site"
        self.lines, self.clock = {}, 0
        for _ in range(loads):
            self.load(12)

    def heading(self):
        return self.chance.choice(HEADINGS)

    def link(self, block):
        """To another record by its id and perhaps its heading, or to any heading without an id."""
        chance, other = self.chance, self.chance.choice(NUMBERS)
        known = self.lines.get(other, ["2"])[0]
        heading = known[1:] if known[0] == "1" and chance.random() < 0.7 else self.heading()
        role = chance.choice(ROLES) if block == "5" else ""
        return f"{block}{heading[:6]}{role}{heading[6:]}{chance.choice([*IDS, f'$7{other}', f'$7{other}'])}"

    def next_version(self, lines):
        chance = self.chance
        if not lines:
            book = [f"245 10 $a{chance.choice(['Hra', 'Hra', 'Play'])}", "100 1_ $aMalá, Eva"]
            return book if chance.random() < 0.25 else [f"1{self.heading()}"]
        first, *others = lines
        fewer = [first, *chance.sample(others, max(0, len(others) - 1))]
        if first.startswith("245"):
            return chance.choice([[*lines, self.link("6")], [*lines, chance.choice(BOOK_FIELDS)], fewer])
        added = chance.choice([self.link("5"), self.link("5"), f"4{self.heading()}", chance.choice(OTHER_FIELDS)])
        return chance.choice(
            [[*lines, added], [*lines, added], [*lines, added], fewer, [f"1{self.heading()}", *others]]
        )

    def load(self, count=1):
        self.clock += 1
        records = []
        for number in self.chance.sample(NUMBERS, count):
            lines = self.lines[number] = list(dict.fromkeys(self.next_version(self.lines.get(number))))
            stamp = f"2090010100{self.clock:04}.0"
            records.append(record(number, *lines, status=self.chance.choice("nnnnnnnd"), stamp=stamp))
        marc2rdf.load(self.store, given(records), overwrite=True)

    def entity(self):
        return CZ + self.chance.choice(NUMBERS)

    def review(self):
        if proposals := list(marc2rdf.review(self.store)):
            answer = self.chance.choice(["accept", "reject"])
            marc2rdf.review(self.store, **{answer: self.chance.choice(proposals).number})

    def step(self):
        chance, store = self.chance, self.store
        extra = f"<{self.entity()}> <http://example.com/seen> <{self.entity()}>"
        new = {"name": "Malá, Eva", "born": chance.randrange(1949, 1952), "source": "Zdroj"}
        steps = [
            *[self.load] * 6,
            lambda: self.load(3),
            lambda: marc2rdf.merge(store, self.entity(), self.entity()),
            lambda: marc2rdf.update(store, "rename", {"entity": self.entity(), "heading": chance.choice(["Hra", "X"])}),
            lambda: marc2rdf.update(store, f"INSERT DATA {{ {extra} }}"),
            lambda: marc2rdf.update(store, "new-person", new),
            lambda: marc2rdf.undo(store),
            lambda: marc2rdf.fix(store, only=["missing-id"]),
            self.review,
        ]
        with suppress(marc2rdf.Marc2RdfError):  # A refusal is a step that changes nothing.
            chance.choice(steps)()

    def without_memos(self):
        copy = self.folder / "copy"
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(self.store, copy, ignore=shutil.ignore_patterns("kept"))
        return copy

    def check_findings(self):
        copy = self.without_memos()
        for ask in (findings, marc2rdf.duplicates, proposals):
            assert ask(self.store) == ask(copy), ask.__name__

    def check_publication(self, views=VIEWS, pages=True):
        copy, fresh = self.without_memos(), self.folder / "fresh"
        shutil.rmtree(fresh, ignore_errors=True)
        before = lines_in(self.site / "data.nt.gz") if (self.site / "data.nt.gz").exists() else None
        done = marc2rdf.publish(self.store, self.site, views=views, pages=pages)
        expected = marc2rdf.publish(copy, fresh, views=views, pages=pages)
        assert (done.triples, done.views, done.pages) == (expected.triples, expected.views, expected.pages)
        made, wanted = files_in(self.site), files_in(fresh)
        assert [name for name in sorted(made | wanted) if made.get(name) != wanted.get(name)] == []
        if before is not None:
            after = lines_in(self.site / "data.nt.gz")
            assert lines_in(self.site / "added.nt.gz") == after - before
            assert lines_in(self.site / "removed.nt.gz") == before - after


def findings(store):
    done = marc2rdf.validate(store)
    return done.records, done.marked_right, [replace(one, file="") for one in done.findings]


def proposals(store):
    marc2rdf.propose(store)
    with reading(store) as snapshot:
        query = "SELECT n, kind, key, score, records, reasons, intent, evidence FROM proposal WHERE is_open"
        return snapshot.catalogue.database.execute(query).fetchall()


def lines_in(dump):
    return set(gzip.decompress(dump.read_bytes()).splitlines())


def files_in(site):
    """The landing page lists the change sets, so it is of the folder's past too."""
    paths = {path.relative_to(site).as_posix(): path for path in site.rglob("*") if path.is_file()}
    del paths["index.html"]
    return {name: path.read_bytes() for name, path in paths.items() if not name.startswith(OF_THE_FOLDERS_PAST)}


if __name__ == "__main__":
    dumps._USUAL_LENGTH, entity_page.PREVIEW = 3, 1  # So that a few records have several segments and long lists.
    first = int(sys.argv[2]) if sys.argv[2:] else 0
    for seed in range(first, first + int(sys.argv[1]) // 20):
        with tempfile.TemporaryDirectory() as folder:
            tangle = Tangle(seed, folder)
            for step in range(20):
                print(f"\rseed {seed}, step {step}", end=" ", flush=True)
                tangle.step()
                tangle.check_findings()
                tangle.check_publication()
