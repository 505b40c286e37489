# Make a record for a stage production, by the rules of NK ČR.
# @param title text: its title, without a qualifier
# @param form text optional: such as operní inscenace; the default is divadelní inscenace
# @param theatre body: the theatre, by id or heading
# @param premiere year: the year of its premiere
# @param place text: the town, as in Praha, Česko
# @param director agent optional: by id or heading
# @param play work|expression optional: the work that it is based on, by id or heading
# @param source text: where the facts come from, for 670
INSERT {
    [] a rdac:Work ;
        rdfs:label ?heading ;
        rdaw:dateOfWork ?date ;
        rdaw:categoryOfWork ?kind ;
        rdaw:placeOfOriginOfWork ?place ;
        rdaw:producerAgent ?theatre ;
        rdaw:directorAgent ?director ;
        rdaw:sourceWork ?play ;
        m2r:source [ m2r:citation ?source ] ;
        m2r:record [ m2r:cataloguingLanguage "cze" ] .
}
WHERE {
    ?theatre rdfs:label ?name .
    BIND(COALESCE(?form, "divadelní inscenace") AS ?kind)
    BIND(STR(?premiere) AS ?date)
    # A qualifier has no brackets inside it.
    BIND(CONCAT(?title, " (", ?kind, " : ", REPLACE(?name, " \\(.*", "")) AS ?start)
    # The year goes in the heading only if the theatre has staged the title before.
    BIND(CONCAT(?start, ")") AS ?short)
    BIND(IF(EXISTS { ?namesake rdfs:label ?short ; m2r:record [] }, CONCAT(?start, " : ", ?date, ")"), ?short) AS ?heading)
}
