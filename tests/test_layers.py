import re

import pytest

from helpers import ROOT

SOURCE = ROOT / "src/marc2rdf"
LAYERS = ["files", "marc", "rdf", "profiles", "mapping", "checks", "catalogue", "changes", "conversion"]
LAYERS += ["way_back", "sync", "sparql", "store", "quality", "proposals", "web", "workbench", "exchange", "cli"]


def test_every_package_has_its_place():
    assert {path.parent.name for path in SOURCE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_only_upward(layer):
    text = "".join(path.read_text("utf-8") for path in (SOURCE / layer).rglob("*.py"))
    imported = set(re.findall(r"(?:from|import) marc2rdf\.(\w+)", text)) & set(LAYERS)
    allowed = {layer} if layer == "rdf" else set(LAYERS[: LAYERS.index(layer) + 1])
    assert imported <= allowed


def modules_with(pattern):
    paths = [path for path in SOURCE.rglob("*.py") if re.search(pattern, path.read_text("utf-8"))]
    return {path.relative_to(SOURCE).as_posix() for path in paths}


def test_only_the_catalogue_touches_its_database():
    """Any other module that runs SQL has a database of its own: scratch tables, a memo, or a lock."""
    running = modules_with(r"\.execute(?:many|script)?\b|\.cursor\(")
    assert "catalogue/records.py" in running
    outside = {name for name in running if not name.startswith("catalogue/")}
    with_their_own = modules_with(r"class \w+\(Scratch\b|\bMemo\b")
    assert outside - with_their_own == {"files/scratch.py", "store/locks.py"}
    assert outside & modules_with(r"(?<!memo)\.database\b(?! import)") == {"store/memo.py"}
    assert "store/memo.py" not in modules_with(r"catalogue\.database\b(?! import)")


def test_only_apply_puts_a_changed_record():
    assert modules_with(r"catalogue\.(?:put|remove)\(|\.set_extra\(") == {"changes/apply.py"}
    assert modules_with(r"records\.(?:put|remove)\(") == {"catalogue/catalogue.py"}
    assert modules_with(r"(?:INTO|DELETE FROM) record\b") == {"catalogue/records.py"}


def test_no_two_classes_share_a_name():
    names = [name for path in SOURCE.rglob("*.py") for name in re.findall(r"(?m)^class (\w+)", path.read_text("utf-8"))]
    assert sorted(names) == sorted(set(names))


def test_no_package_hides_a_public_function():
    """Importing `marc2rdf.convert` as a package would replace the function of that name."""
    import marc2rdf

    assert set(LAYERS).isdisjoint(marc2rdf.__all__)
