"""An entity as a page and as statements, for the server and for the static site alike."""

from collections.abc import Sequence

from flask import get_template_attribute, render_template
from markupsafe import Markup

from marc2rdf.mapping import model
from marc2rdf.mapping.iris import government_of, id_of
from marc2rdf.rdf.terms import DEPRECATED, text_of
from marc2rdf.rdf.turtle import Subjects
from marc2rdf.translation import phrase
from marc2rdf.web import entity_page
from marc2rdf.web.context import edition, language, snapshot
from marc2rdf.web.editions import editions_of
from marc2rdf.web.entity_views import json_ld
from marc2rdf.web.incoming import Referrer
from marc2rdf.web.nodes import said, shown
from marc2rdf.web.picture import pictures
from marc2rdf.web.public_marc import public_fields
from marc2rdf.web.timeline import timeline_of
from marc2rdf.web.words import kind_name


def page(entity: str, schema: Subjects, canonical: str = "") -> str:
    """Return an entity's page. `schema` is what `in_schema_org` gave, and `canonical` the page's lasting address."""
    sections = entity_page.page_of(entity)
    return render_template(
        "entity.html",
        entity=sections,
        iri=text_of(entity),
        canonical=canonical,
        known=id_of(entity, snapshot().setup.base),
        is_deleted=DEPRECATED in said(entity),
        has_record=model.RECORD in said(entity),
        pictures=pictures(sections, kind_name(sections.kind, language())),
        timeline=timeline_of(entity),
        editions=editions_of(entity),
        fields=public_fields(entity),
        json_ld=json_ld(entity, schema),
    )


def list_item(entity: str, referrer: Referrer) -> str:
    """Return the HTML for something that links to an entity, as `list_page` takes it."""
    return str(get_template_attribute("parts.html", "list_item")(entity_page.as_citing(referrer, entity)))


def list_page(entity: str, props: Sequence[str], items: list[str], number: int, *, has_next: bool) -> str:
    """Return one page of the list of all that link to an entity by these properties, which share a name."""
    name = entity_page.incoming_name(entity, props[0]) or phrase("Written about it", language())
    listed = Markup("".join(items))
    return render_template("list.html", entity=shown(entity), name=name, items=listed, page=number, has_next=has_next)


def statements_of(entity: str) -> bytes:
    """Return as N-Triples what the entity's IRI, or that IRI with a `#`, stands for, and all that its record says."""
    extract = edition().extract()
    lines = extract.lines_of(entity) + extract.lines_of(government_of(entity))
    return "\n".join(dict.fromkeys(lines + extract.catalogue.triples.shared_by(entity))).encode()


def replacement_of(entity: str) -> str | None:
    """Return what has replaced a deleted record, if that is just one entity, and leads not back to it."""
    if DEPRECATED not in said(entity):
        return None
    found = [one for one in said(entity).get(model.REPLACED_BY, []) if entity not in _successors(one)]
    return found[0] if len(found) == 1 else None


def _successors(iri: str) -> list[str]:
    """The entity and all that replace it. Records that replace each other must not redirect forever."""
    found = [iri]
    for one in found:
        found += [other for other in said(one).get(model.REPLACED_BY, []) if other not in found]
    return found
