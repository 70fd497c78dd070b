"""The checks that every sample gets, whatever the method or the rule."""

from collections.abc import Callable
from dataclasses import replace

from dimtables.checks import designs, matrices, null_assumptions
from dimtables.findings import Finding, announce
from dimtables.sample.description import with_findings
from dimtables.sample.sample import Sample

SAMPLE_CHECKS: tuple[Callable[[Sample], list[Finding]], ...] = (
    designs.weak_clusters,
    matrices.too_few_rows,
    matrices.indefinite,
    matrices.singular,
)
# These bear only on results that come from the tables, so they are kept apart as its ``doubts``.
NULL_CHECKS: tuple[Callable[[Sample], list[Finding]], ...] = (
    null_assumptions.uneven_gaps,
    null_assumptions.sparse_pairs,
    null_assumptions.heavy_tails,
)


def check_sample(sample: Sample) -> Sample:
    """Return the sample with what the checks find."""
    findings = [finding for check in SAMPLE_CHECKS for finding in check(sample)]
    doubts = tuple(finding for check in NULL_CHECKS for finding in check(sample))
    if not (findings or doubts):
        return sample
    announce(findings)
    return replace(sample, description=with_findings(sample.description, findings), doubts=doubts)
