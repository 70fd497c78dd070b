"""From a design to a sample size."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from dimtables.arguments import DEFAULT_SEED, Seed, count, entropy, probability
from dimtables.errors import InputError
from dimtables.nulls.settling import progress_bar
from dimtables.planning import search
from dimtables.planning.design import Design
from dimtables.planning.result import Plan
from dimtables.planning.trials import Trials
from dimtables.rules.registry import RuleName, rule_named
from dimtables.rules.v0_2.view import FEWEST_ROWS, SPARE_ROWS
from dimtables.sampling.threads import ONE_BLAS_THREAD
from dimtables.text import plural

# Beyond this power, the studies would see too few misses to place n.
_MOST_POWER = 0.99
_FEWEST_REPLICATES = 100
# A fall of the power by this much is more than the noise of two rungs.
_CLEAR_FALL = 0.15
# So many standard errors make a 95% interval.
_NORMAL_95 = 1.96


def plan_study(
    *,
    factors: int,
    items: int | Sequence[int],
    loading: ArrayLike,
    factor_correlation: ArrayLike = 0.3,
    categories: int | Sequence[float] | None = None,
    power: float = 0.8,
    rule: RuleName = "current",
    replicates: int = 800,
    rng: Seed = DEFAULT_SEED,
    progress: bool | None = None,
) -> Plan:
    """Find the sample size at which `decide` finds a questionnaire's number of factors.

    Studies of the design are simulated and counted. They fit the model exactly and have no gaps,
    so choose loadings at the low end of what you expect.

    Parameters
    ----------
    factors : int
        The number of factors.
    items : int or list
        The number of items of each factor: one number for all, or one for each.
    loading : float or array
        The standardised loading: one for all items, one for each item of a factor, one for each
        item, or a matrix of items by factors, which may have cross-loadings. For rated items it is
        that of the response behind the rating, as polychoric correlations give it.
    factor_correlation : float or array
        One correlation for all pairs of factors, or their matrix.
    categories : int or list, optional
        For rated items, the number of categories, which are then symmetric and bell-shaped [1]_;
        or the share of the answers in each. By default the items are continuous.
    power : float
        The share of studies that should find exactly ``factors``; at most .99.
    rule : str or path
        The rule that will count, or a method such as "pa"; see `decide`.
    replicates : int
        How many studies to simulate near the answer, besides those of the curve.
    rng : int or numpy.random.Generator
        The seed.
    progress : bool, optional
        Whether to count the studies as they are drawn; by default only on a terminal.

    Returns
    -------
    Plan
        The sample size as ``n``, and the power curve.

    Raises
    ------
    InputError
        If the arguments describe no possible questionnaire; the message says why.

    References
    ----------
    .. [1] Rhemtulla, Brosseau-Liard and Savalei (2012), Psychological Methods, 17, 354–373.

    Examples
    --------
    >>> plan = plan_study(factors=2, items=4, loading=0.5, replicates=200)
    >>> 55 < plan.n < 95
    True
    """
    design = Design.of(factors, items, loading, factor_correlation, categories)
    power = probability("power", power)
    if power > _MOST_POWER:
        raise InputError(f"power must be at most {_MOST_POWER}, not {power:g}.")
    replicates = count("replicates", replicates, _FEWEST_REPLICATES)
    chosen = rule_named(rule)
    seed = entropy(rng)
    p, factors = design.loadings.shape
    smallest = max(FEWEST_ROWS, p + SPARE_ROWS)
    population = design.population()
    with ONE_BLAS_THREAD, progress_bar("Simulating", None, progress) as bar:
        trials = Trials(population, chosen, seed, bar.update)
        sizes = search.climb(trials, factors, power, smallest)
        bar.total = bar.n + replicates
        found = search.refine(trials, factors, power, sizes, replicates)
    powers = [search.power_at(trials, n, factors) for n in sizes]
    usual = tuple(trials.counts[n].most_common(1)[0][0] for n in sizes)
    notes = _notes_on_size(found, sizes, powers) if found else _notes_on_failure(factors, usual[-1])
    return Plan(
        n=found.n if found else None,
        interval=(found.low, found.high) if found else None,
        power=power,
        sizes=np.array(sizes),
        powers=np.array(powers),
        replicates=np.array([trials.counts[n].total() for n in sizes]),
        usual_counts=usual,
        factors=factors,
        loadings=design.loadings,
        factor_correlations=design.factor_correlations,
        categories=design.shares,
        rule=chosen.version,
        seed=seed,
        notes=tuple(notes),
    )


def _notes_on_size(found: search.Estimate, sizes: list[int], powers: list[float]) -> list[str]:
    notes = []
    if found.n == sizes[0]:
        notes.append(
            f"{found.n} is the smallest sample that is planned for so many items, and its power "
            "may be more than you asked for."
        )
    if powers[-1] < max(powers) - _CLEAR_FALL:
        notes.append("The power falls again in larger samples; see the curve.")
    notes.append(
        "This n finds the number of factors, if the model fits exactly and nobody skips an item. "
        "Precise loadings may take many more people: at this n, a correlation between two items "
        f"is known to about ±{_NORMAL_95 / found.n**0.5:.2f}."
    )
    return notes


def _notes_on_failure(factors: int, usual: int | None) -> list[str]:
    notes = []
    if usual is not None and usual != factors:
        notes.append(f"The largest studies mostly found {plural(usual, 'factor')}.")
    notes.append(
        "Rather than asking more people, give each factor more or stronger items, or make the "
        "factors more distinct."
    )
    return notes
