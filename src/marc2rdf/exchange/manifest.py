"""What a publication's folder remembers: which files are ours, the options, and the change sets."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path

from marc2rdf.errors import Marc2RdfError
from marc2rdf.exchange.changes import ChangeLog, PublishedChanges
from marc2rdf.files.outputs import writing
from marc2rdf.sparql.shipped_queries import queries
from marc2rdf.sparql.views import SHIPPED_VIEWS
from marc2rdf.store.folder import Folder
from marc2rdf.web.site_plan import is_portable

_NAME = ".marc2rdf-publication.json"


@dataclass
class Manifest:
    """The first release wrote only `files` and `about`, so all else has a default."""

    files: list[str] = field(default_factory=list)
    about: dict[str, str] = field(default_factory=dict)
    """The title, description, publisher, licence, url and languages, where they have been given."""
    views: list[str] = field(default_factory=list)
    pages: bool = False
    query: str = ""
    parameters: dict[str, str] = field(default_factory=dict)
    history: ChangeLog = field(default_factory=ChangeLog)

    @staticmethod
    def of(target: Path) -> "Manifest":
        """Read a folder's manifest. A new folder gets an empty one."""
        if Folder(target).is_store or target.is_file():
            what = "a file" if target.is_file() else "a store"
            raise Marc2RdfError(f"{target} is {what}; name a folder for the publication")
        if not (target / _NAME).is_file():
            return Manifest()
        try:
            kept = json.loads((target / _NAME).read_bytes())
            manifest = Manifest(
                list(kept["files"]),
                dict(kept["about"]),
                [_recalled(view, target) for view in kept.get("views", [])],
                bool(kept.get("pages")),
                _recalled(kept.get("query", ""), target),
                dict(kept.get("parameters", {})),
                ChangeLog(tuple(map(PublishedChanges.of_json, kept.get("changes", []))), kept.get("dump", "")),
            )
            if not all(is_portable(part) for name in manifest.files for part in name.split("/")):
                raise ValueError("a name leads out of the folder")
        except (ValueError, KeyError, TypeError, AttributeError):
            raise Marc2RdfError(f"{target / _NAME} is damaged; publish to a new folder") from None
        return manifest

    def write(self, target: Path) -> None:
        """Replace the folder's manifest."""
        kept = {
            "files": sorted(self.files),
            "about": self.about,
            "views": [_remembered(view, target) for view in self.views],
            "pages": self.pages,
            "query": _remembered(self.query, target),
            "parameters": self.parameters,
            "dump": self.history.dump,
            "changes": [one.as_json() for one in self.history.sets],
        }
        with writing(target / _NAME) as file:
            file.write(json.dumps(kept, indent=1).encode())


def _remembered(given: str, target: Path) -> str | dict[str, str]:
    """A file is kept by the way to it from the folder, so that the next run may start anywhere."""
    if given in (*SHIPPED_VIEWS, *queries()) or not os.path.isfile(given):  # noqa: PTH113 - it may be a long text.
        return given
    path = Path(given).resolve()
    try:
        return {"file": Path(os.path.relpath(path, target.resolve())).as_posix()}
    except ValueError:  # It is on another of Windows's drives.
        return {"file": path.as_posix()}


def _recalled(kept: str | dict[str, str], target: Path) -> str:
    return kept if isinstance(kept, str) else os.path.normpath(target.resolve() / kept["file"])
