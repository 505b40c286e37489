"""What a merge or a new heading leaves out of order in a record: a main entry that no longer fits, and repeats."""

from marc2rdf.mapping.headings.heading import HEADING_TAGS, NAME_TAGS, Heading, heading_codes, heading_of, name_part
from marc2rdf.mapping.mapper import Mapped, rules_for
from marc2rdf.mapping.mentions import is_heading_field
from marc2rdf.marc import compact
from marc2rdf.marc.record import Field, Record, insert_in_tag_order
from marc2rdf.marc.text import cleaned_field
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.way_back.editing.merging import Words, spelling_of, words_of


def with_fitting_main_entry(edition: Record, work: Heading, conventions: Conventions) -> Record:
    """An edition's work may have got a creator or lost one. A 240 needs that name in a 1XX, and a 130 allows none."""
    fields, names, creator = list(edition.fields), edition.tagged(*NAME_TAGS), name_part(work, conventions)
    if edition.field("130") and names:
        fields.remove(names[0])
        insert_in_tag_order(fields, names[0]._replace(tag="7" + names[0].tag[1:]))
    elif edition.field("240") and not names and creator:
        main = Field(creator.tag, creator.indicators, creator.subfields)
        for entry in edition.tagged("7" + creator.tag_ending):
            if (name := heading_of(cleaned_field(entry), conventions)) and name.key == creator.key:
                fields.remove(entry)
                main = main.having(entry.subfields)
                break
        insert_in_tag_order(fields, main)
    return Record(edition.leader, fields)


def new_twins(before: Record, after: Record, conventions: Conventions) -> list[Field]:
    """Return the variants that a change has made the same as their record's heading."""

    def twins(record: Record) -> list[Field]:
        names = [(one, heading_of(cleaned_field(one), conventions)) for one in record.fields if one.tag[0] in "14"]
        own = [spelling_of(name) for one, name in names if name and one.tag in HEADING_TAGS]
        return [one for one, name in names if name and one.tag[0] == "4" and spelling_of(name) in own]

    found = twins(after) if after.is_authority and not after.is_deleted else []
    return [one for one in found if one not in twins(before)]


def without_repeats(before: Record, after: Mapped) -> Record:
    """Take out the fields that a merge has made needless: a variant that is the heading, and a link beside a fuller."""
    record = compact.parse(after.source)
    needless = []
    for twin in new_twins(before, record, after.profile.conventions):
        usual = [one for rule in rules_for(after, twin) for one in rule.added]
        if all(one[0] in heading_codes(twin.tag) - {"i"} or one in usual for one in twin.subfields):
            needless.append(twin)
    old = set(before.fields)
    with_ids = {_without_ids(one) for one in record.fields if one not in old and one.values("017")}
    for field in record.fields:
        is_link = field.tag[0] in "5678" and is_heading_field(field, is_authority=record.is_authority)
        if is_link and field in old and not field.values("0167") and _without_ids(field) in with_ids:
            needless.append(field)
    return Record(record.leader, [one for one in record.fields if one not in needless])


def _without_ids(field: Field) -> tuple[str, str, Words]:
    return field.tag, field.indicators, frozenset(word for word in words_of(field) if word[0] not in "017")
