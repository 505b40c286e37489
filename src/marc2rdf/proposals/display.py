"""A proposal as a reviewer sees it: its records side by side, what tells them apart, and what accepting does."""

import shutil
import textwrap
from dataclasses import dataclass, field
from itertools import zip_longest

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.proposals import KeptProposal
from marc2rdf.errors import printable
from marc2rdf.files.tables import in_columns
from marc2rdf.mapping.iris import name_of
from marc2rdf.marc import compact
from marc2rdf.marc.record import Field, Record
from marc2rdf.marc.text import cleaned
from marc2rdf.rdf.terms import text_of
from marc2rdf.translation import phrase, translatable

TOPICS = {
    translatable("Occupation"): "374",
    translatable("Field of activity"): "372",
    translatable("Biography or history"): "678 680",
    translatable("Dates"): "046 548",
    translatable("Places"): "370 551",
    translatable("Form"): "368 380 381",
    translatable("Related"): "373 500 510 511 530 550",
    translatable("Identifiers"): "024",
    translatable("Sources"): "670",
}
"""What a librarian tells two authorities apart by, the most telling first, with the tags that say it."""
_LONGEST_TOPIC = 300
_NARROWEST_COLUMN = 30


@dataclass(frozen=True)
class Proposal:
    """A change that waits for a person's verdict, or has had one."""

    number: int
    kind: str
    score: int
    """From 0 to 100. It ranks the proposals, and is no probability."""
    records: list[str]
    """Their IRIs. Of a pair, the loser comes first and the winner second."""
    reasons: list[str]
    ids: list[str]
    headings: list[str]
    about: list[dict[str, str]]
    """For each record, such things as its occupation and biography."""
    author: str
    verdict: str = ""
    """`accepted` or `rejected`. An open proposal has one if new evidence has brought it back."""
    judge: str = ""
    time: str = ""
    note: str = ""
    marc: dict[str, list[str]] = field(default_factory=dict)
    """If it was asked for by its number, the fields of each record or version that it is about."""
    diffs: dict[str, str] = field(default_factory=dict)
    """If it was asked for by its number, the fields that accepting takes out (-) and puts in (+)."""


def shown(kept: KeptProposal, catalogue: Catalogue, language: str) -> Proposal:
    """Return a proposal with what its records say."""
    kind, _, score, records, reasons, *_ = kept.suggestion
    ids = [name_of(iri, catalogue.setup.base) for iri in records]
    if len(set(ids)) < len(ids):  # Two agencies may use one 001.
        ids = list(map(text_of, records))
    sources = [catalogue.records.version_of(iri).source for iri in records]
    about = [_about(compact.parse(source), language) if source else {} for source in sources]
    headings = list(map(catalogue.triples.label_of, records))
    answer, _, *judging = kept.verdict or ("", "", "", "", "")
    judge, time, note = map(str, judging)
    return Proposal(
        *(kept.number, kind, score, list(map(text_of, records)), reasons.get(language, []), ids, headings, about),
        author=kept.author,
        verdict=str(answer),
        judge=judge,
        time=time,
        note=note,
    )


def _about(record: Record, language: str) -> dict[str, str]:
    about = {}
    for topic, tags in TOPICS.items() if record.is_authority else ():
        if text := "; ".join(filter(None, (_words(one) for one in record.fields if one.tag in tags))):
            about[phrase(topic, language)] = text if len(text) <= _LONGEST_TOPIC else text[:_LONGEST_TOPIC] + "…"
    return about


def _words(field: Field) -> str:
    texts = [text.rstrip(" ,") for code, text in field.subfields if code.isalpha() and code not in "uw"]
    return cleaned(", ".join(texts).replace(":, ", ": "))


def as_page(proposal: Proposal, language: str) -> str:
    """Return all that is known of one proposal, for a terminal."""
    title = phrase("Proposal {}: {}, score {}", language).format(proposal.number, proposal.kind, proposal.score)
    parts = ["\n".join([title, *(f"  {printable(reason)}" for reason in proposal.reasons)])]
    if proposal.verdict:
        text = phrase("It has come back. {} gave a verdict on {}.", language).format(proposal.judge, proposal.time[:10])
        parts.append(printable(f"{text} {proposal.note}".strip()))
    if proposal.marc:
        parts.append(_side_by_side(list(proposal.marc), aligned(list(proposal.marc.values()))))
    if len(proposal.about) == 2:
        one, other = proposal.about
        topics = [phrase(topic, language) for topic in TOPICS]
        rows = [
            [topic, one.get(topic, ""), other.get(topic, "")] for topic in topics if one.get(topic) != other.get(topic)
        ]
        if rows:
            parts.append(_side_by_side([phrase("What tells them apart", language), *proposal.ids], rows))
    if proposal.diffs:
        parts.append(phrase("Accepting it makes these changes:", language))
    parts += ["\n".join(map(printable, [iri, *diff.split("\n")])) for iri, diff in proposal.diffs.items()]
    return "\n\n".join(parts) + "\n"


def aligned(records: list[list[str]]) -> list[list[str]]:
    """Return rows in which fields of one tag stand beside each other."""
    tags = sorted({line[:3] for lines in records for line in lines}, key=lambda tag: (tag != "LDR", tag))
    columns = ([[line for line in lines if line[:3] == tag] for lines in records] for tag in tags)
    return [list(row) for of_tag in columns for row in zip_longest(*of_tag, fillvalue="")]


def _side_by_side(names: list[str], rows: list[list[str]]) -> str:
    width = max(_NARROWEST_COLUMN, shutil.get_terminal_size((120, 24)).columns // len(names) - 2)
    wrapped = ([textwrap.wrap(printable(cell), width, subsequent_indent="    ") for cell in row] for row in rows)
    lines = [list(line) for cells in wrapped for line in zip_longest(*cells, fillvalue="")]
    return in_columns(list(map(printable, names)), lines).rstrip("\n")
