"""The code that makes tables, which the tests of the shipped numbers never run."""

import numpy as np
import pytest
import yaml
from scipy import stats

import dimtables as dt
from dimtables.lookup.catalogue import open_tables
from dimtables.lookup.store import Store
from dimtables.precompute.assemble import assemble
from dimtables.precompute.checkpoints import Checkpoints
from dimtables.precompute.config import resolve
from dimtables.precompute.layout import table_jobs
from dimtables.sampling.shape import Shape, duration
from dimtables.sampling.statistics import STATISTICS
from dimtables.sampling.summary import block_limits, summarise
from dimtables.theory.fredholm import log_odds


def test_the_config_of_a_released_store_still_builds_its_numbers(root, tmp_path):
    """Checkpoints are keyed by the sampler's version, so a seed must keep giving the same draws."""
    folder, checkpoints = root / "tests/data/format1", Checkpoints(tmp_path)
    settings = resolve(yaml.safe_load((folder / "config.yaml").read_text()), root / "workflow")
    for job in table_jobs(settings):
        checkpoints.save(job, job.run())
    assemble(settings, checkpoints, tmp_path / "new.zarr")
    new, old = Store(tmp_path / "new.zarr"), Store(folder / "format1.zarr")
    arrays = {name.partition("/c/")[0] for name in old.manifest["files"] if "/c/" in name}
    assert len(arrays) > 50
    for name in sorted(arrays):
        # Standard errors keep three bits, so the last one may round either way.
        slack = 0.2 if name.endswith("stderr") else 2e-3
        close = np.isclose(new.array(name), old.array(name), slack, 2e-4, equal_nan=True)
        equal = np.isclose(new.array(name), old.array(name), 1e-4, 2e-4, equal_nan=True)
        assert close.mean() > 0.995, name
        assert equal.mean() > 0.97, name


@pytest.mark.parametrize("s", [-9.0, -4.5, -1.0, 0.5, 3.0, 7.0])
def test_the_determinants_give_the_stored_tracy_widom_laws(s):
    store = open_tables()
    stored = store.array("tracy_widom/log_odds")[..., store.array("tracy_widom/s").searchsorted(s)]
    assert log_odds(s) == pytest.approx(stored, abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize(("n", "p"), [(12, 5), (5, 9)])
def test_brute_force_is_the_definition(statistic, n, p):
    if not STATISTICS[statistic].defined(n, p):
        n = p + 2
    shape = Shape(statistic, n, p)
    (drawn,) = shape.raw_draws(3, np.random.default_rng(0))
    for data, found in zip(np.random.default_rng(0).standard_normal((3, p, n)), drawn, strict=True):
        matrix = np.cov(data) if statistic == "covariance" else np.corrcoef(data)
        if statistic == "reduced":
            np.fill_diagonal(matrix, 1 - 1 / np.linalg.inv(matrix).diagonal())
        values, vectors = (each[..., ::-1][..., : shape.rank] for each in np.linalg.eigh(matrix))
        assert found == pytest.approx(
            np.abs(vectors) * np.abs(values) ** 0.5 if statistic == "loading" else values[None]
        )


def test_a_summary_has_the_quantiles_and_errors_of_a_known_law():
    scores = np.array([-1.0, 0.0, 1.5])
    values = np.random.default_rng(0).normal(3, 2, (200_000, 1, 2))
    found = summarise([values], Shape("correlation", 9, 2), len(values), scores)
    tails = np.sqrt(stats.norm.cdf(scores) * stats.norm.sf(scores) / len(values))
    assert found.quantile[:, 0] == pytest.approx(3 + 2 * scores, abs=0.02)
    assert found.tail_stderr[:, 0] == pytest.approx(tails)
    assert found.stderr[:, 0] == pytest.approx(2 * tails / stats.norm.pdf(scores), rel=0.03)
    assert found.mean == pytest.approx(values.mean(axis=(0, 1)))


def test_pooled_loadings_get_the_error_of_their_share_in_each_replicate():
    rng = np.random.default_rng(0)
    values = rng.standard_normal((500, 1, 4)) + rng.standard_normal((500, 4, 4))
    found = summarise([values], Shape("loading", 9, 4), 500, np.array([0.0, 1.0]))
    shares = (values[:, :, None] >= found.quantile).mean(axis=1)
    assert found.tail_stderr == pytest.approx(shares.std(axis=0) / 500**0.5)


def test_costs_and_limits_are_those_that_plans_and_refusals_state():
    costs = [Shape(name, 500, 50).seconds for name in STATISTICS]
    assert costs == pytest.approx([136.25e-6, 60e-6, 170e-6, 370e-6])
    assert Shape("correlation", 51, 1000).seconds == pytest.approx(136.25e-6 + 900e-6)
    assert Shape("covariance", 51, 1000).seconds == pytest.approx(60e-6)
    assert Shape("covariance", 500, 50).raw_seconds == pytest.approx(170e-6 + 487.5e-6)
    assert Shape("loading", 500, 50).raw_seconds == pytest.approx(370e-6 + 487.5e-6)
    assert block_limits(Shape("correlation", 99, 8), 0.001) == (2000, 1 << 20)
    assert block_limits(Shape("loading", 999, 128), 0.001) == (500, 1024)
    times = [duration(seconds) for seconds in (119, 120, 7199, 7200, 172_800, 63_115_200)]
    assert times == ["119 s", "2 min", "120 min", "2 hours", "2 days", "2 years"]


@pytest.mark.filterwarnings("error")
def test_the_tables_serve_both_ends_of_their_range_of_alpha():
    null = dt.null_eigenvalues(20, 2)
    assert {null.covering(alpha).source for alpha in (0.001, 0.999)} == {"table"}
    assert {null.covering(alpha).source for alpha in (0.00099, 0.99901)} == {"simulation"}


def test_the_fallback_draws_what_the_manual_says():
    assert dt.null_eigenvalues(20, 3, source="simulation").replicates == 20_000
    few = dt.null_eigenvalues(20, 3, source="simulation", replicates=100)
    assert (few.replicates, few.pvalue_limits) == (100, (0.02, 0.98))
    with pytest.raises(dt.InputError, match="at least 200 to resolve"):
        dt.eigenvalue_threshold(20, 3, 1, 0.01, source="simulation", replicates=199)
