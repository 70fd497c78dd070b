"""What a decision keeps in order to project rows later."""

from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from dimtables.arguments import Floats
from dimtables.deciding.projection.columns import Layout
from dimtables.deciding.projection.fitting import Fit, Fitted, fit_of_rule
from dimtables.deciding.projection.scalings import Linear, Residuals, by_rows
from dimtables.errors import NotApplicableError
from dimtables.intake.prepare import Input
from dimtables.reading.unwrapping import is_lazy
from dimtables.rules.recommendation import Recommendation
from dimtables.sample.sample import Sample


class Projector:
    """Takes what is cheap at once, and finds the axes only when they are asked for."""

    def __init__(self, source: Input, sample: Sample, domain: str, found: Recommendation) -> None:
        self.layout = Layout.of(source, sample.description.names)
        self._fit: Fit
        try:
            self._fit = fit_of_rule(sample, domain, found)
        except NotApplicableError as error:
            self._fit = partial(_refuse, str(error))

    def __getstate__(self) -> dict[str, Any]:
        """A fit that waits may hold a copy of the rows, which a saved decision should not."""
        with suppress(NotApplicableError):
            _ = self.fitted
        return vars(self)

    @cached_property
    def fitted(self) -> Fitted:
        """The scaling and its axes."""
        fitted = self._fit()
        self._fit = partial(Fitted, *fitted)
        return fitted


def project(scaling: Linear | Residuals, axes: Floats, array: Any) -> Any:
    """Return the scores of rows that have just the fitted columns; lazy for a Dask array."""
    if isinstance(scaling, Residuals) and not is_lazy(array):
        scaling.counts.check(array.tocsr() if hasattr(array, "tocsr") else array)
    return by_rows(partial(scaling.project, axes), array, axes.shape[1])


def _refuse(reason: str) -> Fitted:
    raise NotApplicableError(reason)
