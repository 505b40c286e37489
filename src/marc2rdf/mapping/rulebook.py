"""A profile's rules, built from its tables and arranged by tag."""

from collections.abc import Iterable
from functools import cache

from marc2rdf.mapping.rules import TYPES
from marc2rdf.mapping.rules.base import Rule
from marc2rdf.marc.record import Field
from marc2rdf.profiles.profile import SECTIONS, Profile


class Section:
    """The rules for authority records, or those for bibliographic ones."""

    def __init__(self, rules: list[Rule]) -> None:
        self.rules = rules
        """In the order in which they get to write a statement on the way back."""
        self.by_tag: dict[str, list[Rule]] = {}
        self._by_property: dict[str, list[Rule]] = {}
        for rule in rules:
            rule.rules_for = self.rules_for
            for prop in rule.stated_properties:
                self._by_property.setdefault(prop, []).append(rule)
            for tag in rule.tags:
                self.by_tag.setdefault(tag, []).append(rule)
        self.stated_properties = frozenset(self._by_property)
        self.read_codes = {
            tag: frozenset("68").union(*(rule.reads for rule in rules)) for tag, rules in self.by_tag.items()
        }
        """The subfields that a tag's rules map. $6 and $8 only tie fields together."""
        self.tags_with_conditions = {tag for rule in rules if rule.when for tag in rule.tags}
        self.recurring_tags = {
            tag for tag, rules in self.by_tag.items() if tag < "400" and all(one.reads_only_its_field for one in rules)
        }
        """Codes, dates and terms (0XX-3XX) recur from record to record, so what they give is worth remembering."""

    def rules_writing(self, properties: Iterable[str]) -> list[Rule]:
        """Return, in their order, the rules that may write a statement with one of these properties."""
        wanted = {rule for prop in properties for rule in self._by_property.get(prop, ())}
        return [rule for rule in self.rules if rule in wanted or not rule.stated_properties]

    def rules_for(self, field: Field, *, is_deleted: bool = False) -> list[Rule]:
        """Return a field's rules. One whose `when` fits takes the field for itself; else all without one apply."""
        rules = [rule for rule in self.by_tag.get(field.tag, []) if rule.when_deleted or not is_deleted]
        special = [rule for rule in rules if rule.when and rule.applies(field)]
        return special[:1] or [rule for rule in rules if not rule.when]


@cache
def rulebook_of(profile: Profile) -> dict[str, Section]:
    """Return a profile's rules by section. Raises Marc2RdfError, naming file and rule, if one is faulty."""
    return {section: Section(_rules(profile, section)) for section in SECTIONS}


def _rules(profile: Profile, section: str) -> list[Rule]:
    rules = []
    for settings in profile.tables(section):
        type_name = settings.get("type", "values")
        if type_name not in TYPES:
            settings.fail(f"'type' is '{type_name}', but must be one of {', '.join(TYPES)}")
        if settings.get("off", False):
            continue
        rule = TYPES[type_name](settings)
        settings.finish()
        if private := profile.conventions.private_fields.intersection(rule.tags):
            settings.fail(f"{min(private)} is a private field, and is never mapped")
        rules.append(rule)
    return rules
