# Make a record for a film, by the rules of NK ČR.
# @makes work {title} ({form})
# @year year
# @default form film
# @default genre hrané filmy
# @param title text: its original title, without a qualifier
# @param year date: the year or the day of its release
# @param country text: its country of origin
# @param form text optional: such as televizní seriál; the default is film
# @param genre text optional: such as dokumentární filmy; the default is hrané filmy
# @param director role optional: by id, heading or name; any other role can be given too
# @param play work|expression|name optional: the work that it is based on, by id, heading or title
# @param variant text optional: another title of it
# @param url url optional: a page about it, for 856
# @param source text: where the facts come from, for 670
INSERT {
    ?new a rdac:Work ;
        rdfs:label ?heading ;
        rdaw:variantAccessPointForWork ?variantHeading ;
        rdaw:dateOfWork ?year ;
        rdaw:categoryOfWork ?genre ;
        rdaw:placeOfOriginOfWork ?country ;
        rdaw:sourceWork ?play ;
        rdfs:seeAlso ?url ;
        m2r:source [ m2r:citation ?source ], ?page ;
        m2r:record [ m2r:cataloguingLanguage "cze" ] .
    ?page m2r:citation ?visit .
}
WHERE {
    # A page in 856 is cited in a 670 too.
    BIND(IF(BOUND(?url), BNODE(), ?none) AS ?page)
    BIND(CONCAT(STR(DAY(NOW())), ". ", STR(MONTH(NOW())), ". ", STR(YEAR(NOW()))) AS ?today)
    BIND(CONCAT("www(", REPLACE(STR(?url), "^\\w+://(www\\.)?|/.*", ""), "), cit. ", ?today) AS ?visit)
    # A variant has the heading's qualifier.
    BIND(CONCAT(?variant, SUBSTR(?heading, STRLEN(?title) + 1)) AS ?variantHeading)
}
