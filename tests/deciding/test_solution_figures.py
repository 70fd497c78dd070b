"""A solution's figures against lavaan and psych (tests/data/solution_figures.R), and its flags."""

import numpy as np
import pandas as pd
import pytest

import dimtables as dt
from dimtables.synthetic import factor_model, simple_structure

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
MATRIX = "harman74_cor.csv"
FACTORS = {MATRIX: 4, "questionnaire.csv": 3, "cases/survey_weights.csv": 2, "bfi.csv": 5}
RAW = [
    "questionnaire.csv",
    "cases/survey_weights.csv",
    pytest.param("bfi.csv", marks=pytest.mark.outside),
]
ALL = [MATRIX, *RAW]


@pytest.fixture(scope="module")
def figures(root):
    lines = (root / "tests/data/solution_figures.csv").read_text().splitlines()
    return {name: np.array(rest, dtype=float) for name, *rest in (row.split(",") for row in lines)}


@pytest.fixture(scope="module")
def rows(dataset):
    return lambda name: pd.read_csv(dataset(name)).filter(regex="^(?!weight)").dropna()


@pytest.fixture(scope="module")
def solved(dataset, rows):
    def solve(name, **options):
        given = {"data": dataset(name), "n": 145} if name == MATRIX else {"data": rows(name)}
        return dt.decide(**given, correlation="pearson").solution(FACTORS[name], **options)

    return solve


def matching(theirs, ours, slack=1e-4):
    """The signed permutation that turns their factors into ours."""
    theirs = theirs.reshape(ours.loadings.shape)
    match = np.linalg.lstsq(theirs, ours.loadings)[0].round()
    assert ours.loadings == pytest.approx(theirs @ match, abs=slack)
    return match


def error_ratios(figure, ours, slack=1e-4):
    loadings, errors = figure.reshape(2, *ours.loadings.shape)
    return ours.standard_errors / (errors @ np.abs(matching(loadings, ours, slack)))


def indices(fit):
    return [fit.chi_square, fit.df, fit.pvalue, fit.rmsea, *fit.rmsea_interval, fit.cfi, fit.tli]


@pytest.mark.parametrize("name", ALL)
def test_against_lavaan_the_fit(figures, solved, name):
    fit = solved(name, inference="normal").fit
    assert [*indices(fit), fit.srmr, fit.bic] == pytest.approx(figures[f"fit {name}"], rel=1e-4)
    assert indices(solved(name, inference="normal", extraction="paf").fit) == indices(fit)


@pytest.mark.parametrize("name", RAW)
def test_against_lavaan_the_scaled_fit(figures, solved, name):
    """lavaan scales by the moments of covariances, and we by those of correlations."""
    found, expected = indices(solved(name).fit), figures[f"scaled fit {name}"]
    assert found[:2] == pytest.approx(expected[:2], rel=0.01)
    assert found[3:] == pytest.approx(expected[3:], abs=5e-4)


@pytest.mark.parametrize("rotation", ["oblimin", "geomin", "varimax"])
@pytest.mark.parametrize("name", ALL)
def test_against_lavaan_the_standard_errors(figures, solved, name, rotation):
    for inference in ["normal"] if name == MATRIX else ["normal", "robust"]:
        ours = solved(name, rotation=rotation, inference=inference)
        case = f"{inference} {rotation} {name}"
        exact = case if rotation == "varimax" else f"carried {case}"
        assert error_ratios(figures[exact], ours) == pytest.approx(1, abs=1e-3)
        assert error_ratios(figures[case], ours).mean() == pytest.approx(1, abs=0.01)


def test_against_lavaan_weights_ratings_and_gaps(figures, rows, dataset):
    whole = rows("questionnaire.csv")
    weights = 0.3 + (np.arange(1, len(whole) + 1) % 7) ** 2 / 10
    weighted = dt.decide(whole, weights=weights).solution(3, rotation="varimax")
    assert error_ratios(figures["weights"], weighted) == pytest.approx(1, abs=1e-3)
    # lavaan has the expected information here, and we have the observed.
    rated = dt.decide(whole, correlation="polychoric")
    ratios = error_ratios(
        figures["polychoric"], rated.solution(3, rotation="varimax", extraction="minres")
    )
    assert (ratios.mean(), ratios) == (pytest.approx(1, abs=0.04), pytest.approx(1, abs=0.15))
    # lavaan fits the factors to the rows, and we to the matrix that FIML estimates.
    gappy = dt.decide(dataset("questionnaire.csv"), missing="fiml").solution(3, rotation="varimax")
    assert error_ratios(figures["fiml"], gappy, slack=0.005) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("extraction", ["ml", "minres", "paf", "pca"])
@pytest.mark.parametrize("name", ALL)
def test_against_psych_the_extractions_and_scores(figures, solved, rows, name, extraction):
    ours = solved(name, extraction=extraction)
    match = matching(figures[f"{extraction} {name}"], ours)
    if name != MATRIX:
        expected = figures[f"scores {extraction} {name}"].reshape(10, -1) @ match
        assert ours.scores(rows(name)[:10]) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("name", ALL)
def test_against_psych_the_reliabilities_and_residuals(figures, solved, name):
    ours = solved(name)
    order = np.abs(matching(figures[f"ml {name}"], ours))
    found = [ours.reliability.omega, ours.reliability.alpha, ours.reliability.standardised_alpha]
    assert np.array(found) == pytest.approx(
        figures[f"reliability {name}"].reshape(-1, 3).T @ order, abs=1e-4
    )
    assert ours.residuals[0] == pytest.approx(figures[f"residuals {name}"], abs=1e-4)


@pytest.mark.outside
def test_five_factors_explain_41_per_cent_of_bfi(dataset):
    assert round(dt.decide(dataset("bfi.csv")).solution(5).variance_explained, 2) == 0.41


@pytest.mark.parametrize("correlation", ["polychoric", "spearman"])
def test_reliability_is_that_of_the_answers_whatever_the_correlations(rows, correlation):
    items = rows("questionnaire.csv")
    found = dt.decide(items, correlation=correlation).solution(3)
    own = items[list(found.variables[0])]
    keyed = own * np.where(own.columns.isin(found.reliability.reversed), -1, 1)
    count = keyed.shape[1]
    alpha = count / (count - 1) * (1 - keyed.var().sum() / keyed.sum(axis=1).var())
    assert found.reliability.alpha[0] == pytest.approx(alpha)
    of_matrix = dt.decide(items.corr(), n=400, correlation=correlation).solution(3)
    assert "raw data" in of_matrix.withheld["reliability"]


def test_the_test_of_fit_keeps_its_level_for_binary_items():
    model = factor_model(simple_structure(4, [0.7, 0.6, 0.6, 0.5, 0.5]), factor_correlation=0.3)
    options = {"correlation": "polychoric", "rule": "kaiser", "methods": [], "null": "table"}
    samples = (model.sample(300, rng=seed) > 0.4 for seed in range(20))
    fits = [dt.decide(each, **options).solution(4, rotation="varimax").fit for each in samples]
    assert np.mean([fit.chi_square / fit.df for fit in fits]) == pytest.approx(1, abs=0.08)


def test_weak_cross_loading_and_near_duplicate_items_are_flagged():
    pattern = simple_structure(3, [0.7] * 6)
    pattern[0, 0], pattern[6, 0] = 0.2, 0.4
    matrix = factor_model(pattern).correlation.copy()
    matrix[12, 13] = matrix[13, 12] = 0.85
    flags = dt.decide(matrix, n=1000).solution(3).flags
    assert [(flag.code, flag.variables) for flag in flags] == [
        ("weak", ("V1",)),
        ("cross_loading", ("V7",)),
        ("near_duplicate", ("V13", "V14")),
    ]
    # Items that correlate .77 only through their factor are good ones.
    strong = factor_model(simple_structure(2, [0.88] * 4)).correlation
    assert not dt.decide(strong, n=1000).solution(2).flags


def test_scales_that_share_a_factor_are_not_both_recovered(three_factors):
    names = tuple("abcdefghijkl")
    table = dt.Table(three_factors, names, scales=dict(zip(names, "XXXYZZZZWWW", strict=False)))
    found = dt.decide(table).solution(3)
    recovery = found.scale_recovery
    assert (recovery.matched, recovery.total, recovery.misplaced) == (10, 11, ("d",))
    assert recovery.factors["Y"] is None
    assert "e" in found.variables[recovery.factors["Z"]]
    assert dt.decide(three_factors).solution().scale_recovery is None


def test_another_extraction_is_never_used_in_silence(three_factors):
    found = dt.decide(three_factors[:, :4]).solution(2, extraction="minres")
    assert "principal components, not minimum residuals, because 4 variables" in found.notes[-1]
    assert "no model" in found.withheld["fit"]


def test_no_figure_is_computed_until_it_is_read(three_factors):
    assert "_figures" not in vars(dt.decide(three_factors).solution())


@pytest.mark.parametrize(("n", "is_doubted"), [(145, True), (1000, False)])
def test_a_test_of_fit_in_few_rows_is_doubted(dataset, n, is_doubted):
    printed = " ".join(str(dt.decide(dataset(MATRIX), n=n).solution(4)).split())
    assert ("looks worse than it is" in printed) == is_doubted
