"""Counts whose factors multiply their means, as in the Poisson lognormal model."""

import numpy as np
import pytest

import dimtables as dt
from dimtables.rules.v0_2 import scaling
from dimtables.rules.v0_2.log_linear import LogLinear

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


def means(n, p, rank, size=0.6, level=2.0):
    rng = np.random.default_rng(rank)
    factors = rng.standard_normal((n, rank)) @ rng.standard_normal((rank, p))
    return np.exp(rng.normal(level, 1, p) + rng.normal(0, 0.4, (n, 1)) + size * factors)


def counted(expected, dispersion=0.0):
    rng = np.random.default_rng(7)
    if dispersion:
        expected = expected * rng.gamma(1 / dispersion, dispersion, expected.shape)
    return rng.poisson(expected).astype(float)


def test_without_factors_the_residuals_are_those_of_a_contingency_table():
    counts = counted(means(80, 120, 0))
    even = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    assert LogLinear(counts).residuals(0) == pytest.approx((counts - even) / even**0.5, abs=0.03)


@pytest.mark.parametrize("dispersion", [0, 0.3])
def test_the_fit_comes_near_the_true_means(dispersion):
    true = means(150, 200, 3)
    counts = counted(true, dispersion)
    found = LogLinear(counts).residuals(3)
    known = (counts - true) / np.sqrt(true + dispersion * true**2)
    assert np.corrcoef(found.ravel(), known.ravel())[0, 1] > 0.96
    assert found.var() == pytest.approx(146 * 196 / (150 * 200), abs=0.05)


@pytest.mark.parametrize("dispersion", [0, 0.2])
@pytest.mark.parametrize(("n", "p", "rank"), [(24, 900, 2), (200, 100, 1), (120, 150, 3)])
def test_a_gradient_counts_once(n, p, rank, dispersion):
    found = dt.decide(counted(means(n, p, rank, level=3), dispersion))
    assert (found.n_retained, found.n_broad, found.confidence) == (rank, rank, "moderate")
    assert found.n_narrow > rank
    assert f"needs {rank} components, where {found.n_narrow} stand" in found.notes[-1]
    assert any(work.startswith("Townes") for work in found.references)


def test_empty_rows_and_log_normalised_counts_change_nothing():
    counts = counted(means(150, 200, 2, level=0))
    assert dt.decide(np.vstack([counts, np.zeros(200)])).n_retained == 2
    assert dt.decide(np.log1p(1e4 * counts / counts.sum(axis=1, keepdims=True))).n_retained == 2


def test_rare_cell_types_are_not_explained_away():
    rng, sizes = np.random.default_rng(0), [300, 100, 20, 8]
    for _ in range(4):
        rates = np.tile(rng.lognormal(-0.5, 1.3, 300), (4, 1))
        for row in rates:
            row[rng.choice(300, 25, replace=False)] *= 20
        assert dt.decide(counted(rates.repeat(sizes, axis=0), 0.3)).n_retained == 3


def test_in_large_data_a_part_shows_that_the_count_is_too_high(monkeypatch):
    monkeypatch.setattr(scaling, "_MOST_FITTED", 30_000)
    monkeypatch.setattr(scaling, "_FITTED_PART", 15_000)
    found = dt.decide(counted(means(300, 150, 2)))
    assert (found.n_retained > 2, found.confidence) == (True, "low")
    assert "need only 2 on a log scale" in found.notes[-1]
    types = np.random.default_rng(1).gamma(2, 2, (4, 150))[np.arange(300) % 4]
    found = dt.decide(counted(types), domain="counts")
    assert (found.n_retained, found.confidence != "low") == (3, True)


@pytest.mark.parametrize("unit", [1e-200, 1e40])
def test_values_beyond_any_count_are_not_taken_for_counts(unit):
    values = unit * counted(means(40, 60, 1))
    assert unit < 1 or dt.decide(values).domain != "counts"
    with pytest.raises(dt.InputError, match="are no counts"):
        dt.decide(values, domain="counts")


def test_small_shares_are_not_taken_for_logarithms():
    counts = counted(means(100, 120, 2, level=0))
    counts[:, 0] *= 10_000
    plain, scaled = dt.decide(counts).recommended, dt.decide(counts / 1e4).recommended
    assert scaled.observed == pytest.approx(plain.observed, rel=1e-3)


def test_many_strong_gradients_do_not_hide_each_other():
    found = dt.decide(counted(means(60, 600, 8, size=0.5), 0.1))
    assert (found.n_retained, found.n_narrow, found.confidence) == (8, 8, "moderate")
    assert "A log scale needs 8 components" in found.notes[-1]
