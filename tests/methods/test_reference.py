"""The methods against published results and against R."""

import numpy as np
import pytest
from scipy import stats

import dimtables as dt
from dimtables.intake.prepare import prepare
from dimtables.models.fitted import chi_square, fitted

SIZES = {
    "harman8_cor.csv": 305,
    "harman74_cor.csv": 145,
    "baseline_cor.csv": 500,
    "dospert_cor.csv": 1507,
}
VARIANTS = {
    "pa": (dt.parallel_analysis, {}),
    "pa mean": (dt.parallel_analysis, {"reference": "mean"}),
    "reduced": (dt.parallel_analysis, {"matrix": "reduced"}),
    "reduced mean": (dt.parallel_analysis, {"matrix": "reduced", "reference": "mean"}),
    "map": (dt.minimum_average_partial, {}),
    "map power": (dt.minimum_average_partial, {"variant": "matrix-power"}),
    "ekc": (dt.empirical_kaiser, {}),
    "nest": (dt.next_eigenvalue_test, {"replicates": 399}),
    "cd": (dt.comparison_data, {}),
    "smt": (dt.sequential_model_tests, {}),
    "hull": (dt.hull_method, {}),
    "hull caf": (dt.hull_method, {"index": "caf"}),
    # EFAtools goes one past the count of the reduced parallel analysis, not of Horn's.
    "hull caf to 13": (dt.hull_method, {"index": "caf", "max_factors": 13}),
}
# As O'Connor (2000), psych and EFAtools state them.
STATED = {
    "harman8_cor.csv": {"pa": 2, "map": 2},
    "harman74_cor.csv": {"map": 4, "ekc": 4},
    "bfi.csv": {"pa": 6},
    "grips.csv": dict.fromkeys(["pa", "reduced", "ekc", "map", "nest", "cd", "hull"], 1)
    | {"smt": 3},
    "baseline_cor.csv": dict.fromkeys(
        ["pa", "reduced", "ekc", "nest", "hull caf", "smt", "map power"], 3
    )
    | {"map": 1},
    "dospert_cor.csv": {
        "ekc": 10,
        "map": 5,
        "map power": 6,
        "nest": 10,
        "reduced mean": 12,
        "hull caf to 13": 12,
    },
    "dospert500.csv": {"ekc": 8, "map": 6, "pa mean": 5, "reduced mean": 10, "nest": 10, "cd": 5},
}


def outside(value):
    return pytest.param(value, marks=pytest.mark.outside)


@pytest.mark.parametrize("name", [name if "harman" in name else outside(name) for name in STATED])
def test_against_stated_counts(dataset, name):
    sample = prepare(dataset(name), SIZES.get(name))
    found = {key: VARIANTS[key][0](sample, **VARIANTS[key][1]).n_retained for key in STATED[name]}
    assert found == STATED[name]


@pytest.mark.outside
def test_against_factanal_where_efatools_keeps_one_factor_more(dataset):
    result = dt.sequential_model_tests(dataset("dospert500.csv"))
    assert (result.n_retained, result.near_tie) == (13, True)
    assert result.pvalues[-1] == pytest.approx(0.06525, abs=1e-4)


@pytest.mark.outside
@pytest.mark.parametrize(
    ("name", "kmo", "statistic", "df"),
    [("grips.csv", 0.955, 5054.06, 28), ("baseline_cor.csv", 0.916, 2173.28, 153)],
)
def test_against_stated_adequacy(dataset, name, kmo, statistic, df):
    sphericity = dt.sphericity_test(dataset(name), n=SIZES.get(name))
    assert round(dt.kmo(dataset(name), n=SIZES.get(name)).overall, 3) == kmo
    assert (round(sphericity.statistic, 2), sphericity.df) == (statistic, df)


@pytest.mark.parametrize("name", ["harman74_cor.csv", "questionnaire.csv"])
def test_against_r_counts_and_tests(dataset, r_figures, name):
    sample = prepare(dataset(name), SIZES.get(name), missing="listwise")
    sphericity, (statistic, df) = dt.sphericity_test(sample), r_figures[f"sphericity {name}"]
    assert (sphericity.statistic, sphericity.df) == (pytest.approx(statistic), df)
    assert dt.kmo(sample).overall == pytest.approx(r_figures[f"adequacy {name}"][0])
    assert dt.minimum_average_partial(sample).observed[1:7] == pytest.approx(
        r_figures[f"map {name}"]
    )

    tests, pvalues = dt.sequential_model_tests(sample), r_figures[f"factanal p {name}"]
    assert tests.n_retained == 1 + np.argmax(pvalues > 0.05)
    assert tests.pvalues[1:] == pytest.approx(pvalues[: tests.n_retained], rel=0.01)
    for matrix in ("correlation", "reduced"):
        counts = [
            dt.parallel_analysis(sample, matrix=matrix, reference=reference).n_retained
            for reference in ("mean", "quantile")
        ]
        assert counts == r_figures[f"pa {matrix} {name}"].tolist()


def test_the_simulating_methods_find_the_three_scales_of_a_questionnaire(dataset):
    sample = prepare(dataset("questionnaire.csv"), missing="listwise")
    for key in ("nest", "cd", "hull", "hull caf", "ekc", "map power"):
        assert VARIANTS[key][0](sample, **VARIANTS[key][1]).n_retained == 3, key


def test_against_oconnor_to_six_decimals(dataset):
    result = dt.decide(dataset("harman8_cor.csv"), n=305)
    series = [0.312475, 0.245121, 0.066445, 0.127594, 0.204203, 0.271829, 0.434591, 1]
    values = [4.672880, 1.770983, 0.481035, 0.421441, 0.233221, 0.186674, 0.137304, 0.096463]
    assert result.methods["map"].observed == pytest.approx(series, abs=5e-7)
    assert result.eigenvalues == pytest.approx(values, abs=5e-7)
    assert (result.n_retained, result.recommended.source) == (2, "table")


def test_against_the_dyads_of_buja_and_eyuboglu():
    x = [
        -0.29,
        -0.94,
        -2.35,
        1.97,
        -0.94,
        0.84,
        0.84,
        -4.94,
        -0.29,
        -0.88,
        -2.35,
        -1.76,
        -5.82,
        -4.69,
    ]
    y = [2.62, 2.84, 3.43, 0.84, -0.88, 0.84, 2.02, 4.90, 0.84, 1.12, 2.56, 0.84, -3.82, 3.43]
    dyads = np.transpose([x, y])
    assert round(prepare(dyads).matrix.correlations[0, 1], 3) == -0.001
    assert (
        round(prepare(dyads, correlation="resistant", trim=1 / 14).matrix.correlations[0, 1], 3)
        == -0.528
    )


@pytest.mark.parametrize("name", ["harman8_cor.csv", "harman74_cor.csv"])
def test_against_r_fits_kmo_and_scree(dataset, r_figures, name):
    sample = prepare(dataset(name), SIZES[name])
    for factors in range(1, 5 if "8" in name else 6):
        fit, (statistic, *unique) = fitted(sample, factors), r_figures[f"factanal {name} {factors}"]
        assert fit.converged
        assert fit.uniquenesses == pytest.approx(unique, abs=1e-3)
        assert chi_square(sample, factors) == pytest.approx(statistic, abs=1e-3)
        assert list(fit.heywood) == np.flatnonzero(np.array(unique) < 0.00501).tolist()
    assert fitted(sample, 2, "paf").uniquenesses == pytest.approx(
        r_figures[f"paf {name}"], abs=1e-3
    )
    adequacy = dt.kmo(sample)
    assert [adequacy.overall, *adequacy.by_variable.values()] == pytest.approx(
        r_figures[f"kmo {name}"]
    )
    counts = [
        dt.scree_test(sample, variant=each).n_retained for each in ("coordinates", "acceleration")
    ]
    assert counts == r_figures[f"scree {name}"].tolist()


@pytest.mark.parametrize(
    "case",
    [
        "polychoric ordinal.csv",
        "tetrachoric ordinal.csv",
        "polychoric questionnaire.csv",
        outside("polychoric bfi.csv"),
    ],
)
def test_against_psych_polychoric(dataset, r_figures, case):
    data = dt.read_table(dataset(case.split()[1])).values
    matrix = prepare(
        data > 2 if "tetra" in case else data, correlation="polychoric"
    ).matrix.correlations
    assert matrix[np.triu_indices(len(matrix), 1)] == pytest.approx(r_figures[case], abs=1e-3)


def test_against_naive_bartlett_ekc_and_elementwise_map(three_factors):
    n, p = three_factors.shape
    matrix = np.corrcoef(three_factors.T)
    values, vectors = (each[..., ::-1] for each in np.linalg.eigh(matrix))
    bartlett, ekc = dt.bartlett_test(three_factors), dt.empirical_kaiser(three_factors)
    by_references = dt.empirical_kaiser(three_factors, variant="references").reference
    fourth = dt.minimum_average_partial(three_factors, variant="elementwise").observed
    for k in range(6):
        rest = values[k:]
        statistic = -(n - 1 - (2 * p + 5) / 6 - 2 * k / 3) * np.log(
            rest.prod() / rest.mean() ** (p - k)
        )
        tail = stats.chi2.sf(statistic, (p - k) * (p - k - 1) / 2)
        assert bartlett.pvalues[k] == pytest.approx(tail)
        edge = (1 + (p / n) ** 0.5) ** 2
        assert ekc.reference[k] == pytest.approx(max(edge * rest.mean(), 1))
        assert by_references[k] == pytest.approx(
            max(edge * (p - by_references[:k].sum()) / (p - k), 1)
        )
        left = (vectors[:, k:] * rest) @ vectors[:, k:].T
        partial = left / np.sqrt(np.outer(left.diagonal(), left.diagonal()))
        assert fourth[k] == pytest.approx((partial[~np.eye(p, dtype=bool)] ** 4).mean())
