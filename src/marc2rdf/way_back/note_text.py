"""Dividing an edited note among the subfields that the old one had."""

import re
from difflib import SequenceMatcher
from itertools import accumulate, pairwise

_WORD = re.compile(r"\S+")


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
