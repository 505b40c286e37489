"""Loading profiles, and picking one for a record."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import Any, NamedTuple

from marc2rdf.errors import Marc2RdfError
from marc2rdf.marc.text import cleaned, digest
from marc2rdf.profiles.choice import SHIPPED, ProfileChoice, parsed_toml
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.settings import Settings
from marc2rdf.profiles.tables import Identifiers, Languages, Role, Roles, rows
from marc2rdf.rdf.terms import url
from marc2rdf.resources import shipped

ENGINE_VERSION = 4
"""Raise it when the same profile gives other triples, so that stores map their records anew."""

_PICKED_BY_RECORDS = ("nkcr", "gnd", "marc21")
SECTIONS = ("authority", "bibliographic")


class Profile:
    """The conventions and rules of one kind of catalogue, gathered from its files."""

    def __init__(self, name: str, layers: list[Settings], files: dict[str, str]) -> None:
        """`layers` are the profile's files, the most specific first."""
        self.name = name
        self._layers = layers
        top, *_ = layers
        self.prefixes = top.prefixes
        roles: list[Role] = []
        languages: list[list[str]] = []
        for layer in layers:
            roles += _roles(layer, files)
            languages += _languages(layer, files)
        identifiers = Identifiers()
        conventions: dict[str, Any] = {}
        for layer in reversed(layers):
            table = layer.inner("identifiers")
            for scheme in table.table:
                identifiers.add(scheme, table.inner(scheme))
            for key, value in layer.inner("conventions").table.items():
                conventions[key] = _extended(conventions.get(key), value)
        merged = Settings(conventions, f"{top.where}, conventions", {})
        self.conventions = Conventions(name, merged, Roles(roles), Languages(languages), identifiers)
        self._match = {
            key: top.inner("match").pattern(key) for key in ("agency", "library", "language", "number", "subfield")
        }
        for layer in layers:
            layer.get("match", {})
            for section in (*SECTIONS, "check"):
                layer.get(section, [])  # The mapping and the checks read these, through `tables`.
            layer.finish()

    def tables(self, section: str) -> list[Settings]:
        """Return a section's rules. One with the name of an inherited rule changes only the keys that it gives."""
        found: dict[str, Settings] = {}
        for layer in reversed(self._layers):
            own: dict[str, Settings] = {}
            for number, table in enumerate(layer.get(section, list[Any]()), 1):
                if not isinstance(table, dict):
                    layer.fail(f"write each rule under [[{section}]]")
                name = Settings(table, f"{layer.where}, {section} rule {number}", {}).required("name")
                if name in own:
                    layer.fail(f"two {section} rules are named '{name}'")
                inherited = found.pop(name, None)
                is_complete = ("en" if section == "check" else "field") in table
                if not inherited and not is_complete:
                    if name in _shipped_names(section):
                        continue  # It changes a rule that only another profile has.
                    if table.get("off"):
                        layer.fail(f"there is no {section} rule '{name}' to switch off")
                table = _merged(dict(inherited.table), table) if inherited else table
                own[name] = Settings(table, f"{layer.where}, rule '{name}'", layer.prefixes)
            found = own | found
        return list(found.values())

    def matches(self, key: str, value: str) -> bool:
        """Return whether this is the profile for an "agency", "library", "language", "number" or "subfield"."""
        return self._match[key].fullmatch(value) is not None


def _extended(old: Any, new: Any) -> Any:
    """A list adds to the inherited one, in a table too. Any other value replaces it."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: _extended(old.get(key), value) for key, value in new.items()}
    return old + new if isinstance(old, list) and isinstance(new, list) else new


def _shipped_names(section: str) -> set[str]:
    files = [tomllib.loads(path.read_text("utf-8")) for path in shipped("mappings").glob("*.toml")]
    return {rule["name"] for file in files for rule in file.get(section, [])}


def _merged(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    both = [key for key in new if isinstance(new[key], dict) and isinstance(old.get(key), dict) and key != "example"]
    return old | new | {key: _merged(old[key], new[key]) for key in both}


def _text(name: str, layer: Settings, files: dict[str, str]) -> str:
    path = shipped("mappings") / name
    if name not in files and not path.is_file():
        layer.fail(f"it names {name}, which is not beside the profile")
    return files[name] if name in files else path.read_text("utf-8")


def _table(layer: Settings, key: str, files: dict[str, str]) -> Iterator[tuple[Settings, list[str]]]:
    for name in layer.texts(key):
        yield from rows(_text(name, layer, files), name, dict(layer.prefixes))


def _languages(layer: Settings, files: dict[str, str]) -> Iterator[list[str]]:
    for row, cells in _table(layer, "languages", files):
        code, tag, *_ = cells
        if not re.fullmatch("[a-z]{3}", code) or not re.fullmatch(r"(?i)[a-z]{2,3}(-\w+)*", tag):
            row.fail("a row is a MARC language code, a tab, a language tag, a tab, and names")
        yield cells


def _roles(layer: Settings, files: dict[str, str]) -> Iterator[Role]:
    for number, table in enumerate(layer.get("role", list[Any]()), 1):
        role = Settings(table if isinstance(table, dict) else {}, f"{layer.where}, role {number}", layer.prefixes)
        for prop in role.properties():
            yield Role(prop, role.texts("codes"), [cleaned(phrase).rstrip(": ") for phrase in role.texts("phrases")])
        role.finish()
    for row, (name, codes, phrases, *_) in _table(layer, "roles", files):
        yield Role(row.term(name), codes.split(), [one.strip(" :") for one in phrases.split("|") if one.strip()])


class _File(NamedTuple):
    name: str
    table: dict[str, Any]


class Profiles:
    """The profiles of one run: the one that was named, or else all shipped ones to pick from."""

    def __init__(self, choice: ProfileChoice) -> None:
        self.choice = choice
        self._files = dict(choice.files)
        self._loaded: dict[str, Profile] = {}
        # A user's file that extends nothing in particular adds to whichever profile a record picks.
        self._is_overlay = bool(choice.files) and "extends" not in parsed_toml(choice.name, self._files[choice.name])
        self._forced = "" if self._is_overlay else choice.name
        self.named(self._forced or "marc21")

    def named(self, name: str) -> Profile:
        """Return a profile, loading it on first use. Raises Marc2RdfError if one of its files is faulty."""
        if name not in self._loaded:
            own = self._chain(name)
            tables = self._chain(self.choice.name) + own if self._is_overlay else own
            prefixes: dict[str, str] = {}
            layers = [Settings(table, file, prefixes) for file, table in tables]
            for layer in reversed(layers):
                layer.get("extends", "")
                layer.texts("include")
                prefixes |= layer.text_table("prefixes")
                if not all(map(url, prefixes.values())):
                    layer.fail("each of 'prefixes' must be a web address")
            if self._is_overlay:
                overlay, extended = layers[0], own[0]
                overlay.table = {**overlay.table, "match": extended.table.get("match", {})}
            self._loaded[name] = Profile(name, layers, self._files)
        return self._loaded[name]

    def _chain(self, name: str) -> list[_File]:
        """Return a profile's file, those that it includes, and so on for all that it extends."""
        chain: list[_File] = []
        seen = set()
        while name != "nothing":
            if name in seen or (name not in SHIPPED and name not in self._files):
                cause = "leads in a circle" if name in seen else "is neither a shipped profile nor a file beside it"
                raise Marc2RdfError(f"{chain[-1].name}: 'extends' names '{name}', which {cause}")
            seen.add(name)
            file = f"{name}.toml" if name in SHIPPED else name
            text = (shipped("mappings") / file).read_text("utf-8") if name in SHIPPED else self._files[name]
            settings = Settings(parsed_toml(file, text), file, {})
            default = "nothing" if self._is_overlay and name == self.choice.name else "marc21"
            chain.append(_File(file, dict(settings.table)))
            # A user's file that happens to have a shipped file's name must not stand in for that.
            beside = {} if name in SHIPPED else self._files
            chain += [
                _File(other, parsed_toml(other, _text(other, settings, beside))) for other in settings.texts("include")
            ]
            name = settings.get("extends", default)
        return chain

    @cached_property
    def in_use(self) -> list[Profile]:
        """The profiles that records can get, the general one first."""
        return list(dict.fromkeys([self.general, *(self.named(self._forced or name) for name in _PICKED_BY_RECORDS)]))

    @cached_property
    def general(self) -> Profile:
        """The profile of a record that tells nothing of where it is from."""
        return self.pick("", "", "")

    def pick(
        self, agency: str, library: str, language: str, subfields: Iterable[str] = (), numbered_by: Iterable[str] = ()
    ) -> Profile:
        """Return a record's profile: by its 003 as in IRIs, 040 $a and $b, the agencies in 035, or subfield codes."""
        if self._forced:
            return self.named(self._forced)
        signs = [("agency", agency), ("library", library), ("language", language)]
        signs += [("number", other) for other in numbered_by]
        for key, value in signs + [("subfield", code) for code in subfields]:
            for name in _PICKED_BY_RECORDS:
                profile = self.named(name)
                # A record in another language only refers to the one that has that number.
                is_foreign = key == "number" and language not in ("", profile.conventions.new_record["language"])
                if value and profile.matches(key, value) and not is_foreign:
                    return profile
        return self.named("marc21")

    @cached_property
    def fingerprint(self) -> str:
        """A digest that changes whenever the same record could give other triples."""
        files = [path.read_text("utf-8") for path in sorted(shipped("mappings").iterdir()) if path.is_file()]
        return digest(repr((ENGINE_VERSION, self.choice, files)))


@cache
def profiles_for(choice: ProfileChoice) -> Profiles:
    """Return the profiles for a choice. Each process loads them once."""
    return Profiles(choice)
