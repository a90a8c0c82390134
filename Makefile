# Each target sets up what it needs in .venv. PYTHON must be 3.11 or newer.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif

INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo test test-windows lint bench lock

demo: .venv/with-nothing
	$(BIN)/headloss run --config configs/demo.toml
	$(BIN)/headloss status

test: .venv/with-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

# Under Wine, on Linux. The script says what it needs.
test-windows:
	.ci/windows

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/with-bench .venv/with-test
	$(BIN)/python -m benchmarks.methods
	$(BIN)/python -m benchmarks.lengths
	$(BIN)/python -m benchmarks.command
	$(BIN)/python -m benchmarks.command --nights
	$(BIN)/python -m benchmarks.command --fleet
	$(BIN)/python -m benchmarks.inventory
	$(BIN)/python -m benchmarks.limits

# Pins today's releases of every dependency, for all systems and Python versions.
lock: .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--upgrade --no-header --no-annotate --quiet --output-file constraints.txt

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/with-nothing: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) .
	@echo > $@

.venv/with-%: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) ".[$*]"
	@echo > $@
