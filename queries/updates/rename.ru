# Give an entity another heading. The fields that cite it follow.
# @param entity entity: its id or its heading
# @param heading text: the new heading
DELETE { ?entity rdfs:label ?old } INSERT { ?entity rdfs:label ?heading } WHERE { ?entity rdfs:label ?old }
