"""One validated sample: all that a retention method may ask of the data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from inspect import signature
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

from dimtables.arguments import Floats
from dimtables.errors import NotApplicableError, warn
from dimtables.sample.blocks import Blocks
from dimtables.sample.correlations import Scores, latent_scores
from dimtables.sample.dependence import dependence
from dimtables.sample.ordinal import Margins
from dimtables.sample.spectra import Spectra
from dimtables.sample.streamed import Moments

P = ParamSpec("P")
T = TypeVar("T")
_CORNER_ROWS, _CORNER_COLUMNS = 2000, 600
_NEEDS_COVARIANCES = "This method needs covariances or raw data, not correlations."


@dataclass(frozen=True)
class Description:
    """What was analysed.

    Attributes
    ----------
    n, p
        The observations and variables used. With pairwise deletion, n is the harmonic mean of
        the pairs' counts, rounded. With a design, it is the number of plain rows whose noise is
        the same.
    kind
        "data", "correlation" or "covariance" (a matrix), or "eigenvalues".
    names
        The names of the p variables.
    correlation
        "pearson", "spearman", "resistant" or "polychoric".
    missing
        "pairwise", "listwise", "fiml", or "mean" where means filled the gaps of very large data;
        None unless raw data were given.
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
    design
        A phrase for each part of the study's design that was allowed for.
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
    design: tuple[str, ...] = ()


class Design(NamedTuple):
    """What is kept of raw data whose rows no method may take as independent and equal."""

    margins: Margins
    # The polychoric correlations under the design, if it allows them.
    latent: Callable[[], Floats] | None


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
    # How many eigenvalues are known, if not all; the others in `spectrum` only make up the total.
    leading: int | None = None
    # Whether p is only the length of a list of eigenvalues, which nothing shows to be whole.
    assumed_whole: bool = False
    # Raw data that are too large to hold as an array; their moments; and a way to load them.
    streamed: tuple[Blocks, Moments, Callable[[], "Sample"]] | None = None
    # Whether the source says that the rows are points in time.
    in_time_order: bool = False
    design: Design | None = None
    # The sample of each group, and that of the clusters' means.
    groups: Mapping[str, "Sample"] | None = None
    between: "Sample | None" = None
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
    def has_raw_data(self) -> bool:
        return self.values is not None or self.streamed is not None

    @cached_property
    def in_memory(self) -> "Sample":
        """The sample with its raw data as an array, which large data become only if they must."""
        self.require_raw_data()
        return self.streamed[2]() if self.streamed else self

    @property
    def scores(self) -> Scores:
        scores = self.known_scores or self.in_memory.known_scores
        assert scores is not None
        return scores

    @cached_property
    def blocks(self) -> Blocks:
        """The raw data, wherever they are."""
        self.require_raw_data()
        return self.streamed[0] if self.streamed else Blocks(self.values)

    @cached_property
    def moments(self) -> Moments:
        """Those of the raw data's columns."""
        return self.streamed[1] if self.streamed else Moments.of(self.blocks)

    @cached_property
    def corner(self) -> Floats:
        """Enough of the first rows and columns to tell what kind of data these are."""
        return self.blocks.corner(_CORNER_ROWS, _CORNER_COLUMNS)

    @cached_property
    def margins(self) -> Margins:
        """Which columns of the raw data are ratings, and of what shape."""
        if self.values is None:
            return self.design.margins if self.design else Margins.of(self.corner)
        return self.scores.margins or Margins.of(self.values)

    @property
    def has_latent(self) -> bool:
        """Whether polychoric correlations can be had."""
        return self.values is not None or bool(self.design and self.design.latent)

    def latent(self) -> Floats:
        """Return the polychoric and polyserial correlations."""
        if self.design and self.design.latent:
            return self.design.latent()
        assert self.values is not None
        return latent_scores(self.values, self.scores.seen, self.margins, 0).matrix()

    def eigenvalues(self, matrix: str = "correlation") -> Floats:
        """Return the eigenvalues of the "correlation", "covariance" or "reduced" matrix."""
        if matrix == "covariance":
            return self._covariance_eigenvalues
        if matrix == "reduced":
            return self.invertible().reduced
        if not self.standardised:
            raise NotApplicableError(
                f"These eigenvalues do not add up to p = {self.p:,}, so they are not those of a "
                "correlation matrix, which this method needs."
            )
        return self.spectrum

    @cached_property
    def announced_doubts(self) -> tuple[str, ...]:
        """The doubts, for a method that uses the tables; the first to ask gets the warnings."""
        for doubt in self.doubts:
            warn(doubt)
        return self.doubts

    def without_raw_data(self) -> "Sample":
        """Return a sample that shares the matrix and all results so far, but holds no rows."""
        light = replace(self, values=None, streamed=None, known_scores=None, design=None)
        vars(light).update(_results=self._results, announced_doubts=self.announced_doubts)
        return light

    def require_raw_data(self) -> None:
        """Refuse a matrix or eigenvalues."""
        if self.design:
            raise NotApplicableError("This method cannot allow for this study's design.")
        if not self.has_raw_data:
            raise NotApplicableError("This method needs the raw data.")

    def require_scores(self) -> None:
        """Refuse a sample whose columns cannot be shuffled."""
        if self.known_scores is None:
            self.require_raw_data()

    def require_all_eigenvalues(self) -> None:
        """Refuse a list of only the leading ones."""
        if self.leading:
            raise NotApplicableError("This method needs every eigenvalue, not only the first ones.")

    def require_unstandardised(self) -> None:
        """Refuse to estimate a noise variance from the eigenvalues of a correlation matrix."""
        if self.known_spectra is None and self.standardised and not self.leading:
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
        self.require_all_eigenvalues()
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

    def nonzero(self, matrix: str) -> Floats:
        """Return the eigenvalues that are known, up to the rank; a list is taken as it is."""
        values = self.spectrum if self.known_spectra is None else self.eigenvalues(matrix)
        return values[: self.leading or self.rank]

    @cached_property
    def _covariance_eigenvalues(self) -> Floats:
        self.require_pearson()
        if self.known_spectra is None:
            if self.assumed_whole:
                warn(self.about.notes[-1])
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
