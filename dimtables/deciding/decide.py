"""From data to a decision."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Unpack

from dimtables.arguments import DEFAULT_SEED, Seed, probability
from dimtables.deciding.decision import Decision
from dimtables.deciding.panel import chosen, run_methods
from dimtables.deciding.recommended import recommend
from dimtables.errors import InputError, NotApplicableError
from dimtables.lookup.catalogue import Tables
from dimtables.methods.adequacy import kmo, sphericity_test
from dimtables.methods.loadings import tested_loadings
from dimtables.methods.parallel import parallel
from dimtables.nulls.choice import Nulls
from dimtables.sample.prepare import DataOptions, prepare


def decide(
    data: Any,
    *,
    n: int | None = None,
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
        Raw data with observations in rows (an array; a pandas, polars, Arrow or xarray object; a
        path; or the result of `read_table`), a correlation or covariance matrix, or all the
        eigenvalues of a correlation matrix.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    methods : str or list, optional
        Names, as a list or separated by commas. By default those that need no simulation; "all"
        adds the rest. One that does not apply is listed in ``skipped``.
    alpha : float
        The level of the tests and thresholds.
    null : {"auto", "table", "permutation"}
        What chance is judged by: the tables, or shuffled copies of the data. "auto" takes the
        tables for Pearson correlations.
    replicates : int, optional
        How many data sets to draw, if any are drawn.
    rng : int or numpy.random.Generator
        The seed of those draws.
    tables : str or path, optional
        The table set to use; see `null_eigenvalues`.
    progress : bool, optional
        Whether to show a bar while methods simulate; by default only on a terminal.
    **options
        How to read and correlate the data; see Other Parameters.

    Returns
    -------
    Decision
        The count and how sure it is, with each method's own result.

    Other Parameters
    ----------------
    correlation : {"pearson", "spearman", "resistant", "polychoric"}
        The kind to compute; with a matrix, what kind it is.
    missing : {"pairwise", "listwise"}
        How rows with gaps are used. Pairwise, n is the harmonic mean of the pairs' counts.
    trim : float
        The share that resistant correlations trim from each end; .05 by default.
    kind : {"auto", "data", "correlation", "covariance"}
        What the numbers are.
    columns : str or list, optional
        The columns to use: names, ranges ("A1:A5"), positions ("2-9") or patterns ("A*").
    exclude : str or list, optional
        The columns to leave out, likewise.
    na : number, str or list, optional
        Further values that mean "missing", such as -99.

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
    alpha, nulls = probability("alpha", alpha), Nulls(null, replicates, rng, tables)
    panel = chosen(methods)
    sample = prepare(data, n, **options)
    horn = parallel(sample, nulls, alpha)
    rule = recommend(sample, nulls, horn)
    results, skipped = run_methods(sample, nulls, alpha, panel, progress)

    loadings = adequacy = sphericity = None
    with suppress(InputError):
        loadings = tested_loadings(sample, nulls, rule.result.n_retained, alpha)
    with suppress(NotApplicableError):
        adequacy = kmo(sample)
    with suppress(NotApplicableError):
        sphericity = sphericity_test(sample)
    return Decision(
        n_retained=rule.result.n_retained,
        confidence=rule.confidence,
        eigenvalues=sample.spectrum,
        methods=results,
        skipped=skipped,
        recommended=rule.result,
        parallel=horn,
        null_mean=rule.null_mean,
        null_quartile=rule.null_quartile,
        loadings=loadings,
        kmo=adequacy,
        sphericity=sphericity,
        data=sample.about,
    )
