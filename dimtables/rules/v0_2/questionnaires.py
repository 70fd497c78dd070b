"""The network applied to a sample: its counts, its label, and what to say of them."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from dimtables.checks.distributions import binary_or_skewed
from dimtables.errors import NotApplicableError
from dimtables.findings import Finding, caution, info
from dimtables.methods.parallel import parallel
from dimtables.results.building import retention
from dimtables.results.retention import Retention
from dimtables.rules.recommendation import Basis, Probabilities, Recommendation, Recommended, grade
from dimtables.rules.rule import Settings
from dimtables.rules.v0_2.evidence import AHEAD, MOST_FACTORS
from dimtables.rules.v0_2.posterior import Counts, counts_of
from dimtables.rules.v0_2.stored import Network
from dimtables.rules.v0_2.view import View, view_of
from dimtables.sample.matrix import Matrix
from dimtables.sample.ordinal import Margins
from dimtables.sample.sample import Sample

# A rival that is this close in probability makes a near tie.
_NEAR_TIE = 1.5
_UNFAMILIAR = caution(
    "unfamiliar_correlations",
    "These correlations are unlike those of any factor model that the rule learned from, so its "
    "count is a guess. Look at the scree plot (--plot), and try --domain general.",
    domain="general",
)
AT_THE_LIMIT = caution(
    "factor_limit", f"The rule counts up to {MOST_FACTORS} factors, and there may be more."
)


def count_factors(network: Network, sample: Sample, settings: Settings) -> Recommendation:
    """Apply the network to a sample within its range."""
    view = view_of(sample, adapt=settings.adapt)
    counts = counts_of(network.joint(view.evidence))
    adapted = view.correlation != sample.description.correlation
    findings = []
    if adapted and (observed := sample.rows or sample.design):
        findings.append(polychoric_used(observed.margins))
    if network.strangeness(view.evidence) > network.familiar:
        findings.append(_UNFAMILIAR)
    if counts.headline >= MOST_FACTORS - AHEAD:
        findings.append(AT_THE_LIMIT)
    return Recommendation(
        basis=Basis.NETWORK,
        result=_result(network, sample, settings, view, counts, findings),
        confidence=grade(counts.probability),
        broad=counts.broad,
        narrow=counts.narrow,
        plausible=counts.plausible,
        probabilities=Probabilities(counts.probabilities, counts.of_broad, counts.of_narrow),
        matrix=Matrix(view.matrix) if adapted else None,
    )


def _result(
    network: Network,
    sample: Sample,
    settings: Settings,
    view: View,
    counts: Counts,
    findings: list[Finding],
) -> Retention:
    """The thresholds of parallel analysis go with it, for comparison."""
    compared: dict[str, Any] = {}
    with suppress(NotApplicableError):
        horn = parallel(sample, settings.nulls, settings.alpha)
        compared = {"reference": horn.reference, "source": horn.source, "tables": horn.tables}
    rival = np.sort(counts.probabilities)[-2]
    candidates = counts.plausible[0], counts.plausible[-1]
    result = retention(
        sample,
        counts.headline,
        method=Recommended("factor", ()),
        title=f"The dimtables rule {network.version}",
        variant="a neural network trained on simulated factor models",
        settings={"alpha": settings.alpha, "candidates": candidates, "network": network.label},
        statistic="eigenvalue",
        observed=sample.spectrum,
        margin=float(counts.probability - rival),
        near_tie=bool(_NEAR_TIE * rival > counts.probability),
        findings=findings,
        **compared,
    )
    return replace(result, data=replace(sample.description, correlation=view.correlation))


def polychoric_used(margins: Margins) -> Finding:
    """Return the finding that says why the count rests on polychoric correlations."""
    kinds = "polychoric" if margins.ordinal.all() else "polychoric and polyserial"
    text = (
        f"{binary_or_skewed(margins)}, so the count rests on {kinds} correlations. Pearson "
        "correlations would also group items by how often they are endorsed."
    )
    return info("polychoric_used", text)
