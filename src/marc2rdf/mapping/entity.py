"""The statements that follow from a heading alone, whether or not the entity has a record."""

import re
from collections.abc import Iterator
from functools import lru_cache

from marc2rdf.mapping import model
from marc2rdf.mapping.derived import state_derived
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.heading_facts import MEDIUM, facts_in, medium_link
from marc2rdf.mapping.headings import heading as headings
from marc2rdf.mapping.headings.heading import Heading
from marc2rdf.mapping.headings.inner import contained
from marc2rdf.mapping.headings.work_keys import work_key
from marc2rdf.mapping.iris import is_government
from marc2rdf.mapping.reference import Mode, PackedRef, Reference, reference_to
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.profiles.profile import Profiles
from marc2rdf.rdf.terms import EXACT_MATCH, LABEL, TRUE, TYPE, quoted

MOST_PARTS = 50
"""Each part of a title is part of the one before, so a heading of n parts implies n entities."""

_AND = re.compile(r"\s*&\s*|,\s+|\s+(?:a|and|und)\s+")


def identify(out: Description, subject: str, kind: str, heading: Heading) -> None:
    """State what every entity has: one class, one label and its MARC key."""
    out.lines += (
        f"{subject} {TYPE} {model.KINDS[kind].rdf_class} .",
        f"{subject} {LABEL} {quoted(heading.label)} .",
        f"{subject} {model.MARC_KEY} {quoted(heading.marc_key())} .",
    )


def state_names(out: Description, heading: Heading) -> None:
    """State the ways in which `out.entity` has its heading. Its kind may differ from that's if it is a manuscript."""
    entity, kind = out.entity, model.KINDS[out.kind]
    identify(out, entity, out.kind, heading)
    out.add(entity, kind.access_point, quoted(heading.label))
    if kind.name and (heading.kind != "item" or out.kind != "item"):
        name, qualifiers = headings.name_and_qualifiers(heading, out.conventions)
        if name:
            out.add(entity, kind.name, quoted(name))
        if out.kind in model.TITLES:
            _qualify(out, qualifiers)
    if heading.kind == out.kind == "item":
        shelve(out, heading)


def describe(out: Description, heading: Heading, *, creator_id: str = "") -> None:
    """State all that a heading says of `out.entity`: its names, and its links to the headings inside."""
    out.heading = heading
    state_names(out, heading)
    if out.kind == "expression" and heading.kind != "item":
        _describe_expression(out, heading)
    if _has_too_many_parts(heading, out.kind):
        message = f"the heading has over {MOST_PARTS} subfields, so it is not linked to the headings inside it"
        out.warn("over a limit", heading.tag, message)
    out.links += _inner_links(heading, out.kind, out.conventions, creator_id)


def _has_too_many_parts(heading: Heading, kind: str) -> bool:
    return len(heading.subfields) > MOST_PARTS and kind != "expression"


def _inner_links(heading: Heading, kind: str, conventions: Conventions, creator_id: str) -> Iterator[Link]:
    if kind == "item" or _has_too_many_parts(heading, kind):
        return
    for inner in contained(heading, conventions):
        id = creator_id if inner.prop == model.CREATOR else ""
        mode = Mode.PROSE if inner.is_in_qualifier else Mode.EXACT
        yield Link((inner.prop,), reference_to(inner.heading, conventions.name, id=id, mode=mode), subject_kind=kind)


def _qualify(out: Description, qualifiers: list[str]) -> None:
    """Only a title's first qualifier can be its form, as in `Candide (opereta : Bernstein)`."""
    for index, qualifier in enumerate(qualifiers):
        is_form = index == 0 and out.conventions.form.fullmatch(qualifier)
        out.add(out.entity, model.FORM_QUALIFIER if is_form else model.QUALIFIER, quoted(qualifier))


def shelve(out: Description, heading: Heading) -> None:
    """State custodian and shelfmark, from a heading of the form `Library. $k Manuscript. $n 58`."""
    if repository := headings.name_part(heading, out.conventions):
        out.links.append(Link((model.CUSTODIAN,), reference_to(repository, out.conventions.name), subject_kind="item"))
    marks = [(code, value) for code, value in heading.title_subfields if code == "n"]
    if marks:
        out.add(out.entity, model.SHELFMARK, quoted(headings.part_of(heading, marks, out.conventions).label))


def _describe_expression(out: Description, heading: Heading) -> None:
    for code, value in heading.title_subfields:
        text = headings.bare(value, out.conventions)
        if code in "so":
            out.add(out.entity, model.VERSION, quoted(text))
        elif code == "l":
            _add_languages(out, text, heading.tag)


def _add_languages(out: Description, text: str, tag: str) -> None:
    """A $l may list several languages, but one language's name may have a comma too."""
    languages = out.conventions.languages
    names = [text] if languages.named(text) else _AND.split(text)
    for name in filter(None, names):
        if language := languages.named(name) or languages.named(re.sub(r" \(.*", "", name)):
            out.add(out.entity, model.LANGUAGE, language)
        else:
            out.add(out.entity, model.LANGUAGE_NAME, quoted(name))
            out.warn("unknown language", tag, f"no language code is known for '{name}'")


def describe_cited(iri: str, ref: Reference, conventions: Conventions, base: str) -> Description:
    """Describe an entity that has no record, as a link to it spells it."""
    out = Description({ref.kind: iri}, conventions, base)
    if ref.kind == "manifestation":
        return _describe_host(out, ref.marc_key)
    if ref.mode == Mode.LOCAL:
        out.add(iri, model.IS_LOCAL, TRUE)
    heading = headings.from_marc_key(ref.marc_key, conventions)
    assert heading is not None
    if is_government(iri):
        out.add(iri, model.related("body", "place"), ref.id)
        ref = ref._replace(id="")
    if ref.thesaurus:
        out.add(iri, model.IN_SCHEME, conventions.thesaurus_iri(ref.thesaurus, base))
    # An id that did not give the entity its IRI has proved to be its creator's.
    is_creators = ref.id not in ("", iri)
    describe(out, heading, creator_id=ref.id if is_creators else "")
    state_derived(out)
    if not is_creators:
        for match in ref.matches.split():
            out.add(iri, EXACT_MATCH, match)
    return out


def _describe_host(out: Description, key: str) -> Description:
    """A journal or book that is known only from the 773 of its parts."""
    out.add(out.entity, TYPE, model.KINDS["manifestation"].rdf_class)
    out.add(out.entity, model.MARC_KEY, quoted(key))
    properties = {"t": (LABEL, model.TITLE_PROPER), "d": (model.PUBLISHER_NAME,)}
    for code, value in headings.subfields_of_key(key):
        for prop in properties.get(code, (model.IDENTIFIER,)):
            out.add(out.entity, prop, quoted(value))
    return out


@lru_cache(maxsize=20_000)
def implied_refs(packed: PackedRef, conventions: Conventions) -> tuple[PackedRef, ...]:
    """Return the references that describing or finding this one's target would bring in, to any depth."""
    ref = Reference.unpack(packed)
    if not ref.describes_its_target or ref.kind == "manifestation":
        return ()
    heading = headings.from_marc_key(ref.marc_key, conventions)
    assert heading is not None
    if ref.kind == "item":
        inner = [link.target for link in describe_cited("<>", ref, conventions, "").links]
    else:
        inner = [link.target for link in _inner_links(heading, ref.kind, conventions, creator_id="")]
    if ref.kind == "work":
        media = [text for prop, text in facts_in(heading, ref.kind, conventions) if prop == MEDIUM]
        inner += [medium_link(medium, conventions).target for medium in media]
    found = [*inner, *[deeper for one in inner for deeper in implied_refs(one, conventions)]]
    if not ref.id:
        found += [Reference(match, ref.key, mode=Mode.MATCH).packed for match in ref.matches.split()]
    if heading.kind == "work" and heading.tag != "130" and not ref.is_implied and ref.key == heading.key:
        key = work_key(heading, conventions)
        if key != ref.key:
            found.append(ref._replace(key=key, mode=Mode.ALIAS, traits=ref.mode).packed)
    return tuple(found)


def unaliased(alias: Reference, profiles: Profiles) -> Reference:
    """Return the link that an alias stands for."""
    heading = headings.from_marc_key(alias.marc_key, profiles.named(alias.profile).conventions)
    assert heading is not None
    return alias._replace(key=heading.key, mode=alias.traits, traits="")
