"""Auerswald and Moshagen's rule: trust parallel analysis where a second method agrees."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, Unpack

from dimtables.errors import NotApplicableError
from dimtables.findings import info
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import prepare
from dimtables.lookup.catalogue import Tables
from dimtables.methods.empirical_kaiser import empirical_kaiser
from dimtables.methods.hull import hull
from dimtables.methods.parallel import parallel
from dimtables.nulls.choice import Nulls
from dimtables.results.method import Method
from dimtables.results.parts import for_each_part
from dimtables.results.retention import Retention
from dimtables.sample.sample import Sample


@for_each_part
def agreement_rule(
    data: Any, *, n: int | None = None, tables: Tables = None, **options: Unpack[DataOptions]
) -> Retention:
    """Return the count of Horn's parallel analysis, and whether Hull or the EKC agrees with it.

    The EKC is in the form that [1]_ studied, ``variant="references"``.

    Parameters
    ----------
    data : array, data frame, path or Table
        Raw data with observations in rows, a matrix, or its eigenvalues; see `decide`.
    n : int, optional
        The number of observations behind a matrix or eigenvalues.
    tables : str or path, optional
        The table set to use; see `null_eigenvalues`.
    **options
        How to read and correlate the data; see `decide`.

    Returns
    -------
    Retention
        The count; ``settings["agreed"]`` lists the methods that back it.

    Raises
    ------
    InputError
        If the data or an argument cannot be used; the message says why.
    NotApplicableError
        If the correlations are not Pearson's.

    References
    ----------
    .. [1] Auerswald and Moshagen (2019), Psychological Methods, 24, 468–491.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> agreement_rule(data).settings["agreed"]
    ('ekc', 'hull')
    """
    return agreement(prepare(data, n, **options), Nulls(tables=tables))


def agreement(sample: Sample, nulls: Nulls) -> Retention:
    """Run the rule on a prepared sample."""
    others = [empirical_kaiser(sample, variant="references")]  # The form that they studied.
    with suppress(NotApplicableError):
        others.append(hull(sample, nulls))
    horn = parallel(sample, nulls, None)
    agreed = tuple(other.method for other in others if other.n_retained == horn.n_retained)
    titles = [other.title.replace("The", "the") for other in others]
    counts = " and ".join(f"{t} {o.n_retained}" for t, o in zip(titles, others, strict=True))
    doubt = f"Horn's parallel analysis gives {horn.n_retained}, but {counts}, so it is uncertain."
    checks = " and ".join(titles)
    backed = f"{len(agreed)} of {len(others)} agreeing"
    return replace(
        horn,
        method=METHOD.name,
        title="The agreement rule",
        variant=(
            f"Horn's parallel analysis checked by {checks} ({backed}; Auerswald & Moshagen, 2019)"
        ),
        settings={**horn.settings, "agreed": agreed},
        near_tie=horn.near_tie or not agreed,
        findings=horn.findings if agreed else (*horn.findings, info("methods_disagree", doubt)),
        _works=horn._works + METHOD.references,
    )


METHOD = Method(
    name="agreement",
    always=True,
    title="agreement rule",
    run=lambda sample, nulls, alpha: agreement(sample, nulls),
    role="check",
    most_variables=150,
    place=10,
    references=(
        "Auerswald, M., & Moshagen, M. (2019). How to determine the number of factors to retain "
        "in exploratory factor analysis: A comparison of extraction methods under realistic "
        "conditions. Psychological Methods, 24, 468–491.",
    ),
)
