"""A scikit-learn PCA that picks its own number of components."""

from typing import Any, Self

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats, choice, count
from dimtables.deciding.decide import decide
from dimtables.deciding.rules import Rule
from dimtables.errors import InputError, NotApplicableError, import_extra
from dimtables.lookup.catalogue import Tables
from dimtables.methods import METHODS
from dimtables.reading.table import Table, numbered

import_extra("sklearn", "sklearn", "dimtables.estimator")

from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin  # noqa: E402
from sklearn.decomposition import PCA  # noqa: E402
from sklearn.utils.validation import check_array, check_is_fitted, validate_data  # noqa: E402

__all__ = ["AutoPCA"]


class AutoPCA(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Principal components of the standardised data, as many as `dimtables.decide` keeps.

    Parameters
    ----------
    method
        "recommended", or the name of a method in `decide`. "tw" judges the covariance matrix, so
        with it the data are centred but not scaled.
    rule, alpha, null, tables
        As for `decide`.
    min_components
        The fewest to keep, since later steps of a pipeline cannot take zero columns.
    whiten
        Whether to give the scores unit variance.
    random_state
        The seed of methods that simulate.

    Attributes
    ----------
    n_retained_, n_components_
        The method's own count, which may be 0, and the number of output columns.
    decision_
        The whole `Decision`.
    components_, explained_variance_, explained_variance_ratio_, mean_, scale_
        As in scikit-learn's PCA and StandardScaler.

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
        rule: Rule = "current",
        alpha: float = 0.05,
        null: str = "auto",
        tables: Tables = None,
        min_components: int = 1,
        whiten: bool = False,
        random_state: Any = DEFAULT_SEED,
    ) -> None:
        self.method = method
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
        X : array or data frame
            Observations in rows.
        y : None
            Ignored.

        Returns
        -------
        AutoPCA
            The fitted transformer.
        """
        method = choice("method", self.method, ("recommended", *METHODS))
        least = count("min_components", self.min_components, 0)
        X = validate_data(self, X, dtype=np.float64, ensure_min_samples=3, ensure_min_features=2)
        if least > min(X.shape):
            raise InputError(f"min_components must be at most {min(X.shape)}, not {least}.")
        seed = self.random_state
        self.decision_ = decision = decide(
            Table(X, tuple(getattr(self, "feature_names_in_", numbered(X.shape[1])))),
            methods=[] if method == "recommended" else [method],
            rule=self.rule,
            alpha=self.alpha,
            null=self.null,
            tables=self.tables,
            rng=seed.randint(2**31 - 1) if isinstance(seed, np.random.RandomState) else seed,
            progress=False,
        )
        if method in decision.skipped:
            raise NotApplicableError(
                f"The method {method} does not apply. {decision.skipped[method]}"
            )
        self.n_retained_ = decision.methods.get(method, decision).n_retained
        self.n_components_ = self._n_features_out = max(self.n_retained_, least)

        self.mean_, spread = X.mean(axis=0), X.std(axis=0, ddof=1)
        varies = spread > 1e-14 * np.abs(self.mean_)
        self.scale_ = np.where(varies & (method != "tw"), spread, 1.0)
        pca = PCA(max(self.n_components_, 1), svd_solver="full").fit((X - self.mean_) / self.scale_)
        for name in ("components_", "explained_variance_", "explained_variance_ratio_"):
            setattr(self, name, getattr(pca, name)[: self.n_components_])
        return self

    def transform(self, X: Any) -> Floats:
        """Return the component scores.

        Parameters
        ----------
        X : array or data frame
            Observations in rows.

        Returns
        -------
        ndarray
            Observations by components.
        """
        check_is_fitted(self)
        X = validate_data(self, X, dtype=np.float64, reset=False)
        scores: Floats = (X - self.mean_) / self.scale_ @ self.components_.T / self._unit()
        return scores

    def inverse_transform(self, X: Any) -> Floats:
        """Return the data that these scores stand for.

        Parameters
        ----------
        X : array
            Observations by components.

        Returns
        -------
        ndarray
            Observations by variables, in the original units.
        """
        check_is_fitted(self)
        scores = check_array(X, dtype=np.float64, ensure_min_features=0)
        data: Floats = (scores * self._unit()) @ self.components_ * self.scale_ + self.mean_
        return data

    def _unit(self) -> Any:
        return np.sqrt(np.maximum(self.explained_variance_, 1e-300)) if self.whiten else 1.0
