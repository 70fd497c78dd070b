"""A solution's further figures. Each is computed once, or withheld with the reason."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, NotApplicableError
from dimtables.immutable import read_only
from dimtables.models import inference
from dimtables.models.bootstrap import pearson_of
from dimtables.models.extraction import Estimate
from dimtables.models.factor_fit import bartlett_multiplier, degrees_of_freedom
from dimtables.models.fit_indices import Fit, implied
from dimtables.models.item_flags import ItemFlag, duplicate_flags, loading_flags
from dimtables.models.reliability import Reliability, reliability_of
from dimtables.models.rotation import FEWEST_MEMBERS
from dimtables.sample.streamed import WideMatrix

T = TypeVar("T")

# The residuals of so many variables are a million numbers.
_MOST_RESIDUALS = 1_000
# A statistic that is too large by so many standard deviations doubles a 5% test's false alarms.
_MOST_SHIFT = 0.36


class Figures:
    """``reasons`` says why, for each figure that has been read and is None."""

    def __init__(self, estimate: Estimate, variables: tuple[tuple[str, ...], ...]) -> None:
        self._estimate = estimate
        self._analysed = estimate.analysed
        self._variables = variables
        self._is_thin = any(len(own) < FEWEST_MEMBERS for own in variables)
        self._is_too_large = self._analysed.data.p > _MOST_RESIDUALS or isinstance(
            self._analysed.matrix, WideMatrix
        )
        self.reasons: dict[str, str] = {}

    @cached_property
    def fit(self) -> Fit | None:
        """The fit indices."""
        return self._or_reason("fit", lambda: inference.fit_under_theory(self._estimate))

    @property
    def rejects_too_often(self) -> bool:
        """Whether the rows are so few that Bartlett's correction would change the test much."""
        p, k = self._estimate.extracted.loadings.shape
        n = self._analysed.data.n
        inflation = 1 - bartlett_multiplier(n, p, k) / n
        return bool(inflation * np.sqrt(degrees_of_freedom(p, k) / 2) > _MOST_SHIFT)

    @cached_property
    def errors(self) -> inference.Errors | None:
        """The standard errors and intervals."""
        return self._or_reason(
            "standard_errors", lambda: inference.errors_under_theory(self._estimate, self._is_thin)
        )

    @property
    def awaits_bootstrap(self) -> bool:
        """Whether the errors would take a bootstrap that nobody has asked for."""
        if "errors" in vars(self) or self._estimate.inference == "bootstrap":
            return False
        try:
            return inference.Theory(self._estimate).needs_bootstrap(self._is_thin)
        except NotApplicableError:
            return False

    @cached_property
    def residuals(self) -> Floats | None:
        """The correlations less those that the factors give."""
        loadings = self._estimate.extracted.loadings

        def compute() -> Floats:
            self._check_size()
            residuals = self._analysed.matrix.correlations - implied(loadings)
            np.fill_diagonal(residuals, 0)
            return read_only(residuals)

        return self._or_reason("residuals", compute)

    @cached_property
    def reliability(self) -> Reliability | None:
        """Omega and alpha."""

        def compute() -> Reliability:
            if self._analysed.is_rescaled:
                raise NotApplicableError(inference.RESCALED)
            self._check_size()
            names, pattern = self._analysed.data.names, self._estimate.rotated[0]
            return reliability_of(pearson_of(self._analysed), names, pattern, self._variables)

        return self._or_reason("reliability", compute)

    @cached_property
    def flags(self) -> tuple[ItemFlag, ...]:
        """The weak, cross-loading and near-duplicate items."""
        if not self._variables:
            return ()
        names = self._analysed.data.names
        flags = loading_flags(names, self._estimate.rotated[0])
        if not self._is_too_large:
            flags += duplicate_flags(names, self._analysed.matrix)
        return tuple(flags)

    def _check_size(self) -> None:
        if self._is_too_large:
            raise NotApplicableError("there are too many variables.")

    def _or_reason(self, name: str, compute: Callable[[], T]) -> T | None:
        try:
            return compute()
        except InputError as error:
            reason = str(error)
            self.reasons[name] = reason[0].upper() + reason[1:]
            return None
