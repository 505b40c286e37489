"""What a profile says besides its rules: how headings, ids and roles are spelled."""

import re

from marc2rdf.profiles.settings import Settings
from marc2rdf.profiles.tables import Identifiers, Languages, Roles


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
        self.other_id_agencies = settings.texts("other_id_agencies")
        self.agency_codes = settings.text_table("agency_codes")
        self.agency_of_library = settings.text_table("agency_of_library")
        self.remark_prefix = settings.get("remark_prefix", "")
        self.manuscript_word = settings.pattern("manuscript_word")
        self.manuscript_form = settings.pattern("manuscript_form")
        self.object_note = settings.pattern("object_note")
        self.text_note = settings.pattern("text_note")
        self.text_heading = settings.pattern("text_heading")
        self.private_fields = frozenset(settings.texts("private_fields"))
        self.link_layout = settings.get("link_layout", "")
        self.entry_layout = settings.get("entry_layout", "")
        self.phrase_end = settings.get("phrase_end", "")
        self.new_record = settings.text_table("new_record")
        self.quoting_notes = settings.texts("quoting_notes")
        articles = settings.inner("articles")
        self.articles = {language: articles.texts(language) for language in articles.table}
        settings.finish()
