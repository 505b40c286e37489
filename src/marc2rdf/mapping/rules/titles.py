"""A bibliographic record's titles: 245, 130 and 240, and fields in another script."""

import re
from collections.abc import Iterator

from marc2rdf.mapping import bibliographic, model
from marc2rdf.mapping.cited_ids import ids_in
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.headings.heading import NAME_TAGS, Heading, as_key, bare, subfields_of_key, work_part
from marc2rdf.mapping.headings.joins import with_contained
from marc2rdf.mapping.iris import owner
from marc2rdf.mapping.reference import reference_to
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.view import View, plain, replacements
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import folded, without_sorting_marks
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import LABEL, is_literal, quoted

_ARTICLES = {"eng": "(?:The|An?) ", "ger": "(?:Der|Die|Das|Eine?) ", "fre": "(?:L[ae]|Les|Une?) |L'"}
_IN_245 = ((model.MARC_TAG, quoted("245")),)


def has_main_entry(view: View) -> bool:
    return any(view.tag_of(node) in NAME_TAGS for node in view.values(view.entity, model.RELATIONSHIP))


def _with_later_parts_joined(field: Field) -> list[Subfield]:
    """$n and $p after $b belong to the other title, not to the title proper."""
    joined: list[Subfield] = []
    for code, value in field.subfields:
        if code in "np" and joined and joined[-1][0] == "b":
            joined[-1] = "b", f"{joined[-1][1].rstrip()} {value.strip()}"
        else:
            joined.append((code, value))
    return joined


class TitleRule(Rule):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.repeatable = False
        keys = ("other", "parallel", "responsibility", "number", "part", "medium", "sorting")
        self._properties = {key: settings.properties(key)[0] for key in keys}

    def forward(self, field: Field, out: Description) -> None:
        conventions, properties = out.conventions, self._properties
        parts = bibliographic.title_parts(field, conventions)
        if not parts:
            return
        title = bibliographic.title_text(parts)
        out.state((model.TITLE_PROPER,), quoted(title))
        skipped = int(field.indicators[1]) if field.indicators[1] in "0123456789" else 0
        marked = re.match("<<[^<>]*>>|\x98[^\x9c]*\x9c", parts[0][1])
        sorting = title[len(without_sorting_marks(marked[0])) if marked else skipped :].lstrip()
        if sorting and sorting != title:
            out.state((properties["sorting"],), quoted(sorting))
        before = ""
        for code, value in _with_later_parts_joined(field):
            key = {"b": "other", "c": "responsibility", "n": "number", "p": "part", "h": "medium"}.get(code)
            text = without_sorting_marks(bare(value.strip(), conventions))
            if key == "other" and (before.endswith("=") or text.startswith("=")):
                out.state((properties["parallel"],), quoted(text.lstrip("= ")), _IN_245)
            elif key and text:
                out.state((properties[key],), quoted(text.lstrip(":;/ ") or text))
            before = value.strip()

    def backward(self, view: View) -> Iterator[Written]:
        heading = view.heading(view.entity)
        if not heading:
            return
        title = next((plain(one) for one in view.own.get(view.entity, {}).get(LABEL, [])), heading.label)
        texts = {
            key: [plain(value) for _, value in view.stated((prop,)) if is_literal(value)]
            for key, prop in self._properties.items()
        }
        prop = self._properties["parallel"]
        parallel = [
            value for _, value in view.stated((prop,)) if "245" in map(view.tag_of, view.relationships(prop, value))
        ]
        subfields = self._divided(title, texts["number"], texts["part"]) + [("h", text) for text in texts["medium"][:1]]
        others = [(" =", plain(value)) for value in parallel] + [(" :", text) for text in texts["other"]]
        for code, listed in (
            ("b", others),
            ("c", [(" /" if not index else " ;", text) for index, text in enumerate(texts["responsibility"])]),
        ):
            if listed:
                subfields[-1] = (subfields[-1][0], subfields[-1][1] + listed[0][0] * view.conventions.punctuated)
                subfields.append((code, listed[0][1] + "".join(f"{mark} {text}" for mark, text in listed[1:])))
        indicators = f"{has_main_entry(view):d}{self._skipped(title, texts['sorting'], view)}"
        yield Written(model.TITLE_PROPER, "", "", Field("245", indicators, tuple(subfields)))

    @staticmethod
    def _divided(title: str, numbers: list[str], parts: list[str]) -> list[Subfield]:
        coded = [("n", text) for text in numbers] + [("p", text) for text in parts]
        found = {
            match.start(1): code for code, text in coded if (match := re.match(rf".*[.,?!] ({re.escape(text)})", title))
        }
        cuts = sorted(({0: "a"} | found).items())
        ends = [start for start, _ in cuts[1:]] + [len(title)]
        return [(code, title[start:end].strip()) for (start, code), end in zip(cuts, ends, strict=True)]

    @staticmethod
    def _skipped(title: str, sorting: list[str], view: View) -> int:
        """The count of non-filing characters. An edited title keeps it if it keeps its article."""
        old = view.earlier and view.earlier.heading(view.entity)
        for whole in (title, old.label if old else title):
            if sorting and whole.endswith(sorting[0]) and title.startswith(article := whole[: -len(sorting[0])]):
                return len(article) if len(article) < 10 else 0
        languages = view.texts(view.nodes["expression"], model.LANGUAGE) if old and old.label != title else []
        found = (re.match(_ARTICLES.get(language[-3:], "$"), title) for language in languages)
        return next((match.end() for match in found if match), 0)

    def align(self, before: View, after: View) -> None:
        """The record's own work and expression repeat the title, so an edit there is one of the title."""
        old = before.heading(before.entity)
        for key in ("number", "part") if old and old == after.heading(after.entity) else ():
            texts = (view.texts(view.entity, self._properties[key]) for view in (before, after))
            for was, part in replacements(*texts):
                title = after.texts(after.entity, LABEL)[0]
                after.replace(after.entity, LABEL, [quoted(part.join(title.rsplit(was, 1)))])
        for node in (after.nodes[kind] for kind in ("work", "expression") if owner(after.nodes[kind]) == after.entity):
            for prop in (LABEL, model.KINDS["work"].name):
                now = after.texts(node, prop)
                if (
                    old
                    and old == after.heading(after.entity)
                    and before.texts(node, prop) == [old.label] != now
                    and len(now) == 1
                ):
                    after.replace(after.entity, LABEL, [quoted(now[0])])

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        properties = self._properties
        yield "$a $n $p", (model.TITLE_PROPER, properties["number"], properties["part"])
        yield "$b", (properties["other"], properties["parallel"])
        yield "$c", (properties["responsibility"],)
        yield "$h", (properties["medium"],)
        yield "second indicator", (properties["sorting"],)


class UniformTitleRule(Rule):
    """The record's work, and with an id its expression, is the authority's own entity."""

    writes_headings = True

    def forward(self, field: Field, out: Description) -> None:
        heading = bibliographic.uniform_title(field, out)
        id, matches = ids_in(field.subfields, out)
        if not heading or out.identity or (field.tag == "240" and heading.tag == "130" and not id):
            return  # A 240 with no name and no id is a title alone, and that joins nothing.
        if heading.kind == "expression" and not id:
            heading = work_part(heading, out.conventions)  # Two translations into one language stay two.
        out.identity = reference_to(heading, out.conventions.name, id=id, matches=matches)

    def backward(self, view: View) -> Iterator[Written]:
        graph = view.graph
        expression = min(graph.said(view.entity).get(model.EXPRESSION_MANIFESTED, [view.nodes["expression"]]))
        work = min(graph.said(expression).get(model.WORK_EXPRESSED, [view.nodes["work"]]))
        shared = [node for node in (expression, work) if owner(node) != view.entity and self._is_named(node, view)]
        heading = view.heading(shared[0]) if shared else None
        if not heading:
            return
        ids = view.ids(shared[0])
        own = view.heading(expression)
        if shared[0] == work and own and own.kind == "expression":
            heading, ids = (with_contained(own, work_part(own, view.conventions), heading, view.conventions), [])
        yield Written(model.WORK_EXPRESSED, "", "", self._field(heading, ids))

    @staticmethod
    def _is_named(node: str, view: View) -> bool:
        """Someone else's work or expression needs a field only if it has another title than the book."""
        if model.MARC_KEY in view.graph.said(node):
            return True
        own, other = view.heading(view.entity), view.heading(node)
        title = other.subfields[other.title_start :][:1] if other else ()
        return bool(own and title and folded(title[0][1]) != folded(own.label))

    @staticmethod
    def _field(heading: Heading, ids: list[Subfield]) -> Field:
        (_, title), *rest = heading.subfields[heading.title_start :] or (("a", heading.label),)
        subfields = (("a", title), *rest, *ids)
        return Field("130", "0 ", subfields) if heading.tag == "130" else Field("240", "10", subfields)

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "heading, $0, $7", (model.WORK_EXPRESSED, model.EXPRESSION_MANIFESTED)


class OtherScriptRule(Rule):
    """An 880 is a node with the text and the subfields. Only those of the listed fields are published."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._property = settings.properties()[0]
        self._title = settings.properties("title")[0]
        self._fields = settings.pattern("of_fields")

    def forward(self, field: Field, out: Description) -> None:
        tag = field.first("6")[:3]
        subfields = [(code, value.strip()) for code, value in field.subfields if code.isalpha() and value.strip()]
        if not subfields or not self._fields.fullmatch(tag):
            out.unmapped.append(f"{field.tag} for {tag}")
            return
        key = as_key(tag + field.indicators, subfields)
        node = out.node("script", key)
        out.add(out.entity, self._property, node)
        out.add(node, LABEL, quoted(" ".join(value for _, value in subfields)))
        out.add(node, model.MARC_KEY, quoted(key))
        if tag == "245" and (parts := bibliographic.title_parts(field, out.conventions)):
            out.state((self._title,), quoted(bibliographic.title_text(parts)))

    def backward(self, view: View) -> Iterator[Written]:
        for node in sorted(view.values(view.entity, self._property)):
            for key in view.texts(node, model.MARC_KEY)[:1]:
                field = Field(self.tags[0], key[3:5], (("6", f"{key[:3]}-00"), *subfields_of_key(key)))
                title = bibliographic.title_text(bibliographic.title_parts(field, view.conventions))
                if len(field.subfields) > 1:
                    yield Written(
                        self._property, node, "", field, covers=((self._title, quoted(title)),) * key.startswith("245")
                    )

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "", (self._property, self._title)
