"""The recommended answer, with every method's own."""

from dataclasses import dataclass
from typing import Any

from dimtables.arguments import count
from dimtables.deciding.facts import Facts
from dimtables.deciding.projection.projector import Projector, project
from dimtables.deciding.wording import details, differences, paper, solution_tables, tables, verdict  # noqa: F401 (for notebooks)
from dimtables.errors import InputError
from dimtables.results.frozen import as_plain
from dimtables.text import for_console

_DERIVED = (
    *("methods", "skipped", "null_mean", "null_quartile", "loadings", "kmo", "sphericity"),
    *("detection_limit", "notes", "findings", "sentence", "references"),
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decision(Facts):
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
    shortlist
        At most three counts that are worth a look, ``n_retained`` first. `why_not` says what tells
        them apart.
    alternatives
        Each `Alternative` is another reading of the data that changes the count.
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
    notes, findings
        What was assumed, changed or doubted: as sentences, and each as a `Finding`.
    groups, between
        With ``by``, the result of each group by its label. With ``cluster``, that between the
        clusters, beside this one within them. Otherwise None.
    congruence
        With ``by``, Tucker's coefficient for each factor that two groups share, as in
        ``congruence["men"]["women"]``. From .95 on, two factors can be taken as the same.
    """

    _projector: Projector

    @property
    def details(self) -> str:
        """The long form of the printed text, with the eigenvalues and every method's count."""
        return for_console(details.details_text(self))

    @property
    def sentence(self) -> str:
        """What to write in the methods section of a paper."""
        return paper.sentence(self)

    @property
    def references(self) -> tuple[str, ...]:
        """The works that `sentence` cites, and those of each method."""
        return paper.references(self)

    def why_not(self, k: int) -> str:
        """Say what changes if k factors or components are kept instead.

        Parameters
        ----------
        k : int
            Any other count than ``n_retained``.

        Returns
        -------
        str
            A sentence on what tells the two solutions apart, or the two eigenvalues.

        Raises
        ------
        InputError
            If k is ``n_retained``, or more than the number of variables.

        References
        ----------
        .. [1] The manual's page "The recommended rule", docs/rule.md.

        Examples
        --------
        >>> from dimtables import decide
        >>> from dimtables.synthetic import factor_model, simple_structure
        >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.6])).sample(1000)
        >>> decide(data).why_not(3)
        'With 3, one factor has no item of its own.'
        """
        other = count("k", k, 0)
        if other == self.n_retained or other > self.p:
            raise InputError(f"k must be another count than {self.n_retained}, up to {self.p}.")
        return differences.difference(self, other)

    def transform(self, data: Any, k: int | None = None) -> Any:
        """Return the principal component scores of any rows, in the scaling that decided.

        Counts become Pearson residuals, spectra are only centred, and series and uneven noise are
        weighted by each column's noise; other data are standardised. The scaling and the axes are
        those of the data that were decided on, so each row's scores depend on that row alone. For
        scores on rotated factors, see `Solution.scores`.

        Parameters
        ----------
        data : array, data frame, path or Table
            Raw data with the same variables, in any form that `decide` takes. They are matched by
            name, or by place if they have none. A gap counts as the column's mean.
        k : int, optional
            The number of components; by default ``n_retained``.

        Returns
        -------
        ndarray or Dask array
            Rows by components; lazy for a large Dask array.

        Raises
        ------
        InputError
            If a variable is lacking, or k is more than the data hold.
        NotApplicableError
            If the decision was made on a matrix, on eigenvalues, on clusters or on imputations.

        References
        ----------
        .. [1] The manual's page "Component scores", docs/projection.md.

        Examples
        --------
        >>> from dimtables import decide
        >>> from dimtables.synthetic import factor_model, simple_structure
        >>> data = factor_model(simple_structure(3, [0.8, 0.7, 0.6, 0.5])).sample(400)
        >>> decide(data[:300]).transform(data[300:]).shape
        (100, 3)
        """
        components = self.n_retained if k is None else count("k", k, 0)
        if components > (most := min(self.p, self.n - 1)):
            raise InputError(f"k must be at most {most}, not {components}.")
        scaling, axes = self._projector.fitted
        return project(scaling, axes(components), self._projector.layout.variables_in(data))

    def to_dict(self) -> dict[str, Any]:
        """Return the decision as plain Python values.

        Returns
        -------
        dict
            Each attribute by name, in a form that `json.dumps` takes; NaN becomes None.
        """
        whole: dict[str, Any] = {"n": self.n, "p": self.p} | super().to_dict()
        whole |= {name: as_plain(getattr(self, name)) for name in _DERIVED}
        whole["why_not"] = {str(k): self.why_not(k) for k in self.shortlist[1:]}
        whole["tables"] = self.recommended.tables
        whole["rule_correlation"] = self.recommended.data.correlation
        for name in ("groups", "between"):  # The answer leads.
            whole[name] = whole.pop(name)
        # The description is given once, since it may list thousands of names.
        parts = whole["recommended"], whole["parallel"] or {}, whole["loadings"] or {}
        for part in (*whole["methods"].values(), *parts):
            part.pop("data", None)
        return whole

    def _text(self) -> str:
        return verdict.decision_text(self)  # It has the parts in a table.
