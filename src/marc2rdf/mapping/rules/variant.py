"""Other forms of the entity's own heading: 4XX, and 7XX from other vocabularies."""

from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.cited_ids import ids_in
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.headings.from_text import from_label, respelled, title_from_prose
from marc2rdf.mapping.headings.heading import Heading, from_marc_key, heading_of
from marc2rdf.mapping.rules.base import Rule, Written, in_field_order
from marc2rdf.mapping.rules.value_types import details_of, read_details, write_details
from marc2rdf.mapping.view import View, plain, replacements
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import EXACT_MATCH, LABEL, TYPE, is_literal, named, quoted, text_of

_SEE_ALSO = named("rdfs:seeAlso")
_INEXACT = ("~", "EQ~", "BM", "NM", "RM")
"""ISO 25964's codes in $4 for a term of another vocabulary that is near, broader, narrower or related."""


class VariantRule(Rule):
    """Each form is a Nomen. A variant is also a plain variant access point, for simple queries."""

    writes_headings = True
    edits_in_place = False

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._property = settings.property()
        self._is_access_point = settings.get("access_point", False)
        self._details = details_of(settings)

    def forward(self, field: Field, out: Description) -> None:
        heading = heading_of(field, out.conventions)
        if not heading:
            return
        label = quoted(heading.label)
        parts = [(model.MARC_KEY, quoted(heading.marc_key(field.tag)))]
        if len(field.subfields) > len(heading.subfields):
            parts += read_details(self._details, field.subfields, out)
            if phrase := field.first("i").strip(" :"):
                parts.append((model.DESIGNATOR, quoted(phrase)))
        if self._is_access_point:
            out.add(out.entity, model.KINDS[out.kind].variant, label)
        elif not any(code.startswith(_INEXACT) for code in field.values("4")):
            _, matches = ids_in(field.subfields, out)
            for match in matches:
                out.add(out.entity, EXACT_MATCH, match)
                parts.append((_SEE_ALSO, match))
        lines = [f"{prop} {value} ." for prop, value in parts]
        node = out.node("name", "".join(lines))
        out.lines += (
            f"{out.entity} {self._property} {node} .",
            f"{node} {TYPE} {model.NOMEN} .",
            f"{node} {LABEL} {label} .",
            f"{node} {model.NOMEN_STRING} {label} .",
        )
        out.lines += [f"{node} {line}" for line in lines]

    def backward(self, view: View) -> Iterator[Written]:
        prop = model.KINDS[view.kind].variant if self._is_access_point else self._property
        forms = {plain(value) for value in view.values(view.entity, prop) if is_literal(value)}
        without_nomen = forms - {""}
        found = []
        for node in view.values(view.entity, self._property):
            if (heading := self._heading(node, view)) and (heading.label in forms or not self._is_access_point):
                matches = tuple((EXACT_MATCH, match) for match in view.values(node, _SEE_ALSO))
                found.append(Written(prop, node, "", self._field(heading, node, view), covers=matches))
                without_nomen.discard(heading.label)
        for label in without_nomen:
            found.append(Written(prop, quoted(label), "", self._field(self._like_heading(label, view), "", view)))
        return in_field_order(found)

    def _heading(self, node: str, view: View) -> Heading | None:
        """Return a Nomen's heading: its string, divided as its MARC key is."""
        string = view.first_text(node, model.NOMEN_STRING) or view.first_text(node, LABEL)
        heading = from_marc_key(view.first_text(node, model.MARC_KEY), view.conventions)
        if not string:
            return heading
        return respelled(heading, string, view.conventions) if heading else self._like_heading(string, view)

    @staticmethod
    def _like_heading(label: str, view: View) -> Heading:
        """A new variant most likely has the shape of the entity's own heading."""
        own = view.heading(view.entity)
        if view.kind in model.TITLES:
            if own and own.title_start > 0:
                (_, name), *_ = own.subfields
                if name and label.startswith(name):
                    return respelled(own, label, view.conventions)
            prose = title_from_prose(label, view.conventions)
            return prose if prose and prose.label == label else from_label(label, "work", view.conventions)
        heading = from_label(label, view.kind, view.conventions)
        return heading._replace(tag=own.tag) if own and own.tag in ("111", "155", "147", "162") else heading

    def _field(self, heading: Heading, node: str, view: View) -> Field:
        details = write_details(self._details, node, view) if node else []
        phrases = view.texts(node, model.DESIGNATOR) if node else []
        leading: list[Subfield] = [(code, text) for code, text in details if code == "w"]
        leading += [("i", phrase + view.conventions.phrase_end) for phrase in phrases]
        ids = [("0", text_of(match)) for match in sorted(view.values(node, _SEE_ALSO))] if node else []
        trailing = [(code, text) for code, text in details if code != "w"] + ids + self.added
        first, second = tuple(heading.indicators)
        if not self._is_access_point:  # A 7XX says whether $2 names its vocabulary.
            second = "7" if any(code == "2" for code, _ in details) else "4"
        return Field(self.tag_for(heading), first + second, (*leading, *heading.subfields, *trailing))

    def align(self, before: View, after: View) -> None:
        """An edit to a Nomen's label, string or key is an edit to the others and to the access point."""
        prop = model.KINDS[after.kind].variant
        was, now = (view.texts(view.entity, prop) for view in (before, after))
        corrected = dict(replacements(was, now, any_sole=False)) if self._is_access_point else {}
        for node in after.values(after.entity, self._property):
            old = self._heading(node, before) if node in before.values(before.entity, self._property) else None
            for name in (model.MARC_KEY, LABEL) if old else ():
                edited = sorted(set(after.texts(node, name)) - set(before.texts(node, name)))
                key = from_marc_key(edited[0], after.conventions) if edited and name != LABEL else None
                if edited and after.texts(node, model.NOMEN_STRING) == before.texts(node, model.NOMEN_STRING):
                    after.replace(node, model.NOMEN_STRING, [quoted(key.label if key else edited[0])])
            if old and old.label in corrected and old == self._heading(node, after):
                after.replace(node, model.NOMEN_STRING, [quoted(corrected[old.label])])
            new = self._heading(node, after)
            if self._is_access_point and new and (not old or old.label != new.label):
                kept = [one for one in after.values(after.entity, prop) if not old or plain(one) != old.label]
                after.replace(after.entity, prop, [*kept, quoted(new.label)])

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "heading", (self._property, *([model.KINDS["work"].variant] if self._is_access_point else []))
        yield "$i", (model.DESIGNATOR,)
        for code, detail in self._details.items():
            yield f"${code}", (detail.prop,)
