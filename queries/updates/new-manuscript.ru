# Make a record for a manuscript that is known by its shelfmark, by the rules of NK ČR.
# @param repository body: the library or archive that holds it, by id or heading
# @param shelfmark text: its shelfmark there
# @param source text: where the facts come from, for 670
INSERT {
    [] a rdac:Item ;
        m2r:marcKey ?key ;
        rdai:categoryOfItem "rukopisy" ;
        m2r:source [ m2r:citation ?source ] ;
        m2r:record [ m2r:cataloguingLanguage "cze" ] .
}
WHERE {
    ?repository m2r:marcKey ?name .
    BIND(CONCAT(REPLACE(?name, "\\.$", ""), ".$kRukopis.$n", ?shelfmark) AS ?key)
}
