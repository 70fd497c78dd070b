"""Rule 0.3 tells the kinds of data apart, and no single cell, column or order tips it."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn import datasets

from dimtables.intake.prepare import prepare
from dimtables.rules.v0_3.recognition import recognise
from dimtables.study.fields import NOISES, Field

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


def domain_of(data):
    return recognise(prepare(data, kind="data")).name


def scores(n=400, factors=2, items=30, loading=0.7, seed=0):
    rng = np.random.default_rng(seed)
    common = rng.standard_normal((n, factors)).repeat(items, axis=1)
    return loading * common + (1 - loading**2) ** 0.5 * rng.standard_normal(common.shape)


def field(noise, rank=3):
    n, p = NOISES[noise].sizes[0]
    case = Field(noise, rank, 2.0 if rank else 0.0, n, p)
    return NOISES[noise].draw(case, np.random.default_rng(1))


def with_typo(data):
    data = data.copy()
    data[7, 3] = 11 * np.abs(data).max()
    return data


def with_index(data):
    return np.column_stack([np.arange(len(data)), data])


def with_gaps(data):
    return np.where(np.random.default_rng(2).random(data.shape) < 0.02, np.nan, data)


HARMLESS = [lambda data: data, lambda data: data + 1, with_typo, with_index, with_gaps]
SORTINGS = [
    lambda data: data[np.argsort(data.sum(axis=1))],
    lambda data: data[np.argsort(data[:, 0])],
    lambda data: data[:, np.argsort(data.mean(axis=0))],
]
DIFFICULTIES = np.random.default_rng(3).uniform(-1, 1, 60)
QUESTIONNAIRES = {
    "continuous": scores() + DIFFICULTIES,
    "binary": (scores() > DIFFICULTIES).astype(float),
    "0 to 3": (scores() + DIFFICULTIES).round().clip(0, 3),
    "-3 to 3": (1.5 * scores() + DIFFICULTIES).round().clip(-3, 3),
    "0 to 10": (3 + 3 * scores() + DIFFICULTIES).round().clip(0, 10),
    "sliders": (15 + 35 * scores() + 15 * DIFFICULTIES).round().clip(0, 100),
    "days": (3 * np.exp(1.2 * scores() + DIFFICULTIES)).round().clip(0, 30),
}


@pytest.mark.parametrize("change", [*HARMLESS, *SORTINGS])
@pytest.mark.parametrize("name", QUESTIONNAIRES)
def test_questionnaires_are_items(name, change):
    assert domain_of(change(QUESTIONNAIRES[name])) == "items"


@pytest.mark.parametrize("rank", [0, 3])
@pytest.mark.parametrize("noise", NOISES)
def test_against_the_generators(noise, rank):
    domain = recognise(prepare(field(noise, rank), kind="data"))
    assert (domain.name, domain.rivals) == (NOISES[noise].domain, ())


@pytest.mark.parametrize("change", HARMLESS)
@pytest.mark.parametrize("noise", [name for name in NOISES if name != "log-normalised"])
def test_one_cell_or_column_does_not_tip_a_field(noise, change):
    assert domain_of(change(field(noise))) == NOISES[noise].domain


@pytest.mark.parametrize("change", SORTINGS)
@pytest.mark.parametrize("noise", ["uneven depth", "gradients", "linkage"])
def test_sorted_counts_and_markers_are_no_spectra(noise, change):
    assert domain_of(change(field(noise))) == NOISES[noise].domain


@pytest.mark.parametrize("name", ["iris", "wine", "digits", "breast_cancer", "diabetes"])
def test_ordinary_tables_are_general(name):
    assert domain_of(getattr(datasets, f"load_{name}")().data) == "general"


def test_a_close_call_names_its_rival():
    # The wines of each cultivar are listed by vintage.
    assert recognise(prepare(datasets.load_wine().data)).rivals == ("series",)


def test_rows_sorted_by_group_are_no_series():
    shifts = np.random.default_rng(4).uniform(-0.7, 0.7, (4, 60)).repeat(100, axis=0)
    assert domain_of(scores() + shifts) == "items"


def test_the_times_of_forms_are_no_series():
    frame = pd.DataFrame(scores(), index=pd.date_range("2024-01-01", periods=400, freq="h"))
    assert recognise(prepare(frame))[::2] == ("items", ())


def test_photon_counts_are_spectra():
    rng = np.random.default_rng(5)
    bands = np.exp(-(((np.linspace(0, 1, 400) - np.array([[0.3], [0.7]])) / 0.08) ** 2))
    assert domain_of(rng.poisson(2 + 200 * rng.uniform(size=(50, 2)) @ bands)) == "spectra"


def test_summaries():
    matrix = np.corrcoef(scores().T)
    assert recognise(prepare(matrix, 400)).name == "items"
    assert recognise(prepare(np.linalg.eigvalsh(matrix)[::-1], 400)).name == "general"


@pytest.mark.parametrize("unit", [1e-150, 1e150])
def test_the_unit_does_not_matter(unit):
    assert domain_of(unit * scores()) == "items"
    assert domain_of(unit * field("smooth noise")) == "spectra"


def test_scipy_is_not_imported():
    code = (
        "import sys, numpy; from dimtables.intake.prepare import prepare;"
        "from dimtables.rules.v0_3.recognition import recognise;"
        "recognise(prepare(numpy.random.default_rng(0).standard_normal((500, 50))));"
        "assert 'scipy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
