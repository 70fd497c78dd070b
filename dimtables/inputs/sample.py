"""One validated sample: all that a retention method may ask of the data."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import NotApplicableError, listed, warn
from dimtables.inputs.correlations import Scores
from dimtables.inputs.spectra import Spectra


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
    # What several methods share, such as factor fits.
    shared: dict[object, Any] = field(default_factory=dict)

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
            raise NotApplicableError("This needs the matrix or the raw data, not only eigenvalues.")
        return self.known_spectra

    @property
    def scores(self) -> Scores:
        if self.known_scores is None:
            raise NotApplicableError("This needs the raw data.")
        return self.known_scores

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

    def doubted(self) -> tuple[str, ...]:
        """Return the doubts to a method that uses the tables, with a warning the first time."""
        for doubt in () if "warned" in self.shared else self.doubts:
            warn(doubt)
        self.shared["warned"] = True
        return self.doubts

    def require_unstandardised(self) -> None:
        """Refuse to estimate a noise variance from the eigenvalues of a correlation matrix."""
        if self.known_spectra is None and self.standardised:
            raise NotApplicableError("This needs covariances or raw data, not correlations.")

    def require_pearson(self) -> None:
        """Refuse a formula or a table for correlations that it does not describe."""
        if not self.is_pearson:
            raise NotApplicableError(
                f"Its null describes Pearson correlations, not {self.about.correlation} ones."
            )

    def require_full_rank(self, *, smoothed_too: bool = False) -> None:
        """Refuse a singular matrix, and unless ``smoothed_too`` one that smoothing made so."""
        if self.singularity:
            raise NotApplicableError(self.singularity)
        if not smoothed_too and self.known_spectra and self.known_spectra.negative is not None:
            raise NotApplicableError(
                "The matrix had to be smoothed, so its smallest eigenvalues and its inverse are "
                "artefacts."
            )

    def invertible(self) -> Spectra:
        """Return the spectra of a matrix whose inverse means something."""
        self.require_full_rank()
        return self.spectra

    @cached_property
    def singularity(self) -> str:
        """Why the matrix is singular, or nothing if it is not."""
        if self.p >= self.n:
            return f"The matrix is singular, as n = {self.n:,} does not exceed p = {self.p:,}."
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
            raise NotApplicableError("This needs covariances or raw data, not correlations.")
        if not 1e-100 < self.deviations.max() < 1e100:
            raise NotApplicableError("The variances are too extreme to compute with; rescale them.")
        return self.spectra.covariance(self.deviations)


def dependence(spectra: Spectra, names: tuple[str, ...]) -> str:
    """Name the columns in the eigenvectors of the zero eigenvalues, or else of the smallest."""
    zeros = int((spectra.eigenvalues == 0).sum())
    weight = np.linalg.norm(np.linalg.eigh(spectra.matrix)[1][:, : max(zeros, 1)], axis=1)
    involved = np.array(names)[
        weight >= min((1e-3 if zeros else 0.05) * weight.max(), np.sort(weight)[-2])
    ]
    if len(involved) == 2:
        return f"{listed(involved[:1])} and {listed(involved[1:])} are the same up to scale"
    # A total has the largest weight, so it comes first.
    order = np.argsort(-weight.round(6), kind="stable")[: len(involved)]
    return f"among {listed(np.array(names)[order])}, one is a copy or a weighted total of others"
