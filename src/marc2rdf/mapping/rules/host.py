"""773: the journal or book that an article is a part of, and where in it."""

import re
from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import isbn_key, issn_key, title_key
from marc2rdf.mapping.cited_ids import split_prefix
from marc2rdf.mapping.dates import certain_year, edtf
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.heading import as_key, bare
from marc2rdf.mapping.iris import record_iri
from marc2rdf.mapping.reference import Mode, PackedRef, Reference
from marc2rdf.mapping.rules.base import Rule, Written
from marc2rdf.mapping.rules.value_types import details_of, read_details, write_details
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.record import Field, Subfield
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import integer, is_literal, quoted

_SUBFIELD_ORDER = "7iastbdkhxzgq9w"


def _place_in_field(subfield: Subfield) -> int:
    code, _ = subfield
    return _SUBFIELD_ORDER.find(code)


def publisher_in(statement: str) -> str:
    """Return the name in `Place : Publisher, 1875`. Place and year vary from one article to the next."""
    first_publisher, _, _ = statement.partition(";")
    _, _, name = first_publisher.rpartition(":")
    return re.sub(r"(?:^|,)\s*[\[(c©]*\d[^,]*$", "", name.strip()).strip(" ,")


class HostRule(Rule):
    """The host is known by its record's number, or else its ISSN, its ISBN, or its title and publisher."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._property = settings.property()
        self._details = details_of(settings)
        self._places = {key: settings.property(key) for key in ("statement", "volume", "issue", "page", "date")}
        self._year = settings.property("year")
        self.reads |= {*self._details, *"tsgq9"}

    def forward(self, field: Field, out: Description) -> None:
        # $q is written volume:issue<page.
        numbers, _, page = field.first("q").partition("<")
        volume, _, issue = numbers.partition(":")
        date = edtf(field.first("9"))
        texts = {"statement": field.values("g"), "volume": [volume], "issue": [issue], "page": [page], "date": [date]}
        where = [(self._places[key], quoted(text.strip())) for key in texts for text in texts[key] if text.strip()]
        for prop, value in where:
            out.add(out.entity, prop, value)
        if (year := certain_year(date)) is not None:
            out.add(out.entity, self._year, integer(year))
        details = read_details(self._details, field.subfields, out)
        if len(out.record.tagged(field.tag)) > 1:
            details += where  # Which place is in which host.
        if ref := self._host(field, out):
            out.links.append(Link((self._property,), ref, tuple(details), subject_kind="manifestation"))
        else:
            out.warn_of_empty_link(field.tag, "the field names no host: it has no $t, $w, $x or $z")

    @staticmethod
    def _host(field: Field, out: Description) -> PackedRef | None:
        issn, isbn, cited_id = (field.first(code).strip() for code in "xzw")
        title = bare((field.first("t") or field.first("s") or field.first("a")).strip(), out.conventions)
        publisher = publisher_in(field.first("d"))
        agency, number = split_prefix(cited_id)
        if number == cited_id:  # With no prefix, it is a number of the record's own agency.
            agency = out.agency
        if not (title := title or issn or isbn or number):
            return None
        key = issn_key(issn) or isbn_key(isbn) or title_key(title, publisher)
        subfields = (("t", title), ("d", publisher), ("x", issn), ("z", isbn))
        spelling = as_key("7730 ", [(code, text) for code, text in subfields if text])
        id = record_iri(out.base, "bib", agency, number) if number else ""
        return Reference(id, key, "manifestation", Mode.EXACT, out.conventions.name, spelling).packed

    def backward(self, view: View) -> Iterator[Written]:
        """Write a field for each host. A place that is not stated of any one host goes to the first."""
        for index, host in enumerate(sorted(view.values(view.entity, self._property))):
            title = self._title(host, view)
            if not title:
                continue
            for node in view.relationships(self._property, host) or [""]:
                details = write_details(self._details, node, view) if node else []
                subfields = [("t", title), *(details or self._identity(host, view))]
                has_own_place = node and any(view.values(node, prop) for prop in self._places.values())
                if has_own_place:
                    subfields += self._place(node, view)
                elif index == 0:
                    subfields += self._place(view.entity, view)
                field = self.field(view, sorted(subfields, key=_place_in_field))
                yield Written(self._property, host, node if has_own_place else "", field)

    @staticmethod
    def _title(host: str, view: View) -> str:
        if is_literal(host):
            return plain(host)
        heading = view.graph.heading(host, view.conventions, "manifestation")
        return heading.label if heading else ""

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
        numbers += view.control_number(host)
        return numbers or [("d", name) for name in view.texts(host, model.PUBLISHER_NAME)[:1]]

    def _place(self, node: str, view: View) -> list[Subfield]:
        """Return the subfields that say where in the host the article is."""
        volume, issue, page, date = (
            view.first_text(node, self._places[key]) for key in ("volume", "issue", "page", "date")
        )
        subfields = [("g", text) for text in view.texts(node, self._places["statement"])]
        numbers = volume
        if issue:
            numbers += f":{issue}"
        if page:
            numbers += f"<{page}"
        if numbers:
            subfields.append(("q", numbers))
        if re.fullmatch(r"\d{4}(-\d\d){1,2}", date):
            date = date.replace("-", "")
        if date:
            subfields.append(("9", date))
        return subfields

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        places = self._places
        yield "$t $w $x $z $d", (self._property,)
        yield "$g", (places["statement"],)
        yield "$q", (places["volume"], places["issue"], places["page"])
        yield "$9", (places["date"], self._year)
        for code, detail in self._details.items():
            yield f"${code}", (detail.prop,)
