"""Which unrotated loadings are larger than noise gives (Buja & Eyuboglu, 1992)."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, count, probability
from dimtables.criteria.nulls import Nulls
from dimtables.criteria.parallel import parallel
from dimtables.criteria.prose import loadings_text
from dimtables.criteria.result import Frozen
from dimtables.errors import InputError
from dimtables.inputs.prepare import DataOptions, prepare
from dimtables.inputs.sample import Description, Sample
from dimtables.lookup.catalogue import Tables


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Loadings(Frozen):
    """Unrotated component loadings against their two-sided thresholds.

    Attributes
    ----------
    loadings, pvalues
        Variables by components. A p-value equal to ``pvalue_floor`` means "at most this".
    thresholds
        For each component, the size that one loading of noise exceeds with probability ``alpha``.
        There is no correction for testing many loadings.
    source, tables, notes, data
        As in `Retention`.
    """

    loadings: Floats
    thresholds: Floats
    pvalues: Floats
    pvalue_floor: float
    alpha: float
    source: str
    tables: str | None
    notes: tuple[str, ...]
    data: Description

    @property
    def significant(self) -> NDArray[np.bool_]:
        """Whether each loading is beyond its threshold."""
        return np.abs(self.loadings) > self.thresholds

    def __str__(self) -> str:
        return loadings_text(self)


def loading_analysis(
    data: Any,
    *,
    n: int | None = None,
    components: int | None = None,
    alpha: float = 0.05,
    null: str = "auto",
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
    tables: Tables = None,
    **options: Unpack[DataOptions],
) -> Loadings:
    """Compare each absolute loading with those of the same component in unrelated variables.

    ``components`` is by default the number that `parallel_analysis` keeps at the 95th percentile.
    The permutation null pools the variables. The other arguments are as for `decide`.
    """
    alpha, nulls = probability("alpha", alpha), Nulls(null, replicates, rng, tables)
    sample = prepare(data, n, **options)
    if components is None:
        components = parallel(sample, nulls, 0.05).n_retained
    if count("components", components, 0) > sample.rank:
        raise InputError(f"components must be at most {sample.rank}, not {components}.")
    return tested_loadings(sample, nulls, int(components), alpha)


def tested_loadings(sample: Sample, nulls: Nulls, components: int, alpha: float) -> Loadings:
    """Test the loadings of a prepared sample."""
    loadings = sample.spectra.loadings(components)
    sizes = np.abs(loadings)
    if nulls.permutes(sample):
        thresholds, pvalues, floor, source, tables = sizes[0], sizes, 1.0, "permutation", None
        if components:
            draws = nulls.permuted(
                sample,
                f"{components} loadings",
                lambda spectra: np.abs(spectra.loadings(components)),
                nulls.count(199, alpha * min(sample.p, 4)),
            )
            thresholds, pvalues, floor = draws.threshold(alpha), draws.pvalue(sizes), draws.floor
    else:
        null = nulls.tabled("loading", sample.n, sample.p, alpha)
        thresholds = null.threshold(alpha)[:components]
        pvalues = null.pvalue(sizes) if components else sizes
        floor, source, tables = null.pvalue_limits[0], null.source, null.tables
    return Loadings(
        loadings=loadings,
        thresholds=thresholds,
        pvalues=pvalues,
        pvalue_floor=floor,
        alpha=alpha,
        source=source,
        tables=tables,
        notes=() if source == "permutation" else sample.doubted(),
        data=sample.about,
    )
