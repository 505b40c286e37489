# Make a record for a stage production, by the rules of NK ČR.
# @makes production {title} ({form} : {theatre})
# @year premiere
# @default form divadelní inscenace
# @param title text: its title, without a qualifier
# @param form text optional: such as operní inscenace; the default follows from the genre or the play
# @param genre text optional: such as opera or činohra, for 372
# @param theatre body|name: the theatre, by id, heading or name
# @param stage body|name optional: the theatre's stage on which it is played
# @param premiere date: the year or the day of its premiere
# @param last_performance date optional: the year or the day of its last performance
# @param place text optional: the town, as in Praha, Česko; the default is the theatre's seat
# @param director role optional: by id, heading or name; any other role can be given too
# @param play work|expression|name optional: the work that it is based on, by id, heading or title
# @param variant text optional: another title of it
# @param url url optional: a page about it, for 856
# @param source text: where the facts come from, for 670
INSERT {
    ?new a rdac:Work ;
        rdfs:label ?heading ;
        rdaw:variantAccessPointForWork ?variantHeading ;
        rdaw:dateOfWork ?premiere ;
        m2r:terminationDate ?last_performance ;
        rdaw:categoryOfWork ?term ;
        rdaw:placeOfOriginOfWork ?town ;
        rdaw:subject ?genre ;
        rdaw:producerAgent ?producer ;
        rdaw:sourceWork ?play ;
        rdfs:seeAlso ?url ;
        m2r:source [ m2r:citation ?source ], ?page ;
        m2r:record [ m2r:cataloguingLanguage "cze" ] .
    ?page m2r:citation ?visit .
    ?unknown a rdac:CorporateBody ; rdfs:label ?venue .
}
WHERE {
    # A page in 856 is cited in a 670 too.
    BIND(IF(BOUND(?url), BNODE(), ?none) AS ?page)
    BIND(CONCAT(STR(DAY(NOW())), ". ", STR(MONTH(NOW())), ". ", STR(YEAR(NOW()))) AS ?today)
    BIND(CONCAT("www(", REPLACE(STR(?url), "^\\w+://(www\\.)?|/.*", ""), "), cit. ", ?today) AS ?visit)
    # A variant has the heading's qualifier.
    BIND(CONCAT(?variant, SUBSTR(?heading, STRLEN(?title) + 1)) AS ?variantHeading)
    # 380 has the form in the plural.
    BIND(REPLACE(?form, "á inscenace$", "é inscenace") AS ?term)
    # 510 has the stage, or else the theatre. One that has no record is only a name.
    BIND(COALESCE(?stage, ?theatre) AS ?venue)
    BIND(IF(isLiteral(?venue), BNODE(), ?none) AS ?unknown)
    BIND(COALESCE(?unknown, ?venue) AS ?producer)
    OPTIONAL { ?venue m2r:seat ?seatOfStage }
    OPTIONAL { ?theatre m2r:seat ?seat }
    BIND(COALESCE(?place, ?seatOfStage, ?seat) AS ?town)
}
