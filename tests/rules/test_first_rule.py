"""Rule 0.1 against what the manual says of it."""

import numpy as np
import pytest

import dimtables as dt
from dimtables.synthetic import factor_model, simple_structure


def test_the_rule_against_its_three_sentences():
    rng, settled = np.random.default_rng(8), 0
    model = factor_model(simple_structure(4, [0.65, 0.55, 0.45, 0.5]), factor_correlation=0.4)
    null = dt.null_eigenvalues(150, 16)
    bars = dt.eigenvalue_threshold(150 - np.arange(12), 16 - np.arange(12), 1)
    for _ in range(100):
        values = np.linalg.eigvalsh(np.corrcoef(model.sample(150, rng).T))[::-1]
        most = next(k for k in range(12) if values[k] <= max(1, bars[k] * values[k:].mean()))
        least = next(k for k in range(12) if k == most or values[k] <= null.threshold(0.25)[k])
        relative = values / null.mean
        expected = max(range(least, most + 1), key=lambda k: relative[k - 1] / relative[k])
        assert dt.decide(values, n=150, methods=[], rule="0.1").n_retained == expected
        settled += expected > least
    assert settled > 5


def label(leading, n=200, p=10):
    """That of these eigenvalues, with the others falling evenly."""
    rest = np.linspace(1.1, 0.9, p - len(leading)) * (p - sum(leading)) / (p - len(leading))
    assert rest[0] < leading[-1]
    decision = dt.decide([*leading, *rest], n=n, methods=[], rule="0.1")
    return decision.n_retained, decision.confidence


@pytest.mark.parametrize(
    ("share", "expected"),
    [(0.899, "high"), (0.901, "moderate"), (0.949, "moderate"), (0.951, "low")],
)
def test_the_label_follows_the_next_eigenvalue(share, expected):
    assert label([2.2, share * dt.null_eigenvalues(200, 10).mean[1]]) == (1, expected)


@pytest.mark.parametrize(
    ("alpha", "expected"), [(0.51, "high"), (0.49, "moderate"), (0.26, "moderate"), (0.24, "low")]
)
def test_the_label_of_zero_follows_the_first_eigenvalue(alpha, expected):
    assert label([dt.eigenvalue_threshold(200, 10, 1, alpha)]) == (0, expected)
