"""What every retention method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import chdtrc, chdtri

from dimtables.arguments import Floats
from dimtables.errors import Caution, warn
from dimtables.results.frozen import Answer
from dimtables.results.parts import Parted
from dimtables.sample.sample import Description, Sample

PVALUE_FLOOR = 1e-300
NOTHING = "By this method nothing stands out from what unrelated variables would give by chance."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Retention(Answer, Parted):
    """One method's answer, with the evidence for it.

    Attributes
    ----------
    n_retained
        How many components or factors to keep; 0 is a valid answer.
    method, title, variant, settings
        The method's name in `decide`, its name in print, its variant in words, and its options.
    statistic, k, observed, reference
        What is compared; the order or the number of factors of each entry; its values; and what
        they must exceed (None where the method seeks an extreme instead).
    pvalues, pvalue_floor
        For each entry, if the method has them. A p-value equal to the floor means "at most this".
    null_median
        The median of each entry under the null, where the method has one.
    margin, near_tie
        How far the closest deciding entry is from changing the answer, in the units of
        ``observed``, and whether that is little.
    borderline
        The orders after the last one kept that lie between their null median and their threshold.
        For rule 0.1, the orders that it considered and did not keep.
    variance_explained
        The share of the total variance in the first ``n_retained`` principal components.
    source, tables
        "table", "asymptotic", "permutation", "shift", "flip", "simulation" or "formula"; and the
        table set used.
    notes, data
        Remarks on this answer, and what was analysed; ``data.notes`` has those on the data.
    groups, between
        With ``by``, the result of each group by its label. With ``cluster``, that between the
        clusters, beside this one within them. Otherwise None.
    """

    n_retained: int
    method: str
    title: str
    variant: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    statistic: str
    k: Any
    observed: Floats
    reference: Floats | None = None
    pvalues: Floats | None = None
    pvalue_floor: float | None = None
    null_median: Floats | None = None
    margin: float
    near_tie: bool
    borderline: tuple[int, ...] = ()
    variance_explained: float
    source: str = "formula"
    tables: str | None = None
    notes: tuple[str, ...] = ()
    data: Description

    def _derived(self) -> dict[str, Any]:
        return {"sentence": self.sentence}


def leading_run(passed: Any) -> int:
    """Count the entries before the first failure."""
    return len(passed) if passed.all() else int(passed.argmin())


def first_failure(observed: Floats, reference: Floats, spread: Any) -> tuple[int, float, bool]:
    """Return how many leading entries exceed their reference, the margin, and if it is a near tie.

    ``spread`` is the standard deviation of an entry under the null. Half of it is about how far a
    threshold from 100 simulated data sets strays, so a smaller gap counts as a near tie.
    """
    gap = observed - reference
    kept = leading_run(gap > 1e-12 * np.abs(reference))
    deciding = np.abs(gap[: kept + 1])
    near_tie = (deciding < np.atleast_1d(spread)[: len(deciding)] / 2).any()
    return kept, float(deciding.min()), bool(near_tie)


def retention(
    sample: Sample,
    kept: int,
    *,
    spectrum: Floats | None = None,
    why_none: str = NOTHING,
    **facts: Any,
) -> Retention:
    """Complete a result; the variance explained is that of ``spectrum`` or of the correlations.

    A count of 0 gets ``why_none`` as its last note.
    """
    shares = sample.spectrum if spectrum is None else spectrum
    facts.setdefault("k", np.arange(1, len(facts["observed"]) + 1))
    if sample.leading:
        kept, facts = _within_known(sample.leading, kept, facts)
    doubts = sample.announced_doubts if facts.get("source") in ("table", "asymptotic") else ()
    facts["notes"] = (*facts.get("notes", ()), *doubts, *[why_none] * (not kept))
    return Retention(
        n_retained=kept,
        variance_explained=float(shares[:kept].sum() / shares.sum()),
        data=sample.about,
        **facts,
    )


def _within_known(known: int, kept: int, facts: dict[str, Any]) -> tuple[int, dict[str, Any]]:
    """Drop whatever rests on eigenvalues that were not given."""
    for name in ("k", "observed", "reference", "pvalues", "null_median"):
        if facts.get(name) is not None:
            facts[name] = facts[name][:known]
    facts["borderline"] = tuple(k for k in facts.get("borderline", ()) if k <= known)
    if kept >= known:
        warn(
            note
            := f"All {known} eigenvalues that were given count, so there may be more. Give more."
        )
        facts["notes"] = (*facts.get("notes", ()), Caution(note))
    return min(kept, known), facts


def sequential(
    sample: Sample, observed: Floats, reference: Floats, spread: Any, most: int, **facts: Any
) -> Retention:
    """Keep the leading entries above their reference, ``most`` at most."""
    kept, margin, near_tie = first_failure(observed[:most], reference[:most], spread)
    borderline: tuple[int, ...] = ()
    if (median := facts.get("null_median")) is not None:
        between = (observed > median) & (observed <= reference)
        borderline = tuple(range(kept + 1, kept + 1 + leading_run(between[kept:most])))
    return retention(
        sample,
        kept,
        observed=observed,
        reference=reference,
        margin=margin,
        near_tie=near_tie,
        borderline=borderline,
        **facts,
    )


def chi_square_sequence(
    sample: Sample, statistics: Floats, freedom: Floats, alpha: float, **facts: Any
) -> Retention:
    """Keep what χ² tests demand; entry k tests whether k − 1 components or factors are enough."""
    return sequential(
        sample,
        statistics,
        chdtri(freedom, alpha),
        np.sqrt(2 * freedom),
        len(statistics),
        settings={"alpha": alpha},
        statistic="χ²",
        pvalues=np.maximum(chdtrc(freedom, statistics), PVALUE_FLOOR),
        pvalue_floor=PVALUE_FLOOR,
        **facts,
    )
