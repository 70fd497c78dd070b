"""How often each test rejects its own null.

Every check of a 5% level draws enough samples that a true rate of 3.8% would fail it. Where a
method is not at its nominal level, the check states the rate that it does have.
"""

import numpy as np
import pytest

import dimtables as dt
from dimtables.sampling.wishart import correlation_draws
from dimtables.synthetic import factor_model, simple_structure, spiked_model

TRIALS = 6000


def assert_rate(rejects, rate=0.05, trials=TRIALS):
    rng = np.random.default_rng(5)
    found = np.mean([rejects(rng) for _ in range(trials)])
    assert found == pytest.approx(rate, abs=2.6 * (rate * (1 - rate) / trials) ** 0.5)


@pytest.mark.parametrize("shape", [(60, 9), (12, 40)])
def test_parallel_analysis(shape):
    assert_rate(lambda rng: dt.parallel_analysis(rng.standard_normal(shape)).n_retained > 0)


def test_pairwise_deletion_of_a_fifth_is_conservative():
    def rejects(rng):
        data = np.where(rng.random((150, 8)) < 0.2, np.nan, rng.standard_normal((150, 8)))
        return dt.parallel_analysis(data).n_retained > 0

    assert_rate(rejects, 0.038)


@pytest.mark.filterwarnings("ignore:The variances plainly differ")
@pytest.mark.parametrize(
    ("spikes", "noise", "rate"),
    [([], 2.0, 0.05), ([12], 2.0, 0.037), ([12], "kritchman-nadler", 0.023)],
)
def test_tracy_widom_is_conservative_after_a_spike(spikes, noise, rate):
    model = spiked_model(spikes, 15, noise=2.0)
    assert_rate(
        lambda rng: (
            dt.tracy_widom_test(model.sample(150, rng), noise=noise).n_retained > len(spikes)
        ),
        rate,
    )


def test_residual_test_is_slightly_conservative_after_one_factor():
    model = factor_model(simple_structure(1, [0.8, 0.7, 0.6, 0.5, 0.7, 0.6, 0.7, 0.6]))

    def rejects(rng):
        (matrix,) = next(correlation_draws(model.correlation, 400, 1, rng))
        return dt.residual_test(matrix, n=400).n_retained > 1

    assert_rate(rejects, 0.042)


@pytest.mark.parametrize("correlation", ["pearson", "spearman", "resistant", "polychoric"])
@pytest.mark.filterwarnings("ignore:The matrix is not positive definite")
def test_permutation_pvalues_are_uniform(correlation):
    """Such a test is exact at every level, and the middle one is the cheapest to check."""

    def rejects(rng):
        data = rng.lognormal(0, 2, (30, 3))
        data = np.minimum(data, 3).round() if correlation == "polychoric" else data
        data[rng.integers(30), 0] = np.nan
        options = {"null": "permutation", "replicates": 19, "rng": rng, "correlation": correlation}
        return dt.parallel_analysis(data, alpha=0.5, **options).n_retained > 0

    assert_rate(rejects, 0.5, trials=160)


def test_a_permutation_threshold_is_exceeded_by_one_in_twenty_fresh_permutations():
    data = np.random.default_rng(0).lognormal(0, 1.5, (25, 4))
    limit = dt.parallel_analysis(data, null="permutation", replicates=19999).reference[0]
    assert_rate(
        lambda rng: np.linalg.eigvalsh(np.corrcoef(rng.permuted(data.T, axis=1)))[-1] > limit
    )


@pytest.mark.parametrize(
    ("null", "trials", "rate"), [("table", 1500, 0.05), ("permutation", 600, 0.045)]
)
def test_loadings(null, trials, rate):
    def rejects(rng):
        found = dt.loading_analysis(
            rng.standard_normal((50, 6)), components=3, null=null, replicates=39, rng=rng
        )
        assert (found.significant == (found.pvalues <= 0.05)).all()
        return found.significant.mean()

    rng = np.random.default_rng(6)
    assert np.mean([rejects(rng) for _ in range(trials)]) == pytest.approx(rate, abs=0.005)
