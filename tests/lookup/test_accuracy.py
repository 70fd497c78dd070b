"""The shipped tables against brute force, published figures and exact laws."""

import numpy as np
import pandas as pd
import pytest
import xarray
from scipy import stats

import dimtables
from dimtables.lookup.catalogue import open_tables


def null_of(statistic, n, p, **options):
    if statistic == "loading":
        return dimtables.null_loadings(n, p, **options)
    return dimtables.null_eigenvalues(n, p, matrix=statistic, **options)


@pytest.fixture(scope="module")
def brute_force(root):
    """For each cell, the tail probability that our 95% threshold really has."""
    cells = pd.read_csv(root / "tests/data/null_brute_force.csv")
    levels = [name for name in cells if name.startswith("alpha_")]
    scores = stats.norm.isf([float(name[6:]) for name in levels])
    for at, row in cells.iterrows():
        null = null_of(row.statistic, row.n, row.p)
        threshold = null.threshold(0.05)[row.k - 1]
        cells.loc[at, "tail"] = stats.norm.sf(
            np.interp(threshold, row[levels].astype(float), scores)
        )
        cells.loc[at, "our_mean"] = null.mean[row.k - 1]
    return cells.assign(large=np.minimum(cells.n - 1, cells.p) > 60)


@pytest.mark.parametrize("statistic", ["correlation", "covariance", "reduced", "loading"])
@pytest.mark.parametrize("large", [False, True])
def test_against_brute_force_thresholds_have_their_promised_worth(brute_force, statistic, large):
    cells = brute_force[(brute_force.statistic == statistic) & (brute_force.large == large)]
    pooled = cells.p if statistic == "loading" else 1
    error = ((cells["tail"] - 0.05) ** 2 - 0.0475 / cells.replicates / pooled).mean()
    promised = ((50_000, 10_000) if statistic == "correlation" else (20_000, 5_000))[large]
    assert error < 0.0475 / promised
    assert (cells["tail"] - 0.05).abs().max() < 0.01


def test_against_brute_force_means(brute_force):
    assert ((brute_force.our_mean - brute_force["mean"]).abs() / brute_force.sd).max() < 0.05


def test_against_oconnor_appendix_e():
    null = dimtables.null_eigenvalues(305, 8)
    means = [1.245463, 1.154223, 1.083692, 1.022316, 0.965652, 0.908654, 0.846994, 0.773006]
    upper = [1.325851, 1.212952, 1.128706, 1.063478, 1.004431, 0.950213, 0.895851, 0.831101]
    assert null.source == "table"
    assert null.mean == pytest.approx(means, abs=0.003)
    assert dimtables.eigenvalue_threshold(305, 8) == pytest.approx(upper, abs=0.01)


@pytest.mark.parametrize("n", [3, 4, 5, 9, 30, 1000, 10**7])
@pytest.mark.parametrize("alpha", [0.5, 0.05, 0.01])
def test_against_the_exact_law_of_two_variables(n, alpha):
    first, second = dimtables.eigenvalue_threshold(n, 2, alpha=alpha)
    square = stats.beta(0.5, (n - 2) / 2)
    slack = 4 * (alpha * (1 - alpha) / 100_000) ** 0.5
    assert square.sf((first - 1) ** 2) == pytest.approx(alpha, abs=slack)
    assert square.cdf((1 - second) ** 2) == pytest.approx(alpha, abs=slack)


@pytest.mark.parametrize(("n", "p"), [(500, 500_000), (100_000, 5_000), (3000, 3000)])
def test_against_johnstone_at_sizes_past_the_tables(n, p):
    null = dimtables.null_eigenvalues(n, p, matrix="covariance")
    rows, columns = (n - 1.5) ** 0.5, (p - 0.5) ** 0.5
    width = (rows + columns) * (1 / rows + 1 / columns) ** (1 / 3)
    assert null.source == "asymptotic"
    assert (null.threshold()[0] * (n - 1) - (rows + columns) ** 2) / width == pytest.approx(
        0.9793, abs=0.06
    )


@pytest.mark.filterwarnings("error")
def test_against_buja_eyuboglu_in_the_dense_grid_as_xarray_opens_it(root):
    published = pd.read_csv(root / "workflow/resources/buja_eyuboglu_1992.csv")
    published.columns = ["statistic", "alpha", "n", "p", "k", "value"]
    for name, group, common, within, largest in (
        ("eigenvalue", "correlation", True, 0.010, 0.040),
        ("eigenvalue", "correlation", False, 0.018, 0.065),
        ("loading", "loading", None, 0.022, 0.034),
    ):
        grid = xarray.open_zarr(open_tables().root, group=f"{group}/grid", chunks=None)
        assert grid.threshold.dims == ("n", "p", "k", "alpha")
        cells = published[published.statistic == name]
        cells = cells if common is None else cells[(cells.alpha >= 0.05) == common]
        ours = grid.threshold.load().sel(
            {a: xarray.DataArray(cells[a].values) for a in grid.threshold.dims}
        )
        gaps = np.abs(ours.values - cells.value.values)
        # The bounds are one simulation's distances, so they get a tenth for its own noise.
        assert np.quantile(gaps, 0.95) < 1.1 * within
        assert gaps.max() < 1.1 * largest


@pytest.mark.parametrize("statistic", ["correlation", "covariance", "reduced", "loading"])
def test_against_the_dense_grid_stderr_covers_the_interpolation(statistic):
    direct = xarray.open_zarr(open_tables().root, group=f"{statistic}/grid", chunks=None).load()
    ours = dimtables.grid(direct.n, direct.p, direct.k, direct.alpha, statistic=statistic)
    distance = ((ours.threshold - direct.threshold) / np.hypot(ours.stderr, direct.stderr)).values
    distance = np.abs(distance[np.isfinite(distance)])
    assert len(distance) > 1000
    assert (distance < 1.96).mean() > 0.9
    assert (distance < 0.2).mean() < 0.5  # Nor is it far too large.


@pytest.mark.parametrize(
    ("statistic", "n", "p"),
    [
        ("correlation", 30, 6),
        ("correlation", 40, 17),
        ("correlation", 7, 90),
        ("covariance", 7, 20),
        ("reduced", 25, 6),
        ("loading", 30, 6),
        ("loading", 6, 12),
    ],
)
def test_against_a_naive_loop_the_sampler_has_the_right_law(statistic, n, p):
    rng, rank, values = np.random.default_rng(1), min(n - 1, p), []
    for _ in range(1500):
        data = rng.standard_normal((p, n))
        matrix = np.cov(data) if statistic == "covariance" else np.corrcoef(data)
        if statistic == "reduced":
            np.fill_diagonal(matrix, 1 - 1 / np.linalg.inv(matrix).diagonal())
        roots, vectors = np.linalg.eigh(matrix)
        values.append(
            np.abs(vectors[0]) * np.abs(roots) ** 0.5 if statistic == "loading" else roots
        )
    null = null_of(statistic, n, p, source="simulation", replicates=8000)
    pvalues = null.pvalue(np.array(values)[:, ::-1][:, :rank])
    assert (null.source, null.tables, null.replicates) == ("simulation", None, 8000)
    for order in (0, 1, rank - 1):
        assert stats.kstest(pvalues[:, order], "uniform").statistic < 0.05
