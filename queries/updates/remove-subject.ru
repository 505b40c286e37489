# Take a subject or a genre (6XX) from an article or a book.
# @param publication manifestation: the bibliographic record to change, by id
# @param subject entity|deleted: what it is not about, by id or heading
DELETE { ?work ?property ?subject }
WHERE {
    BIND(IRI(CONCAT(STR(?publication), "#work")) AS ?work)
    VALUES ?property {
        rdaw:subjectPerson rdaw:subjectFamily rdaw:subjectCorporateBody rdaw:subjectWork rdaw:subjectExpression
        rdaw:subjectItem rdaw:subjectPlace rdaw:subjectTimespan rdaw:subject rdaw:categoryOfWork
    }
}
