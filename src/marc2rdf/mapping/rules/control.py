"""What a record's control fields say of the record and of its heading: when it was made, and how it may be used."""

import re
from collections.abc import Iterator
from datetime import date, datetime

from marc2rdf.mapping import model
from marc2rdf.mapping.description import Description
from marc2rdf.mapping.rules.base import UNSET, Rule, Written
from marc2rdf.mapping.view import View, plain
from marc2rdf.marc.record import Field, control_field
from marc2rdf.profiles.settings import Settings
from marc2rdf.rdf.terms import TRUE, named, quoted

_DATE, _DATE_TIME = named("xsd:date"), named("xsd:dateTime")
_FIRST_YEAR_OF_MARC = 1968
# Positions in an authority record's 008.
_KIND_OF_RECORD = 9
_THESAURUS = 11
_UNDIFFERENTIATED = 32
_NAMED_IN_040 = "z"


class ChangedRule(Rule):
    """005 is the time of the last change. Every edit sets it, so it is never written from the graph's edits."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._property = settings.property()

    def forward(self, field: Field, out: Description) -> None:
        stamp = (field.data or "").strip()
        try:
            time = datetime.fromisoformat(f"{stamp[:8]}T{stamp[8:14]}")
        except ValueError:
            out.unmapped.append(field.tag)
        else:
            out.add(out.nodes["record"], self._property, f'"{time.isoformat()}"^^{_DATE_TIME}')

    def backward(self, view: View) -> Iterator[Written]:
        return iter(())

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "", (self._property,)


class EnteredRule(Rule):
    """008/00-05 is the day on which the record was made. It has no century."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._property = settings.property()

    def forward(self, field: Field, out: Description) -> None:
        day = (field.data or "")[:6]
        century = "19" if day[:2] >= str(_FIRST_YEAR_OF_MARC)[2:] else "20"
        try:
            entered = date.fromisoformat(century + day)
        except ValueError:
            return
        out.add(out.nodes["record"], self._property, f'"{entered}"^^{_DATE}')

    def backward(self, view: View) -> Iterator[Written]:
        for value in view.values(view.nodes["record"], self._property)[:1]:
            if day := re.fullmatch(r"\d\d(\d\d)-(\d\d)-(\d\d)", plain(value)):
                written = control_field(self.main_tag, "".join(day.groups()))
                yield Written(self._property, "", self.name, written, covers=((self._property, value),))

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "/00-05", (self._property,)


class HeadingUseRule(Rule):
    """An authority record's 008: whether its heading is one to link to, and to which thesaurus it belongs."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._kinds = settings.text_table("kinds_of_record")
        self._not_headings = settings.get("not_headings", "")
        self._thesauri = settings.text_table("thesauri")
        self._own_thesaurus = settings.get("own_thesaurus", "")

    def forward(self, field: Field, out: Description) -> None:
        data = field.data or ""
        if len(data) <= _UNDIFFERENTIATED or not out.heading:
            return
        kind = data[_KIND_OF_RECORD]
        if kind in self._kinds:
            out.add(out.nodes["record"], model.RECORD_KIND, quoted(self._kinds[kind]))
            out.is_linkable = kind not in self._not_headings
        if data[_UNDIFFERENTIATED] == "b" and out.heading.tag == "100":
            out.is_linkable = False
            if out.kind in model.AGENTS:
                out.add(out.entity, model.IS_UNDIFFERENTIATED, TRUE)
        if out.kind == "concept":
            code = data[_THESAURUS]
            named_in_040 = out.record.value("040", "f") or (self._own_thesaurus if code == _NAMED_IN_040 else "")
            out.thesaurus = out.conventions.thesaurus_code(self._thesauri.get(code) or named_in_040)
            if out.thesaurus:
                out.add(out.entity, model.IN_SCHEME, out.conventions.thesaurus_iri(out.thesaurus, out.base))

    def backward(self, view: View) -> Iterator[Written]:
        kind = view.first_text(view.nodes["record"], model.RECORD_KIND)
        for code in [code for code, name in self._kinds.items() if name == kind]:
            yield self._position(model.RECORD_KIND, quoted(kind), _KIND_OF_RECORD, code, otherwise="a")
        if TRUE in view.values(view.entity, model.IS_UNDIFFERENTIATED):
            yield self._position(model.IS_UNDIFFERENTIATED, TRUE, _UNDIFFERENTIATED, "b", otherwise="a")
        for scheme in view.values(view.entity, model.IN_SCHEME)[:1]:
            thesaurus = view.thesaurus_of(view.entity)
            code = next((code for code, name in self._thesauri.items() if name == thesaurus), _NAMED_IN_040)
            yield self._position(model.IN_SCHEME, scheme, _THESAURUS, code, otherwise="n")

    def _position(self, prop: str, value: str, position: int, code: str, *, otherwise: str) -> Written:
        field = control_field(self.main_tag, UNSET * position + code)
        return Written(prop, "", self.name, field, covers=((prop, value),), when_gone=UNSET * position + otherwise)

    def summary(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield "/09", (model.RECORD_KIND,)
        yield "/11", (model.IN_SCHEME,)
        yield "/32", (model.IS_UNDIFFERENTIATED,)
