"""The recommended answer, with every method's own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dimtables.arguments import Floats, choice, count
from dimtables.deciding.solution import Solution, solve
from dimtables.errors import InputError, NotApplicableError
from dimtables.methods.adequacy import SamplingAdequacy, Sphericity
from dimtables.methods.loadings import Loadings
from dimtables.models.rotation import ROTATIONS
from dimtables.results.frozen import Answer, printing
from dimtables.results.parts import Parted
from dimtables.results.retention import Retention
from dimtables.sample.sample import Description
from dimtables.sample.spectra import Spectra
from dimtables.theory.detection import detection_limit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decision(Answer, Parted):
    """The recommended number of components or factors, and each method's own.

    What the count does not need, such as ``methods``, may be computed only when it is first read.

    Attributes
    ----------
    n_retained, confidence
        The recommended count, and "high", "moderate" or "low".
    n_broad, n_narrow
        The broad factors, and the narrow ones within them. They are equal if the data have one
        level, and ``n_retained`` is always one of them.
    probability, probabilities
        That ``n_retained`` is right, and that each count from 0 on is, at the same level. None
        where the rule gives none, or where a note undermines it.
    broad_probabilities, narrow_probabilities
        The same for each level.
    plausible
        The counts that cannot be ruled out, rising; both levels are among them.
    rule
        The version of the rule, which ``decide(rule=...)`` takes to repeat the analysis.
    domain, domain_reason
        What the data were taken for, and why: "items", "series", "spectra", "counts", "genotypes"
        or "general".
    methods, skipped
        The `Retention` of each method that ran, and the reason for each that did not, by name.
    recommended, parallel
        The `Retention` of the rule, and that of classical parallel analysis. The latter is None
        for a matrix of other correlations than Pearson's and for eigenvalues of covariances, and so
        are the two series of noise.
    eigenvalues, null_mean, null_quartile
        Of the correlation matrix, or as given; and for each order the mean and the 75th percentile
        of noise. Those that the count rests on are ``recommended.observed``.
    loadings, kmo, sphericity
        Of the retained components, and of the matrix; None where they do not apply.
    data
        What was analysed.
    groups, between
        With ``by``, the result of each group by its label. With ``cluster``, that between the
        clusters, beside this one within them. Otherwise None.
    congruence
        With ``by``, Tucker's coefficient for each factor that two groups share, as in
        ``congruence["men"]["women"]``. From .95 on, two factors can be taken as the same.
    """

    n_retained: int
    confidence: str
    n_broad: int
    n_narrow: int
    probability: float | None
    probabilities: Floats | None
    broad_probabilities: Floats | None
    narrow_probabilities: Floats | None
    plausible: tuple[int, ...]
    rule: str
    domain: str
    domain_reason: str
    eigenvalues: Floats
    methods: Mapping[str, Retention]
    skipped: Mapping[str, str]
    recommended: Retention
    parallel: Retention | None
    null_mean: Floats | None
    null_quartile: Floats | None
    loadings: Loadings | None
    kmo: SamplingAdequacy | None
    sphericity: Sphericity | None
    data: Description
    congruence: Mapping[str, Mapping[str, tuple[float, ...]]] | None = None
    # The correlations that the count rests on, and the methods that the user asked for.
    _spectra: Spectra | None
    _asked: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """The remarks on the data and on the recommended count."""
        return (*self.data.notes, *self.recommended.notes)

    @property
    def detection_limit(self) -> float:
        """The population eigenvalue below which a component cannot be seen at this n and p."""
        return detection_limit(self.n, self.p)

    @property
    def details(self) -> str:
        """The long form of the printed text, with the eigenvalues and every method's count."""
        return str(printing().details(self))

    def solution(self, k: int | None = None, *, rotation: str = "oblimin") -> Solution:
        """Return what the factors are.

        Parameters
        ----------
        k : int, optional
            The number of factors; by default ``n_retained``.
        rotation : {"oblimin", "geomin", "promax", "varimax"}
            All but varimax let the factors correlate.

        Returns
        -------
        Solution
            The rotated loadings, the factor correlations and each factor's variables.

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
        choice("rotation", rotation, ROTATIONS)
        if self._spectra is None:
            raise NotApplicableError(
                "Loadings need the matrix or the raw data, not only eigenvalues."
            )
        if factors > (most := min(self.p, self.n - 1)):
            raise InputError(f"k must be at most {most}, not {factors}.")
        data = self.recommended.data
        return solve(self._spectra, data.names, data.correlation, factors, rotation)

    def to_dict(self) -> dict[str, Any]:
        """Return the decision as plain Python values.

        Returns
        -------
        dict
            Each attribute by name, in a form that `json.dumps` takes; NaN becomes None.
        """
        whole: dict[str, Any] = {"n": self.n, "p": self.p} | super().to_dict()
        whole |= {name: whole.pop(name) for name in ("groups", "between")}  # The answer leads.
        # The description is given once, since it may list thousands of names.
        parts = whole["recommended"], whole["parallel"] or {}, whole["loadings"] or {}
        for part in (*whole["methods"].values(), *parts):
            part.pop("data", None)
        return whole

    def _derived(self) -> dict[str, Any]:
        names = "detection_limit", "notes", "sentence", "references"
        used = self.recommended
        return {"tables": used.tables, "rule_correlation": used.data.correlation} | {
            name: getattr(self, name) for name in names
        }
