PYTHON ?= python3
BIN := .venv/bin
# Two marks of an install: what running needs, and the tools for development on top of it.
RUNNABLE := .venv/.runnable
READY := .venv/.installed
# uv is many times quicker. It ignores pip's settings, so pip stands in behind a package mirror.
install = $(BIN)/uv pip install --quiet --python $(BIN)/python $(1) \
	|| $(BIN)/python -m pip install --quiet $(1)
PYTEST := $(BIN)/pytest -n auto --dist loadfile --no-loadscope-reorder

.PHONY: demo test validate lowest lint bench docs pins

demo: $(RUNNABLE)
	$(BIN)/railcap demo

# Each core has a test process already, and on small tables more threads only cost time.
test: $(READY)
	POLARS_MAX_THREADS=1 OPENBLAS_NUM_THREADS=1 $(PYTEST) -m "not validation"

# Needs Chromium, and the third-party data in ../shared.
validate: $(READY)
	$(PYTEST) -m validation

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python .ci/private_imports.py pipelines dashboards benchmarks tests docs
	$(BIN)/mypy
	$(BIN)/sqlfluff lint --processes 0 sql
	$(BIN)/lint-imports

# Builds the examples on the lowest versions that pyproject.toml allows.
lowest: $(READY)
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct -e .
	cd .venv/lowest && bin/railcap demo --no-dashboard

bench: $(READY)
	$(BIN)/python -m benchmarks

# The screenshots need Chromium.
docs: $(READY)
	$(BIN)/python docs/data_dictionary.py
	$(BIN)/python docs/screenshots.py

# Run it after changing the dependencies in pyproject.toml.
pins: $(READY)
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet -o requirements.txt

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint requirements.txt uv

$(RUNNABLE): requirements.txt pyproject.toml | $(BIN)/uv
	$(call install,--constraint requirements.txt -e .)
	touch $@

$(READY): $(RUNNABLE)
	$(call install,-r requirements.txt)
	touch $@
