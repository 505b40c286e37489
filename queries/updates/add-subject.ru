# Give an article or a book a subject or a genre (6XX).
# @param publication manifestation: the bibliographic record to change, by id
# @param subject entity: what it is about, by id or heading
INSERT { ?work ?property ?subject }
WHERE {
    # The subjects of one edition are on its own #work, and so no other edition gets them.
    BIND(IRI(CONCAT(STR(?publication), "#work")) AS ?work)
    ?subject a ?class ; m2r:marcKey ?key .
    OPTIONAL {
        VALUES (?class ?byClass) {
            (rdac:Person rdaw:subjectPerson) (rdac:Family rdaw:subjectFamily) (rdac:CorporateBody rdaw:subjectCorporateBody)
            (rdac:Work rdaw:subjectWork) (rdac:Expression rdaw:subjectExpression) (rdac:Item rdaw:subjectItem)
            (rdac:Place rdaw:subjectPlace) (rdac:Timespan rdaw:subjectTimespan)
        }
    }
    BIND(IF(STRSTARTS(?key, "155"), rdaw:categoryOfWork, COALESCE(?byClass, rdaw:subject)) AS ?property)
}
