"""What a repertoire leaves unsaid, and the store knows: a stage's theatre, which play is meant, and the form."""

import re
from contextlib import suppress
from typing import Any

from marc2rdf.catalogue.scene import Scene
from marc2rdf.catalogue.typed_names import bearers_of
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping.headings.qualifiers import last_group
from marc2rdf.marc.text import cleaned, key_of
from marc2rdf.rdf.terms import is_literal
from marc2rdf.sparql.update_parameters import ParameterError, named_entity

_COMPLETED = ("theatre", "stage", "play", "form", "genre", "premiere", "last_performance")
_SECOND_PREMIERE = re.compile(r"(?<=^\d\.) ?(?:a|,|and) ?\d\d?\.|(?<=^\d\d\.) ?(?:a|,|and) ?\d\d?\.")


class ProductionRow:
    """The values for `new-production`, as the rules would have them. `notes` says what was changed."""

    def __init__(self, values: dict[str, Any], scene: Scene) -> None:
        self.values = {name: cleaned(str(value)).strip() for name, value in values.items() if name in _COMPLETED}
        self.notes: list[str] = []
        self._scene, self._catalogue = scene, scene.catalogue
        self._find_theatre()
        play = self._find_play()
        self._find_form(play)
        if "premiere" in self.values:
            self.values["premiere"] = _SECOND_PREMIERE.sub("", self.values["premiere"])
        if not re.search(r"\d", self.values.get("last_performance", "1")):
            self.notes.append(f"'{self.values['last_performance']}' is no date, so it has no last performance")
            self.values["last_performance"] = ""

    def _entity(self, parameter: str, kind: str, text: str) -> str:
        """The entity that a text names, or "" if none does."""
        try:
            term = named_entity(text, [kind], self._catalogue) if text else '""'
        except Marc2RdfError as error:
            raise ParameterError(parameter, str(error)) from None
        return "" if is_literal(term) else term

    def _find_theatre(self) -> None:
        """The heading has the theatre and 510 the stage. A stage's bare name means this theatre's."""
        scene, values = self._scene, self.values
        given = self._entity("theatre", "body", values.get("theatre", ""))
        if not given:
            return
        theatre = scene.theatre_of(given)
        if theatre != given:
            self.notes.append(f"{scene.text(given)} is a stage of {scene.text(theatre)}")
            values["theatre"], values["stage"] = theatre, values.get("stage") or given
        elif stage := values.get("stage"):
            values["stage"] = self._entity("stage", "body", f"{scene.text(theatre)}. {stage}") or stage

    def _find_play(self) -> str:
        """A play's productions and films have its title too, and are not meant."""
        text = self.values.get("play", "")
        bearers, _ = bearers_of(text, ["work"], self._catalogue) if text else ([], [])
        plays = [one for one in bearers if not self._scene.show(one)]
        is_whole_heading = any(key_of(self._scene.text(one)) == key_of(text) for one in bearers)
        if len(plays) == 1 and not is_whole_heading:
            self.notes.append(f"'{text}' is taken for {self._scene.text(plays[0])}")
            self.values["play"] = text = plays[0]
        with suppress(ParameterError):  # It is reported when the value is read for the update.
            return self._entity("play", "work", text)
        return ""

    def _find_form(self, play: str) -> None:
        evidence, values = self._scene.evidence, self.values
        form = values.get("form", "")
        if form and self._scene.conventions.sort_of([form]):
            return
        of_play = self._scene.forms_of(play) if play else []
        found = evidence.form_in([form, values.get("genre", "")]) or evidence.form_in(of_play)
        if found:
            values["form"] = found.qualifier


def in_other_forms(heading: str, scene: Scene) -> list[str]:
    """Return the headings that a production would have if it were of another form."""
    _, (own, *rest), _ = qualified = last_group(heading)
    forms = [form.qualifier for form in scene.evidence.forms] + [own.rpartition(" ")[2]]
    return [str(qualified._replace(parts=(form, *rest))) for form in forms if form != own]
