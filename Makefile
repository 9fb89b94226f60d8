PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint format stubs

demo: .venv/.product
	$(BIN)/orthoshop run paper

test: .venv/.test
	$(BIN)/pytest

lint: .venv/.lint .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python proto/generate.py --check

format: .venv/.lint
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

stubs: .venv/.test
	$(BIN)/python proto/generate.py

# `make bench-ga` runs benchmarks/ga.py.
bench-%: .venv/.bench .peers/.cpsat
	$(BIN)/python -m benchmarks.$*

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Orthoshop needs Python 3.11 or later.')"
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/.test .venv/.lint .venv/.bench: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[$*]"
	touch $@

# OR-Tools needs an older protobuf than Orthoshop, so it has an environment of its own.
.peers/.cpsat:
	$(PYTHON) -m venv .peers
	.peers/bin/pip install --quiet "ortools==9.15.*"
	touch $@
