"""The commands' names and messages as the workbench shows them, in the page's language. Templates call these."""

import re
from datetime import datetime
from functools import cache

from marc2rdf.checks.check import Check, Fault
from marc2rdf.errors import OF_ROWS, Marc2RdfError, Problem, RecordError, RefusedError
from marc2rdf.files.tables import column_name
from marc2rdf.profiles.profile import Profiles
from marc2rdf.quality.examination import Rules
from marc2rdf.sparql.shipped_queries import updates
from marc2rdf.store.editing import Update
from marc2rdf.store.folder import StoreBusyError
from marc2rdf.translation import phrase, translatable
from marc2rdf.web.context import language, snapshot
from marc2rdf.web.refusals import in_language, pattern_of
from marc2rdf.workbench.desk import desk

_TITLES = {
    # Kinds of proposal.
    "conflicts": translatable("Conflicts with the catalogue"),
    "doubles": translatable("Possible doubles"),
    "fixes": translatable("Corrections by the rules"),
    "identifiers": translatable("Outside identifiers"),
    "links": translatable("Links to mend"),
    "productions": translatable("Reviews and their productions"),
    "updates": translatable("Prepared changes"),
    "works": translatable("Editions and their works"),
    # Severities.
    "error": translatable("Error"),
    "warning": translatable("Warning"),
    "info": translatable("Remark"),
    # Tasks and their stages.
    "search": translatable("Looking for work"),
    "try": translatable("Trying out the catalogue's file"),
    "load": translatable("Loading the catalogue's file"),
    "starting": translatable("beginning, or waiting for another write"),
    "reading": translatable("reading the records"),
    "linking": translatable("linking the records"),
    "storing": translatable("storing the result"),
    "checking": translatable("checking the rules"),
    # What a load does to a record.
    "added": translatable("Added"),
    "changed": translatable("Changed"),
    "deleted": translatable("Deleted"),
    "unchanged": translatable("Unchanged"),
    "merged": translatable("Merged with your edits"),
    "given their id": translatable("Given their real id"),
    "held back": translatable("Held back by a conflict"),
}
_FORMATS = {
    "iso2709": "ISO 2709 (.mrc)",
    "xml": "MARCXML (.xml)",
    "json": "MARC-in-JSON (.json)",
    "jsonl": "JSON Lines (.jsonl)",
    "mrk": "MarcEdit (.mrk)",
    "aleph": "Aleph (.seq)",
}
_COMMANDS = {
    "edit": translatable("Edit of a record"),
    "review": translatable("Verdict on proposals"),
    "load": translatable("Load from the catalogue"),
    "undo": translatable("Undo of write"),
    "update": translatable("Update"),
}
# The commonest messages of the commands. The first that fits is taken, and a gap called `reason` holds another.
_WORDINGS = (
    translatable("{file}, row {row}, column {column}: {reason}"),
    translatable("{file}, row {row}: {reason}"),
    translatable("{file}, row {row}"),
    translatable("{file}, record {id}, field {tag}: {reason}"),
    translatable("{file}, record {id}: {reason}"),
    translatable("proposal {number}: {reason}"),
    translatable("record {id}, field {tag}: {reason}"),
    translatable("record {id}: {reason}"),
    translatable("field {tag}: {reason}"),
    translatable("it needs a value: {reason}"),
    translatable("no {what} has the id or the heading '{text}'. Did you mean {others}?"),
    translatable("no {what} has the id or the heading '{text}'"),
    translatable("'{text}' may be any of {others}; give the id or the IRI of one"),
    translatable("'{text}' has other diacritics than {others}; correct it, or give an id"),
    translatable("'{text}' is no certain date; write it as 2015, 2015-02-05 or 5. 2. 2015"),
    translatable("'{text}' is no known role; give a phrase or a code, such as 'Director' or 'drt'"),
    translatable("'{text}' is no web address"),
    translatable("'{text}' has no record, and is a plain link"),
    translatable("'{text}' is taken for {heading}"),
    translatable("new: {heading}"),
    translatable("there already: {heading}"),
    translatable("unclear: {reason}"),
    translatable("left out; column {column}: {reason}"),
    translatable("the update changes nothing here"),
    translatable("'{text}' is no field"),
    translatable("'{text}' does not begin with a tag of three digits"),
    translatable("'{text}' has no subfield mark such as |a or $a"),
    translatable("'{text}' was joined to the line above"),
    translatable("the edit would make it another record; leave its 001 and 003"),
    translatable("the record is no longer in the store under this id"),
    translatable("the catalogue keeps this field up, so its next version will replace your change"),
    translatable("the edit leaves what clashes as it was, so proposal {number} still needs a verdict"),
    translatable("it is left out until its conflict is settled; review shows that as proposal {number}"),
    translatable("proposal {number} has changed records; to take that back, undo write {write}"),
    translatable("it has been sent to the catalogue; delete it with an edit, which goes there too"),
    translatable("it now links to {id}, whose record is deleted"),
    translatable("the file is empty"),
    translatable("there is no proposal {number}"),
    translatable("proposal {number} no longer applies"),
    translatable("proposal {number} was accepted by {editor} on {day}"),
    translatable("proposal {number} was rejected by {editor} on {day}; review --reopen {again} takes that back"),
    translatable("record {id} has been changed since, by write {numbers}"),
    translatable("write {number} is a {command}, and only edits can be undone"),
    translatable("write {number} has been undone already, by write {later}"),
    translatable("it cites {id}, and goes when that has come back with its real id"),
    translatable("this is not MARC in any known format; it begins {text}"),
    translatable("{reason}; this needs a verdict in review, as proposal {number}"),
    translatable("here {ours}, in the catalogue {theirs}; {reason}"),
    translatable("here {ours}, in the catalogue {theirs}"),
    translatable("the store has a later one (005 {stamp}), which waits as proposal {number}"),
    translatable("it now has both '{one}' and '{other}'; see whether one of them should go"),
    translatable("the indicators are '{text}'; kept as they are"),
    translatable("${code} is empty; it is kept but not mapped"),
    translatable("${code} is no MARC 21 code; it is kept but not mapped"),
    translatable("this record occurs twice"),
    translatable("the store has a later one (005 {stamp})"),
    translatable("another record has this id; the one with the latest 005 ({stamp}) is used"),
    translatable("several entities have the heading '{text}', so the link goes to none of them; give it an id"),
    translatable("'{field}' of {id} is left out, since {reason}"),
    translatable("it is about that record itself"),
    translatable("it links the two records"),
    translatable("it differs from {field} only in its case, signs or coding"),
    translatable("the winner has the rest of '{field}' in other words"),
    translatable("its {name} differs from that in {field}"),
    translatable("these columns are ignored: {columns}"),
    translatable("these rows are ignored, since they stand above the header: {rows}"),
    translatable("hidden rows are ignored ({count}): {rows}"),
    translatable("it cites {id}, which is deleted; propose links may find its replacement"),
    translatable("it cites {id}, which is in conflict; if that gets another heading, this goes again"),
    translatable(
        "no record has an Aleph system number, so the file is only for loading as new records; "
        "do not use it to update existing ones"
    ),
    translatable(
        "{count} of the records{examples} came without an Aleph system number. "
        "Their lines begin with 9 or with nine zeros, and are only for loading as new records: "
        "move them to a file of their own"
    ),
    translatable(
        "the system number was taken from {tag} in {count} of the records; "
        "update by these numbers only the Aleph base that the records came from"
    ),
)
_BUSY = translatable("Something else is being written to the store, such as a load. Try again when that has finished.")
_OF_PARAMETER = re.compile(r"-p (?P<parameter>[\w:]+): (?P<reason>.*)", re.S)
_OF_FILE = re.compile(r"(?P<file>[^\s,]+\.\w+): (?P<reason>.*)", re.S)
_NOTHING_READ = "no record could be converted:"


def title(name: str) -> str:
    """Return what a page calls a kind of proposal, a severity, a task or a stage. An unknown one keeps its name."""
    return phrase(_TITLES.get(name, name), language())


def command(text: str) -> str:
    """Return the history's command in words."""
    name, _, rest = text.partition(" ")
    if name == "update" and rest in updates():
        return phrase(updates()[rest].description, language()).rstrip(".")
    return f"{phrase(_COMMANDS.get(name, name), language())} {rest}".strip()


def format_name(name: str) -> str:
    """Return the name by which a librarian knows a format of MARC."""
    return _FORMATS.get(name, name)


def label(parameter: str) -> str:
    """Return the label of an update's parameter, which a table can have as its header too."""
    return (column_name(parameter, language()) or parameter).replace("_", " ").capitalize()


def local_time(utc: str) -> str:
    """Return a time of the store's as the server's clock had it."""
    return f"{datetime.fromisoformat(utc).astimezone():%Y-%m-%d %H:%M}"


def causes(error: Marc2RdfError) -> list[str]:
    """Return each reason for a refusal."""
    if isinstance(error, StoreBusyError):
        return [phrase(_BUSY, language())]
    if isinstance(error, RefusedError):
        return list(map(message, error.causes))
    if isinstance(error, RecordError):
        return [message(Problem(error.kind, str(error), field=error.field))]
    first, *details = str(error).split("\n  ")
    if first == _NOTHING_READ:
        return [phrase("No record could be read.", language()), *map(message, details)]
    return [message(error)]


def message(said: object) -> str:
    """Return a command's message, without the folder of an upload. What is not known by its wording stays English."""
    english = re.sub(re.escape(str(desk().uploads)) + r"[\\/][0-9a-f]{32}[\\/]", "", str(said))
    if found := _OF_PARAMETER.fullmatch(english):
        return f"{label(found['parameter'])}: {message(found['reason'])}"
    if found := _OF_FILE.fullmatch(english):
        return f"{found['file']}: {message(found['reason'])}"
    for wording in _WORDINGS:
        if found := pattern_of(wording).fullmatch(english):
            parts = found.groupdict()
            if "reason" in parts:
                parts["reason"] = message(parts["reason"])
            if "command" in parts and language() != "en":
                parts["command"] = command(parts["command"]).lower()
            return phrase(wording, language()).format(**parts)
    return in_language(english, language())


def problems_beside_rows(update: Update) -> list[Problem]:
    """Return an update's problems, but for those that its account of the rows has already."""
    return [one for one in update.problems if one.file not in update.rows or one.kind not in OF_ROWS]


def finding(code: str, english: str) -> str:
    """Return a finding's English message in the page's language."""
    for check in _checks(snapshot().setup.profiles).get(code, []):
        for case in check.cases:
            gaps = Fault("{tag}", "{found}", "{expected}", case=case)
            if found := pattern_of(check.message(gaps, "en")).fullmatch(english):
                tag, seen, expected = [found.groupdict().get(name, "") for name in ("tag", "found", "expected")]
                return check.message(Fault(tag, seen, expected, case=case), language())
    return english


@cache
def _checks(profiles: Profiles) -> dict[str, list[Check]]:
    by_code: dict[str, list[Check]] = {}
    for check in Rules(profiles).known:
        by_code.setdefault(check.code, []).append(check)
    return by_code
