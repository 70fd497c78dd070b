"""A scikit-learn PCA that picks its own number of components."""

import os
from functools import partial
from typing import Any, Self

import numpy as np

from dimtables.arguments import DEFAULT_SEED, Floats, choice, count
from dimtables.deciding.decide import decide
from dimtables.deciding.decision import Decision
from dimtables.errors import InputError, NotApplicableError, import_extra
from dimtables.intake.files import read_table
from dimtables.lookup.catalogue import Tables
from dimtables.methods.registry import all_methods
from dimtables.reading.table import Table, numbered
from dimtables.reading.unwrapping import is_lazy, is_sparse, unwrapped
from dimtables.rules.registry import RuleName
from dimtables.sample.blocks import Blocks, Work
from dimtables.sample.matrix import principal_axes
from dimtables.sample.streamed import Moments

import_extra("sklearn", "sklearn", "dimtables.estimator")

from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin  # noqa: E402
from sklearn.utils.validation import check_array, check_is_fitted, validate_data  # noqa: E402

__all__ = ["AutoPCA"]


class AutoPCA(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Principal components of the standardised data, as many as `dimtables.decide` keeps.

    Parameters
    ----------
    method
        "recommended", or the name of a method in `decide`. "tw" judges the covariance matrix, so
        with it the data are centred but not scaled.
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
        self.decision_ = decision = self._decision(X, method, in_time_order)
        if method in decision.skipped:
            raise NotApplicableError(
                f"The method {method} does not apply. {decision.skipped[method]}"
            )
        self.n_retained_ = decision.methods.get(method, decision).n_retained
        self.n_components_ = self._n_features_out = max(self.n_retained_, least)

        blocks = Blocks.of(X)
        moments = Moments.of(blocks)
        if (moments.counts < blocks.shape[0]).any():
            raise InputError("X must have no missing values; impute them first.")
        self.mean_, spread = moments.means, np.sqrt(moments.squares / (blocks.shape[0] - 1))
        varies = spread > 1e-14 * np.abs(self.mean_)
        self.scale_ = np.where(varies & (method != "tw"), spread, 1.0)
        self.components_, self.explained_variance_ = _components(
            blocks, partial(_scaled, self.mean_, self.scale_), self.n_components_
        )
        self.explained_variance_ratio_ = (
            self.explained_variance_ / ((spread / self.scale_) ** 2).sum()
        )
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
        X = self._checked(X, reset=False)[0]
        weights = self.components_.T / self.scale_[:, None] / self._unit()
        return X @ weights - self.mean_ @ weights if is_sparse(X) else (X - self.mean_) @ weights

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

    def _decision(self, X: Any, method: str, in_time_order: bool) -> Decision:
        seed = self.random_state
        if isinstance(X, np.ndarray):
            names = tuple(getattr(self, "feature_names_in_", numbered(X.shape[1])))
            X = Table(X, names, in_time_order=in_time_order)
        return decide(
            X,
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

    def _unit(self) -> Any:
        return np.sqrt(np.maximum(self.explained_variance_, 1e-300)) if self.whiten else 1.0


def _scaled(mean: Floats, scale: Floats, block: Floats, rows: slice, columns: slice) -> Floats:
    block -= mean[columns]
    block /= scale[columns]
    return block


def _components(blocks: Blocks, scaled: Work[Floats], count: int) -> tuple[Floats, Floats]:
    """The first directions and their variances, from the smaller matrix of products."""

    def products(block: Floats, rows: slice, columns: slice) -> Floats:
        block = scaled(block, rows, columns)
        return block @ block.T if blocks.wide else block.T @ block

    values, vectors = (each[..., :count] for each in principal_axes(blocks.total(products)))
    if blocks.wide:
        parts = blocks.each(lambda block, rows, columns: scaled(block, rows, columns).T @ vectors)
        vectors = np.linalg.qr(np.vstack(parts))[0]
    # As in scikit-learn, the largest weight of each component is positive.
    signs = np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(count)])
    return (vectors * signs).T, np.maximum(values, 0) / (blocks.shape[0] - 1)
