"""Rule 0.3's count outside questionnaires, against data whose rank is known by construction."""

import dask.array as da
import numpy as np
import pytest
from scipy.sparse import csr_array
from sklearn.datasets import load_iris

from dimtables.intake.prepare import prepare
from dimtables.nulls.choice import Nulls
from dimtables.rules.rule import Settings
from dimtables.rules.v0_3.measurements import count_measurements
from dimtables.study.fields import NOISES, Field

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def counted(data, domain, by_network=lambda: None, **options):
    return count_measurements(prepare(data, **options), domain, Settings(Nulls()), by_network)


def kept(data, domain):
    return counted(data, domain).result.n_retained


def bands(p, *centres):
    return np.exp(-(((np.linspace(0, 1, p) - np.array(centres)[:, None]) / 0.07) ** 2))


@pytest.mark.parametrize("rank", [0, 4])
@pytest.mark.parametrize("noise", NOISES)
def test_against_the_generators(noise, rank, rng):
    domain, draw, sizes = NOISES[noise]
    found = counted(draw(Field(noise, rank, 2.0 if rank else 0.0, *sizes[0]), rng), domain)
    assert found.result.n_retained == rank
    assert found.result.title == "The dimtables rule 0.3"
    assert rank not in found.rivals
    assert {rank, found.broad, found.narrow, *found.rivals} == set(found.plausible)


@pytest.mark.parametrize("decimals", [15, 6])
def test_interpolated_spectra(decimals, rng):
    coarse = rng.uniform(size=(300, 2)) @ bands(101, 0.3, 0.7) + rng.normal(0, 0.01, (300, 101))
    fine = [np.interp(np.linspace(0, 100, 401), np.arange(101), row) for row in coarse]
    found = counted(np.round(fine, decimals), "spectra")
    assert found.result.n_retained == 2
    assert [each.code for each in found.result.findings] == ["noise_within_rank"]


@pytest.mark.parametrize("distinct", [12, 30, 142])
def test_noise_with_repeated_or_empty_rows(distinct, rng):
    noise = rng.standard_normal((distinct, 500))
    assert kept(np.tile(noise, (3, 1)), "general") == 0
    assert kept(np.vstack([noise, np.zeros((distinct, 500))]), "general") == 0


@pytest.mark.parametrize("currencies", [6, 10, 25])
def test_crosses_of_currencies_count_their_rank(currencies, rng):
    rates = rng.standard_normal((800, currencies)).cumsum(axis=0)
    first, second = np.triu_indices(currencies, 1)
    assert kept(rates[:, first] - rates[:, second], "series") == currencies - 1


@pytest.mark.parametrize("major", [1, 30, 1000])
def test_a_minor_compound_beside_a_major_one(major, rng):
    noise = rng.normal(0, 0.001, (60, 200))
    minor = np.outer(rng.standard_normal(60), bands(200, 0.7))
    minor *= 3 * np.linalg.norm(noise, 2) / np.linalg.norm(minor, 2)
    found = counted(major * rng.uniform(size=(60, 1)) * bands(200, 0.3) + minor + noise, "spectra")
    assert (found.result.n_retained, found.broad, found.narrow) == (2, 1, 2)
    assert found.rivals[0] == 1


def test_twelve_leads_of_which_four_are_derived(rng):
    sources = rng.standard_normal((3000, 8)).cumsum(axis=0) * 0.6 ** np.arange(8)
    leads = sources @ np.linalg.qr(rng.standard_normal((8, 8)))[0]
    derived = leads[:, :2] @ np.array([[-1, -0.5, 1, -0.5], [1, -0.5, -0.5, 1]])
    assert kept(np.hstack([leads, derived]).round(2), "series") == 8


def test_a_fading_tail_is_above_the_noise_but_no_headline(rng):
    sizes = np.append([300, 200], 12 * 0.75 ** np.arange(10))
    left, right = (np.linalg.qr(rng.standard_normal((side, 12)))[0] for side in (80, 300))
    found = counted((left * sizes) @ right.T + rng.normal(0, 0.03, (80, 300)), "spectra")
    assert (found.result.n_retained, found.broad) == (2, 2)
    assert found.narrow > 8
    assert found.narrow in found.rivals
    assert found.confidence != "high"


def test_smooth_noise_of_uneven_size_has_no_compounds(rng):
    waves = np.fft.rfft(rng.standard_normal((40, 300))) / (1 + np.arange(151) / 4) ** 2
    assert kept(np.fft.irfft(waves) * rng.lognormal(0, 0.5, (40, 1)), "spectra") == 0


def test_high_needs_both_halves(rng):
    noise = rng.standard_normal((400, 40))
    common = rng.standard_normal((400, 2)) @ rng.standard_normal((2, 40)) / 2
    assert counted(noise + common, "series").confidence == "high"
    common[:200] = 0
    found = counted(noise + common, "series")
    assert (found.result.n_retained, found.confidence) == (2, "moderate")
    assert 0 in found.rivals


def test_eigenvalues_and_tiny_samples_are_never_high(rng):
    assert counted([8.0, *[4 / 11] * 11], "general", n=300).confidence == "moderate"
    tiny = rng.standard_normal((12, 1)) + rng.normal(0, 0.5, (12, 40))
    assert counted(tiny, "general").confidence != "high"


def test_the_network_is_asked_only_for_tall_and_even_tables(rng):
    answer = counted(load_iris().data, "general")
    assert counted(load_iris().data, "general", lambda: answer) is answer
    uneven = rng.lognormal(0, 0.6, (300, 1)) * rng.standard_normal((300, 40))
    for data in (uneven, rng.standard_normal((40, 300))):
        assert counted(data, "general", lambda: answer) is not answer


@pytest.mark.parametrize("wrap", [csr_array, lambda data: da.from_array(data, chunks=(100, -1))])
def test_sparse_and_lazy_counts(wrap, rng):
    types = rng.gamma(2, 0.5, (4, 300)).repeat(100, axis=0)
    found = counted(wrap(rng.poisson(types * rng.lognormal(0, 0.5, (400, 1)))), "counts")
    assert (found.result.n_retained, found.confidence) == (3, "high")
