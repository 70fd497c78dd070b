import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_digits
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale
from sklearn.utils.estimator_checks import parametrize_with_checks

import dimtables
from dimtables.estimator import AutoPCA


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
@parametrize_with_checks([AutoPCA()])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_against_pca_of_standardised_data(three_factors):
    ours = AutoPCA(whiten=True).fit(three_factors * np.arange(1, 13))
    theirs = PCA(3, whiten=True).fit(scale(three_factors))
    scores = ours.transform(three_factors * np.arange(1, 13))
    assert scores == pytest.approx(theirs.transform(scale(three_factors)))
    restored = ours.inverse_transform(scores) / np.arange(1, 13)
    assert ((restored - three_factors) ** 2).mean() == pytest.approx(
        1 - theirs.explained_variance_ratio_.sum(), abs=0.03
    )


def test_in_a_pipeline(three_factors):
    frame = pd.DataFrame(three_factors).add_prefix("x")
    pipeline = make_pipeline(AutoPCA("map").set_output(transform="pandas"), LinearRegression())
    assert cross_val_score(pipeline, frame, frame.iloc[:, :4].sum(axis=1), cv=3).min() > 0.95
    assert list(pipeline[0].fit_transform(frame)) == ["autopca0", "autopca1", "autopca2"]


def test_noise_keeps_its_zero_apart_from_the_floor():
    noise = np.random.default_rng(3).standard_normal((200, 10))
    fitted = AutoPCA().fit(noise)
    assert (fitted.n_retained_, fitted.n_components_) == (0, 1)
    assert AutoPCA(min_components=0).fit_transform(noise).shape == (200, 0)
    with pytest.raises(dimtables.NotApplicableError, match="more rows than variables"):
        AutoPCA("smt").fit(noise[:8])


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
def test_a_pipeline_keeps_what_tells_digits_apart():
    images, digits = load_digits(return_X_y=True)
    ours, with_every_pixel = (
        cross_val_score(make_pipeline(first, LogisticRegression(max_iter=2000)), images, digits)
        for first in (AutoPCA(), StandardScaler())
    )
    assert ours.mean() > with_every_pixel.mean() - 0.03


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
def test_a_constant_column_has_no_weight_and_comes_back(three_factors):
    data = np.insert(three_factors, 2, 7.0, axis=1)
    fitted = AutoPCA(min_components=13).fit(data)
    assert not fitted.components_[:, 2].any()
    scores = fitted.transform(data)
    assert scores == pytest.approx((data - fitted.mean_) / fitted.scale_ @ fitted.components_.T)
    assert fitted.inverse_transform(scores) == pytest.approx(data)
    assert fitted.explained_variance_ratio_.sum() == pytest.approx(1)


def test_counts_come_back_at_the_mean_depth():
    rng = np.random.default_rng(0)
    counts = rng.multinomial(500, rng.dirichlet(np.full(30, 5.0)), 200).astype(float)
    fitted = AutoPCA(domain="counts", min_components=30).fit(counts)
    assert fitted.inverse_transform(fitted.transform(counts)) == pytest.approx(counts)
