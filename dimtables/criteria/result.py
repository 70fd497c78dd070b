"""What every retention method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NoReturn, TypeVar

import numpy as np

from dimtables.arguments import Floats
from dimtables.criteria.prose import as_html, as_plain, method_sentence, retention_text
from dimtables.criteria.references import cited
from dimtables.inputs.sample import Description, Sample

NOTHING = "By this method nothing stands out from what unrelated variables would give."

K = TypeVar("K")
V = TypeVar("V")


class FrozenDict(dict[K, V]):
    """A dict that cannot be changed, and unlike a mapping proxy can be pickled."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A result cannot be changed.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


class Frozen:
    """Makes the arrays and mappings of a frozen dataclass read-only, and prints it as text."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            elif type(value) is dict:
                object.__setattr__(self, name, FrozenDict(value))

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return as_html(str(self))

    def to_dict(self) -> dict[str, Any]:
        """Return plain Python values that `json.dumps` takes; NaN becomes None."""
        return {each.name: as_plain(getattr(self, each.name)) for each in fields(self)}  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Retention(Frozen):
    """One method's answer, with the evidence for it.

    Attributes
    ----------
    n_retained
        How many components or factors to keep; 0 is a valid answer.
    method, title, variant, settings
        The method's name in `decide`, its name in print, its variant in words, and its options.
    statistic, k, observed, reference
        What is compared; the order or the number of factors of each entry; its values; and what
        they must exceed (None where the method seeks an extreme instead).
    pvalues, pvalue_floor
        For each entry, if the method has them. A p-value equal to the floor means "at most this".
    null_median
        The median of each entry under the null, where the method has one.
    margin, near_tie
        How far the closest deciding entry is from changing the answer, in the units of
        ``observed``, and whether that is little.
    borderline
        The orders after the last one kept that lie between their null median and their threshold.
    variance_explained
        The share of the total variance in the first ``n_retained`` principal components.
    source, tables
        "table", "asymptotic", "permutation", "simulation" or "formula"; and the table set used.
    notes, data
        Remarks on this answer, and what was analysed; ``data.notes`` has those on the data.
    """

    n_retained: int
    method: str
    title: str
    variant: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    statistic: str
    k: Any
    observed: Floats
    reference: Floats | None = None
    pvalues: Floats | None = None
    pvalue_floor: float | None = None
    null_median: Floats | None = None
    margin: float
    near_tie: bool
    borderline: tuple[int, ...] = ()
    variance_explained: float
    source: str = "formula"
    tables: str | None = None
    notes: tuple[str, ...] = ()
    data: Description

    @property
    def n(self) -> int:
        """The number of observations used."""
        return self.data.n

    @property
    def p(self) -> int:
        """The number of variables used."""
        return self.data.p

    @property
    def sentence(self) -> str:
        """A sentence for the methods section of a paper."""
        return method_sentence(self)

    @property
    def references(self) -> tuple[str, ...]:
        """The works that `sentence` cites."""
        return cited(self.sentence)

    def to_dict(self) -> dict[str, Any]:
        """Return plain Python values that `json.dumps` takes; NaN becomes None."""
        return super().to_dict() | {"sentence": self.sentence}

    def __str__(self) -> str:
        return retention_text(self)


def leading_run(passed: Any) -> int:
    """Count the entries before the first failure."""
    return len(passed) if passed.all() else int(passed.argmin())


def retention(
    sample: Sample,
    kept: int,
    *,
    spectrum: Floats | None = None,
    why_none: str = NOTHING,
    **facts: Any,
) -> Retention:
    """Complete a result; the variance explained is that of ``spectrum`` or of the correlations.

    A count of 0 gets ``why_none`` as its last note.
    """
    shares = sample.spectrum if spectrum is None else spectrum
    facts.setdefault("k", np.arange(1, len(facts["observed"]) + 1))
    doubts = sample.doubted() if facts.get("source") in ("table", "asymptotic") else ()
    facts["notes"] = (*facts.get("notes", ()), *doubts, *[why_none] * (not kept))
    return Retention(
        n_retained=kept,
        variance_explained=float(shares[:kept].sum() / shares.sum()),
        data=sample.about,
        **facts,
    )


def sequential(
    sample: Sample, observed: Floats, reference: Floats, spread: Any, most: int, **facts: Any
) -> Retention:
    """Keep the leading entries above their reference, ``most`` at most.

    ``spread`` is the standard deviation of an entry under the null. Half of it is about how far a
    threshold from 100 simulated data sets strays, so a smaller gap counts as a near tie.
    """
    gap = (observed - reference)[:most]
    kept = leading_run(gap > 1e-12 * np.abs(reference[:most]))
    deciding = np.abs(gap[: kept + 1])
    half = np.atleast_1d(spread)[: len(deciding)] / 2
    borderline: tuple[int, ...] = ()
    if (median := facts.get("null_median")) is not None:
        between = (observed > median) & (observed <= reference)
        borderline = tuple(range(kept + 1, kept + 1 + leading_run(between[kept:most])))
    return retention(
        sample,
        kept,
        observed=observed,
        reference=reference,
        margin=float(deciding.min()),
        near_tie=bool((deciding < half).any()),
        borderline=borderline,
        **facts,
    )
