# Every target sets up its own environment in $(VENV), from nothing but Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
READY := $(VENV)/.ready
export PATH := $(BIN):$(PATH)
# Without cached bytecode, every worker that the tests start would compile Dask again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slurm lint benchmark mutants

demo: $(READY)
	"$(BIN)/snakemake" -c2 --quiet rules --config preset=quick results=results
	"$(BIN)/dimtables" decide examples/harman8_cor.csv --n 305 --tables results/quick.zarr

test: $(READY)
	"$(BIN)/pytest" -n 2 --dist loadgroup

test-slurm: $(READY)
	tests/workflow/with-slurm "$(BIN)/pytest" -m slurm

lint: $(READY)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"
	"$(BIN)/snakefmt" --check Snakefile workflow
	"$(BIN)/snakemake" --lint

benchmark: $(READY)
	for name in lookup sampler methods large files scaling peers; do "$(BIN)/python" benchmarks/$$name.py || exit; done

mutants: $(READY)
	"$(BIN)/python" -m pip install --quiet cosmic-ray
	"$(BIN)/python" benchmarks/mutants.py

$(READY): pyproject.toml
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --no-compile --editable ".[dev]"
	touch "$@"
