"""The text of a table whose file does not name its encoding. A wrong guess would put wrong letters in records.

Excel saves plain CSV in cp1250 in Central Europe, and in cp1252 in the West. Read in the other one, a text has letters
where no language of that code page would put them. The reading that has none such is taken; else the file is refused.
"""

import codecs
import re

from marc2rdf.errors import Marc2RdfError

_CONSONANT = "[bcdfghjklmnpqrstvwxzçčďňřšťž]"
_NOT_IN_ANY_LANGUAGE = (
    r"\ufffd|[^\x00-\x7f]{5}|[^\W\d_][¡-¦¨©«-¬¯-³µ-¹¼-¿×÷ˇ˘˙˛˝†‡‰ƒˆ˜¤§]+[^\W\d_]|(?-i:[a-z][ŽŠŒŤŚŹŸ])"
)
_MISPLACED = {
    "cp1250": [
        "(?<![bdfmnptv])ě", "čmm|čll", r"(?<![^\W\d_])ů|[aeiouy]ů",
        "[jlmnrs]ř|ř[rlň]|řř", rf"[aeiouy]čr|čr(?!{_CONSONANT})",
        rf"(?<!{_CONSONANT})[ŕĺ]|[ŕĺ](?!{_CONSONANT})", "ń[aeiouáéíó]", r"\bę|ę[eiu]", "ăo|ődd|[aeiou]ď[cnst]",
    ],
    "cp1252": [
        rf"è(?!{_CONSONANT}{{1,3}}(?:e|ue)(?:s|nt|ments?)?\b|s?\b)", r"[aeiouáí]è\b",
        r"[aeiouáéíóú]ø|ø[aiouáéíóúý]", r"[ìò]\B|\bò",
        r"(?<![oi])ù|ù\B", "(?<![aeiou])ï", r"[šžý]\w*[øìùòæåàêñ]|[øìùòæåàêñ]\w*[šžý]", r"[áí]\w*ø|ø\w*[áí]",
        r"[³£¹¼¾¯][^\W\d_]|[^\W\d_][³¹¼¾¿]", r"ñ(?![aeiouáéíóú])", r"\b(?:s?t|p)?øe\w|bøe\w\w",
    ],
}  # fmt: skip
_OF_ISO_8859_2 = re.compile(rb"[A-Za-z][\xb9\xbe\xbb]|[\xa9\xae\xb9\xbe][a-z]")
"""Its š, ž and ť, which cp1250 would read as rarer letters."""
_WIDE = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_ADVICE = "save it as 'CSV UTF-8' or as XLSX"


def decoded(data: bytes, name: str) -> str:
    """Return a file's text. Raises Marc2RdfError, naming the row and both readings, if that is not certain."""
    declared = next((codec for mark, codec in _WIDE.items() if data.startswith(mark)), None)
    if declared is None and b"\0" in data[:2]:
        declared = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(declared or "utf-8-sig")
    except UnicodeError:
        text = _in_code_page(data, name) if not declared and not data.startswith(codecs.BOM_UTF8) else "\ufffd"
    if damage := re.search("[\0\ufffd]", text):
        row = text.count("\n", 0, damage.start()) + 1
        raise Marc2RdfError(f"{name}, row {row}: this is no text, or some of its letters are damaged; {_ADVICE}")
    return text


def _in_code_page(data: bytes, name: str) -> str:
    readings = {page: data.decode(page, "replace") for page in _MISPLACED}
    likely = {
        text
        for page, text in readings.items()
        if not re.search("|".join([_NOT_IN_ANY_LANGUAGE, *_MISPLACED[page]]), text, re.I)
    }
    is_other = _OF_ISO_8859_2.search(data) and not re.search(rb"[\x80-\x9f]", data)
    is_partly_utf8 = re.search(rb"[\xc3-\xc5][\x80-\x89\x8b\x8c\x90-\x99\xa1-\xbd]", data)
    if len(likely) == 1 and not (is_other or is_partly_utf8):
        return likely.pop()
    central, western = readings.values()
    at = next((index for index, pair in enumerate(zip(central, western, strict=True)) if len(set(pair)) > 1), None)
    at = next(index for index, byte in enumerate(data) if byte > 127) if at is None else at
    start = at - len(re.findall(r"\w*$", central[:at])[0])
    words = dict.fromkeys(re.split(r"[\s,;\"]", text[start:], maxsplit=1)[0] for text in (central, western))
    row, listed = central.count("\n", 0, at) + 1, " or ".join(f"'{word}'" for word in words)
    raise Marc2RdfError(f"{name}, row {row}: its encoding cannot be told, so it may not say {listed}; {_ADVICE}")
