"""The calibrated network applied to a sample, and what stands in where it does not apply."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dimtables.errors import NotApplicableError, silenced
from dimtables.findings import Finding, caution, info
from dimtables.methods.parallel import parallel
from dimtables.results.building import retention
from dimtables.results.retention import Retention, Unit
from dimtables.rules import v0_1
from dimtables.rules.recommendation import (
    HIGH,
    Basis,
    Probabilities,
    Recommendation,
    Recommended,
    grade,
)
from dimtables.rules.rule import Settings
from dimtables.rules.v0_2.evidence import AHEAD, MOST_FACTORS
from dimtables.rules.v0_2.posterior import Counts, counts_of
from dimtables.rules.v0_2.questionnaires import AT_THE_LIMIT, polychoric_used
from dimtables.rules.v0_2.stored import Network
from dimtables.rules.v0_2.view import FEWEST_ROWS, View, view_of
from dimtables.rules.v0_3.calibration import Calibration, calibrated
from dimtables.sample.matrix import Matrix
from dimtables.sample.sample import Sample

UNFAMILIAR = caution(
    "unfamiliar_correlations",
    "These correlations are unlike those of any factor model that the rule learned from, so its "
    "count is a guess. Look at the scree plot (--plot).",
)
# The places of "map_over_start" and "is_past_the_last" among the inputs of evidence 1.
MAP_INPUT = 22
PADDING_INPUT = 61
# A rival that is this close in probability makes a near tie.
_NEAR_TIE = 1.5
# Only the likeliest rival is worth a look below this probability.
_WORTH_A_LOOK = 0.005


class Model(NamedTuple):
    """A network, its calibration, and the version of the rule that they make."""

    network: Network
    calibration: Calibration
    version: str


class Judged(NamedTuple):
    """What the network saw and said, before calibration, and MAP's count in the same matrix."""

    view: View
    counts: Counts
    n_map: int


def judge(network: Network, sample: Sample, *, adapt: bool = True) -> Judged:
    """Run the network on a sample within its range."""
    view = view_of(sample, adapt=adapt)
    counts = counts_of(network.joint(view.evidence))
    if _is_one_test(sample, counts):
        counts = counts._replace(headline=1, is_broad=True)
    average_partials = view.evidence[view.evidence[:, PADDING_INPUT] == 0, MAP_INPUT]
    return Judged(view, counts, int(average_partials.argmin()))


def _is_one_test(sample: Sample, counts: Counts) -> bool:
    """Whether binary items share one broad factor, and their narrow ones are open to doubt.

    Speed, guessing and testlets split an ability test into factors that nobody means to measure.
    """
    if counts.broad != 1 or counts.narrow == 1 or counts.probability >= HIGH:
        return False
    observed = sample.rows or sample.design
    return observed is not None and bool(np.median(observed.margins.binary) == 1)


def count_factors(model: Model, sample: Sample, settings: Settings, unit: Unit) -> Recommendation:
    """Return the network's counts with calibrated probabilities."""
    view, stated, n_map = judge(model.network, sample, adapt=settings.adapt)
    counts = calibrated(model.calibration, stated, n_map)
    adapted = view.correlation != sample.description.correlation
    findings = []
    if adapted and (observed := sample.rows or sample.design):
        findings.append(polychoric_used(observed.margins))
    if model.network.strangeness(view.evidence) > model.network.familiar:
        findings.append(UNFAMILIAR)
    if counts.headline >= MOST_FACTORS - AHEAD:
        findings.append(AT_THE_LIMIT)
    likeliest, *others = np.argsort(-counts.probabilities, kind="stable")[1:].tolist()
    rivals = likeliest, *(k for k in others if counts.probabilities[k] >= _WORTH_A_LOOK)
    result = _result(model, sample, settings, unit, counts, findings)
    return Recommendation(
        basis=Basis.NETWORK,
        result=replace(result, data=replace(sample.description, correlation=view.correlation)),
        confidence=grade(counts.probability),
        broad=counts.broad,
        narrow=counts.narrow,
        plausible=counts.plausible,
        probabilities=Probabilities(counts.probabilities, counts.of_broad, counts.of_narrow),
        matrix=Matrix(view.matrix) if adapted else None,
        rivals=rivals,
    )


def _result(
    model: Model,
    sample: Sample,
    settings: Settings,
    unit: Unit,
    counts: Counts,
    findings: list[Finding],
) -> Retention:
    """The thresholds of parallel analysis go with it for comparison, without their doubts."""
    compared: dict[str, Any] = {}
    if not settings.count_only:
        with suppress(NotApplicableError), silenced():
            horn = parallel(sample, settings.nulls, settings.alpha)
            compared = {"reference": horn.reference, "source": horn.source, "tables": horn.tables}
    rival = np.sort(counts.probabilities)[-2]
    candidates = counts.plausible[0], counts.plausible[-1]
    return retention(
        sample,
        counts.headline,
        method=Recommended(unit, ()),
        title=f"The dimtables rule {model.version}",
        variant=(
            "a neural network trained on simulated factor models and calibrated on real "
            "questionnaires"
        ),
        settings={
            "alpha": settings.alpha,
            "candidates": candidates,
            "network": model.network.label,
        },
        statistic="eigenvalue",
        observed=sample.spectrum,
        margin=float(counts.probability - rival),
        near_tie=bool(_NEAR_TIE * rival > counts.probability),
        findings=findings,
        heeds_doubts=False,
        **compared,
    )


def count_by_eigenvalues(
    sample: Sample, settings: Settings, reason: str, version: str
) -> Recommendation:
    """Stand in for the network with rule 0.1, whose labels are too bold for questionnaires."""
    if settings.count_only and not sample.is_pearson:
        raise NotApplicableError("Another reading is not worth minutes of permutations.")
    found = v0_1.first_rule(sample, settings.nulls, settings.alpha)
    text = (
        f"The rule that gives probabilities was not used, as {reason}. This count comes from the "
        "eigenvalues alone, and is less often right when factors correlate."
    )
    result = replace(
        found.result,
        title=f"The dimtables rule {version}",
        findings=(*found.result.findings, info("network_not_used", text)),
    )
    is_tiny = sample.n < FEWEST_ROWS or sample.n <= sample.p
    confidence = "moderate" if found.confidence == "high" and not is_tiny else "low"
    return replace(found, result=result, confidence=confidence)
