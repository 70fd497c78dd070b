import numpy as np
import pytest
from scipy import integrate, linalg, special, stats

import dimtables
from dimtables import tracy_widom


def test_against_published_percentiles(root):
    alpha, published, fredholm = np.loadtxt(
        root / "tests/data/tracy_widom_1.csv", delimiter=",", skiprows=1
    ).T
    assert tracy_widom().isf(alpha) == pytest.approx(fredholm, abs=1e-8)
    assert tracy_widom().isf(alpha) == pytest.approx(published, abs=0.009)


def test_against_a_determinant_the_upper_tail_has_eight_digits():
    nodes, weights = np.polynomial.legendre.leggauss(120)
    nodes, root = 15 * (nodes + 1), np.sqrt(15 * weights)
    for s in np.linspace(-5, 8, 24):
        kernel = root[:, None] * special.airy(s + (nodes[:, None] + nodes) / 2)[0] / 2 * root
        tail = -np.expm1(np.log1p(-np.linalg.eigvalsh(kernel)).sum())
        assert tracy_widom().sf(s) == pytest.approx(tail, rel=1e-8, abs=0)


# From Bornemann (2010), On the numerical evaluation of distributions in random matrix theory.
@pytest.mark.parametrize(
    ("beta", "k", "mean", "variance"),
    [
        (1, 1, -1.2065335745, 1.6077810345),
        (1, 2, -3.2624279028, 1.0354474415),
        (1, 3, -4.8216302757, 0.8223901151),
        (1, 4, -6.1620399636, 0.7031581054),
        (1, 5, -7.3701147042, 0.6242523679),
        (1, 6, -8.4862183723, 0.5670071487),
        (2, 1, -1.7710868074, 0.8131947928),
        (2, 2, -3.6754372971, 0.5405450473),
        (4, 1, -2.3068848932, 0.5177237207),
    ],
)
def test_against_published_moments(beta, k, mean, variance):
    law = tracy_widom(beta, k)
    assert (law.mean(), law.var()) == pytest.approx((mean, variance), abs=1e-6)


@pytest.mark.parametrize(("beta", "orders"), [(1, 6), (2, 2), (4, 2)])
def test_against_simulated_tridiagonal_ensembles(beta, orders):
    rng, size, block = np.random.default_rng(beta), 10**6, 1300
    draws = []
    for _ in range(150):  # The edge depends on the top corner of the matrix alone.
        main = rng.normal(0, 2**0.5, block) / beta**0.5
        side = np.sqrt(rng.chisquare(beta * (size - np.arange(1, block))) / beta)
        top = linalg.eigvalsh_tridiagonal(
            main, side, select="i", select_range=(block - orders, block - 1), tol=1e-4
        )
        draws.append(
            (top[::-1] - 2 * size**0.5) * size ** (1 / 6) * (2 ** (1 / 6) if beta == 4 else 1)
        )
    for k, values in enumerate(np.transpose(draws), 1):
        assert stats.kstest(values, tracy_widom(beta, k).cdf).pvalue > 0.005


def test_the_methods_agree_with_each_other():
    law, x = tracy_widom(1, 3), np.linspace(-8, -1, 9)
    assert law.ppf(law.cdf(x)) == pytest.approx(x, abs=1e-6)
    assert law.cdf(x) + law.sf(x) == pytest.approx(1)
    assert integrate.quad(law.pdf, -6, -4)[0] == pytest.approx(law.cdf(-4) - law.cdf(-6))
    assert law.ppf([0, 1]).tolist() == [-np.inf, np.inf]


@pytest.mark.parametrize(("name", "arguments"), [("beta", (3, 1)), ("k", (1, 11)), ("k", (4, 6))])
def test_a_law_that_is_not_stored_is_refused(name, arguments):
    with pytest.raises(dimtables.InputError, match=f"^{name} must"):
        tracy_widom(*arguments)


def test_draws_differ_unless_they_are_seeded():
    law = tracy_widom()
    assert law.rvs() != law.rvs()
    assert law.rvs(rng=3) == law.rvs(rng=3)
    assert stats.kstest(law.rvs(2000, rng=3), law.cdf).pvalue > 0.01
