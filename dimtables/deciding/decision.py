"""The recommended answer, with every method's own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dimtables.arguments import Floats
from dimtables.methods.adequacy import SamplingAdequacy, Sphericity
from dimtables.methods.loadings import Loadings
from dimtables.results.frozen import Answer
from dimtables.results.retention import Retention
from dimtables.sample.sample import Description
from dimtables.theory.detection import detection_limit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decision(Answer):
    """The recommended number of components or factors, and each method's own.

    Attributes
    ----------
    n_retained, confidence
        The recommended count, and "high", "moderate" or "low".
    methods, skipped
        The `Retention` of each method that ran, and the reason for each that did not, by name.
    recommended, parallel
        The `Retention` of the rule, and that of the parallel analysis which it starts from.
    eigenvalues, null_mean, null_quartile
        Of the correlation matrix; and for each order the mean and the 75th percentile of noise.
    loadings, kmo, sphericity
        Of the retained components, and of the matrix; None where they do not apply.
    data
        What was analysed.
    """

    n_retained: int
    confidence: str
    eigenvalues: Floats
    methods: Mapping[str, Retention]
    skipped: Mapping[str, str]
    recommended: Retention
    parallel: Retention
    null_mean: Floats
    null_quartile: Floats
    loadings: Loadings | None
    kmo: SamplingAdequacy | None
    sphericity: Sphericity | None
    data: Description

    @property
    def notes(self) -> tuple[str, ...]:
        """The remarks on the data and on the recommended count."""
        return (*self.data.notes, *self.recommended.notes)

    @property
    def detection_limit(self) -> float:
        """The population eigenvalue below which a component cannot be seen at this n and p."""
        return detection_limit(self.n, self.p)

    def to_dict(self) -> dict[str, Any]:
        """Return the decision as plain Python values.

        Returns
        -------
        dict
            Each attribute by name, in a form that `json.dumps` takes; NaN becomes None.
        """
        whole: dict[str, Any] = {"n": self.n, "p": self.p} | super().to_dict()
        # The description is given once, since it may list thousands of names.
        parts = whole["recommended"], whole["parallel"], whole["loadings"] or {}
        for part in (*whole["methods"].values(), *parts):
            part.pop("data", None)
        return whole

    def _derived(self) -> dict[str, Any]:
        names = "detection_limit", "notes", "sentence", "references"
        return {"tables": self.recommended.tables} | {name: getattr(self, name) for name in names}
