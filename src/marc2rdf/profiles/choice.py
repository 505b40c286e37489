"""What `--profile` named: a shipped profile, or a user's file with the files that it names."""

import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from marc2rdf.errors import Marc2RdfError
from marc2rdf.profiles.settings import Settings

SHIPPED = ("nkcr", "gnd", "marc21")


class ProfileChoice(NamedTuple):
    """What `--profile` named. It holds the text of a user's files, so a store or a worker needs no path."""

    name: str = ""
    files: tuple[tuple[str, str], ...] = ()

    @staticmethod
    def of(given: str | Path | None) -> "ProfileChoice":
        if given is None or given in (*SHIPPED, "auto"):
            return ProfileChoice("" if given in (None, "auto") else str(given))
        path = Path(given)
        if not path.is_file():
            raise Marc2RdfError(f"profile '{given}' is neither a file nor one of {', '.join(sorted(SHIPPED))}")
        files: dict[str, str] = {}
        _gather(path.name, path.parent, files)
        return ProfileChoice(path.name, tuple(sorted(files.items())))


def _gather(name: str, folder: Path, files: dict[str, str]) -> None:
    data = (folder / name).read_bytes()
    try:
        files[name] = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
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
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        above = re.findall(r'(?m)^name *= *"(.*)"', "\n".join(text.split("\n")[: int(line[1]) if line else None]))
        raise Marc2RdfError(f"{name}{f', rule {above[-1]!r}' if above else ''}: not valid TOML: {error}") from None
