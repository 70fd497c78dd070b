# Every target sets up its own environment in $(VENV), from nothing but Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
READY := $(VENV)/.ready
export PATH := $(BIN):$(PATH)
# Without cached bytecode, every worker that the tests start would compile Dask again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slurm test-export lint lint-page page benchmark mutants

demo: $(READY)
	"$(BIN)/snakemake" -c2 --quiet rules --config preset=quick results=results
	"$(BIN)/dimtables" decide examples/harman8_cor.csv --n 305 --tables results/quick.zarr

test: $(READY)
	"$(BIN)/pytest" -n 2 --dist loadgroup

test-slurm: $(READY)
	tests/workflow/with-slurm "$(BIN)/pytest" -m slurm

# Needs R with psych and jsonlite, and Chromium on the PATH or named by CHROMIUM.
test-export: $(VENV)/.browser-tests
	"$(BIN)/pytest" -n 2 --dist loadfile -m "r or browser" tests/export

# Needs Node and npm.
lint-page: node_modules/.ready
	npm run --silent lint

# The built copy of the page, after a change to its sources, the shipped tables or the version.
page: $(READY)
	"$(BIN)/dimtables" export results/standard.export --tables tables/standard.zarr
	cp results/standard.export/dimtables.html tables/

lint: $(READY)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"
	"$(BIN)/snakefmt" --check Snakefile workflow
	"$(BIN)/snakemake" --lint

benchmark: $(READY)
	for name in lookup sampler methods ratings large files scaling peers; do "$(BIN)/python" benchmarks/$$name.py || exit; done

mutants: $(READY)
	"$(BIN)/python" -m pip install --quiet cosmic-ray
	"$(BIN)/python" benchmarks/mutants.py

node_modules/.ready: package.json
	npm install --no-package-lock --ignore-scripts --no-audit --no-fund
	touch "$@"

$(VENV)/.browser-tests: $(READY)
	"$(BIN)/python" -m pip install --quiet --no-compile --editable ".[browser-tests]"
	touch "$@"

$(READY): pyproject.toml
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --no-compile --editable ".[dev]"
	touch "$@"
