"""Each generator reaches its targets in a large sample."""

import pickle

import numpy as np
import pytest
from scipy import stats

import dimtables as dt
from dimtables import synthetic as sy
from dimtables.intake.prepare import prepare

TARGET = np.array([[1, 0.5, -0.3], [0.5, 1, 0.1], [-0.3, 0.1, 1]])
N = 300_000


def assert_reaches(population, correlation, skewness=None, kurtosis=None):
    data = population.sample(N, rng=1)
    assert population.correlation == pytest.approx(correlation, abs=1e-9)
    assert np.corrcoef(data.T) == pytest.approx(correlation, abs=0.01)
    assert data.var(axis=0) == pytest.approx(population.covariance.diagonal(), rel=0.02)
    if skewness is not None:
        assert stats.skew(data) == pytest.approx(skewness, abs=0.06)
    if kurtosis is not None:
        assert stats.kurtosis(data, fisher=False) == pytest.approx(kurtosis, rel=0.06)
    return data


@pytest.mark.parametrize("rotate", [True, False])
def test_spiked(rotate):
    population = sy.spiked_model([9, 4], 5, noise=2, rotate=rotate)
    data = assert_reaches(population, population.correlation, 0, 3)
    assert np.linalg.eigvalsh(np.cov(data.T)) == pytest.approx([2, 2, 2, 4, 9], rel=0.02)


def test_factor_model_with_correlated_and_minor_factors():
    loadings = sy.simple_structure(2, [0.8, 0.6, 0.5])
    major = sy.factor_model(loadings, factor_correlation=0.4)
    assert major.correlation[0, [1, 3, 5]] == pytest.approx([0.48, 0.256, 0.16])
    assert_reaches(major, major.correlation, 0, 3)
    both = sy.factor_model(loadings, factor_correlation=0.4, minor_share=0.2, minor_factors=2)
    assert_reaches(both, both.correlation)
    minor = np.linalg.eigvalsh(both.correlation - major.correlation + 0.2 * np.eye(6))
    assert minor[:4] == pytest.approx(0, abs=1e-12)
    assert minor.sum() == pytest.approx(6 * 0.2)


def test_ordinal():
    shares = [[0.7, 0.3], [0.1, 0.2, 0.7], [0.25] * 4]
    population = sy.ordinal_model(TARGET, shares)
    data = assert_reaches(population, population.correlation)
    for column, expected in zip(data.T, shares, strict=True):
        assert np.bincount(column.astype(int)) / N == pytest.approx(expected, abs=0.004)
    assert prepare(data, correlation="polychoric").matrix.correlations == pytest.approx(
        TARGET, abs=0.01
    )


def test_norta():
    margins = [stats.expon(), stats.uniform(2, 3), stats.bernoulli(0.3)]
    skewness, excess = np.transpose([law.stats("sk") for law in margins])
    data = assert_reaches(sy.norta(TARGET, margins), TARGET, skewness, excess + 3)
    assert stats.kstest(data[:, 0], "expon").pvalue > 0.01


def test_against_the_closed_form_for_uniform_margins():
    data = sy.norta([[1, 0.6], [0.6, 1]], lambda u: u).sample(1000)
    normal = sy.normal_model([[1, rho := 2 * np.sin(np.pi * 0.6 / 6)], [rho, 1]]).sample(1000)
    assert data == pytest.approx(stats.norm.cdf(normal), abs=1e-6)


@pytest.mark.parametrize("generator", [sy.vale_maurelli, sy.notamo])
def test_given_moments(generator):
    skewness, kurtosis = [1, 0, -0.5], [5.5, 2.2, 4]
    data = assert_reaches(
        generator(TARGET, skewness=skewness, kurtosis=kurtosis), TARGET, skewness, kurtosis
    )
    assert data.mean(axis=0) == pytest.approx(0, abs=0.01)


def test_notamo_gives_other_shapes_with_the_same_moments():
    smooth, lumpy = (
        assert_reaches(
            sy.notamo(TARGET, skewness=0, kurtosis=2, components=[stats.norm(), other]),
            TARGET,
            0,
            2,
        )
        for other in (stats.uniform(), stats.bernoulli(0.5))
    )
    assert (np.abs(lumpy) < 0.1).mean() < 0.01 < (np.abs(smooth) < 0.1).mean()


@pytest.mark.parametrize("part", ["latent", "error"])
def test_linking(part):
    loadings = sy.simple_structure(2, [0.7, 0.65])
    links = [lambda x: x**3, lambda x: x * np.abs(x)] * 2
    population = sy.linking_model(loadings, factor_correlation=0.4, kurtosis=4.5, **{part: links})
    assert_reaches(
        population, sy.factor_model(loadings, factor_correlation=0.4).correlation, 0, 4.5
    )


def test_mardia_against_its_definition():
    data = sy.vale_maurelli(TARGET, skewness=1, kurtosis=6).sample(200)
    centred = data - data.mean(axis=0)
    products = centred @ np.linalg.inv(np.cov(data.T, bias=True)) @ centred.T
    found, normal = sy.mardia(data), sy.mardia(sy.normal_model(TARGET).sample(20_000))
    assert (found.skewness, found.kurtosis) == pytest.approx(
        ((products**3).mean(), (products.diagonal() ** 2).mean())
    )
    assert max(found.skewness_pvalue, found.kurtosis_pvalue) < 0.001
    assert (normal.skewness, normal.kurtosis) == pytest.approx((0, 15), abs=0.2)
    assert min(normal.skewness_pvalue, normal.kurtosis_pvalue) > 0.01


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sy.normal_model([[1, 2], [2, 1]]), "positive definite"),
        (lambda: sy.spiked_model([0.5], 4), "none below noise"),
        (lambda: sy.factor_model([[0.8, 0.8]]), "communality of 1.28"),
        (lambda: sy.factor_model([[0.9], [0.9]], minor_share=0.3), "minor_share must"),
        (lambda: sy.ordinal_model(TARGET, [0.5, 0.6]), "sum to 1"),
        (lambda: sy.norta([[1, -0.9], [-0.9, 1]], stats.expon()), "reach only -0.645"),
        (lambda: sy.norta(1.45 * np.eye(3) - 0.45, stats.expon()), "not positive definite"),
        (lambda: sy.norta(TARGET, stats.cauchy()), "variance is infinite"),
        (lambda: sy.vale_maurelli(TARGET, skewness=2, kurtosis=4), "in any distribution"),
        (lambda: sy.vale_maurelli(TARGET, skewness=0, kurtosis=1.5), "No cubic"),
        (
            lambda: sy.notamo(TARGET, skewness=1, kurtosis=5, components=[stats.norm()]),
            "No mixture",
        ),
        (lambda: sy.linking_model([[0.7]] * 3, latent=np.square), "correlates too little"),
        (lambda: sy.linking_model([[0.3]] * 3, latent=np.exp, kurtosis=50), "kurtosis must lie"),
        (
            lambda: sy.linking_model([[0.7]] * 9, latent=np.exp),
            "more than correlated errors can undo",
        ),
        (lambda: sy.mardia(np.ones((9, 2))), "constant column"),
    ],
)
def test_an_impossible_target_is_refused(make, message):
    with pytest.raises(dt.InputError, match=message):
        make()


@pytest.mark.parametrize(
    "make",
    [
        lambda: sy.spiked_model([4], 3),
        lambda: sy.factor_model([[0.7], [0.6], [0.5]], minor_share=0.1),
        lambda: sy.ordinal_model(TARGET, [0.3, 0.7]),
        lambda: sy.norta(TARGET, stats.expon()),
        lambda: sy.vale_maurelli(TARGET, skewness=1, kurtosis=5),
        lambda: sy.notamo(TARGET, skewness=1, kurtosis=5),
        lambda: sy.linking_model([[0.7], [0.6], [0.5]], error=np.exp, kurtosis=6),
    ],
)
def test_a_population_can_be_sent_to_another_process(make):
    population = make()
    assert (pickle.loads(pickle.dumps(population)).sample(5) == population.sample(5)).all()
