# Take a role away from someone or something in a record.
# @param entity entity: the authority record to change, by id or heading
# @param role role: a phrase or a code, such as Režie or drt
# @param target entity|deleted: who or what has the role, by id or heading
DELETE { ?subject ?role ?target }
WHERE {
    # A conductor, an actor or a designer belongs to a work's #expression.
    VALUES ?node { "" "#expression" "#manifestation" }
    BIND(IRI(CONCAT(STR(?entity), ?node)) AS ?subject)
}
