"""The families of simulated data on which the recommended rule is measured."""

from itertools import product
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.study.factor_designs import DESIGNS, Design
from dimtables.synthetic import factor_model, simple_structure

FAMILIES = {
    "normal": "Auerswald and Moshagen's normal conditions",
    "non-normal": "their non-normal conditions",
    "ordinal": "the normal conditions cut into five skewed categories",
    "minor": "the normal conditions, with 10% of the variance in 3 minor factors to a major one",
    "many minor": "the normal conditions, with 15% in 50 minor factors",
    "strong minor": "Saccenti and Timmerman's models, with minor factors taking 10% or 35%",
    "wide": "1, 3 or 5 spikes at 3 or 8 times the detection limit's excess, with p = 200 to 2,000",
    "noise": "independent normal variables, where the right answer is 0",
    "correlated": "2 to 4 factors that correlate .7, with 4 to 12 items each and n = 200 to 1,000",
    "binary": "1 to 5 factors of 8 or 12 binary items, whose thresholds run from −1.3 to 1.3",
    "Goretzko–Bühner": (
        "1 to 8 factors of 3 to 10 items, with loadings of .35 to .8, cross-loadings to .2, factor "
        "correlations to .4 and n = 200 to 1,000"
    ),
}
_CUTS = (-0.5, 0.3, 0.9, 1.5)


class Case(NamedTuple):
    """``strength`` is the mean loading, the minor factors' share, or the spikes' size."""

    family: str
    factors: int
    n: int
    p: int
    rho: float = 0.0
    strength: float = 0.0
    shape: str = "normal"


def all_cases() -> list[Case]:
    """Return the conditions of every family."""
    cases = []
    for design in DESIGNS:
        normal = design.shape == "normal"
        levels = design.factors, design.n, design.p, design.rho, design.loading, design.shape
        families = ("normal", "ordinal", "minor", "many minor") if normal else ("non-normal",)
        cases += [Case(family, *levels) for family in families]
    sizes = (100, 200, 500, 1000)
    for q, n, share in product((1, 3, 5, 8), sizes, (0.1, 0.35)):
        cases.append(Case("strong minor", q, n, 5 * q, strength=share))
    for q, (n, p), size in product((1, 3, 5), ((50, 200), (100, 500), (50, 2000)), (3.0, 8.0)):
        cases.append(Case("wide", q, n, p, strength=size))
    for q, items, n in product((2, 3, 4), (4, 6, 8, 12), sizes[1:]):
        cases.append(Case("correlated", q, n, q * items, 0.7, 0.65))
    for q, items, n, rho, loading in product(
        (1, 2, 3, 5), (8, 12), sizes[1:], (0, 0.3), (0.5, 0.65)
    ):
        cases.append(Case("binary", q, n, q * items, rho, loading))
    for q, items, loading in product(range(1, 9), range(3, 11), (0.35, 0.5, 0.65)):
        cases.append(Case("Goretzko–Bühner", q, 0, q * items, strength=loading))
    return cases + [Case("noise", 0, n, p) for n, p in product((50, *sizes), range(4, 64, 4))]


def data_of(case: Case, rng: np.random.Generator) -> Floats:
    """Draw one data set."""
    family, factors, n, p = case[:4]
    if family in ("wide", "noise"):
        axes = np.linalg.qr(rng.standard_normal((p, factors)))[0]
        signal = rng.standard_normal((n, factors)) @ axes.T
        spiked: Floats = (
            rng.standard_normal((n, p)) + (case.strength * (p / n) ** 0.5) ** 0.5 * signal
        )
        return spiked
    if family == "Goretzko–Bühner":
        return _goretzko_buehner(case, rng)
    if family == "strong minor":
        loadings = simple_structure(factors, [(0.85 - case.strength) ** 0.5] * 5)
        return factor_model(loadings, minor_share=case.strength, rng=rng).sample(n, rng)
    design = Design(case.shape, factors, case.rho, p // factors, case.strength, n)
    if "minor" in family:
        share, many = (0.1, None) if family == "minor" else (0.15, 50)
        return factor_model(
            design.loadings,
            factor_correlation=case.rho,
            minor_share=share,
            minor_factors=many,
            rng=rng,
        ).sample(n, rng)
    data = design.sample(rng)
    if family == "binary":
        return (data > np.tile(np.linspace(-1.3, 1.3, design.items), factors)).astype(float)
    return np.searchsorted(_CUTS, data).astype(float) if family == "ordinal" else data


def _goretzko_buehner(case: Case, rng: np.random.Generator) -> Floats:
    """Loadings lie within .15 above ``strength``; the rest of the design is drawn each time."""
    own = simple_structure(case.factors, np.ones(case.p // case.factors)) > 0
    while True:
        cross = rng.choice([0, 0.1, 0.2])
        main = rng.uniform(case.strength, case.strength + 0.15, own.shape)
        loadings = np.where(own, main, rng.uniform(max(cross - 0.1, 0), cross, own.shape))
        try:
            model = factor_model(loadings, factor_correlation=rng.uniform(0, 0.4))
        except InputError:  # A communality above 1.
            continue
        return model.sample(int(rng.integers(200, 1001)), rng)
