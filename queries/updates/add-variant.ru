# Add a variant heading (4XX).
# @param entity entity: its id or its heading
# @param variant text: the other form of its heading
INSERT { ?entity ?property ?variant }
WHERE {
    VALUES (?class ?property) {
        (rdac:Work rdaw:variantAccessPointForWork)
        (rdac:Expression rdae:variantAccessPointForExpression)
        (rdac:Manifestation rdam:variantTitleOfManifestation)
        (rdac:Item rdai:variantAccessPointForItem)
        (rdac:Person rdaa:variantAccessPointForPerson)
        (rdac:Family rdaa:variantAccessPointForFamily)
        (rdac:CorporateBody rdaa:variantAccessPointForCorporateBody)
        (rdac:Place rdap:variantAccessPointForPlace)
        (rdac:Timespan rdat:variantAccessPointForTimespan)
        (skos:Concept skos:altLabel)
    }
    FILTER EXISTS { ?entity a ?class }
}
