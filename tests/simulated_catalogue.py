"""Weeks of work on both sides: a store, and a catalogue that behaves as Aleph does. Run it with a range of seeds."""

import itertools
import random
import re
import sys
import tempfile
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

import marc2rdf
from marc2rdf.marc.leader import with_status
from marc2rdf.marc.record import Record, insert_in_tag_order

from helpers import field, given, read, returned, shared

TOKEN = re.compile(r"[ot]\d+z")
"""Each change has a word of its own, by which it is traced."""


class Aleph:
    """It replaces whole records, stamps them, gives ids to new ones, and keeps its own links up."""

    def __init__(self, records, chance):
        self.records = {one.control("001"): one for one in records}
        self.chance, self.outbox, self.dropped = chance, [], 0
        self.clock, self.numbers = datetime(2021, 1, 1), itertools.count(9_000_000)

    def save(self, record):
        self.clock += timedelta(minutes=1)
        fields = [one for one in record.fields if one.tag != "005"]
        insert_in_tag_order(fields, field(f"005 {self.clock:%Y%m%d%H%M%S}.0"))
        fields.append(field(f"CAT __ $aBATCH$c{self.clock:%Y%m%d%H%M}"))
        self.records[record.control("001")] = Record(record.leader, fields)
        self.outbox.append(Record(record.leader, fields))

    def take(self, record, is_new, *, is_careless):
        links = [text for one in record.fields for code, text in one.subfields if code in "07"]
        assert not [text for text in links if "x-" in text], record
        if is_careless and self.chance.random() < 0.1:
            self.dropped += 1
            return
        if is_new:
            number = f"xx{next(self.numbers)}"
            fields = [
                one.having([*one.subfields, ("7", number)]) if one.tag[0] == "1" else one for one in record.fields
            ]
            fields = [field(f"001 {number}") if one.tag == "001" else one for one in fields]
            keeps_mark = self.chance.random() < 0.5
            record = Record(record.leader, [one for one in fields if keeps_mark or one.tag != "035"])
        else:
            old = self.records[record.control("001")]
            if old.tagged("CAT") != record.tagged("CAT"):  # It has changed since the version that this rests on.
                self.dropped += 1
                return
            new_sources = [one for one in record.tagged("670") if one not in old.fields]
            if is_careless and new_sources and self.chance.random() < 0.2:
                record.fields.remove(new_sources[0])
                self.dropped += 1
        self.save(record)

    def rename(self, number, name):
        for other, record in list(self.records.items()):
            fields = [
                one.having(("a", name) if code == "a" else (code, text) for code, text in one.subfields)
                if one.tag in ("100", "500") and one.first("7") == number
                else one
                for one in record.fields
            ]
            if fields != record.fields and (other == number or not record.is_deleted):
                self.save(Record(record.leader, fields))


class Weeks:
    """`store` must hold the catalogue's records, and may have edits."""

    def __init__(self, store, records, folder, seed):
        self.store, self.folder, self.chance = store, Path(folder), random.Random(seed)
        self.aleph = Aleph(records, self.chance)
        people = [one.control("001") for one in records if one.value("100", "7") and not one.value("100", "t")]
        self.busy = self.chance.sample(people, min(14, len(people)))
        self.counter, self.late, self.files = itertools.count(1), [], []
        self.expected = set(TOKEN.findall(str(list(map(str, returned(store).values())))))
        self.counts = Counter()

    def token(self, side):
        token = f"{side}{next(self.counter)}z"
        self.expected.add(token)
        return token

    def give_up(self, text):
        self.expected -= set(TOKEN.findall(str(text)))

    def edit_here(self):
        ours = returned(self.store)
        live = [n for n in ours if (n in self.busy or n.startswith(("x-", "xx9"))) and not ours[n].is_deleted]
        one, other = self.chance.sample(live, 2)
        what = self.chance.choice(["source", "source", "variant", "rename", "link", "new", "remove", "merge", "undo"])
        before = set(self.expected)
        try:
            self._edit(what, ours, one, other)
            self.counts[what] += 1
        except marc2rdf.Marc2RdfError:
            self.expected = before
            self.counts["refused"] += 1

    def _edit(self, what, ours, one, other):
        store = self.store
        if what == "source":
            marc2rdf.update(store, "add-source", {"entity": one, "source": self.token("o")})
        elif what == "variant":
            marc2rdf.update(store, "add-variant", {"entity": one, "variant": f"Jiné, {self.token('o')}"})
        elif what == "rename":
            self.give_up(ours[one].field("100"))
            name = ("a", f"Nové, {self.token('o')}")
            heading = ours[one].field("100")
            new = heading.having(name if code == "a" else (code, text) for code, text in heading.subfields)
            marc2rdf.edit(
                store, given([ours[one]._replace(fields=[new if f == heading else f for f in ours[one].fields])])
            )
        elif what == "link":
            link = ours[other].field("100")._replace(tag="500")
            if link not in ours[one].fields:
                insert_in_tag_order(ours[one].fields, link)
                marc2rdf.edit(store, given([ours[one]]))
        elif what == "new":
            fields = [field(f"100 1_ $aNováček, {self.token('o')}"), field(f"670 __ $a{self.token('o')}")]
            marc2rdf.edit(store, given([Record(ours[one].leader, fields)]))
        elif what == "remove" and (sources := [f for f in ours[one].tagged("670") if TOKEN.search(str(f))]):
            self.give_up(sources[0])
            ours[one].fields.remove(sources[0])
            marc2rdf.edit(store, given([ours[one]]))
        elif what == "merge" and self.chance.random() < 0.4:
            marc2rdf.merge(store, one, other)
        elif what == "undo":
            marc2rdf.update(store, "add-source", {"entity": one, "source": "undone0"})
            marc2rdf.undo(store)

    def edit_there(self):
        aleph = self.aleph
        number = self.chance.choice([n for n in aleph.records if n in self.busy or n.startswith("xx9")])
        record, roll = aleph.records[number], self.chance.random()
        if record.is_deleted:
            return
        if roll < 0.2:
            self.give_up(record.field("100"))
            aleph.rename(number, f"Jejich, {self.token('t')}")
        elif roll < 0.23:
            self.give_up(record)
            aleph.save(with_status(record, "d"))
        else:
            fields = list(record.fields)
            insert_in_tag_order(fields, field(f"{self.chance.choice(['670', '374', '667'])} __ $a{self.token('t')}"))
            aleph.save(Record(record.leader, fields))

    def send(self, *, is_careless, again=False):
        folder = self.folder / f"out{next(self.counter)}"
        for name in marc2rdf.send(self.store, folder, again=again).files:
            for record in read(folder / name):
                self.aleph.take(record, "new" in name, is_careless=is_careless)

    def load(self, *, is_careless):
        self.late.append(self.aleph.outbox)
        self.aleph.outbox = []
        if is_careless and self.chance.random() < 0.25:
            return
        files = self.late[::-1] if self.chance.random() < 0.5 else self.late
        self.files += files
        for records in filter(None, [*files, *self.chance.sample(self.files, is_careless)]):
            self.counts.update(marc2rdf.load(self.store, given(records)).changes)
        self.late = []

    def settle_conflicts(self):
        for one in marc2rdf.review(self.store, kind="conflicts"):
            if one.number not in [left.number for left in marc2rdf.review(self.store, kind="conflicts")]:
                continue
            _, ours, theirs = marc2rdf.review(self.store, one.number)[0].marc.values()
            takes_theirs = self.chance.random() < 0.5
            marc2rdf.review(self.store, **{"accept" if takes_theirs else "reject": one.number})
            # A verdict may cost the clashing fields, and no others, unless it is on a deletion.
            self.give_up([ours, theirs] if "deleted" in str(one.reasons) else one.reasons)
            self.counts["verdicts"] += 1

    def run(self, weeks):
        for _ in range(weeks):
            for _ in range(4):
                self.edit_here()
                self.edit_there()
            self.send(is_careless=True)
            self.load(is_careless=True)
            if self.chance.random() < 0.7:
                self.settle_conflicts()
        for _ in range(6):
            self.load(is_careless=False)
            self.settle_conflicts()
            self.send(is_careless=False, again=True)
        self.check()

    def check(self):
        ours, status = returned(self.store), marc2rdf.status(self.store)
        assert status.next_steps == [], status
        ours = {number: one for number, one in ours.items() if not (number.startswith("x-") and one.is_deleted)}
        assert {n: one.fields for n, one in ours.items()} == {n: one.fields for n, one in self.aleph.records.items()}
        assert [n for n, one in ours.items() if one.is_deleted != self.aleph.records[n].is_deleted] == []
        text = "\n".join(map(str, ours.values()))
        assert self.expected - set(TOKEN.findall(text)) == set()
        assert "undone0" not in text
        headings = Counter(one.value("100", "a") for one in ours.values() if not one.is_deleted)
        assert [name for name, count in headings.items() if count > 1 and TOKEN.search(name)] == []


def real_records():
    return list(
        {one.control("001"): one for one in read(shared("data/authority/nkcr-2020-week40.xml.gz"))[:150]}.values()
    )


def simulate(folder, seed, weeks):
    records, store = real_records(), Path(folder) / "store"
    marc2rdf.load(store, given(records), library="ABA013")
    simulation = Weeks(store, records, folder, seed)
    simulation.run(weeks)
    return simulation.counts + Counter(dropped=simulation.aleph.dropped)


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        with tempfile.TemporaryDirectory() as scratch:
            print(seed, dict(simulate(scratch, seed, 20)), flush=True)
