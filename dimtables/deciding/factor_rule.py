"""The learned rule applied to a sample: its counts, its label, and what to say of them."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from dimtables.deciding.learned.evidence import MOST_FACTORS
from dimtables.deciding.learned.posterior import Counts, counts_of, grade
from dimtables.deciding.learned.stored import LearnedRule
from dimtables.deciding.learned.view import View, view_of
from dimtables.deciding.recommendation import Recommendation
from dimtables.errors import Caution, NotApplicableError
from dimtables.methods.parallel import parallel
from dimtables.nulls.choice import Nulls
from dimtables.results.retention import Retention, retention
from dimtables.sample.ordinal import Margins
from dimtables.sample.sample import Sample
from dimtables.sample.spectra import Spectra

# A rival that is this close in probability makes a near tie.
_NEAR_TIE = 1.5
_STRANGE = Caution(
    "These correlations are unlike those of any factor model that the rule learned from, so its "
    "count is a guess. Look at the scree plot (--plot), and try --domain general."
)
_AT_THE_LIMIT = Caution(f"The rule counts up to {MOST_FACTORS} factors, and there may be more.")


def factor_rule(
    sample: Sample, nulls: Nulls, alpha: float, rule: LearnedRule, *, adapt: bool
) -> Recommendation:
    """Apply the rule to a sample within its range."""
    view = view_of(sample, adapt=adapt)
    counts = counts_of(rule.joint(view.evidence))
    adapted = view.correlation != sample.about.correlation
    notes = [_adapted_note(sample.margins)] if adapted else []
    notes += [_STRANGE] * (rule.strangeness(view.evidence) > rule.familiar)
    notes += [_AT_THE_LIMIT] * (counts.headline >= MOST_FACTORS - 2)
    result = _result(sample, nulls, alpha, rule, view, counts, notes)
    return Recommendation(
        result,
        grade(counts.probability),
        counts.broad,
        counts.narrow,
        counts.plausible,
        rule.version,
        counts.probabilities,
        counts.of_broad,
        counts.of_narrow,
        Spectra(view.matrix) if adapted else None,
    )


def _result(
    sample: Sample,
    nulls: Nulls,
    alpha: float,
    rule: LearnedRule,
    view: View,
    counts: Counts,
    notes: list[str],
) -> Retention:
    """The thresholds of parallel analysis go with it, for comparison."""
    compared: dict[str, Any] = {}
    with suppress(NotApplicableError):
        horn = parallel(sample, nulls, alpha)
        compared = {"reference": horn.reference, "source": horn.source, "tables": horn.tables}
    rival = np.sort(counts.probabilities)[-2]
    candidates = counts.plausible[0], counts.plausible[-1]
    result = retention(
        sample,
        counts.headline,
        method="recommended",
        title=f"The dimtables rule {rule.version}",
        variant="a neural network trained on simulated factor models",
        settings={"alpha": alpha, "candidates": candidates, "network": rule.label},
        statistic="eigenvalue",
        observed=sample.spectrum,
        margin=float(counts.probability - rival),
        near_tie=bool(_NEAR_TIE * rival > counts.probability),
        notes=tuple(notes),
        **compared,
    )
    return replace(result, data=replace(sample.about, correlation=view.correlation))


def awkward_items(margins: Margins) -> str:
    """Return a phrase such as "12 of the 20 items are binary"."""
    kinds = ["binary"] * bool(margins.binary.any()) + ["skewed"] * bool(margins.skewed.any())
    count, p = np.count_nonzero(margins.binary | margins.skewed), len(margins.binary)
    return f"{'All' if count == p else f'{count} of the'} {p} items are {' or '.join(kinds)}"


def _adapted_note(margins: Margins) -> str:
    mixed = "" if margins.ordinal.all() else " and polyserial"
    return (
        f"{awkward_items(margins)}, so the count rests on polychoric{mixed} correlations. Pearson "
        "correlations would also group items by how often they are endorsed."
    )
