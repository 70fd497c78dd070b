"""The parts of a decision that its count does not need. Most of its time would go to them."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, TypeVar

from dimtables.arguments import Floats
from dimtables.deciding.panel import Outcomes, chosen, named, run_methods
from dimtables.errors import InputError, NotApplicableError
from dimtables.immutable import read_only
from dimtables.lookup.catalogue import BUILT_IN
from dimtables.lookup.levels import RAREST, covers
from dimtables.methods.adequacy import SamplingAdequacy, Sphericity, kmo, sphericity_test
from dimtables.methods.loadings import Loadings, tested_loadings
from dimtables.methods.parallel import parallel
from dimtables.results.method import Method
from dimtables.results.retention import Retention
from dimtables.rules.rule import Settings
from dimtables.rules.v0_1 import noise_series
from dimtables.sample.memo import without_rows
from dimtables.sample.sample import Sample

T = TypeVar("T")

# Beyond so many variables, a part could take minutes to simulate, or give a warning.
_MOST_DEFERRED = 200


class Diagnostics:
    """The other methods, the noise, the loadings' tests and the matrix's adequacy.

    Each is computed when it is first read, if nothing that it rests on can change by then: the user
    may overwrite the raw data, or delete a table set. What was asked for by name is computed now.
    """

    def __init__(
        self, sample: Sample, settings: Settings, asked: list[str], domain: str, kept: int
    ) -> None:
        self._nulls = settings.nulls
        self._alpha = settings.alpha
        self._kept = kept
        self._sample = sample
        self._request = asked, domain
        self.parallel = _if_it_applies(parallel, sample, self._nulls, self._alpha)
        self.asked = named(asked, domain)
        self._done = Outcomes({}, {})
        if asked != ["default"] or not self._is_tabled():
            self._finish()
            return
        if domain != "items":  # Only the methods of other domains may need the raw data.
            now = {method: False for method in chosen(asked, domain) if not method.always}
            self._done = run_methods(sample, self._nulls, self._alpha, now)
        self._sample = without_rows(sample)

    def __getstate__(self) -> dict[str, Any]:
        self._finish()
        return vars(self)

    @cached_property
    def outcomes(self) -> Outcomes:
        """Each method's result, or the reason why it has none."""
        panel = chosen(*self._request)
        done = self._done.results.keys() | self._done.skipped.keys()
        waiting = {method: by_name for method, by_name in panel.items() if method.name not in done}
        late = run_methods(self._sample, self._nulls, self._alpha, waiting)
        return Outcomes(
            _in_order({**self._done.results, **late.results}, panel),
            _in_order({**self._done.skipped, **late.skipped}, panel),
        )

    @cached_property
    def noise(self) -> tuple[Floats, Floats] | None:
        """For each order, the mean and the 75th percentile of noise."""
        if self.parallel is None:
            return None
        mean, landmarks = noise_series(self._sample, self._nulls, self._alpha)
        known = slice(self._sample.leading)
        return read_only(mean[known]), read_only(landmarks.reference[known])

    @cached_property
    def loadings(self) -> Loadings | None:
        """The tests of the retained components' loadings."""
        try:
            return tested_loadings(self._sample, self._nulls, self._kept, self._alpha)
        except InputError:  # Also too few replicates for this alpha.
            return None

    @cached_property
    def kmo(self) -> SamplingAdequacy | None:
        """The Kaiser–Meyer–Olkin measure."""
        return _if_it_applies(kmo, self._sample)

    @cached_property
    def sphericity(self) -> Sphericity | None:
        """Bartlett's test of sphericity."""
        return _if_it_applies(sphericity_test, self._sample)

    def _is_tabled(self) -> bool:
        horn: Retention | None = self.parallel
        from_tables = horn is not None and horn.source == "table" and covers(RAREST, self._alpha)
        if not self._sample.is_pearson:  # The tests of its loadings permute the raw data.
            return False
        return from_tables and self._nulls.tables == BUILT_IN and self._sample.p <= _MOST_DEFERRED

    def _finish(self) -> None:
        """Compute every part, and let go of all that they were computed from."""
        _ = self.outcomes, self.noise, self.loadings, self.kmo, self.sphericity
        for source in ("_sample", "_nulls", "_done"):
            vars(self).pop(source, None)


def _in_order(by_name: dict[str, T], panel: Iterable[Method]) -> Mapping[str, T]:
    return read_only({x.name: by_name[x.name] for x in panel if x.name in by_name})


def _if_it_applies(compute: Callable[..., T], *arguments: Any) -> T | None:
    try:
        return compute(*arguments)
    except NotApplicableError:
        return None
