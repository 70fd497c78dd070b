from functools import partial

import numpy as np
import pytest
from hypothesis import given, seed
from hypothesis import strategies as st
from hypothesis.internal.conjecture import providers

import dimtables
from dimtables.lookup.catalogue import open_tables
from dimtables.lookup.null import Request

pytestmark = pytest.mark.filterwarnings("ignore:With n close to p")
STATISTICS = ["correlation", "covariance", "reduced", "loading"]
sizes = st.floats(0.7, 8.5).map(lambda power: round(np.exp(power)))
alphas = st.floats(0.001, 0.999)


@pytest.fixture(scope="module", autouse=True)
def _the_same_examples_whatever_the_source():
    """Hypothesis mixes in the literals of every module loaded, so any edit would reseed it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(providers, "_get_local_constants", providers.Constants)
        patch.setattr(providers, "CONSTANTS_CACHE", {})
        yield


def null_of(statistic, n, p):
    return Request.of(statistic, "table", None, None, 0).null(n, p)


@st.composite
def nulls(draw, statistics=STATISTICS):
    statistic, p = draw(st.sampled_from(statistics)), draw(sizes)
    n = draw(st.one_of(sizes, st.integers(p - 3, p + 6), st.integers(p, 10**7)))
    return null_of(statistic, max(n, p + 2 if statistic == "reduced" else 3), p)


def rank(null):
    return min(null.n - 1, null.p)


@given(nulls(), alphas, alphas)
def test_thresholds_fall_as_alpha_rises(null, one, other):
    assert (null.threshold(min(one, other)) >= null.threshold(max(one, other)) - 1e-12).all()


@given(nulls(STATISTICS[:3]), alphas)
def test_eigenvalues_fall_with_the_order_and_are_zero_past_the_rank(null, alpha):
    for series in (null.threshold(alpha), null.mean):
        assert (np.diff(series) <= 0).all()
        assert not series[rank(null) :].any()


@pytest.mark.xfail(strict=True, reason="Released numbers, which rise by a tenth of their stderr.")
def test_the_last_reduced_eigenvalues_of_large_square_data_fall_with_the_order():
    assert (np.diff(null_of("reduced", 2983, 2981).threshold(0.5)) <= 0).all()


@given(nulls(STATISTICS[:2]))
def test_means_sum_to_p_even_before_they_are_scaled_to(null):
    assert null.mean.sum() == pytest.approx(null.p)
    unscaled = null._scale.value(null._law.mean(null._stencil))
    assert unscaled.sum() == pytest.approx(null.p, rel=0.01)


@given(nulls(), st.floats(0.002, 0.998))
def test_pvalue_undoes_threshold(null, alpha):
    assert null.pvalue(null.threshold(alpha))[: rank(null)] == pytest.approx(alpha, rel=0.01)


@given(nulls(), alphas, st.floats(0, 1))
def test_one_query_equals_its_place_among_all_orders(null, alpha, place):
    k = 1 + int(place * (null.p - 1))
    if null.statistic == "loading":
        single = dimtables.loading_threshold(null.n, null.p, k, alpha)
    else:
        single = dimtables.eigenvalue_threshold(null.n, null.p, k, alpha, matrix=null.statistic)
    assert single == pytest.approx(null.threshold(alpha)[k - 1], rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("path", ["along p", "along n", "across n = p"])
def test_no_step_at_a_node_or_at_the_hand_over(statistic, path):
    largest = (
        open_tables()
        .array(f"{statistic}/nodes/n")
        .clip(max=open_tables().array(f"{statistic}/nodes/p"))
        .max()
    )
    shapes = {
        "along p": [(5000, p) for p in range(30, int(largest) + 20)],
        "along n": [(n, 20) for n in range(60, 260)],
        "across n = p": [(n, 80) for n in range(83 if statistic == "reduced" else 50, 120)],
    }[path]
    found = [null_of(statistic, n, p) for n, p in shapes]
    upper, median = np.array([null.threshold([0.05, 0.5])[:, 0] for null in found]).T
    # A step would show in the second differences; they are measured in null standard deviations.
    deviation = ((upper - median) / 1.645)[1:-1]
    # Near n = p every shape is a node, with a Monte Carlo error of its own.
    noise = [6**0.5 * null.stderr()[0] * (abs(null.n - 1 - null.p) < 5) for null in found[1:-1]]
    assert (np.abs(np.diff(upper, 2)) < 0.03 * deviation + 2 * np.array(noise)).all()
    if path == "along p":
        assert {null.source for null in found} == {"table", "asymptotic"}


@pytest.mark.xfail(strict=True, reason="They differ by 1.2e-8, as their angles do by 5e-10.")
def test_the_short_way_gives_the_last_order_of_nearly_square_covariances():
    ask = partial(dimtables.eigenvalue_threshold, 105, 97, alpha=0.5, matrix="covariance")
    assert ask()[-1] == pytest.approx(ask(k=97), rel=1e-8, abs=1e-11)


@pytest.mark.parametrize("statistic", STATISTICS)
@seed(1)
@given(
    size=st.integers(2, 300), excess=st.sampled_from([1, 2, 7, 150, 10**6, 10**13]), alpha=alphas
)
def test_the_short_way_for_one_shape_gives_what_the_general_one_does(
    statistic, size, excess, alpha
):
    ask = dimtables.loading_threshold
    if statistic != "loading":
        ask = partial(dimtables.eigenvalue_threshold, matrix=statistic)
    wide = excess < 200 and statistic != "reduced"
    for n, p in [(size + 1 + excess, size)] + [(size + 1, size + excess - 1)] * wide:
        general = ask(n, p, np.arange(1, size + 1), alpha)
        assert ask(n, p, alpha=alpha)[:size] == pytest.approx(general, rel=1e-8, abs=1e-11)
