"""AnnData, sparse matrices, fields and Dask arrays give what their numbers give as an array."""

import pickle
import tracemalloc

import anndata
import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray
from distributed import Client, LocalCluster
from scipy import sparse

import dimtables as dt
from dimtables.estimator import AutoPCA
from dimtables.intake import prepare
from dimtables.sample import blocks
from dimtables.study.fields import NOISES, Field

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


@pytest.fixture
def streaming(monkeypatch):
    """Small data then take the path of large ones, in several blocks."""
    monkeypatch.setattr(prepare, "_SMALL_SPARSE", 0)
    monkeypatch.setattr(prepare, "_SMALL_LAZY", 0)
    monkeypatch.setattr(blocks, "_CELLS", 1)


def two_components(n, p):
    rng = np.random.default_rng(0)
    return rng.standard_normal((n, 2)) @ rng.standard_normal((2, p)) + rng.standard_normal((n, p))


def counts(n, p, noise="uneven depth"):
    return NOISES[noise].draw(Field("", 3, 3.0, n, p), np.random.default_rng(0))


@pytest.mark.parametrize("shape", [(60, 20), (700, 760)])
def test_anndata(shape):
    assert dt.decide(anndata.AnnData(two_components(*shape))).n_retained == 2


def test_anndata_keeps_its_names_and_may_be_on_disk(tmp_path):
    genes = pd.DataFrame(index=[f"g{j}" for j in range(100)])
    anndata.AnnData(sparse.csr_matrix(counts(200, 100)), var=genes).write_h5ad(tmp_path / "a.h5ad")
    found = dt.decide(anndata.read_h5ad(tmp_path / "a.h5ad", backed="r"), exclude="g0")
    assert (found.domain, found.n_retained, found.data.names[0]) == ("counts", 3, "g1")


@pytest.mark.parametrize("lazy", [False, True])
def test_a_field_with_land_in_it(lazy, request):
    values = two_components(80, 30).reshape(80, 5, 6)
    values[:, 0, :2] = np.nan
    field = xarray.DataArray(values, dims=("time", "lat", "lon")).transpose("lat", "time", "lon")
    if lazy:
        request.getfixturevalue("streaming")
    found = dt.decide(field.chunk(time=20) if lazy else field.to_dataset(name="sst"))
    assert (found.domain, found.n_retained, found.n, found.p) == ("series", 2, 80, 28)
    assert "each point of lat × lon is a column" in found.notes[0]


@pytest.mark.usefixtures("streaming")
@pytest.mark.parametrize("shape", [(600, 100), (100, 600)])
@pytest.mark.parametrize("noise", ["uneven depth", "log-normalised"])
@pytest.mark.parametrize(
    "form", [sparse.csr_array, sparse.coo_matrix, lambda x: dask.array.from_array(x, (70, 90))]
)
def test_blocks_give_the_numbers_of_the_array(form, noise, shape):
    data = counts(*shape, noise)
    data[:, 5] = 0
    found, expected = (
        dt.decide(each, methods="pa,tw", exclude="V9") for each in (form(data), data)
    )
    assert (found.domain, found.n_retained) == ("counts", 3)
    assert found.data.excluded == expected.data.excluded
    assert found.eigenvalues == pytest.approx(expected.eigenvalues, abs=1e-9)
    assert found.methods["tw"].observed == pytest.approx(expected.methods["tw"].observed)
    assert found.recommended.observed == pytest.approx(
        expected.recommended.observed, rel=1e-3, abs=1e-5
    )
    assert found.loadings.loadings == pytest.approx(expected.loadings.loadings, abs=1e-8)
    assert pickle.loads(pickle.dumps(found)).solution(1).loadings.shape == (found.p, 1)


@pytest.mark.usefixtures("streaming")
def test_blocks_are_loaded_for_what_needs_the_whole_array(three_factors):
    options = {"null": "permutation", "replicates": 19}
    found = dt.parallel_analysis(sparse.csr_array(three_factors), **options)
    assert found.reference == pytest.approx(
        dt.parallel_analysis(three_factors, **options).reference
    )
    assert dt.decide(sparse.csr_array(three_factors.T), transpose=True).probability > 0.95
    assert dt.decide(sparse.csr_array(np.corrcoef(three_factors.T)), n=300).n_retained == 3


@pytest.mark.usefixtures("streaming")
def test_gaps_and_infinite_values_in_blocks(three_factors):
    data = three_factors.copy()
    data[::7, 2] = np.nan
    found, filled = (
        dt.decide(dask.array.from_array(data, 50)),
        np.where(np.isnan(data), np.nanmean(data, axis=0), data),
    )
    assert found.eigenvalues == pytest.approx(dt.decide(filled).eigenvalues)
    assert (found.data.missing, found.data.missing_values) == ("mean", 43)
    data[200, 4] = np.inf
    with pytest.raises(dt.InputError, match="'V5' has an infinite value"):
        dt.decide(dask.array.from_array(data, 50))


@pytest.mark.usefixtures("streaming")
def test_random_walks_in_blocks():
    walks = np.random.default_rng(0).standard_normal((900, 15)).cumsum(axis=0)
    assert dt.decide(dask.array.from_array(walks, (300, 15))).n_retained == 0


def test_a_sparse_matrix_is_not_made_dense(monkeypatch):
    monkeypatch.setattr(blocks, "_CELLS", 1 << 15)
    data = sparse.random_array((60_000, 100), density=0.02, format="csr", rng=0)
    data.data = np.ceil(12 * data.data**4)
    dt.decide(counts(200, 100))
    tracemalloc.start()
    found = dt.decide(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.n_retained == 0
    assert peak < 8 * 60_000 * 100 / 4


@pytest.mark.usefixtures("streaming")
def test_a_dask_array_is_worked_on_the_users_own_cluster(three_factors):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster, Client(cluster):
        assert dt.decide(dask.array.from_array(three_factors, (100, 12))).n_retained == 3
        assert cluster.workers[0].state.executed_count >= 6


@pytest.mark.usefixtures("streaming")
@pytest.mark.parametrize("shape", [(80, 30), (20, 300)])
@pytest.mark.parametrize(
    "form",
    [
        sparse.csr_array,
        anndata.AnnData,
        lambda x: dask.array.from_array(x, 15),
        lambda x: xarray.DataArray(x.reshape(len(x), 5, -1), dims=("time", "lat", "lon")),
    ],
)
def test_auto_pca_takes_what_decide_takes(form, shape):
    data = two_components(*shape)
    unit = (data - data.mean(axis=0)) / data.std(axis=0, ddof=1)
    left, sizes, _ = np.linalg.svd(unit, full_matrices=False)
    scores = np.asarray(AutoPCA(rule="0.1").fit_transform(form(data)))  # It always standardises.
    assert np.abs(scores) == pytest.approx(np.abs(left * sizes)[:, :2])
    fitted = AutoPCA().fit(form(data))
    of_array = dt.decide(data, domain=fitted.decision_.domain).transform(data)
    assert np.asarray(fitted.transform(form(data))) == pytest.approx(of_array)


@pytest.mark.usefixtures("streaming")
@pytest.mark.parametrize(("unit", "offset"), [(1, 0), (4097, 0), (0.1, 0), (1, 1e9)])
def test_sparse_data_lose_no_precision(unit, offset):
    data = unit * np.random.default_rng(0).poisson(0.7, (400, 30)) + offset * (np.arange(30) == 3)
    found = dt.kaiser_rule(sparse.csr_array(data)).observed
    assert found == pytest.approx(np.linalg.eigvalsh(np.corrcoef(data.T))[::-1], rel=1e-9)


@pytest.mark.usefixtures("streaming")
def test_a_block_with_a_single_value_in_a_column():
    data = two_components(61, 8)
    data[31:60, 0] = np.nan
    filled = np.where(np.isnan(data), np.nanmean(data, axis=0), data)
    found = dt.kaiser_rule(dask.array.from_array(data, (30, 8))).observed
    assert found == pytest.approx(np.linalg.eigvalsh(np.corrcoef(filled.T))[::-1])
