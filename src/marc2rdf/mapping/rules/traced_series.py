"""The obsolete 440, which is a series statement and the series' added entry in one."""

from collections.abc import Iterator

from marc2rdf.mapping import model
from marc2rdf.mapping.bibliographic import entry_heading
from marc2rdf.mapping.description import Description, Link
from marc2rdf.mapping.headings.from_text import respelled
from marc2rdf.mapping.headings.heading import Heading, make_heading
from marc2rdf.mapping.rules.base import Rule, Written, in_field_order
from marc2rdf.mapping.rules.link import cited
from marc2rdf.mapping.rules.value_types import details_of, read_details, write_details
from marc2rdf.mapping.view import Statement, View, plain
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import key_of
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import is_literal, quoted


class TracedSeriesRule(Rule):
    """The field is written from the series' title. An edit to the link is one to that title."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._title = settings.property("title")
        self._link = settings.property()
        self._details = details_of(settings)
        self.reads |= {*self._details, *"anp"}

    def forward(self, field: Field, out: Description) -> None:
        title_only = field.having((code, text) for code, text in field.subfields if code in "anp")
        heading = entry_heading(title_only, out.conventions, "130")
        if not heading:
            out.warn_of_empty_link(field.tag)
            return
        details = (*read_details(self._details, field.subfields, out), (model.MARC_TAG, quoted(field.tag)))
        out.state((self._title,), quoted(heading.label), details)
        out.links.append(Link((self._link,), cited(title_only, heading, out), details))

    def _titles(self, view: View) -> Iterator[tuple[Statement, str]]:
        """Each title that came from such a field, with its relationship node."""
        for title in view.stated((self._title,)):
            for node in view.relationships(*title):
                if view.tag_of(node) in self.tags and is_literal(title.value) and plain(title.value):
                    yield title, node

    def _series(self, title: Statement, view: View) -> tuple[Statement, Heading] | None:
        """The link that goes with a title, and its target's heading. An only one does even if the title is edited."""
        found = []
        for link in view.stated((self._link,), "work"):
            heading = view.heading(link.value)
            if heading and any(view.tag_of(node) in self.tags for node in view.relationships(*link)):
                found.append((link, heading))
        if len(found) > 1:
            found = [(link, heading) for link, heading in found if heading.key == key_of(plain(title.value))]
        return next(iter(found), None)

    def backward(self, view: View) -> Iterator[Written]:
        found = []
        for title, node in self._titles(view):
            text, series = plain(title.value), self._series(title, view)
            heading = make_heading("130", " 0", [("a", text)], view.conventions)
            if series and series[1].tag == "130":
                heading = respelled(series[1], text, view.conventions)
            *subfields, (code, last) = heading.subfields
            details = write_details(self._details, node, view)
            if details and view.conventions.punctuated:
                last += " ;" if details[0][0] == "v" else ","
            field = Field(self.main_tag, f" {self.nonfiling(heading)}", (*subfields, (code, last), *details))
            found.append(Written(*title, node, field))
        return in_field_order(found)

    def align(self, before: View, after: View) -> None:
        work = after.subject_of(self._link)
        for title, _ in list(self._titles(before)):
            series = self._series(title, before)
            if not series or after.successor(title) != title:
                continue
            link, old = series
            heir = after.successor(link)
            new = after.heading(heir.value)
            if heir.value not in after.values(work, heir.prop):
                after.drop(after.entity, title)
            elif new and new.label != old.label:
                after.swap(after.entity, title, quoted(new.label))

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "$a $n $p", (self._title, self._link)
        for code, detail in self._details.items():
            yield f"${code}", (detail.prop,)
