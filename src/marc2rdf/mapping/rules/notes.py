"""Rules for notes: a field as one text, or as a node with a property for each subfield."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.mapping import model
from marc2rdf.mapping.cited_ids import ids_in, prefixed_id
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.from_text import from_label, title_from_prose
from marc2rdf.mapping.headings.heading import Heading, bare
from marc2rdf.mapping.headings.inner import quote_in
from marc2rdf.mapping.iris import id_of
from marc2rdf.mapping.reference import Mode, PackedRef, reference_to
from marc2rdf.mapping.rules.base import Rule, Written, in_field_order
from marc2rdf.mapping.rules.value_types import details_of, read_details, with_indicators, write_details
from marc2rdf.mapping.view import Statement, View, plain
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import folded
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import is_literal, language_of, quoted, suffix_of, text_of


class _Quotable(NamedTuple):
    """A link whose target's heading a note may quote."""

    prop: str
    target: str
    label: str


class NoteRule(Rule):
    """The note is one literal. Headings that it quotes after a set phrase become links as well."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._properties = settings.properties()
        self._codes = settings.required("subfields")
        self.text_codes = self._codes
        self._main_code = self._codes[0]
        self._details = details_of(settings)
        self._language = settings.get("language_subfield", "")
        self._language_indicator = settings.get("language_indicator", "")
        quotes = settings.inner("headings")
        self._link = quotes.properties(required=bool(quotes.table))
        self._quoted_code = quotes.get("subfield", "a")
        self._phrase = quotes.pattern("after")
        self._new_phrase = quotes.get("phrase", "")
        self._links_only_when_deleted = quotes.get("only_when_deleted", False)
        quotes.finish()
        self.reads |= {*self._codes, *self._details, *self._language, *("017" if self._link else "")}
        self.stated_properties = frozenset(self._properties + self._link)

    def forward(self, field: Field, out: Description) -> None:
        text = " ".join([value.strip() for code, value in field.subfields if code in self._codes]).strip()
        if text:
            note = out.note(text)
            if self._language and (tag := out.conventions.languages.tag(field.first(self._language).strip())):
                note = f"{quoted(text)}@{tag}"
            details = []
            if self._details:
                details = read_details(self._details, with_indicators(field, list(field.subfields)), out)
            if field.tag != self.main_tag:
                details.append((model.MARC_TAG, quoted(field.tag)))
            if not out.state(self._properties, note, tuple(details)):
                out.unmapped.append(field.tag)
        if self._link and (out.record.is_deleted or not self._links_only_when_deleted):
            out.links += [Link(self._link, ref) for ref in self._quoted(field, out)]

    def _quoted(self, field: Field, out: Description) -> Iterator[PackedRef]:
        """A heading is a subfield of its own, or all that follows the phrase's colon."""
        wanted = False
        own_heading = out.heading
        for index, (code, value) in enumerate(field.subfields):
            text = ""
            if code == self._quoted_code and (wanted or not self._new_phrase):
                text = value
            elif code in self._codes and (phrase := self._phrase.search(value)):
                wanted, rest = True, value[phrase.end() :]
                text = rest.removeprefix(":") if rest.startswith(":") else ""
            elif code in self._codes and len(value) > 6:  # More than an "and" between two headings.
                wanted = False
            if text.strip(" .,;:"):
                following = field.subfields[index + 1 :]
                end = next((at for at, (other, _) in enumerate(following) if other == code), len(following))
                id, matches = ids_in(following[:end], out)
                mode = Mode.LOOSE if out.kind == "item" else Mode.PROSE
                yield reference_to(self._heading(text, out), out.conventions.name, id=id, mode=mode, matches=matches)
        if own_heading and not self._new_phrase and not field.first(self._quoted_code):
            id, matches = ids_in(field.subfields, out)
            if id:  # Only an id names the other entity, so it goes by that until its record arrives.
                _, _, number = text_of(id).rpartition("/")
                named = from_label(number, own_heading.kind, out.conventions)
                yield reference_to(named, out.conventions.name, id=id, mode=Mode.PROSE, matches=matches)

    @staticmethod
    def _heading(text: str, out: Description) -> Heading:
        title = title_from_prose(text, out.conventions) if out.kind in model.TITLES else None
        return title or from_label(bare(text.strip(), out.conventions), out.kind, out.conventions)

    def backward(self, view: View) -> Iterator[Written]:
        """Write each note, and then a new note for each link that none of them quotes."""
        links = [
            _Quotable(prop, value, heading.label)
            for prop, value in view.stated(self._link)
            if (heading := view.heading(value))
        ]
        unquoted = list(links)
        for prop, value in view.stated(self._properties):
            if not is_literal(value) or not (text := plain(value)):
                continue
            named = [link for link in links if folded(link.label) in folded(text)]
            subfields = self._divided(text, [link.label for link in named]) + self._language_of(value, view)
            if self._links_only_when_deleted and len(links) == 1 and (view.graph.has_sources or not named):
                # The id says where the record has gone, even when the heading in the note is out of date.
                named, subfields = links, subfields + self._ids(links[0].target, view)
            unquoted = [link for link in unquoted if link not in named]
            nodes = view.relationships(prop, value)
            covers = tuple((link.prop, link.target) for link in named)
            yield Written(prop, value, "", self.field(view, subfields), redundant=bool(nodes), covers=covers)
            for node in nodes:
                if (tag := view.tag_of(node) or self.main_tag) in self.tags:
                    details = write_details(self._details, node, view)
                    yield Written(prop, value, node, self.field(view, subfields + details, tag))
        phrase = [(self._main_code, self._new_phrase)] if self._new_phrase else []
        for link in unquoted:
            ids = self._ids(link.target, view)
            yield Written(
                link.prop, link.target, "", self.field(view, [*phrase, (self._quoted_code, link.label), *ids])
            )

    def _ids(self, target: str, view: View) -> list[Subfield]:
        """A replacement always has its id, in the $0 that 682 has for it, so that it outlives a change of heading."""
        if known := id_of(target, view.graph.base) if self._links_only_when_deleted else None:
            return [("0", prefixed_id(known, view.conventions, view.graph.agency_code(known.agency)))]
        return [] if view.graph.is_found_by_heading(target) else view.ids(target)

    def align(self, before: View, after: View) -> None:
        """A note and the link to a heading that it quotes say one thing twice."""
        links = list(before.stated(self._link))
        for node in before.values(before.entity, model.RELATIONSHIP):
            if before.tag_of(node) in self.tags:  # Such as the link from a manuscript's 680 to its text.
                links += [one for one in before.qualified_by(node) if not is_literal(one.value)]
        for link in links:
            heading = before.heading(link.value)
            for note in before.stated(self._properties):
                if heading and is_literal(note.value) and quote_in(plain(note.value), heading.label):
                    self._align_quote(link, heading.label, after.successor(note), after)

    def _align_quote(self, link: Statement, old_label: str, note: Statement, after: View) -> None:
        subject = after.subject_of(link.prop)
        quote = quote_in(plain(note.value), old_label)
        if not quote or note.value not in after.values(after.entity, note.prop):
            after.drop(subject, link)  # The note has gone, or no longer names the heading.
            return
        heir = after.successor(link)
        if heir.value not in after.values(after.subject_of(heir.prop), heir.prop):
            # The link has gone. So does its note, unless that says more.
            if re.fullmatch("[^:.]*:? *", quote.before) and quote.after in ("", "."):
                after.drop(after.entity, note)
        elif (heading := after.heading(heir.value)) and heading.label != old_label:
            after.swap(after.entity, note, quoted(quote.replaced_by(heading.label)) + suffix_of(note.value))

    def _language_of(self, value: str, view: View) -> list[Subfield]:
        code = view.conventions.languages.code(language_of(value)) if self._language else ""
        if code in ("", view.cataloguing_language):
            return []
        subfields = [(self._language, code)]
        if self._language_indicator:
            subfields.append(("ind2", self._language_indicator))
        return subfields

    def _divided(self, text: str, labels: list[str]) -> list[Subfield]:
        longest_first = sorted(labels, key=len, reverse=True)
        parts = re.split(f"((?:{'|'.join(map(re.escape, longest_first))})[.,;]?)", text) if labels else [text]
        codes = (self._main_code, self._quoted_code)  # The split gives prose and headings by turns.
        return [(codes[index % 2], part.strip()) for index, part in enumerate(parts) if part.strip()]

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield " ".join(f"${code}" for code in self._codes), self._properties + self._link
        for code, detail in self._details.items():
            yield f"${code}", (detail.prop,)


class GroupRule(Rule):
    """The field is a node, since its subfields belong together."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._properties = settings.properties()
        self._node = settings.get("node", "note")
        if not re.fullmatch("[a-z]+", self._node):
            settings.fail("'node' must be one word in small letters")
        self._parts = details_of(settings, "subfields", "note")
        self.reads |= set(self._parts)
        self.stated_properties = frozenset(self._properties)

    def forward(self, field: Field, out: Description) -> None:
        parts = [f" {prop} {value} ." for prop, value in read_details(self._parts, field.subfields, out)]
        fit = model.fitting(self._properties, out.kinds)
        if parts and fit:
            node = out.node(self._node, self.name + "".join(parts))
            out.lines.append(f"{out.nodes[fit.kind]} {fit.prop} {node} .")
            out.lines += [node + part for part in parts]
        else:
            out.unmapped.append(field.tag)

    def backward(self, view: View) -> Iterator[Written]:
        found = []
        for prop, node in view.stated(self._properties):
            first_code = next(iter(self._parts))
            subfields = [(first_code, plain(node))] if is_literal(node) else write_details(self._parts, node, view)
            if subfields:
                found.append(Written(prop, node, "", self.field(view, subfields)))
        return in_field_order(found)

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "", self._properties
        for code, part in self._parts.items():
            yield f"${code}", (part.prop,)
