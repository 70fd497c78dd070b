"""Rotated solutions against R's GPArotation, and against the models that made the data."""

import json
import pickle

import numpy as np
import pytest
from scipy.linalg import block_diag

import dimtables as dt
from dimtables.deciding.solving import second_order
from dimtables.synthetic import factor_model, simple_structure

ROTATIONS = ("oblimin", "geomin", "promax", "varimax")


@pytest.mark.parametrize("rotation", ROTATIONS)
def test_against_gparotation(dataset, r_figures, rotation):
    decision = dt.decide(dataset("harman74_cor.csv"), n=145, methods=[])
    ours = decision.solution(4, rotation=rotation)
    loadings, related = np.split(r_figures[f"rotation {rotation}"].reshape(-1, 4), [24])
    # The order and the signs of factors are arbitrary.
    match = np.linalg.lstsq(loadings, ours.loadings)[0].round()
    assert (np.abs(match).sum(axis=0) == 1).all()
    # R's promax starts from a varimax that stops at a relative gain of 1e-5.
    slack = 3e-3 if rotation == "promax" else 2e-4
    assert ours.loadings == pytest.approx(loadings @ match, abs=slack)
    assert ours.factor_correlations == pytest.approx(match.T @ related @ match, abs=slack)


@pytest.mark.parametrize("rotation", ROTATIONS)
@pytest.mark.parametrize("factors", [2, 3])
def test_a_population_gives_back_its_loadings(rotation, factors):
    pattern = simple_structure(factors, [0.8, -0.6, 0.7, 0.5]) * [1, 0.9, 0.8][:factors]
    related = 0.0 if rotation == "varimax" else 0.4
    matrix = factor_model(pattern, factor_correlation=related).correlation
    found = dt.decide(matrix, n=1000, methods=[]).solution(rotation=rotation)
    assert found.loadings == pytest.approx(pattern, abs=0.02)
    assert found.factor_correlations[0, 1] == pytest.approx(related, abs=0.03)
    assert found.communalities == pytest.approx((pattern**2).sum(axis=1), abs=1e-4)
    assert found.variance.sum() == pytest.approx(found.communalities.mean())
    assert found.variables[:2] == (("V1", "V3", "V2", "V4"), ("V5", "V7", "V6", "V8"))
    assert (found.extraction, found.unassigned, found.notes) == ("maximum likelihood", (), ())


def test_narrow_factors_load_on_their_broad_one():
    within = 0.6 + 0.4 * np.eye(3)
    model = factor_model(
        simple_structure(6, [0.8, 0.7, 0.7]), factor_correlation=block_diag(within, within)
    )
    decision = dt.decide(model.correlation, n=2000, methods=[])
    narrow, broad = decision.solution(6), decision.solution(2)
    homes = np.abs(second_order(narrow, broad)).argmax(axis=1)
    for own, home in zip(narrow.variables, homes, strict=True):
        assert set(own) < set(broad.variables[home])


@pytest.mark.parametrize(("loading", "belongs"), [(0.29, False), (0.31, True)])
def test_a_variable_belongs_to_a_factor_from_a_loading_of_three_tenths(loading, belongs):
    found = dt.decide(factor_model([[0.8], [0.7], [0.6], [loading]]).correlation, n=500).solution(1)
    assert found.unassigned == (() if belongs else ("V4",))
    assert ("No loading of 0.3 or more: 'V4'" in str(found)) != belongs


def test_signs_of_too_many_factors_are_noted(dataset):
    notes = " ".join(dt.decide(dataset("harman8_cor.csv"), n=305).solution(3).notes)
    assert "'arm.span' (a Heywood case)" in notes
    assert "Fewer than three variables belong to F3" in notes


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
def test_other_extractions_stand_in_where_the_likelihood_cannot(dataset, three_factors):
    wide = dt.decide(three_factors[:10], kind="data").solution(2)
    smoothed = dt.decide(dataset("cases/sign_typo_matrix.csv"), n=100).solution(2)
    assert (wide.extraction, smoothed.extraction) == ("principal components", "principal axes")
    assert dt.decide(three_factors[:, :4]).solution(2).extraction == "principal components"
    assert all(len(own) >= 3 for own in smoothed.variables)


def test_a_solution_is_a_frozen_result(three_factors):
    decision = pickle.loads(pickle.dumps(dt.decide(three_factors)))
    assert len(json.loads(json.dumps(decision.solution().to_dict()))["loadings"]) == 12
    assert decision.solution(0).loadings.shape == (12, 0)
    assert "no loadings" in str(decision.solution(0))
    assert str(decision.solution()).startswith("3 factors by maximum likelihood on Pearson")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 13}, "^k must be at most 12"),
        ({"k": -1}, "^k must"),
        ({"rotation": "x"}, "^rotation"),
    ],
)
def test_a_bad_option_is_named(three_factors, options, message):
    with pytest.raises(dt.InputError, match=message):
        dt.decide(three_factors, methods=[]).solution(**options)


def test_eigenvalues_have_no_solution():
    with pytest.raises(dt.NotApplicableError, match="not only eigenvalues"):
        dt.decide([2.4, 0.3, 0.3], n=100).solution()
