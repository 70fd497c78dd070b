"""Only the leading eigenvalues, with p and perhaps their total."""

import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale

import dimtables as dt
from dimtables.synthetic import factor_model, simple_structure

pytestmark = pytest.mark.filterwarnings("ignore:All .* eigenvalues that were given count")


def descending(matrix):
    return np.linalg.eigvalsh(matrix)[::-1]


@pytest.fixture(scope="module")
def twelve():
    """The covariance eigenvalues of 500 × 300 data with twelve components."""
    rng = np.random.default_rng(0)
    data = rng.standard_normal((500, 12)) @ rng.standard_normal((12, 300)) * 0.15
    return descending(np.cov((data + rng.standard_normal(data.shape)).T))


def test_the_first_ones_give_what_all_of_them_give():
    data = factor_model(simple_structure(3, [0.7] * 10), factor_correlation=0.2).sample(200)
    values = descending(np.corrcoef(data.T))
    whole, part = dt.decide(values, n=200), dt.decide(values[:8], n=200, p=30)
    assert (part.n_retained, part.confidence, part.p) == (3, whole.confidence, 30)
    assert part.eigenvalues.tolist() == values[:8].tolist()
    assert part.recommended.variance_explained == pytest.approx(values[:3].sum() / 30)
    for name in ("pa", "pa_mean", "ekc", "kaiser"):
        assert part.methods[name].reference == pytest.approx(whole.methods[name].reference[:8])
        assert part.methods[name].n_retained == whole.methods[name].n_retained
    assert all(
        "every eigenvalue" in part.skipped[name] for name in ("bartlett", "scree", "screenot")
    )
    assert "cumulative" not in part.details


@pytest.mark.parametrize("known", [20, 50])
def test_tracy_widom_on_the_first_ones(twelve, known):
    whole = dt.tracy_widom_test(twelve, n=500, p=300)
    part = dt.tracy_widom_test(twelve[:known], n=500, p=300, total_variance=twelve.sum())
    assert part.reference == pytest.approx(whole.reference)
    estimated = dt.tracy_widom_test(twelve[:known], n=500, p=300)
    assert whole.n_retained == part.n_retained == estimated.n_retained == 12
    assert "total variance was estimated" in estimated.data.notes[-1]
    assert dt.decide(twelve[:known], n=500, p=300).n_retained == 12


def test_a_list_that_ends_before_the_noise_gives_a_lower_bound(twelve):
    with pytest.warns(dt.DimtablesWarning, match="there may be more"):
        assert dt.tracy_widom_test(twelve[:10], n=500, p=300).n_retained == 10
    assert dt.decide(twelve[:10], n=500, p=300).confidence == "low"
    assert dt.decide(twelve[:10], n=500, p=300, kind="covariance").confidence == "low"


def test_ten_eigenvalues_of_pure_noise():
    values = descending(np.corrcoef(np.random.default_rng(0).standard_normal((300, 500))))[:10]
    assert dt.decide(values, n=500, p=300).n_retained == 0
    assert dt.tracy_widom_test(values, n=500, p=300, noise=1).n_retained == 0
    for call in (dt.decide, dt.parallel_analysis, dt.tracy_widom_test):
        with pytest.raises(dt.InputError, match=r"only the first of more.*--p"):
            call(values, n=500)


def test_covariance_eigenvalues_without_p_are_never_taken_for_whole_in_silence(twelve):
    with pytest.warns(dt.DimtablesWarning, match="taken to be all"):
        dt.tracy_widom_test(twelve[:20], n=500)
    with pytest.raises(dt.InputError, match="--p"):
        dt.decide(twelve[:20], n=500)


@pytest.mark.parametrize("name", ["three_populations_all.eval", "three_populations_top20.eigenval"])
def test_the_eigenvalues_of_plink_and_eigensoft(dataset, cli, name):
    status, _, errors = cli("decide", dataset(f"cases/{name}"), "--n", 120)
    assert status == 2
    assert "--p" in errors
    assert cli("decide", dataset(f"cases/{name}"), "--n", 120, "--p", 20000, "--verbose")[
        1
    ].startswith("Keep 2 ")


def test_a_table_of_variance_explained(dataset):
    found = dt.decide(dataset("cases/variance_explained_table.csv"), n=300)
    assert (found.n_retained, found.p) == (3, 24)
    assert "'Total' was read as eigenvalues" in " ".join(found.notes)


@pytest.mark.parametrize("standardised", [True, False])
def test_a_fitted_pca(standardised):
    data = 3 * factor_model(simple_structure(3, [0.7] * 10)).sample(200)
    found = dt.decide(PCA(12).fit(scale(data) if standardised else data))
    assert (found.n_retained, found.n, found.p) == (3, 200, 30)
    assert (found.parallel is not None) == standardised
    with pytest.raises(dt.InputError, match="has been fitted"):
        dt.decide(PCA(12))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": 2}, "^p must be at least the number"),
        ({"p": 9, "total_variance": 3}, "^total_variance must be at least"),
        ({"p": 9, "total_variance": 90}, "cannot be the largest"),
        ({"p": 9, "total_variance": -1}, "^total_variance must"),
        ({"p": 9, "kind": "covariance"}, "^Give at least 6"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(dt.InputError, match=message):
        dt.decide([3.0, 2.0, 1.0], n=100, **options)


def test_p_is_not_for_raw_data(three_factors):
    assert dt.decide(three_factors, p=12).p == 12
    with pytest.raises(dt.InputError, match="are for a list of eigenvalues"):
        dt.decide(three_factors, p=13)
