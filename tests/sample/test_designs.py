"""Weights, groups, clusters, imputations and estimated gaps."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest

import dimtables as dt
from dimtables.intake.prepare import prepare
from dimtables.methods.registry import all_methods
from dimtables.sample.designs import effective
from dimtables.sample.overlap import fewest_to_drop
from dimtables.synthetic import factor_model, simple_structure

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


def frame(count=2, n=300, seed=0, items=12):
    model = factor_model(simple_structure(count, [0.7] * (items // count)))
    return pd.DataFrame(model.sample(n, seed)).add_prefix("q")


@pytest.fixture(scope="module")
def study():
    rng, data = np.random.default_rng(0), frame(items=8)
    return data.assign(w=rng.lognormal(0, 0.5, 300), unit=np.arange(300) // 6, g=["a", "b"] * 150)


def test_against_r(dataset):
    figures = pd.read_csv(dataset("design_figures.csv"))
    gappy = (
        pd.read_csv(dataset("questionnaire.csv")).iloc[:, -15:].iloc[:, [0, 1, 2, 5, 6, 7]] * 1.0
    )
    row = np.arange(1, len(gappy) + 1)
    gappy.iloc[(row % 3 == 0) & gappy.iloc[:, 0].isin([3, 4, 5]).values, 1] = np.nan
    gappy.iloc[row % 4 == 0, 3:5] = np.nan
    whole = gappy.dropna()
    row = np.arange(1, len(whole) + 1)
    weighted = prepare(whole, weights=0.3 + (row % 7) ** 2 / 10)
    within = prepare(whole, cluster=np.floor(row**0.7))
    found = {"weighted": weighted, "within": within, "between": within.between}
    for name, sample in (found | {"fiml": prepare(gappy, missing="fiml")}).items():
        assert sample.matrix.correlations.ravel() == pytest.approx(figures[name], abs=1e-5), name
    variances = weighted.matrix.deviations**2 * (1 - 1 / weighted.n)
    assert variances == pytest.approx(figures.covariance[::7], abs=1e-5)


@pytest.mark.parametrize("rated", [False, True])
def test_frequency_weights_are_repeated_rows(rated, monkeypatch):
    data, counts = frame(n=80), np.random.default_rng(0).integers(0, 5, 80)
    data = (data > np.linspace(-1, 1, 12)) * 1.0 if rated else data
    repeated = dt.decide(data.loc[data.index.repeat(counts)])
    found = dt.decide(data.assign(freq=counts), weights="freq")
    assert (found.n, found.domain, found.probability) == (
        counts.sum(),
        "items",
        repeated.probability,
    )
    assert found.eigenvalues == pytest.approx(repeated.eigenvalues, rel=1e-12)
    assert dt.decide(data, weights=counts, weight_kind="sampling").n < 80
    monkeypatch.setattr("dimtables.sample.designs.build._MOST_REPEATED_CELLS", 0)
    unrepeated = dt.decide(data, weights=counts)
    assert unrepeated.n == found.n
    assert unrepeated.eigenvalues == pytest.approx(found.eigenvalues)
    assert unrepeated.solution(2).loadings == pytest.approx(found.solution(2).loadings, abs=1e-3)


def test_the_unit_of_sampling_weights_does_not_matter(study):
    data, people = study.iloc[:, :8], (1000 * study.w).round()
    found, scaled = dt.decide(data, weights=people), dt.decide(data, weights=people / people.sum())
    assert found.n == scaled.n < people.sum() ** 2 / (people**2).sum()
    assert found.eigenvalues == pytest.approx(scaled.eigenvalues)
    assert "taken for sampling weights" in found.notes[0]
    assert dt.decide(data, weights=np.full(300, 0.5)).n == 300


@pytest.mark.parametrize(
    ("n", "p", "draws", "rates"), [(300, 20, 3000, (0.035, 0.065)), (400, 160, 200, (0, 0.08))]
)
def test_the_n_of_weights_keeps_the_level(n, p, draws, rates):
    rng = np.random.default_rng(0)
    weights = rng.lognormal(0, 0.8, n)
    limit, firsts = dt.eigenvalue_threshold(round(effective.of_weights(weights, p)), p, k=1), []
    for _ in range(draws):
        matrix = np.cov(rng.standard_normal((p, n)), aweights=weights)
        firsts.append(np.linalg.eigvalsh(matrix / np.sqrt(np.outer(*[matrix.diagonal()] * 2)))[-1])
    assert rates[0] <= np.mean(np.array(firsts) > limit) <= rates[1]
    assert limit < 1.2 * np.mean(firsts)


def test_the_freedom_within_clusters_with_gaps_is_that_of_the_correlations():
    rng, clusters = np.random.default_rng(0), np.arange(400) // 4
    seen = rng.random((400, 30)) > 0.25
    samples = [
        prepare(np.where(seen, rng.normal(size=seen.shape), np.nan), cluster=clusters)
        for _ in range(20)
    ]
    squares = [each.matrix.unsmoothed[np.triu_indices(30, 1)] ** 2 for each in samples]
    assert samples[0].n - 1 == pytest.approx(1 / np.mean(squares), rel=0.05)


def test_each_level_has_its_own_count_and_freedom():
    data = frame(3, 1200) + 2 * frame(2, 150, 1).loc[np.arange(1200) // 8].values
    found = dt.decide(data.assign(school=[f"s{i // 8}" for i in range(1200)]), cluster="school")
    assert (found.n_retained, found.n, found.between.n_retained, found.between.n) == (
        3,
        1051,
        2,
        150,
    )
    assert str(found).startswith("Keep 3 factors within clusters")
    assert "between, 2 (n = 150)" in found.sentence
    assert found.between.confidence == "high"
    faint = dt.decide(frame(3, 1200), cluster=np.arange(1200) // 8)
    assert (faint.confidence, faint.between.confidence) == ("high", "low")
    assert "differ little" in str(faint)


def test_permutations_stay_within_clusters():
    data = np.random.default_rng(0).normal(size=(200, 10))
    options = {"cluster": np.arange(200) // 4}
    drawn = dt.parallel_analysis(data, null="permutation", **options).reference
    assert drawn == pytest.approx(dt.parallel_analysis(data, **options).reference, rel=0.02)


def test_groups_side_by_side(tmp_path, cli):
    other = (
        frame(2, seed=2)
        .iloc[:, [0, 1, 2, 6, 7, 8, 3, 4, 5, 9, 10, 11]]
        .set_axis(frame().columns, axis=1)
    )
    parts = {"a": frame(2), "b": frame(2, seed=1), "<c>$^$": other, "d": frame(3), "e": frame(n=2)}
    data = pd.concat(each.assign(site=name) for name, each in parts.items())
    found = dt.decide(data, by="site")
    assert {x: each.n_retained for x, each in found.groups.items()} == {
        "<c>$^$": 2,
        "a": 2,
        "b": 2,
        "d": 3,
    }
    assert found.groups["b"].eigenvalues == pytest.approx(dt.decide(parts["b"]).eigenvalues)
    assert min(found.congruence["a"]["b"]) > 0.97
    assert np.mean(found.congruence["a"]["<c>$^$"]) < 0.7
    assert found.confidence == "low"
    assert "The group 'e' of 'site' has no answer of its own" in " ".join(found.notes)
    data.to_csv(path := tmp_path / "data.csv", index=False)
    printed = cli("decide", path, "--by", "site", "--report", tmp_path / "out.html")[1]
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert all("group d" in text and "a and b" in text for text in (printed, page))
    assert "<c>" not in page
    exported = json.loads(cli("decide", path, "--by", "site", "--json")[1])
    assert exported["groups"]["d"]["n_retained"] == 3
    assert exported["congruence"]["a"]["b"] == pytest.approx(found.congruence["b"]["a"])


def test_imputations_are_pooled_by_rubins_rules():
    rng, data = np.random.default_rng(0), frame()
    gaps = rng.random(data.shape) < 0.2
    copies = [data.mask(gaps, rng.normal(size=data.shape)) for _ in range(4)]
    matrices = np.array([each.corr() for each in copies])
    between = np.mean(
        [np.arctanh(matrices[:, i, j]).var(ddof=1) for i in range(12) for j in range(i)]
    )
    numbered = (each.assign(Imputation_=at) for at, each in enumerate([data.mask(gaps), *copies]))
    for sample in (prepare(copies), prepare(pd.concat(numbered), imputation="Imputation_")):
        assert sample.matrix.correlations == pytest.approx(matrices.mean(axis=0))
        assert sample.n == round(1 + 1 / (1 / 299 + 1.25 * between))
    assert "the mean of 4 imputations" in dt.decide(copies).sentence
    assert prepare([data.values] * 3).n == 300


def test_fiml_recovers_what_pairwise_deletion_loses():
    data = factor_model(simple_structure(1, [0.8] * 4)).sample(5000)
    data[data[:, 0] > 0, 1] = np.nan
    assert prepare(data, missing="fiml").matrix.correlations[0, 1] == pytest.approx(0.64, abs=0.03)
    assert prepare(data).matrix.correlations[0, 1] < 0.5
    assert any(work.startswith("Dempster") for work in dt.decide(data, missing="fiml").references)
    data[:, 3] = data[:, 0] + data[:, 2]
    with pytest.raises(dt.InputError, match="no clear maximum"):
        prepare(data, missing="fiml")


def test_weighted_fiml_against_the_closed_form_for_one_incomplete_column():
    """The likelihood factors into x in all rows, and y on x in the others (Anderson, 1957)."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal(400)
    y = np.where(x > 0, 1.2, -0.2) * x + rng.standard_normal(400)
    weights = np.where(x > 0, 4.0, 1.0) * rng.uniform(0.5, 1.5, 400)
    seen = rng.random(400) < np.where(x < 0.5, 0.9, 0.4)
    complete = np.cov(x[seen], y[seen], aweights=weights[seen], bias=True)
    slope = complete[0, 1] / complete[0, 0]
    residual = complete[1, 1] - slope * complete[0, 1]
    of_x = np.cov(x, aweights=weights, bias=True)
    expected = slope * np.sqrt(of_x / (residual + slope**2 * of_x))
    data = np.column_stack([x, np.where(seen, y, np.nan)])
    found = prepare(data, missing="fiml", weights=weights).matrix.correlations[0, 1]
    assert found == pytest.approx(expected, abs=1e-5)


def test_groups_with_the_same_factors_in_another_order_are_congruent():
    """Which factor is the largest differs, so that only the right rotation matches them up."""
    groups = []
    for shift in range(2):
        sizes = np.roll([0.85, 0.7, 0.55], shift)
        groups.append(
            factor_model(np.kron(np.diag(sizes), np.ones((4, 1)))).sample(3000, rng=shift)
        )
    found = dt.decide(np.vstack(groups), by=np.repeat(["a", "b"], 3000))
    assert found.congruence["a"]["b"] == pytest.approx([1, 1, 1], abs=0.01)


def test_binary_items_keep_their_treatment_where_the_design_allows(dataset):
    data = pd.read_csv(dataset("cases/binary_one_trait.csv"))
    weights = np.random.default_rng(0).uniform(0.5, 1.5, len(data))
    for found in (dt.decide(data, weights=weights), dt.decide([data, data])):
        assert (found.n_retained, found.recommended.data.correlation) == (1, "polychoric")
    assert dt.decide(data, cluster=np.arange(len(data)) // 10).confidence == "low"


@pytest.mark.parametrize(
    ("name", "option", "column", "count"),
    [
        ("repeated_measures", "cluster", "subject_id", 1),
        ("stacked_imputations", "imputation", ".imp", 2),
        ("survey_weights", "weights", "weight", 2),
    ],
)
def test_known_cases(dataset, cli, name, option, column, count):
    path = dataset(f"cases/{name}.csv")
    ignored, found = dt.decide(path), dt.decide(path, **{option: column})
    assert (ignored.confidence == "low") == (ignored.n_retained != count)
    assert f"{option}={column!r} (--{option})" in " ".join(ignored.notes)
    assert found.n_retained == count
    assert "looks like" not in " ".join(found.notes)
    assert dt.decide(dt.read_table(path), **{option: column}).n == found.n
    assert cli("decide", path, f"--{option}", column)[1].startswith(f"Keep {count} ")


@pytest.mark.parametrize("missing", ["pairwise", "fiml"])
def test_two_forms_name_the_columns_to_drop(dataset, missing):
    data = pd.read_csv(dataset("cases/two_forms.csv"))
    with pytest.raises(dt.InputError, match="fewest columns") as caught:
        dt.decide(data, missing=missing)
    named = [name for name in data if repr(name) in str(caught.value).partition("fewest")[2]]
    assert dt.decide(data, missing=missing, exclude=named).n_retained == 2


def test_the_columns_to_drop_are_the_fewest():
    rng = np.random.default_rng(0)
    for _ in range(10):
        apart = np.triu(rng.random((8, 8)) < 0.3, 1)
        apart |= apart.T
        masks = map(np.array, itertools.product([False, True], repeat=8))
        most = max(kept.sum() for kept in masks if not apart[np.ix_(kept, kept)].any())
        kept = np.setdiff1d(range(8), fewest_to_drop(apart))
        assert (len(kept), apart[np.ix_(kept, kept)].any()) == (most, False)


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"weights": "w"}, "sampling weights from 'w'"),
        ({"cluster": "unit"}, "within the 50 clusters of 'unit'"),
        ({"by": "g"}, "the group 'b' of 'g'"),
        ({"weights": "w", "cluster": "unit", "by": "g", "correlation": "spearman"}, "between the"),
    ],
)
def test_named_methods_take_the_options(study, options, phrase):
    options |= {"columns": "q*"}
    for method in (dt.parallel_analysis, dt.minimum_average_partial):
        found = method(study, **options)
        assert found.n_retained == 2
        assert phrase in found.sentence
        assert phrase in str(found)
    assert (dt.kmo(study, **options).groups is None) == ("by" not in options)
    if "by" not in options:
        every = dt.decide(study, methods="all", replicates=19, **options)
        assert every.methods.keys() == all_methods().keys() - {
            "dyson",
            "pa_resistant",
            "pa_shift",
            "pa_flip",
            "patterson",
        }


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"w": [1.5] * 299 + [-1]}, {"weights": "w"}, "in 'w' that of row 300 is -1"),
        ({"w": [np.nan] + [1.5] * 299}, {"weights": "w"}, "in 'w' that of row 1 is missing"),
        ({}, {"weights": "g"}, "in 'g' that of row 1 is 'a'"),
        ({"w": 0.0}, {"weights": "w"}, "above 0 in 'w'"),
        ({}, {"weights": "w", "weight_kind": "frequency"}, "whole numbers, and 'w'"),
        ({}, {"weights": [1, 2]}, "one value for each of the 300"),
        ({}, {"cluster": "units"}, "cluster names 'units'.*did you mean 'unit'"),
        ({}, {"cluster": "w"}, "its own value in 'w'"),
        ({}, {"by": "unit"}, "'unit' has 50.*--cluster"),
        ({"g": "a"}, {"by": "g"}, "'g' has 1"),
        ({"g": [1] * 100 + [2] * 200}, {"imputation": "g"}, "'g' gives 100, 200 rows"),
        ({}, {"cluster": "unit", "correlation": "polychoric"}, "use Pearson's"),
    ],
)
def test_a_bad_design_column_is_named(study, change, options, message):
    with pytest.raises(dt.InputError, match=message):
        dt.decide(study.assign(**change), columns="q*", **options)


def test_a_matrix_has_no_design():
    with pytest.raises(dt.InputError, match=r"^weights needs the raw data"):
        dt.decide(frame().corr(), n=300, weights=np.ones(12))


def test_resistant_correlations_take_clusters_but_not_sampling_weights(three_factors):
    data, rng = three_factors[:90, :4], np.random.default_rng(0)
    options = {"correlation": "resistant"}
    assert dt.kaiser_rule(data, cluster=np.arange(90) // 9, **options).n_retained == 1
    with pytest.raises(dt.InputError, match="esistant"):
        dt.kaiser_rule(data, weights=rng.uniform(0.5, 2, 90), **options)


def test_a_design_column_cannot_be_transposed(three_factors):
    with pytest.raises(dt.InputError, match="cannot be combined with by"):
        dt.decide(three_factors, by="V1", transpose=True)
