# Make a record for a film, by the rules of NK ČR.
# @param title text: its original title, without a qualifier
# @param year year: the year of its release
# @param country text: its country of origin
# @param genre text optional: such as dokumentární filmy; the default is hrané filmy
# @param director agent optional: by id or heading
# @param source text: where the facts come from, for 670
INSERT {
    [] a rdac:Work ;
        rdfs:label ?heading ;
        rdaw:dateOfWork ?date ;
        rdaw:categoryOfWork ?kind ;
        rdaw:placeOfOriginOfWork ?country ;
        rdaw:directorAgent ?director ;
        m2r:source [ m2r:citation ?source ] ;
        m2r:record [ m2r:cataloguingLanguage "cze" ] .
}
WHERE {
    BIND(COALESCE(?genre, "hrané filmy") AS ?kind)
    BIND(STR(?year) AS ?date)
    BIND(CONCAT(?title, " (film)") AS ?heading)
}
