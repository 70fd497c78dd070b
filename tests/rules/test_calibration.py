"""The weights that correct the network's probabilities, and the terms that they weigh."""

import numpy as np
import pytest
import yaml

from dimtables import decide, minimum_average_partial
from dimtables.intake.prepare import prepare
from dimtables.rules.v0_2.rule import shipped_network
from dimtables.rules.v0_3.calibration import SHIPPED
from dimtables.rules.v0_3.questionnaires import judge
from dimtables.synthetic import factor_model, simple_structure


def sample_of(factors, loading, rows):
    return factor_model(simple_structure(factors, [loading] * 5)).sample(rows)


def test_the_config_has_the_shipped_weights(root):
    config = yaml.safe_load((root / "workflow/config/defaults.yaml").read_text(encoding="utf-8"))
    assert config["calibration"] == {name: list(x) for name, x in SHIPPED._asdict().items()}


@pytest.mark.parametrize(("factors", "loading"), [(1, 0.7), (3, 0.7), (4, 0.45), (6, 0.55)])
def test_the_probability_is_the_logistic_of_the_manual(factors, loading):
    data = sample_of(factors, loading, 300)
    bold, decision = decide(data, rule="0.2"), decide(data)
    n_map = minimum_average_partial(data).n_retained
    assert judge(shipped_network(), prepare(data)).n_map == n_map
    stated = min(bold.probability, 0.9999)
    terms = 1, np.log(stated / (1 - stated)), n_map == bold.n_broad == bold.n_narrow
    assert decision.n_retained == bold.n_retained
    assert decision.probability == pytest.approx(1 / (1 + np.exp(-np.dot(terms, SHIPPED.headline))))


@pytest.mark.parametrize("rows", [60, 100, 200])
def test_the_headline_stays_the_likeliest_count(rows):
    decision = decide(sample_of(6, 0.4, rows))
    assert decision.probabilities.sum() == pytest.approx(1)
    assert decision.probabilities.argmax() == decision.n_retained
