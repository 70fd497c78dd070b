"""A stored rule on fresh samples from its prior, and whether it keeps its promise."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dimtables.precompute.config import Settings
from dimtables.precompute.training.examples import Examples
from dimtables.precompute.training.prior import FAMILIES
from dimtables.report.calibration import WELL_FILLED, tenths, tenths_table
from dimtables.report.markdown import markdown_table
from dimtables.rules.recommendation import HIGH
from dimtables.rules.v0_2.posterior import counts_of
from dimtables.rules.v0_2.stored import Network

Judged: TypeAlias = dict[str, NDArray[Any]]

_PAGE = """\
# Validation of {label}

**{verdict}**

The rule judged {samples:,} samples from its own prior, on seeds that played no part in fitting or
tuning it. Many are too small to show their factors, so these hit rates are no forecast for a study
of yours. The headline is right if it is the true count at the level that it was given for.

{families}

## Calibration

{tenths}

A tenth with at least {filled:,} samples must be within {gap} of its hit rate. Where the
confidence is high, {high:.1%} are right.
"""


def judged(rule: Network, groups: list[Examples]) -> Judged:
    """Return each sample's family and stated probability, and whether its counts are right."""
    rows = []
    for group in groups:
        for joint, broad, narrow, family in zip(
            rule.joint(group.evidence), *group[1:], strict=True
        ):
            found = counts_of(joint)
            right = found.headline == (broad if found.is_broad else narrow)
            rows.append(
                (family, found.probability, right, found.broad == broad, found.narrow == narrow)
            )
    names = "family", "probability", "right", "broad", "narrow"
    return dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))


def broken_promises(found: Judged, promise: Settings) -> Iterator[str]:
    """Yield a sentence for each promise of the config that the rule misses."""
    if (right := found["right"].mean()) < promise["right"]:
        yield f"The headline is right in {right:.1%}, not {promise['right']:.0%}."
    if (high := _when_high(found)) < promise["high"]:
        yield f"A high confidence is right in {high:.1%}, not {promise['high']:.0%}."
    for tenth in tenths(found["probability"], found["right"]):
        if (
            tenth.samples >= WELL_FILLED
            and abs(tenth.stated - tenth.right) > promise["calibration"]
        ):
            yield f"A stated probability of {tenth.stated:.2f} is right in {tenth.right:.0%}."


def write_report(
    folder: Path, label: str, found: Judged, promise: Settings, faults: list[str]
) -> None:
    """Write README.md into ``folder``."""
    rows = []
    for place, name in enumerate(FAMILIES):
        own = found["family"] == place
        rates = [found[key][own].mean() for key in ("right", "broad", "narrow")]
        rates.append((found["probability"][own] >= HIGH).mean())
        rows.append([name, f"{own.sum():,}", *(f"{100 * rate:.1f}" for rate in rates)])
    header = ["family", "samples", "headline right, %", "broad, %", "narrow, %", "high, %"]
    page = _PAGE.format(
        label=label,
        verdict="Failed: " + " ".join(faults) if faults else "Passed.",
        samples=len(found["right"]),
        families=markdown_table(header, rows),
        tenths=tenths_table(tenths(found["probability"], found["right"])),
        filled=WELL_FILLED,
        gap=promise["calibration"],
        high=_when_high(found),
    )
    (folder / "README.md").write_text(page, encoding="utf-8")


def _when_high(found: Judged) -> float:
    high = found["right"][found["probability"] >= HIGH]
    return float(high.mean()) if high.size else 1.0
