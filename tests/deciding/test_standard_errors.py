"""Standard errors against differences of the estimates themselves, and when they are withheld."""

import pickle

import numpy as np
import pandas as pd
import pytest

import dimtables as dt
from dimtables.models import observed
from dimtables.models.influence import influences
from dimtables.models.sensitivity import sensitivity
from dimtables.synthetic import factor_model, simple_structure

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
MODEL = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.55]), factor_correlation=0.3)
QUICKLY = {"rule": "kaiser", "methods": [], "null": "table"}


def solved(data, k=2, **options):
    own = {name: options.pop(name) for name in ("rotation", "extraction") if name in options}
    return dt.decide(data, **QUICKLY, **options).solution(k, **own)


def with_gaps(data, share=0.15):
    return np.where(np.random.default_rng(0).random(data.shape) < share, np.nan, data)


@pytest.mark.parametrize("rotation", ["oblimin", "geomin", "promax", "varimax"])
@pytest.mark.parametrize("extraction", ["ml", "minres", "paf", "pca"])
def test_against_differences_the_loadings_move_as_derived(dataset, extraction, rotation):
    """Four factors misfit these real correlations, so the residuals' terms count too."""
    matrix = dt.read_table(dataset("harman74_cor.csv")).values
    change = np.triu(np.random.default_rng(0).normal(0, 5e-4, matrix.shape), 1)
    change += change.T
    options = {"n": 145, "k": 4, "rotation": rotation, "extraction": extraction}
    below, at, above = (solved(matrix + step * change, **options) for step in (-1, 0, 1))
    found = sensitivity(matrix, (at.loadings, at.factor_correlations), extraction, rotation)
    expected = (above.loadings - below.loadings).ravel() / 2
    moved = found.jacobian @ (change @ found.weighted).ravel()
    assert moved == pytest.approx(expected, abs=0.005 * np.abs(expected).max())


@pytest.mark.parametrize("k", [1, 2])
def test_against_pearson_and_filon_normal_theory_is_the_delta_method(k):
    r = (MODEL if k == 2 else factor_model([[0.8], [0.7], [0.5], [0.4]])).correlation
    i, j = np.triu_indices(len(r), 1)
    slopes = []
    for pair in zip(i, j, strict=True):
        step = np.zeros_like(r)
        step[pair] = step[pair[::-1]] = 1e-3
        # The two factors are equally large, so their order is set here.
        ends = (solved(r + sign * step, k, n=400).loadings for sign in (1, -1))
        above, below = (each[:, np.argsort(-each[0])] for each in ends)
        slopes.append((above - below).ravel() / 2e-3)
    a, b, c, d = i[:, None], j[:, None], i, j
    covariance = (
        r[a, b] * r[c, d] * (r[a, c] ** 2 + r[a, d] ** 2 + r[b, c] ** 2 + r[b, d] ** 2) / 2
        + r[a, c] * r[b, d]
        + r[a, d] * r[b, c]
        - r[a, b] * (r[a, c] * r[a, d] + r[b, c] * r[b, d])
        - r[c, d] * (r[a, c] * r[b, c] + r[a, d] * r[b, d])
    )
    expected = np.sqrt(np.diag(np.transpose(slopes) @ covariance @ slopes) / 400)
    found = solved(r, k, n=400)
    assert found.inference == "normal"
    ordered = found.standard_errors[:, np.argsort(-found.loadings[0])]
    assert ordered.ravel() == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    "options",
    [{"correlation": "pearson"}, {"missing": "fiml"}, {"correlation": "polychoric"}],
    ids=["pairwise", "fiml", "polychoric"],
)
def test_against_adding_and_dropping_a_row_its_influence_is_right(options):
    """The latent variables are skewed, so the polychoric model does not hold."""
    latent = MODEL.sample(1500, rng=2)
    data = with_gaps(np.digitize(latent + 0.5 * latent[:, :1] ** 2, [-0.5, 0.4, 1.5]) + 0.0)
    data[:, 1] = np.minimum(data[:, 1], 1)

    def analysed(rows):
        return solved(rows, 0, **options)._estimate.analysed

    own = analysed(data)
    found = np.concatenate(list(influences(own.observed, own.data, own.matrix.correlations)))
    for row in (0, 1, 700, 1499):
        more = analysed(np.vstack([data, data[row]])).matrix.correlations
        fewer = analysed(np.delete(data, row, axis=0)).matrix.correlations
        assert found[row] == pytest.approx((more - fewer) / 2, abs=0.004 * np.abs(found[row]).max())


def test_against_the_jackknife_of_clusters():
    rng = np.random.default_rng(1)
    clusters = rng.permutation(np.arange(60).repeat(8))
    data = MODEL.sample(480, rng=3)
    data[:, 1] += data[:, 0] * rng.normal(0, 0.7, 60)[clusters]  # A slope for each cluster.
    data = with_gaps(data + rng.normal(size=(60, 8))[clusters], 0.05)

    def loadings(kept):
        found = solved(data[kept], cluster=clusters[kept]).loadings
        return found[:, np.argsort(-found[0])]

    expected = np.std([loadings(clusters != each) for each in range(60)], axis=0) * 59**0.5
    found = solved(data, cluster=clusters)
    errors = found.standard_errors[:, np.argsort(-found.loadings[0])]
    assert errors == pytest.approx(expected, rel=0.12)
    reach = (found.intervals[..., 1] - found.loadings) / found.standard_errors
    assert reach == pytest.approx(2.001, abs=1e-3)  # Student's t with 59 degrees of freedom.


@pytest.mark.parametrize("design", ["plain", "weights", "clusters", "polychoric"])
def test_the_bootstrap_agrees_with_the_formulas_and_repeats(design):
    data = MODEL.sample(600, rng=4)
    options = {
        "plain": {},
        "weights": {"weights": np.random.default_rng(0).uniform(0.2, 3, 600)},
        "clusters": {"cluster": np.arange(600) // 4},
        "polychoric": {"correlation": "polychoric"},
    }[design]
    decision = dt.decide(data.round() if design == "polychoric" else data, **QUICKLY, **options)
    drawn = decision.solution(2, inference="bootstrap", replicates=150)
    ratios = drawn.standard_errors / decision.solution(2).standard_errors
    assert (drawn.inference, ratios.mean()) == ("bootstrap", pytest.approx(1, abs=0.07))
    assert ratios == pytest.approx(1, abs=0.25)
    if design == "plain":
        first, again, other = (
            decision.solution(2, inference="bootstrap", replicates=50, rng=seed).standard_errors
            for seed in (1, 1, 2)
        )
        assert first.tolist() == again.tolist() != other.tolist()


def test_where_no_formula_holds_the_bootstrap_runs_when_it_is_read():
    data = MODEL.sample(300, rng=5)
    decision = dt.decide(np.exp(2 * data), **QUICKLY, correlation="spearman")
    found = decision.solution(2, replicates=100)
    assert "need a bootstrap" in str(found)
    assert found.standard_errors == pytest.approx(solved(data).standard_errors, rel=0.5)
    assert "from 100 bootstrap" in " ".join(str(found).split())
    assert found.fit.scaling == pytest.approx(1.05, abs=0.15)
    assert "no formula" in decision.solution(2, inference="robust").withheld["standard_errors"]


def test_a_heywood_case_gets_the_bootstrap_or_nothing(dataset):
    matrix = dt.read_table(dataset("harman8_cor.csv")).values
    assert "Heywood" in solved(matrix, 3, n=305).withheld["standard_errors"]
    noise = np.random.default_rng(0).standard_normal((305, 8))
    rows = np.linalg.qr(noise - noise.mean(axis=0))[0] @ np.linalg.cholesky(matrix).T
    assert dt.decide(rows, **QUICKLY).solution(3, replicates=50).inference == "bootstrap"


def test_modest_loadings_are_more_than_noise_in_a_large_sample():
    decision = dt.decide(factor_model([[0.45]] * 8).correlation, n=100_000)
    assert not decision.loadings.significant.any()
    assert "use the standard errors" in " ".join(str(decision.loadings).split())
    assert decision.solution(1).significant.all()


def test_frequencies_count_as_rows_whether_or_not_they_are_repeated(monkeypatch):
    data = MODEL.sample(200, rng=6)
    counts = 1 + np.arange(200) % 4
    expected = solved(data.repeat(counts, axis=0))
    monkeypatch.setattr("dimtables.sample.designs.build._MOST_REPEATED_CELLS", 0)
    found = solved(data, weights=counts, weight_kind="frequency")
    assert found.standard_errors == pytest.approx(expected.standard_errors, rel=1e-3)
    assert found.fit.chi_square == pytest.approx(expected.fit.chi_square, rel=1e-3)


def test_a_part_of_large_data_stands_for_the_whole(monkeypatch):
    data = MODEL.sample(30_000, rng=7)
    whole = solved(data)
    monkeypatch.setattr(observed, "_MOST_CELLS", 80_000)
    found = solved(data)
    assert len(found._estimate.analysed.observed.values) == 10_000
    assert found.standard_errors == pytest.approx(whole.standard_errors, rel=0.05)
    assert found.fit.scaling == pytest.approx(whole.fit.scaling, rel=0.02)
    assert found.scores(data[:5]) == pytest.approx(whole.scores(data[:5]))


def test_overwriting_the_data_changes_nothing():
    data = MODEL.sample(200, rng=8)
    expected = solved(data).to_dict()
    decision = dt.decide(data, **QUICKLY)
    data[:] = 0
    assert decision.solution(2).to_dict() == expected


def test_nothing_that_is_saved_holds_a_row():
    data = MODEL.sample(200, rng=8)
    decision = dt.decide(data)
    found = decision.solution(2)
    for each in decision, found:
        assert data[17, 3].tobytes() not in pickle.dumps(each)
    again = pickle.loads(pickle.dumps(found))
    assert again.to_dict() == found.to_dict()
    later = pickle.loads(pickle.dumps(decision)).solution(2)
    assert "saved decision" in later.withheld["standard_errors"]
    for each in again, later:
        assert each.scores(data) == pytest.approx(found.scores(data))


DATA = MODEL.sample(240, rng=9)
REPEATING = pd.DataFrame(DATA).add_prefix("q").assign(subject_id=np.arange(240) // 6)


@pytest.mark.parametrize(
    ("data", "options", "inference", "reason"),
    [
        (DATA, {"cluster": np.arange(240) // 20}, "auto", "20 clusters"),
        (DATA, {"domain": "series"}, "auto", "time series"),
        (np.round(np.exp(DATA + 2)), {"domain": "counts"}, "auto", "rescaled"),
        (REPEATING, {}, "auto", "cluster='subject_id'"),
        ([DATA, DATA + 0.1 * DATA[::-1]], {}, "auto", "Imputations"),
        (with_gaps(DATA), {"missing": "mean"}, "auto", "Means stand in"),
        (with_gaps(DATA), {}, "normal", "complete rows"),
        (DATA, {"weights": np.linspace(0.5, 2, 240)}, "normal", "design"),
        (MODEL.correlation, {"n": 240, "correlation": "polychoric"}, "auto", "raw data"),
        (MODEL.correlation, {"n": 240}, "bootstrap", "raw data"),
    ],
)
def test_a_figure_that_would_mislead_is_withheld_with_the_reason(data, options, inference, reason):
    found = dt.decide(data, methods=[], **options).solution(2, inference=inference)
    assert found.fit is found.standard_errors is found.intervals is found.significant is None
    assert reason in found.withheld["fit"] == found.withheld["standard_errors"]
    assert reason in " ".join(str(found).split())
    assert found.to_dict()["withheld"] == found.withheld
