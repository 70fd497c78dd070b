"""The size below which a component cannot be told from noise (Baik, Ben Arous & Péché, 2005)."""

import math

from dimtables.arguments import count, numbers
from dimtables.errors import InputError


def detection_limit(n: int, p: int) -> float:
    """Return the population eigenvalue that a component must exceed to be seen.

    Parameters
    ----------
    n : int
        The number of observations.
    p : int
        The number of variables.

    Returns
    -------
    float
        1 + √(p/n), in units of the noise variance.

    Raises
    ------
    InputError
        If n is below 3 or p below 2.

    References
    ----------
    .. [1] Baik, Ben Arous and Péché (2005), Annals of Probability, 33, 1643–1697.

    Examples
    --------
    >>> detection_limit(400, 100)
    1.5
    """
    return 1 + math.sqrt(count("p", p, 2) / count("n", n, 3))


def required_sample_size(eigenvalue: float, p: int) -> int:
    """Return the smallest n whose detection limit lies below a population eigenvalue.

    This is no sample size to plan with: detection only begins there, and good power takes several
    times as many observations. Use `plan_study` for that.

    Parameters
    ----------
    eigenvalue : float
        The component's true eigenvalue, in units of the noise variance.
    p : int
        The number of variables.

    Returns
    -------
    int
        The number of observations.

    Raises
    ------
    InputError
        If the eigenvalue is not above 1, or p is below 2.

    See Also
    --------
    plan_study : The sample size at which a number of factors is found with a given power.

    References
    ----------
    .. [1] Baik, Ben Arous and Péché (2005), Annals of Probability, 33, 1643–1697.

    Examples
    --------
    >>> required_sample_size(1.5, 100)
    401
    """
    spike = numbers("eigenvalue", eigenvalue)
    if spike.ndim or not 1 < spike < math.inf:
        raise InputError(f"eigenvalue must be one finite number above 1, not {eigenvalue!r}.")
    return max(3, math.floor(count("p", p, 2) / (float(spike) - 1) ** 2 * (1 + 1e-12)) + 1)
