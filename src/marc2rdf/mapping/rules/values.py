"""The commonest rule: each subfield is one statement."""

import re
from collections.abc import Iterator
from functools import lru_cache

from marc2rdf.mapping import model
from marc2rdf.mapping.cited_ids import ids_in
from marc2rdf.mapping.dates import copyright_apart
from marc2rdf.mapping.description import Description, Details, Link
from marc2rdf.mapping.headings.heading import bare, make_heading
from marc2rdf.mapping.iris import parts_of_heading_iri
from marc2rdf.mapping.reference import PackedRef, reference_to
from marc2rdf.mapping.rules.base import Piece, Rule, Written, in_field_order
from marc2rdf.mapping.rules.value_types import (
    NODE_TAGS,
    details_of,
    read_details,
    value_type,
    with_indicators,
    write_details,
)
from marc2rdf.mapping.view import Statement, View, plain
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import is_literal, named, quoted, text_of

_ID_CODES = "0179"
_QUALIFIED = re.compile(r"(?P<number>\d(?:[ -]*\d)++(?:-?[Xx]| [Xx]\b)?+) *(?P<qualifier>[(\[a-zA-Z].*)")
_ISBD_MARK = re.compile(" [:;] ")
_LEADING_CODES = "3i"
_TRANSCRIPTION = named("m2r:transcription")


class _Value:
    """How one subfield is mapped."""

    def __init__(self, settings: Settings) -> None:
        self.properties = settings.properties()
        self.otherwise = settings.properties("otherwise", required=False)
        name = settings.get("value", "text")
        self.tag = NODE_TAGS.get(name, "")
        """The tag of the heading, if the value names an entity. Otherwise it has a `type`."""
        self.kind = ""
        if self.tag:
            self.kind = "concept" if name == "genre" else name
        self.type = None if self.tag else value_type(settings)
        self.after = settings.get("after", "")
        self.trim = settings.get("trim", "")
        self.tagged = settings.get("tagged", "")
        self.same_as = settings.properties("same_as", required=False)
        self.unless = settings.pattern("unless") if "unless" in settings.table else None
        """Text that it fits gets the property `otherwise`."""
        self.each = settings.pattern("each") if "each" in settings.table else None
        self.qualifier = settings.properties("qualifier", required=False)
        self.copyright = settings.properties("copyright", required=False)
        """For a date of publication, the property of a copyright date that stands with it or in its place."""
        if self.trim not in ("", "marks", "period") or self.tagged not in ("", "also", "only"):
            settings.fail("'trim' is marks or period, and 'tagged' is also or only")
        self.pattern = settings.pattern("pattern") if "pattern" in settings.table else None
        self.rewrite = settings.texts("rewrite")
        try:
            if self.rewrite:
                pattern, replacement = self.rewrite
                re.sub(pattern, replacement, "")
        except (ValueError, re.error):
            settings.fail("'rewrite' must be a regular expression and its replacement")
        if self.kind and not model.fitting(self.properties, tuple(model.KINDS), self.kind):
            settings.fail(f"none of the properties can point to a {self.kind}")
        settings.finish()


@lru_cache(maxsize=50_000)
def _ref(
    tag: str, text: str, conventions: Conventions, id: str = "", matches: tuple[str, ...] = (), thesaurus: str = ""
) -> PackedRef:
    heading = make_heading(tag, "1 " if tag == "100" else "2 ", [("a", text)], conventions)
    return reference_to(heading, conventions.name, id=id, matches=matches, thesaurus=thesaurus)


class ValuesRule(Rule):
    """Each listed subfield is a value, or a link by its name. The other subfields may qualify it."""

    reads_only_its_field = True

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        table = settings.inner("subfields")
        if not table.table:
            settings.fail("'subfields' is missing")
        for code in table.table:
            if len(code) != 1:
                table.fail(f"'{code}' is not a subfield code")
        self._values = {code: _Value(table.inner(code)) for code in table.table}
        self._details = details_of(settings)
        self._statement = settings.properties("statement", required=False)
        self.reads_only_its_field = not self._statement
        self._joins = settings.get("join", True)
        self._has_nodes = any(value.tag for value in self._values.values())
        self.cites_entities = self._has_nodes
        self.subfield_order = "".join(self._values)
        self._reads_indicators = any(len(code) > 1 for code in self._details)
        self.reads |= {*self._values, *self._details, *(_ID_CODES if self._has_nodes else "")}
        self.stated_properties = frozenset(self._statement).union(
            *(value.properties + value.otherwise + value.same_as + value.copyright for value in self._values.values())
        )

    def forward(self, field: Field, out: Description) -> None:
        values = self._values
        if self._statement:
            self._state_statements(field, out)
            return
        for code, _ in field.subfields:
            if code not in values or self._reads_indicators:
                break
        else:  # Most fields have nothing but values, and need not be divided into pieces.
            for code, text in field.subfields:
                self._state(field.tag, code, text, (), [], out)
            return
        pieces = self.pieces(field)
        if not pieces:
            out.unmapped += [f"{field.tag} ${code}" for code, _ in field.subfields[:1] if code in self.reads]
        for piece in pieces:
            self._state_piece(field, piece, (), out)

    def _state_piece(self, field: Field, piece: Piece, more: Details, out: Description) -> None:
        (code, text), *others = [field.subfields[index] for index in piece.own + piece.shared]
        details = (*read_details(self._details, with_indicators(field, others), out), *more)
        ids = [(other, value) for other, value in others if other in _ID_CODES]
        self._state(field.tag, code, text, details, ids, out)

    def _state_statements(self, field: Field, out: Description) -> None:
        """An imprint is also stated whole. Where a record has several, each part says which it belongs to."""
        whole = out.whole_field or field  # The way back maps one piece at a time.
        statements = self._statements_in(whole)
        rivals = [
            one
            for one in out.record.tagged("260", "264")
            if one.indicators[1].strip("1") == whole.indicators[1].strip("1")
        ]
        is_one_of_several = len(rivals) > 1 or len(set(statements.values())) > 1
        for piece in self.pieces(field):
            statement = quoted(statements[field.subfields[piece.own[0]]])
            out.state(self._statement, statement)
            self._state_piece(field, piece, ((model.STATEMENT, statement),) if is_one_of_several else (), out)

    def _statements_in(self, field: Field) -> dict[Subfield, str]:
        """Each value's statement as one text. A second statement begins where a place follows a name."""
        first_code, *_ = self._values
        runs: list[list[Subfield]] = []
        for code, text in field.subfields:
            if code in self._values:
                if not runs or (code == first_code and runs[-1][-1][0] != first_code):
                    runs.append([])
                runs[-1].append((code, text))
        return {one: " ".join(text.strip() for _, text in run).rstrip(" ,;:.") for run in runs for one in run}

    def _state(self, tag: str, code: str, text: str, details: Details, ids: list[Subfield], out: Description) -> None:
        rule = self._values[code]
        text = text.strip()
        if not text:
            return
        if rule.trim == "period":
            text = bare(text, out.conventions)
        elif rule.trim:
            text = text.rstrip(" ,;:/=+") or text
        if rule.each and len(codes := rule.each.findall(text)) > 1 and "".join(codes) == text:
            for one in codes:  # Older records run their codes together.
                self._state(tag, code, one, details, ids, out)
            return
        if rule.qualifier and (qualified := _QUALIFIED.fullmatch(text)):
            text = qualified["number"]
            details += tuple((prop, quoted(qualified["qualifier"])) for prop in rule.qualifier)
        if rule.tagged or (rule.pattern and not rule.pattern.match(text)):
            details += ((model.MARC_TAG, quoted(tag)),)
        if rule.copyright and (dates := copyright_apart(text)).copyright:
            details += ((_TRANSCRIPTION, quoted(text)),)
            out.state(rule.copyright, quoted(dates.copyright), () if dates.publication else details)
            if dates.publication:
                out.state(rule.properties, quoted(dates.publication), details)
        elif rule.type:
            value = None if rule.unless and rule.unless.search(text) else rule.type.read(text, out)
            if value and rule.same_as and (same := out.conventions.identifiers.same_as_page(value, out.kind)):
                out.state(rule.same_as, same)
            if not out.state(rule.properties if value else rule.otherwise, value or quoted(text), details):
                out.unmapped.append(f"{tag} ${code}")
        elif model.fitting(rule.properties, out.kinds, rule.kind):
            if ids or details:
                id, matches = ids_in(ids, out)
                source = next((text_of(value) for name, value in details if name == model.VOCABULARY), "")
                ref = _ref(rule.tag, text, out.conventions, id, tuple(matches), out.conventions.thesaurus_code(source))
            else:
                ref = _ref(rule.tag, text, out.conventions)
            out.links.append(Link(rule.properties, ref, details))
        else:
            out.unmapped.append(f"{tag} ${code}")

    def pieces(self, field: Field) -> list[Piece]:
        """Return a piece for each value, which stands first in it. All share one list of the other details."""
        pieces: list[Piece] = []
        shared: list[int] = []
        leading: list[int] = []
        for index, (code, value) in enumerate(field.subfields):
            detail = self._details.get(code)
            if code in self._values:
                pieces.append(Piece([index, *leading], shared))
                leading = []
            elif (detail and detail.of_previous) or (code in _ID_CODES and self._has_nodes and not detail):
                if pieces:
                    pieces[-1].own.append(index)
                else:
                    leading.append(index)
            elif detail or code in self.when or (code, value) in self.added:
                shared.append(index)
        return pieces

    def backward(self, view: View) -> Iterator[Written]:
        seen = set()
        for code, rule in self._values.items():
            found = []
            for prop, value in [*view.stated(rule.properties, rule.kind), *view.stated(rule.otherwise)]:
                subfields = self._subfields(code, rule, prop, value, view)
                if not subfields or (prop, value) in seen:
                    continue
                seen.add((prop, value))
                nodes = view.relationships(prop, value)
                is_default = rule.tagged != "only" and (not rule.pattern or bool(rule.pattern.match(plain(value))))
                tags = [*self.tags, ""] if is_default and not rule.tagged else self.tags
                if is_default:
                    found.append(
                        Written(
                            prop,
                            value,
                            "",
                            self._field(view, subfields + self._thesaurus(value, view)),
                            redundant=bool(nodes),
                        )
                    )
                for node in nodes:
                    if view.tag_of(node) in tags:
                        details = write_details(self._details, node, view)
                        found.append(
                            Written(
                                prop,
                                value,
                                node,
                                self._field(view, subfields + details),
                                group=view.first_text(node, model.STATEMENT),
                            )
                        )
            if rule.copyright:
                found = list(self._as_transcribed(code, rule, found, view))
            if rule.same_as:
                found = [self._covering_page(written, rule, view) for written in found]
            yield from in_field_order(found)

    def _as_transcribed(self, code: str, rule: _Value, found: list[Written], view: View) -> Iterator[Written]:
        """Put a date of publication and its copyright date back into one subfield."""
        for prop, value in view.stated(rule.copyright):
            for node in view.relationships(prop, value):
                if view.tag_of(node) in self.tags and view.values(node, _TRANSCRIPTION):
                    field = self._field(view, [(code, plain(value)), *write_details(self._details, node, view)])
                    found.append(Written(prop, value, node, field, group=view.first_text(node, model.STATEMENT)))
        copyrights = list(view.stated(rule.copyright))
        for written in found:
            whole = view.first_text(written.node, _TRANSCRIPTION) if written.node else ""
            was = copyright_apart(whole)
            if was.publication:
                old = Statement(rule.copyright[0], quoted(was.copyright))
                heir = view.successor(old)
                text = plain(written.value)
                if heir in copyrights:
                    before, _, after = whole.rpartition(was.copyright)
                    text = before.replace(was.publication.strip("[]"), text.strip("[]"), 1) + plain(heir.value) + after
                subfields = [(one, text if one == code else other) for one, other in written.field.subfields]
                yield written._replace(field=written.field.having(subfields), covers=(heir,))
            else:
                yield written

    def align(self, before: View, after: View) -> None:
        """An edit within one part of a whole imprint is an edit to that part. Several imprints may share parts."""
        wholes = list(before.stated(self._statement)) if self._statement else []
        if len(wholes) != 1 or (heir := after.successor(wholes[0])) == wholes[0]:
            return
        old, new = plain(wholes[0].value), plain(heir.value)
        for part in [one for rule in self._values.values() for one in before.stated(rule.properties)]:
            start, found, end = old.partition(plain(part.value)) if is_literal(part.value) else ("", "", "")
            is_inside = found and new.startswith(start) and new[len(start) :].endswith(end)
            if is_inside and (text := new[len(start) : len(new) - len(end)].strip()) and not _ISBD_MARK.search(text):
                after.swap(after.entity, part, quoted(text))
                return

    @staticmethod
    def _covering_page(written: Written, rule: _Value, view: View) -> Written:
        same = view.conventions.identifiers.same_as_page(written.value, view.kind)
        return written._replace(covers=tuple((prop, same) for prop in rule.same_as)) if same else written

    def _field(self, view: View, subfields: list[Subfield]) -> Field:
        field = self.field(view, subfields)
        leading = [(code, text) for code, text in field.subfields if code in _LEADING_CODES]
        return field.having(leading + [(code, text) for code, text in field.subfields if code not in _LEADING_CODES])

    def _subfields(self, code: str, rule: _Value, prop: str, value: str, view: View) -> list[Subfield]:
        if is_literal(value) and (rule.tag or prop in rule.otherwise):
            return [(code, plain(value))] if plain(value) else []
        if rule.type:
            text = rule.type.write(value, view)
            return [(code, text)] if text else []
        heading = view.heading(value)
        if not heading or heading.kind != rule.kind:
            return []
        text = heading.label
        if rule.rewrite:
            pattern, replacement = rule.rewrite
            text = re.sub(pattern, replacement, text)
        # Cataloguers give no id here, so one is written only if the heading would not find the entity.
        needs_id = view.conventions.id_subfield != "7" or not view.graph.is_found_by_heading(value)
        return [(code, text), *(view.ids(value) if needs_id else [])]

    def _thesaurus(self, value: str, view: View) -> list[Subfield]:
        """A term that only its thesaurus tells from a namesake needs $2."""
        heading_id = parts_of_heading_iri(value, view.graph.base)
        thesaurus = view.thesaurus_of(value) if heading_id and heading_id.namesake and "2" in self._details else ""
        return [("2", thesaurus)] if thesaurus else []

    def join(self, fields: list[Field]) -> list[Field]:
        """Put the values that have the same details into one field, or all if the field is not repeatable."""
        if not self._joins:
            return [field.having(self._punctuated(list(field.subfields))) for field in fields]
        groups: dict[tuple[Subfield, ...], list[Subfield]] = {}
        for field in fields:
            (own, shared), *_ = self.pieces(field)
            common = tuple(field.subfields[index] for index in shared)
            if self.repeatable:
                groups.setdefault(common, []).extend(field.subfields[index] for index in own)
            else:
                groups.setdefault((), []).extend(field.subfields)
        return [fields[0].having([*self._punctuated(values), *common]) for common, values in groups.items()]

    def _punctuated(self, subfields: list[Subfield]) -> Iterator[Subfield]:
        for (code, text), (following, _) in zip(subfields, [*subfields[1:], ("", "")], strict=True):
            yield code, text + self.mark_before(following)

    def mark_before(self, code: str) -> str:
        rule = self._values.get(code) or self._details.get(code)
        return rule.after if rule else ""

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        for code, rule in self._values.items():
            yield f"${code}", rule.properties + rule.same_as + rule.qualifier + rule.copyright
        if self._statement:
            yield "all together", self._statement
        for code, detail in self._details.items():
            yield f"${code}", (detail.prop,)
