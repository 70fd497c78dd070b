"""Whether fresh studies of a plan's size have its power, and how long a plan takes.

    python benchmarks/planning.py [STUDIES]

The fresh studies come from a generator of this script's own, and are counted by `decide` itself.
"""

import sys
import time
import warnings

import numpy as np
from scipy.stats import norm

import dimtables
from dimtables.report.markdown import markdown_table

# Factors, items of each, loadings, the factors' correlation, and the categories.
DESIGNS = [
    (1, 6, 0.35, 0.0, None),
    (2, 4, 0.5, 0.3, None),
    (3, 4, [0.7, 0.6, 0.5, 0.4], 0.5, None),
    (4, 5, 0.6, 0.3, None),
    (3, 5, 0.6, 0.75, None),
    (6, 4, 0.5, 0.2, None),
    (3, [8, 5, 3], 0.5, 0.3, 5),
    (5, 5, 0.5, 0.3, 7),
    (2, 6, 0.5, 0.4, 2),
    (3, 4, 0.6, 0.3, [0.55, 0.25, 0.15, 0.05]),
]


def fresh_study(plan, rng):
    """Draw factor scores and errors, and cut the responses into the plan's categories."""
    loadings, related = plan.loadings, plan.factor_correlations
    scores = rng.multivariate_normal(np.zeros(plan.factors), related, plan.n)
    errors = np.sqrt(1 - np.diag(loadings @ related @ loadings.T))
    responses = scores @ loadings.T + errors * rng.standard_normal((plan.n, len(loadings)))
    if plan.categories is None:
        return responses
    return 1.0 + np.digitize(responses, norm.ppf(plan.categories.cumsum()[:-1]))


def main(studies=1000):
    warnings.simplefilter("ignore", dimtables.DimtablesWarning)
    rng = np.random.default_rng(2)
    rows = []
    for design in DESIGNS:
        names = "factors", "items", "loading", "factor_correlation", "categories"
        start = time.process_time()
        plan = dimtables.plan_study(**dict(zip(names, design, strict=True)), progress=False)
        planned = time.process_time()
        counts = [dimtables.decide(fresh_study(plan, rng)).n_retained for _ in range(studies)]
        one_decision = (time.process_time() - planned) / studies
        seconds = planned - start
        found = f"{counts.count(plan.factors) / studies:.0%}"
        rows.append([*design[:4], design[4] or "continuous", plan.n, found])
        rows[-1] += [f"{seconds:.1f}", f"{seconds / one_decision:,.0f}"]
    header = "factors", "items", "loading", "correlation", "categories", "n", "found"
    print(markdown_table([*header, "CPU seconds", "in decisions"], rows))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
