"""The folders of static pages. Each is the path of its entity's IRI, wherever every common disk can hold that."""

import re
from urllib.parse import unquote

from marc2rdf.catalogue.site_plan import SitePlan
from marc2rdf.marc.text import digest

_LONGEST_NAME = 80
"""Windows allows 260 characters for a whole path."""
_NOT_A_NAME = re.compile(
    r"""[<>:"/\\|?*\x00-\x1f\x7f\ufffd]"""
    r"|^[. ]|[. ]$"
    r"|^(?:con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]|conin\$|conout\$) *(?:\.|$)"  # Windows's devices.
    r"|~[0-9]",  # Windows's short names for other folders look so.
    re.I,
)


def is_portable(name: str) -> bool:
    """Whether a file or a folder can have this name on Windows, macOS and Linux, and is not hidden."""
    return 0 < len(name.encode()) <= _LONGEST_NAME and not _NOT_A_NAME.search(name)


def claim_folder(plan: SitePlan, entity: str, base: str) -> bool:
    """Give an entity a folder that no other has. Returns whether a static host will find it there by its IRI."""
    space, group, name = map(unquote, entity[len(base) + 1 : -1].split("/"))
    if is_portable(group) and is_portable(name) and plan.claim_folder(entity, f"{space}/{group}/{name}"):
        return True
    # No agency's folder has an underscore.
    plan.claim_folder(entity, f"{space}/_other/{digest(entity.removeprefix(f'<{base}'))}")
    return False
