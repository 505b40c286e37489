# Link a record to someone or something in a role, with a 5XX.
# @param entity entity: the authority record to change, by id or heading
# @param role role: a phrase or a code, such as Režie or drt
# @param target entity: who or what has the role, by id or heading
INSERT { ?entity ?role ?target }
WHERE {
    # A conductor, an actor or a designer that a work has already is found on its #expression.
    BIND(IRI(CONCAT(STR(?entity), "#expression")) AS ?expression)
    FILTER NOT EXISTS { ?expression ?role ?target }
}
