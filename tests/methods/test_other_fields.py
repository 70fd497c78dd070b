"""The methods of other fields against their own programs, or else against their formulas."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import dimtables as dt

DATA = Path(__file__).parents[1] / "data"
SCRIPT = runpy.run_path(DATA / "peer_figures.py")
MATRICES, PEERS = dict(SCRIPT["matrices"]()), json.loads((DATA / "peer_figures.json").read_text())
each_matrix = pytest.mark.parametrize("name", MATRICES)


def eigenvalues(data):
    return np.linalg.eigvalsh(np.corrcoef(data.T))[::-1][: min(len(data) - 1, data.shape[1])]


@each_matrix
def test_against_screenot(name):
    result, (rank, threshold) = dt.screenot(MATRICES[name], max_factors=10), PEERS[name]["screenot"]
    assert result.n_retained == rank
    assert (result.reference[0] * (result.n - 1)) ** 0.5 == pytest.approx(threshold, abs=1e-4)


@each_matrix
def test_against_optht(name):
    found = [dt.gavish_donoho(MATRICES[name], noise=s and s * s) for s in SCRIPT["NOISES"]]
    assert [each.n_retained for each in found] == PEERS[name]["optht"]


def test_against_the_constants_of_gavish_and_donoho_for_a_square_matrix():
    values = np.linspace(5, 0.1, 51)
    known, unknown = (dt.gavish_donoho(values, n=52, p=51, noise=noise) for noise in (1, None))
    assert known.reference[0] ** 0.5 == pytest.approx(4 / 3**0.5)
    assert (unknown.reference[0] / np.median(values)) ** 0.5 == pytest.approx(2.858, abs=1e-3)


@each_matrix
def test_against_dyson_equalizer(name):
    result, (rank, *sizes) = dt.dyson_equalizer(MATRICES[name]), PEERS[name]["dyson"]
    assert result.n_retained == rank
    assert np.sqrt(result.observed[:6] * max(MATRICES[name].shape)) == pytest.approx(sizes)


@each_matrix
def test_against_statsmodels_information_criteria(name):
    for criterion, expected in zip(("IC1", "IC2", "IC3"), PEERS[name]["bai_ng"], strict=True):
        result = dt.information_criterion(MATRICES[name], criterion=criterion, max_factors=8)
        assert result.observed - result.observed[0] == pytest.approx(expected)
        assert result.n_retained == np.argmin(expected)


def test_against_eigensofts_twstats():
    result = dt.patterson_test(DATA / "twexample.eval", n=150, p=10_000)
    scores, pvalues, markers = np.genfromtxt(DATA / "twexample.out", usecols=(3, 4, 5))[:140].T
    assert result.n_retained == 2
    assert result.observed == pytest.approx(scores, abs=5.1e-4)
    assert result.settings["effective_markers"] == pytest.approx(markers, abs=5.1e-4)
    assert result.pvalues == pytest.approx(pvalues, abs=1e-3)


def test_patterson_scales_genotypes_by_their_frequency():
    rng = np.random.default_rng(0)
    data = rng.binomial(2, rng.uniform(0.2, 0.8, (2, 300)).repeat(15, axis=0))
    frequency = data.mean(axis=0) / 2
    scaled = (data - 2 * frequency) / np.sqrt(frequency * (1 - frequency))
    values = np.linalg.eigvalsh(scaled @ scaled.T)[1:]
    assert dt.patterson_test(data).observed == pytest.approx(
        dt.patterson_test(values, n=30, p=300).observed
    )


@pytest.mark.parametrize("seed", range(20))
def test_against_a_naive_edge_distribution(seed):
    rng = np.random.default_rng(seed)
    data = rng.standard_normal((80, 30)) + 0.3 * rng.standard_normal(
        (80, seed % 4)
    ) @ rng.standard_normal((seed % 4, 30))
    values, j = np.r_[np.nan, eigenvalues(data)], 9
    for _ in range(20):
        delta = 2 * abs(np.polyfit(np.arange(j - 1, j + 4) ** (2 / 3), values[j : j + 5], 1)[0])
        j = 1 + max([0, *(i for i in range(1, 9) if values[i] - values[i + 1] >= delta)])
    result = dt.edge_distribution(data, max_factors=8)
    assert (result.n_retained, result.reference[0]) == (j - 1, pytest.approx(delta))


@each_matrix
def test_against_naive_eigenvalue_and_growth_ratios(name):
    values = eigenvalues(MATRICES[name])
    mu = np.r_[values.sum() / np.log(len(values)), values]
    left = {k: mu[k + 1 :].sum() for k in range(-1, 10)}
    expected = {
        "eigenvalue": [mu[k] / mu[k + 1] for k in range(9)],
        "growth": [np.log(left[k - 1] / left[k]) / np.log(left[k] / left[k + 1]) for k in range(9)],
    }
    for variant, series in expected.items():
        result = dt.eigenvalue_ratio(MATRICES[name], variant=variant, max_factors=8)
        assert result.observed == pytest.approx(series)
        assert result.n_retained == np.argmax(series)


def test_a_count_at_its_bound_says_so_and_a_bound_too_large_is_refused():
    data = MATRICES["120x40"]
    assert "may be more" in dt.information_criterion(data, max_factors=2).notes[0]
    assert not dt.edge_distribution(data).notes
    for method, most in ((dt.screenot, 19), (dt.edge_distribution, 35), (dt.eigenvalue_ratio, 38)):
        assert method(data, max_factors=most).settings["max_factors"] == most
        with pytest.raises(dt.InputError, match=f"^max_factors must be at most {most} "):
            method(data, max_factors=most + 1)


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
@pytest.mark.parametrize("null", ["shift", "flip"])
def test_shifts_and_flips_hold_their_level_where_the_tables_do_not(null):
    """Each is exact at every level for its own noise; the middle one is the cheapest to check."""
    rng, found, tabled = np.random.default_rng(0), [], []
    for _ in range(300):
        noise = rng.standard_normal((60, 8))
        if null == "shift":
            data = sum(np.roll(noise, lag, axis=0) for lag in range(4))
        else:
            data = noise * rng.lognormal(0, 0.6, (60, 1))
        result = dt.parallel_analysis(data, null=null, alpha=0.5, replicates=19, rng=rng)
        found.append(result.n_retained > 0)
        tabled.append(dt.parallel_analysis(data, alpha=0.5).n_retained > 0)
    assert np.mean(found) == pytest.approx(0.5, abs=0.08)
    assert np.mean(tabled) > 0.9
    assert (result.source, result.method) == (null, f"pa_{null}")
    assert len(set(result.reference)) == 1
