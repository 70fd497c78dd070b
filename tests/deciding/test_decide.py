import dataclasses
import json
import pickle
import tracemalloc
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dimtables as dt
from dimtables.deciding.panel import by_default
from dimtables.methods.registry import all_methods
from dimtables.results import building as retention
from dimtables.synthetic import factor_model, simple_structure

NEED_AN_INVERSE = {"pa_reduced", "residual", "map", "hull", "smt", "bartlett"}


def counts(decision):
    return {name: result.n_retained for name, result in decision.methods.items()}


@pytest.fixture(scope="module")
def everything(three_factors):
    return dt.decide(three_factors, methods="all", replicates=99)


def test_the_methods_find_three_clear_factors(everything):
    assert list(everything.methods) == list(all_methods())
    assert (everything.n_retained, everything.confidence) == (3, "high")
    # Three assume equal noise variances, and three equal factors have no straight scree.
    assert {
        count
        for name, count in counts(everything).items()
        if name not in ("tw", "bartlett", "patterson", "scree")
    } == {3}


def test_the_default_simulates_nothing(three_factors):
    sources = {result.source for result in dt.decide(three_factors).methods.values()}
    assert sources == {"table", "formula", "asymptotic"}


def test_the_same_call_gives_the_same_answer(three_factors, everything):
    assert dt.decide(three_factors, methods="all", replicates=99).to_dict() == everything.to_dict()
    other = dt.decide(three_factors, methods="nest", replicates=99, rng=2).methods["nest"]
    assert other.reference[0] != everything.methods["nest"].reference[0]


def test_results_are_frozen_and_survive_pickle_and_json(everything):
    with pytest.raises(dataclasses.FrozenInstanceError):
        everything.n_retained = 4
    with pytest.raises(TypeError):
        everything.methods["pa"] = None
    with pytest.raises(ValueError, match="read-only"):
        everything.methods["pa"].reference[0] = 0
    assert str(pickle.loads(pickle.dumps(everything))) == str(everything)
    assert (
        json.loads(json.dumps(everything.to_dict(), allow_nan=False))["methods"]["cd"]["n_retained"]
        == 3
    )


def test_each_result_prints_and_has_a_sentence_for_a_paper(everything):
    for name, result in everything.methods.items():
        assert result.method == name
        assert str(result).startswith(f"{result.title}: {result.n_retained} ")
        assert "<table>" in result._repr_html_()
        assert result.variant in result.sentence
        assert result.references or name == "residual"
    assert everything.methods["pa"].tables in everything.methods["pa"].sentence
    assert "95th percentile" in everything.methods["pa"].sentence
    assert "99 permutations" in everything.methods["pa_permutation"].sentence
    assert "seed 1965" in everything.methods["pa_permutation"].sentence


def test_data_matrices_and_eigenvalues_agree(three_factors):
    raw = dt.decide(three_factors)
    assert counts(dt.decide(np.cov(three_factors.T), n=300)) == counts(raw)
    from_matrix = dt.decide(np.corrcoef(three_factors.T), n=300)
    assert list(from_matrix.skipped) == ["tw"]
    from_values = dt.decide(raw.eigenvalues, n=300, methods=raw.methods)
    assert counts(from_values).items() < counts(from_matrix).items() < counts(raw).items()
    assert "not only eigenvalues" in from_values.skipped["map"]
    with pytest.raises(dt.InputError, match="may be only the first of more"):
        dt.decide(raw.eigenvalues[:5], n=300)


def test_pure_noise_gives_zero_and_an_explanation():
    decision = dt.decide(
        np.random.default_rng(3).standard_normal((200, 10)), methods="all", replicates=99
    )
    assert decision.n_retained == 0
    assert "no structure" in str(decision)
    for name in all_methods().keys() - {"kaiser", "pa_mean", "agreement"}:
        assert decision.methods[name].n_retained == 0, name
        assert "nothing stands out" in str(decision.methods[name])


@pytest.mark.parametrize("name", ["pa", "pa_mean", "ekc"])
def test_a_later_crossing_is_not_counted(name):
    result = dt.decide([1.4] * 6 + [0.4] * 4, n=100).methods[name]
    assert (result.observed > result.reference).any()
    assert result.n_retained == 0


def test_near_ties_and_borderline_orders_are_flagged():
    threshold = dt.eigenvalue_threshold(200, 6)

    def with_second(value):
        return dt.parallel_analysis([2.5, value, *[(3.5 - value) / 4] * 4], n=200)

    over, under, clear = (with_second(threshold[1] + gap) for gap in (0.004, -0.004, 0.2))
    assert (over.n_retained, over.near_tie, over.margin) == (2, True, pytest.approx(0.004))
    assert (under.n_retained, under.near_tie, under.borderline) == (1, True, (2,))
    assert (clear.n_retained, clear.near_tie) == (2, False)


@pytest.mark.filterwarnings("ignore:The matrix is not positive definite")  # The resistant one.
@pytest.mark.parametrize(
    ("extra", "named"),
    [
        (lambda x: 3 - 2 * x[:, 1], ["V2", "V13"]),
        (lambda x: x[:, :3].sum(axis=1), ["V1", "V2", "V3", "V13"]),
    ],
)
def test_a_singular_matrix_names_its_columns(three_factors, extra, named):
    decision = dt.decide(
        np.column_stack([three_factors, extra(three_factors)]), methods="all", replicates=39
    )
    assert decision.methods["pa"].n_retained == 3
    assert decision.skipped.keys() == NEED_AN_INVERSE | {"nest", "revised_pa", "cd"}
    assert {f"V{j}" for j in range(1, 14) if f"'V{j}'" in decision.skipped["smt"]} == set(named)


def test_wide_data_are_decided_without_a_p_by_p_matrix():
    rng = np.random.default_rng(4)
    data = rng.standard_normal((40, 6000)) + 0.3 * rng.standard_normal(
        (40, 2)
    ) @ rng.standard_normal((2, 6000))
    dt.decide(data[:, :50])
    tracemalloc.start()
    decision = dt.decide(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 6000**2 / 10
    assert decision.n_retained == decision.methods["tw"].n_retained == 2
    assert decision.skipped.keys() == NEED_AN_INVERSE
    assert "n = 40 does not exceed p = 6,000" in decision.skipped["map"]
    scores = np.linalg.svd((data - data.mean(0)) / data.std(0), full_matrices=False)[0][:, 0]
    assert abs(decision.loadings.loadings[7, 0]) == pytest.approx(
        abs(np.corrcoef(scores, data[:, 7])[0, 1])
    )


def test_slow_methods_wait_to_be_named():
    data = factor_model(simple_structure(1, [0.5] * 160)).sample(400)
    assert "ask for it by name" in dt.decide(data).skipped["residual"]
    assert dt.decide(data, methods="residual").methods["residual"].n_retained == 1


@pytest.mark.parametrize("correlation", ["spearman", "resistant", "polychoric"])
def test_other_correlations_get_the_null_that_holds_for_them(three_factors, correlation):
    data = three_factors.round()
    decision = dt.decide(data, correlation=correlation, replicates=39)
    assert decision.n_retained == 3
    assert decision.parallel.source == ("permutation" if correlation == "resistant" else "table")
    assert decision.loadings.source == "permutation"
    assert {"residual", "ekc", "smt", "bartlett", "tw"} <= decision.skipped.keys()
    with pytest.raises(dt.NotApplicableError, match="only with Pearson"):
        dt.parallel_analysis(data, correlation=correlation, null="table")
    with pytest.raises(dt.NotApplicableError, match="needs the raw data"):
        dt.parallel_analysis(np.corrcoef(data.T), n=300, correlation=correlation)


def test_data_that_the_tables_do_not_describe_point_to_permutations():
    rng = np.random.default_rng(1)
    sparse = rng.standard_normal((300, 20))
    sparse[40:, 0] = np.nan
    for data in (rng.standard_cauchy((300, 20)), rng.random((300, 20)) < 0.02, sparse):
        with pytest.warns(dt.DimtablesWarning, match="permutation null"):
            assert "--null permutation" in " ".join(
                dt.decide(data, domain="items", rule="0.2").notes
            )
        assert not dt.parallel_analysis(data, null="permutation", replicates=19).data.notes


def test_unequal_variances_are_pointed_out(three_factors):
    data = pd.DataFrame(three_factors * ([30] + [1] * 11)).add_prefix("x")
    with pytest.warns(dt.DimtablesWarning, match="variances plainly differ: that of 'x0'"):
        dt.tracy_widom_test(data)
    with pytest.warns(dt.DimtablesWarning, match="variances plainly differ"):
        dt.parallel_analysis(data, matrix="covariance")


def test_a_heywood_case_is_reported(dataset):
    assert "'arm.span'" in dt.sequential_model_tests(dataset("harman8_cor.csv"), n=305).notes[0]


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=150)
@given(
    st.integers(3, 12),
    st.integers(2, 7),
    st.integers(0, 10**6),
    st.sampled_from([0, 0.1]),
    st.booleans(),
)
def test_tiny_awkward_data_give_an_answer_or_a_clear_error(n, p, seed, missing, coarse):
    rng = np.random.default_rng(seed)
    data = rng.standard_normal((n, p)) + seed % 4 * rng.standard_normal((n, 1))
    data = np.where(rng.random((n, p)) < missing, np.nan, data > 0 if coarse else data)
    try:
        decision = dt.decide(data, kind="data")
    except dt.InputError:
        assert missing or coarse
        return
    assert decision.methods.keys() | decision.skipped.keys() == set(by_default(decision.domain))
    assert 0 <= decision.n_retained < min(decision.n, decision.p)
    assert json.dumps(decision.to_dict(), allow_nan=False)
    assert str(decision).startswith("Keep")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": "pa,velicer"}, "^methods must be one of"),
        ({"alpha": 5}, "^alpha must"),
        ({"correlation": "kendall"}, "^correlation must"),
        ({"missing": "drop"}, "^missing must"),
        ({"trim": 0.5}, "^trim must"),
        ({"n": 500}, "^With n, the data must"),
        ({"rng": "seed"}, "^rng must"),
        (
            {"null": "permutation", "replicates": 19, "alpha": 0.01},
            "^replicates must be at least 99",
        ),
    ],
)
def test_a_bad_option_is_named(three_factors, options, message):
    with pytest.raises(dt.InputError, match=message):
        dt.decide(three_factors, **options)


def test_a_mistyped_option_is_not_ignored(three_factors):
    with pytest.raises(TypeError, match="corelation"):
        dt.decide(three_factors, corelation="spearman")


def test_much_missing_data_never_gives_a_confident_zero():
    rng = np.random.default_rng(1)
    data = factor_model(simple_structure(3, [0.4] * 20)).sample(150, rng)
    data[rng.random(data.shape) < 0.5] = np.nan
    with pytest.warns(dt.DimtablesWarning, match="smoothed|keep too few"):
        decision = dt.decide(data)
    assert decision.confidence == "low"
    assert "keep too few" in " ".join(decision.notes)
    assert "smoothed" in decision.sentence


def test_tests_of_fit_point_out_pairwise_deletion(three_factors):
    data = np.where(np.random.default_rng(0).random((300, 12)) < 0.05, np.nan, three_factors)
    assert "compare listwise" in " ".join(dt.residual_test(data).notes)
    assert "compare listwise" not in " ".join(dt.residual_test(data, missing="listwise").notes)


@pytest.mark.filterwarnings("ignore:The matrix is not positive definite")
def test_a_total_is_named_in_a_rounded_matrix(three_factors):
    data = np.column_stack([three_factors, three_factors.sum(axis=1)])
    decision = dt.decide(np.corrcoef(data.T).round(2), n=300)
    assert "nearly singular: among 'V13'" in decision.notes[-1]


@pytest.mark.filterwarnings("ignore:The matrix is not positive definite")
def test_several_means_of_items_with_gaps_are_named(three_factors):
    items = np.where(np.random.default_rng(0).random((300, 12)) < 0.01, np.nan, three_factors)
    means = np.nanmean(items.reshape(300, 3, 4), axis=2).round(2)
    decision = dt.decide(np.column_stack([items, means]))
    (note,) = (note for note in decision.notes if "nearly singular" in note)
    assert note.split("'")[1:-1:2] == ["V13", "V14", "V15"]
    assert decision.n_retained == 3


def test_exact_dependencies_add_no_components_of_noise():
    noise = np.random.default_rng(0).standard_normal((300, 10))
    duplicated = dt.decide(np.column_stack([noise, noise[:, 0]]))
    assert (duplicated.n_retained, duplicated.confidence) == (1, "low")
    assert dt.decide(noise - noise.mean(axis=1, keepdims=True)).n_retained == 0
    assert dt.decide(noise[:, :2] @ noise[:2]).n_retained == 2


def test_hull_can_keep_the_largest_testable_model():
    assert (
        dt.hull_method(factor_model(simple_structure(2, [0.8, 0.7, 0.7])).sample(1000)).n_retained
        == 2
    )


def test_eigenvalues_that_do_not_fit_n_are_pointed_out(dataset):
    with pytest.warns(dt.DimtablesWarning, match="n = 14 rows cannot give"):
        dt.decide(dataset("harman74_cor.csv"), n=14)
    with pytest.raises(dt.InputError, match=r"however wide they are.*--p"):
        dt.tracy_widom_test(np.linspace(9, 2, 39), n=40, noise=1)


@pytest.mark.parametrize("index", ["cfi", "rmsea"])
def test_hull_is_not_misled_by_reaching_a_perfect_fit(index):
    model, rng = factor_model(simple_structure(1, [0.6] * 10)), np.random.default_rng(0)
    assert {dt.hull_method(model.sample(300, rng), index=index).n_retained for _ in range(30)} == {
        1
    }


def test_a_default_decision_computes_nothing_twice(three_factors, monkeypatch):
    calls = Counter()

    def counted(function, key):
        def call(*arguments, **options):
            calls[function.__name__, key(*arguments, **options)] += 1
            return function(*arguments, **options)

        return call

    for name in ("eigh", "eigvalsh", "inv"):
        monkeypatch.setattr(np.linalg, name, counted(getattr(np.linalg, name), np.ndarray.tobytes))
    build = counted(retention.Retention, lambda **facts: (facts["method"], facts["variant"]))
    monkeypatch.setattr(retention, "Retention", build)
    dt.decide(three_factors)
    assert {name for name, _ in calls} == {"eigh", "eigvalsh", "inv", "Retention"}
    assert max(calls.values()) == 1
