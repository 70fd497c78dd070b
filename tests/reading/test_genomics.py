"""Single cells and genotypes: their orientation, the files beside them, and layers."""

import gzip
import shutil
from pathlib import Path

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

import dimtables as dt

EXPORTS = Path(__file__).parents[1] / "data/exports"
COUNTS = np.random.default_rng(0).poisson(2, (30, 8))
GENES = tuple(f"g{j}" for j in range(8))


def tenx(folder, matrix=COUNTS.T, prefix="", types=("Gene Expression",) * 8):
    scipy.io.mmwrite(folder / f"{prefix}matrix.mtx", sparse.coo_array(matrix))
    features = [f"ID{gene}\t{gene}\t{kind}\n" for gene, kind in zip(GENES, types, strict=True)]
    (folder / f"{prefix}features.tsv.gz").write_bytes(gzip.compress("".join(features).encode()))
    (folder / f"{prefix}barcodes.tsv").write_text("AAAC-1\n" * 30)
    return folder


@pytest.mark.parametrize("prefix", ["", "GSM1_liver_"])
@pytest.mark.parametrize("matrix", [COUNTS.T, COUNTS])
def test_the_lists_beside_a_matrix_show_which_way_it_lies(tmp_path, prefix, matrix):
    table = dt.read_table(tenx(tmp_path, matrix, prefix))
    np.testing.assert_array_equal(table.values, COUNTS)
    assert table.names == GENES


def test_transpose_does_not_turn_a_table_back(tmp_path):
    for data in (tenx(tmp_path), dt.read_table(tmp_path)):
        assert dt.decide(data, transpose=True, rule="0.2", methods=[]).n == 30


@pytest.mark.parametrize("packing", ["zip", "gztar"])
def test_a_packed_folder(tmp_path, packing):
    (tmp_path / "run/hg19").mkdir(parents=True)
    tenx(tmp_path / "run/hg19")
    table = dt.read_table(shutil.make_archive(tmp_path / "all", packing, tmp_path / "run"))
    assert (table.values.shape, table.names) == ((30, 8), GENES)


def test_antibodies_are_not_mixed_with_genes(tmp_path):
    tenx(tmp_path, types=["Gene Expression"] * 5 + ["Antibody Capture"] * 3)
    assert dt.read_table(tmp_path).names == GENES[:5]
    assert dt.read_table(tmp_path, sheet="Antibody Capture").names == GENES[5:]


def test_a_folder_that_does_not_fit_together(tmp_path):
    with pytest.raises(dt.InputError, match=r"no matrix\.mtx"):
        dt.read_table(tmp_path)
    with pytest.raises(dt.InputError, match="list 8 features and 30 barcodes"):
        dt.read_table(tenx(tmp_path, COUNTS.T[:, :20]))
    with pytest.raises(dt.InputError, match="name one"):
        dt.read_table(tenx(tmp_path, prefix="other_"))


def test_the_genomes_of_an_early_h5_file_and_loom(tmp_path):
    matrix = sparse.csc_array(COUNTS.T)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for genome in ("hg19", "mm10"):
            for part in ("data", "indices", "indptr", "shape"):
                file[f"{genome}/{part}"] = getattr(matrix, part)
            file[f"{genome}/barcodes"] = [b"AAAC"] * 30
            file[f"{genome}/gene_names"] = np.array(GENES, "S")
    with h5py.File(tmp_path / "a.loom", "w") as file:
        file["matrix"] = COUNTS.T
        file["row_attrs/Gene"] = np.array(GENES, "S")
        file.create_group("col_attrs")
    with pytest.raises(dt.InputError, match="'hg19', 'mm10'"):
        dt.read_table(tmp_path / "a.h5")
    for table in (dt.read_table(tmp_path / "a.h5", sheet=2), dt.read_table(tmp_path / "a.loom")):
        np.testing.assert_array_equal(table.values, COUNTS)
        assert table.names == GENES


def test_the_bits_of_a_bed_file(tmp_path):
    """From the lowest bits on, 00 is two copies of the first allele, 10 one, 11 none, 01 a gap."""
    (tmp_path / "a.b.bed").write_bytes(b"\x6c\x1b\x01" + bytes([0b01111000, 0, 0b00001011, 2]))
    with pytest.raises(dt.InputError, match=r"a\.b\.fam and a\.b\.bim beside it"):
        dt.read_table(tmp_path / "a.b.bed")
    (tmp_path / "a.b.fam").write_text("F I 0 0 1 -9\n" * 5)
    (tmp_path / "a.b.bim").write_text("1 rs1 0 1 A G\n1 rs2 0 2 A G\n")
    table = dt.read_table(tmp_path / "a.b.bed")
    np.testing.assert_array_equal(table.values.T, [[2, 1, 0, np.nan, 2], [0, 1, 2, 2, 1]])
    assert table.names == ("rs1", "rs2")
    (tmp_path / "a.b.bim").write_text("1 rs1 0 1 A G\n")
    with pytest.raises(dt.InputError, match="does not fit"):
        dt.read_table(tmp_path / "a.b.bed")


def test_nine_is_a_gap_only_in_the_formats_that_say_so(tmp_path):
    genotypes = COUNTS % 3
    genotypes[4, 2] = 9
    np.savetxt(tmp_path / "a.lfmm", genotypes, "%d")
    np.savetxt(tmp_path / "a.pcadapt", genotypes.T, "%d")
    for name in ("a.lfmm", "a.pcadapt"):
        values = dt.read_table(tmp_path / name).values
        np.testing.assert_array_equal(values, np.where(genotypes == 9, np.nan, genotypes))


def test_a_layer_in_memory_and_in_a_file(tmp_path, cli):
    cells = anndata.AnnData(COUNTS * 1.0, var=pd.DataFrame(index=GENES))
    cells.raw = cells
    cells = cells[:, :6].copy()
    cells.layers["spliced"] = sparse.csr_matrix(COUNTS[:, 2:])
    cells.write_h5ad(path := tmp_path / "a.h5ad")
    np.testing.assert_array_equal(dt.read_table(path, layer="spliced").values, COUNTS[:, 2:])
    assert "Used the main matrix X" in dt.read_table(path).notes[0]
    for data in (cells, path, anndata.read_h5ad(path, backed="r")):
        found = dt.parallel_analysis(data, layer="spliced")
        assert found.observed == pytest.approx(dt.parallel_analysis(COUNTS[:, 2:]).observed)
        assert dt.decide(data, layer="raw", methods=[]).p == 8
        with pytest.raises(dt.InputError, match="layer must be one of 'X', 'spliced', 'raw'"):
            dt.decide(data, layer="counts")
    assert "layer 'spliced'" in cli("decide", path, "--layer", "spliced", "--methods", "pa")[1]


@pytest.mark.parametrize("data", [COUNTS, EXPORTS / "tenx_matrix.h5", EXPORTS / "project.omv"])
def test_nothing_else_has_layers(data):
    with pytest.raises(dt.InputError, match="layer is for an AnnData"):
        dt.decide(data, layer="counts")
