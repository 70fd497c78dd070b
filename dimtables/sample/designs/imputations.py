"""The samples of several imputations become one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError
from dimtables.reading.table import Table
from dimtables.sample.designs.effective import of_imputations
from dimtables.sample.sample import Design, Sample
from dimtables.sample.spectra import Spectra

INDEX = "the list of imputations"


def is_list_of_tables(data: Any) -> bool:
    """Whether it holds data frames or arrays, rather than rows."""
    if not isinstance(data, list | tuple) or not data:
        return False
    return all(isinstance(x, Table) or len(getattr(x, "shape", ())) == 2 for x in data)


def stacked(tables: Sequence[Table]) -> Table:
    """Return the tables below each other, with their numbers in the column `INDEX`."""
    first = tables[0]
    if any(
        x.is_matrix or (x.names, len(x.values)) != (first.names, len(first.values)) for x in tables
    ):
        raise InputError("A list of imputations must hold raw data with the same rows and columns.")
    shared = set(first._aside).intersection(*(each._aside for each in tables))
    aside = {name: np.concatenate([each._aside[name] for each in tables]) for name in shared}
    aside[INDEX] = np.arange(1, len(tables) + 1).repeat(len(first.values))
    return replace(first, values=np.vstack([each.values for each in tables]), _aside=aside)


def pooled(parts: Sequence[Sample]) -> Sample:
    """Return the mean matrix, with an n that allows for how much the imputations differ."""
    first = parts[0]
    if differing := [part for part in parts if part.about.names != first.about.names]:
        name = min(set(first.about.names) ^ set(differing[0].about.names))
        raise InputError(f"The column {name!r} varies in only some imputations; leave it out.")
    matrices = np.array([x.spectra.matrix if x.p > x.n else x.spectra.unsmoothed for x in parts])
    n = round(of_imputations(matrices, float(np.mean([part.n for part in parts]))))
    spectra, deviations = Spectra(matrices.mean(axis=0)), None
    if first.deviations is not None:
        deviations = np.sqrt(
            np.mean([np.square(x.deviations) for x in parts if x.deviations is not None], axis=0)
        )
    phrase = f"the mean of {len(parts)} imputations (Rubin, 1987)"
    about = replace(first.about, n=max(n, 3), design=(*first.about.design, phrase))

    def latent() -> Floats:
        return np.asarray(np.mean([part.latent() for part in parts], axis=0))

    betweens = [part.between for part in parts if part.between]
    return Sample(
        about,
        spectra.eigenvalues,
        spectra,
        deviations,
        doubts=first.doubts,
        design=Design(first.margins, latent if first.has_latent else None),
        between=pooled(betweens) if len(betweens) == len(parts) else None,
    )
