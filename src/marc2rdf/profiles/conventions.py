"""What a profile says besides its rules: how headings, ids and roles are spelled."""

import re

from marc2rdf.profiles.edition_words import EditionWords
from marc2rdf.profiles.review_evidence import ReviewEvidence
from marc2rdf.profiles.settings import Settings
from marc2rdf.profiles.tables import Identifiers, Languages, Roles
from marc2rdf.rdf.terms import text_of, url


class Conventions:
    """mappings/marc21.toml explains each setting."""

    def __init__(
        self, name: str, settings: Settings, roles: Roles, languages: Languages, identifiers: Identifiers
    ) -> None:
        self.name = name
        self.roles = roles
        self.languages = languages
        self.identifiers = identifiers
        self.punctuated = settings.get("punctuated", True)
        self.expression_subfields = settings.get("expression_subfields", "")
        self.abbreviation = re.compile(rf"(?:^|[\s(-])(?:{settings.pattern('abbreviations').pattern})\.$", re.I)
        self.form = settings.pattern("forms")
        self.id_subfield = settings.get("id_subfield", "")
        self.id_agency = settings.get("id_agency", "")
        settings.texts("other_id_agencies")  # A profile may still have it, but a 035 of any agency counts.
        self.agency_codes = settings.text_table("agency_codes")
        self.agency_of_library = settings.text_table("agency_of_library")
        self.record_pages = settings.text_table("record_pages")
        """By the part of a record's IRI between base and id, such as `auth/dlc`."""
        if not all("{}" in page and url(page.replace("{}", "1")) for page in self.record_pages.values()):
            settings.fail("each of 'record_pages' must be a web address with {} in the place of the id")
        self.remark_prefix = settings.get("remark_prefix", "")
        self.manuscript_word = settings.pattern("manuscript_word")
        self.manuscript_form = settings.pattern("manuscript_form")
        self.object_note = settings.pattern("object_note")
        self.text_note = settings.pattern("text_note")
        self.text_heading = settings.pattern("text_heading")
        self.private_fields = frozenset(settings.texts("private_fields"))
        self.catalogue_fields = frozenset(settings.texts("catalogue_fields"))
        """Tags, and subfields such as `040$d`."""
        self.single_fields = frozenset(settings.texts("single_fields"))
        self.link_layout = settings.get("link_layout", "")
        self.entry_layout = settings.get("entry_layout", "")
        self.phrase_end = settings.get("phrase_end", "")
        self.new_record = settings.text_table("new_record")
        self.quoting_notes = settings.texts("quoting_notes")
        articles = settings.inner("articles")
        self.articles = {language: articles.texts(language) for language in articles.table}
        all_articles = (article for listed in self.articles.values() for article in listed)
        self.editions = EditionWords(settings.inner("editions"), all_articles)
        self.reviews = ReviewEvidence(settings.inner("reviews"))
        self.season = settings.pattern("season")
        self.collective_title = settings.pattern("collective_titles")
        self.selections = settings.pattern("selections")
        self.activity_words = settings.pattern("activity_words")
        self.birth_words = settings.pattern("birth_words")
        self.death_words = settings.pattern("death_words")
        self.before_christ = settings.pattern("before_christ")
        self.century = settings.pattern("century")
        date_words = "|".join(
            [self.century.pattern, self.before_christ.pattern, settings.pattern("date_words").pattern]
        )
        self.date_qualifier = re.compile(rf"(?:{date_words}|[\d\s.,?/–-])*+", re.I)
        self.not_a_place = settings.pattern("not_a_place")
        self.place_names = settings.text_table("place_names")
        self.names_wider_place = settings.get("qualifier_names_wider_place", True)
        self.comma_names_wider_place = settings.get("comma_names_wider_place", False)
        self.names_theatre = settings.get("qualifier_names_theatre", False)
        self._sorts = _sorts(settings.inner("kinds"))
        self._sorts_by_leader = _sorts(settings.inner("kinds_by_leader"))
        self.scope_of_sort = settings.text_table("checked_as")
        """For some kinds, which checks apply to them: those of a "production", or of an "audiovisual" work."""
        checked = [pattern.pattern for sort, pattern in self._sorts.items() if sort in self.scope_of_sort]
        self.staged_form = re.compile("|".join(checked) or "(?!)", re.I)
        """The forms of those kinds, whether or not the rules allow them."""
        words = settings.inner("words")
        self.words = {name: words.pattern(name) for name in words.table}
        self.merged_status = settings.get("merged_status", "d")
        if self.merged_status not in ("d", "x"):
            settings.fail('\'merged_status\' must be "d" or "x"')
        self.visited = settings.get("visited", "")
        self.lccn_agency = settings.get("lccn_agency", "")
        self.agency_of_thesaurus = settings.text_table("agency_of_thesaurus")
        self.own_thesauri = settings.get("own_thesauri", "").split()
        self.thesauri_with_plain_iris = settings.texts("thesauri_with_plain_iris")
        self._thesaurus_iris = settings.text_table("thesaurus_iris")
        self.single_valued = frozenset(settings.properties("single_valued", required=False))
        self.kinds_under_title = settings.texts("kinds_under_title")
        self.also_cited_by = settings.get("also_cited_by", "")
        self.role_iri = settings.get("role_iri", "")
        self.role_iri_names = settings.text_table("role_iri_names")
        settings.finish()

    def sort_of(self, forms: list[str]) -> str:
        """Return the name of the first `m2r:kind` that one of these forms stands for, or ""."""
        texts = [form.strip(" .") for form in forms]
        return next((sort for sort, pattern in self._sorts.items() if any(map(pattern.fullmatch, texts))), "")

    def sort_by_leader(self, leader: str) -> str:
        """Return the name of the `m2r:kind` of a bibliographic record's leader/06-07, or ""."""
        return next((sort for sort, pattern in self._sorts_by_leader.items() if pattern.fullmatch(leader[6:8])), "")

    @staticmethod
    def thesaurus_code(source: str) -> str:
        """Return a $2 or 040 $f as thesauri are compared: `GND/ger.` gives `gnd`."""
        code, _, _ = source.lower().partition("/")
        return re.sub("[^a-z0-9]", "", code)

    def thesaurus_iri(self, code: str, base: str) -> str:
        """Return the concept scheme of a thesaurus: its publisher's, if the profile knows that."""
        return f"<{self._thesaurus_iris.get(code) or f'{base}scheme/{code}'}>"

    def thesaurus_with_iri(self, iri: str, base: str) -> str:
        """Undo `thesaurus_iri`. Returns "" for an IRI that it cannot have given."""
        code = text_of(iri).removeprefix(f"{base}scheme/")
        known = next((name for name, address in self._thesaurus_iris.items() if address == code), "")
        return known or (code if code.isalnum() else "")


def _sorts(table: Settings) -> dict[str, re.Pattern[str]]:
    for name in table.table:
        table.term(f"m2r:{name}")  # A name that the ontology does not have is a mistake.
    return {name: table.pattern(name) for name in table.table}
