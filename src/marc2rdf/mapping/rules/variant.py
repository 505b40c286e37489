"""Other forms of the entity's own heading: 4XX, and 7XX from other vocabularies."""

import re
from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.cited_ids import ids_in
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.headings.from_text import from_label, respelled, title_from_prose
from marc2rdf.mapping.headings.heading import NAME_CODES, SUBDIVISIONS, Heading, from_marc_key, heading_of, name_part
from marc2rdf.mapping.headings.inner import contained, with_inner
from marc2rdf.mapping.headings.joins import with_contained
from marc2rdf.mapping.rules.base import Rule, Written, in_field_order
from marc2rdf.mapping.rules.value_types import details_of, read_details, write_details
from marc2rdf.mapping.view import Statement, View, plain
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import EXACT_MATCH, LABEL, TYPE, is_literal, named, quoted, text_of

_SEE_ALSO = named("rdfs:seeAlso")
_CLOSE_MATCH = named("skos:closeMatch")
_REFERENCE_CODE = named("m2r:referenceCode")
_EARLIER_FORM = re.compile("..[aeo]")
"""A $w whose third position says that the variant was once the heading."""


class VariantRule(Rule):
    """Each form is a Nomen. A variant is also a plain variant access point, for simple queries."""

    writes_headings = True

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._property = settings.property()
        self._is_access_point = settings.get("access_point", False)
        self._details = details_of(settings)
        table = settings.inner("matches")
        self._matches = {table.term(name): table.pattern(name) for name in table.table}
        self._needs_review = settings.pattern("needs_review")
        self.reads |= {*self._details, *NAME_CODES, *SUBDIVISIONS, *("i" if self._is_access_point else "i01")}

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
        else:
            _, matches = ids_in(field.subfields, out)
            relation = self._relation(field.values("4"), field.first("w"))
            for match in matches:
                parts.append((_SEE_ALSO, match))
                if relation:
                    out.add(out.entity, relation, match)
        lines = [f"{prop} {value} ." for prop, value in parts]
        node = out.node("name", "".join(lines))
        out.lines += (
            f"{out.entity} {self._property} {node} .",
            f"{node} {TYPE} {model.NOMEN} .",
            f"{node} {LABEL} {label} .",
            f"{node} {model.NOMEN_STRING} {label} .",
        )
        out.lines += [f"{node} {line}" for line in lines]

    def _relation(self, codes: list[str], control: str) -> str | None:
        """How close a term of another vocabulary is, by $4 and $w. A code that is not known says nothing."""
        if not codes:
            return _CLOSE_MATCH if self._needs_review.match(control) else EXACT_MATCH
        found = (prop for code in codes for prop, pattern in self._matches.items() if pattern.fullmatch(code.strip()))
        return next(found, None)

    def backward(self, view: View) -> Iterator[Written]:
        prop = model.KINDS[view.kind].variant if self._is_access_point else self._property
        forms = {plain(value) for value in view.values(view.entity, prop) if is_literal(value)}
        without_nomen = forms - {""}
        found = []
        for node in view.values(view.entity, self._property):
            if (heading := self._heading(node, view)) and (heading.label in forms or not self._is_access_point):
                relation = self._relation(view.texts(node, model.ROLE_CODE), view.first_text(node, _REFERENCE_CODE))
                matches = tuple((relation, match) for match in view.values(node, _SEE_ALSO) if relation)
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
        """An edit to a Nomen's label, string or key, or to its access point, is an edit to all of them."""
        prop = model.KINDS[after.kind].variant
        old_nodes = set(before.values(before.entity, self._property))
        nodes = after.values(after.entity, self._property)
        outdated, current = set(), []
        for node in nodes:
            old = self._heading(node, before) if node in old_nodes else None
            if old and (edited := self._edited(node, old, before, after)):
                after.replace(node, model.MARC_KEY, [quoted(edited.marc_key())])
                after.replace(node, model.NOMEN_STRING, [quoted(edited.label)])
            new = old if old and after.said(node) is before.said(node) else self._heading(node, after)
            if new and (not old or old.label != new.label):
                outdated.update([old.label] if old else [])
                current.append(quoted(new.label))
        outdated.update(old.label for node in old_nodes.difference(nodes) if (old := self._heading(node, before)))
        if self._is_access_point and (outdated or current):
            # Another Nomen may have the same words, and so still need the access point.
            gone = set(map(quoted, outdated.difference(after.first_text(node, model.NOMEN_STRING) for node in nodes)))
            after.replace(
                after.entity, prop, [one for one in after.values(after.entity, prop) if one not in gone] + current
            )

    def _edited(self, node: str, old: Heading, before: View, after: View) -> Heading | None:
        """Return a Nomen's new heading, whichever of the statements that spell it was edited."""
        for name in (model.MARC_KEY, model.NOMEN_STRING, LABEL) if after.said(node) != before.said(node) else ():
            for text in sorted(set(after.texts(node, name)) - set(before.texts(node, name))):
                if name == model.MARC_KEY:
                    return from_marc_key(text, after.conventions)
                return respelled(old, text, after.conventions)
        if not self._is_access_point:
            return None
        access_point = Statement(model.KINDS[after.kind].variant, quoted(old.label))
        heir = after.successor(access_point)
        if heir != access_point and heir.prop == access_point.prop and plain(heir.value):
            return respelled(old, plain(heir.value), after.conventions)
        # An earlier form of the heading is history, and stays as it was.
        is_earlier_form = _EARLIER_FORM.match(after.first_text(node, _REFERENCE_CODE))
        followed = after.followed(old)
        if followed == old:
            followed = self._like_own_heading(old, before, after)
        return followed if followed != old and not is_earlier_form else None

    @staticmethod
    def _like_own_heading(variant: Heading, before: View, after: View) -> Heading:
        """A variant follows when the entity's own heading gets another creator, theatre or place."""
        old, new, conventions = before.heading(before.entity), after.heading(after.entity), after.conventions
        if not (old and new) or old == new:
            return variant
        was, now, own = (name_part(one, conventions) for one in (old, new, variant))
        if was and now and own and own.key == was.key != now.key and variant.kind in model.TITLES:
            return with_contained(variant, own, now, conventions)
        replaced = {(one.prop, one.heading.key) for one in contained(old, conventions) if one.is_in_qualifier}
        heirs = {
            one.prop: one.heading for one in contained(new, conventions) if (one.prop, one.heading.key) not in replaced
        }
        for inner in contained(variant, conventions):
            if (inner.prop, inner.heading.key) in replaced and inner.prop in heirs:
                return with_inner(variant, inner, heirs[inner.prop], conventions)
        return variant

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "heading", (self._property, *([model.KINDS["work"].variant] if self._is_access_point else []))
        if self._matches:
            yield "$0 $1, by $4 and $w", tuple(self._matches)
        yield "$i", (model.DESIGNATOR,)
        for code, detail in self._details.items():
            yield f"${code}", (detail.prop,)
