"""A graph as the way back reads it: ours as converted, ours as edited, or RDA that someone else wrote."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.entity import contained
from marc2rdf.mapping.headings.from_text import from_label
from marc2rdf.mapping.headings.heading import Heading, from_marc_key, make_heading, name_part, punctuated
from marc2rdf.mapping.headings.joins import joined, with_contained
from marc2rdf.mapping.iris import id_of
from marc2rdf.mapping.view import Said, plain
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import LABEL, TYPE, is_literal, named
from marc2rdf.way_back.heading_edits import edited, stated_by, texts_of

AUTHORS = tuple(map(named, ("rdaw:P10065", "rdaw:P10061", "rdaw:P10053")))
_BIRTH_AND_DEATH = (named("rdaa:P50121"), named("rdaa:P50120"))
_OTHER_NAMES = (LABEL, named("skos:prefLabel"), named("dcterms:title"), "<http://xmlns.com/foaf/0.1/name>")
_OTHER_CLASSES = {named("rdac:C10002"): "person", named("rdac:C10011"): "body"}
_APPELLATION = re.compile("authorizedAccessPoint|preferred(?:Title|Name)|titleProper|(?:title|name)Of")
_VARIANT_NAME = re.compile(":variant(?:Title|Name)Of(?!.*Of$)")
_CACHE_SIZE = 50_000


class GraphState:
    def __init__(
        self,
        base: str,
        fetch: Callable[[str], Iterable[tuple[str, str]]],
        namesakes: Callable[[str], int],
        before: "GraphState | None" = None,
        claimed: Callable[[str], set[tuple[str, str]]] = lambda node: set(),
    ) -> None:
        """`fetch` gives a subject's properties and values. `namesakes` counts the others with its heading.

        `claimed` gives the statements about a work or expression that are not its own record's.
        """
        self.claimed = claimed
        self.base = base
        self.before = before
        self.contradictions: dict[str, RecordError] = {}
        self._fetch = fetch
        self._namesakes = namesakes
        self._said: dict[str, Said] = {}
        self._headings: dict[tuple[str, str, str], Heading | None] = {}

    def said(self, subject: str) -> Said:
        if subject not in self._said:
            if len(self._said) > _CACHE_SIZE:
                self._said.clear()
            said: Said = {}
            for prop, value in dict.fromkeys((as_mapped(prop), value) for prop, value in self._fetch(subject)):
                said.setdefault(prop, []).append(value)
            self._said[subject] = said
        return self._said[subject]

    def kind(self, node: str) -> str | None:
        classes = sorted(self.said(node).get(TYPE, []))
        kinds = [table[one] for table in (model.KIND_OF_CLASS, _OTHER_CLASSES) for one in classes if one in table]
        old = self.before and self.before.kind(node)
        return old or (kinds[0] if kinds else None)

    def is_found_by_heading(self, node: str) -> bool:
        return not id_of(node, self.base) or (model.MARC_KEY in self.said(node) and not self._namesakes(node))

    def heading(self, node: str, conventions: Conventions, kind: str = "") -> Heading | None:
        key = node, conventions.name, kind
        if key not in self._headings:
            if len(self._headings) > _CACHE_SIZE:
                self._headings.clear()
            self._headings[key] = None  # Hand-written RDF may make a work part of itself.
            self._headings[key] = self._heading(node, conventions, self.kind(node) or kind)
        return self._headings[key]

    def _heading(self, node: str, conventions: Conventions, kind: str) -> Heading | None:
        if kind in ("", "record", "unknown"):
            return None
        if kind == "manifestation":
            return self._title(node)
        now = texts_of(self.said(node))
        old = self.before and self.before.heading(node, conventions, kind)
        if old and self.before:
            was = texts_of(self.before.said(node))
        elif old := self._keyed(node, conventions):
            was = stated_by(old, kind, conventions) | {model.MARC_KEY: now[model.MARC_KEY][:1]}
            # Qualifiers and titles are split by the profile, and it may have been another's.
            derived = (model.FORM_QUALIFIER, model.QUALIFIER)
            if {*was.get(derived[0], []), *was.get(derived[1], [])} == {
                *now.get(derived[0], []),
                *now.get(derived[1], []),
            }:
                was |= {prop: now.get(prop, []) for prop in derived}
        else:
            return self._composed(node, kind, conventions)
        try:
            new = edited(old, kind, was, now, conventions) if now != was and now else old
        except RecordError as error:
            self.contradictions[node] = error
            return old
        return self.following_contained(node, old, conventions) if new == old else new

    def _title(self, node: str) -> Heading | None:
        """A manifestation goes by its title proper, which its label repeats."""
        now, was = (texts_of(graph.said(node)) if graph else {} for graph in (self, self.before))
        ways = (model.TITLE_PROPER, LABEL)
        new = (
            sorted({text for prop in ways for text in now.get(prop, []) if text not in was.get(prop, [])})
            if was
            else []
        )
        if len(new) > 1 or (new and any(len(now.get(prop, [])) > 1 for prop in ways)):
            self.contradictions[node] = RecordError("contradictory edit", "it has two titles proper", "245")
            new = []
        stated = [text for texts in (now, was) for prop in ways for text in sorted(texts.get(prop, []))]
        title = next(filter(None, [*new, *stated, self._name(self.said(node))[0]]), "")
        return Heading("130", " 0", (("a", title),), "manifestation", title) if title else None

    def _keyed(self, node: str, conventions: Conventions) -> Heading | None:
        said = texts_of(self.said(node))
        heading = from_marc_key(said[model.MARC_KEY][0], conventions) if said.get(model.MARC_KEY) else None
        if heading and heading.label not in said.get(LABEL, []):
            # A heading from GND needs punctuation in a record of another profile.
            other = make_heading(
                heading.tag, heading.indicators, punctuated(heading.tag, heading.subfields), conventions
            )
            return other if other.label in said.get(LABEL, []) else heading
        return heading

    def following_contained(self, node: str, heading: Heading, conventions: Conventions) -> Heading:
        """A work's heading follows its creator's, a part's its whole's, and so on."""
        before = self.before
        inside = contained(heading, conventions)
        if heading.kind == "item" and (repository := name_part(heading, conventions)):
            inside = [(model.CUSTODIAN, repository)]
        for prop, inner in reversed(inside) if before else ():
            assert before is not None
            was, now = before.said(node).get(prop, []), self.said(node).get(prop, [])
            for target in was:
                old = before.heading(target, conventions)
                replacements = [target] if target in now else [one for one in now if one not in was]
                if old and old.key == inner.key and len(replacements) == 1:
                    new = self.heading(replacements[0], conventions, old.kind)
                    if new and new != old and (new.kind in model.AGENTS) == (old.kind in model.AGENTS):
                        return with_contained(heading, inner, new, conventions)
        return heading

    def _composed(self, node: str, kind: str, conventions: Conventions) -> Heading | None:
        """A heading for an entity that has no MARC key."""
        said = self.said(node)
        name, is_access_point = self._name(said)
        if kind == "expression" and not is_access_point:
            work = next((self.heading(one, conventions, "work") for one in said.get(model.WORK_EXPRESSED, [])), None)
            work = work or (from_label(name, "work", conventions) if name else None)
            codes = [plain(one).rpartition("/")[2] for one in said.get(model.LANGUAGE, [])]
            names = [conventions.languages.name(code, conventions.new_record["language"]) for code in sorted(codes)]
            return (
                joined(work, list(work.subfields), [("l", " & ".join(names))], conventions) if work and names else work
            )
        if not name:
            return None
        if kind == "person" and not is_access_point and not re.search(r"\d", name):
            years = [
                re.sub(r"(?<=\d{4}).*", "", "".join(texts_of(said).get(prop, [])[:1])) for prop in _BIRTH_AND_DEATH
            ]
            name += f", {'-'.join(years)}" if any(years) else ""
        if kind in model.TITLES and not is_access_point and not name.endswith(")"):
            texts = texts_of(said)
            qualifiers = [
                *texts.get(model.FORM_QUALIFIER, []),
                *sorted(texts.get(model.QUALIFIER, []), key=str.isdigit),
            ]
            name += f" ({' : '.join(qualifiers)})" if qualifiers else ""
        authors = {one for prop in AUTHORS for one in said.get(prop, [])} if kind == "work" else set()
        author = self.heading(authors.pop(), conventions, "person") if len(authors) == 1 else None
        if author and author.kind in model.AGENTS and (not is_access_point or name.startswith(author.label)):
            title = name.removeprefix(author.label).lstrip(". ") or name
            return joined(author, list(author.subfields), [("t", title)], conventions)
        return from_label(name, kind, conventions)

    def _name(self, said: Said) -> tuple[str, bool]:
        """The best name, and whether it is an access point."""
        ranked = []
        for prop, values in said.items():
            match = _APPELLATION.match(vocabulary.readable(prop).partition(":")[2])
            if match or prop in _OTHER_NAMES:
                rank = 0 if match and match[0][0] == "a" else 1 if match and match[0][0] == "p" else 2
                for value in values:
                    strings = [value] if is_literal(value) else self.said(value).get(model.NOMEN_STRING, [])
                    ranked += [(rank, text) for one in strings if (text := plain(one))]
        rank, name = min(ranked, default=(2, ""))
        return name, rank == 0


@lru_cache(maxsize=5000)
def as_mapped(prop: str) -> str:
    """The property that the mapping uses where RDA has several for one field."""
    prop = vocabulary.canonical(prop)
    term = vocabulary.terms().get(prop)
    kind = term and _VARIANT_NAME.search(term.alias) and model.KIND_OF_CLASS.get(term.domain)
    return model.KINDS[kind].variant if kind and kind != "manifestation" else prop


def is_naming(prop: str) -> bool:
    """Whether a statement only says what an entity is and is called."""
    local = vocabulary.readable(vocabulary.canonical(prop)).partition(":")[2]
    return prop in (TYPE, model.MARC_KEY, model.NOMEN_STRING, *_OTHER_NAMES) or bool(_APPELLATION.match(local))
