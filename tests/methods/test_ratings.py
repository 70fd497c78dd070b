import numpy as np
import pytest

import dimtables as dt
from dimtables.intake.prepare import prepare
from dimtables.nulls.ratings import scaled_null
from dimtables.study.ratings_designs import Items, data_of

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


@pytest.mark.parametrize(
    ("case", "source", "words"),
    [
        (Items("spearman", 200, 8, 5), "table", "independent normal"),
        (Items("spearman", 200, 8, 5, gaps="dropout"), "simulation", "same missing values"),
        (Items("polychoric", 300, 8, 2), "table", "multiplied by 1.5"),
        (Items("polychoric", 500, 8, 2, "spread", 1.0), "simulation", "Wishart"),
    ],
)
def test_against_permutations(case, source, words):
    data, options = data_of(case), {"correlation": case.correlation, "replicates": 599}
    found = dt.parallel_analysis(data, **options)
    permuted = dt.parallel_analysis(data, null="permutation", **options)
    assert (found.source, permuted.source) == (source, "permutation")
    assert words in found.sentence
    assert "permutation" not in found.sentence
    assert found.null_median[:3] == pytest.approx(permuted.null_median[:3], abs=0.015)
    assert found.reference[:3] == pytest.approx(permuted.reference[:3], abs=0.04)
    assert ((found.pvalues <= 0.05) == (found.observed > found.reference)).all()


def test_against_the_variance_of_permuted_tetrachoric_correlations():
    sample = prepare(data_of(Items("polychoric", 50, 25, 2)), correlation="polychoric")
    null, rng = scaled_null(sample), np.random.default_rng(0)
    drawn = [null.of_pairs(sample.in_memory.scores.permuted(rng).matrix()) for _ in range(200)]
    # The asymptotic variance alone is 5% too large.
    expected = null.of_pairs(null.moments.variance).mean()
    assert np.mean(np.square(drawn)) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    "case",
    [
        Items("spearman", 40, 6, 5),
        Items("spearman", 400, 10, 2, "like", 2.0),
        Items("polychoric", 200, 4, 5),
        Items("polychoric", 60, 31, 2),
        Items("polychoric", 200, 6, 2, "one", 2.2),
        Items("polychoric", 400, 6, 3, "two", 2.2),
    ],
)
def test_permutations_beyond_the_borders(case):
    found = dt.parallel_analysis(data_of(case), correlation=case.correlation, replicates=19)
    assert found.source == "permutation"


@pytest.mark.parametrize(
    ("rule", "source"), [("0.1", "permutation"), ("0.2", "permutation"), ("current", "table")]
)
def test_released_rules_keep_their_permutations(rule, source):
    data = data_of(Items("spearman", 200, 8, 5))
    decision = dt.decide(data, correlation="spearman", rule=rule, replicates=99)
    assert decision.parallel.source == source
    assert decision.loadings is not None
