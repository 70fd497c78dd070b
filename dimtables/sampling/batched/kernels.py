"""From the draws of many replicates to their eigenvalues, which come in no order."""

import numpy as np

from dimtables.arguments import Floats
from dimtables.sampling.batched.lanes import WIDTH, compiled, every, get, put, sqrt, workspace
from dimtables.sampling.batched.spectrum import diagonalise, row, tridiagonalise


@compiled
def _load(source: Floats, first: int, start: int, target: Floats, at: int, cells: int) -> None:
    """Copy cells of the replicates from ``first`` into lanes; the last one fills spare lanes."""
    for lane in range(WIDTH):
        # Unsigned indices spare Numba its test for negative ones.
        replicate = np.uint64(min(first + lane, len(source) - 1))
        for cell in range(cells):
            target[np.uint64(at + cell), lane] = source[replicate, np.uint64(start + cell)]


@compiled
def _unload(main: Floats, found: Floats, first: int) -> None:
    for lane in range(min(WIDTH, len(found) - first)):
        for i in range(len(main)):
            found[first + lane, i] = main[i, lane]


@compiled
def _unit_length(a: Floats, start: int, end: int) -> None:
    norm = every(0.0)
    for k in range(start, end):
        norm += get(a, k) * get(a, k)
    factor = 1.0 / sqrt(norm)
    for k in range(start, end):
        put(a, k, get(a, k) * factor)


@compiled
def _square(a: Floats, size: int) -> None:
    """Replace the triangle L by LL', from the last cell back, two rows by two columns at once."""
    for i in range(size - 1, 0, -2):
        upper, lower = row(i - 1), row(i)
        s00 = s10 = every(0.0)
        s11 = get(a, lower + i) * get(a, lower + i)
        for k in range(i):
            x0, x1 = get(a, upper + k), get(a, lower + k)
            s00, s10, s11 = s00 + x0 * x0, s10 + x1 * x0, s11 + x1 * x1
        put(a, upper + i - 1, s00)
        put(a, lower + i - 1, s10)
        put(a, lower + i, s11)
        for j in range(i - 2, 0, -2):
            left, right = row(j - 1), row(j)
            s00 = s10 = every(0.0)
            s01, s11 = get(a, upper + j) * get(a, right + j), get(a, lower + j) * get(a, right + j)
            for k in range(j):
                x0, x1 = get(a, upper + k), get(a, lower + k)
                y0, y1 = get(a, left + k), get(a, right + k)
                s00, s01, s10, s11 = s00 + x0 * y0, s01 + x0 * y1, s10 + x1 * y0, s11 + x1 * y1
            put(a, upper + j - 1, s00)
            put(a, upper + j, s01)
            put(a, lower + j - 1, s10)
            put(a, lower + j, s11)
        if size & 1:
            put(a, upper, get(a, upper) * get(a, 0))
            put(a, lower, get(a, lower) * get(a, 0))
    if size & 1:
        put(a, 0, get(a, 0) * get(a, 0))


@compiled
def _uniquenesses(a: Floats, found: Floats, work: Floats) -> None:
    """One over the squared length of each column of L's inverse, solved two columns at once."""
    size = len(found)
    reciprocal, x, y = 0, size, 2 * size  # Where each vector starts in ``work``.
    for i in range(size):
        put(work, reciprocal + i, 1.0 / get(a, row(i) + i))
    for j in range(0, size, 2):
        first = second = every(0.0)
        for i in range(j, size):
            xi, yi = every(i == j), every(i == j + 1)
            for k in range(j, i):
                cell = get(a, row(i) + k)
                xi, yi = xi - cell * get(work, x + k), yi - cell * get(work, y + k)
            xi, yi = xi * get(work, reciprocal + i), yi * get(work, reciprocal + i)
            put(work, x + i, xi)
            put(work, y + i, yi)
            first, second = first + xi * xi, second + yi * yi
        put(found, j, 1.0 / first)
        if j + 1 < size:
            put(found, j + 1, 1.0 / second)


@compiled
def of_factors(below: Floats, squares: Floats, reduced: bool) -> Floats:
    """Of correlation matrices, or reduced ones, from the two parts of their Bartlett factors."""
    count, size = squares.shape
    a, work = workspace(row(size)), workspace(4 * size)
    main, side, found = workspace(size), workspace(size), np.empty((count, size))
    for first in range(0, count, WIDTH):
        _load(squares, first, 0, main, 0, size)
        for i in range(size):
            _load(below, first, row(i - 1), a, row(i), i)
            put(a, row(i) + i, sqrt(get(main, i)))
            _unit_length(a, row(i), row(i + 1))
        if reduced:
            _uniquenesses(a, main, work)
        _square(a, size)
        if reduced:
            for i in range(size):
                put(a, row(i) + i, 1.0 - get(main, i))
        tridiagonalise(a, main, side, work)
        diagonalise(main, side)
        _unload(main, found, first)
    return found


@compiled
def of_matrices(matrices: Floats) -> Floats:
    """Of symmetric matrices."""
    count, size, _ = matrices.shape
    a, work, flat = workspace(row(size)), workspace(4 * size), matrices.reshape(count, -1)
    main, side, found = workspace(size), workspace(size), np.empty((count, size))
    for first in range(0, count, WIDTH):
        for i in range(size):
            _load(flat, first, i * size, a, row(i), i + 1)
        tridiagonalise(a, main, side, work)
        diagonalise(main, side)
        _unload(main, found, first)
    return found


@compiled
def of_tridiagonals(diagonals: Floats, squares: Floats) -> Floats:
    """Of tridiagonal matrices, from their diagonals and the squares of the cells beside them."""
    count, size = diagonals.shape
    main, side, found = workspace(size), workspace(size), np.empty((count, size))
    for first in range(0, count, WIDTH):
        _load(diagonals, first, 0, main, 0, size)
        _load(squares, first, 0, side, 0, size - 1)
        diagonalise(main, side)
        _unload(main, found, first)
    return found


@compiled
def add_directions(grams: Floats, vectors: Floats) -> None:
    """Add to each matrix the outer products of its vectors, as if these had length 1."""
    count, number, size = vectors.shape
    a, x, flat = workspace(row(size)), workspace(4 * size), vectors.reshape(count, -1)
    for first in range(0, count, WIDTH):
        a[:] = 0.0
        for start in range(0, number, 4):
            used = min(4, number - start)
            _load(flat, first, start * size, x, 0, used * size)
            x[used * size :] = 0.0
            for at in range(0, used * size, size):
                _unit_length(x, at, at + size)
            for i in range(size):
                x0, x1 = get(x, i), get(x, size + i)
                x2, x3 = get(x, 2 * size + i), get(x, 3 * size + i)
                for j in range(i + 1):
                    cell = get(a, row(i) + j) + x0 * get(x, j) + x1 * get(x, size + j)
                    cell = cell + x2 * get(x, 2 * size + j) + x3 * get(x, 3 * size + j)
                    put(a, row(i) + j, cell)
        for lane in range(min(WIDTH, count - first)):
            for i in range(size):
                for j in range(size):
                    grams[first + lane, i, j] += a[row(max(i, j)) + min(i, j), lane]
