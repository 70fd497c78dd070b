import math
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import dimtables
from dimtables import InputError, eigenvalue_threshold, null_eigenvalues


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("n", (2, 5)),
        ("n", (math.nan, 5)),
        ("n", (10.5, 5)),
        ("n", ("ten", 5)),
        ("p", (10, 1)),
        ("p", (10, math.inf)),
        ("p", (10, True)),
        ("k", (10, 5, 0)),
        ("k", (10, 5, [1, 6])),
        ("alpha", (10, 5, 1, 0)),
        ("alpha", (10, 5, 1, 1)),
        ("alpha", (10, 5, 1, math.nan)),
    ],
)
def test_a_bad_argument_gets_one_sentence_that_names_it(name, arguments):
    for function in (eigenvalue_threshold, dimtables.loading_threshold):
        with pytest.raises(InputError, match=rf"^{name} must [^\n]*\.$"):
            function(*arguments)


def test_reduced_eigenvalues_need_more_rows():
    with pytest.raises(InputError, match=r"n must exceed p \+ 1"):
        null_eigenvalues(11, 10, matrix="reduced")


def test_arrays_broadcast_and_orders_past_p_are_nan():
    values = eigenvalue_threshold([[50], [60]], [3, 4])
    assert values.shape == (2, 2, 4)
    assert np.isnan(values[:, 0, 3]).all()
    assert values[1, 1] == pytest.approx(eigenvalue_threshold(60, 4))


def test_a_pvalue_past_the_table_is_a_bound():
    null = null_eigenvalues(100, 10)
    assert null.pvalue([9.0, 0.01]).tolist() == list(null.pvalue_limits) == [0.001, 0.999]


def test_a_rare_alpha_is_simulated_and_says_so():
    with pytest.warns(dimtables.DimtablesWarning, match="simulated with 200,000 replicates"):
        first = null_eigenvalues(20, 2).threshold(0.0005)[0]
    assert stats.beta(0.5, 9).sf((first - 1) ** 2) == pytest.approx(0.0005, rel=0.3)


def test_a_costly_simulation_is_refused_with_its_cost():
    with pytest.raises(InputError, match=r"100,000,000 replicates, about \d+ (hours|days)"):
        eigenvalue_threshold(500, 200, 1, 1e-6)
    with pytest.raises(InputError, match="does not cover"):
        eigenvalue_threshold(50, 5, 1, 1e-4, source="table")


def test_the_least_certain_corner_warns():
    with pytest.warns(dimtables.DimtablesWarning, match="last reduced eigenvalues"):
        eigenvalue_threshold(1003, 1000, 1000, matrix="reduced")


def test_a_simulation_is_the_same_in_a_new_process_on_one_core():
    call = "null_eigenvalues(40, 6, source='simulation', replicates=6000).threshold().tolist()"
    confine = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); "
    code = (
        confine * hasattr(os, "sched_setaffinity")
        + f"from dimtables import null_eigenvalues; print({call})"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    here = null_eigenvalues(40, 6, source="simulation", replicates=6000).threshold().tolist()
    assert printed.strip() == str(here)
    assert (
        null_eigenvalues(40, 6, source="simulation", replicates=6000, rng=2).threshold()[0]
        != here[0]
    )


def test_a_look_up_imports_nothing_heavy():
    code = "import sys, dimtables; dimtables.eigenvalue_threshold(305, 8); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "zarr" in loaded
    assert not loaded & {"dask", "xarray", "pandas", "matplotlib", "snakemake", "scipy"}


def test_grid_labels_its_axes_and_its_sources():
    grid = dimtables.grid(n=[8, 1000], p=[10, 400], k=[1, 11], alpha=[0.05], statistic="reduced")
    cell = grid.sel(n=1000, p=10, k=1, alpha=0.05)
    assert cell.threshold == pytest.approx(eigenvalue_threshold(1000, 10, 1, matrix="reduced"))
    assert grid.source.sel(n=1000, alpha=0.05).values.tolist() == ["table", "asymptotic"]
    assert grid.threshold.sel(n=8).isnull().all()
    assert grid.threshold.sel(p=10, k=11).isnull().all()


def test_the_sample_size_inverts_the_detection_limit():
    n = dimtables.required_sample_size(1.3, 50)
    assert dimtables.detection_limit(n, 50) < 1.3 <= dimtables.detection_limit(n - 1, 50)
