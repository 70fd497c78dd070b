import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from dimtables.cli import main
from dimtables.synthetic import factor_model, simple_structure

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
# The tests run in parallel on small matrices, where BLAS threads only get in each other's way.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
threadpool_limits(1)
os.environ.pop("DIMTABLES_PATH", None)
os.environ["MPLBACKEND"] = "Agg"

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def dataset():
    """The path of a data set by name. Only tests marked `outside` may ask for another package's."""
    folders = [ROOT / "examples", ROOT / "tests/data"]
    folders += map(Path, filter(None, [os.environ.get("DIMTABLES_DATASETS")]))

    def find(name):
        found = [folder / name for folder in folders if (folder / name).exists()]
        assert found, f"{name} belongs to another package; set DIMTABLES_DATASETS to its folder"
        return found[0]

    return find


@pytest.fixture(scope="session")
def r_figures():
    """What R gives, by the name of the case."""
    lines = (ROOT / "tests/data/r_figures.csv").read_text().splitlines()
    return {name: np.array(rest, dtype=float) for name, *rest in (row.split(",") for row in lines)}


@pytest.fixture(scope="session")
def three_factors():
    """300 rows of 12 variables with three clear factors."""
    data = factor_model(simple_structure(3, [0.8, 0.7, 0.6, 0.5])).sample(300, rng=1)
    data.flags.writeable = False
    return data


@pytest.fixture
def cli(capsys):
    """Run the command in this process; gives its status, its output and its errors."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
