"""Rule 0.2, whose network rule 0.3 shares, as users meet it."""

import numpy as np
import pytest
from scipy.linalg import block_diag

import dimtables as dt
from dimtables.rules.recommendation import grade
from dimtables.rules.v0_2.posterior import counts_of
from dimtables.synthetic import factor_model, simple_structure

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
LOADINGS = [0.8, 0.7, 0.6, 0.5]


def decide(data, **options):
    return dt.decide(data, methods=[], **{"rule": "0.2"} | options)


def rate(draw, truth, trials=60):
    rng = np.random.default_rng(11)
    return np.mean([decide(draw(rng), kind="data").n_retained == truth for _ in range(trials)])


def test_what_a_decision_holds(three_factors):
    found = decide(three_factors)
    assert (found.n_retained, found.n_broad, found.n_narrow, found.plausible) == (3, 3, 3, (3,))
    assert found.probabilities.sum() == pytest.approx(1)
    assert found.probabilities[3] == found.probability > 0.95
    assert (found.confidence, found.rule) == ("high", "0.2")
    assert "dimtables rule 0.2" in found.sentence
    assert decide(three_factors, rule="0.2").to_dict() == found.to_dict()
    first = decide(three_factors, rule="0.1")
    assert (first.probability, first.probabilities, first.rule) == (None, None, "0.1")
    assert "dimtables rule 0.1" in first.sentence


def test_factors_that_correlate_highly_are_narrow_ones_within_one_broad():
    model = factor_model(simple_structure(3, LOADINGS), factor_correlation=0.7)
    assert rate(lambda rng: model.sample(400, rng), 3) > 0.9
    found = decide(model.sample(1000))
    assert (found.n_retained, found.n_broad, found.n_narrow) == (3, 1, 3)
    assert "group into 1 broad factor" in str(found)


def test_facets_within_domains_give_two_levels():
    related = block_diag(*[0.5 + 0.5 * np.eye(4)] * 3)
    found = decide(
        factor_model(simple_structure(12, LOADINGS), factor_correlation=related).sample(2000)
    )
    assert (found.n_broad, found.n_narrow) == (3, 12)
    assert found.n_retained in found.plausible
    assert found.probability == max(found.broad_probabilities[3], found.narrow_probabilities[12])
    assert "12 narrow factors within 3 broad" in found.sentence


def test_minor_factors_are_not_counted():
    pattern = simple_structure(3, LOADINGS * 2)
    assert (
        rate(lambda rng: factor_model(pattern, minor_share=0.1, rng=rng).sample(1000, rng), 3)
        > 0.85
    )


def test_pure_noise():
    assert rate(lambda rng: rng.standard_normal((200, 12)), 0, trials=200) >= 0.97


def test_binary_items_of_uneven_difficulty_get_polychoric_correlations(dataset):
    found = dt.decide(dataset("cases/binary_one_trait.csv"))
    assert (found.n_retained, found.methods["pa"].n_retained) == (1, 2)
    assert "items are binary, so the count rests on polychoric" in " ".join(found.notes)
    assert "polychoric correlations (Olsson, 1979)" in found.sentence
    assert (found.solution().correlation, found.data.correlation) == ("polychoric", "pearson")
    forced = decide(dataset("cases/binary_one_trait.csv"), correlation="pearson")
    assert (forced.confidence, forced.probability) == ("low", None)
    assert "Try --correlation polychoric" in " ".join(forced.notes)


@pytest.mark.parametrize(("awkward", "adapted"), [(2, False), (3, True)])
@pytest.mark.parametrize("cuts", [[0], [0.8, 1.3, 1.8]])
def test_a_fifth_of_the_items_must_be_binary_or_skewed(awkward, adapted, cuts):
    data = factor_model(simple_structure(3, [0.7] * 5)).sample(400)
    data[:, :awkward] = np.searchsorted(cuts, data[:, :awkward])
    data[:, 8:] = data[:, 8:].round()
    found = decide(data)
    assert ("polychoric and polyserial" in " ".join(found.notes), found.n_retained) == (adapted, 3)


def test_mixed_columns(dataset):
    found = decide(
        dataset("cases/ordinal_and_continuous.csv"), correlation="polychoric", replicates=39
    )
    assert found.n_retained == found.parallel.n_retained == 2
    assert "polyserial" in " ".join(found.notes)


def test_a_polychoric_matrix_is_answered(dataset, cli, tmp_path):
    path = dataset("cases/tetrachoric_matrix.csv")
    found = dt.decide(path, n=200, correlation="polychoric")
    assert (found.n_retained, found.methods["map"].n_retained, found.parallel) == (2, 2, None)
    assert "pa" in found.skipped
    flags = "--n", 200, "--correlation", "polychoric", "--methods", "map"
    assert "Methods: map 2." in cli("decide", path, *flags, "--report", tmp_path / "a.html")[1]
    assert "eigenvalue" in cli("decide", path, *flags, "--verbose")[1]
    unnamed = decide(path, n=200)
    assert (unnamed.n_retained, unnamed.confidence) == (2, "low")
    assert "--correlation polychoric" in " ".join(unnamed.notes)
    assert "total" not in " ".join(found.notes)


@pytest.mark.parametrize(
    ("name", "n", "note"),
    [
        ("sign_typo_matrix", 100, "not positive definite"),
        ("percentages_sum_to_100", None, "singular"),
    ],
)
def test_a_note_that_undermines_the_count_lowers_the_label(dataset, name, n, note):
    found = decide(dataset(f"cases/{name}.csv"), n=n)
    assert (found.confidence, found.probability) == ("low", None)
    assert note in str(found)


def test_undeclared_missing_codes_lower_the_label(three_factors):
    data = {f"q{j}": column for j, column in enumerate(three_factors.round().clip(-2, 2).T + 3)}
    data["q0"][:3] = 9
    assert decide(data).confidence == "low"
    assert decide(data, na=9).confidence == "high"


def test_correlations_unlike_any_factor_model_get_no_probability():
    places = np.arange(40)
    found = decide(np.exp(-(((places - places[:, None]) / 4) ** 2)) + 1e-3 * np.eye(40), n=5000)
    assert (found.confidence, found.probability) == ("low", None)


@pytest.mark.parametrize(
    ("n", "p", "learned"),
    [
        (30, 3, True),
        (29, 3, False),
        (100, 2, False),
        (45, 40, True),
        (44, 40, False),
        (900, 300, True),
        (900, 301, False),
    ],
)
def test_where_the_rule_hands_over(n, p, learned):
    found = decide(0.3 + 0.7 * np.eye(p), n=n)
    assert (found.n_retained, found.rule) == (1, "0.2")
    assert ("network" in found.recommended.settings) == learned
    assert ("was not used" in " ".join(found.notes)) != learned


def test_the_order_the_keying_the_form_and_the_tables_do_not_matter(root):
    rng = np.random.default_rng(2)
    data = factor_model(simple_structure(3, [0.5] * 4), factor_correlation=0.4).sample(150, rng)
    expected = decide(data).probabilities
    assert 0.2 < expected.max() < 0.95
    for same in (
        decide(data[:, rng.permutation(12)] * rng.choice([-3, 2], 12)),
        decide(np.corrcoef(data.T), n=150),
        decide(data, tables=root / "tests/data/format1/format1.zarr", alpha=0.2, replicates=2000),
    ):
        assert same.probabilities == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("rule", ["0.9", 0.1, None, "nowhere.zarr"])
def test_an_unknown_rule_is_refused(three_factors, rule):
    with pytest.raises(dt.InputError, match=r"^rule must"):
        decide(three_factors, rule=rule)


def test_a_table_set_is_no_rule(three_factors, root):
    with pytest.raises(dt.StoreError, match="holds no rule"):
        decide(three_factors, rule=root / "tables/standard.zarr")


def test_the_stored_rule_is_small(root):
    files = (root / "dimtables/rules/v0_2/weights.zarr").rglob("*")
    assert 1e5 < sum(path.stat().st_size for path in files if path.is_file()) < 2e6


@pytest.mark.parametrize(
    ("pairs", "expected"),
    [
        ({(2, 5): 0.5, (2, 6): 0.4, (3, 6): 0.1}, (2, 2, 5, 0.9, (2, 3, 5))),
        ({(2, 6): 0.5, (3, 6): 0.4, (3, 5): 0.1}, (6, 2, 6, 0.9, (2, 5, 6))),
        ({(1, 3): 0.6, (1, 4): 0.36, (1, 1): 0.04}, (3, 1, 3, 0.6, (1, 3, 4))),
        ({(2, 2): 0.4, (2, 4): 0.35, (2, 5): 0.25}, (2, 2, 4, 1.0, (2, 4))),
        ({(2, 2): 0.6, (2, 4): 0.4}, (2, 2, 2, 1.0, (2,))),
        ({(0, 0): 0.45, (1, 1): 0.3, (1, 2): 0.25}, (0, 0, 0, 0.45, (0, 1, 2))),
    ],
)
def test_how_the_headline_follows_from_the_probabilities(pairs, expected):
    joint = np.zeros((8, 8))
    for place, chance in pairs.items():
        joint[place] = chance
    found = counts_of(joint)
    assert (*found[:3], round(found.probability, 9), found.plausible) == expected


def test_the_labels():
    assert [grade(p) for p in (0.95, 0.949, 0.7, 0.699)] == ["high", "moderate", "moderate", "low"]
