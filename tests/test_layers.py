import re

import pytest

from helpers import ROOT

LAYERS = ["marc", "rdf", "mapping", "pipeline", "store", "quality", "exchange", "web", "cli"]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_only_upward(layer):
    text = "".join(path.read_text("utf-8") for path in (ROOT / "src/marc2rdf" / layer).rglob("*.py"))
    imported = set(re.findall(r"(?:from|import) marc2rdf\.(\w+)", text)) & set(LAYERS)
    allowed = {layer} if layer == "rdf" else set(LAYERS[: LAYERS.index(layer) + 1])
    assert layer in imported
    assert imported <= allowed
