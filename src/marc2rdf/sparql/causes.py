"""Why one element of a query leaves no row. A remedy is offered only after it has been tried and gave rows."""

import difflib
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from marc2rdf.catalogue.search import find
from marc2rdf.catalogue.search_index import searchable
from marc2rdf.mapping import model
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import (
    INTEGER,
    PREFIXES,
    TYPE,
    is_iri,
    is_literal,
    is_under,
    language_of,
    literal,
    named,
    short,
    text_of,
)
from marc2rdf.sparql import hierarchy, syntax, tree
from marc2rdf.sparql.hint import Hint, Says
from marc2rdf.sparql.tree import Element, Elsewhere, Filter, Group, PathLink, Pattern, Values, is_variable
from marc2rdf.sparql.trials import Trials, shown
from marc2rdf.sparql.word_search import MATCHES, is_word_search, text_of_literal

_MOST_SPELLINGS = 5
_USUAL_LANGUAGES = ("cs", "en", "de")
_LITERAL = re.compile(r"""(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')(?:@[\w-]+|\^\^[^\s),]+)?|(?<![\w?$:./-])\d+\b""")
_WAYS_BETWEEN_LEVELS = (
    "rdae:workExpressed",
    "^rdae:workExpressed",
    "rdam:expressionManifested",
    "^rdam:expressionManifested",
    "rdam:expressionManifested/rdae:workExpressed",
    "^rdae:workExpressed/^rdam:expressionManifested",
    "rdam:workManifested",
    "rdai:manifestationExemplified",
)

Respelling = tuple[Says, str]


def likely_cause(before: list[Element], culprit: Element, group: Group, trials: Trials) -> list[Hint]:
    """Return the likeliest reason, if one can be told, why the culprit leaves no row of the elements before it."""
    causes: Iterator[list[Hint]] = iter(())
    if isinstance(culprit, Filter):
        causes = _in_filter(before, culprit, trials)
    elif isinstance(culprit, Elsewhere):
        causes = _address_as_text(before, culprit, trials)
    elif isinstance(culprit, Pattern) and _is_about_marc(culprit):
        causes = chain(_in_value(before, culprit, trials), _unknown_entity(culprit, trials))
    elif isinstance(culprit, Pattern) and not is_word_search(culprit):
        causes = chain(
            _in_value(before, culprit, trials),
            _unknown_entity(culprit, trials),
            _wrong_class(before, culprit, group, trials),
            _kind_for_class(before, culprit, trials),
            _one_name_for_two(before, culprit, trials),
            _said_of_record(before, culprit, trials),
            _both_for_either(before, culprit, trials),
            _in_attached_graph(culprit, trials),
            _too_narrow(before, culprit, trials),
            _never_stated(culprit, trials),
        )
    return next(causes, [])


def _is_about_marc(pattern: Pattern) -> bool:
    return isinstance(pattern.verb, PathLink) and is_under(pattern.verb.iri, syntax.MARC)


def _address_as_text(before: list[Element], culprit: Elsewhere, trials: Trials) -> Iterator[list[Hint]]:
    """A table's cell is a text, even if it holds an entity's IRI."""
    for variable in sorted(culprit.variables & tree.may_bind(*before)):
        cells = trials.values(variable, culprit)
        has_addresses = any(cell.startswith('"http') for cell in cells) and not any(map(is_iri, cells))
        if has_addresses and any(map(is_iri, trials.values(variable, *before))):
            better = f"BIND(IRI(?text) AS {variable})"
            yield [Hint(Says.IS_ADDRESS_AS_TEXT, {"variable": variable, "better": better})]


def _respellings(term: str, samples: list[str], trials: Trials) -> Iterator[Respelling]:
    """Yield what may have been meant by a literal. `samples` are some values that stand in its place."""
    if re.fullmatch(r"\d+", term):
        yield Says.IS_TEXT, literal(term)
    text = text_of_literal(term)
    if text is None:
        return
    if re.fullmatch(r"-?[0-9]+", text):
        yield Says.IS_NUMBER, text
    if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
        yield Says.IS_DATE, f"{literal(text)}^^xsd:date"
        yield Says.IS_DATE_WITH_TIME, f'"{text}T00:00:00"^^xsd:dateTime'
    yield from ((Says.IS_TERM, name) for name in _terms_named(text))
    languages = [language_of(one) for one in samples if is_literal(one)]
    if any(languages):
        for language in filter(None, dict.fromkeys([*languages, *_USUAL_LANGUAGES])):
            yield Says.NEEDS_LANGUAGE, literal(text, language)
    if re.search(r"@[\w-]+$", term):
        yield Says.HAS_NO_LANGUAGE, literal(text)
    yield from ((Says.IS_SPELT_OTHERWISE, one) for one in islice(_spellings(text, samples, trials), _MOST_SPELLINGS))


def _terms_named(text: str) -> Iterator[str]:
    """Yield the language with this code, and our own terms, such as the kinds, that have this name."""
    if re.fullmatch("[a-z]{3}", text):
        yield f"lang:{text}"
    words = searchable(text)
    for term in vocabulary.terms().values():
        prefix, _, local = term.alias.partition(":")
        if prefix == "m2r" and words in map(searchable, (local, term.label, term.czech_label)):
            yield term.alias


def _spellings(text: str, samples: list[str], trials: Trials) -> Iterator[str]:
    """Yield the literals that differ from a text only in case, diacritics and punctuation, and then longer headings."""
    words = searchable(text)
    hits = find(trials.catalogue, text, kinds=[])[:_MOST_SPELLINGS]
    said = [value for hit in hits for _, value in trials.catalogue.triples.about(f"<{hit.iri}>")]
    alike = [one for one in said + samples if is_literal(one) and searchable(text_of(one)) == words]
    longer = [literal(hit.label) for hit in hits if searchable(hit.label).startswith(f"{words} ")]
    yield from dict.fromkeys(alike + longer)


def _in_value(before: list[Element], culprit: Pattern, trials: Trials) -> Iterator[list[Hint]]:
    # A parameter's value counts as if it stood in the pattern.
    given = tree.given_values(Group(tuple(before))).get(culprit.object, [])
    others = [one for one in before if not (isinstance(one, Values) and one.variables == (culprit.object,))]
    for term in given[:_MOST_SPELLINGS]:
        yield from _in_value(others, replace(culprit, object=term), trials)
    if is_variable(culprit.object) or is_iri(culprit.object):
        return
    value = trials.probes.names.new()
    samples = trials.values(value, replace(culprit, object=value))
    for says, better in _respellings(culprit.object, samples, trials):
        if trials.has_rows(*before, replace(culprit, object=better)):
            yield [Hint(says, {"better": better})]
    text = text_of_literal(culprit.object) or ""
    if text.isdigit() and samples and all(one.endswith(INTEGER) for one in samples):
        yield [Hint(Says.IS_NUMBER, {"better": text})]  # Though no record has this one.
    words = literal(text)
    if not searchable(words):
        return
    if trials.has_rows(*before, replace(culprit, object=value), Pattern(value, PathLink(MATCHES), words)):
        yield [Hint(Says.IS_ENTITY, {"better": f"[ m2r:matches {words} ]"})]
    by_words = Pattern(culprit.subject, PathLink(MATCHES), words)
    if trials.has_rows(*before, by_words, replace(culprit, object=value)):
        yield [Hint(Says.TRY_WORDS, {"better": shown(by_words)})]


def _in_filter(before: list[Element], culprit: Filter, trials: Trials) -> Iterator[list[Hint]]:
    code, *rest = culprit.code.parts
    if rest or not isinstance(code, str):
        return
    variables = sorted(culprit.code.variables & tree.may_bind(*before))
    samples = [value for variable in variables for value in trials.values(variable, *before)]
    terms = list(dict.fromkeys(_LITERAL.findall(code)))
    respelt = {term: list(_respellings(term, samples, trials)) for term in terms}
    changes = [(says, {term: better}) for term in terms for says, better in respelt[term]]
    # The two years or dates of a range are both wrong, and must be mended together.
    for kind in (Says.IS_NUMBER, Says.IS_DATE, Says.IS_DATE_WITH_TIME):
        alike = {term: [better for says, better in respelt[term] if says == kind] for term in terms}
        alike = {term: betters for term, betters in alike.items() if betters}
        if len(alike) > 1:
            changes += [(kind, dict(zip(alike, row, strict=True))) for row in zip(*alike.values(), strict=True)]
    for says, change in sorted(changes, key=lambda one: -len(one[1])):
        if trials.has_rows(*before, replace(culprit, code=replace(culprit.code, parts=(_changed(code, change),)))):
            yield [Hint(says, {"better": ", ".join(change.values())})]
    yield from _by_words(before, variables, terms, trials)
    yield from _and_for_or(before, culprit, code, trials)


def _and_for_or(before: list[Element], culprit: Filter, code: str, trials: Trials) -> Iterator[list[Hint]]:
    """In "films and productions" the word "and" means either, and no value is equal to two."""
    compared = re.findall(r"(\?\w+)\s*=", code)
    if "&&" in code and len(compared) == code.count("&&") + 1 and len(set(compared)) == 1:
        either = replace(culprit, code=replace(culprit.code, parts=(code.replace("&&", "||"),)))
        if trials.has_rows(*before, either):
            yield [Hint(Says.BOTH_FOR_EITHER, {"better": shown(either)})]


def _changed(code: str, change: dict[str, str]) -> str:
    return _LITERAL.sub(lambda found: change.get(found[0], found[0]), code)


def _by_words(before: list[Element], variables: list[str], terms: list[str], trials: Trials) -> Iterator[list[Hint]]:
    """The filter may compare an entity with a text, or look for words in a heading."""
    owners = [one.subject for one in before if isinstance(one, Pattern) and one.object in variables]
    for words in [literal(text) for text in map(text_of_literal, terms) if text and len(searchable(text)) > 1]:
        for entity in variables + owners:
            by_words = Pattern(entity, PathLink(MATCHES), words)
            if trials.has_rows(*before, by_words):
                yield [Hint(Says.TRY_WORDS, {"better": shown(by_words)})]


def _unknown_entity(culprit: Pattern, trials: Trials) -> Iterator[list[Hint]]:
    verb, other = trials.probes.names.new(), trials.probes.names.new()
    for end in (culprit.subject, culprit.object):
        is_ours = is_under(end, trials.catalogue.setup.base)
        if is_ours and not trials.probes.matches(Group((Pattern(end, verb, other),))):
            yield [Hint(Says.UNKNOWN_ENTITY, {"term": end})]


def _wrong_class(before: list[Element], culprit: Pattern, group: Group, trials: Trials) -> Iterator[list[Hint]]:
    if not isinstance(culprit.verb, PathLink):
        return
    if culprit.verb.iri == TYPE:
        # The class may be named after the property that does not fit it.
        for earlier in before:
            if (
                isinstance(earlier, Pattern)
                and earlier.verb != culprit.verb
                and culprit.subject in tree.may_bind(earlier)
            ):
                others = [one for one in before if one is not earlier]
                yield from _wrong_class([*others, culprit], earlier, group, trials)
        return
    prop, term = culprit.verb.iri, vocabulary.terms().get(culprit.verb.iri)
    if not term:
        return
    ends = (
        (Says.WRONG_SUBJECT, culprit.subject, term.domain, vocabulary.in_domain),
        (Says.WRONG_OBJECT, culprit.object, term.range, vocabulary.in_range),
    )
    for says, node, wanted, fits in ends:
        actual = _classes_of(node, before, culprit, group, trials)
        if actual and not any(fits(prop, one) for one in actual):
            names = {"property": prop, "wanted": wanted, "actual": actual[0]}
            values = {key: vocabulary.readable(iri) for key, iri in names.items()}
            cause = Hint(says, {**values, "node": "[]" if isinstance(node, tree.Hidden) else node})
            yield [cause, *islice(_working_forms(before, culprit, prop, trials), 1)]


def _classes_of(node: str, before: list[Element], culprit: Pattern, group: Group, trials: Trials) -> list[str]:
    """Return the classes that the rest of the query gives to one end of the culprit."""
    rdf_class = trials.probes.names.new()
    typed = Pattern(node, PathLink(TYPE), rdf_class)
    if is_iri(node):
        before = []
    elif node not in tree.may_bind(*before):
        before = [one for one in group.elements if isinstance(one, Pattern) and one != culprit]
        before = [one for one in before if node in tree.may_bind(one)][:1]
        if not before:
            return []
    # With inference an entity has its wider classes too, and the narrowest tells most.
    return sorted(trials.values(rdf_class, *before, typed), key=lambda one: -len(vocabulary.ancestors(one)))


def _working_forms(before: list[Element], culprit: Pattern, prop: str, trials: Trials) -> Iterator[Hint]:
    """Try the pattern turned round, and through the expression or the work that RDA says it of."""
    forms = [Pattern(culprit.object, culprit.verb, culprit.subject)]
    for way in _WAYS_BETWEEN_LEVELS:
        parts = [_step(name) for name in way.split("/")]
        forms.append(replace(culprit, verb=tree.Chain((*parts, PathLink(prop)))))
    for form in forms:
        if trials.has_rows(*before, *tree.steps(form.subject, form.verb, form.object, trials.probes.names)):
            yield Hint(Says.TRY_INSTEAD, {"better": shown(form)})


def _step(name: str) -> tree.Path:
    link = PathLink(vocabulary.resolve(name.removeprefix("^")))
    return tree.Inverse(link) if name.startswith("^") else link


def _kind_for_class(before: list[Element], culprit: Pattern, trials: Trials) -> Iterator[list[Hint]]:
    as_kind = replace(culprit, verb=PathLink(model.SORT))
    if culprit.verb == PathLink(TYPE) and is_iri(culprit.object) and trials.has_rows(*before, as_kind):
        yield [Hint(Says.TRY_INSTEAD, {"better": shown(as_kind)})]


def _one_name_for_two(before: list[Element], culprit: Pattern, trials: Trials) -> Iterator[list[Hint]]:
    """One variable may stand for an entity in one pattern, and for a text in another."""
    variable = culprit.object
    if not is_variable(variable) or variable not in tree.may_bind(*before):
        return
    here, there = trials.values(variable, culprit), trials.values(variable, *before)
    if here and there and all(map(is_literal, here)) and all(map(is_iri, there)):
        yield [Hint(Says.ENTITY_AND_TEXT, {"variable": variable, "better": f"{variable} rdfs:label ?label"})]


def _said_of_record(before: list[Element], culprit: Pattern, trials: Trials) -> Iterator[list[Hint]]:
    """The date of a change, the 001 and the like belong to the record, and not to its entity."""
    if not isinstance(culprit.verb, PathLink) or culprit.verb.iri in (TYPE, model.RECORD):
        return
    way = tree.Chain((PathLink(model.RECORD), culprit.verb))
    if trials.has_rows(*before, *tree.steps(culprit.subject, way, culprit.object, trials.probes.names)):
        yield [Hint(Says.TRY_INSTEAD, {"better": shown(replace(culprit, verb=way))})]


def _both_for_either(before: list[Element], culprit: Pattern, trials: Trials) -> Iterator[list[Hint]]:
    """Two values after one property must both be stated, where the user may have meant either."""
    for twin in before:
        if not isinstance(twin, Pattern) or (twin.subject, twin.verb) != (culprit.subject, culprit.verb):
            continue
        if is_variable(twin.object) or is_variable(culprit.object):
            continue
        one, other = sorted(shown(pattern) for pattern in (twin, culprit))
        if trials.has_rows(*before):
            yield [Hint(Says.BOTH_FOR_EITHER, {"better": f"{{ {one} }} UNION {{ {other} }}"})]


def _in_attached_graph(culprit: Pattern, trials: Trials) -> Iterator[list[Hint]]:
    if not isinstance(culprit.verb, PathLink) or trials.probes.is_stated(culprit.verb.iri):
        return
    for name in trials.graphs_stating(culprit.verb.iri):
        better = f"GRAPH graph:{name} {{ {shown(culprit)} }}"
        yield [Hint(Says.IS_ATTACHED, {"term": vocabulary.readable(culprit.verb.iri), "better": better})]


def _too_narrow(before: list[Element], culprit: Pattern, trials: Trials) -> Iterator[list[Hint]]:
    """A heading's author is only a creator, and Czech records call a film's director just a director."""
    inferring = trials.inferring()
    if not isinstance(culprit.verb, PathLink) or hierarchy.may_have_text(culprit.verb.iri):
        return
    if inferring.has_rows(*before, culprit):
        return
    # RDA's inverse elements have a flatter hierarchy, so the way up is taken from the other end too.
    terms = vocabulary.terms()
    _, *broader = vocabulary.ancestors(culprit.verb.iri)
    if culprit.verb.iri in terms and (inverse := terms[culprit.verb.iri].inverse):
        broader += [terms[one].inverse for one in vocabulary.ancestors(inverse)[1:] if one in terms]
    for prop in filter(None, dict.fromkeys(broader)):
        form = replace(culprit, verb=PathLink(prop))
        if "related" not in vocabulary.readable(prop) and inferring.has_rows(*before, form):
            yield [Hint(Says.TRY_BROADER, {"better": shown(form)})]


def _never_stated(culprit: Pattern, trials: Trials) -> Iterator[list[Hint]]:
    if not isinstance(culprit.verb, PathLink):
        return
    prop, probes = culprit.verb.iri, trials.probes
    if prop == TYPE and is_iri(culprit.object) and not probes.stated_classes(culprit.object):
        yield [Hint(Says.NEVER_STATED, {"term": vocabulary.readable(culprit.object)})]
    rules = list(filter(probes.can_apply, hierarchy.rules_for(prop)))
    if not rules:
        for meant in difflib.get_close_matches(short(prop), syntax.USUAL_PROPERTIES, 1, cutoff=0.8):
            if probes.is_stated(named(meant)):
                yield [Hint(Says.NEVER_STATED_BUT, {"term": vocabulary.readable(prop), "better": meant})]
        if text_of(prop).partition(":")[0] in PREFIXES:  # A prefixed name was put in angle brackets.
            yield [Hint(Says.NEVER_STATED_BUT, {"term": prop, "better": text_of(prop)})]
        yield [Hint(Says.NEVER_STATED, {"term": vocabulary.readable(prop)})]
    # A date or a name is a text here, and a text cannot be the subject of RDA's inverse element.
    for rule in rules:
        turned = Pattern(culprit.object, PathLink(rule.stated), culprit.subject)
        if rule.may_turn_text and trials.has_rows(turned):
            yield [Hint(Says.TRY_INSTEAD, {"better": shown(turned)})]
