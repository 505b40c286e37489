"""The shipped queries in groups, by what a librarian wants to do with them."""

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
    """Return all shipped queries under the English names of their tasks. Those that no task lists come last."""
    unlisted = queries()
    groups = {}
    for task, names in _TASKS.items():
        groups[task] = [unlisted.pop(name) for name in names.split() if name in unlisted]
    groups[_OTHER] = list(unlisted.values())
    return {task: listed for task, listed in groups.items() if listed}
