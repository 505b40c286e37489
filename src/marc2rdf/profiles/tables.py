"""A profile's tables: roles, languages and outside identifiers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from marc2rdf.marc.text import cleaned, folded
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import RDA, named, text_of, url

_RELATOR = re.compile(r"https?://id\.loc\.gov/vocabulary/relators/(\w+)(?:\.html)?")


def rows(text: str, file: str, prefixes: dict[str, str]) -> Iterator[tuple[Settings, list[str]]]:
    """The rows of a tab-separated table, as a text editor or a spreadsheet saves it."""
    for number, line in enumerate(text.splitlines(), 1):
        cells = [cleaned(cell).strip().strip('"') for cell in line.split("\t")]
        if any(cells) and not cells[0].startswith("#"):
            yield Settings({}, f"{file}, line {number}", prefixes), [*cells, "", ""]


class Role(NamedTuple):
    property: str
    codes: list[str]
    phrases: list[str]


class Roles:
    """From codes and phrases to properties, and back. Earlier rows win."""

    def __init__(self, roles: list[Role]) -> None:
        self._by_code: dict[str, tuple[str, ...]] = {}
        self._by_phrase: dict[str, tuple[str, ...]] = {}
        self._by_property: dict[str, Role] = {}
        for role in roles:
            self._by_property.setdefault(role.property, role)
            for index, names in ((self._by_code, role.codes), (self._by_phrase, map(folded, role.phrases))):
                for name in names:
                    index[name] = (*index.get(name, ()), role.property)

    def for_code(self, code: str) -> tuple[str, ...]:
        """`code` may be an IRI."""
        if code.startswith("http"):
            code = re.sub("^https(?=://rdaregistry)", "http", code.replace("//www.rdaregistry", "//rdaregistry"))
            if code.startswith(RDA):
                return self._for_element(code)
            relator = _RELATOR.fullmatch(code)
            code = relator[1] if relator else code.rpartition("#")[2] if code not in self._by_code else code
        return self._by_code.get(code) or self._by_code.get(code.lower().rstrip("."), ())

    def _for_element(self, address: str) -> tuple[str, ...]:
        terms = vocabulary.terms()
        if address.startswith(f"{RDA}u/"):
            found = [prop for prop, term in terms.items() if term.unconstrained == address.rpartition("/")[2]]
        else:
            found = [f"<{address}>"]
        canonical = dict.fromkeys(map(vocabulary.canonical, found))
        return tuple(prop for prop in canonical if prop in terms and terms[prop].domain)

    def for_phrase(self, phrase: str) -> tuple[str, ...]:
        words = folded(phrase)
        # "Author person" is RDA's newer wording. "Adaptation of" leaves the level to the two classes.
        spellings = [words, re.sub(" (agent|person|family|corporate body)", "", words)]
        spellings.append(re.sub(" of (person|family|corporate body)$", "", words))
        spellings += [f"{words} work", f"{words} expression", re.sub(" (work|expression)$", "", words)]
        if words in self._by_phrase:
            return self._by_phrase[words]
        return tuple(prop for spelling in spellings for prop in self._by_phrase.get(spelling, ()))

    def for_property(self, prop: str) -> Role | None:
        return self._by_property.get(prop)

    def main_code(self, prop: str) -> str:
        role = self._by_property.get(prop)
        code = role.codes[0] if role and role.codes else ""
        return "" if code == "-" else code


class Languages:
    """MARC language codes, their tags for literals, and their names in headings."""

    def __init__(self, table: list[list[str]]) -> None:
        self._tags = {row[0]: row[1].lower() for row in reversed(table)}
        self._names = {row[0]: row[2:] for row in reversed(table)}
        self._codes = {
            folded(name): code for code, names in self._names.items() for name in "|".join(names).split("|") if name
        }

    def name(self, code: str, in_language: str) -> str:
        names = [*self._names.get(code, []), "", "", ""]
        return (names[{"cze": 1, "ger": 2}.get(in_language, 0)] or names[0] or code).partition("|")[0]

    def tag(self, code: str) -> str:
        return self._tags.get(code) or (code if re.fullmatch("[a-z]{3}", code) else "")

    def code(self, tag: str) -> str:
        main = tag.partition("-")[0]
        return next((code for code, one in self._tags.items() if one == main), main if len(main) == 3 else "")

    def named(self, name: str) -> str | None:
        code = self._codes.get(folded(name))
        return code and named(f"lang:{code}")

    def coded(self, code: str) -> str | None:
        code = code.lower()
        code = code if code in self._tags else self._codes.get(code, code)
        return named(f"lang:{code}") if re.fullmatch("[a-z]{3}", code) else None


class Scheme(NamedTuple):
    name: str
    agencies: list[str]
    pattern: re.Pattern[str]
    address: re.Pattern[str]
    iri: str


class Identifiers:
    """Outside registers whose identifiers have an IRI."""

    def __init__(self) -> None:
        self.schemes: dict[str, Scheme] = {}

    def add(self, name: str, settings: Settings) -> None:
        template = settings.required("iri")
        if "{}" not in template or not url(template.format("1")):
            settings.fail("'iri' must be an address with {} where the identifier goes")
        number = settings.pattern("pattern").pattern
        start = settings.get("address", "") or re.escape(template.partition("://")[2].partition("{}")[0])
        address = re.compile(rf"https?://(?:www\.)?(?:{start})({number})(?:/|\.html)?", re.I)
        pattern = re.compile(rf"(?<![\w-])(?:{number})(?![\w-])", re.I)
        self.schemes[name] = Scheme(name, settings.texts("agencies"), pattern, address, template)
        settings.finish()

    def iri(self, source: str, value: str) -> str | None:
        """The IRI of an identifier from a source (024 $2) or an agency (the prefix of $0)."""
        if found := self.recognised(value):
            return url(found[0].iri.format(found[1]))
        for scheme in self.schemes.values():
            if (source == scheme.name or source in scheme.agencies) and (
                number := scheme.pattern.search(value.replace(" ", ""))
            ):
                return url(scheme.iri.format(number[0]))
        return url(value) if " " not in value else None

    def recognised(self, address: str) -> tuple[Scheme, str] | None:
        if address.startswith(("http", "<http")):
            address = text_of(address)
            for scheme in self.schemes.values():
                if match := scheme.address.fullmatch(address):
                    return scheme, match[1]
        return None
