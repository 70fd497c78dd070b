"""One validated sample: all that a retention method may ask of the data."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from inspect import signature
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import NotApplicableError, listed, warn
from dimtables.sample.correlations import Scores
from dimtables.sample.ordinal import Margins
from dimtables.sample.spectra import Spectra

P = ParamSpec("P")
T = TypeVar("T")
_NEEDS_COVARIANCES = "This method needs covariances or raw data, not correlations."


@dataclass(frozen=True)
class Description:
    """What was analysed.

    Attributes
    ----------
    n, p
        The observations and variables used. With pairwise deletion, n is the harmonic mean of
        the pairs' counts, rounded.
    kind
        "data", "correlation" or "covariance" (a matrix), or "eigenvalues".
    names
        The names of the p variables.
    correlation
        "pearson", "spearman", "resistant" or "polychoric".
    missing
        "pairwise" or "listwise"; None unless raw data were given.
    rows, missing_values
        The rows of raw data, and the missing values in the columns used.
    excluded
        The name of each column that was left out, with the reason.
    notes
        Sentences on what was assumed, changed or found doubtful.
    origin
        The file's name, if there was one.
    smoothed
        Whether the matrix was not positive definite, and had to be made so.
    """

    n: int
    p: int
    kind: str
    names: tuple[str, ...] = field(repr=False)
    correlation: str = "pearson"
    missing: str | None = None
    rows: int | None = None
    missing_values: int = 0
    excluded: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    origin: str = ""
    smoothed: bool = False


@dataclass(frozen=True, eq=False)
class Sample:
    """Each accessor gives its part, or says why a method that needs it does not apply."""

    about: Description
    # The correlation eigenvalues if they are known, else those of the covariance matrix.
    spectrum: Floats
    known_spectra: Spectra | None = None
    deviations: Floats | None = None
    known_scores: Scores | None = None
    # The raw data, NaN where missing.
    values: Floats | None = None
    # Why the tables may not hold for these data.
    doubts: tuple[str, ...] = ()
    # The results of the functions that are marked `once`.
    _results: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def n(self) -> int:
        return self.about.n

    @property
    def p(self) -> int:
        return self.about.p

    @property
    def rank(self) -> int:
        """How many eigenvalues noise of this size has."""
        return min(self.n - 1, self.p)

    @property
    def is_pearson(self) -> bool:
        return self.about.correlation == "pearson"

    @cached_property
    def standardised(self) -> bool:
        """Whether `spectrum` is that of a correlation matrix, to the rounding of a paper."""
        slack = 0.01 + 0.005 * self.p**0.5 + 0.002 * self.p
        return bool(abs(self.spectrum.sum() - self.p) <= slack)

    @property
    def spectra(self) -> Spectra:
        if self.known_spectra is None:
            raise NotApplicableError(
                "This method needs the matrix or the raw data, not only eigenvalues."
            )
        return self.known_spectra

    @property
    def scores(self) -> Scores:
        self.require_raw_data()
        assert self.known_scores is not None
        return self.known_scores

    @cached_property
    def margins(self) -> Margins:
        """Which columns of the raw data are ratings, and of what shape."""
        assert self.values is not None
        return self.scores.margins or Margins.of(self.values)

    def eigenvalues(self, matrix: str = "correlation") -> Floats:
        """Return the eigenvalues of the "correlation", "covariance" or "reduced" matrix."""
        if matrix == "covariance":
            return self._covariance_eigenvalues
        if matrix == "reduced":
            return self.invertible().reduced
        if not self.standardised:
            raise NotApplicableError(
                f"These {self.p} eigenvalues sum to {self.spectrum.sum():.4g}, not to {self.p}, so "
                "they are not all those of a correlation matrix; give every one, zeros too."
            )
        return self.spectrum

    @cached_property
    def announced_doubts(self) -> tuple[str, ...]:
        """The doubts, for a method that uses the tables; the first to ask gets the warnings."""
        for doubt in self.doubts:
            warn(doubt)
        return self.doubts

    def require_raw_data(self) -> None:
        """Refuse a matrix or eigenvalues."""
        if self.values is None:
            raise NotApplicableError("This method needs the raw data.")

    def require_unstandardised(self) -> None:
        """Refuse to estimate a noise variance from the eigenvalues of a correlation matrix."""
        if self.known_spectra is None and self.standardised:
            raise NotApplicableError(_NEEDS_COVARIANCES)

    def require_pearson(self) -> None:
        """Refuse a formula or a table for correlations that it does not describe."""
        if not self.is_pearson:
            raise NotApplicableError(
                f"This method works only with Pearson correlations, not {self.about.correlation} "
                "ones."
            )

    def require_nonsingular(self) -> None:
        """Refuse a matrix in which some columns determine another."""
        if self.singularity:
            raise NotApplicableError(self.singularity)

    def require_inverse(self) -> None:
        """Refuse a singular matrix, and one that is only just not so through smoothing."""
        self.require_nonsingular()
        if self.known_spectra and self.known_spectra.negative is not None:
            raise NotApplicableError(
                "This method needs the inverse of the correlation matrix, which cannot be trusted "
                "after the matrix had to be smoothed."
            )

    def invertible(self) -> Spectra:
        """Return the spectra of a matrix whose inverse means something."""
        self.require_inverse()
        return self.spectra

    @cached_property
    def singularity(self) -> str:
        """Why the matrix is singular, or nothing if it is not."""
        if self.p >= self.n:
            return (
                "This method needs more rows than variables, but "
                f"n = {self.n:,} does not exceed p = {self.p:,}."
            )
        if self.spectrum[-1] > 0:
            return ""
        if self.known_spectra is None:
            return "The matrix is singular: it has an eigenvalue of 0."
        return f"The matrix is singular: {dependence(self.spectra, self.about.names)}."

    @cached_property
    def _covariance_eigenvalues(self) -> Floats:
        self.require_pearson()
        if self.known_spectra is None:
            if self.n - 1 <= self.p <= self.n:
                raise NotApplicableError(
                    f"p is taken from the number of eigenvalues, but {self.p} of n = {self.n} rows "
                    "look like the non-zero ones of wider data; add zeros up to p."
                )
            return self.spectrum
        if self.deviations is None:
            raise NotApplicableError(_NEEDS_COVARIANCES)
        if not 1e-100 < self.deviations.max() < 1e100:
            raise NotApplicableError("The variances are too extreme to compute with; rescale them.")
        return self.spectra.covariance(self.deviations)


def once(compute: Callable[Concatenate[Sample, P], T]) -> Callable[Concatenate[Sample, P], T]:
    """Keep a function's result with its sample, so that several methods share one computation."""
    arguments = signature(compute)

    @wraps(compute)
    def shared(sample: Sample, /, *args: P.args, **kwargs: P.kwargs) -> T:
        bound = arguments.bind(sample, *args, **kwargs)
        bound.apply_defaults()
        key = compute, *list(bound.arguments.values())[1:]
        if key not in sample._results:
            sample._results[key] = compute(sample, *args, **kwargs)
        result: T = sample._results[key]
        return result

    return shared


def dependence(spectra: Spectra, names: tuple[str, ...]) -> str:
    """Name the columns in the eigenvectors of the zero eigenvalues, or else of the smallest."""
    zeros = int((spectra.eigenvalues == 0).sum())
    weight = np.linalg.norm(spectra.axes[1][:, -max(zeros, 1) :], axis=1)
    involved = np.array(names)[
        weight >= min((1e-3 if zeros else 0.05) * weight.max(), np.sort(weight)[-2])
    ]
    if len(involved) == 2:
        return f"{listed(involved[:1])} and {listed(involved[1:])} are the same up to scale"
    # A total has the largest weight, so it comes first.
    order = np.argsort(-weight.round(6), kind="stable")[: len(involved)]
    return f"among {listed(np.array(names)[order])}, one is a copy or a weighted total of others"
