# Make a record for a manuscript that is known by its shelfmark, by the rules of NK ČR.
# @makes item {repository}. Rukopis. {shelfmark}
# @param repository body|name: the library or archive that holds it, by id, heading or name
# @param shelfmark text: its shelfmark there
# @param date date optional: the year in which it was written
# @param origin text optional: where it was written
# @param scribe role optional: by id, heading or name; any other role can be given too
# @param variant text optional: a name by which it is known
# @param url url optional: a page about it, for 856
# @param source text: where the facts come from, for 670
INSERT {
    ?new a rdac:Item ;
        m2r:marcKey ?key ;
        rdai:variantAccessPointForItem ?variant ;
        rdai:categoryOfItem "rukopisy" ;
        rdai:manifestationExemplified ?manifestation ;
        rdfs:seeAlso ?url ;
        m2r:source [ m2r:citation ?source ], ?page ;
        m2r:record [ m2r:cataloguingLanguage "cze" ] .
    ?page m2r:citation ?visit .
    ?manifestation a rdac:Manifestation ; rdam:dateOfProduction ?date ; rdam:placeOfProduction ?origin .
}
WHERE {
    # A page in 856 is cited in a 670 too.
    BIND(IF(BOUND(?url), BNODE(), ?none) AS ?page)
    BIND(CONCAT(STR(DAY(NOW())), ". ", STR(MONTH(NOW())), ". ", STR(YEAR(NOW()))) AS ?today)
    BIND(CONCAT("www(", REPLACE(STR(?url), "^\\w+://(www\\.)?|/.*", ""), "), cit. ", ?today) AS ?visit)
    OPTIONAL { ?repository m2r:marcKey ?known }
    BIND(COALESCE(?known, CONCAT("1102 $a", ?repository)) AS ?name)
    BIND(CONCAT(REPLACE(?name, "\\.$", ""), ".$kRukopis.$n", REPLACE(?shelfmark, "\\$", "{dollar}")) AS ?key)
    BIND(IF(BOUND(?date) || BOUND(?origin), BNODE(), ?none) AS ?manifestation)
}
