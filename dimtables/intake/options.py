"""The options that say how data are read and correlated."""

import os
from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np

from dimtables.arguments import choice, count, numbers, positive
from dimtables.errors import InputError, listed
from dimtables.sample.correlations import CORRELATIONS

MISSING = ("auto", "pairwise", "listwise", "fiml", "mean")
WEIGHT_KINDS = ("auto", "sampling", "frequency")
DEFAULT_TRIM = 0.05


class DataOptions(TypedDict, total=False):
    """The options that every method takes; `decide` describes them."""

    kind: str
    correlation: str
    missing: str
    trim: float
    columns: str | Sequence[str | int] | None
    exclude: str | Sequence[str | int] | None
    na: str | float | Sequence[str | float] | None
    levels: str | Sequence[str] | Sequence[Sequence[str]] | None
    triangle: str | None
    layer: str | None
    dictionary: str | os.PathLike[str] | None
    transpose: bool
    exclude_rows: str | int | Sequence[str | int] | None
    standard_deviations: bool
    p: int | None
    total_variance: float | None
    weights: Any
    weight_kind: str
    by: Any
    cluster: Any
    imputation: Any


def refuse_unknown(options: DataOptions) -> None:
    """Raise what Python raises for a misspelt argument."""
    if unknown := options.keys() - DataOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {listed(sorted(unknown))}")


def with_defaults(options: DataOptions) -> DataOptions:
    """Check the options, and return every one."""
    correlation = choice("correlation", options.get("correlation", "auto"), ("auto", *CORRELATIONS))
    trim = numbers("trim", options.get("trim", DEFAULT_TRIM))
    if trim.ndim or not 0 <= trim < 0.5:
        raise InputError(f"trim must be one number from 0 to below 0.5, not {trim}.")
    p = options.get("p")
    total = options.get("total_variance")
    return DataOptions(
        kind=options.get("kind", "auto"),
        correlation="pearson" if correlation == "auto" else correlation,
        missing=choice("missing", options.get("missing", "auto"), MISSING),
        trim=float(trim),
        columns=options.get("columns"),
        exclude=options.get("exclude"),
        na=options.get("na"),
        levels=options.get("levels"),
        triangle=options.get("triangle"),
        layer=options.get("layer"),
        dictionary=options.get("dictionary"),
        transpose=_switch("transpose", options.get("transpose", False)),
        exclude_rows=options.get("exclude_rows"),
        standard_deviations=_switch(
            "standard_deviations", options.get("standard_deviations", False)
        ),
        p=None if p is None else count("p", p, 2),
        total_variance=None if total is None else positive("total_variance", total),
        weights=options.get("weights"),
        weight_kind=choice("weight_kind", options.get("weight_kind", "auto"), WEIGHT_KINDS),
        by=options.get("by"),
        cluster=options.get("cluster"),
        imputation=options.get("imputation"),
    )


def _switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)
