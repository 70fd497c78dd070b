"""Each limit and default that the manual states, from both sides."""

import numpy as np
import pytest

import dimtables as dt
from dimtables.intake.prepare import prepare
from dimtables.methods import comparison_data, revised
from dimtables.methods.hull import _goodness
from dimtables.methods.registry import all_methods
from dimtables.nulls import resampled
from dimtables.rules.v0_2 import edge
from dimtables.synthetic import factor_model, simple_structure

MOST = {"map": 1000, "pa_resistant": 100, "cd": 100}
MOST |= dict.fromkeys(("residual", "hull", "smt", "agreement", "revised_pa", "nest"), 150)


@pytest.fixture
def unsettled(monkeypatch):
    """As if no answer were ever settled early."""
    monkeypatch.setattr(comparison_data, "RISK", 0)
    for module in (resampled, revised):
        monkeypatch.setattr(module, "settled", lambda *_: False)


def equal_correlations(p, n=2000):
    return prepare(0.3 + 0.7 * np.eye(p), n)


@pytest.mark.parametrize(("name", "most"), MOST.items())
def test_when_a_method_waits_to_be_named(name, most):
    all_methods()[name].check_cost(prepare(np.ones(most), 2000))
    with pytest.raises(dt.NotApplicableError, match=f"more than {most:,} variables"):
        all_methods()[name].check_cost(prepare(np.ones(most + 1), 2000))


def test_the_order_of_the_methods():
    assert " ".join(list(all_methods())[:13]) == (
        "pa pa_mean pa_reduced tw residual map ekc hull smt agreement kaiser bartlett scree"
    )
    assert (
        " ".join(list(all_methods())[-7:])
        == "pa_permutation pa_resistant revised_pa nest cd pa_shift pa_flip"
    )


@pytest.mark.parametrize(("p", "length"), [(100, 100), (101, 23)])
def test_where_the_map_series_ends(p, length):
    data = factor_model(simple_structure(1, [0.6] * p)).sample(400)
    assert len(dt.minimum_average_partial(data).observed) == length


@pytest.mark.parametrize(
    ("correlation", "replicates"),
    [("pearson", 999), ("spearman", 999), ("polychoric", 499), ("resistant", 199)],
)
def test_the_most_permutations(three_factors, correlation, replicates, unsettled):
    data = three_factors[:60, :3].round()
    result = dt.parallel_analysis(data, correlation=correlation, null="permutation")
    assert result.settings["replicates"] == replicates


def test_the_largest_sizes_of_other_simulations(three_factors, unsettled):
    data = three_factors[:, :4]
    assert dt.next_eigenvalue_test(data).settings["replicates"] == 999
    assert dt.next_eigenvalue_test(data, alpha=0.002).settings["replicates"] == 2499
    assert (
        dt.comparison_data(data).settings.items()
        >= {"replicates": 500, "population": 10_000}.items()
    )
    assert dt.loading_analysis(data, null="permutation").pvalue_floor == 1 / (199 * 4 + 1)


def test_comparison_data_of_many_variables_and_of_many_rows():
    wide = factor_model(simple_structure(2, [0.7] * 20)).sample(200)
    assert dt.comparison_data(wide, population=1000, replicates=200).n_retained == 2
    long = factor_model(simple_structure(2, [0.7] * 3)).sample(4100)
    by_counts, by_rows = (
        dt.comparison_data(long[:n], population=1000, replicates=200) for n in (4001, 4000)
    )
    assert by_counts.observed[:2] == pytest.approx(by_rows.observed[:2], rel=0.15)


def test_hull_needs_four_variables_and_scree_three():
    assert dt.hull_method(equal_correlations(4)).n_retained == 1
    assert dt.scree_test(equal_correlations(3)).n_retained == 1
    for method, p in ((dt.hull_method, 3), (dt.scree_test, 2)):
        with pytest.raises(dt.NotApplicableError, match=f"at least {p + 1}"):
            method(equal_correlations(p))


@pytest.mark.parametrize(("gaps", "noted"), [(72, False), (73, True)])
def test_when_fits_warn_of_pairwise_deletion(three_factors, gaps, noted):
    data = three_factors.copy()
    data.flat[np.arange(gaps) * 49] = np.nan
    assert any("listwise" in note for note in dt.residual_test(data).notes) == noted


@pytest.mark.parametrize(("together", "refused"), [(2, True), (3, False)])
@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
def test_the_fewest_rows_that_a_pair_may_share(three_factors, together, refused):
    data = three_factors[:, :3].copy()
    data[100:, 0] = data[: 100 - together, 1] = np.nan
    if refused:
        with pytest.raises(dt.InputError, match="only 2 rows"):
            prepare(data)
    else:
        assert prepare(data).n == 9


def test_the_least_slope_of_hull_is_what_one_unit_of_chi_square_gains():
    statistics, freedom = np.array([450.0, 60, 20]), np.array([45, 35, 26])
    cfi, least = _goodness(statistics, freedom, 201, 10, "cfi")
    assert (*cfi, least) == pytest.approx([0, 1 - 25 / 405, 1, 1 / 405])
    fit, least = _goodness(statistics, freedom, 201, 10, "rmsea")
    assert (1 - fit) ** 2 == pytest.approx([405 / 9000, 25 / 7000, 0])
    assert least == pytest.approx((45 * 10 * 201) ** -0.5)


@pytest.mark.parametrize(
    ("values", "refused"),
    [([3, 1, -1e-7], True), ([3, 1, -1e-9], False), ([0, 0, 0], True), ([3, np.nan], True)],
)
def test_which_lists_are_no_spectrum(values, refused):
    if refused:
        with pytest.raises(dt.InputError, match=r"not the spectrum|none of them missing"):
            prepare(np.array(values, float), 100, p=3)
    else:
        assert prepare(np.array(values), 100, p=3).spectrum[-1] == 0


@pytest.mark.parametrize(
    ("spikes", "size", "bounds"),
    [(7, 200, [20, 18]), (8, 200, [20]), (7, 40, [19, 18]), (15, 200, [20, 40, 34])],
)
def test_which_bounds_the_noises_edge_is_judged_with(monkeypatch, spikes, size, bounds):
    asked = []
    monkeypatch.setattr(
        edge, "_noise_limit", lambda values, longer, most: asked.append(most) or 5.0
    )
    values = np.r_[np.full(spikes, 50.0), np.linspace(1.5, 0.5, size - spikes)]
    assert edge.edge_of(values, 1000).n_screenot == spikes
    assert asked == bounds
