import re

import pytest

from helpers import ROOT

SOURCE = ROOT / "src/marc2rdf"
LAYERS = ["files", "marc", "rdf", "profiles", "mapping", "checks", "catalogue", "conversion", "way_back"]
LAYERS += ["sparql", "store", "quality", "web", "exchange", "cli"]
RUNS_SQL = re.compile(r"\.execute(?:many|script)?\b|sqlite3\.connect\b|\.cursor\(")


def test_every_package_has_its_place():
    assert {path.parent.name for path in SOURCE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_only_upward(layer):
    text = "".join(path.read_text("utf-8") for path in (SOURCE / layer).rglob("*.py"))
    imported = set(re.findall(r"(?:from|import) marc2rdf\.(\w+)", text)) & set(LAYERS)
    allowed = {layer} if layer == "rdf" else set(LAYERS[: LAYERS.index(layer) + 1])
    assert imported <= allowed


def test_only_the_catalogue_and_the_locks_run_sql():
    running = {
        path.relative_to(SOURCE).as_posix() for path in SOURCE.rglob("*.py") if RUNS_SQL.search(path.read_text("utf-8"))
    }
    assert "catalogue/records.py" in running
    assert {name for name in running if not name.startswith("catalogue/")} == {"store/locks.py"}


def test_no_package_hides_a_public_function():
    """Importing `marc2rdf.convert` as a package would replace the function of that name."""
    import marc2rdf

    assert set(LAYERS).isdisjoint(marc2rdf.__all__)
