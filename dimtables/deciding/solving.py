"""A given number of factors is extracted, rotated and put in order."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats
from dimtables.deciding.projection.columns import Layout
from dimtables.deciding.solution import Solution
from dimtables.errors import NotApplicableError, listed
from dimtables.findings import Finding, info, texts
from dimtables.models.extraction import EXTRACTIONS, Estimate, extract, feasible
from dimtables.models.observed import Analysed
from dimtables.models.rotation import FEWEST_MEMBERS, ROTATIONS, SALIENT, Rotated, quick_oblimin
from dimtables.sample.description import Description
from dimtables.sample.matrix import Matrix
from dimtables.sampling.threads import ONE_BLAS_THREAD

INFERENCES = ("auto", "robust", "normal", "bootstrap")
# So many draws give a standard error to 3%, and the fewest to 10%.
REPLICATES = 500
FEWEST_REPLICATES = 50


class Request(NamedTuple):
    """The checked arguments of `Decision.solution`."""

    factors: int
    rotation: str = "oblimin"
    extraction: str = "ml"
    inference: str = "auto"
    replicates: int = REPLICATES
    seed: int = DEFAULT_SEED


def solve(analysed: Analysed, request: Request, layout: Layout) -> Solution:
    """Extract and rotate the factors."""
    return _solved(analysed, request, layout, ROTATIONS[request.rotation])


def sketch(matrix: Matrix, names: tuple[str, ...], count: int) -> Solution:
    """Return the default solution, quickly and only as exactly as a sentence about it needs."""
    data = Description(0, len(names), "correlation", names)
    return _solved(Analysed(matrix, data), Request(count), Layout(names, names, {}), quick_oblimin)


def _solved(
    analysed: Analysed, request: Request, layout: Layout, rotate: Callable[[Floats], Rotated]
) -> Solution:
    count, names = request.factors, analysed.data.names
    extraction, why_another = feasible(analysed.matrix, count, request.extraction)
    with ONE_BLAS_THREAD:  # Thousands of small products, which threads only slow down.
        extracted = extract(analysed.matrix, count, extraction)
        unrotated = extracted.loadings
        if np.linalg.matrix_rank(unrotated, tol=1e-6) < count:
            raise NotApplicableError(f"These data do not hold {count} factors; ask for fewer.")
        rotated = rotate(unrotated) if count > 1 else (unrotated, np.eye(count))
    pattern, related, variance = _in_order(*rotated)
    sizes = np.abs(pattern)
    largest = sizes.max(axis=1, initial=0)
    owners = np.where(largest >= SALIENT, sizes.argmax(axis=1) if count else -1, -1)
    strongest = np.argsort(-largest, kind="stable")
    variables = [tuple(names[j] for j in strongest[owners[strongest] == k]) for k in range(count)]
    findings = _signs_of_too_many([names[j] for j in extracted.heywood], variables)
    if why_another:
        text = (
            f"These are {EXTRACTIONS[extraction]}, not {EXTRACTIONS[request.extraction]}, because "
            f"{why_another}."
        )
        findings.append(info("other_extraction", text))
    if not extracted.converged:
        text = "The fit did not converge, so these loadings are not final. Try fewer factors."
        findings.append(info("not_converged", text))
    return Solution(
        names=names,
        labels=analysed.data.labels,
        loadings=pattern,
        factor_correlations=related,
        communalities=(unrotated**2).sum(axis=1),
        variance=variance,
        variance_explained=float(variance.sum()),
        variables=tuple(variables),
        unassigned=tuple(names[j] for j in np.flatnonzero(owners < 0)),
        correlation=analysed.data.correlation,
        extraction=EXTRACTIONS[extraction],
        rotation=request.rotation,
        notes=texts(findings),
        findings=tuple(findings),
        _layout=layout,
        _estimate=Estimate(
            analysed,
            extracted,
            request.rotation,
            (pattern, related),
            request.inference,
            request.replicates,
            request.seed,
        ),
    )


def second_order(narrow: Solution, broad: Solution) -> Floats:
    """Return the loadings of the narrow factors on the broad ones.

    If the narrow factors are Γ times the broad ones plus a rest, then the broad pattern is the
    narrow one times Γ.
    """
    return np.asarray(np.linalg.lstsq(narrow.loadings, broad.loadings)[0])


def _in_order(pattern: Floats, related: Floats) -> tuple[Floats, Floats, Floats]:
    signs = np.where((pattern**3).sum(axis=0) < 0, -1, 1)
    pattern, related = pattern * signs, related * np.outer(signs, signs)
    variance = (pattern * (pattern @ related)).mean(axis=0)
    order = np.argsort(-variance, kind="stable")
    return pattern[:, order], related[np.ix_(order, order)], variance[order]


def _signs_of_too_many(heywood: list[str], variables: list[tuple[str, ...]]) -> list[Finding]:
    findings = []
    if heywood:
        text = (
            f"The model leaves no variance of its own to {listed(heywood)} (a Heywood case), which "
            "often means too many factors."
        )
        findings.append(info("heywood_case", text))
    if thin := [f"F{k}" for k, own in enumerate(variables, 1) if len(own) < FEWEST_MEMBERS]:
        text = f"Fewer than three variables belong to {', '.join(thin)}."
        findings.append(info("thin_factor", text))
    return findings
