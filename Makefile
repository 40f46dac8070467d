PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST := build/oldest
# Only what is imported is compiled, and only once, though many tests start processes of their own.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow lint docs oldest

demo: $(VENV)/.demo
	$(BIN)/fembearing compare fembearing/examples/table.toml

test: $(VENV)/.dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 -q -m "not slow"

test-slow: $(VENV)/.dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 -q -m slow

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
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@ $(VENV)/.demo

docs: $(VENV)/.dev
	PYTHONPATH=tests $(BIN)/python -m validation
	$(BIN)/fembearing schema > docs/fembearing.schema.json

# The main commands, on the oldest version of every library that pyproject.toml allows. Use the oldest Python too.
oldest:
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python .ci/oldest.py > $(OLDEST)/pins.txt
	$(OLDEST)/bin/python -m pip install --quiet --requirement $(OLDEST)/pins.txt
	rm -rf build/lib
	$(OLDEST)/bin/python -m pip install --quiet --no-build-isolation --no-deps .
	$(OLDEST)/bin/python -m pip check
	$(OLDEST)/bin/pytest -q --import-mode=prepend .ci/main_commands.py
