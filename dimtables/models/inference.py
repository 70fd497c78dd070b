"""Which sampling theory holds for a solution, and its fit and standard errors under that theory."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from dimtables.arguments import Floats
from dimtables.errors import NotApplicableError
from dimtables.immutable import read_only
from dimtables.models import bootstrap, fit_indices
from dimtables.models.extraction import MOST_FITTED, Estimate, extract
from dimtables.models.factor_fit import degrees_of_freedom
from dimtables.models.fit_indices import Fit, Scalings
from dimtables.models.influence import has_formula, influences
from dimtables.models.observed import Analysed, Observed
from dimtables.models.sensitivity import normal_errors, sandwich_errors, sensitivity
from dimtables.sample.matrix import Matrix
from dimtables.sampling.threads import ONE_BLAS_THREAD

LEVEL = 0.95
RESCALED = (
    "these data were rescaled for the count, and the loadings are those of the rescaled data. "
    "For the data as they are, pass domain='general'."
)
# With fewer, cluster-robust errors are known to be too small (Cameron & Miller, 2015).
_FEWEST_CLUSTERS = 20
# The derivatives of so many loadings take 72 MB.
_MOST_LOADINGS = 3_000
# If more draws than this share fail, the others are no fair sample.
_MOST_FAILED = 0.1
# So many draws give the mean of the test statistic to about 1%.
_DRAWS_FOR_FIT = 200
_DEPENDENT_ROWS = ("repeated_identifier", "unused_imputations")


class Errors(NamedTuple):
    """The loadings' standard errors, their intervals, and "robust", "normal" or "bootstrap"."""

    standard_errors: Floats
    intervals: Floats
    inference: str


def fit_under_theory(estimate: Estimate) -> Fit:
    """Return the fit, or raise NotApplicableError with the reason why it would mislead."""
    analysed, extracted = estimate.analysed, estimate.extracted
    p, k = extracted.loadings.shape
    if extracted.extraction == "pca":
        raise NotApplicableError("principal components are no model that could be tested.")
    theory = Theory(estimate)
    if not degrees_of_freedom(p, k):
        raise NotApplicableError("so many factors fit any correlations of so few variables.")
    if analysed.matrix.smoothed:
        raise NotApplicableError(
            "the correlations contradict each other and had to be smoothed. Leave out the items "
            "with the rarest answers or the most gaps."
        )
    with ONE_BLAS_THREAD:
        # The test is of the number of factors, so every extraction gets that of the likelihood.
        best = extracted if extracted.extraction == "ml" else extract(analysed.matrix, k, "ml")
        if not best.converged:
            raise NotApplicableError("the model did not converge. Try fewer factors.")
        scaled = Scalings()
        if not theory.is_normal:
            scaled = fit_indices.scalings(best.loadings, theory.influences(), analysed.data.n)
    if not scaled.model > 0:
        raise NotApplicableError("too few rows have answers to both variables of some pair.")
    matrix = analysed.matrix.correlations
    residuals = matrix - fit_indices.implied(extracted.loadings)
    is_latent = analysed.data.correlation == "polychoric"
    measure = fit_indices.quadratic_discrepancy if is_latent else fit_indices.discrepancy
    misfit = measure(matrix, best.loadings)
    return fit_indices.fit_of(matrix, k, misfit, residuals, analysed.data.n, scaled)


def errors_under_theory(estimate: Estimate, irregular: bool) -> Errors:
    """Return the errors, or raise NotApplicableError with the reason why they would mislead.

    ``irregular`` says that a factor has too few variables for the formulas to be trusted.
    """
    size = estimate.extracted.loadings.size
    if not size:
        raise NotApplicableError("there are no loadings.")
    if size > _MOST_LOADINGS:
        raise NotApplicableError(f"there are more than {_MOST_LOADINGS:,} loadings.")
    if not estimate.extracted.converged:
        raise NotApplicableError("the model did not converge. Try fewer factors.")
    theory = Theory(estimate)
    with ONE_BLAS_THREAD:
        found = theory.resampled() if theory.needs_bootstrap(irregular) else theory.analytic()
    if not np.isfinite(found.standard_errors).all():
        raise NotApplicableError("too few rows have answers to both variables of some pair.")
    return Errors(read_only(found.standard_errors), read_only(found.intervals), found.inference)


class Theory:
    """How an estimate's correlations vary. Raises NotApplicableError if that cannot be known."""

    def __init__(self, estimate: Estimate) -> None:
        self._estimate = estimate
        self._data = estimate.analysed.data
        self._matrix = estimate.analysed.matrix
        _check_rows(estimate.analysed)
        has_rows = self._data.kind == "data"
        self.is_normal = estimate.inference == "normal" or (
            estimate.inference == "auto" and not has_rows
        )
        if self.is_normal:
            _check_normal(estimate.analysed)
        else:
            self._observed = _kept_rows(estimate.analysed)

    def needs_bootstrap(self, irregular: bool) -> bool:
        """Whether the errors have to be found by resampling."""
        is_improper = bool(self._estimate.extracted.heywood) or self._matrix.smoothed
        if self.is_normal or self._estimate.inference == "robust":
            if is_improper or irregular:
                raise NotApplicableError(
                    "their formulas do not hold with a Heywood case, smoothed correlations or a "
                    "factor of fewer than three variables. Try fewer factors, or give the raw "
                    "data with inference='bootstrap'."
                )
            return False
        is_asked = self._estimate.inference == "bootstrap"
        return is_asked or is_improper or irregular or not self._has_formula

    def influences(self) -> Iterator[Floats]:
        """Yield changes in the correlations whose squares add up to their sampling variance."""
        if self._has_formula:
            return influences(self._observed, self._data, self._matrix.correlations)
        if self._estimate.inference == "robust":
            raise NotApplicableError(
                "there is no formula for this kind of correlation. Use inference='bootstrap'."
            )
        wanted = min(self._estimate.replicates, _DRAWS_FOR_FIT)
        draws = np.array([each.unsmoothed for each in self._draws(wanted)])
        _check_draws(len(draws), wanted)
        changes: Floats = (draws - draws.mean(axis=0)) / np.sqrt(len(draws) - 1)
        return (each[None] for each in changes)

    def analytic(self) -> Errors:
        """Return the errors by the delta method."""
        estimate = self._estimate
        extraction = estimate.extracted.extraction
        matrix = self._matrix.correlations
        if self.is_normal and extraction != "pca":  # The expected information, as is the custom.
            matrix = fit_indices.implied(estimate.extracted.loadings)
        try:
            found = sensitivity(matrix, estimate.rotated, extraction, estimate.rotation)
        except np.linalg.LinAlgError:
            raise NotApplicableError(
                "the data do not determine these loadings. Try fewer factors."
            ) from None
        if self.is_normal:
            return self._symmetric(normal_errors(found, matrix, self._data.n), "normal")
        return self._symmetric(sandwich_errors(found, self.influences()), "robust")

    def resampled(self) -> Errors:
        """Return the bootstrap's errors. Its percentiles cover too often, so they are not used."""
        estimate = self._estimate
        draws = bootstrap.resampled_loadings(
            self._draws(estimate.replicates),
            estimate.rotated,
            estimate.extracted.extraction,
            estimate.rotation,
        )
        _check_draws(len(draws), estimate.replicates)
        return self._symmetric(draws.std(axis=0, ddof=1), "bootstrap")

    @cached_property
    def _has_formula(self) -> bool:
        return has_formula(self._observed, self._data)

    def _draws(self, count: int) -> Iterator[Matrix]:
        if self._observed.share < 1 or self._observed.are_frequencies:
            raise NotApplicableError("they need a bootstrap, for which there are too many rows.")
        return bootstrap.resampled(self._observed, self._data, count, self._estimate.seed)

    def _symmetric(self, errors: Floats, inference: str) -> Errors:
        reach = ndtri((1 + LEVEL) / 2)
        if not self.is_normal and self._observed.clusters is not None:
            reach = stdtrit(_cluster_count(self._observed) - 1, (1 + LEVEL) / 2)
        pattern = self._estimate.rotated[0]
        ends = np.stack([pattern - reach * errors, pattern + reach * errors], axis=-1)
        return Errors(errors, ends, inference)


def _check_rows(analysed: Analysed) -> None:
    """Refuse data whose sampling error no theory here describes."""
    data = analysed.data
    if analysed.is_rescaled:
        raise NotApplicableError(RESCALED)
    if analysed.is_series:
        raise NotApplicableError(
            "the rows were taken for a time series, so they are not independent. If they are, "
            "pass domain='general'."
        )
    for finding in data.findings:
        if finding.code in _DEPENDENT_ROWS:
            raise NotApplicableError(finding.text)
    if data.missing == "mean" and data.missing_values:
        raise NotApplicableError("means stand in for the gaps. Use missing='pairwise' or 'fiml'.")
    if data.p > MOST_FITTED:
        raise NotApplicableError(f"there are more than {MOST_FITTED} variables.")
    if data.n <= data.p:
        raise NotApplicableError("there are no more rows than variables.")


def _check_normal(analysed: Analysed) -> None:
    data, observed = analysed.data, analysed.observed
    remedy = "Leave inference at 'auto'." if data.kind == "data" else "Give the raw data."
    if data.correlation != "pearson":
        raise NotApplicableError(f"normal theory holds only for Pearson correlations. {remedy}")
    if data.missing_values and data.missing != "listwise":
        raise NotApplicableError(
            "normal theory holds only for complete rows. Leave inference at 'auto', or use "
            "missing='listwise'."
        )
    if observed and observed.has_design:
        raise NotApplicableError(f"normal theory does not allow for this study's design. {remedy}")


def _kept_rows(analysed: Analysed) -> Observed:
    observed = analysed.observed
    if analysed.data.kind != "data":
        raise NotApplicableError("that kind of inference needs the raw data, not only a matrix.")
    if observed and observed.was_saved:
        raise NotApplicableError(
            "a saved decision holds no rows. Decide again, or save the solution itself."
        )
    if observed and observed.values is None and observed.has_design:
        raise NotApplicableError(
            "imputations are not allowed for. Give the data with their gaps, and missing='fiml'."
        )
    if observed is None or observed.values is None:
        raise NotApplicableError(
            "the rows of such data are not kept. For normal data, use inference='normal'."
        )
    if observed.clusters is not None and _cluster_count(observed) < _FEWEST_CLUSTERS:
        raise NotApplicableError(
            f"fewer than {_FEWEST_CLUSTERS} clusters cannot show how much clusters vary."
        )
    return observed


def _cluster_count(observed: Observed) -> int:
    """A cluster of one row says nothing of what goes on within clusters."""
    assert observed.clusters is not None
    return int(np.count_nonzero(np.bincount(observed.clusters) > 1))


def _check_draws(usable: int, wanted: int) -> None:
    if usable < (1 - _MOST_FAILED) * wanted:
        raise NotApplicableError(
            f"{wanted - usable} of {wanted} bootstrap samples could not be analysed. Leave out "
            "the items with the rarest answers or the most gaps."
        )
