# Make a record for a corporate body, such as a theatre or its stage.
# @makes body {name}
# @param name text: its heading, with any qualifier
# @param place text optional: its seat, as in Praha, Česko
# @param superior body optional: the body that it is a part of, by id or heading
# @param variant text optional: another form of the heading
# @param url url optional: a page about it, for 856
# @param source text: where the facts come from, for 670
INSERT {
    ?new a rdac:CorporateBody ;
        rdfs:label ?heading ;
        rdaa:variantAccessPointForCorporateBody ?variant ;
        m2r:seat ?place ;
        rdaa:hierarchicalSuperior ?superior ;
        rdfs:seeAlso ?url ;
        m2r:source [ m2r:citation ?source ] .
}
WHERE {}
