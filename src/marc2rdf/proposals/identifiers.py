"""Proposals to add the ids that an attached extract of Wikidata has for a record, and that the record lacks."""

from collections import Counter
from collections.abc import Iterator
from typing import cast

import pyoxigraph

from marc2rdf.catalogue.comparisons import agency_of
from marc2rdf.catalogue.proposals import Suggestion
from marc2rdf.mapping import model
from marc2rdf.profiles.tables import Identifiers
from marc2rdf.proposals.kind import in_all_languages
from marc2rdf.proposals.updates import Updates
from marc2rdf.rdf.terms import EXACT_MATCH, PREFIXES, TYPE, text_of, url
from marc2rdf.sparql import wikidata
from marc2rdf.sparql.shipped_queries import updates
from marc2rdf.store.query import staff_answer
from marc2rdf.translation import translatable

_MATCHES = "SELECT ?entity ?item { ?entity marc:wikidata ?item }"
_VALUES = "SELECT ?item ?value {{ GRAPH ?extract {{ ?item wdt:{} ?value }} }}"
_IS_ITEM = 95, translatable("Wikidata's item {item} has this record's id.")
_OF_ITEM = 90, translatable("Wikidata's item {item} has this record's id, and the {register} id {number}.")

IdsByRegister = dict[str, set[str]]
"""The IRIs of an entity's ids, under the names that the profile gives their registers."""


class MissingIdentifiers(Updates):
    """One id for one record. None is proposed where `validate` would then find fault, or Wikidata is of two minds."""

    name = "identifiers"

    @property
    def _registers(self) -> Identifiers:
        return self.catalogue.setup.profiles.general.conventions.identifiers

    def find(self) -> Iterator[Suggestion]:
        """Match the records with the extract's items, and compare their ids."""
        matches = self._sure_matches()
        offered = self._ids_of_items(set(matches.values()))
        claims: Counter[tuple[str, str]] = Counter()
        for entity, item in matches.items():
            claims.update((agency_of(entity), id) for ids in offered[item].values() for id in ids)
        for entity, item in matches.items():
            for register, id in self._lacking(entity, item, offered[item]):
                if claims[agency_of(entity), id] == 1:
                    yield self._suggestion(entity, item, register, id)

    def _rows(self, query: str) -> pyoxigraph.QuerySolutions:
        return cast(pyoxigraph.QuerySolutions, staff_answer(self.edit.transaction, query))

    def _sure_matches(self) -> dict[str, str]:
        """Return the item of each record that has just one."""
        items: dict[str, list[str]] = {}
        for entity, item in self._rows(_MATCHES):
            if str(entity) in self.catalogue.records and item.value.startswith(PREFIXES["wd"]):
                items.setdefault(str(entity), []).append(str(item))
        return {entity: found[0] for entity, found in sorted(items.items()) if len(found) == 1}

    def _ids_of_items(self, items: set[str]) -> dict[str, IdsByRegister]:
        found: dict[str, IdsByRegister] = {item: {} for item in items}
        for name, register in wikidata.registers().items():
            scheme = self._registers.schemes[name]
            if register.property:
                values = [(str(item), value) for item, value in self._rows(_VALUES.format(register.property))]
                numbers = [(item, value.value) for item, value in values if isinstance(value, pyoxigraph.Literal)]
            else:
                numbers = [(item, text_of(item).removeprefix(PREFIXES["wd"])) for item in items]
            for item, spaced in numbers:
                number = spaced.replace(" ", "")  # An ISNI may be written in fours.
                if item in found and scheme.pattern.fullmatch(number) and (id := url(scheme.iri.format(number))):
                    found[item].setdefault(name, set()).add(id)
        return found

    def _lacking(self, entity: str, item: str, offered: IdsByRegister) -> Iterator[tuple[str, str]]:
        """Yield each register in which a record may take the item's id, with that id."""
        about = self.catalogue.triples.about(entity)
        kind = next((model.KIND_OF_CLASS.get(value) for prop, value in about if prop == TYPE), None)
        own: IdsByRegister = {}
        for prop, value in about:
            if prop == EXACT_MATCH and (known := self._registers.recognised(value)):
                own.setdefault(known.scheme.name, set()).add(value)
        if "wikidata" in own and item not in own["wikidata"]:
            return  # The record says that it is another item.
        if item not in own.get("wikidata", ()) and self._is_taken(item, entity):
            return
        for name, register in wikidata.registers().items():
            ids = offered.get(name, set())
            if name in own or len(ids) != 1 or kind not in register.classes:
                continue
            (id,) = ids
            if not self._is_taken(id, entity):
                yield name, id

    def _is_taken(self, id: str, entity: str) -> bool:
        """Whether another record of the same agency has an id."""
        owners = [owner.iri for owner in self.catalogue.names.records_with_heading(id)]
        return any(owner != entity and agency_of(owner) == agency_of(entity) for owner in owners)

    def _suggestion(self, entity: str, item: str, register: str, id: str) -> Suggestion:
        score, reason = _IS_ITEM if id == item else _OF_ITEM
        known = self._registers.recognised(id)
        reasons = in_all_languages(
            [reason],
            item=text_of(item).removeprefix(PREFIXES["wd"]),
            register=wikidata.registers()[register].name,
            number=known.number if known else text_of(id),
        )
        terms = {"entity": entity, "identifier": id}
        intent = {"update": updates()["add-identifier"].text, "terms": terms, "item": item, "register": register}
        return Suggestion(self.name, f"{entity} {id}", score, (entity,), reasons, intent)

    def renewed(self, old: Suggestion) -> Suggestion | None:
        """It applies while the record is live and lacks an id in that register, and no other record has this one."""
        (entity,), intent = old.records, old.intent
        kept = self.catalogue.records.get(entity)
        if not kept or kept.is_deleted:
            return None
        offered = {intent["register"]: {intent["terms"]["identifier"]}}
        return old if any(self._lacking(entity, intent["item"], offered)) else None
