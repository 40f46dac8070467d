PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint docs

demo: $(VENV)/.demo
	$(BIN)/fembearing compare fembearing/examples/table.toml

test: $(VENV)/.dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 -q

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.demo: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.demo

docs: $(VENV)/.dev
	PYTHONPATH=tests $(BIN)/python -m validation
	$(BIN)/fembearing schema > docs/fembearing.schema.json
