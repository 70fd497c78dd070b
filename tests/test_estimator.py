import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import scale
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
