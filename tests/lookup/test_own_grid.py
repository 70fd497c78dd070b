"""Replicates at a user's own sizes make the look-ups there more exact."""

import numpy as np
import pytest
from scipy import stats

import dimtables as dt

pytestmark = [
    pytest.mark.xdist_group("own grid"),
    pytest.mark.filterwarnings("ignore:.*has not been validated"),
]
NODES = {
    "statistics": ["correlation"],
    "nodes": {"correlation": [{"sizes": [2, 3, 4], "shapes": 3, "replicates": 2000}]},
    "tracy_widom": {"steps": 2},
}


@pytest.fixture(scope="module")
def with_grid(built):
    def build(replicates, **more):
        grid = {"n": [25, 40], "p": [2, 3, 7], "replicates": {"correlation": replicates}}
        return built(**NODES, grid=grid | more)

    return build


def test_more_replicates_give_a_smaller_stderr_there_and_change_nothing_elsewhere(with_grid):
    stores = with_grid(2000, lookup="false"), with_grid(2000), with_grid(20_000), with_grid(100_000)
    errors = [
        dt.null_eigenvalues(40, 3, tables=store).stderr([0.5, 0.05, 0.01]) for store in stores
    ]
    assert (np.diff(errors, axis=0) < 0).all()
    assert errors[2] / errors[3] == pytest.approx(5**0.5, rel=0.15)
    elsewhere = [dt.eigenvalue_threshold(41, 3, tables=store).tolist() for store in stores]
    assert all(each == elsewhere[0] for each in elsewhere)


def test_the_smaller_stderr_holds_against_the_exact_law_of_two_variables(with_grid):
    alphas, store = np.array([0.5, 0.2, 0.05, 0.01]), with_grid(100_000)
    for n in (25, 40):
        null = dt.null_eigenvalues(n, 2, tables=store)
        exact = 1 + stats.beta(0.5, n / 2 - 1).isf(alphas) ** 0.5
        assert (
            np.abs(null.threshold(alphas)[:, 0] - exact) < 3.5 * null.stderr(alphas)[:, 0]
        ).all()
        assert null.stderr(0.05)[0] < 0.0012


def test_every_way_to_ask_gives_the_same_even_beyond_the_nodes(with_grid):
    store = with_grid(20_000)
    for p in (3, 7):
        null = dt.null_eigenvalues(40, p, tables=store, source="table")
        assert null.source == "table"
        assert dt.eigenvalue_threshold(40, p, tables=store) == pytest.approx(null.threshold())
        mixed = dt.eigenvalue_threshold([41, 40], [3, p], 2, tables=store)
        assert mixed[1] == pytest.approx(null.threshold()[1], rel=1e-12)
        assert null.pvalue(null.threshold(0.03)) == pytest.approx(0.03, rel=0.01)
        shipped = dt.null_eigenvalues(40, p)
        assert (np.abs(null.threshold() - shipped.threshold()) < 4 * null.stderr()).all()
