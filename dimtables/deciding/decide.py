"""From data to a decision."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from dimtables.arguments import DEFAULT_SEED, Seed, choice, probability
from dimtables.deciding.alternatives import Recount
from dimtables.deciding.decision import Decision
from dimtables.deciding.diagnostics import Diagnostics
from dimtables.deciding.groups import compare_groups
from dimtables.deciding.panel import asked_for
from dimtables.deciding.projection.answers import remembering
from dimtables.deciding.projection.projector import Projector
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import Input, read_input
from dimtables.lookup.catalogue import Tables, selected
from dimtables.models.observed import observed_of
from dimtables.nulls.choice import Nulls
from dimtables.results.parts import Place, with_parts
from dimtables.rules.domains import DOMAINS
from dimtables.rules.recommendation import shortlist
from dimtables.rules.registry import RuleName, rule_named
from dimtables.rules.rule import Rule, Settings
from dimtables.sample.sample import Sample


def decide(
    data: Any,
    *,
    n: int | None = None,
    domain: str = "auto",
    rule: RuleName = "current",
    methods: str | Iterable[str] | None = None,
    alpha: float = 0.05,
    null: str = "auto",
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
    tables: Tables = None,
    progress: bool | None = None,
    **options: Unpack[DataOptions],
) -> Decision:
    """Say how many components or factors to keep.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows: an array; a pandas, polars, Arrow, xarray or AnnData
        object; a sparse matrix; a Dask array; a path; or the result of `read_table`. Or else a
        correlation or covariance matrix, eigenvalues, or a fitted scikit-learn PCA.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    domain : {"auto", "items", "series", "spectra", "counts", "genotypes", "general"}
        What kind of data these are, which sets the rule and the scaling; by default it is told
        from the numbers.
    rule : str or path
        The version of the recommended rule: "current", which is "0.3", "0.2" or "0.1". The name
        of a method, such as "pa", makes that method the answer. A path names a rule that you
        trained with the workflow.
    methods : str or list, optional
        Names, as a list or separated by commas. By default those that need no simulation; "all"
        adds the rest. One that does not apply is listed in ``skipped``.
    alpha : float
        The level of the methods' tests and thresholds. The probabilities do not depend on it.
    null : {"auto", "table", "permutation", "shift", "flip"}
        What parallel analysis takes for chance: the tables, or the data with each column shuffled,
        shifted in time or given random signs. "auto" takes the tables for Pearson correlations,
        and the tables or Wishart draws for most ratings.
    replicates : int, optional
        How many data sets to draw, if any are drawn. By default as many as settle the count.
    rng : int or numpy.random.Generator
        The seed of those draws.
    tables : str or path, optional
        The table set to use; see `null_eigenvalues`.
    progress : bool, optional
        Whether to show a bar while data sets are drawn; by default only on a terminal.
    **options
        How to read and correlate the data; see Other Parameters.

    Returns
    -------
    Decision
        The count and how sure it is, with each method's own result.

    Other Parameters
    ----------------
    correlation : {"auto", "pearson", "spearman", "resistant", "polychoric"}
        The kind to compute; with a matrix, what kind it is. "auto" is Pearson, except that the
        recommended count uses polychoric correlations for binary and skewed items.
    missing : {"auto", "pairwise", "listwise", "fiml", "mean"}
        How rows with gaps are used. "fiml" estimates the correlations by maximum likelihood, which
        suits values that are missing at random. With it or pairwise, n is the harmonic mean of the
        pairs' counts. "mean" fills each gap with its column's mean. "auto" is pairwise, except that
        rule 0.3 fills a few gaps in data with more columns than rows.
    trim : float
        The share that resistant correlations trim from each end; .05 by default.
    kind : {"auto", "data", "correlation", "covariance"}
        What the numbers are.
    columns : str or list, optional
        The columns to use: names, ranges ("A1:A5"), positions ("2-9") or patterns ("A*").
        "items" stands for a survey's blocks of ratings, which rule 0.3 takes from a file by
        default. "all" is every numeric column, which is the default otherwise.
    exclude : str or list, optional
        The columns to leave out, likewise.
    exclude_rows : str or list, optional
        The rows to leave out, counted from 1 among the rows of data: numbers or ranges ("5-9").
    na : number, str or list, optional
        Further values that mean "missing", such as -99.
    levels : str or list, optional
        The labels of a rating scale from the lowest to the highest, or a list of such lists. The
        standard English scales need none.
    triangle : {"lower", "upper"}, optional
        The half of a matrix to use, where the other holds something else.
    layer : str, optional
        The layer of an AnnData to use in place of X, such as "counts"; "raw" is its raw.X.
    dictionary : path, optional
        A CSV that says which columns are items and how to read them, so that nothing is guessed.
        ``dimtables inspect FILE --save`` writes one.
    transpose : bool
        Whether the variables are in rows, as genes often are.
    p : int
        The number of variables behind a list of eigenvalues, which may then hold only the first.
    standard_deviations : bool
        Whether a list holds the components' standard deviations, as Seurat and prcomp give them.
    total_variance : float
        The sum of all the eigenvalues, if only the first ones of a covariance matrix are given.
    weights : str or array, optional
        The column of sampling or frequency weights, by its name or as its values.
    weight_kind : {"auto", "sampling", "frequency"}
        "auto" takes whole numbers that include small ones for frequencies, and says so.
    by : str or array, optional
        The column of groups, each of which gets a result of its own in ``groups``.
    cluster : str or array, optional
        The column of the people or schools in which rows are nested. The result is that within
        them, and ``between`` has the other.
    imputation : str or array, optional
        The column that numbers stacked imputations. A list of frames needs none.

    Raises
    ------
    InputError
        If the data or an argument cannot be used; the message says why.

    References
    ----------
    .. [1] Horn (1965), Psychometrika, 30, 179–185.
    .. [2] Auerswald and Moshagen (2019), Psychological Methods, 24, 468–491.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(3, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> decision = decide(data)
    >>> decision.n_retained, decision.confidence, decision.methods["pa"].n_retained
    (3, 'high', 3)
    """
    alpha = probability("alpha", alpha)
    asked = asked_for(methods)
    chosen = rule_named(rule)
    as_released = chosen.version in (
        "0.1",
        "0.2",
    )  # The methods beside them keep their answers.
    nulls = Nulls(null, replicates, rng, selected(tables), progress, permutes_ratings=as_released)
    choice("domain", domain, ("auto", *DOMAINS))
    settings = Settings(
        nulls.in_full if chosen.draws_in_full else nulls,
        alpha,
        adapt=options.get("correlation", "auto") == "auto",
    )
    intake = chosen.intake
    if domain not in ("auto", "items"):
        intake = intake._replace(finds_items=False)
    source = read_input(remembering(intake), data, n, options)
    decision = with_parts(
        source.as_given, partial(_decide_one, chosen, source, domain, settings, asked)
    )
    return compare_groups(decision)


def _decide_one(
    rule: Rule,
    source: Input,
    domain: str,
    settings: Settings,
    asked: list[str],
    sample: Sample,
    place: Place,
) -> Decision:
    """Return the decision of all rows, of one group, or of one level of clusters."""
    # A table set for other noise that does not fit is an error, and not only a skipped method.
    settings.nulls.of_own_noise(sample, "correlation", settings.alpha)
    kind = rule.domain_of(sample, domain, settings.nulls)
    recount = Recount(rule, source, place, domain, settings)
    found = rule.recommend(sample, kind, settings, recount.settle)
    kept = found.result.n_retained
    chances = found.probabilities
    diagnostics = Diagnostics(sample, settings, asked, kind.name, kept)
    return Decision(
        n_retained=kept,
        confidence=found.confidence,
        n_broad=found.broad,
        n_narrow=found.narrow,
        probability=float(chances.reported[kept]) if chances else None,
        probabilities=chances.reported if chances else None,
        broad_probabilities=chances.broad if chances else None,
        narrow_probabilities=chances.narrow if chances else None,
        plausible=found.plausible,
        shortlist=shortlist(found, [each.n_retained for each in recount.alternatives]),
        alternatives=tuple(recount.alternatives),
        rule=rule.version,
        domain=kind.name,
        domain_reason=kind.reason,
        eigenvalues=sample.spectrum[: sample.leading],
        recommended=found.result,
        parallel=diagnostics.parallel,
        data=replace(found.result.data, correlation=sample.description.correlation),
        _basis=found.basis,
        _matrix=found.matrix or sample.matrix,
        _uses_domain=rule.uses_domain,
        _diagnostics=diagnostics,
        _projector=Projector(source, sample, kind.name, found),
        _observed=observed_of(sample, source.given),
    )
