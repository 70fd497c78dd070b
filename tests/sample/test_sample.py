import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import dimtables as dt
from dimtables.intake.prepare import prepare


@pytest.fixture
def frame(three_factors):
    data = pd.DataFrame(three_factors[:, :5], columns=list("abcde"))
    return data.mask(np.random.default_rng(0).random(data.shape) < 0.1)


def test_against_pandas_pairwise_and_listwise(frame):
    pairwise, listwise = prepare(frame), prepare(frame, missing="listwise")
    together = frame.notna().astype(int).T @ frame.notna()
    assert pairwise.matrix.correlations == pytest.approx(frame.corr().values)
    assert pairwise.n == round(stats.hmean(together.values[np.triu_indices(5, 1)]))
    assert listwise.matrix.correlations == pytest.approx(frame.dropna().corr().values)
    assert listwise.n == len(frame.dropna())
    assert f"pairwise deletion; n = {pairwise.n}" in dt.parallel_analysis(frame).sentence
    assert f"listwise deletion; n = {listwise.n} of 300" in dt.parallel_analysis(listwise).sentence


@pytest.mark.parametrize("order", "CF")
def test_against_pandas_with_a_few_gaps(three_factors, order):
    data = np.array(np.tile(three_factors, (40, 1)) + 50, order=order)
    data[np.random.default_rng(0).random(data.shape) < 0.02] = np.nan
    assert prepare(data).matrix.correlations == pytest.approx(pd.DataFrame(data).corr().values)


def test_against_pandas_spearman_with_ties(frame):
    tied = frame.dropna().round()
    assert prepare(tied, correlation="spearman").matrix.correlations == pytest.approx(
        tied.corr("spearman").values
    )


def test_against_a_naive_resistant_correlation_with_missing_values(frame):
    def variance(values):
        return stats.trimboth(values.dropna().values, 0.1).var(ddof=1)

    a, b = (frame[name] / variance(frame[name]) ** 0.5 for name in "ab")
    expected = (variance(a + b) - variance(a - b)) / (variance(a + b) + variance(a - b))
    found = prepare(frame, correlation="resistant", trim=0.1).matrix.correlations[0, 1]
    assert found == pytest.approx(expected, abs=1e-5)


def from_table(counts, codes=None):
    pairs = np.repeat(np.argwhere(np.ones_like(counts)), np.ravel(counts), axis=0)
    return pairs if codes is None else np.array(codes)[pairs]


@pytest.mark.parametrize(
    "counts",
    [
        [[30, 10, 0], [10, 30, 10], [0, 5, 30]],
        [[0, 2, 60], [1, 50, 3], [70, 1, 0]],
        [[200, 9, 1], [9, 200, 9], [0, 9, 200]],
        [[400, 5], [5, 2]],
    ],
)
def test_against_a_naive_polychoric_likelihood_with_empty_cells(counts):
    counts = np.array(counts)
    cuts = [
        np.r_[-9, stats.norm.ppf(counts.sum(axis).cumsum()[:-1] / counts.sum()), 9]
        for axis in (1, 0)
    ]
    corners = np.stack(np.meshgrid(*cuts, indexing="ij"), axis=-1)

    def deviance(rho):
        cells = np.diff(
            np.diff(stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(corners), axis=0)
        )
        return -(counts * np.log(np.maximum(cells, 1e-15))).sum()

    best = optimize.minimize_scalar(deviance, bounds=(-0.9999, 0.9999), options={"xatol": 1e-7}).x
    assert prepare(from_table(counts), correlation="polychoric").matrix.correlations[
        0, 1
    ] == pytest.approx(best, abs=1e-4)


def test_gaps_in_the_codes_and_an_empty_cell_of_a_binary_table():
    plain, gapped = (
        prepare(
            from_table([[40, 0], [20, 40]], codes), correlation="polychoric"
        ).matrix.correlations[0, 1]
        for codes in ([0, 1], [0, 2])
    )
    assert 0.8 < plain == gapped < 0.99


def test_polychoric_refuses_data_without_ratings(frame):
    with pytest.raises(dt.InputError, match="every column has more"):
        prepare(frame, correlation="polychoric")


def test_against_polycor_mixed_columns_get_polyserial_correlations(dataset, r_figures):
    sample = prepare(dataset("cases/ordinal_and_continuous.csv"), correlation="polychoric")
    rated, matrix = sample.rows.margins.ordinal, sample.matrix.correlations
    assert matrix[np.ix_(~rated, rated)].ravel() == pytest.approx(r_figures["polyserial"], abs=1e-6)
    assert matrix[np.ix_(~rated, ~rated)] == pytest.approx(
        np.corrcoef(sample.in_memory.values[:, ~rated].T)
    )
    alone = prepare(sample.in_memory.values[:, rated], correlation="polychoric")
    assert matrix[np.ix_(rated, rated)] == pytest.approx(alone.matrix.correlations)


def test_a_category_that_comes_late_is_counted():
    column = np.r_[np.tile([1.0, 2.0], 200), 5.0]
    margins = prepare(np.column_stack([column, np.minimum(np.arange(401), 15)])).rows.margins
    assert margins.categories[0].tolist() == [1, 2, 5]
    assert margins.categories[1] is None


def test_a_permutation_keeps_each_columns_values_and_gaps(frame):
    scores = prepare(frame).in_memory.scores
    shuffled = scores.permuted(np.random.default_rng(0)).values
    assert (np.sort(shuffled, axis=0) == np.sort(scores.values, axis=0)).all()
    assert not shuffled[frame.isna()].any()
    assert (shuffled != scores.values).mean() > 0.8


def test_a_constant_column_is_named(frame):
    frame = frame.assign(flat=0.1 + 0.2, later=np.where(frame.a.isna(), 2, 1))
    frame.loc[0, "flat"] = 0.3
    with pytest.warns(dt.DimtablesWarning, match="Left out as constant.*'(flat|later)'"):
        about = prepare(frame, missing="listwise").description
    assert about.excluded == (("flat", "constant"), ("later", "constant after listwise deletion"))
    assert about.p == 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f.assign(a=f.a[:100], d=f.d[100:]), "'a' and 'd' are never observed together"),
        (lambda f: f.assign(b=np.where(f.a.isna(), 2, 1)), "'a' and 'b' is constant in the rows"),
        (
            lambda f: f.assign(c=f.c.where(f.index != 6, np.inf)),
            "'c' has an infinite value in row 7",
        ),
        (lambda f: f[:2], "n must be at least 3"),
        (lambda f: f[["a"]], "p must be at least 2"),
    ],
)
def test_columns_that_give_no_correlation_are_named(frame, change, message):
    with pytest.raises(dt.InputError, match=message):
        prepare(change(frame))


def test_smoothing_is_never_silent():
    x = np.random.default_rng(0).standard_normal(30)
    gap = np.full(30, np.nan)
    pairwise = np.column_stack([np.r_[x, x, gap], np.r_[x, gap, x], np.r_[gap, x, -x]])
    published = [[1, 0.9, 0.9], [0.9, 1, 0.1], [0.9, 0.1, 1]]
    ordinal = np.random.default_rng(1).integers(2, size=(14, 9))
    for data, options in (
        (pairwise, {}),
        (published, {"n": 50}),
        (ordinal, {"correlation": "polychoric"}),
    ):
        with pytest.warns(dt.DimtablesWarning, match="smoothed"):
            decision = dt.decide(data, replicates=19, **options)
        assert "smoothed" in str(decision)
        assert decision.eigenvalues.min() >= 0
        assert decision.eigenvalues.sum() == pytest.approx(decision.p)
        assert "pa_reduced" in decision.skipped


@pytest.mark.parametrize(("unit", "offset"), [(1e200, 0), (1e-200, 0), (1, 1e9)])
def test_the_unit_and_the_origin_do_not_matter(three_factors, unit, offset):
    moved = dt.decide(three_factors * unit + offset)
    assert moved.eigenvalues == pytest.approx(prepare(three_factors).spectrum, abs=1e-6)


@pytest.mark.parametrize(
    "form", [np.array, np.tril, np.triu, pd.DataFrame, lambda m: 4 * m, np.ndarray.tolist]
)
def test_a_matrix_without_n_asks_for_it(three_factors, form):
    matrix = np.corrcoef(three_factors.T)
    with pytest.raises(dt.InputError, match="n is needed"):
        dt.decide(form(matrix))
    assert prepare(form(matrix), 300).matrix.correlations == pytest.approx(matrix)


def with_cell(matrix, value, *places):
    for place in places:
        matrix[place] = value
    return matrix


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m: with_cell(m, 0.9, (0, 5)), "not symmetric: 'V1' with 'V6'"),
        (lambda m: with_cell(4 * m, 3, (0, 5)), "not symmetric"),
        (lambda m: with_cell(m, np.nan, (0, 5), (5, 0)), "no value for 'V1' and 'V6'"),
        (lambda m: with_cell(m, 4.5, (0, 5), (5, 0)), "outside −1 to 1"),
        (lambda m: m[:-1], "11 rows and 12 columns"),
        (lambda m: m[::-1], "not symmetric"),
    ],
)
def test_a_spoilt_matrix_is_not_taken_for_raw_data(three_factors, spoil, message):
    with pytest.raises(dt.InputError, match=message):
        dt.decide(spoil(np.corrcoef(three_factors.T)), n=12)


def test_square_raw_data_are_raw_data(three_factors):
    assert prepare(three_factors[:12]).description.kind == "data"


def test_rare_items_that_never_meet_do_not_correlate_positively():
    assert (
        prepare(from_table([[290, 5], [5, 0]]), correlation="polychoric").matrix.correlations[0, 1]
        < 0
    )
