"""The batched draws of other noise, against an analysis of each data set and against pandas."""

import numpy as np
import pandas as pd
import pytest

from dimtables import NotApplicableError
from dimtables.precompute.noise_draws import NoiseSampler
from dimtables.sampling.correlations import correlations
from dimtables.sampling.noise import Noise
from dimtables.sampling.shape import Shape
from dimtables.sampling.statistics import STATISTICS

RATINGS = ((0.1, 0.2, 0.7), (0.5, 0.5))
NOISES = [
    Noise(margins=RATINGS),
    Noise(missing=0.4),
    Noise(margins=RATINGS, correlation="spearman"),
    Noise(margins=RATINGS, missing=0.1, correlation="spearman"),
    Noise(correlation="resistant"),
    Noise(correlation="resistant", missing=0.2, trim=0.15),
]


@pytest.mark.parametrize("noise", NOISES, ids=lambda noise: noise.description)
@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize(("n", "p"), [(45, 5), (50, 14), (12, 70)])
def test_against_the_analysis_of_each_data_set(noise, statistic, n, p):
    shape = Shape(statistic, n, p)
    is_refused = statistic == "covariance" and noise.correlation != "pearson"
    is_refused |= shape.kind.inverts and p > 5 and (noise.missing > 0.3 or noise.trim > 0.1)
    if is_refused or not shape.kind.defined(n, p) or (shape.wide and not noise.is_linear):
        return
    fast, slow = (
        np.concatenate(list(NoiseSampler(noise, "").draws(shape, 8, np.random.default_rng(1), way)))
        for way in (False, True)
    )
    assert fast.shape == (8, shape.pooled, shape.rank)
    assert fast == pytest.approx(slow, abs=2e-4 if noise.correlation == "resistant" else 1e-6)


def test_the_null_of_reduced_eigenvalues_is_that_of_matrices_which_an_analysis_inverts():
    noise, shape, found = Noise(missing=0.3), Shape("reduced", 20, 6), []
    for data in noise.data(shape, 1500, np.random.default_rng(0)):
        matrix = pd.DataFrame(data.T).corr().to_numpy(copy=True)
        if np.linalg.eigvalsh(matrix)[0] > 0:
            np.fill_diagonal(matrix, 1 - 1 / np.linalg.inv(matrix).diagonal())
            found.append(np.linalg.eigvalsh(matrix)[::-1])
    assert 500 < len(found) < 1300
    drawn = np.concatenate(list(noise.draws(shape, 4000, np.random.default_rng(1))))[:, 0]
    assert drawn.mean(axis=0) == pytest.approx(np.mean(found, axis=0), abs=0.03)
    with pytest.raises(NotApplicableError, match="take reduced out"):
        next(noise.draws(Shape("reduced", 20, 16), 9, np.random.default_rng(0)))


def test_pairwise_correlations_against_pandas():
    data = Noise(missing=0.2).data(Shape("correlation", 80, 4), 3, np.random.default_rng(0))
    for one, found in zip(data, correlations(data, "pearson", 0).values, strict=True):
        assert found == pytest.approx(pd.DataFrame(one.T).corr().to_numpy())


def test_described_data_have_their_shares_and_gaps_and_no_constant_column():
    rng, noise = np.random.default_rng(0), Noise(margins=RATINGS, missing=0.1)
    data = noise.data(Shape("correlation", 500, 3), 100, rng)
    assert np.isnan(data).mean() == pytest.approx(0.1, abs=0.003)
    for column, shares in zip(data.swapaxes(0, 1), [*RATINGS, RATINGS[0]], strict=True):
        seen = column[~np.isnan(column)]
        assert np.unique(seen, return_counts=True)[1] / seen.size == pytest.approx(shares, abs=0.01)
        assert (seen.mean(), seen.var()) == pytest.approx((0, 1), abs=0.02)
    rare = Noise(margins=((0.95, 0.05),)).data(Shape("correlation", 10, 4), 200, rng)
    assert np.ptp(rare, axis=2).all()
