import numpy as np
import pytest

from dimtables.cli import main
from dimtables.synthetic import factor_model, simple_structure


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    """The folder that `dimtables export` fills from the built-in tables."""
    folder = tmp_path_factory.mktemp("exported")
    assert main(["export", str(folder)]) == 0
    return folder


@pytest.fixture(scope="session")
def small_store(root):
    """A table set that ends at p = 4 and has no record of a validation."""
    return root / "tests/data/format1/format1.zarr"


@pytest.fixture(scope="session")
def exported_small(small_store, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exported_small")
    assert main(["export", str(folder), "--tables", str(small_store)]) == 0
    return folder


@pytest.fixture(scope="session")
def samples(three_factors):
    """Data by name, each of which takes another path to its eigenvalues."""
    rng = np.random.default_rng(5)

    def with_gaps(data, share):
        return np.where(rng.random(data.shape) < share, np.nan, data)

    return {
        "complete": three_factors,
        "gaps": with_gaps(three_factors, 0.15),
        "ratings": with_gaps(np.clip(np.rint(three_factors + 3), 1, 5), 0.05),
        "smoothed": with_gaps(three_factors[:40], 0.4),
        "wide": factor_model(simple_structure(2, [0.8] * 20)).sample(25, rng=2),
        "noise": rng.normal(size=(200, 8)),
        "two": three_factors[:, :2],
        "offset": three_factors + 1000,
    }


@pytest.fixture(scope="session")
def many_factors():
    """More factors than the grid has orders."""
    return factor_model(simple_structure(33, [0.9] * 3)).sample(600, rng=3)
