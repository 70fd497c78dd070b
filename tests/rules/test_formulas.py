"""The formulas of rule 0.2, against closed forms, simulated truths and naive implementations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import orthogonal_procrustes
from scipy.signal import lfilter
from scipy.special import softmax

import dimtables as dt
from dimtables.intake.prepare import prepare
from dimtables.models.rotation import procrustes
from dimtables.rules.v0_2 import edge, scaling, whole_numbers
from dimtables.rules.v0_2.evidence import as_rows, evidence
from dimtables.rules.v0_2.log_linear import dispersion
from dimtables.rules.v0_2.rule import shipped_network
from dimtables.rules.v0_2.stored import tempered
from dimtables.sample.correlations import z_scores
from dimtables.sample.ordinal import are_ratings
from dimtables.synthetic import factor_model, simple_structure


def evidence_in(matrix, n):
    return evidence(matrix, n, np.ones(len(matrix)))


def population(factors, loadings, related=0.0):
    pattern = simple_structure(factors, loadings)
    return factor_model(pattern, factor_correlation=related).covariance


def test_procrustes_against_scipy():
    loadings, target = np.random.default_rng(0).standard_normal((2, 12, 3))
    turn = orthogonal_procrustes(loadings, target)[0]
    assert procrustes(loadings, target) == pytest.approx(loadings @ turn)


@pytest.mark.parametrize(("n", "p"), [(300, 300), (800, 200), (3000, 150)])
def test_white_noise_is_within_the_edge_and_half_as_much_again_is_not(n, p):
    noise = np.random.default_rng(0).standard_normal((n, p))
    values = np.linalg.eigvalsh(noise.T @ noise / n)[::-1]
    assert edge.is_within_edge(values, n)
    assert not edge.is_within_edge(np.append(1.5 * values[0], values[1:]), n)


def test_white_noise_is_told_from_noise_of_unequal_variances():
    noise = np.random.default_rng(0).standard_normal((400, 100))
    for sizes, is_white in (1, True), (np.linspace(0.7, 1.3, 100), False):
        values = np.linalg.eigvalsh(np.cov(noise * sizes, rowvar=False))
        assert edge.is_white_noise(values, 399) == is_white


@pytest.mark.parametrize("phi", [0.05, 0.2])
def test_the_dispersion_around_fitted_means_is_the_one_that_was_drawn(phi):
    """A table of four rows loses a quarter of its degrees of freedom to the columns' levels."""
    rng = np.random.default_rng(0)
    counts = rng.poisson(200 * rng.gamma(1 / phi, phi, (4, 5000))).astype(float)
    fitted = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    assert dispersion(counts, fitted, 0) == pytest.approx(phi, rel=0.08)


@pytest.mark.parametrize("phi", [0.5, 0.7, 1.0])
def test_prewhitening_leaves_noise_without_autocorrelation(phi):
    noise = np.random.default_rng(0).standard_normal((1500, 40))
    series = lfilter([1], [1, -phi], noise, axis=0)
    assert scaling.noise_autocorrelation(z_scores(series)) == pytest.approx(phi, abs=0.03)
    scaled = scaling.prewhiten(prepare(series))
    assert abs((scaled.head[1:] * scaled.head[:-1]).mean()) < 0.03
    # The filter undoes what made the series, so the innovations come back.
    assert scaled.matrix.correlations == pytest.approx(np.corrcoef(noise[1:].T), abs=0.01)


def test_pearson_residuals_against_those_of_a_contingency_table():
    from scipy.stats.contingency import expected_freq

    rng = np.random.default_rng(0)
    counts = rng.poisson(np.outer(rng.uniform(1, 5, 60), rng.uniform(1, 9, 25))).astype(float)
    expected = expected_freq(counts)
    found = scaling.pearson_residuals(prepare(counts)).matrix.correlations
    assert found == pytest.approx(np.corrcoef(((counts - expected) / expected**0.5).T), abs=1e-5)


@pytest.mark.parametrize("base", [np.e, 2, 10])
def test_normalised_counts_are_recovered(base):
    counts = np.random.default_rng(0).poisson(1.5, (30, 80))
    logged = np.log1p(1e4 * counts / counts.sum(axis=1, keepdims=True)) / np.log(base)
    log_base = whole_numbers.log_base_of_counts(logged, 80)
    assert log_base == pytest.approx(np.log(base))
    assert whole_numbers.recover_counts(logged, log_base) == pytest.approx(counts)


def test_ratings_have_at_most_fifteen_values_and_must_repeat_them():
    def cycling(values, rows):
        return np.tile(np.arange(rows)[:, None] % values, 3).astype(float)

    assert are_ratings(cycling(15, 100))
    assert not are_ratings(cycling(16, 100))
    assert are_ratings(cycling(6, 10))
    assert not are_ratings(cycling(7, 10))


def test_a_temperature_divides_the_logits():
    logits = np.random.default_rng(0).standard_normal((4, 4))
    assert tempered(softmax(logits), 1.5) == pytest.approx(softmax(logits / 1.5))


def test_a_warmer_network_is_less_sure(three_factors):
    rows = as_rows(evidence_in(np.corrcoef(three_factors[:60].T), 60))
    cold, warm = (replace(shipped_network(), temperature=t).joint(rows) for t in (1, 2))
    assert warm.max() < cold.max()


def test_the_network_gets_as_many_named_inputs_as_it_was_trained_on():
    assert len(evidence_in(population(2, [0.7] * 4), 200)) == len(shipped_network().mean) == 76


def test_the_first_of_the_remaining_eigenvalues_is_scored_as_noise_of_the_remaining_size():
    """After six strong factors of 14 variables, the rest is like noise of eight variables."""
    n, p, factors = 200, 14, 6
    median = dt.null_eigenvalues(n - factors, p - factors).threshold(0.5)
    rest = 0.2 * median / median.mean()
    values = np.append(np.full(factors, (p - rest.sum()) / factors), rest)
    from scipy.stats import random_correlation

    matrix = random_correlation.rvs(values, random_state=0, tol=1e-9)
    found = evidence_in(matrix, n)
    assert found["eigenvalue_over_rest"][factors + 1] == pytest.approx(np.log(rest[0] / 0.2))
    assert abs(2 * np.sinh(found["eigenvalue_deflated_score"][factors + 1])) < 0.4


def test_the_inputs_of_an_exact_factor_model_have_their_closed_forms():
    """Three uncorrelated factors, each with four loadings of .7."""
    found = evidence_in(population(3, [0.7] * 4), 500)
    r = 0.49
    squared_multiple = 3 * r**2 / (1 + 2 * r)
    assert np.exp(found["eigenvalue"][1:5]) == pytest.approx([1 + 3 * r] * 3 + [1 - r])
    assert found["cumulative_share"][3] == pytest.approx((1 + 3 * r) / 4)
    assert found["mean_uniqueness"] == pytest.approx(1 - squared_multiple)
    assert np.sinh(found["reduced"][1]) / 5 == pytest.approx(3 * r + squared_multiple)
    assert np.exp(found["harris"][1]) == pytest.approx((1 + 3 * r) / (1 - squared_multiple))
    assert np.expm1(found["fewest_members"][3]) == pytest.approx(4)
    assert found["least_purity"][3] == pytest.approx(1, abs=1e-3)
    # With no factor, χ² is n times the sum of 18 squared correlations, on 66 degrees of freedom.
    assert np.exp(found["chi_square_over_df"][0]) - 0.05 == pytest.approx(500 * 18 * r**2 / 66)


def test_the_factor_correlations_in_the_evidence_are_near_the_true_ones():
    found = evidence_in(population(3, [0.8, 0.75, 0.7, 0.65, 0.6], 0.4), 500)
    assert found["mean_factor_correlation"][3] == pytest.approx(0.4, abs=0.05)


def test_the_average_partials_in_the_evidence_against_the_method(three_factors):
    series = dt.minimum_average_partial(three_factors).observed
    found = evidence_in(np.corrcoef(three_factors.T), 300)["map_over_start"]
    assert found[1:6] == pytest.approx(np.log(series[1:6] / series[0]))
