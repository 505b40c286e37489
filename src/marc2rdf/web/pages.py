"""The home page, and each entity at the path of its IRI."""

from flask import Blueprint, Response, abort, redirect, render_template, request
from werkzeug.wrappers import Response as AnyResponse

from marc2rdf.catalogue import facets
from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import agency_slug, heading_iri, id_of, record_iri
from marc2rdf.marc.formats import marcxml
from marc2rdf.marc.record import PROVISIONAL
from marc2rdf.rdf.terms import DEPRECATED, text_of, url
from marc2rdf.resources import shipped
from marc2rdf.sparql.shipped_queries import queries
from marc2rdf.sparql.views import SHIPPED_VIEWS
from marc2rdf.store.info import info_of
from marc2rdf.web import incoming, rendering
from marc2rdf.web.context import edition, href, negotiate, page_number, site, snapshot
from marc2rdf.web.endpoint import GRAPHS, rdf_response
from marc2rdf.web.entity_views import in_schema_org, view_lines
from marc2rdf.web.nodes import said
from marc2rdf.web.public_marc import rebuilt
from marc2rdf.web.refusals import refusal

routes = Blueprint("pages", __name__)

_MARCXML = "application/marcxml+xml"
_FORMATS = {
    "ttl": "text/turtle",
    "turtle": "text/turtle",
    "jsonld": "application/ld+json",
    "nt": "application/n-triples",
    "rdf": "application/rdf+xml",
    "marcxml": _MARCXML,
    "html": "text/html",
}
_LINKS_A_PAGE = 50
_MOST_PROPERTIES = 100
_FEATURED = ("directors", "based-on", "stagings", "films", "manuscripts", "written-about")


@routes.get("/")
def home() -> str:
    """Show the store's counts and a few queries to begin with."""
    info = site().store.once(snapshot(), "info", lambda: info_of(snapshot()))
    counts = site().store.once(snapshot(), "counts", lambda: facets.records_by_kind(snapshot().catalogue))
    return render_template("home.html", info=info, counts=counts, queries=[queries()[name] for name in _FEATURED])


@routes.get("/ontology")
def ontology() -> Response:
    """Give marc2rdf's own terms as Turtle."""
    return Response((shipped("ontology") / "marc2rdf.ttl").read_bytes(), mimetype="text/turtle")


def _iri_at(space: str, group: str, name: str) -> str:
    base = snapshot().setup.base
    if space == "heading":
        return heading_iri(base, group, name)
    return record_iri(base, space, agency_slug(group), name.strip() or "?")


def entity_at(space: str, group: str, name: str) -> str | None:
    """Return the entity at a path, or None. An LCCN or a GND number leads to the record that has it."""
    catalogue = snapshot().catalogue
    iri = _iri_at(space, group, name)
    if catalogue.triples.has_entity(iri):
        return iri
    record = catalogue.names.record_with_id(iri)
    return record.iri if record else catalogue.redirects.entity_at(iri)


@routes.get("/<any(auth, bib, heading):space>/<group>/<path:name>")
def entity(space: str, group: str, name: str) -> AnyResponse:
    """Give an entity as a page, RDF, a view or MARCXML.

    Another of its ids or an old address redirects to it, and so does a deleted record that has just one replacement.
    """
    iri = entity_at(space, group, name) or abort(404)
    arguments = "?" + request.query_string.decode("latin-1") if request.query_string else ""
    known = id_of(iri, snapshot().setup.base)
    is_elsewhere = iri != _iri_at(space, group, name)
    has_moved = space == "heading" or name.startswith(PROVISIONAL)
    if is_elsewhere and (has_moved or not known or known.agency != agency_slug(group)):
        return redirect(f"{href(text_of(iri))}{arguments}", 303)
    replacement = rendering.replacement_of(iri)
    if replacement and (target := href(text_of(replacement))) and target.startswith("/"):
        return redirect(target + arguments, 301)
    status = 410 if DEPRECATED in said(iri) else 200
    if "view" in request.args:
        return _view(iri, request.args["view"], status)
    wanted = _FORMATS.get(request.args.get("format", "")) or negotiate({"text/html": "", **GRAPHS, _MARCXML: ""})
    if wanted == "text/html":
        return Response(_list(iri) if "links" in request.args else rendering.page(iri, in_schema_org([iri])), status)
    if wanted == _MARCXML:
        return _marcxml(iri, status)
    if wanted is None:
        return refusal(406, f"An entity comes as text/html, {', '.join(GRAPHS)} or {_MARCXML}.")
    return rdf_response(rendering.statements_of(iri), wanted, status, edition().extract().naming)


def _view(iri: str, name: str, status: int) -> Response:
    if name not in SHIPPED_VIEWS:
        return refusal(400, f"The views are {', '.join(SHIPPED_VIEWS)}.")
    wanted = _FORMATS.get(request.args.get("format", "")) or negotiate(GRAPHS) or "text/turtle"
    if wanted not in GRAPHS:
        return refusal(406, f"A view comes as {', '.join(GRAPHS)}.")
    naming = edition().extract().naming_for(edition().view(name))
    lines = sorted(view_lines(name, [iri]), key=lambda line: not line.startswith(iri))
    return rdf_response("\n".join(lines).encode(), wanted, status, naming)


def _list(iri: str) -> str:
    props = [url(address) or abort(404) for address in request.args["links"].split()]
    if not 0 < len(props) <= _MOST_PROPERTIES:
        abort(404)
    some = incoming.referrers(iri, props, (page_number() - 1) * _LINKS_A_PAGE, _LINKS_A_PAGE + 1)
    items = [rendering.list_item(iri, one) for one in some[:_LINKS_A_PAGE]]
    return rendering.list_page(iri, props, items, page_number(), has_next=len(some) > _LINKS_A_PAGE)


def _marcxml(iri: str, status: int) -> Response:
    if model.RECORD not in said(iri):
        return refusal(404, "This entity has no record.")
    try:
        return Response(marcxml.HEADER + marcxml.write(rebuilt(iri)) + marcxml.FOOTER, status, mimetype=_MARCXML)
    except RecordError as error:
        return refusal(406, f"This entity cannot be given as MARCXML: {error}")
