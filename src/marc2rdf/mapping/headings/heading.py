"""A heading: its kind, label and key, and the headings that it contains."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import key_of, without_sorting_marks
from marc2rdf.profiles.conventions import Conventions

SUBDIVISIONS = "vxyz"
HEADING_TAGS = frozenset(f"1{ending}" for ending in "00 10 11 30 47 48 50 51 55 62 80 81 82 85".split())  # noqa: SIM905
NAME_TAGS = ("100", "110", "111")

_KIND_OF_TAG = {"100": "person", "110": "body", "111": "body", "130": "work", "148": "timespan", "151": "place"}
_LETTERS = frozenset("abcdefghjklmnopqrstvxyz")
NAME_CODES = _LETTERS - set(SUBDIVISIONS)
"""The subfields that a name or a title may have."""
_USUAL_CODES = _LETTERS - {"e"}
_MEETING_CODES = _LETTERS - {"j"}
_SUBDIVISION_CODES = frozenset(SUBDIVISIONS)
_NAME_CODES = {"100": "ab", "110": "ab", "111": "ae"}
_LEADING_ON = ",;:،؛，、；："
"""The marks that lead on to another subfield, in Latin, Arabic and East Asian script."""
_START_OF_KEY = re.compile(r"\d{3}..\$")
_MINOR_KEY = re.compile(r"[a-h](?:\|?[bx#♭♯]|is|es|s)?\W*")
"""RISM tells D minor from D major by nothing but the small letter."""
_MUSIC_NUMBER = re.compile(r"(?i)\(|(?:op|opus|bwv|kv?|hob|woo|rv|hwv|d|b|h)\b\.? ?\w*\d")


class Heading(NamedTuple):
    """The name of an entity, as subfields and as one text."""

    tag: str
    """Always the 1XX tag, wherever the heading stood."""
    indicators: str
    subfields: tuple[Subfield, ...]
    kind: str
    label: str

    @property
    def key(self) -> str:
        """The digest of the label, by which headings are compared."""
        if self.kind != "person" and len(self.subfields) > 1:
            for code, value in self.subfields:
                if code == "r" and _MINOR_KEY.fullmatch(value):
                    return key_of(f"{self.label} minor")
        return key_of(self.label)

    def marc_key(self, tag: str = "") -> str:
        """Return the heading with its tag, or the given one, its indicators and its subfield codes."""
        return as_key((tag or self.tag) + self.indicators, self.subfields)

    @property
    def title_start(self) -> int:
        """Where the title begins among the subfields: at their end, if there is none."""
        return _title_start(self.tag, self.subfields)

    @property
    def title_subfields(self) -> tuple[Subfield, ...]:
        """The title and all that follows it. A name alone has none."""
        return self.subfields[_title_start(self.tag, self.subfields) :]

    @property
    def tag_ending(self) -> str:
        """The last two digits of the tag, which are the same in whichever block the heading stands."""
        return self.tag[1:]


def heading_codes(tag: str) -> frozenset[str]:
    """Return the codes of the subfields that make up a heading. The role is in $e, but in $j for a meeting."""
    return _MEETING_CODES if tag.endswith("11") else _USUAL_CODES


def heading_of(field: Field, conventions: Conventions) -> Heading | None:
    """Return the heading in any 1XX, 4XX, 5XX or 7XX field, without control subfields and roles."""
    tag = "1" + field.tag[1:]
    codes = _MEETING_CODES if tag == "111" else _USUAL_CODES
    subfields = [(code, text) for code, value in field.subfields if code in codes and (text := value.strip())]
    return make_heading(tag, field.indicators, subfields, conventions) if subfields else None


def as_key(tag_and_indicators: str, subfields: Iterable[Subfield]) -> str:
    """Spell a field as one text, such as `1001 $aČapek, Karel`."""
    return tag_and_indicators + "".join([f"${code}{value.replace('$', '{dollar}')}" for code, value in subfields])


def subfields_of_key(key: str) -> tuple[Subfield, ...]:
    """Return the subfields of a MARC key. A text that is no such key has none."""
    parts = key[5:].split("$")[1:] if _START_OF_KEY.match(key) else []
    return tuple([(part[0], part[1:].replace("{dollar}", "$")) for part in parts if part])


def field_of_key(key: str) -> Field:
    """Undo `as_key`."""
    return Field(tag=key[:3], indicators=key[3:5], subfields=subfields_of_key(key))


@lru_cache(maxsize=5000)
def from_marc_key(key: str, conventions: Conventions) -> Heading | None:
    """Return the heading that a MARC key spells, or None if it spells none."""
    return heading_of(field_of_key(key), conventions)


def make_heading(tag: str, indicators: str, subfields: Sequence[Subfield], conventions: Conventions) -> Heading:
    """Make a heading of one or more subfields. A mark that led on to a role is dropped."""
    code, last = subfields[-1]
    if last[-1] in _LEADING_ON:
        subfields = [*subfields[:-1], (code, last.rstrip(_LEADING_ON + " ") or last)]
    # Only the type of a name and a title's count of non-filing characters belong to the heading.
    if tag in NAME_TAGS:
        indicators = indicators[0] + " "
    elif tag == "130":
        indicators = " " + indicators[1]
    else:
        indicators = "  "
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
    """Return subfields as one text, with two hyphens before each subdivision."""
    label = subfields[0][1]
    for code, value in subfields[1:]:
        label += f"--{value}" if code in SUBDIVISIONS else f" {value}"
    return without_sorting_marks(label)


def shown(tag: str, subfields: Sequence[Subfield], conventions: Conventions) -> Sequence[Subfield]:
    """Return the subfields with punctuation, whether or not the profile's records have it."""
    return subfields if conventions.punctuated else punctuated(tag, subfields)


def punctuated(tag: str, subfields: Sequence[Subfield]) -> list[Subfield]:
    """Add the punctuation that GND and bare RDA leave out between subfields."""
    result = [subfields[0]]
    title_start = _title_start(tag, subfields)
    name_additions = "q" if tag == "100" else "ndc"
    in_brackets = False
    for index, (code, value) in enumerate(subfields[1:], 1):
        code_before, before = result.pop()
        is_addition = code in "gf" or (index < title_start and code in name_additions)
        has_bracket = value.startswith("(")
        if is_addition and not has_bracket and not before.endswith(":"):
            if in_brackets:  # Additions share one pair: (1 : 1990 : Praha).
                before, value = f"{before[:-1]} :", f"{value})"
            else:
                value = f"({value})"
        elif not (is_addition or has_bracket or code in SUBDIVISIONS or (code == "b" and tag == "100")):
            if code in "cdmr" or (code == "n" and _MUSIC_NUMBER.match(value)) or code_before + code == "np":
                if not before.endswith((",", ";", ":")):
                    before += ","
            elif not before.endswith((",", ";", ":", ".", "?", "!", "-")):
                before += "."
        in_brackets = is_addition and value.endswith(")")
        result += (code_before, before), (code, value)
    return result


def bare(text: str, conventions: Conventions) -> str:
    """Return a text without the punctuation that divided it from what followed. An abbreviation keeps its period."""
    if text.endswith((*_LEADING_ON, "/", "=")):
        return text.rstrip(_LEADING_ON + " /=") or text
    if text.endswith(".") and not text.endswith("...") and not conventions.abbreviation.search(text):
        return text[:-1].rstrip() or text
    return text


def part_of(heading: Heading, subfields: Iterable[Subfield], conventions: Conventions) -> Heading:
    """Return the heading that some of another's subfields make."""
    *others, (code, last) = subfields
    if conventions.punctuated and (code, last) != heading.subfields[-1]:
        last = bare(last, conventions)
    return make_heading(heading.tag, heading.indicators, [*others, (code, last)], conventions)


def name_part(heading: Heading, conventions: Conventions) -> Heading | None:
    """Return the name before a title, or None unless the heading has both."""
    start = heading.title_start
    return part_of(heading, heading.subfields[:start], conventions) if 0 < start < len(heading.subfields) else None


def work_part(heading: Heading, conventions: Conventions) -> Heading:
    """Return the work of an expression."""
    start = heading.title_start + 1
    rest = [(code, value) for code, value in heading.subfields[start:] if code not in conventions.expression_subfields]
    return part_of(heading, [*heading.subfields[:start], *rest], conventions)


def whole_part(heading: Heading, conventions: Conventions) -> Heading | None:
    """Return the work that this one is a part of, if any."""
    code, last = heading.subfields[-1]
    if code == "k" and len(heading.title_subfields) > 1 and conventions.selections.match(last):
        whole = part_of(heading, heading.subfields[:-1], conventions)
        return None if is_collective(whole, conventions) else whole
    parts = _part_positions(heading, conventions)
    if not parts:
        return None
    cut = parts[-1]
    (code_before, before), (code, _) = heading.subfields[cut - 1 : cut + 1]
    # A number and a name together are one part, unless the number is that of a season and the name an episode's.
    if cut - 1 in parts and code_before + code == "np":
        is_season = conventions.season.search(before) and not before.endswith(",")
        cut -= not is_season
    return part_of(heading, heading.subfields[:cut], conventions)


def is_collective(heading: Heading, conventions: Conventions) -> bool:
    """Whether a title only says what sort of collection this is, such as "Works. Selections". Many have each."""
    if not heading.title_subfields:
        return False
    (_, title), *rest = heading.title_subfields
    if any(code == "k" and conventions.selections.match(text) for code, text in rest):
        return True
    # A treaty has its date and the other party. The year of an edition ($f) makes no one work of a collection.
    is_one_of_them = any(code in "nprdg" for code, _ in rest)
    return not is_one_of_them and conventions.collective_title.fullmatch(bare(title, conventions)) is not None


def _part_positions(heading: Heading, conventions: Conventions) -> list[int]:
    """Where $p stands, and $n if it numbers a part and is no opus number, serial number or date."""
    found = []
    for index in range(heading.title_start + 1, len(heading.subfields)):
        (code, value), (code_before, before) = heading.subfields[index], heading.subfields[index - 1]
        numbers_work = before.endswith(",") or _MUSIC_NUMBER.match(value) or (code_before in "mr" and before[-1] != ".")
        is_episode = code_before == "n" and conventions.season.search(before)
        if code == "p" or (code == "n" and (is_episode or not numbers_work)):
            found.append(index)
    return found


def name_positions(heading: Heading, conventions: Conventions) -> list[int]:
    """Return the positions of the subfields that make the preferred title or name."""
    start = heading.title_start
    if start == len(heading.subfields):
        codes = _NAME_CODES.get(heading.tag, "a")
        return [index for index, (code, _) in enumerate(heading.subfields) if code in codes]
    selections = [index for index, (code, _) in enumerate(heading.subfields) if code == "k" and index > start]
    # Whatever stands between a title and its part, such as an opus number, is needed to make sense of the part.
    last = max([start, *_part_positions(heading, conventions), *selections])
    between = range(start + 1, last + 1)
    return [start, *(index for index in between if heading.subfields[index][0] in "mnrpk")]


def name_and_qualifiers(heading: Heading, conventions: Conventions) -> tuple[str, list[str]]:
    """Return the preferred title or name, and the parts of its qualifiers in their order."""
    if heading.kind == "person" and not any(code == "b" for code, _ in heading.subfields):
        name = without_sorting_marks(next((value for code, value in heading.subfields if code == "a"), ""))
        if len(heading.subfields) > 1 and conventions.punctuated:
            name = bare(name, conventions)
        return name, []
    kept: list[Subfield] = []
    qualifiers = []
    positions = name_positions(heading, conventions)
    for index in positions:
        code, value = heading.subfields[index]
        if index < len(heading.subfields) - 1 and conventions.punctuated:
            value = bare(value, conventions)
        if "(" in value and heading.kind != "person":
            value, parts = split_qualifier(value, conventions)
            qualifiers += parts
        kept.append((code, value))
    codes = "g" if conventions.punctuated else "gf"
    qualifiers += [value.strip("()., :") for code, value in heading.title_subfields if code in codes]
    return (label_of(punctuated(heading.tag, kept)) if kept else ""), [one for one in qualifiers if one]


def split_qualifier(text: str, conventions: Conventions) -> tuple[str, list[str]]:
    """`Candide (opereta : Divadlo (Plzeň))` gives the title and two parts. A last ) may be missing."""
    depth = start = 0
    cuts: list[int] = []
    for match in re.finditer(r"[()]| :|: ", text):
        mark = match.group()
        if mark == "(":
            if depth == 0:
                start, cuts = match.start(), []
            depth += 1
        elif mark == ")":
            depth = max(depth - 1, 0)
        elif depth == 1 and (mark == " :" or (not cuts and conventions.form.fullmatch(text, start + 1, match.start()))):
            cuts.append(text.index(":", match.start()))
    if not start or text[start - 1] != " " or not (text.endswith(")") or (depth and cuts)):
        return text, []
    ends = [*cuts, len(text) if depth else len(text) - 1]
    parts = [text[after + 1 : end].strip() for after, end in zip([start, *cuts], ends, strict=True)]
    return text[:start].rstrip(), parts
