"""Normal populations: any covariance, spiked models and factor models."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, count, generator, positive
from dimtables.errors import InputError
from dimtables.synthetic.population import Population, finite, normal_rows, symmetric


def normal_model(covariance: ArrayLike) -> Population:
    """Return the normal population with mean 0 and this covariance matrix.

    Parameters
    ----------
    covariance : array
        A positive definite matrix.

    Returns
    -------
    Population
        Its ``sample`` method draws data.

    Raises
    ------
    InputError
        If the matrix is not symmetric and positive definite.

    References
    ----------
    .. [1] Anderson (2003), An Introduction to Multivariate Statistical Analysis, chapter 2.

    Examples
    --------
    >>> normal_model([[1, 0.5], [0.5, 1]]).sample(10).shape
    (10, 2)
    """
    matrix = symmetric("covariance", covariance, unit_diagonal=False)
    upper = np.linalg.cholesky(matrix).T
    return Population(matrix, partial(normal_rows, upper))


def spiked_model(
    spikes: ArrayLike, p: int, *, noise: float = 1.0, rotate: bool = True, rng: Seed = DEFAULT_SEED
) -> Population:
    """Return p normal variables with a few large eigenvalues, and all others equal.

    Parameters
    ----------
    spikes : array
        The first eigenvalues.
    p : int
        The number of variables.
    noise : float
        The other eigenvalues.
    rotate : bool
        Whether the spikes lie along random directions, or are the variances of the first variables.
    rng : int or numpy.random.Generator
        The seed of those directions.

    Returns
    -------
    Population
        Its ``sample`` method draws data.

    Raises
    ------
    InputError
        If there are more than p spikes, or one is below the noise.

    References
    ----------
    .. [1] Johnstone (2001), Annals of Statistics, 29, 295–327.

    Examples
    --------
    >>> spiked_model([5], 3, rotate=False).covariance.diagonal()
    array([5., 1., 1.])
    """
    values, p, noise = (
        np.ravel(finite("spikes", spikes)),
        count("p", p, 2),
        positive("noise", noise),
    )
    if len(values) > p or (values < noise).any():
        raise InputError(f"spikes must be at most p = {p} numbers, none below noise = {noise:g}.")
    axes = np.eye(p, len(values))
    if rotate:
        axes = np.linalg.qr(generator(rng).standard_normal(axes.shape))[0]
    stretch = (np.sqrt(values) - noise**0.5)[:, None] * axes.T
    draw = partial(_spiked_rows, axes, stretch, noise)
    return Population((axes * (values - noise)) @ axes.T + noise * np.eye(p), draw)


def _spiked_rows(
    axes: Floats, stretch: Floats, noise: float, n: int, rng: np.random.Generator
) -> Floats:
    rows = rng.standard_normal((n, len(axes)))
    return np.asarray(noise**0.5 * rows + rows @ axes @ stretch)


def simple_structure(factors: int, loadings: ArrayLike) -> Floats:
    """Return the loading matrix in which each factor has its own items.

    Parameters
    ----------
    factors : int
        The number of factors.
    loadings : array
        The loadings of each factor's items.

    Returns
    -------
    ndarray
        Variables by factors.

    Raises
    ------
    InputError
        If there is no factor, or a loading is not finite.

    References
    ----------
    .. [1] Thurstone (1947), Multiple-Factor Analysis, chapter 14.

    Examples
    --------
    >>> simple_structure(2, [0.8, 0.6]).T
    array([[0.8, 0.6, 0. , 0. ],
           [0. , 0. , 0.8, 0.6]])
    """
    column = np.ravel(finite("loadings", loadings))[:, None]
    return np.asarray(np.kron(np.eye(count("factors", factors, 1)), column), dtype=float)


def factor_model(
    loadings: ArrayLike,
    *,
    factor_correlation: ArrayLike = 0.0,
    minor_share: float = 0.0,
    minor_factors: int | None = None,
    rng: Seed = DEFAULT_SEED,
) -> Population:
    """Return normal variables of unit variance that follow a common factor model.

    Parameters
    ----------
    loadings : array
        Variables by factors.
    factor_correlation : float or array
        One correlation for all pairs of factors, or their matrix.
    minor_share : float
        The share of each variable's variance that minor factors take from its unique part.
    minor_factors : int, optional
        Their number; by default three for each major factor.
    rng : int or numpy.random.Generator
        The seed of their loadings, which are uniform before they are scaled [1]_.

    Returns
    -------
    Population
        Its ``sample`` method draws data.

    Raises
    ------
    InputError
        If the factors would explain more than all of a variable's variance.

    References
    ----------
    .. [1] Timmerman and Lorenzo-Seva (2011), Psychological Methods, 16, 209–220.

    Examples
    --------
    >>> print(factor_model([[0.8], [0.5]]).correlation[0, 1])
    0.4
    """
    pattern, phi = factor_structure(loadings, factor_correlation)
    matrix = pattern @ phi @ pattern.T
    share = finite("minor_share", minor_share)
    if share.ndim or not 0 <= share < 1 - matrix.diagonal().max():
        raise InputError(
            "minor_share must be one number from 0 to below the smallest unique variance, "
            f"{1 - matrix.diagonal().max():.3g}, not {minor_share}."
        )
    if share:
        many = 3 * len(phi) if minor_factors is None else count("minor_factors", minor_factors, 1)
        minor = generator(rng).uniform(-1, 1, (len(matrix), many))
        minor /= np.linalg.norm(minor, axis=1, keepdims=True)
        matrix += share * minor @ minor.T
    np.fill_diagonal(matrix, 1)
    return normal_model(matrix)


def factor_structure(loadings: ArrayLike, factor_correlation: ArrayLike) -> tuple[Floats, Floats]:
    """Return checked loadings and factor correlations."""
    pattern, phi = finite("loadings", loadings), finite("factor_correlation", factor_correlation)
    if pattern.ndim != 2 or not pattern.size:
        raise InputError("loadings must be a matrix of variables by factors.")
    factors = pattern.shape[1]
    if not phi.ndim:
        phi = np.where(np.eye(factors, dtype=bool), 1.0, phi)
    if len(phi := symmetric("factor_correlation", phi, unit_diagonal=True)) != factors:
        raise InputError(f"factor_correlation must be {factors} × {factors}, as loadings implies.")
    common = ((pattern @ phi) * pattern).sum(axis=1)
    if common.max() >= 1:
        raise InputError(
            f"loadings give variable {common.argmax() + 1} a communality of {common.max():.3g}, "
            "which must be below 1."
        )
    return pattern, phi
