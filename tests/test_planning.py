"""The sample size that a design needs."""

import json
from collections import Counter, defaultdict

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.stats import norm

import dimtables as dt
from benchmarks.planning import fresh_study
from dimtables.planning import search
from dimtables.planning.design import Design
from dimtables.planning.trials import count_in
from dimtables.rules.registry import rule_named

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")

SMALL = {"factors": 2, "items": 4, "loading": 0.5}


class Coins:
    """Stands in for the studies, with a power curve that is known."""

    def __init__(self, curve, seed):
        self.curve, self.rng, self.counts = curve, np.random.default_rng(seed), defaultdict(Counter)

    def run(self, n, replicates):
        hits = self.rng.binomial(replicates, self.curve(n))
        self.counts[n].update({1: hits, 0: replicates - hits})


def searched(curve, target, seed):
    coins = Coins(curve, seed)
    return search.refine(coins, 1, target, search.climb(coins, 1, target, 30), 800)


CURVES = {
    "a z test": lambda n: norm.cdf(0.2 * n**0.5 - 1.96),
    "shallow": lambda n: n / (n + 150),
    "steep": lambda n: norm.cdf(8 * np.log(n / 900)),
    "with a ceiling": lambda n: 0.93 * norm.cdf(2 * np.log(n / 100)),
}


@pytest.mark.parametrize("target", [0.5, 0.8, 0.9])
@pytest.mark.parametrize("curve", CURVES.values(), ids=list(CURVES))
def test_against_known_power_curves(curve, target):
    found = [searched(curve, target, seed) for seed in range(30)]
    errors = np.array([curve(each.n) for each in found]) - target
    assert abs(errors.mean()) < 0.012
    assert np.abs(errors).max() < 3.5 * (target * (1 - target) / 800) ** 0.5
    assert np.mean([curve(each.low - 1) <= target <= curve(each.high) for each in found]) >= 0.85


def test_a_curve_that_levels_off_below_the_target_gives_no_size():
    assert not any(searched(lambda n: 0.72, 0.8, seed) for seed in range(30))


@pytest.mark.parametrize("rule", ["current", "0.2", "pa"])
@pytest.mark.parametrize("categories", [None, 2, 5])
def test_a_trial_has_the_count_of_decide(categories, rule):
    population = Design.of(3, 4, 0.5, 0.4, categories).population()
    studies = [population.sample(70, seed) for seed in range(15)]
    counts = [dt.decide(data, rule=rule).n_retained for data in studies]
    assert [count_in(data, rule_named(rule)) for data in studies] == counts
    assert len(set(counts)) > 1


@pytest.mark.parametrize("categories", [None, 4])
def test_fresh_studies_have_the_planned_power(categories):
    plan = dt.plan_study(**SMALL, categories=categories)
    rng = np.random.default_rng(0)
    found = np.mean([dt.decide(fresh_study(plan, rng)).n_retained == 2 for _ in range(600)])
    assert 0.75 <= found <= 0.88


def test_the_ways_to_give_a_design():
    pattern = np.kron(np.eye(2), [[0.7], [0.6], [0.5]])
    for loading in [0.7, 0.6, 0.5], [0.7, 0.6, 0.5] * 2, pattern:
        assert Design.of(2, 3, loading, 0.3, None).loadings == pytest.approx(pattern)
    assert (Design.of(2, [4, 2], 0.5, 0, None).loadings > 0).sum(axis=0).tolist() == [4, 2]
    assert Design.of(1, 4, 0.5, 0, 5).shares.round(2).tolist() == [0.07, 0.24, 0.38, 0.24, 0.07]
    ratings = Design.of(1, 4, 0.5, 0, [0.7, 0.2, 0.1]).population().sample(20_000)
    assert np.bincount(ratings[:, 0].astype(int)) / 20_000 == pytest.approx(
        [0.7, 0.2, 0.1], abs=0.01
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"items": [4, 4, 4]}, "one number, or 2"),
        ({"items": 200}, "number for each factor"),
        ({"loading": 6}, "between -1 and 1"),
        ({"loading": [0.5, 0.6]}, "one for each of the 8 items"),
        ({"factor_correlation": 1}, "positive definite"),
        ({"categories": 100}, "at most 15"),
        ({"categories": [1, 2, 3]}, "add up to 1"),
        ({"power": 80}, "between 0 and 1"),
        ({"power": 0.999}, "at most 0.99"),
        ({"replicates": 5}, "at least 100"),
    ],
)
def test_a_design_that_cannot_be(change, message):
    with pytest.raises(dt.InputError, match=message):
        dt.plan_study(**SMALL | change)


def test_factors_that_cannot_be_told_apart_get_no_size():
    plan = dt.plan_study(**SMALL, factor_correlation=0.999, rule="pa")
    assert (plan.n, plan.interval, plan.usual_counts[-1]) == (None, None, 1)
    assert str(plan).startswith("No sample size up to 20,000 finds 2 factors in 80% of studies")
    assert "mostly found 1 factor" in plan.notes[0]
    dt.plot_power(plan, ax=Figure().subplots())


def test_a_very_clear_design_gets_the_smallest_size_and_says_so(capsys):
    plan = dt.plan_study(factors=1, items=6, loading=0.9, replicates=100, progress=True)
    assert (plan.n, plan.interval) == (30, (30, 30))
    assert "smallest sample" in plan.notes[0]
    assert "Simulating" in capsys.readouterr().err


def test_the_command_gives_the_same_plan_for_the_same_seed(cli, tmp_path):
    flags = ["plan", "--factors=2", "--items=4,4", "--loading=.5"]
    flags += ["--rule=pa", "--replicates=100", "--seed=7"]
    status, printed, errors = cli(*flags, "--json", "--plot", tmp_path / "power.png")
    plan = dt.plan_study(**SMALL, rule="pa", replicates=100, rng=7)
    assert (status, errors, json.loads(printed)) == (0, "", plan.to_dict())
    assert (tmp_path / "power.png").read_bytes().startswith(b"\x89PNG")
    assert cli(*flags)[1] == f"{plan}\n"
    other = dt.plan_study(**SMALL, rule="pa", replicates=100)
    assert other.powers.tolist() != plan.powers.tolist()
    curve = dt.plot_power(plan, ax=Figure().subplots()).lines[0]
    assert curve.get_ydata().tolist() == plan.powers.tolist()
    assert "must end in .png" in cli(*flags, "--plot", tmp_path / "power.docx")[2]
