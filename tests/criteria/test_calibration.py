"""Each test rejects its own null at about its nominal level."""

import numpy as np
import pytest

import dimtables as dt
from dimtables.synthetic import factor_model, simple_structure, spiked_model


def assert_nominal(rejects, trials, alpha=0.05):
    rng = np.random.default_rng(5)
    rate = np.mean([rejects(rng) for _ in range(trials)])
    assert rate == pytest.approx(alpha, abs=3 * (alpha * (1 - alpha) / trials) ** 0.5)


@pytest.mark.parametrize("shape", [(60, 9), (12, 40)])
def test_parallel_analysis(shape):
    assert_nominal(
        lambda rng: dt.parallel_analysis(rng.standard_normal(shape)).n_retained > 0, 1200
    )


def test_pairwise_deletion_with_the_harmonic_n():
    def rejects(rng):
        data = np.where(rng.random((150, 8)) < 0.2, np.nan, rng.standard_normal((150, 8)))
        return dt.parallel_analysis(data).n_retained > 0

    assert_nominal(rejects, 800)


@pytest.mark.filterwarnings("ignore:The variances plainly differ")
@pytest.mark.parametrize(("spikes", "noise"), [([], 2.0), ([12], 2.0), ([12], "kritchman-nadler")])
def test_tracy_widom(spikes, noise):
    model = spiked_model(spikes, 30, noise=2.0)
    assert_nominal(
        lambda rng: (
            dt.tracy_widom_test(model.sample(300, rng), noise=noise).n_retained > len(spikes)
        ),
        600,
    )


def test_residual_test_after_two_factors():
    model = factor_model(
        simple_structure(2, [0.8, 0.7, 0.6, 0.5, 0.7, 0.6]), factor_correlation=0.4
    )
    assert_nominal(lambda rng: dt.residual_test(model.sample(400, rng)).n_retained > 2, 500)


@pytest.mark.parametrize("correlation", ["pearson", "spearman", "resistant", "polychoric"])
@pytest.mark.filterwarnings("ignore:The matrix is not positive definite")
def test_permutation(correlation):
    def rejects(rng):
        data = rng.lognormal(0, 2, (30, 3))
        data = np.minimum(data, 3).round() if correlation == "polychoric" else data
        data[rng.integers(30), 0] = np.nan
        options = {"null": "permutation", "replicates": 19, "rng": rng, "correlation": correlation}
        return dt.parallel_analysis(data, alpha=0.2, **options).n_retained > 0

    assert_nominal(rejects, 300 if correlation == "pearson" else 80, alpha=0.2)


@pytest.mark.parametrize("null", ["table", "permutation"])
def test_loadings(null):
    def rejects(rng):
        found = dt.loading_analysis(
            rng.standard_normal((50, 6)), components=2, null=null, replicates=39, rng=rng
        )
        assert (found.significant == (found.pvalues <= 0.05)).all()
        return found.significant.mean()

    rng = np.random.default_rng(6)
    assert np.mean([rejects(rng) for _ in range(100)]) == pytest.approx(0.05, abs=0.02)
