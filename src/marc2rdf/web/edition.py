"""What differs between a page that is served and one that is written to a file."""

from abc import ABC, abstractmethod

import pyoxigraph

from marc2rdf.sparql.views import ViewQueries
from marc2rdf.store.extract import Extract


class Edition(ABC):
    """Where a page's data comes from, and where its links go. The templates reach it as `edition()`."""

    is_static = False

    @abstractmethod
    def extract(self) -> Extract:
        """Return the data that the pages show."""

    @abstractmethod
    def graph(self) -> pyoxigraph.Store:
        """Return the same data in Oxigraph."""

    @abstractmethod
    def view(self, name: str) -> ViewQueries:
        """Return a shipped view."""

    @abstractmethod
    def language(self) -> str:
        """Return one of `LANGUAGES`."""

    @abstractmethod
    def file_href(self, path: str) -> str:
        """Return the link to a path under the site's root."""

    @abstractmethod
    def entity_href(self, iri: str) -> str | None:
        """Return the link to the page of an entity or of one of its `#` nodes, or None if it has no page."""

    @abstractmethod
    def list_href(self, props: tuple[str, ...]) -> str:
        """Return the link to the list of all that link to this page's entity by any of these properties."""

    @abstractmethod
    def page_href(self, number: int) -> str:
        """Return the link to another page of this list."""
