PYTHON ?= python3
SLOW ?= slow
BIN := .venv/bin
KERNEL := pyproject.toml setup.py lutlib/lookup/_kernel.c $(wildcard lutlib/kernel/*.[ch])
# Two test processes fill two cores, so more threads for numpy would only compete with them.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

# pip compiles nothing, and the tests start many interpreters.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all lint bench

demo: .venv/installed
	$(BIN)/lutgen build CO2 --p 7MPa:20MPa --T 300:400
	$(BIN)/lutgen report CO2.nc

test: .venv/test-installed
	$(PYTEST) -m "not slow"

# The slow tests take over the tables that the quick ones have built.
test-all: .venv/test-installed
	export LUT_TEST_FOLDER=$$(mktemp -d); trap 'rm -rf "$$LUT_TEST_FOLDER"' EXIT; \
	    $(MAKE) test && $(PYTEST) -m "$(SLOW)"

lint: .venv/test-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/ruff check --preview --select PLC2701 lutgen benchmarks examples  # Private imports.
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy

bench: .venv/test-installed
	$(BIN)/python benchmarks/lookup.py
	$(BIN)/python benchmarks/solver.py
	$(BIN)/python benchmarks/regions.py
	$(BIN)/python benchmarks/two_phase.py
	$(BIN)/python benchmarks/composition.py
	$(BIN)/python benchmarks/builds.py
	$(BIN)/python benchmarks/openfoam.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: $(KERNEL) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/test-installed: $(KERNEL) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[test]'
	touch .venv/installed $@
