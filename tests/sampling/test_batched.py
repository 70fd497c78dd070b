"""The compiled kernels against NumPy and LAPACK, on the same draws."""

import subprocess
import sys

import numpy as np
import pytest

from dimtables.sampling import batched
from dimtables.sampling.batched import kernels
from dimtables.sampling.batched.draws import solve
from dimtables.sampling.batched.lanes import compiled
from dimtables.sampling.batched.normals import normals
from dimtables.sampling.forms import Bartlett, Dense, Reduced, Tridiagonal
from dimtables.sampling.shape import Shape
from dimtables.sampling.statistics import STATISTICS


def stream(seed=0):
    return np.random.Generator(np.random.SFC64(seed))


def test_against_numpy_the_normal_draws_are_the_same_tails_included():
    ours, theirs = stream(), stream()
    expected = theirs.standard_normal((400, 1000))
    assert min(-expected.min(), expected.max()) > 4
    assert np.abs(normals(ours, (400, 1000)) - expected).max() < 1e-12
    assert ours.random() == theirs.random()


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("size", [2, 3, 8, 21, 50, 101])
def test_against_lapack_a_seed_gives_the_same_draws(statistic, size):
    sizes = [(size + 1 + excess, size) for excess in (0, 1, 2, 7 * size, size * 10**8)]
    sizes += [(size + 1, size + excess) for excess in (1, 131, size * 10**8)]
    for shape in (Shape(statistic, n, p) for n, p in sizes if STATISTICS[statistic].defined(n, p)):
        ours, theirs = (
            np.concatenate(list(draws(shape, 37, stream(size))))
            for draws in (batched.fastest_draws, Shape.draws)
        )
        slack = 1e-5 if shape.kind.by_variable else 1e-12
        assert np.abs(ours - theirs).max() < slack * max(theirs.max(), 1), shape


def test_the_tiny_last_eigenvalue_of_square_data_keeps_its_digits():
    shape = Shape("correlation", 31, 30)
    ours, theirs = (
        np.concatenate(list(draws(shape, 3000, stream())))[:, 0, -1]
        for draws in (batched.fastest_draws, Shape.draws)
    )
    rare = np.quantile(theirs, 0.001)
    assert rare < 1e-7
    assert np.abs(ours / theirs - 1)[theirs >= rare].max() < 1e-6


def test_against_the_closed_form_of_the_second_difference_matrix():
    found = solve([Tridiagonal(np.full((1, 40), 2.0), np.ones((1, 39)))])
    assert found[0] == pytest.approx(2 - 2 * np.cos(np.arange(1, 41) * np.pi / 41), abs=1e-13)


def test_matrices_with_zeros_and_ties_among_ordinary_ones():
    noise = stream().standard_normal((6, 6))
    blocks = np.kron(np.eye(3), [[1, 0.5], [0.5, 1]])
    matrices = np.array([np.eye(6), np.ones((6, 6)), blocks, np.zeros((6, 6)), noise @ noise.T])
    assert solve([Dense(matrices)]) == pytest.approx(np.linalg.eigvalsh(matrices), abs=1e-12)


def test_matrices_of_small_whole_numbers_whose_pivots_can_be_exactly_zero():
    halves = stream().integers(-1, 2, (3000, 7, 7)) * (stream(1).random((3000, 7, 7)) < 0.3)
    matrices = (halves + halves.mT).astype(float)
    assert solve([Dense(matrices)]) == pytest.approx(np.linalg.eigvalsh(matrices), abs=1e-12)


def test_lapack_takes_over_from_a_kernel_that_does_not_converge(monkeypatch):
    monkeypatch.setattr(kernels, "of_matrices", lambda matrices: np.full((1, 2), np.nan))
    assert solve([Dense(np.array([[[2.0, 1], [1, 2]]]))])[0] == pytest.approx([1, 3])


def test_without_numba_a_block_has_the_same_result():
    block = "Block(1, 'nodes', Shape('correlation', 40, 9), 2000, 0)"
    code = f"""
import sys
if sys.argv[1] == "without":
    sys.modules["numba"] = None
from dimtables.precompute.jobs import Block, Shape
print(*{block}.run()[-1], {block}.seconds, float("llvmlite" in sys.modules))
"""
    with_it, without = (
        np.array(subprocess.check_output([sys.executable, "-c", code, way]).split(), float)
        for way in ("with", "without")
    )
    assert with_it[:-2] == pytest.approx(without[:-2], abs=1e-12)
    assert (with_it[-1], without[-1]) == (1, 0)
    assert with_it[-2] < without[-2] / 3


@pytest.mark.parametrize("statistic", ["correlation", "covariance", "reduced"])
def test_the_kernels_themselves_answer_for_ordinary_draws(monkeypatch, statistic):
    for form in (Bartlett, Reduced, Tridiagonal):
        monkeypatch.setattr(form, "solved", lambda _: pytest.fail("LAPACK had to take over"))
    found = np.concatenate(list(batched.fastest_draws(Shape(statistic, 32, 30), 500, stream())))
    assert found.shape == (500, 1, 30)


def test_a_kernel_is_compiled_even_if_it_cannot_be_cached():
    without_a_file = eval("lambda x: 2 * x")
    assert compiled(without_a_file)(21) == 42
