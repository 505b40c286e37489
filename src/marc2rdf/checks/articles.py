"""Checks of article records that the general types cannot express."""

import re
from collections.abc import Iterator

from marc2rdf.checks.check import Fault, Subject, Test
from marc2rdf.profiles.settings import Settings

_SUBJECTS = re.compile("6[0-5][01578]")


def content_type(settings: Settings) -> Test:
    """Check that the first 336 suits leader/06. `types` gives the codes and terms that suit each value."""
    table = settings.inner("types")
    allowed = {code: table.texts(code) for code in table.table}

    def test(subject: Subject) -> Iterator[Fault]:
        record = subject.record
        found = record.value("336", "b") or record.value("336", "a")
        fitting = allowed.get(record.leader[6])
        is_known = any(found in listed for listed in allowed.values())
        if fitting and is_known and found not in fitting:
            yield Fault("336", found, record.leader[6])

    return test


def source_indicator(settings: Settings) -> Test:
    """Check that a subject has $2 exactly if its second indicator is 7. In 653 that indicator means something else."""

    def test(subject: Subject) -> Iterator[Fault]:
        for field in subject.fields(_SUBJECTS):
            if field.tag != "653" and (field.indicators[1] == "7") != bool(field.first("2").strip()):
                yield Fault(field.tag, str(field))

    return test


TYPES = {"content-type": content_type, "source-indicator": source_indicator}
