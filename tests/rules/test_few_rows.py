"""Experiments with a few samples of thousands of genes."""

import numpy as np
import pytest

import dimtables as dt
from dimtables.rules.v0_2.few_rows import equalize_rows

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


def expression(rows, groups, seed=0, quality=0.2):
    """Negative binomial counts; each group shifts 15% of the genes, and samples differ in noise."""
    rng, genes = np.random.default_rng(seed), 2000
    shifts = rng.standard_normal((groups, genes)) * (rng.random((groups, genes)) < 0.15)
    logs = rng.normal(4, 1.8, genes) + shifts[np.arange(rows) * groups // rows]
    spread = 0.1 * rng.lognormal(0, quality, (rows, 1))
    means = np.exp(logs + rng.normal(0, 0.3, (rows, 1)))
    return rng.poisson(means * rng.gamma(1 / spread, spread, means.shape))


def per_million(counts):
    return np.log2(1e6 * (counts + 0.5) / counts.sum(axis=1, keepdims=True))


@pytest.mark.parametrize("scale", [np.asarray, per_million])
@pytest.mark.parametrize(
    ("rows", "groups"), [(4, 1), (4, 2), (6, 1), (6, 2), (6, 3), (9, 1), (9, 3), (16, 4), (19, 1)]
)
def test_groups_give_one_component_fewer(rows, groups, scale):
    found = dt.decide(scale(expression(rows, groups)))
    assert (found.n_retained, found.confidence) == (groups - 1, "moderate" if groups > 1 else "low")
    assert f"With only {rows} rows" in found.notes[0]


@pytest.mark.parametrize("factors", [0, 2])
def test_the_rows_noise_is_recovered_from_a_population(factors):
    rng, centring = np.random.default_rng(0), np.eye(12) - 1 / 12
    scores, noise = rng.standard_normal((12, factors)), rng.uniform(0.5, 2, 12)
    gram = centring @ (scores @ scores.T + np.diag(noise)) @ centring
    level = scores - (scores.T @ (1 / noise)) / (1 / noise).sum()
    spikes = np.linalg.eigvalsh(level.T @ (level / noise[:, None]))[::-1]
    expected = np.append(1 + spikes, np.ones(11 - factors))
    assert equalize_rows(gram, factors) == pytest.approx(expected, rel=0.01)


def test_in_somewhat_more_rows_the_noisier_ones_are_no_components():
    rng = np.random.default_rng(0)
    for _ in range(5):
        noise = rng.standard_normal((24, 2000)) * rng.lognormal(0, 0.08, (24, 1))
        assert dt.decide(noise).n_retained == 0


def test_deep_rows_of_overdispersed_counts_are_no_component():
    found = [dt.decide(expression(60, 1, seed, quality=0)).n_retained for seed in range(12)]
    assert found == [0] * 12


@pytest.mark.parametrize("size", [1, 3])
def test_strong_factors_whose_rows_differ_in_length(size):
    rng = np.random.default_rng(0)
    for rows in (10, 16, 20):
        signal = size * rng.standard_normal((rows, 2)) @ rng.standard_normal((2, 400))
        assert dt.decide(signal + rng.standard_normal((rows, 400))).n_retained == 2
