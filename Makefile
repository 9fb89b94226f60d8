PYTHON ?= python3
BIN := .venv/bin

# uv is several times faster. pip also knows of a mirror that is set in its own configuration.
PINNED := --quiet --constraint constraints.txt
install = $(BIN)/uv pip install --python $(BIN)/python --compile-bytecode $(PINNED) --editable $(1) \
	|| $(BIN)/pip install $(PINNED) --editable $(1)

.PHONY: demo test quick compiled lint format stubs surface

demo: .venv/.product
	$(BIN)/orthoshop run paper

PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

test: compiled
	$(PYTEST)

quick: compiled
	$(PYTEST) -m "not (ray or browser or tex)"

# The tests start many commands, and each would compile the sources where Python keeps no
# bytecode by itself. Each worker would compile the kernels too.
compiled: .venv/.test .venv/old-duckdb
	$(BIN)/python -m compileall -q analysis client core proto services ui
	echo plant memetic ga | xargs -n 1 -P 3 $(BIN)/python -c \
		"import sys, orthoshop_solver.search.warmup as w; w.compile_kernels(sys.argv[1:], print)"

lint: .venv/.lint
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

surface: .venv/.test
	$(BIN)/python -m tests.promises.surface

# `make bench-ga` runs benchmarks/ga.py.
bench-%: .venv/.bench
	$(BIN)/python -m benchmarks.$*

$(BIN)/uv:
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Orthoshop needs Python 3.11 or later.')"
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv

# The oldest DuckDB that must open a new database. Its test skips where there is no wheel of it.
.venv/old-duckdb: | $(BIN)/uv
	-$(BIN)/pip install --quiet --only-binary :all: --target $@ duckdb==1.2.0

.venv/.product: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install,.)
	touch $@

# mypy and the check of the stubs need the tests' libraries too.
LINTERS := .[lint,test]
.venv/.lint: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install,"$(LINTERS)")
	touch $@ .venv/.test

.venv/.test .venv/.bench: .venv/.%: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install,".[$*]")
	touch $@
