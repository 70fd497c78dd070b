import os
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
# The tests run in parallel on small matrices, where BLAS threads only get in each other's way.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
threadpool_limits(1)

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def dataset():
    """The path of a data set by name. Those that belong to other packages may be absent."""
    outside = Path(os.environ.get("DIMTABLES_DATASETS", ROOT.parent / "shared/reference/datasets"))

    def find(name):
        for folder in (ROOT / "examples", outside):
            if (folder / name).exists():
                return folder / name
        pytest.skip(f"{name} belongs to another package; set DIMTABLES_DATASETS to its folder")

    return find
