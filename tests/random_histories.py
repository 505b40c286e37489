"""Random histories of real records, judged by their export and their MARC alone, with no code of the safeguards.

As a script: `python tests/random_histories.py 2000`.
"""

import random
import re
import sys
import tempfile
import unicodedata
from collections import Counter
from pathlib import Path

import marc2rdf

from helpers import exported, field, given, read, record, returned, shared

SOURCES = {"cz": "data/authority/nkcr-2020-week44*", "lc": "data/authority/lc-names*"}
LINK = re.compile(
    r"<https://example\.org/\w+/[^/]+/([^>#]+)[^>]*> <([^>]+)> <https://example\.org/auth/[^/]+/([^>#]+)[^>]*> \."
)
STEPS_A_HISTORY = 50


def number_of(one):
    return one.control("001").replace(" ", "")


def heading_of(one):
    return next(each for each in one.fields if each.tag[0] == "1")


def letters(text):
    return "".join(sign for sign in unicodedata.normalize("NFC", text).casefold() if sign.isalnum())


def links_in(store):
    """Each record's links to entities with an id, as pairs of numbers. Those through a bare heading count too."""
    lines = [match.groups() for match in map(LINK.fullmatch, exported(store, public=True)) if match]
    numbers = {number.replace(" ", "") for number in returned(store)}
    return {(source, target) for source, _, target in lines if source in numbers and source != target}


class History:
    def __init__(self, origin, real, folder, seed):
        self.origin, self.chance, self.store = origin, random.Random(seed), Path(folder, f"store-{origin}-{seed}")
        self.unused = self.chance.sample(real, 120)
        self.outcomes, self.gained, self.made = Counter(), {}, 0
        marc2rdf.load(self.store, given(self.unused.pop() for _ in range(25)))
        marc2rdf.load(self.store, given(self.citing() for _ in range(20)))

    def live(self):
        return [one for one in returned(self.store).values() if one.is_authority and not one.is_deleted]

    def citing(self):
        """A new record that cites two real ones: by id or by heading, whole or inside a longer heading."""
        chance, self.made = self.chance, self.made + 1
        is_book, lines = chance.random() < 0.5, []
        for target in chance.sample(self.live(), 2):
            heading = heading_of(target)
            words = "".join(f"${code}{text}" for code, text in heading.subfields if code.isalpha())
            own_id = f"$7{number_of(target)}" if self.origin == "cz" else f"$0(DLC){number_of(target)}"
            endings = ["", "", own_id, *(["$xDějiny"] if is_book else [])]
            is_name = heading.tag in ("100", "110") and not heading.first("t")
            endings += [".$tSpisek"] if is_name else []
            indicators = heading.indicators[0].replace(" ", "_") + ("0" if is_book or heading.tag == "130" else "_")
            lines.append(f"{'6' if is_book else '5'}{heading.tag[1:]} {indicators} {words}{chance.choice(endings)}")
        title = f"245 00 $aKniha {self.made}" if is_book else f"130 _0 $aHra {self.made}"
        return record(f"t{self.made}", title, *lines, origin=self.origin)

    def load(self):
        records = [self.unused.pop(), self.citing()]
        old = self.chance.choice(self.live())
        fields = [field(f"005 2090010100{self.made:04}.0") if one.tag == "005" else one for one in old.fields]
        if self.chance.random() < 0.3:
            heading = heading_of(old)
            fields[fields.index(heading)] = heading.having(
                [("a", f"Nový {heading.first('a')}"), *heading.subfields[1:]]
            )
        records.append(old._replace(fields=fields))
        summary = marc2rdf.load(self.store, given(records), overwrite=True)
        told = {one.record for one in summary.problems if one.kind.startswith("link cut")} | set(
            map(number_of, records)
        )
        return None, lambda source, target: source in told or target not in self.before

    def rename(self):
        one, other = self.chance.sample(self.live(), 2)
        label = self.label(one)
        heading = self.label(other) if self.chance.random() < 0.1 else f"X{self.chance.randrange(99)}{label}"
        done = marc2rdf.update(self.store, "rename", {"entity": self.iri(one), "heading": heading})
        # The first words of a heading may be those of another entity, such as a work's creator.
        inside = {number for number, each in self.before.items() if each is not None and self.opens(each, one)}
        return done, lambda source, target: target in inside

    def opens(self, shorter, longer):
        if not shorter.is_authority or number_of(shorter) == number_of(longer):
            return False
        first, whole = (
            "".join(letters(text) for code, text in heading_of(one).subfields if code.isalpha())
            for one in (shorter, longer)
        )
        return first in whole

    def add_link(self):
        one, other = self.pair_alike()
        people = [each for each in self.live() if self.shape(each) == ("100", False, False)]
        prop = "m2r:differentFrom"
        if self.shape(one) == ("130", False, False) and people:
            prop, other = "rdaw:directorAgent", self.chance.choice(people)
        text = f"INSERT DATA {{ <{self.iri(one)}> {prop} <{self.iri(other)}> }}"
        return marc2rdf.update(self.store, text), lambda source, target: False

    def delete(self):
        one = self.chance.choice(self.live())
        done = marc2rdf.update(self.store, f"INSERT DATA {{ <{self.iri(one)}> owl:deprecated true }}")
        return done, lambda source, target: source == number_of(one) or target not in self.before

    def merge(self):
        loser, winner = self.pair_alike()
        done = marc2rdf.merge(self.store, self.iri(loser), self.iri(winner))
        gone, kept = number_of(loser), number_of(winner)
        self.check_nothing_is_lost(loser, returned(self.store, ids=[self.iri(winner)]).popitem()[1], done)
        now = links_in(self.store)
        inside = {number for number, each in self.before.items() if self.opens(each, loser)}
        return (
            done,
            lambda source, target: (
                source == gone or target in inside or (target == gone and (source == kept or (source, kept) in now))
            ),
        )

    def pair_alike(self):
        live = self.live()
        return self.chance.choice([(a, b) for a in live for b in live if a is not b and self.shape(a) == self.shape(b)])

    @staticmethod
    def shape(one):
        return heading_of(one).tag, bool(heading_of(one).values("tk")), bool(heading_of(one).values("lsofhvxyz"))

    @staticmethod
    def check_nothing_is_lost(loser, winner, done):
        told = letters(" ".join(one.message for one in done.problems))
        for one in loser.fields:
            tags = (one.tag, "4" + one.tag[1:], "035") if one.tag[0] == "1" else (one.tag, "1" + one.tag[1:])
            there = letters(" ".join(text for each in winner.tagged(*tags) for _, text in each.subfields))
            for code, text in one.subfields:
                assert code == "6" or letters(text) in there or letters(text) in told, (
                    one,
                    code,
                    winner,
                    done.problems,
                )

    def fix(self):
        marc2rdf.fix(self.store, only=self.chance.choice([(), ("missing-id",), ("id-heading",)]))
        return None, lambda source, target: False

    def undo(self):
        number = self.chance.choice(sorted(self.gained)[-3:] or [None])
        return marc2rdf.undo(self.store, number), lambda *link: link in self.gained.get(number, [link])

    def iri(self, one):
        return f"https://example.org/auth/{'cz-prnk' if self.origin == 'cz' else 'dlc'}/{number_of(one)}"

    def label(self, one):
        return marc2rdf.query(self.store, f"SELECT ?x {{ <{self.iri(one)}> rdfs:label ?x }}")[0]["x"]

    def step(self):
        steps = [self.load, self.rename, self.add_link, self.delete, self.merge, self.fix, self.undo]
        (step,) = self.chance.choices(steps, [2, 4, 2, 1, 4, 1, 3])
        records, links = returned(self.store), links_in(self.store)
        self.before = {number.replace(" ", ""): one for number, one in records.items()}
        try:
            done, is_named = step()
        except marc2rdf.Marc2RdfError as error:
            assert "bug" not in str(error)
            assert (returned(self.store), links_in(self.store)) == (records, links)
            cause = re.search(
                "would be cut|changed since|undone already|no edit to undo|008/32|its class is|$", str(error)
            )
            self.outcomes[step.__name__, cause[0] or str(error)] += 1
            return
        self.outcomes[step.__name__, "done"] += 1
        now = links_in(self.store)
        assert [link for link in sorted(links - now) if not is_named(*link)] == [], (step.__name__, self.store)
        if done and done.number:
            self.gained[done.number] = now - links


def run(origin, seed, steps, folder):
    real = [one for one in read(shared(SOURCES[origin])[0]) if not one.is_deleted]
    history = History(origin, list({number_of(one): one for one in real}.values()), folder, seed)
    for _ in range(steps):
        history.step()
    return history.outcomes


if __name__ == "__main__":
    outcomes = Counter()
    for seed in range(int(sys.argv[1]) // STEPS_A_HISTORY):
        with tempfile.TemporaryDirectory() as folder:
            outcomes += run(list(SOURCES)[seed % 2], seed, STEPS_A_HISTORY, folder)
    for (step, outcome), count in sorted(outcomes.items()):
        print(f"{count:5} {step}: {outcome}")
    refused = sum(count for (_, outcome), count in outcomes.items() if outcome != "done")
    print(f"{refused} of {outcomes.total()} steps were refused")
