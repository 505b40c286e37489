"""773: the journal or book that an article is a part of, and where in it."""

import re
from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import isbn_key, issn_key, title_key
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.heading import as_key, bare
from marc2rdf.mapping.iris import agency_slug, id_of, record_iri
from marc2rdf.mapping.reference import EXACT, PackedRef, Reference
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.rules.dates import certain_year, edtf
from marc2rdf.mapping.rules.value_types import details_of, read_details, write_details
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import integer, is_literal, quoted


def publisher_in(statement: str) -> str:
    """The name in `Place : Publisher, 1875`. Place and year vary from one article to the next."""
    name = statement.partition(";")[0].rpartition(":")[2]
    return re.sub(r"(?:^|,)\s*[\[(c©]*\d[^,]*$", "", name.strip()).strip(" ,")


class HostRule(Rule):
    edits_in_place = False

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._property = settings.properties()[0]
        self._details = details_of(settings)
        self._places = {key: settings.properties(key)[0] for key in ("statement", "volume", "issue", "page", "date")}
        self._year = settings.properties("year")[0]

    def forward(self, field: Field, out: Description) -> None:
        numbers, _, page = field.first("q").partition("<")
        volume, _, issue = numbers.partition(":")
        date = edtf(field.first("9"))
        texts = {"statement": field.values("g"), "volume": [volume], "issue": [issue], "page": [page], "date": [date]}
        where = [(self._places[key], quoted(text.strip())) for key in texts for text in texts[key] if text.strip()]
        for prop, value in where:
            out.add(out.entity, prop, value)
        if (year := certain_year(date)) is not None:
            out.add(out.entity, self._year, integer(year))
        details = read_details(self._details, list(field.subfields), out)
        if len(out.record.tagged(field.tag)) > 1:
            details += where  # Which place is in which host.
        if ref := self._host(field, out):
            out.links.append(Link((self._property,), ref, tuple(details), subject_kind="manifestation"))
        else:
            out.warn_of_empty_link(field.tag, "the field names no host: it has no $t, $w, $x or $z")

    @staticmethod
    def _host(field: Field, out: Description) -> PackedRef | None:
        issn, isbn, number = (field.first(code).strip() for code in "xzw")
        title = bare((field.first("t") or field.first("s") or field.first("a")).strip(), out.conventions)
        publisher = publisher_in(field.first("d"))
        prefixed = re.fullmatch(r"\(([^()]+)\) ?(.+)", number)
        agency, number = (agency_slug(prefixed[1]), prefixed[2]) if prefixed else (out.agency, number)
        if not (title := title or issn or isbn or number):
            return None
        key = issn_key(issn) or isbn_key(isbn) or title_key(title, publisher)
        spelling = as_key(
            "7730 ", [one for one in (("t", title), ("d", publisher), ("x", issn), ("z", isbn)) if one[1]]
        )
        id = record_iri(out.base, "bib", agency, number) if number else ""
        return Reference(id, key, "manifestation", EXACT, out.conventions.name, spelling).packed

    def backward(self, view: View) -> Iterator[Written]:
        hosts = sorted(view.values(view.entity, self._property))
        for host in hosts:
            heading = None if is_literal(host) else view.graph.heading(host, view.conventions, "manifestation")
            title = heading.label if heading else plain(host) if is_literal(host) else ""
            for node in (view.relationships(self._property, host) or [""]) if title else ():
                details = write_details(self._details, node, view) if node else []
                details = details or self._identity(host, view)
                has_own_place = node and any(view.values(node, prop) for prop in self._places.values())
                place = (
                    self._place(node if has_own_place else view.entity, view)
                    if has_own_place or host == hosts[0]
                    else []
                )
                subfields = sorted([("t", title), *details, *place], key=lambda one: "7iastbdkhxzgq9w".find(one[0]))
                yield Written(self._property, host, node if has_own_place else "", self.field(view, subfields))

    @staticmethod
    def _identity(host: str, view: View) -> list[Subfield]:
        """What tells the host, for a link that was made in the graph."""
        if is_literal(host):
            return []
        numbers = [
            ("x" if issn_key(text) else "z", text)
            for text in view.texts(host, model.IDENTIFIER)
            if issn_key(text) or isbn_key(text)
        ]
        known = id_of(host, view.graph.base)
        code = known and view.conventions.agency_codes.get(known.agency, known.agency.upper())
        numbers += [("w", f"({code}){known.number}")] if known else []
        return numbers or [("d", name) for name in view.texts(host, model.PUBLISHER_NAME)[:1]]

    def _place(self, node: str, view: View) -> list[Subfield]:
        first = {key: "".join(view.texts(node, prop)[:1]) for key, prop in self._places.items()}
        numbers = (
            first["volume"]
            + (f":{first['issue']}" if first["issue"] else "")
            + (f"<{first['page']}" if first["page"] else "")
        )
        date = first["date"].replace("-", "") if re.fullmatch(r"\d{4}(-\d\d){1,2}", first["date"]) else first["date"]
        return [("g", text) for text in view.texts(node, self._places["statement"])] + [
            one for one in (("q", numbers), ("9", date)) if one[1]
        ]

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        places = self._places
        yield "$t $w $x $z $d", (self._property,)
        yield "$g", (places["statement"],)
        yield "$q", (places["volume"], places["issue"], places["page"])
        yield "$9", (places["date"], self._year)
        for code, detail in self._details.items():
            yield f"${code}", (detail.prop,)
