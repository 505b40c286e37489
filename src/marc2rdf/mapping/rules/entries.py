"""A bibliographic record's entries: names and titles (1XX, 7XX, 8XX), subjects (6XX) and linking fields."""

from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import entry_heading
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.from_text import from_label
from marc2rdf.mapping.headings.heading import NAME_TAGS, SUBDIVISIONS, Heading, bare, label_of, make_heading, name_part
from marc2rdf.mapping.headings.joins import joined
from marc2rdf.mapping.iris import id_of, owner
from marc2rdf.mapping.reference import LOCAL, LOOSE, Reference, reference_to
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.rules.link import cited, range_kind, target_heading
from marc2rdf.mapping.rules.roles import role_subfields, roles_in, unmistakable
from marc2rdf.mapping.rules.value_types import details_of, read_details, write_details
from marc2rdf.mapping.view import View
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import RDA, is_literal, named, quoted

_VOCABULARY = named("m2r:vocabulary")
_WHOLE_SUBJECT = named("m2r:subjectString")
_SUBDIVISION_CODES = named("m2r:subdivisionCodes")
_THESAURI = {"0": "lcsh", "1": "lcshac", "2": "mesh", "3": "nal", "5": "cash", "6": "rvm"}


class _Entries(Rule):
    writes_headings = True
    edits_in_place = False

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._properties = settings.properties(required=False)
        self._details = details_of(settings)

    def _statements(self, view: View, tags: list[str]) -> Iterator[tuple[str, str, Heading, str, bool]]:
        """Property, target, its heading, a relationship node of `tags` or "", and whether that is redundant."""
        for subject in view.nodes.values():
            for prop, values in view.said(subject).items():
                for value in sorted(values) if self._writes(prop, view) else ():
                    heading = target_heading(prop, value, view)
                    if heading and heading.kind != "manifestation" and owner(value) != view.entity:
                        nodes = view.relationships(prop, value)
                        for node in ["", *[node for node in nodes if view.tag_of(node) in tags]]:
                            yield prop, value, heading, node, bool(nodes) and not node

    def _writes(self, prop: str, view: View) -> bool:
        return prop in self._properties

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "heading", self._properties
        for code, detail in self._details.items():
            yield f"${code}", (detail.prop,)


class EntryRule(_Entries):
    """`property` serves where the field names no role, and `contained` where its second indicator is 2."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._contained = settings.properties("contained", required=False)
        self._is_added_entry = self.tags[0][0] == "7"

    def forward(self, field: Field, out: Description) -> None:
        heading = entry_heading(field, out.conventions)
        if not heading:
            out.warn_of_empty_link(field.tag)
            return
        details = read_details(self._details, list(field.subfields), out)
        if not self._is_added_entry:
            details.append((model.MARC_TAG, quoted(field.tag)))
        without_control = field.having(one for one in field.subfields if one[0] != "w")
        is_title = heading.kind in model.TITLES
        for properties, words, more in roles_in(without_control, out.conventions):
            usual = self._contained if field.indicators[1] == "2" and is_title else self._properties
            if is_title and words and not model.fitting(properties, out.kinds, heading.kind) and not field.first("i"):
                more = ((model.ROLE_CODE, quoted(words[1])),) if words[1] else ()
                words = None  # It is the role of the name, not of the title.
            properties += usual if is_title or not words else ()
            out.links.append(Link(properties, cited(field, heading, out), (*details, *more), words))

    def _writes(self, prop: str, view: View) -> bool:
        if prop in model.CARRIES:
            return False
        is_role = view.conventions.roles.for_property(prop) or model.is_general(prop)
        return bool(
            is_role or prop in self._properties or (prop.startswith(RDA, 1) and range_kind(prop) in model.AGENTS)
        )

    def backward(self, view: View) -> Iterator[Written]:
        found = []
        for prop, value, heading, node, redundant in self._statements(view, [*self.tags, *[""] * self._is_added_entry]):
            tag = self.tags[0][0] + heading.tag[1:]
            if tag in self.tags and (node or self._is_added_entry or (prop in self._properties and tag[0] == "8")):
                field = self._field(tag, prop, value, heading, node, view)
                found.append(Written(prop, value, node, field, redundant, last_resort=self._is_added_entry))
        return iter(sorted(found, key=lambda written: written.field))

    def align(self, before: View, after: View) -> None:
        """Whoever replaces the main entry is the main entry."""
        for node in before.values(before.entity, model.RELATIONSHIP):
            for prop in before.values(node, model.PROPERTY) if before.tag_of(node) in NAME_TAGS else ():
                was, now = ([value for _, value in view.stated((prop,), "person")] for view in (before, after))
                heirs = sorted(set(now) - set(was))
                for old in set(before.values(node, model.TARGET)).intersection(was).difference(now) if heirs else ():
                    after.replace(
                        node,
                        model.TARGET,
                        [heirs[0] if one == old else one for one in after.values(node, model.TARGET)],
                    )

    def join(self, fields: list[Field]) -> list[Field]:
        """One field for a name, with all its role codes."""
        codes: dict[Field, list[Subfield]] = {}
        for field in fields:
            name = field.having(one for one in field.subfields if one[0] != "4")
            codes.setdefault(name, []).extend(one for one in field.subfields if one[0] == "4")
        return [name.having([*name.subfields, *listed]) for name, listed in codes.items()]

    def _field(self, tag: str, prop: str, value: str, heading: Heading, node: str, view: View) -> Field:
        conventions, layout = view.conventions, view.conventions.entry_layout
        is_title = heading.kind in model.TITLES
        role = role_subfields(prop, node, view)
        if prop in self._properties + self._contained:
            role = {"4": view.texts(node, model.ROLE_CODE) if node else []}
        words: list[Subfield] = []
        for phrase in role.get("i", []):
            if is_title:
                words.append(("i", phrase + conventions.phrase_end))
            elif "e" in layout or not role.get("4"):
                words.append(("j" if heading.tag == "111" else "e", phrase[0].lower() + phrase[1:]))
        codes = [
            ("4", code)
            for code in role.get("4", [])
            if "4" in layout or not words or (node and view.values(node, model.ROLE_CODE))
        ]
        if prop not in self._properties + self._contained:
            codes = unmistakable(prop, words, codes, view.graph.kind(value) or heading.kind, view)
        *others, (code, last) = heading.subfields
        comma = "," if words and not is_title and conventions.punctuated and not last.endswith("-") else ""
        details = write_details(self._details, node, view) if node else []
        mark = " ;" if any(code == "v" for code, _ in details) and conventions.punctuated else ""
        subfields = [
            *(words if is_title else ()),
            *others,
            (code, last + (comma or mark)),
            *(() if is_title else words),
            *details,
        ]
        subfields += ([] if is_literal(value) else view.ids(value)) + codes
        second = "2" if prop in self._contained else "0" if tag == "830" else " "
        return Field(tag, ("0" if tag == "730" else heading.indicators[0]) + second, tuple(subfields))


class SubjectRule(_Entries):
    """The link goes to the main term. The subdivided string is kept on the relationship."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._vocabulary = settings.get("vocabulary", "")

    def forward(self, field: Field, out: Description) -> None:
        conventions = out.conventions
        heading = entry_heading(field, conventions)
        if not heading:
            out.warn_of_empty_link(field.tag)
            return
        places = [
            index for index, (code, value) in enumerate(field.subfields) if code in SUBDIVISIONS and value.strip()
        ]
        details = read_details(self._details, list(field.subfields), out)
        if source := field.first("2").strip() or _THESAURI.get(field.indicators[1]):
            details.append((_VOCABULARY, quoted(source)))
        if places:
            parts = [
                (field.subfields[index][0], bare(field.subfields[index][1].strip(), conventions)) for index in places
            ]
            details.append((_WHOLE_SUBJECT, quoted(label_of([("a", heading.label), *parts]))))
            details.append((_SUBDIVISION_CODES, quoted("".join(code for code, _ in parts))))
            # A $0 after a subdivision names the whole string, not the main term.
            field = field.having(
                one for index, one in enumerate(field.subfields) if index < places[0] or one[0] not in "01"
            )
        ref = cited(field, heading, out)
        if field.indicators[1] == "4" and not Reference.unpack(ref).id:
            ref = reference_to(heading, conventions.name, mode=LOCAL)
        out.links.append(Link(self._properties, ref, tuple(details), subject_kind="work"))

    def backward(self, view: View) -> Iterator[Written]:
        found = []
        for prop, value, heading, node, redundant in self._statements(view, [""]):
            tag = "6" + heading.tag[1:]
            tag = tag if tag in self.tags else "650" if "650" in self.tags else self.tags[0]
            parts = [*heading.subfields, *self._subdivisions(node, view)] if node else list(heading.subfields)
            ids = [] if is_literal(value) else view.ids(value)
            known = id_of(value, view.graph.base)
            is_ours = known and known.agency == (view.conventions.id_agency or "dlc")
            source = "".join(view.texts(node, _VOCABULARY)[:1]) if node else self._vocabulary if is_ours else ""
            is_local = not is_literal(value) and model.IS_LOCAL in view.graph.said(value)
            second = next((code for code, name in _THESAURI.items() if name == source), "7" if source else "4")
            second = "4" if is_local else " " if second == "4" and known and not ids else second
            cut = (
                len(heading.subfields)
                if ids[:1] != [] and (ids[0][0] == "7" or len(parts) > len(heading.subfields))
                else len(parts)
            )
            subfields = [*parts[:cut], *ids, *parts[cut:], *(write_details(self._details, node, view) if node else [])]
            subfields += [("2", source)] if source and source not in _THESAURI.values() else []
            usual = "0" if tag == "630" else self.indicators(heading.kind)[0]
            first = heading.indicators[0] if heading.tag in NAME_TAGS else usual
            found.append(Written(prop, value, node, Field(tag, first + second, tuple(subfields)), redundant))
        return iter(sorted(found, key=lambda written: written.field))

    @staticmethod
    def _subdivisions(node: str, view: View) -> list[Subfield]:
        codes = "".join(view.texts(node, _SUBDIVISION_CODES))
        parts = "".join(view.texts(node, _WHOLE_SUBJECT)[:1]).split("--")[1:]
        return [
            (code if code in SUBDIVISIONS else "x", part)
            for code, part in zip(codes.ljust(len(parts)), parts, strict=False)
            if part
        ]


class RelatedTitleRule(_Entries):
    """76X-78X name a work by $a and $t. A title alone joins only with the same title in such a field."""

    writes_headings = False

    def forward(self, field: Field, out: Description) -> None:
        conventions = out.conventions
        title = (field.first("s") or field.first("t")).strip()
        name = field.first("a").strip()
        if not (title or name):
            out.unmapped.append(f"{field.tag} without a title")
            return
        heading = make_heading("130", " 0", [("a", bare(title or name, conventions))], conventions)
        if title and name:
            agent = from_label(bare(name, conventions), "person" if "," in name else "body", conventions)
            heading = joined(agent, list(agent.subfields), [("t", heading.label)], conventions)
        ref = reference_to(heading, conventions.name, mode=LOOSE if field.first("s") or (title and name) else LOCAL)
        details = (*read_details(self._details, list(field.subfields), out), (model.MARC_TAG, quoted(field.tag)))
        for properties, words, _ in roles_in(
            field.having(one for one in field.subfields if one[0] in "i4"), conventions
        ):
            out.links.append(Link(properties + self._properties, ref, details, words))

    def _writes(self, prop: str, view: View) -> bool:
        return range_kind(prop) in model.TITLES and prop not in model.CARRIES

    def backward(self, view: View) -> Iterator[Written]:
        for prop, value, heading, node, _ in self._statements(view, self.tags):
            if node:
                phrases = (
                    role_subfields(prop, node, view).get("i", [])
                    if prop not in self._properties or model.is_general(prop)
                    else []
                )
                name = name_part(heading, view.conventions)
                subfields = [("i", phrase + view.conventions.phrase_end) for phrase in phrases] + (
                    [("a", name.label)] if name else []
                )
                is_uniform = not name and model.IS_LOCAL not in view.graph.said(value)
                subfields.append(
                    (
                        "s" if is_uniform else "t",
                        label_of(heading.subfields[heading.title_start :] or heading.subfields),
                    )
                )
                subfields += write_details(self._details, node, view) + (
                    [("ind2", "8")] if phrases and self.tags[0] == "787" else []
                )
                yield Written(prop, value, node, self.field(view, subfields))
