"""What `--profile` named: a shipped profile, or a user's file with the files that it names."""

import os
import re
import tomllib
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from pathlib import Path
from typing import Any, NamedTuple

from marc2rdf.errors import Marc2RdfError
from marc2rdf.profiles.settings import Settings

SHIPPED = ("nkcr", "gnd", "marc21", "koha")


class ProfileChoice(NamedTuple):
    """What `--profile` named. It holds the text of a user's files, so a store or a worker needs no path."""

    name: str = ""
    files: tuple[tuple[str, str], ...] = ()
    agency: str = ""
    """What `--agency` named, as it stands in IRIs: whose the records without 003 are."""

    @staticmethod
    def of(given: str | Path | None) -> "ProfileChoice":
        """Read what the user named. Raises Marc2RdfError if it is neither a shipped profile nor a file."""
        if given is None or given == "auto":
            return ProfileChoice()
        if given in SHIPPED:
            return ProfileChoice(str(given))
        path = Path(given)
        if not path.is_file():
            raise Marc2RdfError(f"profile '{given}' is neither a file nor one of {', '.join(sorted(SHIPPED))}")
        files: dict[str, str] = {}
        _gather(path.name, path.parent, files)
        return ProfileChoice(path.name, tuple(sorted(files.items())))


def _gather(name: str, folder: Path, files: dict[str, str]) -> None:
    """Read a file into `files`, and with it those that it names and that stand beside it."""
    data = (folder / name).read_bytes()
    try:
        files[name] = data.decode("utf-16" if data.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeError:
        raise Marc2RdfError(f"{name}: save the file as UTF-8") from None
    if len(files) == 1 or name.endswith(".toml"):
        settings = Settings(parsed_toml(name, files[name]), name, {})
        for other in [
            *settings.texts("extends"),
            *settings.texts("include"),
            *settings.texts("roles"),
            *settings.texts("languages"),
        ]:
            if other not in files and (folder / other).is_file():
                _gather(other, folder, files)


def parsed_toml(name: str, text: str) -> dict[str, Any]:
    """Parse a profile's file. Raises Marc2RdfError, naming the nearest rule, if it is not TOML."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        lines = text.split("\n")
        if place := re.search(r"line (?P<number>\d+)", str(error)):
            lines = lines[: int(place["number"])]
        rules_above = re.findall(r'(?m)^name *= *"(.*)"', "\n".join(lines))
        where = f"{name}, rule {rules_above[-1]!r}" if rules_above else name
        raise Marc2RdfError(f"{where}: not valid TOML: {error}") from None


def profile_files(given: str | os.PathLike[str] | None) -> list[Path]:
    """Return the paths of a user's profile and of the files that it names. A shipped one has none."""
    if not given:
        return []
    return [Path(given).parent / name for name, _ in ProfileChoice.of(os.fspath(given)).files]
