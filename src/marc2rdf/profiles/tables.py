"""A profile's tables: roles, languages and outside identifiers."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from marc2rdf.files.tables import cells_in_line
from marc2rdf.marc.text import cleaned, folded
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import RDA, named, text_of, url

NAME_COLUMNS = ("eng", "cze", "ger")
"""The languages in which a table gives names, in their order."""

_RELATOR = re.compile(r"https?://id\.loc\.gov/vocabulary/relators/(?P<code>\w+)(?:\.html)?")


def rows(text: str, file: str, prefixes: dict[str, str]) -> Iterator[tuple[Settings, list[str]]]:
    """Yield the rows of a tab-separated table, as a text editor or a spreadsheet saves it.

    Each has at least three cells, and comes with settings that name its line in messages.
    """
    for number, line in enumerate(text.splitlines(), 1):
        cells = [] if line.lstrip(' "').startswith("#") else [cleaned(cell).strip() for cell in cells_in_line(line)]
        if any(cells):
            yield Settings({}, f"{file}, line {number}", prefixes), [*cells, "", ""]


class Role(NamedTuple):
    """A property, with the codes and phrases that name it. The first of each is the one to write."""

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
        """Return the properties that a code or an IRI may stand for."""
        if code.startswith("http"):
            code = re.sub("^https(?=://rdaregistry)", "http", code.replace("//www.rdaregistry", "//rdaregistry"))
            if code.startswith(RDA):
                return self._for_element(code)
            relator = _RELATOR.fullmatch(code)
            if relator:
                code = relator["code"]
            elif code not in self._by_code:
                _, _, code = code.rpartition("#")
        return self._by_code.get(code) or self._by_code.get(code.lower().rstrip("."), ())

    def _for_element(self, address: str) -> tuple[str, ...]:
        terms = vocabulary.terms()
        if address.startswith(f"{RDA}u/"):
            # An unconstrained element stands for all the elements that narrow it to one kind of entity.
            _, _, number = address.rpartition("/")
            found = [prop for prop, term in terms.items() if term.unconstrained == number]
        else:
            found = [f"<{address}>"]
        canonical = dict.fromkeys(map(vocabulary.canonical, found))
        return tuple(prop for prop in canonical if prop in terms and terms[prop].domain)

    def for_phrase(self, phrase: str) -> tuple[str, ...]:
        """Return the properties that a phrase may stand for, in this or a near wording."""
        words = folded(phrase)
        # "Author person" is RDA's newer wording. "Adaptation of" leaves the level to the two classes.
        spellings = [words, re.sub(" (agent|person|family|corporate body)", "", words)]
        spellings.append(re.sub(" of (person|family|corporate body)$", "", words))
        spellings += [f"{words} work", f"{words} expression", re.sub(" (work|expression)$", "", words)]
        if words in self._by_phrase:
            return self._by_phrase[words]
        return tuple(prop for spelling in spellings for prop in self._by_phrase.get(spelling, ()))

    def for_property(self, prop: str) -> Role | None:
        """Return the first row that has the property."""
        return self._by_property.get(prop)

    def iri_name(self, prop: str, code: str) -> str:
        """Return the name in GND's ontology that goes with a code. A row lists the codes, and then their names."""
        role = self._by_property.get(prop)
        codes = [one for one in role.codes if len(one) <= 4] if role else []
        names = [one for one in role.codes if len(one) > 4] if role else []
        return names[min(codes.index(code), len(names) - 1)] if names and code in codes else ""

    def main_code(self, prop: str) -> str:
        """Return the code to write for a property, or "" if its row has none or begins with a hyphen."""
        role = self._by_property.get(prop)
        code = role.codes[0] if role and role.codes else ""
        return "" if code == "-" else code


class Languages:
    """MARC language codes, their tags for literals, and their names in headings."""

    def __init__(self, table: list[list[str]]) -> None:
        self._tags = {code: tag.lower() for code, tag, *_ in reversed(table)}
        self._names = {code: names for code, _, *names in reversed(table)}
        self._codes = {
            folded(name): code for code, names in self._names.items() for name in "|".join(names).split("|") if name
        }

    def name(self, code: str, in_language: str) -> str:
        """Return a language's name in a language of cataloguing, or else in English, or else its code."""
        names = dict(zip(NAME_COLUMNS, self._names.get(code, []), strict=False))
        usual, _, _ = (names.get(in_language) or names.get("eng") or code).partition("|")
        return usual

    def tag(self, code: str) -> str:
        """Return the language tag for a MARC code, or "" if the text is no code."""
        return self._tags.get(code) or (code if re.fullmatch("[a-z]{3}", code) else "")

    def code(self, tag: str) -> str:
        """Return the MARC code for a language tag, or "" if there is none."""
        main, _, _ = tag.partition("-")
        return next((code for code, one in self._tags.items() if one == main), main if len(main) == 3 else "")

    def named(self, name: str) -> str | None:
        """Return the IRI of the language with this name, if it is known."""
        code = self._codes.get(folded(name))
        return named(f"lang:{code}") if code else None

    def coded(self, code: str) -> str | None:
        """Return the IRI of the language with this MARC code. A name in its place is understood too."""
        code = code.lower()
        code = code if code in self._tags else self._codes.get(code, code)
        return named(f"lang:{code}") if re.fullmatch("[a-z]{3}", code) else None


class Scheme(NamedTuple):
    """An outside register: how to know its identifiers and addresses, and the template of its IRIs."""

    name: str
    agencies: list[str]
    pattern: re.Pattern[str]
    address: re.Pattern[str]
    iri: str
    identifies: bool
    """Whether an entity has just one id in it, so that the id finds its record and tells namesakes apart."""
    pages_of: list[str]
    """The kinds of entity whose link to a page of this register (856) names the same entity."""


class Recognised(NamedTuple):
    """The register that an address belongs to, and the identifier in it."""

    scheme: Scheme
    number: str


class Identifiers:
    """Outside registers whose identifiers have an IRI."""

    def __init__(self) -> None:
        self.schemes: dict[str, Scheme] = {}

    def add(self, name: str, settings: Settings) -> None:
        """Read one register from a profile. It replaces an earlier one of the same name."""
        template = settings.required("iri")
        if "{}" not in template or not url(template.format("1")):
            settings.fail("'iri' must be an address with {} where the identifier goes")
        number = settings.pattern("pattern").pattern
        _, _, without_protocol = template.partition("://")
        before_number, _, _ = without_protocol.partition("{}")
        start = settings.get("address", "") or re.escape(before_number)
        end = settings.get("address_end", "") or r"/|\.html"
        address = re.compile(rf"https?://(?:www\.)?(?:{start})({number})(?:{end})?", re.I)
        pattern = re.compile(rf"(?<![\w-])(?:{number})(?![\w-])", re.I)
        self.schemes[name] = Scheme(
            name,
            settings.texts("agencies"),
            pattern,
            address,
            template,
            settings.get("identifies", False),
            settings.texts("pages_of"),
        )
        settings.finish()

    def iri(self, source: str, value: str) -> str | None:
        """Return the IRI of an identifier from a source (024 $2) or an agency (the prefix of $0)."""
        if found := self.recognised(value):
            return url(found.scheme.iri.format(found.number))
        for scheme in self.schemes.values():
            if (source == scheme.name or source in scheme.agencies) and (
                number := scheme.pattern.search(value.replace(" ", ""))
            ):
                return url(scheme.iri.format(number.group()))
        return url(value) if " " not in value else None

    def identities(self, iris: Iterable[str]) -> dict[str, set[str]]:
        """Return those of the IRIs that identify an entity, by register."""
        found: dict[str, set[str]] = {}
        for iri in iris:
            if (known := self.recognised(iri)) and known.scheme.identifies:
                found.setdefault(known.scheme.name, set()).add(iri)
        return found

    def same_as_page(self, address: str, kind: str) -> str | None:
        """Return the IRI of the entity that a well-known page is about, if it can be one of this kind."""
        known = self.recognised(address)
        return url(known.scheme.iri.format(known.number)) if known and kind in known.scheme.pages_of else None

    def recognised(self, address: str) -> Recognised | None:
        """Return the register and the identifier in an address or IRI, if it is a known register's."""
        if address.startswith(("http", "<http")):
            address = text_of(address)
            for scheme in self.schemes.values():
                if match := scheme.address.fullmatch(address):
                    return Recognised(scheme, match[1])
        return None
