"""How a method turns its series of statistics into a `Retention`."""

from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np

from dimtables.arguments import Floats
from dimtables.checks.null_assumptions import announced_doubts
from dimtables.findings import Finding, announce, caution, info
from dimtables.results.retention import Retention, Unit
from dimtables.results.wording import Subject
from dimtables.sample.sample import Sample

PVALUE_FLOOR = 1e-300
NOTHING = info(
    "nothing_retained",
    "By this method nothing stands out from what unrelated variables would give by chance.",
)


class Declared(Protocol):
    """What a result keeps of the `Method` or the rule that gave it."""

    @property
    def name(self) -> str: ...
    @property
    def counts(self) -> Unit: ...
    @property
    def references(self) -> tuple[str, ...]: ...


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
    method: Declared,
    subject: Subject = "correlations",
    spectrum: Floats | None = None,
    findings: Iterable[Finding] = (),
    why_none: Finding = NOTHING,
    heeds_doubts: bool = True,
    **facts: Any,
) -> Retention:
    """Complete a result; the variance explained is that of ``spectrum`` or of the correlations.

    A count of 0 gets ``why_none`` as its last finding. One that comes from the tables gets the
    sample's doubts about them too.
    """
    found = list(findings)
    facts.setdefault("k", np.arange(1, len(facts["observed"]) + 1))
    if known := sample.leading:
        facts = _within_known(known, facts)
        if kept >= known:
            kept = known
            text = (
                f"All {known} eigenvalues that were given count, so there may be more. Give more."
            )
            found.append(caution("list_exhausted", text, warns=True))
            announce(found[-1:])
    if heeds_doubts and facts.get("source") in ("table", "asymptotic"):
        found += announced_doubts(sample)
    if not kept:
        found.append(why_none)
    variances = sample.spectrum if spectrum is None else spectrum
    return Retention(
        n_retained=kept,
        method=method.name,
        variance_explained=float(variances[:kept].sum() / variances.sum()),
        findings=tuple(found),
        data=sample.description,
        _unit=method.counts,
        _subject=subject,
        _works=method.references,
        **facts,
    )


def _within_known(known: int, facts: dict[str, Any]) -> dict[str, Any]:
    """Drop whatever rests on eigenvalues that were not given."""
    for name in ("k", "observed", "reference", "pvalues", "null_median"):
        if facts.get(name) is not None:
            facts[name] = facts[name][:known]
    facts["borderline"] = tuple(k for k in facts.get("borderline", ()) if k <= known)
    return facts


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
    from scipy.special import chdtrc, chdtri  # Slow to import, and the count does not need it.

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
