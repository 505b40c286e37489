# Make a record for a work, such as a play: under its creator's name, or under its title if it has none.
# @makes work [{creator}. ]{title}
# @param title text: its original title
# @param creator agent optional: by id or heading
# @param form text optional: as 380 has it, such as komedie
# @param year date optional: the year in which it was made
# @param variant text optional: another title of it, such as a translation's
# @param url url optional: a page about it, for 856
# @param source text: where the facts come from, for 670
INSERT {
    ?new a rdac:Work ;
        rdfs:label ?title ;
        rdaw:creatorAgentOfWork ?creator ;
        rdaw:variantAccessPointForWork ?variantHeading ;
        rdaw:categoryOfWork ?form ;
        rdaw:dateOfWork ?year ;
        rdfs:seeAlso ?url ;
        m2r:source [ m2r:citation ?source ] .
}
WHERE {
    # A variant has the creator's name too.
    BIND(CONCAT(SUBSTR(?heading, 1, STRLEN(?heading) - STRLEN(?title)), ?variant) AS ?withName)
    BIND(REPLACE(?withName, "([.-])\\. ", "$1 ") AS ?variantHeading)
}
