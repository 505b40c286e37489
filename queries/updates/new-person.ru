# Make a record for a person.
# @makes person {name}[, {born}-{died}]
# @param name text: the name without dates, as in Novák, Jan
# @param born date optional: the year or the day of birth
# @param died date optional: the year or the day of death
# @param occupation text optional: as 374 has it, such as divadelní režiséři
# @param variant text optional: another form of the heading
# @param url url optional: a page about it, for 856
# @param source text: where the facts come from, for 670
INSERT {
    ?new a rdac:Person ;
        rdfs:label ?heading ;
        rdaa:variantAccessPointForPerson ?variant ;
        rdaa:dateOfBirth ?born ;
        rdaa:dateOfDeath ?died ;
        rdaa:professionOrOccupation ?occupation ;
        rdfs:seeAlso ?url ;
        m2r:source [ m2r:citation ?source ] .
}
WHERE {}
