# Add an identifier in an outside register (024).
# @param entity entity: its id or its heading
# @param identifier address: its address, or the register and the id, as in wikidata Q42
INSERT { ?entity skos:exactMatch ?identifier } WHERE { }
