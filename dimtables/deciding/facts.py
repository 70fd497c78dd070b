"""What a decision holds. `wording` reads this, so that `Decision` above both can print itself."""

from collections.abc import Mapping
from dataclasses import dataclass

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, choice, count, entropy
from dimtables.deciding.alternatives import Alternative
from dimtables.deciding.diagnostics import Diagnostics
from dimtables.deciding.projection.projector import Projector
from dimtables.deciding.solution import Solution
from dimtables.deciding.solving import FEWEST_REPLICATES, INFERENCES, REPLICATES, Request, solve
from dimtables.errors import InputError, NotApplicableError
from dimtables.findings import Finding, texts
from dimtables.methods.adequacy import SamplingAdequacy, Sphericity
from dimtables.methods.loadings import Loadings
from dimtables.models.extraction import EXTRACTIONS
from dimtables.models.observed import Analysed, Observed
from dimtables.models.rotation import ROTATIONS
from dimtables.results.frozen import Answer
from dimtables.results.parts import Parted
from dimtables.results.retention import Retention
from dimtables.rules.recommendation import Basis
from dimtables.sample.description import Description
from dimtables.sample.matrix import Matrix
from dimtables.theory.detection import detection_limit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Facts(Answer, Parted):
    """The fields of a `Decision`, which describes them."""

    n_retained: int
    confidence: str
    n_broad: int
    n_narrow: int
    probability: float | None
    probabilities: Floats | None
    broad_probabilities: Floats | None
    narrow_probabilities: Floats | None
    plausible: tuple[int, ...]
    shortlist: tuple[int, ...]
    alternatives: tuple[Alternative, ...]
    rule: str
    domain: str
    domain_reason: str
    eigenvalues: Floats
    recommended: Retention
    parallel: Retention | None
    data: Description
    congruence: Mapping[str, Mapping[str, tuple[float, ...]]] | None = None
    # What the count rests on, its correlations, and whether the kind of data bears on it.
    _basis: Basis
    _matrix: Matrix | None
    _uses_domain: bool
    _diagnostics: Diagnostics
    _projector: Projector
    _observed: Observed | None = None

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What was assumed, changed or doubted, in the data and in the recommended count."""
        return (*self.data.findings, *self.recommended.findings)

    @property
    def notes(self) -> tuple[str, ...]:
        """The text of each finding."""
        return texts(self.findings)

    @property
    def methods(self) -> Mapping[str, Retention]:
        """The result of each method that ran, by name."""
        return self._diagnostics.outcomes.results

    @property
    def skipped(self) -> Mapping[str, str]:
        """The reason for each method that did not run, by name."""
        return self._diagnostics.outcomes.skipped

    @property
    def null_mean(self) -> Floats | None:
        """The mean eigenvalue of noise, for each order."""
        noise = self._diagnostics.noise
        return noise[0] if noise else None

    @property
    def null_quartile(self) -> Floats | None:
        """The 75th percentile of noise, for each order."""
        noise = self._diagnostics.noise
        return noise[1] if noise else None

    @property
    def loadings(self) -> Loadings | None:
        """The unrotated loadings of the retained components, with their thresholds."""
        return self._diagnostics.loadings

    @property
    def kmo(self) -> SamplingAdequacy | None:
        """The Kaiser–Meyer–Olkin measure of the matrix."""
        return self._diagnostics.kmo

    @property
    def sphericity(self) -> Sphericity | None:
        """Bartlett's test that all correlations are 0."""
        return self._diagnostics.sphericity

    @property
    def detection_limit(self) -> float:
        """The population eigenvalue below which a component cannot be seen at this n and p."""
        return detection_limit(self.n, self.p)

    def solution(
        self,
        k: int | None = None,
        *,
        rotation: str = "oblimin",
        extraction: str = "ml",
        inference: str = "auto",
        replicates: int | None = None,
        rng: Seed = DEFAULT_SEED,
    ) -> Solution:
        """Return what the factors are.

        Parameters
        ----------
        k : int, optional
            The number of factors; by default ``n_retained``.
        rotation : {"oblimin", "geomin", "promax", "varimax"}
            All but varimax let the factors correlate.
        extraction : {"ml", "minres", "paf", "pca"}
            Maximum likelihood, minimum residuals, principal axes or principal components. Where
            the data do not allow it, the next best is used, with a note.
        inference : {"auto", "robust", "normal", "bootstrap"}
            What the fit's test and the standard errors rest on. "robust" assumes no distribution,
            and allows for gaps, weights, clusters and polychoric correlations. "normal" is the
            classical theory. "auto" is "normal" for a matrix; for raw data it is "robust", or
            "bootstrap" where no formula holds.
        replicates : int, optional
            The number of bootstrap samples; 500 by default.
        rng : int or numpy.random.Generator
            Their seed.

        Returns
        -------
        Solution
            The rotated loadings with their standard errors, the fit, and each factor's variables
            and reliability.

        Raises
        ------
        InputError
            If the data do not hold k factors, or only their eigenvalues were given.

        References
        ----------
        .. [1] Browne (2001), Multivariate Behavioral Research, 36, 111–150.

        Examples
        --------
        >>> from dimtables import decide
        >>> from dimtables.synthetic import factor_model, simple_structure
        >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.5])).sample(1000)
        >>> sorted(decide(data).solution().variables)
        [('V1', 'V2', 'V3'), ('V4', 'V5', 'V6')]
        """
        factors = self.n_retained if k is None else count("k", k, 0)
        request = Request(
            factors,
            choice("rotation", rotation, ROTATIONS),
            choice("extraction", extraction, EXTRACTIONS),
            choice("inference", inference, INFERENCES),
            REPLICATES
            if replicates is None
            else count("replicates", replicates, FEWEST_REPLICATES),
            entropy(rng),
        )
        if self._matrix is None:
            raise NotApplicableError(
                "Loadings need the matrix or the raw data, not only eigenvalues."
            )
        if factors > (most := min(self.p, self.n - 1)):
            raise InputError(f"k must be at most {most}, not {factors}.")
        is_own = self._observed is None or self._observed.matrix is self._matrix
        analysed = Analysed(
            self._matrix,
            self.recommended.data,
            self._observed,
            is_rescaled=self._basis is Basis.NOISE_EDGE and not is_own,
            is_series=self.domain == "series",
        )
        return solve(analysed, request, self._projector.layout)
