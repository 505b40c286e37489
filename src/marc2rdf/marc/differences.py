"""What differs between two versions of a record, as users are shown it."""

import difflib

from marc2rdf.marc.record import Record


def field_diff(old: Record | None, new: Record | None) -> str:
    """Return the fields that went (-) and came (+). None stands for a record that is not there."""
    before, after = (str(record).split("\n") if record else [] for record in (old, new))
    lines = list(difflib.unified_diff(before, after, n=0, lineterm=""))[2:]  # The first two name the files.
    return "\n".join(f"{line[0]} {line[1:]}" for line in lines if not line.startswith("@"))
