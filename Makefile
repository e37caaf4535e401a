PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
PYTEST := $(BIN)/pytest --numprocesses=auto --maxprocesses=8 --dist=loadfile

.PHONY: run compiled test thorough quick bench lint format openapi constraints

run: $(VENV)/.installed
	$(BIN)/minflow serve $(ARGS)

# The tests start hundreds of processes. Where Python keeps no bytecode, each would compile it all.
# And small inputs would be solved as plain Python, for as long as the kernels were not compiled.
compiled: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q app migrations
	$(BIN)/minflow compile > /dev/null

test: compiled
	$(PYTEST) $(ARGS)

thorough:
	$(MAKE) test ARGS='--thorough $(ARGS)'

quick: compiled
	$(PYTEST) -m 'not slow' $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# make bench, or for example: make bench NAME=scaling ARGS=--help
NAME ?= solvers
bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks.$(NAME) $(ARGS)

format: $(VENV)/.installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

openapi: $(VENV)/.installed
	$(BIN)/minflow openapi > openapi/openapi.json

# Moves every pin to the newest release that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear $(VENV)/fresh
	$(VENV)/fresh/bin/python -m pip install --quiet --editable '.[dev]'
	$(VENV)/fresh/bin/python -m pip list --format freeze --exclude-editable \
		--exclude pip --exclude setuptools > constraints.txt
	rm -r $(VENV)/fresh

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Minflow needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

$(VENV)/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[$*]'
	@touch $@ $(VENV)/.installed
