"""Find rule 0.3's calibration on parts of real questionnaires, and test it on held-out surveys.

    python benchmarks/calibration.py FOLDER

FOLDER is that of `real.py`, with a scoring key for each set in `keys`. The weights that this
prints belong in `workflow/config/defaults.yaml` and in `dimtables/rules/v0_3/calibration.py`.
"""

import argparse
import warnings
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from parts import parts
from scipy.optimize import minimize
from scipy.special import log_expit, logsumexp

import dimtables
from dimtables.intake.prepare import prepare
from dimtables.report.markdown import markdown_table
from dimtables.rules.recommendation import HIGH
from dimtables.rules.v0_2.posterior import Counts
from dimtables.rules.v0_2.rule import shipped_network
from dimtables.rules.v0_3.calibration import Calibration, calibrated, headline_terms, rival_terms
from dimtables.rules.v0_3.doubts import RESERVATIONS
from dimtables.rules.v0_3.questionnaires import judge

BANDS = (0, 0.5, 0.7, HIGH, 1)


class Trial(NamedTuple):
    """One part. ``counts`` is None if `decide` gives it no probability."""

    survey: str
    design: int
    kept: int
    counts: Counts | None
    n_map: int
    may_be_high: bool


def trials(folder: Path, each: int, seed: int) -> Iterator[Trial]:
    for part in parts(folder, each, seed):
        try:
            decision = dimtables.decide(part.values, methods=[])
        except dimtables.InputError:  # Some pair of items has no rows in common.
            continue
        counts, n_map = None, 0
        if decision.probability is not None:
            _, counts, n_map = judge(shipped_network(), prepare(part.values))
        reserved = {x.code for x in decision.findings if x.severity == "reservation"}
        may_be_high = not reserved & RESERVATIONS
        yield Trial(part.survey, part.count, decision.n_retained, counts, n_map, may_be_high)


def fit(stated: list[Trial]) -> Calibration:
    """Maximise the likelihood of the hits, and of the designed count where the headline misses."""
    terms = np.array([headline_terms(x.counts, x.n_map) for x in stated])
    signs = np.array([1 if x.kept == x.design else -1 for x in stated])
    headline = minimize(lambda w: -log_expit(signs * (terms @ w)).mean(), np.zeros(terms.shape[1]))

    misses = [x for x in stated if x.kept != x.design and x.design < len(x.counts.of_broad)]
    own = [rival_terms(x.counts, x.n_map) for x in misses]
    most = max(map(len, own))
    rivals = np.array([np.pad(each, ((0, most - len(each)), (0, 0))) for each in own])
    is_rival = np.array(
        [[k != x.kept and k < len(x.counts.of_broad) for k in range(most)] for x in misses]
    )
    designed = np.arange(len(misses)), [x.design for x in misses]

    def surprise(weights: np.ndarray) -> float:
        scores = np.where(is_rival, rivals @ weights, -np.inf)
        return (logsumexp(scores, axis=1) - scores[designed]).mean()

    others = minimize(surprise, np.zeros(rivals.shape[2]))
    return Calibration(*(tuple(each.x.round(2).tolist()) for each in (headline, others)))


def held_out(stated: list[Trial]) -> tuple[np.ndarray, np.ndarray]:
    """Return each part's probability and whether its shortlist holds the design.

    Both come from a calibration that saw no part of the same survey.
    """
    surveys = {x.survey for x in stated}
    without = {name: fit([x for x in stated if x.survey != name]) for name in surveys}
    odds = [calibrated(without[x.survey], x.counts, x.n_map).probabilities for x in stated]
    pairs = list(zip(stated, odds, strict=True))
    listed = [x.design in np.argsort(-each)[:3] for x, each in pairs]
    return np.array([each[x.kept] for x, each in pairs]), np.array(listed)


def report(everything: list[Trial]) -> str:
    stated = [x for x in everything if x.counts is not None]
    probability, listed = held_out(stated)
    right = np.array([x.kept == x.design for x in stated])
    rows = [["stated", "share of the parts", "mean stated", "right"]]
    for low, high in reversed(list(pairwise(BANDS))):
        band = (probability >= low) & (probability < high)
        figures = band.sum() / len(everything), probability[band].mean(), right[band].mean()
        rows.append([f"{low} to {high}", *(f"{each:.3f}" for each in figures)])
    is_high = (probability >= HIGH) & np.array([x.may_be_high for x in stated])
    lines = [
        f"{len(everything):,} parts of {len({x.survey for x in everything})} surveys.",
        f"Right: {np.mean([x.kept == x.design for x in everything]):.1%}.",
        f"Without a probability: {1 - len(stated) / len(everything):.1%}.",
        f"Of the others, the shortlist holds the design in {listed.mean():.1%}.",
        f'"High": {is_high.sum() / len(everything):.1%}, right in {right[is_high].mean():.1%}.',
        f"On all surveys: {fit(stated)}",
    ]
    return "\n".join([markdown_table(rows[0], rows[1:]), "", *lines])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--each", type=int, default=60, help="parts of each set (default 60)")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    warnings.simplefilter("ignore", dimtables.DimtablesWarning)
    print(report(list(trials(given.folder, given.each, given.seed))))


if __name__ == "__main__":
    main()
