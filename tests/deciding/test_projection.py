"""Component scores, in the scaling that decided."""

import pickle
import tracemalloc
import weakref

import dask.array
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.linalg import subspace_angles
from sklearn.decomposition import PCA

import dimtables as dt
from dimtables.deciding.projection import fitting, scalings
from dimtables.estimator import AutoPCA
from dimtables.intake import prepare
from dimtables.methods.dyson import noise_levels
from dimtables.rules.v0_2 import scaling
from dimtables.sample import blocks
from dimtables.study.fields import NOISES, Field

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


@pytest.fixture
def streaming(monkeypatch):
    """Small data then take the path of large ones, in several blocks."""
    monkeypatch.setattr(prepare, "_SMALL_SPARSE", 0)
    monkeypatch.setattr(prepare, "_SMALL_LAZY", 0)
    monkeypatch.setattr(blocks, "_CELLS", 1)
    monkeypatch.setattr(scalings, "_BLOCK_VALUES", 5000)


def cells(rng, n=600, p=300):
    """Four cell types, in cells that differ tenfold in depth."""
    types = np.eye(4)[rng.integers(4, size=n)]
    rates = rng.lognormal(-0.5, 1, p) * rng.lognormal(0, 0.4, (4, p))
    counts = rng.poisson(rng.lognormal(0, 0.7, (n, 1)) * (types @ rates))
    return counts.astype(float), types[:, 1:]


def log_normalised(rng):
    counts, types = cells(rng)
    return np.log1p(1e4 * counts / counts.sum(axis=1, keepdims=True)), types


def spectra(rng, n=160, p=400):
    """Three narrow bands, and a wide range of nothing but noise."""
    axis = np.linspace(0, 1, p)
    bands = np.exp(-(((axis - [[0.1], [0.15], [0.2]] * np.ones(p)) / 0.01) ** 2))
    amounts = rng.uniform(size=(n, 3))
    return 5 * np.sin(3 * axis) + amounts @ bands + 0.05 * rng.standard_normal((n, p)), amounts


def walks(rng, n=600, p=60):
    """Three factors, whose changes are what the series share."""
    shocks = rng.standard_normal((n, 3))
    changes = shocks @ rng.standard_normal((3, p)) + rng.standard_normal((n, p))
    return (changes * rng.lognormal(0, 1, p)).cumsum(axis=0), shocks


def genotypes(rng, n=200, p=1500):
    groups = np.eye(4)[rng.integers(4, size=n)]
    shared = rng.uniform(0.1, 0.9, p)
    frequencies = rng.beta(15 * shared, 15 * (1 - shared), (4, p))
    return rng.binomial(2, groups @ frequencies).astype(float), groups[:, 1:]


def weakest_correlation(scores, planted):
    """The least canonical correlation, which is 1 if both span the same space."""
    return np.cos(subspace_angles(*(x - x.mean(axis=0) for x in (scores, planted))).max())


def assert_same_scores(found, expected, tolerance=1e-6):
    signs = np.sign((found * expected).sum(axis=0))
    assert found * signs == pytest.approx(expected, abs=tolerance * np.abs(expected).max())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("draw", "domain"),
    [
        (cells, "counts"),
        (log_normalised, "counts"),
        (spectra, "spectra"),
        (walks, "series"),
        (genotypes, "genotypes"),
    ],
)
def test_old_and_new_rows_span_the_planted_components(draw, domain, seed):
    data, planted = draw(np.random.default_rng(seed))
    half = len(data) // 2
    decision = dt.decide(data[:half])
    assert (decision.domain, decision.n_retained) == (domain, 3)
    for rows in slice(half), slice(half, None):
        scores, truth = decision.transform(data[rows]), planted[rows]
        assert AutoPCA().fit(data[:half]).transform(data[rows]) == pytest.approx(scores)
        if domain == "series":
            scores, truth = np.diff(scores, axis=0), truth[1:]
        assert weakest_correlation(scores, truth) > 0.85


def test_the_depth_of_counts_is_no_component():
    counts, _ = cells(np.random.default_rng(0))
    depth = counts.sum(axis=1)
    standardised = PCA(1).fit_transform((counts - counts.mean(axis=0)) / counts.std(axis=0))
    assert abs(np.corrcoef(standardised.T, depth)[0, 1]) > 0.99
    assert np.abs(np.corrcoef(AutoPCA().fit_transform(counts).T, depth)[-1, :-1]).max() < 0.15


@pytest.mark.parametrize("shape", [(300, 100), (100, 400)])
def test_against_pca_of_pearson_residuals(shape):
    counts, _ = cells(np.random.default_rng(0), *shape)
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    residuals = ((counts - expected) / np.sqrt(expected + 1e-300))[:, counts.any(axis=0)]
    theirs = PCA(3, svd_solver="full").fit_transform(residuals / residuals.std(axis=0, ddof=1))
    assert_same_scores(dt.decide(counts, domain="counts").transform(counts, 3), theirs, 1e-4)


@pytest.mark.parametrize("shape", [(60, 400), (300, 200)])
def test_against_pca_of_centred_spectra(shape):
    data, _ = spectra(np.random.default_rng(0), *shape)
    theirs = PCA(3, svd_solver="full").fit_transform(data)
    assert_same_scores(dt.decide(data).transform(data), theirs)
    assert_same_scores(dt.decide(data, rule="tw").transform(data, 3), theirs)
    assert_same_scores(AutoPCA("tw").fit_transform(data)[:, :3], theirs)


@pytest.mark.parametrize("rule", ["0.3", "0.2"])
@pytest.mark.parametrize("by_cell", [True, False])
@pytest.mark.parametrize("size", [0, 1])
@pytest.mark.parametrize("noise", NOISES)
def test_the_scaling_has_the_eigenvalues_that_decided(noise, size, by_cell, rule, monkeypatch):
    if not by_cell:
        for module in scaling, fitting:
            monkeypatch.setattr(module, "_MOST_EQUALIZED", 0)
    domain, draw, sizes = NOISES[noise]
    data = draw(Field("", 3, 3.0, *sizes[size]), np.random.default_rng(0))
    decision = dt.decide(data, domain=domain, rule=rule, methods=[])
    scores = decision.transform(data, 5)
    phrase = decision.recommended.settings.get("scaling", "")
    if "row to row" in phrase or "times the one before" in phrase:
        carry = 1 if "row to row" in phrase else float(phrase.split()[3])
        data, scores = (x[1:] - carry * x[:-1] for x in (data, scores))
    if by_cell and "evened out" in phrase:
        scores /= noise_levels((data - data.mean(axis=0)) / data.std(axis=0))[0][:, None]
    ratios = scores.var(axis=0) / decision.recommended.observed[:5]
    assert ratios == pytest.approx(ratios[0], rel=2e-3)


def test_a_noisy_sample_among_few_is_no_component():
    rng = np.random.default_rng(0)
    groups = np.repeat([0.0, 1.0], 5)
    data = 0.5 * np.outer(groups, rng.standard_normal(3000)) + rng.standard_normal((10, 3000))
    data[2] += 1.5 * rng.standard_normal(3000)
    decision = dt.decide(data)
    assert decision.n_retained == 1
    assert abs(np.corrcoef(decision.transform(data).T, groups)[0, 1]) > 0.95


def test_a_few_samples_of_counts():
    counts, types = cells(np.random.default_rng(0), 16, 3000)
    assert weakest_correlation(dt.decide(counts).transform(counts, 3), types) > 0.85


def test_skewed_items_get_the_axes_of_their_polychoric_correlations(three_factors):
    items = 1.0 * (three_factors > np.tile([-1.2, 1.2], 6))
    decision = dt.decide(items)
    assert decision.recommended.data.correlation == "polychoric"
    axes = np.linalg.eigh(decision._matrix.correlations)[1][:, :-4:-1]
    unit = (items - items.mean(axis=0)) / items.std(axis=0, ddof=1)
    assert_same_scores(decision.transform(items, 3), unit @ axes)


def test_weights_count_as_repeated_rows(three_factors):
    times = np.random.default_rng(0).integers(1, 4, len(three_factors))
    weighted = dt.decide(three_factors, weights=times + 1e-9)
    repeated = dt.decide(three_factors.repeat(times, axis=0))
    assert_same_scores(*(each.transform(three_factors, 3) for each in (weighted, repeated)), 3e-3)


@pytest.mark.usefixtures("streaming")
@pytest.mark.parametrize("form", [sparse.csr_array, sparse.coo_matrix, dask.array.from_array])
@pytest.mark.parametrize("draw", [cells, log_normalised, spectra, genotypes])
def test_sparse_and_lazy_data_give_the_scores_of_the_array(draw, form):
    data, _ = draw(np.random.default_rng(0))
    data[:, 7] = 0
    dense = dt.decide(data)
    scores = dt.decide(form(data), domain=dense.domain).transform(form(data))
    assert isinstance(scores, dask.array.Array) == (form is dask.array.from_array)
    assert_same_scores(np.asarray(scores), dense.transform(data), 1e-4)


def test_a_sparse_matrix_stays_sparse():
    counts, _ = cells(np.random.default_rng(0))
    decision = dt.decide(counts)
    decision.transform(counts)
    many = sparse.random_array((50_000, 300), density=0.01, format="csr", rng=0).ceil()
    tracemalloc.start()
    decision.transform(many)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 50_000 * 300 / 8


@pytest.mark.parametrize("draw", [cells, log_normalised, spectra, walks])
def test_a_rows_scores_depend_on_that_row_alone(draw):
    data, _ = draw(np.random.default_rng(0))
    decision = dt.decide(data)
    assert decision.transform(data[5:6]) == pytest.approx(decision.transform(data)[5:6])


@pytest.mark.parametrize("draw", [cells, spectra, walks, genotypes])
def test_the_data_may_be_overwritten_and_the_decision_saved(draw):
    data, _ = draw(np.random.default_rng(0))
    expected = dt.decide(data).transform(data)
    own = data.copy()
    decision, alive = dt.decide(own), weakref.ref(own)
    own[:] = 0
    del own
    assert alive() is None
    assert pickle.loads(pickle.dumps(decision)).transform(data) == pytest.approx(expected)


def test_wide_counts_that_were_overwritten_are_refused():
    counts, _ = cells(np.random.default_rng(0), 100, 400)
    counts[0] += 1
    decision = dt.decide(counts)
    np.log1p(counts, out=counts)
    with pytest.raises(dt.InputError, match="changed after the decision"):
        decision.transform(counts)


def test_columns_are_matched_by_name_and_read_with_the_same_codes(three_factors, tmp_path):
    frame = pd.DataFrame(three_factors).add_prefix("q").assign(site="north")
    frame.loc[0, "q3"] = -99
    decision = dt.decide(frame, na=-99, exclude="q11")
    expected = decision.transform(frame)
    frame.iloc[:4, ::-1].assign(age=[30, 41, 25, 60]).to_csv(tmp_path / "new.csv", index=False)
    assert decision.transform(tmp_path / "new.csv") == pytest.approx(expected[:4])
    at_the_mean = np.array(three_factors[:1, :11])
    at_the_mean[0, 3] = three_factors[1:, 3].mean()
    assert decision.transform(at_the_mean) == pytest.approx(expected[:1])
    with pytest.raises(dt.InputError, match="no numbers for 'q2'"):
        decision.transform(frame.drop(columns="q2"))


def test_a_few_rows_of_words_get_the_numbers_of_the_analysed_ones(three_factors, tmp_path):
    scale = np.array(["Never", "Rarely", "Sometimes", "Often", "Always"])
    codes = np.digitize(three_factors, [-1.2, -0.4, 0.4, 1.2])
    frame = pd.DataFrame(scale[codes]).add_prefix("q")
    decision = dt.decide(frame)
    expected = dt.decide(codes).transform(codes, 3)
    for row in range(40):
        assert decision.transform(frame[row : row + 1], 3) == pytest.approx(expected[[row]])
    frame[:5].to_csv(tmp_path / "new.csv", index=False)
    assert decision.transform(tmp_path / "new.csv", 3) == pytest.approx(expected[:5])
    with pytest.raises(dt.InputError, match="'Hardly ever'"):
        decision.transform(frame[:5].assign(q3="Hardly ever"))
    frame.to_csv(tmp_path / "all.csv", index=False)
    with pytest.raises(dt.InputError, match="might get other numbers"):
        dt.decide(dt.read_table(tmp_path / "all.csv")).transform(tmp_path / "new.csv")


def test_new_rows_are_read_with_the_dictionary_as_it_was(three_factors, tmp_path):
    frame = pd.DataFrame(three_factors).add_prefix("q")
    frame.loc[0, "q3"] = 77
    dictionary = tmp_path / "dictionary.csv"
    pd.DataFrame({"name": list(frame), "role": "item", "missing": 77}).to_csv(dictionary)
    decision = dt.decide(frame, dictionary=dictionary)
    dictionary.unlink()
    assert decision.transform(frame[:2]) == pytest.approx(
        dt.decide(frame, na=77).transform(frame[:2])
    )


def test_bare_arrays_are_matched_by_place(three_factors):
    expected = dt.decide(three_factors[:, 2:]).transform(three_factors[:, 2:])
    chosen = dt.decide(three_factors, columns="3-12")
    assert chosen.transform(three_factors) == pytest.approx(expected)
    assert chosen.transform(three_factors[:, 2:]) == pytest.approx(expected)
    turned = dt.decide(three_factors[:, 2:].T, transpose=True)
    assert turned.transform(three_factors[:, 2:].T) == pytest.approx(expected)
    with pytest.raises(dt.InputError, match="made on 12 columns, but these data have 13"):
        chosen.transform(np.ones((5, 13)))


def test_counts_in_another_form_are_refused():
    counts, _ = cells(np.random.default_rng(0))
    logged, _ = log_normalised(np.random.default_rng(0))
    with pytest.raises(dt.InputError, match="these have been normalised"):
        dt.decide(counts).transform(logged)
    with pytest.raises(dt.InputError, match="these are whole numbers"):
        dt.decide(logged).transform(counts)
    with pytest.raises(dt.InputError, match="negative"):
        dt.decide(counts).transform(-counts)


def test_what_has_no_scores_says_why(three_factors):
    of_matrix = pickle.loads(pickle.dumps(dt.decide(np.corrcoef(three_factors.T), n=300)))
    with pytest.raises(dt.NotApplicableError, match="on the raw data"):
        of_matrix.transform(three_factors)
    with pytest.raises(dt.NotApplicableError, match="clusters"):
        dt.decide(three_factors, cluster=np.arange(300) // 5).transform(three_factors)
    with pytest.raises(dt.InputError, match="at most 12"):
        dt.decide(three_factors).transform(three_factors, 13)
    assert dt.decide(three_factors).transform(three_factors, 0).shape == (300, 0)
