"""The parts of a decision that its count does not need. Most of its time would go to them."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from dimtables.deciding.first_rule import noise_series
from dimtables.deciding.panel import chosen, run_methods
from dimtables.errors import InputError, NotApplicableError
from dimtables.lookup.catalogue import BUILT_IN
from dimtables.lookup.levels import RAREST, covers
from dimtables.methods.adequacy import kmo, sphericity_test
from dimtables.methods.loadings import Loadings, tested_loadings
from dimtables.methods.parallel import parallel
from dimtables.nulls.choice import Nulls
from dimtables.results.frozen import Later
from dimtables.sample.sample import Sample

T = TypeVar("T")
_MOST_WAITING = 200


def besides(
    sample: Sample, nulls: Nulls, alpha: float, asked: list[str], domain: str, kept: int
) -> dict[str, Any]:
    """Return those fields of a `Decision`.

    They wait until they are read if nothing that they rest on can change by then: the user may
    overwrite the raw data, or delete a table set. What was asked for by name is computed now.
    """
    panel, horn = chosen(asked, domain), _if_it_applies(parallel, sample, nulls, alpha)
    # Beyond the tables, a part could take minutes to simulate, or give a warning.
    tabled = horn and horn.source == "table" and covers(RAREST, alpha) and sample.p <= _MOST_WAITING
    waits = tabled and asked == ["default"] and nulls.tables == BUILT_IN
    # Only the methods of other domains than questionnaires may need the raw data.
    early = {x: panel[x] for x in panel if not (waits and (x.always or domain == "items"))}
    done = run_methods(sample, nulls, alpha, early)
    if waits:
        sample = sample.without_raw_data()

    @cache
    def methods() -> list[dict[str, Any]]:
        rest = run_methods(sample, nulls, alpha, {x: panel[x] for x in panel if x not in early})
        both: list[dict[str, Any]] = [done[0] | rest[0], done[1] | rest[1]]
        return [{x.name: each[x.name] for x in panel if x.name in each} for each in both]

    noise = cache(lambda: horn and noise_series(sample, nulls, alpha))
    parts: dict[str, Callable[[], Any]] = {
        "methods": lambda: methods()[0],
        "skipped": lambda: methods()[1],
        "null_mean": lambda: (found := noise()) and found[0][: sample.leading],
        "null_quartile": lambda: (found := noise()) and found[1].reference[: sample.leading],
        "loadings": lambda: _loadings(sample, nulls, kept, alpha),
        "kmo": lambda: _if_it_applies(kmo, sample),
        "sphericity": lambda: _if_it_applies(sphericity_test, sample),
    }
    named = tuple(each.name for each, by_name in panel.items() if by_name or "all" in asked)
    return {"parallel": horn, "_asked": named} | {
        name: Later(part) if waits else part() for name, part in parts.items()
    }


def _loadings(sample: Sample, nulls: Nulls, kept: int, alpha: float) -> Loadings | None:
    with suppress(InputError):  # Also too few replicates for this alpha.
        return tested_loadings(sample, nulls, kept, alpha)
    return None


def _if_it_applies(compute: Callable[..., T], *arguments: Any) -> T | None:
    try:
        return compute(*arguments)
    except NotApplicableError:
        return None
