"""How large data are cut into blocks, and when they are loaded instead."""

import dask.array as da
import numpy as np
import pytest
from scipy import sparse

import dimtables as dt
from dimtables.intake.options import with_defaults
from dimtables.intake.prepare import _must_load, prepare
from dimtables.sample import blocks
from dimtables.sample.blocks import Blocks
from dimtables.sample.correlations import row_chunks


def shapes(array):
    return Blocks.of(array).each(lambda block, rows, columns: block.shape)


def test_a_block_has_four_million_cells_and_at_least_256_rows_or_columns(monkeypatch):
    assert shapes(sparse.coo_array((4097, 1024))) == [(4096, 1024), (1, 1024)]
    monkeypatch.setattr(blocks, "_CELLS", 1)
    assert shapes(sparse.coo_array((3, 300))) == [(3, 256), (3, 44)]
    assert shapes(sparse.coo_array((300, 300))) == [(256, 300), (44, 300)]
    assert [Blocks.of(sparse.coo_array(x)).array.format for x in ((3, 3), (3, 4))] == ["csr", "csc"]
    assert list(row_chunks((300, 600))) == [slice(0, 256), slice(256, 512)]
    assert next(row_chunks((9, 8))) == slice(0, 2**14)


@pytest.mark.parametrize(
    ("chunks", "length"), [((100, 4), 100), ((1024, 4), 1024), ((1025, 4), 256), ((100, 2), 100)]
)
@pytest.mark.parametrize("wide", [False, True])
def test_the_chunks_of_dask_are_kept_if_they_suit(monkeypatch, chunks, length, wide):
    monkeypatch.setattr(blocks, "_CELLS", 1)
    array = da.ones((1100, 4), chunks=chunks)
    array = array.T if wide else array
    assert shapes(array)[0] == (length, 4)[:: -1 if wide else 1]
    assert Blocks.of(array).total(lambda block, rows, columns: block.sum()) == 4400


def test_an_empty_chunk_is_no_block():
    assert shapes(da.ones((9, 2), chunks=((4, 0, 5), (2,)))) == [(4, 2), (5, 2)]


def test_what_is_loaded():
    def loaded(array, n=None, **options):
        return _must_load(array, n, with_defaults(options))

    for make, most in (sparse.coo_array, 2**20), (da.ones, 2**23):
        assert loaded(make((most // 4, 4)))
        assert not loaded(make((most // 4 + 1, 4)))
    tall, square = sparse.coo_array((10**6, 4)), sparse.coo_array((2000, 2000))
    assert [loaded(tall, n) for n in (10**6 - 1, 10**6, 10**6 + 1)] == [True, False, True]
    assert loaded(square, 2000)
    assert not loaded(sparse.coo_array((2000, 2001)), 2000, kind="data")
    others = {"correlation": "spearman", "missing": "fiml", "na": 9, "kind": "covariance", "by": 1}
    assert all(loaded(tall, **{name: value}) for name, value in others.items())
    assert loaded(tall, missing="listwise")
    assert loaded(tall.astype(complex))
    assert loaded(np.broadcast_to(0.0, (10**7, 4)))
    assert loaded(da.ones((10**7, 4, 2)))
    assert not loaded(tall, correlation="PEARSON".lower(), missing="PAIRWISE".lower())
    unknown = da.ones((9, 2))
    with pytest.raises(dt.InputError, match="compute_chunk_sizes"):
        loaded(unknown[unknown[:, 0] > 0])


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
@pytest.mark.parametrize(("gaps", "doubted"), [(5001, False), (5002, True)])
def test_very_wide_data_get_means_for_their_gaps(gaps, doubted):
    data = np.random.default_rng(0).standard_normal((10, 5001))
    data.flat[np.arange(gaps) * 5002 % data.size] = np.nan
    assert np.isnan(data).sum() == gaps
    sample = prepare(data)
    filled = np.where(data == data, data, np.nanmean(data, axis=0))
    assert sample.spectrum == pytest.approx(prepare(filled).spectrum)
    assert (sample.description.findings[-1].severity == "caution") == doubted
    for options in {"correlation": "spearman"}, {"weights": np.linspace(1, 2, 10)}:
        with pytest.raises(dt.InputError, match="p = 5,000"):
            prepare(data, **options)


def test_large_data_are_checked_as_small_ones_are():
    data = sparse.random_array((300_000, 4), density=0.01, rng=0)
    assert prepare(data, p=4).in_memory is None
    with pytest.raises(dt.InputError, match="have 4 columns"):
        prepare(data, p=5)
