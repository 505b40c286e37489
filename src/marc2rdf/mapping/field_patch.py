"""Changing a source field as little as need be, with its punctuation. It serves edits and corrections alike."""

import re
from collections import Counter
from collections.abc import Callable
from difflib import SequenceMatcher
from functools import cached_property
from itertools import accumulate, pairwise, zip_longest

from marc2rdf.mapping.headings.from_text import article_by_count, nonfiling_count, nonfiling_position
from marc2rdf.mapping.headings.heading import Heading, bare, heading_codes
from marc2rdf.mapping.rules.base import UNSET, Piece
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.marc.text import cleaned, folded
from marc2rdf.profiles.conventions import Conventions

_SEPARATOR = re.compile(r"\s*[,;:/=+]$")
_MARKED_ARTICLE = re.compile("<<(?P<angled>[^<>]*)>>|\x98(?P<controlled>[^\x9c]*)\x9c")
_WORD = re.compile(r"\S+")


def overlaid(data: str, new: str) -> str:
    """Return a control field's data with those positions changed that `new` sets."""
    pairs = zip_longest(data, new, fillvalue=UNSET)
    return "".join(was if now == UNSET else now for was, now in pairs).replace(UNSET, " ")


class FieldPatch:
    """A field under edit. Each source subfield has a slot, which can be emptied or filled with others."""

    def __init__(self, source: Field, conventions: Conventions, *, is_authority: bool) -> None:
        self.source = source
        self.tag = source.tag
        self._indicators = source.indicators
        self._data = source.data
        self._conventions = conventions
        self._is_authority = is_authority
        self._has_isbd = conventions.punctuated and not is_authority
        self._is_opened = False
        self._qualifying: set[int] | None = None
        """Once a value has been dropped: the subfields that only qualify values, such as $2."""

    # Most fields of a record are never patched, so these are made only when they are needed.
    @cached_property
    def _slots(self) -> list[list[Subfield]]:
        self._is_opened = True
        return [[subfield] for subfield in self.source.subfields]

    @cached_property
    def _codes(self) -> list[str]:
        return [code for code, _ in self.source.subfields]

    @cached_property
    def _texts(self) -> list[str]:
        """Each source subfield's text as the mapping read it."""
        return [cleaned(value).strip() for _, value in self.source.subfields]

    def places(self, piece: Piece, codes: str | frozenset[str]) -> list[int]:
        """Return where a piece has subfields with these codes."""
        return [index for index in sorted(piece.own + piece.shared) if self._codes[index] in codes]

    def drop(self, piece: Piece) -> None:
        """Take a value out, with the subfields that are its own."""
        self._qualifying = {*(self._qualifying or ()), *piece.shared}
        for index in piece.own:
            self._slots[index] = []

    def change_positions(self, old: str, new: str) -> None:
        """In a control field, set the positions in which two of a rule's writings differ."""
        pairs = zip_longest(old, new, fillvalue=UNSET)
        changed = "".join(UNSET if was == now else now.replace(UNSET, " ") for was, now in pairs)
        self._data = overlaid(self._data or "", changed)

    def change_tag_and_indicators(self, old: Field, new: Field, *, has_new_heading: bool) -> None:
        """Change what differs between two of a rule's writings. A new heading brings its type of name or title."""
        indicators = [
            now if was != now else kept
            for kept, was, now in zip(self._indicators, old.indicators, new.indicators, strict=True)
        ]
        old_tag = self.tag
        if has_new_heading and old.tag != new.tag:
            self.tag = self.tag[0] + new.tag[1:] if old.tag != self.tag else new.tag
        if has_new_heading and (self.tag != old_tag or self.tag.endswith(("00", "10", "11"))):
            indicators[0] = new.indicators[0]
        if self.tag != old_tag and nonfiling_position(old_tag, is_authority=self._is_authority) == 1:
            indicators[1] = new.indicators[1]
        self._indicators = "".join(indicators)

    def recount_nonfiling(self, new: Field) -> None:
        """Let the count of nonfiling characters fit the title. `new` has it, if the graph knows one."""
        position = nonfiling_position(self.tag, is_authority=self._is_authority)
        title = next((value for slot in self._slots for code, value in slot if code == "a"), "")
        if position is None or title == self.source.first("a"):
            return
        count = new.indicators[position]
        if title.startswith(("<<", "\x98")):
            count = "0"  # The marks say what to skip.
        elif not article_by_count(title, count):
            old_count = self.source.indicators[position] if self.tag == self.source.tag else "0"
            old_article = article_by_count(self.source.first("a"), old_count)
            count = str(nonfiling_count(title, old_article, (), self._conventions))
        self._indicators = self._indicators[:position] + count + self._indicators[position + 1 :]

    def follow(self, old: Heading, new: Heading) -> None:
        """Give the field another heading, with its tag and indicators. Roles, ids and further subdivisions stay."""
        places = [index for index, code in enumerate(self._codes) if code in heading_codes(self.source.tag)]
        self.replace_heading(
            places if self._is_authority else places[: len(old.subfields)], list(old.subfields), list(new.subfields)
        )
        old_field, new_field = map(self._as_field, (old, new))
        self.change_tag_and_indicators(old_field, new_field, has_new_heading=True)
        self.recount_nonfiling(new_field)

    def _as_field(self, heading: Heading) -> Field:
        """A heading has its count of nonfiling characters second, but a bibliographic field may have it first."""
        counts_first = (
            heading.tag == "130" and nonfiling_position(self.source.tag, is_authority=self._is_authority) == 0
        )
        return Field(heading.tag, heading.indicators[::-1] if counts_first else heading.indicators, heading.subfields)

    def replace_heading(self, places: list[int], old: list[Subfield], new: list[Subfield]) -> None:
        """Put a heading in the place of another, subfield by subfield, so that ids between them stay where they are."""
        *leading, (last_code, last) = new
        new = [*leading, (last_code, self._with_closing_mark(last, places[-1], old))]
        matcher = SequenceMatcher(
            None, [self._codes[index] for index in places], [code for code, _ in new], autojunk=False
        )
        for operation, old_start, old_end, new_start, new_end in matcher.get_opcodes():
            replaced, subfields = places[old_start:old_end], new[new_start:new_end]
            if operation == "equal":
                for index, (_, text) in zip(replaced, subfields, strict=True):
                    self._set_text(index, text)
            elif operation == "insert" and old_start:
                self._slots[places[old_start - 1]] += subfields
            elif operation == "insert":
                self._slots[places[0]][:0] = subfields
            else:
                for index in replaced:
                    self._slots[index] = []
                self._slots[replaced[0]] = subfields

    def _with_closing_mark(self, text: str, last_place: int, old: list[Subfield]) -> str:
        """A heading ends as it did in this field: with a comma before a relator term, say, or the field's period."""
        text, written_mark = split_separator(text)
        source, mark = split_separator(self._texts[last_place])
        _, old_text = old[-1]
        if not mark and source.endswith(".") and not split_separator(old_text)[0].endswith("."):
            mark = "."
        if not mark and any(code in "ejv" for code in self._codes[last_place + 1 :]):
            mark = written_mark
        return with_mark(text, mark)

    def _set_text(self, index: int, text: str) -> None:
        """A subfield that still reads the same keeps its very code points."""
        text = with_sorting_marks(text, self._texts[index])
        if text != self._texts[index]:
            added = [one for one in self._slots[index] if one is not self.source.subfields[index]]
            at = self._slots[index].index(self.source.subfields[index]) if len(added) < len(self._slots[index]) else 0
            self._slots[index] = [*added[:at], (self._codes[index], text), *added[at:]]

    def replace_note(self, places: list[int], new: list[Subfield]) -> None:
        """Give a note another text, divided among its subfields where the old one was."""
        places = [index for index in places if self._texts[index]]
        parts = redivided([self._texts[index] for index in places], " ".join(text for _, text in new))
        for index, text in zip(places, parts or [""] * len(places), strict=True):
            if text:
                self._set_text(index, text)
            else:
                self._slots[index] = []
        if parts is None:
            self._slots[places[0]] = new

    def replace_values(self, piece: Piece, code: str, old: Field, new: Field, mark: str = "") -> None:
        """Make the subfields with one code differ as two of a rule's writings do."""
        was, now = Counter(old.values(code)), Counter(new.values(code))
        gone, added = list((was - now).elements()), list((now - was).elements())
        places = self.places(piece, code)
        for value in gone:
            index = self._place_of(value, places, staying=list(now))
            if index is None:
                continue  # The rule writes something that this field has left out.
            places.remove(index)
            if added:
                heir = max(added, key=lambda text: SequenceMatcher(None, value, text).ratio())
                added.remove(heir)
                self._set_text(index, self._in_source_spelling(heir, value, index))
            else:
                self._slots[index] = []
        present = {folded(self._texts[index]) for index in places}
        order = "".join(code for code, _ in new.subfields)
        for value in added:
            if folded(value) not in present:
                self.insert((code, value), order, mark, piece)

    def _place_of(self, value: str, places: list[int], staying: list[str]) -> int | None:
        """The subfield that gave a value. It may spell it otherwise, as 19010203 does 1901-02-03."""
        for same in (str, folded):
            for index in places:
                if same(self._texts[index]) == same(value):
                    return index
        others = [index for index in places if folded(self._texts[index]) not in map(folded, staying)]
        return max(others, key=lambda index: SequenceMatcher(None, value, self._texts[index]).ratio(), default=None)

    def _in_source_spelling(self, new: str, old: str, index: int) -> str:
        """What the source has beside the old value, such as a mark or another order of its parts, stays."""
        source = self._texts[index]
        if source.startswith(old):
            return new if split_separator(new)[1] else with_mark(new, source.removeprefix(old))
        if source.isdigit() and source == old.replace("-", "") != old and new.replace("-", "").isdigit():
            return new.replace("-", "")  # A date as 046 has it without $2.
        matcher = SequenceMatcher(None, old.split(), new.split(), autojunk=False)
        changes = [opcode for opcode in matcher.get_opcodes() if opcode[0] != "equal"]
        if len(changes) != 1:
            return new
        ((_, old_start, old_end, new_start, new_end),) = changes
        gone, come = " ".join(old.split()[old_start:old_end]), " ".join(new.split()[new_start:new_end])
        return source.replace(gone, come) if gone and come and source.count(gone) == 1 else new

    def replace_some(self, places: list[int], stays: Callable[[Subfield], bool], new: list[Subfield]) -> list[Subfield]:
        """Let new subfields take the places of those with their codes that do not stay. Returns the rest of them."""
        waiting = list(new)
        for index in places:
            if stays((self._codes[index], self._texts[index])):
                continue
            heir = next((one for one in waiting if one[0] == self._codes[index]), None)
            if heir is None:
                self._slots[index] = []
                continue
            waiting.remove(heir)
            code, text = heir
            if code in "ej":
                text = with_mark(text, split_mark(self._texts[index], self._conventions)[1])
            self._set_text(index, text)
        return waiting

    def insert(self, subfield: Subfield, order: str, mark: str = "", piece: Piece | None = None) -> None:
        """Add a subfield after the last whose code is no later in `order`. `mark` leads on to it, as ISBD has it."""
        code, text = subfield
        earlier = order[: order.rfind(code) + 1] or order
        own = sorted(piece.own + piece.shared) if piece else list(range(len(self._slots)))
        spots = [(index, at) for index in own for at, (other, _) in enumerate(self._slots[index]) if other in earlier]
        if not spots:
            # $6 and $8 always open a field.
            first = next((index for index in own if self._codes[index] not in "68"), None)
            if first is None:
                self._slots.append([subfield])
                self._codes.append(code)
                self._texts.append(text)
            else:
                self._slots[first].insert(0, subfield)
            return
        index, at = spots[-1]
        previous_code, previous = self._slots[index][at]
        if mark and self._has_isbd and previous_code.isalpha():
            core, closing = split_mark(previous, self._conventions)
            self._slots[index][at] = previous_code, with_mark(core, mark)
            text = with_mark(text, closing)
        self._slots[index].insert(at + 1, (code, text))

    def result(self) -> Field | None:
        """Return the field as it is now, or None if no more is left than what qualified the values that went."""
        if not self._is_opened:
            return Field(self.tag, self._indicators, self.source.subfields, self._data)
        if self._qualifying is not None:
            left = [code for index, slot in enumerate(self._slots) if index not in self._qualifying for code, _ in slot]
            if not any(map(str.isalpha, left)):
                return None
        return Field(self.tag, self._indicators, tuple(self._subfields()))

    def _subfields(self) -> list[Subfield]:
        """A mark that led on to a removed subfield gives way to the one with which that subfield ended."""
        subfields: list[Subfield] = []
        last_text = None
        for index, slot in enumerate(self._slots):
            if not slot and self._has_isbd and self._codes[index].isalpha() and last_text is not None:
                code, text = subfields[last_text]
                core, mark = split_separator(text)
                if mark and code != "i":
                    _, closing = split_mark(self._texts[index], self._conventions)
                    subfields[last_text] = code, with_mark(core, closing)
            for code, text in slot:
                last_text = len(subfields) if code.isalpha() else last_text
                subfields.append((code, text))
        return subfields


def split_separator(text: str) -> tuple[str, str]:
    """Return a subfield's text without the comma or ISBD sign that leads on to the next, and that sign."""
    text = text.rstrip()
    match = _SEPARATOR.search(text)
    return (text[: match.start()], match[0]) if match else (text, "")


def split_mark(text: str, conventions: Conventions) -> tuple[str, str]:
    """Do as `split_separator`, but take a final period too, unless it is an abbreviation's."""
    core, mark = split_separator(text)
    if not mark and core.endswith(".") and bare(core, conventions) != core:
        return core.removesuffix("."), "."
    return core, mark


def with_mark(text: str, mark: str) -> str:
    """End a text with a mark, but not where it ends in a sign that makes the mark needless."""
    if text.endswith("-") and mark in (".", ","):
        return text
    if mark == "." and text.endswith(tuple(".?!)")):
        return text
    return text + mark


def with_sorting_marks(new: str, old: str) -> str:
    """Mark the article of a new text as the old text marked the same one: `<<The>> Wall`."""
    marked = _MARKED_ARTICLE.match(old)
    if not marked or _MARKED_ARTICLE.match(new):
        return new
    article = marked["angled"] or marked["controlled"] or ""
    rest = new.removeprefix(article)
    is_whole_word = not (article[-1:].isalpha() and rest[:1].isalpha())
    return marked[0] + rest if new.startswith(article) and is_whole_word else new


def redivided(old_parts: list[str], new_text: str) -> list[str] | None:
    """Return the new text in as many parts as the old, cut between the same words. A part may be empty.

    Returns None if the two texts have no word in common, so that the old division means nothing.
    """
    if len(old_parts) == 1:
        return [new_text]
    old_words = [word for part in old_parts for word in part.split()]
    new_words = list(_WORD.finditer(new_text))
    matcher = SequenceMatcher(None, old_words, [word[0] for word in new_words], autojunk=False)
    if matcher.ratio() == 0 and len(old_words) != len(new_words):
        return None
    *old_cuts, _ = accumulate(len(part.split()) for part in old_parts)
    starts = [word.start() for word in new_words] + [len(new_text)]
    cuts = [0, *[starts[_moved_cut(cut, matcher, new_words)] for cut in old_cuts], len(new_text)]
    return [new_text[start:end].strip() for start, end in pairwise(cuts)]


def _moved_cut(cut: int, matcher: "SequenceMatcher[str]", new_words: list[re.Match[str]]) -> int:
    """Before which new word the cut stands that stood before an old one."""
    for operation, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        if operation == "insert" and old_start == cut:
            # Words that end in a mark close the part before. Others open the next.
            closes = new_words[new_end - 1][0].endswith(tuple(".,;:/-"))
            return new_end if closes else new_start
        if old_start <= cut < old_end:
            return min(new_start + cut - old_start, new_end)
    return len(new_words)
