"""The samples of several imputations become one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.reading.table import Table
from dimtables.sample import needs
from dimtables.sample.designs.effective import of_imputations
from dimtables.sample.matrix import Matrix
from dimtables.sample.rows import Design
from dimtables.sample.sample import Sample
from dimtables.sample.usable import FEWEST_ROWS

INDEX = "the list of imputations"


def is_list_of_tables(data: Any) -> bool:
    """Whether it holds data frames or arrays, rather than rows."""
    if not isinstance(data, list | tuple) or not data:
        return False
    return all(isinstance(x, Table) or len(getattr(x, "shape", ())) == 2 for x in data)


def stacked(tables: Sequence[Table]) -> Table:
    """Return the tables below each other, with their numbers in the column `INDEX`."""
    first = tables[0]
    alike = all(x.names == first.names and len(x.values) == len(first.values) for x in tables)
    if not alike or any(x.is_matrix for x in tables):
        raise InputError("A list of imputations must hold raw data with the same rows and columns.")
    shared = set(first._aside).intersection(*(each._aside for each in tables))
    aside = {name: np.concatenate([each._aside[name] for each in tables]) for name in shared}
    aside[INDEX] = np.arange(1, len(tables) + 1).repeat(len(first.values))
    return replace(first, values=np.vstack([each.values for each in tables]), _aside=aside)


def pooled(parts: Sequence[Sample]) -> Sample:
    """Return the mean matrix, with an n that allows for how much the imputations differ."""
    first = parts[0]
    names = first.description.names
    for part in parts:
        if part.description.names != names:
            name = min(set(names) ^ set(part.description.names))
            raise InputError(f"The column {name!r} varies in only some imputations; leave it out.")
    correlations = np.array([_correlations(part) for part in parts])
    n = round(of_imputations(correlations, float(np.mean([part.n for part in parts]))))
    matrix = Matrix(correlations.mean(axis=0), _mean_deviations(parts))
    phrase = f"the mean of {len(parts)} imputations (Rubin, 1987)"
    description = replace(
        first.description, n=max(n, FEWEST_ROWS), design=(*first.description.design, phrase)
    )
    betweens = [part.between for part in parts if part.between]
    return Sample(
        description,
        matrix.eigenvalues,
        matrix=matrix,
        design=_pooled_design(parts),
        doubts=first.doubts,
        between=pooled(betweens) if len(betweens) == len(parts) else None,
    )


def _correlations(part: Sample) -> Floats:
    matrix = needs.matrix(part)
    return matrix.correlations if part.p > part.n else matrix.unsmoothed


def _mean_deviations(parts: Sequence[Sample]) -> Floats | None:
    known = [each for part in parts if (each := needs.matrix(part).deviations) is not None]
    return np.sqrt(np.mean(np.square(known), axis=0)) if known else None


def _pooled_design(parts: Sequence[Sample]) -> Design:
    observed = [part.design or needs.rows(part) for part in parts]
    polychorics = [each.polychoric for each in observed if each.polychoric]

    def polychoric() -> Floats:
        return np.asarray(np.mean([compute() for compute in polychorics], axis=0))

    return Design(observed[0].margins, polychoric if len(polychorics) == len(parts) else None)
