"""What an older Oxigraph got wrong, and no version that pyproject.toml allows may."""

import marc2rdf

from helpers import given, record


def test_having_takes_several_conditions(tmp_path):
    variants = [[f"430 _0 $aJiná {number}" for number in range(count)] for count in (1, 2, 3)]
    marc2rdf.load(
        tmp_path / "store", given([record(len(some), f"130 _0 $aHra {len(some)}", *some) for some in variants])
    )
    query = """SELECT ?name { ?work rdfs:label ?name ; ?property ?variant FILTER STRSTARTS(STR(?variant), "Jiná") }
        GROUP BY ?name HAVING (COUNT(DISTINCT STR(?variant)) > 1) (COUNT(DISTINCT STR(?variant)) < 3)"""
    assert list(marc2rdf.query(tmp_path / "store", query)) == [{"name": "Hra 2"}]
