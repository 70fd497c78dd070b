"""What the factors are: rotated loadings, factor correlations and each factor's variables."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats, Integers
from dimtables.deciding.projection.columns import Layout
from dimtables.errors import NotApplicableError, listed
from dimtables.findings import Finding
from dimtables.immutable import FrozenDict
from dimtables.models.extraction import Estimate
from dimtables.models.rotation import SALIENT as SALIENT
from dimtables.results.frozen import Frozen
from dimtables.text import aligned, correlation_name, plural, wrapped

if TYPE_CHECKING:  # These load SciPy, which a plain decision does without.
    from dimtables.deciding.figures import Figures
    from dimtables.deciding.scoring import Scorer
    from dimtables.models.fit_indices import Fit
    from dimtables.models.item_flags import ItemFlag, ScaleRecovery
    from dimtables.models.reliability import Reliability

_DERIVED = (
    *("standard_errors", "intervals", "significant", "inference", "fit", "reliability"),
    *("residuals", "flags", "scale_recovery", "withheld"),
)
_MOST_VARIABLES = 60
_MOST_FACTORS = 12
_LONGEST_LABEL = 72


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(Frozen):
    """A rotated factor solution, the largest factor first.

    Its properties are computed when they are first read. One that would mislead for these data is
    None, and `withheld` says why.

    Attributes
    ----------
    names, labels
        The names of the variables; and by its name, the label of each that has one.
    loadings
        The pattern, as variables by factors. Each factor is signed so that most of its weight is
        positive.
    factor_correlations
        Factors by factors; the identity for varimax.
    communalities
        The share of each variable's variance that the factors explain.
    variance, variance_explained
        The share of the total variance that each factor explains, and that all do together.
    variables, unassigned
        For each factor, the variables that load most on it and by at least .3, strongest first;
        and those that load that much on none.
    correlation, extraction, rotation
        The kind of correlation; "maximum likelihood", "minimum residuals", "principal axes" or
        "principal components"; and the rotation's name.
    notes, findings
        Signs that the number of factors may be too large, and why another extraction was used; and
        each as a `Finding`.
    """

    names: tuple[str, ...]
    labels: Mapping[str, str]
    loadings: Floats
    factor_correlations: Floats
    communalities: Floats
    variance: Floats
    variance_explained: float
    variables: tuple[tuple[str, ...], ...]
    unassigned: tuple[str, ...]
    correlation: str
    extraction: str
    rotation: str
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]
    _estimate: Estimate
    _layout: Layout

    @property
    def standard_errors(self) -> Floats | None:
        """The standard error of each rotated loading, in the shape of the loadings."""
        errors = self._figures.errors
        return errors.standard_errors if errors else None

    @property
    def intervals(self) -> Floats | None:
        """The 95% interval of each loading, as variables by factors by its two ends."""
        errors = self._figures.errors
        return errors.intervals if errors else None

    @property
    def significant(self) -> NDArray[np.bool_] | None:
        """Whether each loading's interval leaves out 0, with no correction for their number."""
        ends = self.intervals
        return None if ends is None else (ends[..., 0] > 0) | (ends[..., 1] < 0)

    @property
    def inference(self) -> str | None:
        """What the standard errors rest on: "robust", "normal" or "bootstrap"."""
        errors = self._figures.errors
        return errors.inference if errors else None

    @property
    def fit(self) -> "Fit | None":
        """The χ² test, the RMSEA, CFI, TLI, SRMR and BIC."""
        return self._figures.fit

    @property
    def reliability(self) -> "Reliability | None":
        """Each factor's omega and alpha."""
        return self._figures.reliability

    @property
    def residuals(self) -> Floats | None:
        """The correlations less those that the factors give, with 0 on the diagonal."""
        return self._figures.residuals

    @property
    def flags(self) -> tuple["ItemFlag", ...]:
        """The weak, the cross-loading and the near-duplicate items."""
        return self._figures.flags

    @property
    def scale_recovery(self) -> "ScaleRecovery | None":
        """How many items load on the scale that they are meant for; None if no item has one."""
        from dimtables.models.item_flags import scale_recovery

        scales = self._estimate.analysed.data.scales
        return scale_recovery(scales, self.variables) if scales else None

    @property
    def withheld(self) -> Mapping[str, str]:
        """Why, for each of "fit", "standard_errors", "reliability" and "residuals" that is None."""
        names = ("fit", "standard_errors", "reliability", "residuals")
        lacking = [name for name in names if getattr(self, name) is None]
        return FrozenDict({name: self._figures.reasons[name] for name in lacking})

    def scores(self, data: Any) -> Floats:
        """Return the factor scores of any rows, by regression.

        The scaling and the weights are those of the analysed data, so a row's scores depend on that
        row alone. A row with gaps is scored from the variables that it has.

        Parameters
        ----------
        data : array, data frame, path or Table
            Raw data with the same variables, in any form that `decide` takes. They are matched by
            name, or by place if they have none, and read as the analysed data were.

        Returns
        -------
        ndarray
            Rows by factors. A score is NaN if the row has none of that factor's own variables.

        Raises
        ------
        InputError
            If a variable is lacking.
        NotApplicableError
            If the decision allowed for clusters, or rescaled the data, as it does counts.

        References
        ----------
        .. [1] Grice (2001), Psychological Methods, 6, 430–450.

        Examples
        --------
        >>> from dimtables import decide
        >>> from dimtables.synthetic import factor_model, simple_structure
        >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(400)
        >>> decide(data[:300]).solution(2).scores(data[300:]).shape
        (100, 2)
        """
        return self._scorer.scores(self._scorer.values_in(data, self._layout))

    def __getstate__(self) -> dict[str, Any]:
        """The rows are not saved, so whatever needs them is computed first."""
        _ = self.withheld
        with suppress(NotApplicableError):
            _ = self._scorer
        return vars(self)

    @cached_property
    def _scorer(self) -> "Scorer":
        from dimtables.deciding.scoring import Scorer

        return Scorer(self._estimate, self.variables)

    @cached_property
    def _figures(self) -> "Figures":
        from dimtables.deciding.figures import Figures

        return Figures(self._estimate, self.variables)

    def _derived(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _DERIVED}

    def _text(self) -> str:
        return _solution_text(self)


def factor_names(solution: Solution) -> list[str]:
    """Return F1, F2, …"""
    return [f"F{k}" for k in range(1, len(solution.variables) + 1)]


def by_factor(solution: Solution) -> Integers:
    """Return the variables' places, each factor's own together and the unassigned last."""
    places = {name: place for place, name in enumerate(solution.names)}
    groups = (*solution.variables, solution.unassigned)
    return np.array([places[name] for group in groups for name in group])


def method(solution: Solution) -> str:
    """Return how it was made."""
    phrase = f"{solution.extraction} on {correlation_name(solution.correlation)} correlations"
    return f"{phrase}, {solution.rotation} rotation" if len(solution.variables) > 1 else phrase


def members(solution: Solution) -> list[str]:
    """Return a line for each factor, with its variables."""
    lines = [
        f"{name} ({share:.0%} of the variance): {listed(own, _MOST_VARIABLES) or 'no variable'}"
        for name, share, own in zip(
            factor_names(solution), solution.variance, solution.variables, strict=True
        )
    ]
    if rest := listed(solution.unassigned, _MOST_VARIABLES):
        lines.append(f"No loading of {SALIENT:g} or more: {rest}")
    return lines


def correlation_rows(solution: Solution) -> list[list[str]]:
    """Return a header and the lower triangle of the factor correlations; nothing if it is dull."""
    names, related = factor_names(solution), solution.factor_correlations
    if not 1 < len(names) <= _MOST_FACTORS or solution.rotation == "varimax":
        return []
    body = [
        [names[i], *(f"{related[i, j]:z.2f}" if j < i else "" for j in range(len(names) - 1))]
        for i in range(1, len(names))
    ]
    return [["", *names[:-1]], *body]


def _solution_text(solution: Solution) -> str:
    """Return how a `Solution` prints."""
    from dimtables.deciding import figures_text

    names = factor_names(solution)
    if not names:
        return "With no factors there are no loadings to show."
    found = solution._figures
    summary = members(solution)
    if len(names) > 1:
        summary.append(f"Together they explain {solution.variance_explained:.0%} of the variance.")
    blocks = [f"{plural(len(names), 'factor')} by {method(solution)}\n{wrapped(summary)}"]
    remarks = []
    if len(solution.names) <= _MOST_VARIABLES and len(names) <= _MOST_FACTORS:
        # Printing should not take seconds, so it starts no bootstrap unasked.
        errors = None if found.awaits_bootstrap else found.errors
        blocks.append(_loadings_table(solution, errors.standard_errors if errors else None))
        remarks.append(figures_text.errors_line(found, solution._estimate))
    if rows := correlation_rows(solution):
        blocks.append(f"Factor correlations\n{aligned(rows, left=[0])}")
    blocks.append(figures_text.reliability_text(found, names, solution.variables))
    remarks += [figures_text.fit_line(found), figures_text.recovery_line(solution.scale_recovery)]
    blocks.append(wrapped(remarks))
    blocks.append(wrapped(figures_text.flag_lines(solution.flags)))
    blocks.append(wrapped([f"Note: {note}" for note in solution.notes]))
    return "\n\n".join(filter(None, blocks))


def _loadings_table(solution: Solution, errors: Floats | None) -> str:
    header = ["loadings", *factor_names(solution), "communality"]
    rows = []
    for j in by_factor(solution):
        cells = [f"{value:z.2f}" for value in solution.loadings[j]]
        if errors is not None:
            pairs = zip(cells, errors[j], strict=True)
            cells = [f"{cell} ({_error(error)})" for cell, error in pairs]
        rows.append([solution.names[j], *cells, f"{solution.communalities[j]:.2f}"])
    if not solution.labels:
        return aligned([header, *rows], left=[0])
    labelled = [[*row, _label(solution.labels.get(row[0], ""))] for row in rows]
    return aligned([[*header, "label"], *labelled], left=[0, len(header)])


def _error(error: float) -> str:
    """No standard error is shown as 0."""
    return f"{error:.2f}".removeprefix("0") if error >= 0.005 else "<.01"


def _label(label: str) -> str:
    """A long label keeps its end too, as that is where the items of one question differ."""
    label = " ".join(label.split())
    if len(label) <= _LONGEST_LABEL:
        return label
    return f"{label[: _LONGEST_LABEL // 3]}…{label[-2 * _LONGEST_LABEL // 3 :]}"
