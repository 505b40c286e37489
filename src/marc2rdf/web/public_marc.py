"""An entity's MARC, rebuilt from the public graph. The source record is never read, so no private text can show."""

from datetime import datetime

from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.marc.record import Field, Record
from marc2rdf.way_back.editing.edited_graph import KeptGraph
from marc2rdf.way_back.new_record import build
from marc2rdf.web.context import snapshot
from marc2rdf.web.nodes import said


def rebuilt(entity: str) -> Record:
    """Return a whole record, with defaults where the graph is silent. Raises RecordError if there is no heading."""
    catalogue = snapshot().catalogue
    changed = datetime.strptime(snapshot().settings.modified, "%Y-%m-%dT%H:%M:%SZ")
    return build(entity, KeptGraph(catalogue), catalogue.setup.profiles, changed)


def public_fields(entity: str) -> list[Field]:
    """Return the fields that an entity's page shows: those of `rebuilt`, without the ones that hold defaults."""
    if model.RECORD not in said(entity):
        return []
    of_record = said(said(entity)[model.RECORD][0])
    made_up = {"008"}
    if model.MODIFIED not in of_record:
        made_up.add("005")
    if model.CATALOGUING_AGENCY not in of_record and model.CATALOGUING_LANGUAGE not in of_record:
        made_up.add("040")
    try:
        return [field for field in rebuilt(entity).fields if field.tag not in made_up]
    except RecordError:
        return []
