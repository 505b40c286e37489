"""Random edits of real records, each judged by its MARC alone. As a script: `python tests/random_edits.py 5000`."""

import random
import re
import sys
import tempfile
import unicodedata
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import marc2rdf
from marc2rdf.errors import RecordError
from marc2rdf.files import inputs
from marc2rdf.marc import reader
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, TYPE, Triple, is_literal, language_of, literal, named, text_of
from marc2rdf.store.snapshot import reading

from helpers import given, returned, shared

SOURCES = {
    "nkcr": "data/authority/nkcr-2020-week44*",
    "lc": "data/authority/lc-names*",
    "gnd": "data/authority/gnd*",
    "czech books": "data/bibliographic/*oai*",
    "jazz": "data/bibliographic/jazz*",
}
KINDS = ("add", "remove", "replace", "relink", "role", "rename")
STRUCTURE = {
    "indicators",
    "repeated-field",
    "repeated-subfield",
    "missing-subfield",
    "missing-field",
    "fixed-length",
    "fixed-code",
}
NEW_WORD = "Žluť"
ROLES = [named(f"rdaw:{number}") for number in ("P10066", "P10203", "P10053", "P10061")]
NOT_STATED_BY_FIELDS = re.compile(
    r"rdf:|label|Label$|marcKey|m2r:(record|relationship|variant|equivalent|cataloguing|sortTitle|.*[qQ]ualifier|.*Year|kind|theatre)"
    r"|authorizedAccess|preferred|Manifested|Exemplified|Expressed|titleProper|dcterms:(created|modified)|inScheme"
)


class Edit(NamedTuple):
    kind: str
    update: str
    old: str = ""
    """The words that may leave the MARC."""
    new: str = ""
    """The words that may enter it."""


def words(text):
    return set(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", re.sub("[\x98\x9c]", "", text)).casefold()))


def sample(name, chance, size):
    """Sound records with several fields, each data field marked by a local subfield that no edit explains."""
    found = {}
    for path in shared(SOURCES[name]):
        for stream in inputs.streams(str(path)):
            layout, raws = reader.raw_records(stream, None, lambda message: None)
            raws = list(raws)
            for raw in chance.sample(raws, min(len(raws), 4 * size)):
                try:
                    one = reader.parse(raw, layout, lambda *warning: None)
                except RecordError:
                    continue
                if not one.is_deleted and one.control("001").strip():
                    found[one.control("001")] = one
    richest = sorted(found.values(), key=lambda one: -len({field.tag for field in one.fields}))[:size]
    for one in richest:
        one.fields[:] = [
            field.having([*field.subfields, ("8", "1")]) if field.subfields else field for field in one.fields
        ]
    return richest


class Editor:
    def __init__(self, store, chance):
        self.store, self.chance = store, chance
        self.records = returned(store)

    def _graph(self):
        with reading(self.store) as snapshot:
            lines = [
                line for block in snapshot.catalogue.triples.blocks(public=True) for line in block.decode().split("\n")
            ]
        triples = sorted(map(Triple.of_line, lines))
        self.labels = {one.subject: text_of(one.object) for one in triples if one.predicate == LABEL}
        self.classes = {one.subject: one.object for one in triples if one.predicate == TYPE}
        self.entities = [one.subject for one in triples if one.predicate == named("m2r:record")]
        with_record = {one[:-1] for one in self.entities}
        # What a heading implies is edited through the heading.
        self.triples = [
            one
            for one in triples
            if re.sub("(#(work|expression|source-.*))?>", "", one.subject) in with_record
            and not NOT_STATED_BY_FIELDS.search(vocabulary.readable(one.predicate))
            and not (self._text(one) and self._is_in_heading(one))
        ]

    def _text(self, triple):
        return text_of(triple.object) if is_literal(triple.object) else self.labels.get(triple.object, "")

    def _is_in_heading(self, triple):
        return "/auth/" in triple.subject and words(self._text(triple)) <= words(self.labels.get(triple.subject, ""))

    def _is_spelled_out(self, triple):
        """A coded value, such as "full" for leader/17, cannot be judged by its words."""
        number = re.sub("[#>].*", "", triple.subject).rpartition("/")[2]
        record = next((one for key, one in self.records.items() if key.replace(" ", "") == number), None)
        wanted = words(self._text(triple))
        return bool(record and wanted) and any(
            wanted <= words(" ".join(text for _, text in one.subfields)) for one in record.fields
        )

    def _pick(self, test):
        some = self.chance.sample(self.triples, min(len(self.triples), 3000))
        return next((one for one in some if test(one) and self._is_spelled_out(one)), None)

    def _other_like(self, node):
        others = [
            one
            for one in self.labels
            if self.classes.get(one) == self.classes.get(node) and one != node and "#" not in one
        ]
        return self.chance.choice(others) if others else None

    def _with_new_word(self, text):
        parts = text.split(" ")
        lettered = [index for index, part in enumerate(parts) if re.match(r"[^\W\d]{3}", part)]
        if not lettered:
            return None
        place = self.chance.choice(lettered)
        parts[place] = re.sub(r"^[^\W\d]+", NEW_WORD + "".join(self.chance.sample("abcdefg", 3)), parts[place])
        return " ".join(parts)

    def propose(self, kind):
        self._graph()
        if kind == "rename":
            cited = [one.object for one in self.triples if one.object in self.labels and "#" not in one.object]
            node = self.chance.choice(self.chance.choice([self.entities, cited or self.entities]))
            old = Triple(node, LABEL, literal(self.labels[node]))
            text = self._with_new_word(self.labels[node])
            return text and _replacing(kind, old, old._replace(object=literal(text)), self.labels[node], text)
        if kind == "role":
            old = self._pick(lambda one: one.predicate in ROLES)
            role = old and self.chance.choice([one for one in ROLES if one != old.predicate])
            return old and _replacing(kind, old, old._replace(predicate=role), "", "")
        is_link = kind == "relink" or (kind != "replace" and self.chance.random() < 0.5)
        old = self._pick(
            lambda one: one.object in self.labels and "#" not in one.object if is_link else is_literal(one.object)
        )
        if not old or (kind != "replace" and old.predicate == named("m2r:citation")):
            return None  # A 670 has exactly one $a.
        if kind == "remove":
            return Edit(kind, f"DELETE DATA {{ {old.line} }}", self._text(old))
        if is_link:
            value = self._other_like(old.object)
        else:
            text = self._with_new_word(text_of(old.object))
            value = text and literal(text, language_of(old.object))
        if not value:
            return None
        new = old._replace(object=value)
        if new in self.triples:
            return None
        if kind == "add":
            return Edit(kind, f"INSERT DATA {{ {new.line} }}")
        return _replacing(kind, old, new, self._text(old), self._text(new))

    def run(self, edit):
        """Returns the refusal, or None. Raises AssertionError if the edit did damage."""
        before = self.records
        try:
            done = marc2rdf.update(self.store, edit.update)
        except marc2rdf.Marc2RdfError as error:
            assert "bug in marc2rdf" not in str(error), (edit, error)
            assert returned(self.store) == before, edit
            return str(error)
        changed = returned(self.store, ids=list(done.diffs))
        self.records = before | changed
        assert changed or done.problems or edit.kind == "add", f"nothing happened: {edit}"
        for number, new in changed.items():
            judge(edit, before[number], new)
        if changed:
            assert not faults(changed.values()) - faults(before[number] for number in changed), (edit, done.diffs)
        return None


def _replacing(kind, old, new, old_text, new_text):
    return Edit(kind, f"DELETE DATA {{ {old.line} }} ; INSERT DATA {{ {new.line} }}", old_text, new_text)


def faults(records):
    findings = marc2rdf.validate(given(records)).findings
    return Counter((one.record, one.code, one.field) for one in findings if one.code in STRUCTURE)


def subfields(fields):
    return Counter(
        (field.tag[0], code, unicodedata.normalize("NFC", text).strip().rstrip(" .,;:/=+"))
        for field in fields
        for code, text in field.subfields
    )


def judge(edit, old, new):
    went, came = (
        [one for one in these.fields if one not in those.fields and one.tag != "005"]
        for these, those in ((old, new), (new, old))
    )
    lost, gained = subfields(old.fields) - subfields(new.fields), subfields(new.fields) - subfields(old.fields)
    context = f"{edit}\n- {'; '.join(map(str, went))}\n+ {'; '.join(map(str, came))}"
    kept = [one for one in old.fields if one in new.fields]
    assert kept == [one for one in new.fields if one in kept][: len(kept)] or len(set(kept)) < len(kept), context
    if edit.kind == "add":
        # A subfield that cannot repeat takes the new words after its own.
        assert all(any(new[2].startswith(text) for new in gained) for _, _, text in lost), context
    elif edit.kind == "remove":
        assert all(code == "6" or words(text) <= words(" ".join(one[2] for one in lost)) for _, code, text in gained), (
            context
        )
        for field in went:
            assert (
                field.data is not None
                or any(one.subfields == field.subfields for one in came)  # 245's indicator follows the main entry.
                or field.first("6")
                or words(edit.old) & words(" ".join(text for _, text in field.subfields))
            ), context
    elif edit.kind == "role":
        assert {code for _, code, _ in lost} <= set("iej4w") and len(came) >= len(went), context
    else:
        for _, code, text in lost:
            is_id = edit.kind == "relink" and code in "0127"
            assert is_id or code == "6" or words(text) & words(edit.old), context
            assert (
                is_id
                or code == "6"
                or words(text) - words(edit.old) <= words(" ".join(one[2] for one in gained))
                or edit.kind == "relink"
            ), context
        for _, code, text in gained:
            assert (
                code in "01267"
                or words(text) <= words(edit.new) | words(" ".join(one[2] for one in lost))
                or len(came) > len(went)
            ), context


def run_edits(name, count, seed, folder, size=25):
    """Returns how many edits of each kind were made, and the refusals."""
    chance = random.Random(f"{name} {seed}")
    marc2rdf.load(folder, given(sample(name, chance, size)))
    editor, made, refusals = Editor(folder, chance), Counter(), []
    for turn in range(10 * count):
        if made.total() < count and (edit := editor.propose(KINDS[turn % len(KINDS)])):
            made[edit.kind] += 1
            if refusal := editor.run(edit):
                refusals.append((edit, refusal))
    return made, refusals


def main(count, first_seed=0):
    made, refused = Counter(), 0
    for seed in range(first_seed, first_seed + count // 50):
        name = list(SOURCES)[seed % len(SOURCES)]
        with tempfile.TemporaryDirectory() as folder:
            try:
                some, refusals = run_edits(name, 50, seed, Path(folder, "store"), size=3 if name == "gnd" else 25)
            except AssertionError as error:
                print(f"DAMAGE in {name}, seed {seed}: {error}", flush=True)
                continue
        made, refused = made + some, refused + len(refusals)
        for edit, refusal in refusals:
            print(f"refused ({name}, {edit.kind}): {edit.update}\n{refusal.splitlines()[1]}", flush=True)
    print(f"{made.total()} edits ({dict(made)}), {refused} refused")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
