"""What a store remembers beside its records: base, profile, generation and watermarks."""

import json

from marc2rdf.files.scratch import Database
from marc2rdf.mapping.setup import Setup
from marc2rdf.profiles.choice import ProfileChoice


class StoreSettings:
    """The settings as they were when this was made, and as they have been set through it since."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._values: dict[str, str] = dict(database.execute("SELECT key, value FROM setting"))

    def get(self, key: str) -> str | None:
        """Return a setting, or None if it was never set."""
        return self._values.get(key)

    def set(self, key: str, value: str) -> None:
        """Set a setting, as part of the write that is under way."""
        self._values[key] = value
        self._database.execute("REPLACE INTO setting VALUES (?, ?)", (key, value))

    @property
    def generation(self) -> int:
        """The number of the graph that goes with these records. It is 0 until the first load ends."""
        return int(self._values.get("generation", 0))

    @property
    def modified(self) -> str:
        """When the graph last changed, in UTC."""
        return self._values["modified"]

    @property
    def setup(self) -> Setup:
        """The base and the profile with which the records were mapped."""
        name, files = json.loads(self._values["profile"])
        return Setup(
            self._values["base"], ProfileChoice(name, tuple(map(tuple, files)), self._values.get("agency", ""))
        )

    @property
    def is_mapped_as_today(self) -> bool:
        """Whether this release would make of the records what the store has. A new store has nothing yet."""
        return "mapping" not in self._values or self._values["mapping"] == self.setup.profiles.fingerprint

    def keep_setup(self, setup: Setup) -> None:
        """Note the base, the profile and the release of the mapping that gave the triples."""
        self.set("base", setup.base)
        self.set("profile", json.dumps([setup.choice.name, setup.choice.files]))
        self.set("agency", setup.choice.agency)
        self.set("mapping", setup.profiles.fingerprint)
