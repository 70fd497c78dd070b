"""Simulations stop early only where their answer is settled, and use any number of cores alike."""

import numpy as np
import pytest
from scipy import stats

import dimtables as dt
from dimtables.intake.prepare import prepare
from dimtables.methods.parallel import parallel
from dimtables.models.reordering import Reordering
from dimtables.nulls.choice import Nulls
from dimtables.nulls.settling import looks, settled
from dimtables.sample.correlations import Scores
from dimtables.sampling import threads


def test_looks_come_where_they_can_resolve_alpha_and_save_something():
    assert looks(999, 0.05) == looks(999, None) == [139, 279, 559, 999]
    assert looks(199, 0.05) == [139, 199]
    assert looks(999, 0.01) == [559, 999]
    assert looks(300, 0.05) == [139, 300]


@pytest.mark.parametrize("size", [139, 559])
def test_against_the_binomial_law_a_test_is_settled_at_one_in_a_thousand(size):
    draws, law = np.arange(size, dtype=float)[:, None], stats.binom(size, 0.05)
    for beyond in range(80):
        clear = min(law.cdf(beyond), law.sf(beyond - 1)) < 0.001
        assert settled(draws, np.array([size - beyond - 0.5]), 0.05) == clear


@pytest.mark.parametrize(
    ("errors", "expected"),
    [([3.2, -3.2, 0], True), ([3.2, -3, -9], False), ([3, -9, -9], False), ([9, 9, 9], True)],
)
def test_only_the_orders_up_to_the_first_failure_must_be_clear_of_their_means(errors, expected):
    draws = 5 + np.tile([[2.0], [-2.0]], (50, 3))
    assert settled(draws, 5 + 0.2 * np.array(errors), None) == expected


@pytest.mark.parametrize(("null", "most"), [("permutation", 999), ("shift", 199), ("flip", 199)])
def test_clear_data_stop_early_and_the_stated_replicates_repeat_them(three_factors, null, most):
    early = dt.parallel_analysis(three_factors, null=null)
    assert early.settings["replicates"] == 139
    again = dt.parallel_analysis(three_factors, null=null, replicates=139)
    assert again.to_dict() == early.to_dict()
    whole = dt.parallel_analysis(three_factors, null=null, replicates=most)
    assert (whole.n_retained, whole.settings["replicates"]) == (early.n_retained, most)


def test_a_close_call_draws_all_and_so_does_the_released_rule(three_factors):
    noise = np.random.default_rng(0).standard_normal((200, 60, 5))
    close = min(noise, key=lambda data: abs(dt.parallel_analysis(data).pvalues[0] - 0.05))
    assert dt.parallel_analysis(close, null="permutation").settings["replicates"] == 999
    usual, whole = (dt.next_eigenvalue_test(close, replicates=each) for each in (None, 999))
    assert (usual.settings["drawn"][0], usual.reference[0]) == (999, whole.reference[0])
    old = dt.decide(three_factors, null="permutation", rule="0.1", methods="pa")
    assert old.parallel.settings["replicates"] == 999


@pytest.mark.parametrize(
    ("method", "first"),
    [
        (dt.next_eigenvalue_test, 139),
        (dt.revised_parallel_analysis, 139),
        (dt.comparison_data, 100),
    ],
)
def test_clear_stages_stop_early_on_any_number_of_cores(three_factors, monkeypatch, method, first):
    results = []
    for cores in (1, 5):
        monkeypatch.setattr(threads, "cores", lambda cores=cores: cores)
        results.append(method(three_factors))
    assert results[0].to_dict() == results[1].to_dict()
    assert results[0].n_retained == 3
    assert results[0].settings["drawn"][:2] == (first, first)
    # What was not settled early is exactly as in a run that draws everything.
    whole = method(three_factors, replicates=results[0].settings["replicates"])
    assert whole.n_retained == 3
    full = np.equal(results[0].settings["drawn"], whole.settings["drawn"])
    assert full[-1] or method is not dt.comparison_data
    assert np.array_equal(whole.observed[full], results[0].observed[full])


@pytest.mark.parametrize("shown", [True, False, None])
def test_progress_is_shown_when_asked_for_and_not_in_a_log(three_factors, capsys, shown):
    dt.decide(three_factors, null="permutation", methods="nest", progress=shown)
    printed = capsys.readouterr().err
    assert ("Permuted" in printed) == ("sufficiency test" in printed) == bool(shown)


@pytest.mark.parametrize("values", [2, 6, 10**6])
def test_against_argsort_values_take_the_rank_order_of_their_scores(values):
    rng = np.random.default_rng(0)
    margins = np.sort(rng.integers(values, size=(30, 3000))).astype(float)
    normal = rng.permuted(np.tile(np.linspace(-9, 9, 3000), (30, 1)), axis=1)
    expected = np.take_along_axis(margins, normal.argsort().argsort(), axis=1)
    assert np.array_equal(Reordering(margins).like(normal), expected)


def test_methods_share_the_copies_that_were_drawn(three_factors, monkeypatch):
    drawn, permuted = [], Scores.permuted
    monkeypatch.setattr(Scores, "permuted", lambda *given: drawn.append(1) or permuted(*given))
    sample, nulls = prepare(three_factors), Nulls("permutation", 40)
    assert parallel(sample, nulls, 0.05).n_retained == parallel(sample, nulls, None).n_retained
    assert len(drawn) == 40
