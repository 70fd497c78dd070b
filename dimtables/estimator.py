"""A scikit-learn PCA that picks its own number of components."""

import os
from typing import Any, Self

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats, choice, count
from dimtables.deciding.decide import decide
from dimtables.deciding.decision import Decision
from dimtables.deciding.projection.fitting import Fitted, fit_of_method
from dimtables.deciding.projection.projector import project
from dimtables.deciding.projection.scalings import Residuals
from dimtables.errors import InputError, NotApplicableError, import_extra, silenced
from dimtables.intake.files import read_table
from dimtables.intake.prepare import prepare
from dimtables.lookup.catalogue import Tables
from dimtables.methods.registry import all_methods
from dimtables.reading.table import Table, numbered
from dimtables.reading.unwrapping import is_lazy, unwrapped
from dimtables.rules.registry import RuleName
from dimtables.sample.blocks import Blocks
from dimtables.sample.streamed import Moments

import_extra("sklearn", "sklearn", "dimtables.estimator")

from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin  # noqa: E402
from sklearn.utils.validation import check_array, check_is_fitted, validate_data  # noqa: E402

__all__ = ["AutoPCA"]


class AutoPCA(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Principal components in the scaling that suits the data, and all that are above the noise.

    The scaling is that of `dimtables.Decision.transform`. A later step of a pipeline loses more by
    a missing component than by a spare one, so this may keep more than `dimtables.decide` advises.

    Parameters
    ----------
    method
        "recommended", or the name of a method in `decide`, whose own count and scaling are then
        used. "tw", for one, judges the covariance matrix, so the data are centred but not scaled.
    domain, rule, alpha, null, tables
        As for `decide`.
    min_components
        The fewest to keep, since later steps of a pipeline cannot take zero columns.
    whiten
        Whether to give the scores unit variance.
    random_state
        The seed of methods that simulate.

    Attributes
    ----------
    n_retained_
        The count of the rule or the method, which may be 0.
    n_components_
        The number of output columns: the narrow count, or for items and general measurements that
        of parallel analysis if it is larger. With a method, its own count.
    decision_
        The whole `Decision`.
    components_, explained_variance_, explained_variance_ratio_, mean_, scale_
        As in scikit-learn's PCA and StandardScaler. For counts, they are of the Pearson residuals.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(3, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> AutoPCA().fit_transform(data).shape
    (300, 3)
    """

    def __init__(
        self,
        method: str = "recommended",
        *,
        domain: str = "auto",
        rule: RuleName = "current",
        alpha: float = 0.05,
        null: str = "auto",
        tables: Tables = None,
        min_components: int = 1,
        whiten: bool = False,
        random_state: Any = DEFAULT_SEED,
    ) -> None:
        self.method = method
        self.domain = domain
        self.rule = rule
        self.alpha = alpha
        self.null = null
        self.tables = tables
        self.min_components = min_components
        self.whiten = whiten
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        """Decide on the number of components, and find them.

        Parameters
        ----------
        X : array, data frame, sparse matrix, Dask array, AnnData or xarray field
            Observations in rows, with no missing values. Large data are never loaded whole.
        y : None
            Ignored.

        Returns
        -------
        AutoPCA
            The fitted transformer.
        """
        method = choice("method", self.method, ("recommended", *all_methods()))
        least = count("min_components", self.min_components, 0)
        X, in_time_order = self._checked(X, reset=True)
        if least > min(X.shape):
            raise InputError(f"min_components must be at most {min(X.shape)}, not {least}.")
        moments = Moments.of(Blocks.of(X))
        if (moments.counts < X.shape[0]).any():
            raise InputError("X must have no missing values; impute them first.")
        names = numbered(X.shape[1])
        data = X
        if isinstance(X, np.ndarray):
            names = tuple(getattr(self, "feature_names_in_", names))
            data = Table(X, names, in_time_order=in_time_order)
        self.decision_ = decision = self._decision(data, method)
        if method in decision.skipped:
            raise NotApplicableError(
                f"The method {method} does not apply. {decision.skipped[method]}"
            )
        if method == "recommended":
            self.n_retained_ = decision.n_retained
            above_noise = _above_noise(decision)
            fitted = decision._projector.fitted
        else:
            self.n_retained_ = above_noise = decision.methods[method].n_retained
            with silenced():  # The decision has had these warnings.
                sample = prepare(data, kind="data")
            fitted = fit_of_method(sample, decision.methods[method])()
        self.n_components_ = self._n_features_out = max(above_noise, least)
        self._used = np.flatnonzero(np.isin(names, decision.data.names))
        self._describe(fitted, X, moments)
        return self

    def transform(self, X: Any) -> Any:
        """Return the component scores.

        Parameters
        ----------
        X : array, data frame, sparse matrix, Dask array, AnnData or xarray field
            Observations in rows.

        Returns
        -------
        ndarray or Dask array
            Observations by components; lazy if ``X`` is.
        """
        check_is_fitted(self)
        return self._scores(self._checked(X, reset=False)[0]) / self._unit()

    def inverse_transform(self, X: Any) -> Floats:
        """Return the data that these scores stand for.

        Parameters
        ----------
        X : array
            Observations by components.

        Returns
        -------
        ndarray
            Observations by variables, in the original units. Counts are those of a row of the
            mean depth, since the scores say nothing of depth.
        """
        check_is_fitted(self)
        scores = check_array(X, dtype=np.float64, ensure_min_features=0)
        data: Floats = np.tile(self.mean_, (len(scores), 1))
        scaled = (scores * self._unit()) @ self.components_[:, self._used]
        data[:, self._used] = self._scaling.restore(scaled)
        return data

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _checked(self, X: Any, *, reset: bool) -> tuple[Any, bool]:
        """The numbers, and whether their source says that the rows are in the order of time."""
        if isinstance(X, str | os.PathLike | Table):
            X = (X if isinstance(X, Table) else read_table(X, kind="data")).values
        found = unwrapped(X)
        X, in_time_order = (found.array, found.in_time_order) if found else (X, False)
        least = {"ensure_min_samples": 3, "ensure_min_features": 2} if reset else {}
        checks = (
            {"skip_check_array": True}
            if is_lazy(X)
            else {"accept_sparse": ("csr", "csc"), "dtype": np.float64, **least}
        )
        return validate_data(self, X, reset=reset, **checks), in_time_order

    def _decision(self, data: Any, method: str) -> Decision:
        seed = self.random_state
        return decide(
            data,
            kind="data",
            domain=self.domain,
            rule=self.rule,
            methods=[] if method == "recommended" else [method],
            alpha=self.alpha,
            null=self.null,
            tables=self.tables,
            rng=seed.randint(2**31 - 1) if isinstance(seed, np.random.RandomState) else seed,
            progress=False,
        )

    def _describe(self, fitted: Fitted, X: Any, moments: Moments) -> None:
        """Set the fitted attributes, in which a constant column has no weight."""
        scaling = self._scaling = fitted.scaling
        n, p = X.shape
        axes = fitted.axes(self.n_components_)
        self.components_ = np.zeros((self.n_components_, p))
        self.components_[: axes.shape[1], self._used] = axes.T
        self.mean_ = moments.means
        self.mean_[self._used] = scaling.mean
        self.scale_ = np.ones(p)
        self.scale_[self._used] = scaling.scale
        self.explained_variance_ = np.asarray(self._scores(X).var(axis=0, ddof=1))
        if isinstance(scaling, Residuals):
            total = float(len(self._used))
        else:
            total = (moments.squares[self._used] / (n - 1) / scaling.scale**2).sum()
        self.explained_variance_ratio_ = self.explained_variance_ / total

    def _scores(self, X: Any) -> Any:
        used = X if len(self._used) == X.shape[1] else X[:, self._used]
        return project(self._scaling, self.components_[:, self._used].T, used)

    def _unit(self) -> Any:
        return np.sqrt(np.maximum(self.explained_variance_, 1e-300)) if self.whiten else 1.0


def _above_noise(decision: Decision) -> int:
    """Return the number of components that stand above the noise.

    The rule passes over a smooth tail of small ones, such as images have. Parallel analysis finds
    them, but its null does not hold for series, spectra, counts or linked markers.
    """
    if decision.domain in ("items", "general") and decision.parallel:
        return max(decision.n_narrow, decision.parallel.n_retained)
    return decision.n_narrow
