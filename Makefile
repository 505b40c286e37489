PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test lint benchmark benchmark-quick

demo: .venv/installed
	$(BIN)/marc2rdf load demo-store --examples
	$(BIN)/marc2rdf query demo-store stagings -p play=Zauberflöte

test: .venv/installed-dev
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/installed
	$(BIN)/python benchmarks/run.py

benchmark-quick: .venv/installed
	$(BIN)/python benchmarks/run.py --quick

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
