"""OAI-PMH's dates and times, as the protocol wants them and as repositories write them."""

from datetime import UTC, datetime, timedelta

OVERLAP = timedelta(days=1)
"""How far a harvest reaches back before the start of the last one.

The protocol counts in UTC, but some repositories stamp or compare in local time, up to 14 hours
away. Others show a record only some time after they have stamped it.
"""

_YEARS = range(1000, 9999)


def moment_of(text: str) -> datetime | None:
    """Return a date or a time in UTC, or None if the text is neither. Without a zone it is taken as UTC."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    if moment.year not in _YEARS:
        return None  # A placeholder, with which no sum can be done.
    return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)


def in_seconds(moment: datetime) -> str:
    """Spell a moment in UTC to the second."""
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def in_granularity(moment: datetime, granularity: str) -> str:
    """Spell a moment in UTC as the repository does. One that counts in days refuses a time of day."""
    if "hh" in granularity.lower():
        return in_seconds(moment)
    return f"{moment:%Y-%m-%d}"
