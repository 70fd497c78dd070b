"""Eigenvalues of symmetric matrices, all lanes in step.

A matrix is its lower triangle, row after row, so that cell (i, j) is at ``row(i) + j``. The
algorithms are LAPACK's for this job: Householder's reduction, and then the root-free QL iteration
of Pal, Walker and Kahan (Parlett, The Symmetric Eigenvalue Problem, 7.4 and 8.15).
"""

import numpy as np

from dimtables.arguments import Floats
from dimtables.sampling.batched.lanes import (
    compiled,
    copysign,
    every,
    get,
    largest,
    put,
    sqrt,
    unless_zero,
)

# A squared off-diagonal this far below their mean moves no eigenvalue by more than rounding does.
_NEGLIGIBLE = 1e-21
_MOST_SWEEPS = 40
# Keeps an exact zero from being divided by, and lanes that have converged from underflowing.
_TINY = 1e-70


@compiled
def row(i: int) -> int:
    """Return where row i starts."""
    return i * (i + 1) >> 1


@compiled
def tridiagonalise(a: Floats, main: Floats, side: Floats, work: Floats) -> None:
    """Destroy ``a``, and leave the diagonal in ``main`` and the squares beside it in ``side``.

    Each pass over the matrix applies the last reflection, A − vw' − wv', and multiplies the result
    by the vector u of the next. It takes two rows at a time, as memory is what limits it.
    """
    size = len(main)
    work[:] = 0.0
    v, w, u, y = 0, size, 2 * size, 3 * size  # Where each vector starts in ``work``.
    for i in range(size - 1, -1, -1):
        vi, wi, norm = get(work, v + i), get(work, w + i), every(0.0)
        for k in range(i):
            x = get(a, row(i) + k) - vi * get(work, w + k) - wi * get(work, v + k)
            put(work, u + k, x)
            put(work, y + k, every(0.0))
            norm += x * x
        put(main, i, get(a, row(i) + i) - 2.0 * vi * wi)
        if i == 0:
            break
        put(side, i - 1, norm)
        last = get(work, u + i - 1)
        length = copysign(sqrt(norm), last)
        put(work, u + i - 1, last + length)
        factor = 1.0 / (norm + last * length + _TINY)

        if i & 1:
            x = get(a, 0) - 2.0 * get(work, v) * get(work, w)
            put(a, 0, x)
            put(work, y, x * get(work, u))
        for j in range(i & 1, i, 2):
            upper, lower = row(j), row(j + 1)
            v0, w0, u0 = get(work, v + j), get(work, w + j), get(work, u + j)
            v1, w1, u1 = get(work, v + j + 1), get(work, w + j + 1), get(work, u + j + 1)
            x0 = get(a, upper + j) - 2.0 * v0 * w0
            x = get(a, lower + j) - v1 * w0 - w1 * v0
            x1 = get(a, lower + j + 1) - 2.0 * v1 * w1
            put(a, upper + j, x0)
            put(a, lower + j, x)
            put(a, lower + j + 1, x1)
            y0, y1 = x0 * u0 + x * u1, x * u0 + x1 * u1
            for k in range(j):
                vk, wk, uk = get(work, v + k), get(work, w + k), get(work, u + k)
                x0 = get(a, upper + k) - v0 * wk - w0 * vk
                x1 = get(a, lower + k) - v1 * wk - w1 * vk
                put(a, upper + k, x0)
                put(a, lower + k, x1)
                y0 += x0 * uk
                y1 += x1 * uk
                put(work, y + k, get(work, y + k) + x0 * u0 + x1 * u1)
            put(work, y + j, y0)
            put(work, y + j + 1, y1)

        along = every(0.0)
        for k in range(i):
            along += get(work, y + k) * get(work, u + k)
        along *= 0.5 * factor
        for k in range(i):
            put(work, y + k, factor * (get(work, y + k) - along * get(work, u + k)))
        v, w, u, y = u, y, v, w


@compiled
def diagonalise(main: Floats, side: Floats) -> None:
    """Turn ``main`` into the eigenvalues, in no order; or into NaN if they do not converge."""
    size, total = len(main), every(_TINY)
    for i in range(size - 1):
        total += get(side, i)
    per_negligible = size / (_NEGLIGIBLE * total)
    for top in range(size - 1):
        sweeps = 0
        while largest(get(side, top) * per_negligible) > 1.0:
            sweeps += 1
            if sweeps > _MOST_SWEEPS:
                main[:] = np.nan
                return
            half, square = 0.5 * (get(main, top + 1) - get(main, top)), get(side, top) + _TINY
            shift = get(main, top) - square / (half + copysign(sqrt(half * half + square), half))
            sine, gamma = every(0.0), unless_zero(get(main, size - 1) - shift, _TINY)
            pivot = gamma * gamma
            for i in range(size - 2, top - 1, -1):
                square = get(side, i) + _TINY
                radius = pivot + square
                put(side, i + 1, sine * radius)
                # One division gives both 1/radius and 1/pivot. Sine and cosine are squared.
                both, diagonal, before = 1.0 / (radius * pivot), get(main, i), gamma
                sine = square * pivot * both
                gamma = (pivot * (diagonal - shift) - square * before) * pivot * both
                gamma = unless_zero(gamma, _TINY)
                put(main, i + 1, before + (diagonal - gamma))
                pivot = gamma * gamma * (radius * radius * both)
            put(side, top, sine * pivot)
            put(main, top, shift + gamma)
