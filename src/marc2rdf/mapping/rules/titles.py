"""A bibliographic record's title and statement of responsibility (245)."""

import re
from collections.abc import Iterator
from itertools import product

from marc2rdf.mapping import bibliographic, model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.headings.from_text import nonfiling_count
from marc2rdf.mapping.headings.heading import NAME_TAGS, bare
from marc2rdf.mapping.iris import owner
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import without_sorting_marks
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import LABEL, PREFIXES, is_literal, quoted

_KEY_OF_CODE = {"b": "other", "c": "responsibility", "n": "number", "p": "part", "h": "medium"}
_KEY_OF_CODE |= {"k": "form", "f": "dates", "g": "bulk_dates", "s": "version"}
_PARTS = {code: key for code, key in _KEY_OF_CODE.items() if code in bibliographic.TITLE_CODES}
_NON_FILING = re.compile("<<[^<>]*>>|\x98[^\x9c]*\x9c")
"""Some catalogues mark the article in the text, and do not count it in the indicator."""
_BEFORE_PART = {"n": "[.,?!]", "p": "[.,?!]"}
_IN_245 = ((model.MARC_TAG, quoted("245")),)


def has_main_entry(view: View) -> bool:
    """Return whether one of the publication's links came from a 100, 110 or 111."""
    return any(view.tag_of(node) in NAME_TAGS for node in view.values(view.entity, model.RELATIONSHIP))


def _with_later_parts_joined(field: Field) -> list[Subfield]:
    """$n and $p after $b belong to the other title, not to the title proper."""
    joined: list[Subfield] = []
    for code, value in field.subfields:
        code_before, before = joined[-1] if joined else ("", "")
        if code in "np" and code_before == "b":
            joined[-1] = "b", f"{before.rstrip()} {value.strip()}"
        else:
            joined.append((code, value))
    return joined


def _non_filing_count(field: Field, parts: list[Subfield]) -> int:
    (_, beginning), *_ = parts
    if marked := _NON_FILING.match(beginning):
        return len(without_sorting_marks(marked.group()))
    count = field.indicators[1]
    return int(count) if count in "0123456789" else 0


def _append(subfields: list[Subfield], code: str, marked: list[tuple[str, str]], *, punctuated: bool) -> None:
    """Add texts, each after its ISBD mark, as one subfield. MARC puts the first mark in the subfield before."""
    if not marked:
        return
    (first_mark, first_text), *others = marked
    if punctuated:
        code_before, before = subfields[-1]
        subfields[-1] = code_before, before + first_mark
    subfields.append((code, first_text + "".join(f"{mark} {text}" for mark, text in others)))


class TitleRule(Rule):
    """The title proper is $a with its $n and $p. Each other subfield is a statement of its own."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.repeatable = False
        keys = (*_KEY_OF_CODE.values(), "parallel", "parallel_other", "sorting")
        self._properties = {key: settings.property(key) for key in keys}
        self.reads |= {"a", *_KEY_OF_CODE}

    def forward(self, field: Field, out: Description) -> None:
        conventions, properties = out.conventions, self._properties
        parts = bibliographic.title_parts(field, conventions)
        if not parts:
            return
        title = bibliographic.title_text(parts)
        out.state((model.TITLE_PROPER,), quoted(title))
        sorting = title[_non_filing_count(field, parts) :].lstrip()
        if sorting and sorting != title:
            out.state((properties["sorting"],), quoted(sorting))
        before = ""
        for code, value in _with_later_parts_joined(field):
            key = _KEY_OF_CODE.get(code)
            text = without_sorting_marks(bare(value.strip(), conventions))
            if key == "other":
                self._state_other_titles(f"= {text}" if before.endswith("=") else text, out)
            elif key and text:
                out.state((properties[key],), quoted(text.lstrip(":;/ ") or text))
            before = value.strip()

    def _state_other_titles(self, text: str, out: Description) -> None:
        """$b holds other title information, and after each = a parallel title with its own."""
        other, *parallels = re.split(r"(?:^| )= ?", text.lstrip(":;/ ") or text)
        if other.strip():
            out.state((self._properties["other"],), quoted(other.strip()))
        for parallel in filter(str.strip, parallels):
            title, _, more = parallel.partition(" : ")
            out.state((self._properties["parallel"],), quoted(title.strip()), _IN_245)
            if more.strip():
                out.state((self._properties["parallel_other"],), quoted(more.strip()))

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
        subfields = self._divided(title, [(code, text) for code, key in _PARTS.items() for text in texts[key]]) + [
            ("h", text) for text in texts["medium"][:1]
        ]
        others = [(" :", text) for text in texts["other"]] + [(" =", plain(value)) for value in parallel]
        others += [(" :", text) for text in texts["parallel_other"]]
        responsible = [(" ;" if index else " /", text) for index, text in enumerate(texts["responsibility"])]
        _append(subfields, "b", others, punctuated=view.conventions.punctuated)
        _append(subfields, "c", responsible, punctuated=view.conventions.punctuated)
        indicators = f"{has_main_entry(view):d}{self._skipped(title, texts['sorting'], view)}"
        yield Written(model.TITLE_PROPER, "", "", Field("245", indicators, tuple(subfields)))

    @staticmethod
    def _divided(title: str, coded: list[Subfield]) -> list[Subfield]:
        """Cut the title proper into $a and the other subfields, where its parts stand."""
        found = {
            match.start(1): code
            for code, text in coded
            if (match := re.match(rf".*{_BEFORE_PART.get(code, '')} ({re.escape(text)})", title))
        }
        cuts = sorted(({0: "a"} | found).items())
        ends = [start for start, _ in cuts[1:]] + [len(title)]
        return [(code, title[start:end].strip()) for (start, code), end in zip(cuts, ends, strict=True)]

    @staticmethod
    def _skipped(title: str, sorting: list[str], view: View) -> int:
        """The count of non-filing characters. An edited title keeps it if it keeps its article."""
        old = view.earlier.heading(view.entity) if view.earlier else None
        old_title = old.label if old else title
        filed = next(iter(sorting), old_title)
        article = old_title.removesuffix(filed) if old_title.endswith(filed) else ""
        languages = []
        if old_title != title:
            addresses = view.texts(view.nodes["expression"], model.LANGUAGE)
            languages = [address.removeprefix(PREFIXES["lang"]) for address in addresses]
        count = nonfiling_count(title, article, languages, view.conventions) if article or languages else 0
        return count if count < 10 else 0  # An indicator is one digit.

    def align(self, before: View, after: View) -> None:
        """The title's parts, and the record's own work and expression, repeat it. An edit there is one of the title."""
        old, new = before.heading(before.entity), after.heading(after.entity)
        if not (old and new):
            return
        if old != new:
            after.replace(after.entity, LABEL, [quoted(new.label)])
            return
        title = old.label
        for key in _PARTS.values():
            for part in before.stated((self._properties[key],)):
                start, found, end = title.rpartition(plain(part.value))
                if found:
                    title = start + plain(after.successor(part).value) + end
        own_nodes = [after.nodes[kind] for kind in ("work", "expression") if owner(after.nodes[kind]) == after.entity]
        for node, prop in product(own_nodes, (LABEL, model.KINDS["work"].name)):
            now = after.texts(node, prop)
            if before.texts(node, prop) == [old.label] and len(now) == 1 and now != [old.label]:
                (title,) = now
        if title != old.label:
            after.replace(after.entity, LABEL, [quoted(title)])

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        properties = self._properties
        yield "$a $n $p", (model.TITLE_PROPER, properties["number"], properties["part"])
        yield "$b", (properties["other"], properties["parallel"], properties["parallel_other"])
        yield "$k $f $g $s", (properties["form"], properties["dates"], properties["bulk_dates"], properties["version"])
        yield "$c", (properties["responsibility"],)
        yield "$h", (properties["medium"],)
        yield "second indicator", (properties["sorting"],)
