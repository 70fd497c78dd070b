"""Counts of single cells as 10x Genomics writes them, with the genes in rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dimtables.errors import InputError
from dimtables.findings import Finding, info
from dimtables.reading.columns import check_cells, check_side
from dimtables.reading.containers.archives import CELL_MATRIX, lines_beside
from dimtables.reading.containers.arrays import load_matrix_market
from dimtables.reading.containers.parts import Loaded, chosen_part, part_findings
from dimtables.reading.source import Dialect, Place
from dimtables.reading.unwrapping import turned

_GENES = "Gene Expression"
_TURNED = turned("A 10x matrix", "genes", "cells")
_SPARSE_PARTS = ("barcodes", "data", "indices", "indptr", "shape")
# Cell Ranger signs a Matrix Market file within so many first bytes.
_SIGNED_WITHIN = 400
_LONGEST_TYPE = 60


def load_mtx(content: bytes, dialect: Dialect) -> Loaded:
    """Load a Matrix Market file, turned if its header or the files beside it are those of 10x."""
    matrix = load_matrix_market(content, dialect).data
    features = _list_beside(dialect.place, "features.tsv", "genes.tsv")
    barcodes = _list_beside(dialect.place, "barcodes.tsv")
    start = content[:_SIGNED_WITHIN]
    is_signed = b"cellranger" in start or b"%metadata_json" in start
    if features is None and barcodes is None and not is_signed:
        return _of_features(matrix, (), (), (), dialect)
    rows, columns = matrix.shape
    findings: tuple[Finding, ...] = ()
    if _fits(features, rows) and _fits(barcodes, columns):
        matrix = matrix.T
        findings = (_TURNED,)
    elif not (_fits(features, columns) and _fits(barcodes, rows)):
        lists = {"features": features, "barcodes": barcodes}
        found = " and ".join(f"{len(each):,} {name}" for name, each in lists.items() if each)
        raise InputError(
            f"The matrix has {rows:,} rows and {columns:,} columns, but the files beside it list "
            f"{found}. Put the three files of one run into a folder of their own."
        )
    fields = [line.split("\t") for line in (features or [])[-matrix.shape[1] :]]
    # A line has an identifier, and then perhaps a symbol and a type.
    names = [each[:2][-1] for each in fields]
    types = [each[2][:_LONGEST_TYPE] for each in fields if len(each) > 2]
    return _of_features(matrix, names, types, findings, dialect)


def _list_beside(place: Place, *endings: str) -> list[str] | None:
    if named := CELL_MATRIX.fullmatch(place.name):
        for ending in endings:
            if lines := lines_beside(place, named["prefix"] + ending):
                return lines
    return None


def _fits(lines: list[str] | None, size: int) -> bool:
    """Whether a list, if there is one, has so many entries. It may have been given a header."""
    return lines is None or len(lines) in (size, size + 1)


def matrix_groups(file: Any) -> list[str]:
    """Return the groups of an HDF5 file that hold a 10x matrix: one, or one for each genome."""
    groups = {name: each for name, each in file.items() if hasattr(each, "keys")}
    return [name for name, each in groups.items() if all(part in each for part in _SPARSE_PARTS)]


def load_h5(file: Any, dialect: Dialect) -> Loaded:
    """Load the matrix of Cell Ranger's or Space Ranger's HDF5 file."""
    from scipy.sparse import csr_array

    genomes = matrix_groups(file)
    has_features = "features" in file[genomes[0]]
    genome = chosen_part(None if has_features else dialect.sheet, genomes, genomes)
    group = file[genome]
    genes, cells = map(int, group["shape"][()])
    check_side(cells, genes)
    check_cells(group["data"].size, 1)
    # The compressed columns of genes × cells are the compressed rows of cells × genes.
    parts = group["data"][()], group["indices"][()], group["indptr"][()]
    matrix = csr_array(parts, shape=(cells, genes))
    matrix.check_format()
    findings = (*part_findings(genome, genomes), _TURNED)
    if not has_features:
        return Loaded(matrix, findings, tuple(group["gene_names"].asstr("utf-8")[()]))
    names = group["features/name"].asstr("utf-8")[()].tolist()
    types = group["features/feature_type"].asstr("utf-8")[()].tolist()
    return _of_features(matrix, names, types, findings, dialect)


def _of_features(
    matrix: Any,
    names: Sequence[str],
    types: Sequence[str],
    findings: tuple[Finding, ...],
    dialect: Dialect,
) -> Loaded:
    """Keep one type of features, as antibodies, guides and peaks are counted beside the genes."""
    kinds = list(dict.fromkeys(types))
    is_typed = len(types) == matrix.shape[1] and 0 < len(kinds) < len(types)
    if not is_typed:
        if dialect.sheet is not None:
            raise InputError("sheet is for a file with several parts, and this has one matrix.")
        return Loaded(matrix, findings, tuple(names))
    kind = chosen_part(dialect.sheet, kinds, [_GENES] if _GENES in kinds else kinds)
    if len(kinds) == 1:
        return Loaded(matrix, findings, tuple(names))
    kept = np.flatnonzero(np.array(types) == kind).tolist()
    text = (
        f"Used the {len(kept):,} features of the type {kind!r:.60}, and left out "
        f"{len(types) - len(kept):,} others. sheet (--sheet) chooses another type."
    )
    findings += (info("chosen_feature_type", text),)
    return Loaded(matrix.tocsr()[:, kept], findings, tuple(names[j] for j in kept))
