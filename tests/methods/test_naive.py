"""Each method's numbers against its formulas, written out as plainly as they can be."""

import numpy as np
import pytest
from scipy import special, stats

import dimtables as dt
from dimtables.intake.prepare import prepare
from dimtables.models.fitted import fitted
from dimtables.synthetic import factor_model, simple_structure, spiked_model


def descending(matrix):
    return np.linalg.eigvalsh(matrix)[::-1]


def upper_tail(s):
    """Of Tracy and Widom's first law, from its Fredholm determinant."""
    nodes, weights = np.polynomial.legendre.leggauss(80)
    nodes, root = 15 * (nodes + 1), np.sqrt(15 * weights)
    kernel = root[:, None] * special.airy(s + (nodes[:, None] + nodes) / 2)[0] / 2 * root
    return 1 - np.linalg.det(np.eye(80) - kernel)


@pytest.mark.filterwarnings("ignore:The variances plainly differ")
@pytest.mark.parametrize("noise", [2.0, "trace"])
def test_tracy_widom(noise):
    data = spiked_model([9, 5], 20, noise=2.0).sample(200, rng=3)
    result, values = dt.tracy_widom_test(data, noise=noise), descending(np.cov(data.T))
    assert result.n_retained == 2
    for k in range(3):
        variance = values[k:].mean() if noise == "trace" else noise
        a, b = np.sqrt([198.5, 19.5 - k])
        centre, width = (a + b) ** 2, (a + b) * (1 / a + 1 / b) ** (1 / 3)
        assert result.reference[k] == pytest.approx(
            variance * (centre + 0.9793 * width) / 199, 1e-4
        )
        score = (199 * values[k] / variance - centre) / width
        assert result.pvalues[k] == pytest.approx(upper_tail(score), abs=1e-8)
    assert 0.05 < result.pvalues[2] < 0.99


@pytest.mark.filterwarnings("ignore:The variances plainly differ")
def test_the_noise_estimate_of_kritchman_and_nadler_solves_their_equations():
    data = spiked_model([20, 9], 15, noise=2.0).sample(60, rng=1)
    result, values = dt.tracy_widom_test(data), descending(np.cov(data.T))
    variance = result.settings["noise_variance"]
    assert result.n_retained == 2
    spikes = [
        np.roots([1, -(value + variance - variance * 13 / 59), value * variance]).max()
        for value in values[:2]
    ]
    assert variance == pytest.approx((values.sum() - sum(spikes)) / 13)


@pytest.mark.parametrize("noise", [None, 30.0])
def test_covariance_thresholds_are_in_the_units_of_the_data(noise):
    rng = np.random.default_rng(0)
    data = 5 * rng.standard_normal((40, 4))
    result = dt.parallel_analysis(data, matrix="covariance", noise=noise)
    drawn = (noise or data.var(axis=0, ddof=1).mean()) ** 0.5 * rng.standard_normal((20000, 40, 4))
    drawn -= drawn.mean(axis=1, keepdims=True)
    values = np.linalg.eigvalsh(drawn.mT @ drawn / 39)[:, ::-1]
    assert result.reference == pytest.approx(np.quantile(values, 0.95, axis=0), rel=0.01)
    assert result.null_median == pytest.approx(np.median(values, axis=0), rel=0.01)
    assert result.pvalues == pytest.approx((values > result.observed).mean(axis=0), abs=0.015)


def test_the_indices_of_hull(three_factors):
    sample, (n, p) = prepare(three_factors), three_factors.shape
    matrix, found = np.corrcoef(three_factors.T), {"cfi": [], "rmsea": [], "caf": []}
    for k in range(5):
        fit, freedom = fitted(sample, k), ((p - k) ** 2 - p - k) / 2
        ratio = np.linalg.inv(fit.implied) @ matrix
        misfit = np.trace(ratio) - np.log(np.linalg.det(ratio)) - p
        excess = max(misfit * (n - 1 - (2 * p + 5) / 6 - 2 * k / 3) - freedom, 0)
        if not k:
            worst = excess
        left = matrix - fit.loadings @ fit.loadings.T
        np.fill_diagonal(left, 1)
        found["cfi"].append(1 - excess / worst)
        found["rmsea"].append(1 - (excess / freedom / (n - 1)) ** 0.5)
        found["caf"].append(1 - dt.kmo(left, n=n).overall)
    for index, expected in found.items():
        result = dt.hull_method(sample, index=index)
        assert result.observed == pytest.approx(expected, abs=1e-7)
        assert result.n_retained == 3
        assert ("modified so that" in result.sentence) == (index != "caf")


def test_the_agreement_rule_asks_hull_and_the_ekc_of_its_authors():
    model = factor_model(simple_structure(3, [0.65, 0.55, 0.45, 0.35]), factor_correlation=0.3)
    rng, seen, forms_differ = np.random.default_rng(0), set(), False
    for _ in range(40):
        data = model.sample(150, rng)
        horn, result = dt.parallel_analysis(data, reference="mean"), dt.agreement_rule(data)
        ekc = dt.empirical_kaiser(data, variant="references").n_retained
        counts = {"ekc": ekc, "hull": dt.hull_method(data).n_retained}
        agreed = tuple(name for name, count in counts.items() if count == horn.n_retained)
        assert (result.n_retained, result.settings["agreed"]) == (horn.n_retained, agreed)
        assert result.near_tie == (horn.near_tie or not agreed)
        assert any("uncertain" in note for note in result.notes) == (not agreed)
        seen.add(len(agreed))
        forms_differ |= ekc != dt.empirical_kaiser(data).n_retained
    assert seen == {0, 1, 2}
    assert forms_differ


@pytest.mark.parametrize("test", [dt.next_eigenvalue_test, dt.revised_parallel_analysis])
def test_thresholds_from_the_fitted_model(test):
    sample = prepare(factor_model(simple_structure(1, [0.7] * 6)).sample(80))
    root = np.linalg.cholesky(fitted(sample, 1).implied)
    drawn = []
    for data in root @ np.random.default_rng(0).standard_normal((3000, 6, 80)):
        matrix = np.corrcoef(data)
        if test is dt.revised_parallel_analysis:
            np.fill_diagonal(matrix, 1 - 1 / np.linalg.inv(matrix).diagonal())
        drawn.append(descending(matrix)[1])
    result = test(sample, replicates=9999)
    assert np.mean(drawn > result.reference[1]) == pytest.approx(0.05, abs=0.014)
    assert np.mean(drawn > result.observed[1]) == pytest.approx(result.pvalues[1], abs=0.03)


def test_sphericity_of_two_variables():
    result = dt.sphericity_test([[1, 0.3], [0.3, 1]], n=50)
    statistic = -(49 - 9 / 6) * np.log(1 - 0.09)
    assert (result.statistic, result.df) == (pytest.approx(statistic), 1)
    assert result.pvalue == pytest.approx(stats.chi2.sf(statistic, 1))


def test_comparison_data_use_a_one_sided_mann_whitney_test():
    from dimtables.methods.comparison_data import _mann_whitney

    lower, higher = np.random.default_rng(0).normal([[0], [0.2]], size=(2, 100))
    expected = stats.mannwhitneyu(lower, higher, alternative="less", method="asymptotic").pvalue
    assert _mann_whitney(lower, higher) == pytest.approx(expected)
