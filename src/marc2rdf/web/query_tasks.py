"""The shipped queries in groups, by what a librarian wants to do with them."""

from functools import cache

from marc2rdf.sparql import syntax
from marc2rdf.sparql.shipped_queries import NamedQuery, queries
from marc2rdf.translation import translatable

_TASKS = {
    translatable("Theatre and film"): "stagings restaged repertoire seasons films directors",
    translatable("Works and their versions"): "editions translations based-on films-and-stagings",
    translatable("People and bodies"): "works-by colleagues pseudonyms born-in",
    translatable("Manuscripts and their texts"): "manuscripts manuscripts-of manuscripts-by-century",
    translatable("Articles and reviews"): "written-about written-about-stagings written-about-adaptations contents",
    translatable("Looking after the records"): (
        "describe variants classes changed-since deleted missing-targets suggested-links general-roles"
    ),
}
_OTHER = translatable("Other questions")


def queries_by_task() -> dict[str, list[NamedQuery]]:
    """Return the public's shipped queries under the English names of their tasks. Those of no task come last."""
    unlisted = {name: query for name, query in queries().items() if not _is_for_staff(query.text)}
    groups = {}
    for task, names in _TASKS.items():
        groups[task] = [unlisted.pop(name) for name in names.split() if name in unlisted]
    groups[_OTHER] = list(unlisted.values())
    return {task: listed for task, listed in groups.items() if listed}


@cache
def _is_for_staff(text: str) -> bool:
    return any(syntax.staff_names(text))
