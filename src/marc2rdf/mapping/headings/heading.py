"""A heading: its kind, label and key, and the headings that it contains."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import key_of, without_sorting_marks
from marc2rdf.profiles.conventions import Conventions

SUBDIVISIONS = "vxyz"
NAME_TAGS = ("100", "110", "111")

_KIND_OF_TAG = {"100": "person", "110": "body", "111": "body", "130": "work", "148": "timespan", "151": "place"}
_LETTERS = frozenset("abcdefghjklmnopqrstvxyz")
_SUBDIVISION_CODES = frozenset(SUBDIVISIONS)
_NAME_CODES = {"100": "ab", "110": "ab", "111": "ae"}
_MUSIC_NUMBER = re.compile(r"(?i)\(|(?:op|opus|bwv|kv?|hob|woo|rv|hwv|d|b|h)\b\.? ?\w*\d")


class Heading(NamedTuple):
    tag: str
    """Always the 1XX tag, wherever the heading stood."""
    indicators: str
    subfields: tuple[Subfield, ...]
    kind: str
    label: str

    @property
    def key(self) -> str:
        return key_of(self.label)

    def marc_key(self, tag: str = "") -> str:
        return as_key((tag or self.tag) + self.indicators, self.subfields)

    @property
    def title_start(self) -> int:
        """Where the title begins among the subfields: at their end, if there is none."""
        return _title_start(self.tag, self.subfields)


def heading_codes(tag: str) -> frozenset[str]:
    return _LETTERS - {"j" if tag[1:] == "11" else "e"}


_CODES = {ending: heading_codes("1" + ending) for ending in ("00", "11")}


def heading_of(field: Field, conventions: Conventions) -> Heading | None:
    """The heading in any 1XX, 4XX, 5XX or 7XX field, without control subfields and roles."""
    codes = _CODES["11" if field.tag[1:] == "11" else "00"]
    subfields = [(code, text) for code, value in field.subfields if code in codes and (text := value.strip())]
    return make_heading("1" + field.tag[1:], field.indicators, subfields, conventions) if subfields else None


def as_key(tag_and_indicators: str, subfields: Iterable[Subfield]) -> str:
    return tag_and_indicators + "".join([f"${code}{value.replace('$', '{dollar}')}" for code, value in subfields])


def subfields_of_key(key: str) -> tuple[Subfield, ...]:
    parts = key[5:].split("$")[1:] if re.match(r"\d{3}..\$", key) else []
    return tuple((part[0], part[1:].replace("{dollar}", "$")) for part in parts if part)


def from_marc_key(key: str, conventions: Conventions) -> Heading | None:
    return heading_of(Field(key[:3], key[3:5], subfields_of_key(key)), conventions)


def make_heading(tag: str, indicators: str, subfields: Sequence[Subfield], conventions: Conventions) -> Heading:
    code, last = subfields[-1]
    if last[-1] in ",;:":
        subfields = [*subfields[:-1], (code, last.rstrip(",;: ") or last)]
    indicators = (indicators[0] if tag in NAME_TAGS else " ") + (indicators[1] if tag == "130" else " ")
    kind = _kind(tag, indicators, subfields, conventions)
    return Heading(tag, indicators, tuple(subfields), kind, label_of(shown(tag, subfields, conventions)))


def _kind(tag: str, indicators: str, subfields: Sequence[Subfield], conventions: Conventions) -> str:
    codes = [code for code, _ in subfields]
    if tag not in _KIND_OF_TAG or not _SUBDIVISION_CODES.isdisjoint(codes):
        return "concept"
    if tag == "130" or "t" in codes or "k" in codes:
        if tag == "110" and "k" in codes and conventions.manuscript_word.match(subfields[codes.index("k")][1]):
            return "item"
        in_title = codes[_title_start(tag, subfields) + 1 :]
        return "expression" if any(code in conventions.expression_subfields for code in in_title) else "work"
    return "family" if tag == "100" and indicators[0] == "3" else _KIND_OF_TAG[tag]


def _title_start(tag: str, subfields: Sequence[Subfield]) -> int:
    if tag == "130":
        return 0
    for index, (code, _) in enumerate(subfields):
        if code in "tk":
            return index
    return len(subfields)


def label_of(subfields: Sequence[Subfield]) -> str:
    label = subfields[0][1]
    for code, value in subfields[1:]:
        label += f"--{value}" if code in SUBDIVISIONS else f" {value}"
    return without_sorting_marks(label)


def shown(tag: str, subfields: Sequence[Subfield], conventions: Conventions) -> Sequence[Subfield]:
    return subfields if conventions.punctuated else punctuated(tag, subfields)


def punctuated(tag: str, subfields: Sequence[Subfield]) -> list[Subfield]:
    """Add the punctuation that GND and bare RDA leave out between subfields."""
    result = [subfields[0]]
    title_start = _title_start(tag, subfields)
    in_brackets = False
    for index, (code, value) in enumerate(subfields[1:], 1):
        before = result[-1][1]
        in_name = index < title_start
        is_addition = code in "gf" or (in_name and code in ("q" if tag == "100" else "ndc"))
        if is_addition and value[0] != "(" and not before.endswith(":"):
            before, value = (f"{before[:-1]} :", f"{value})") if in_brackets else (before, f"({value})")
        elif not (is_addition or code in SUBDIVISIONS or (code == "b" and tag == "100") or value[0] == "("):
            comma = code in "cdmr" or (code == "n" and _MUSIC_NUMBER.match(value)) or result[-1][0] + code == "np"
            if not before.endswith((",", ";", ":") if comma else tuple(",;:.?!-")):
                before += "," if comma else "."
        in_brackets = is_addition and value.endswith(")")
        result[-1:] = [(result[-1][0], before), (code, value)]
    return result


def bare(text: str, conventions: Conventions) -> str:
    """Without the punctuation that divided it from what followed. An abbreviation keeps its period."""
    if text.endswith((",", ";", ":", "/", "=")):
        return text.rstrip(" ,;:/=") or text
    if text.endswith(".") and not text.endswith("...") and not conventions.abbreviation.search(text):
        return text[:-1].rstrip() or text
    return text


def part_of(heading: Heading, subfields: Iterable[Subfield], conventions: Conventions) -> Heading:
    """The heading that some of another's subfields make."""
    *others, (code, last) = subfields
    if conventions.punctuated and (code, last) != heading.subfields[-1]:
        last = bare(last, conventions)
    return make_heading(heading.tag, heading.indicators, [*others, (code, last)], conventions)


def name_part(heading: Heading, conventions: Conventions) -> Heading | None:
    start = heading.title_start
    return part_of(heading, heading.subfields[:start], conventions) if 0 < start < len(heading.subfields) else None


def work_part(heading: Heading, conventions: Conventions) -> Heading:
    """The work of an expression."""
    start = heading.title_start + 1
    rest = [one for one in heading.subfields[start:] if one[0] not in conventions.expression_subfields]
    return part_of(heading, [*heading.subfields[:start], *rest], conventions)


def whole_part(heading: Heading, conventions: Conventions) -> Heading | None:
    """The work that this one is a part of."""
    parts = _part_positions(heading)
    if not parts:
        return None
    cut = parts[-1]
    if cut - 1 in parts and heading.subfields[cut - 1][0] + heading.subfields[cut][0] == "np":
        cut -= 1
    return part_of(heading, heading.subfields[:cut], conventions)


def _part_positions(heading: Heading) -> list[int]:
    """Where $p stands, and $n if it numbers a part and is no opus number, serial number or date."""
    found = []
    for index in range(heading.title_start + 1, len(heading.subfields)):
        (code, value), (code_before, before) = heading.subfields[index], heading.subfields[index - 1]
        numbers_work = before.endswith(",") or _MUSIC_NUMBER.match(value) or (code_before in "mr" and before[-1] != ".")
        if code == "p" or (code == "n" and not numbers_work):
            found.append(index)
    return found


def name_positions(heading: Heading) -> list[int]:
    """Which subfields make the preferred title or name."""
    start = heading.title_start
    if start == len(heading.subfields):
        codes = _NAME_CODES.get(heading.tag, "a")
        return [index for index, (code, _) in enumerate(heading.subfields) if code in codes]
    selections = [index for index, (code, _) in enumerate(heading.subfields) if code == "k" and index > start]
    return sorted([start, *_part_positions(heading), *selections])


def name_and_qualifiers(heading: Heading, conventions: Conventions) -> tuple[str, list[str]]:
    """The preferred title or name, and the parts of its qualifiers in their order."""
    if heading.kind == "person" and not any(code == "b" for code, _ in heading.subfields):
        name = without_sorting_marks(next((value for code, value in heading.subfields if code == "a"), ""))
        return bare(name, conventions) if len(heading.subfields) > 1 and conventions.punctuated else name, []
    kept: list[Subfield] = []
    qualifiers = []
    positions = name_positions(heading)
    for index in positions:
        code, value = heading.subfields[index]
        if index < len(heading.subfields) - 1 and conventions.punctuated:
            value = bare(value, conventions)
        if "(" in value and heading.kind != "person":
            value, parts = split_qualifier(value, conventions)
            qualifiers += parts
        kept.append((code, value))
    codes = "g" if conventions.punctuated else "gf"
    qualifiers += [value.strip("()., :") for code, value in heading.subfields[heading.title_start :] if code in codes]
    return (label_of(punctuated(heading.tag, kept)) if kept else ""), [one for one in qualifiers if one]


def split_qualifier(text: str, conventions: Conventions) -> tuple[str, list[str]]:
    """`Candide (opereta : Divadlo (Plzeň))` gives the title and two parts. A last ) may be missing."""
    depth = start = 0
    cuts: list[int] = []
    for match in re.finditer(r"[()]| :|: ", text):
        if match[0] == "(":
            if depth == 0:
                start, cuts = match.start(), []
            depth += 1
        elif match[0] == ")":
            depth = max(depth - 1, 0)
        elif depth == 1 and (
            match[0] == " :" or (not cuts and conventions.form.fullmatch(text, start + 1, match.start()))
        ):
            cuts.append(text.index(":", match.start()))
    if not start or text[start - 1] != " " or not (text.endswith(")") or (depth and cuts)):
        return text, []
    ends = [*cuts, len(text) if depth else len(text) - 1]
    parts = [text[after + 1 : end].strip() for after, end in zip([start, *cuts], ends, strict=True)]
    return text[:start].rstrip(), parts
