"""Each doubt is raised just past the limit that the manual states, and not just short of it."""

import numpy as np
import pytest
from scipy import stats

import dimtables as dt
from dimtables.checks.null_assumptions import unequal_variances
from dimtables.intake.prepare import prepare


def doubts(data):
    return " ".join(each.text for each in prepare(data, kind="data").doubts)


def test_heavy_tails():
    rng, near = np.random.default_rng(0), set()
    for share in np.linspace(0.045, 0.075, 200):
        data = rng.random((400, 12)) < share
        excess = stats.kurtosis(data.astype(float))
        index = np.outer(excess, excess)[np.triu_indices(12, 1)].mean() / 400
        assert bool(doubts(data)) == (index > 0.5)
        near |= {index > 0.5} if abs(index - 0.5) < 0.04 else set()
    assert near == {True, False}


def test_one_wild_row_is_named():
    data = np.random.default_rng(0).standard_normal((100, 6))
    data[41] = 40
    assert doubts(data).startswith("Row 42 of the 100")


@pytest.mark.parametrize(("seen", "doubted"), [(122, False), (118, True)])
def test_uneven_missing_values(seen, doubted):
    data = np.random.default_rng(0).standard_normal((206, 10))
    data[seen:, 0] = np.nan
    ratio = (1 / seen) / (0.2 / seen + 0.8 / 206)
    assert (ratio > 1.5) == doubted == ("far more missing" in doubts(data))


@pytest.mark.filterwarnings("ignore:The matrix is not positive definite")
def test_sparse_pairs():
    rng, found = np.random.default_rng(0), set()
    for share in np.linspace(0.1, 0.35, 26):
        data = np.where(rng.random((200, 40)) < share, np.nan, rng.standard_normal((200, 40)))
        n = prepare(data).n
        excess = 40 / n * (1 - n / np.isfinite(data).sum(axis=0).mean())
        a, b = n**0.5, 40**0.5
        deviation = 1.27 * (a + b) * (1 / a + 1 / b) ** (1 / 3) / n
        assert ("keep too few" in doubts(data)) == (excess > deviation)
        found.add(excess > deviation)
    assert found == {True, False}


def test_the_harmonic_n_of_very_uneven_pairs():
    data = np.random.default_rng(0).standard_normal((300, 3))
    data[30:, 0] = np.nan
    assert prepare(data).n == round(3 / (1 / 30 + 1 / 30 + 1 / 300)) == 43


@pytest.mark.parametrize(("excess", "noted"), [(0.99, False), (1.01, True)])
def test_unequal_variances(excess, noted):
    limit = 2 * np.exp(2 * np.sqrt(2 * np.log(4)) * np.sqrt(2 / 99))
    sample = prepare(np.diag([3 * limit * excess, 3, 4, 4]), 100)
    assert bool(unequal_variances(sample)) == noted


def test_a_doubt_is_warned_of_once():
    with pytest.warns(dt.DimtablesWarning) as caught:
        dt.decide(np.random.default_rng(1).standard_cauchy((300, 8)), rule="0.2")
    assert len(caught) == 1
