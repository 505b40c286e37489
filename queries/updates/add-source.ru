# Add a source (670).
# @param entity entity: its id or its heading
# @param source text: the citation, for $a
# @param found text optional: what was found there, for $b
# @param address address optional: its web address, for $u
INSERT { ?entity m2r:source [ m2r:citation ?source ; m2r:informationFound ?found ; rdfs:seeAlso ?address ] }
WHERE { FILTER NOT EXISTS { ?entity m2r:source/m2r:citation ?cited FILTER(STR(?cited) = ?source) } }
