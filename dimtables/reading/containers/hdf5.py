"""The formats that are kept in HDF5: AnnData, 10x Genomics, loom and NetCDF."""

import io
import warnings
from typing import Any

from dimtables.errors import InputError, import_extra, listed
from dimtables.findings import Finding, info
from dimtables.reading.columns import check_cells, check_side
from dimtables.reading.containers import tenx
from dimtables.reading.containers.arrays import check_shape
from dimtables.reading.containers.netcdf import load_netcdf
from dimtables.reading.containers.parts import PURPOSE, Loaded, chosen_part
from dimtables.reading.source import Dialect
from dimtables.reading.unwrapping import NO_LAYERS, turned, unknown_layer


def load_hdf5(content: bytes, dialect: Dialect) -> Loaded:
    """Load a file of single cells; any other is read as NetCDF."""
    with import_extra("h5py", "files", PURPOSE).File(io.BytesIO(content)) as file:
        if "obs" in file and "var" in file:
            return _load_anndata(file, dialect)
        if dialect.layer is not None:
            raise InputError(NO_LAYERS)
        if "assays" in file and "cell.names" in file:
            raise InputError(
                "The file is a Seurat object in h5Seurat form, which dimtables does not read; in "
                "R, convert it with SeuratDisk::Convert(file, dest = 'h5ad')."
            )
        if tenx.matrix_groups(file):
            return tenx.load_h5(file, dialect)
        if {"matrix", "row_attrs", "col_attrs"} <= set(file) and dialect.sheet in (None, "matrix"):
            return _load_loom(file)
    return load_netcdf(content, dialect)


def _load_anndata(file: Any, dialect: Dialect) -> Loaded:
    read = import_extra("anndata.io", "files", PURPOSE).read_elem
    parts = {"X": file["X"]} if "X" in file else {}
    parts |= dict(file.get("layers", {}))
    has_raw = "raw/X" in file and "raw" not in parts
    if has_raw:
        parts["raw"] = file["raw/X"]
    name = _chosen_layer(list(parts), dialect)
    array = parts[name]
    if hasattr(array, "shape"):
        check_shape(array.shape)
    else:  # A sparse matrix is a group of arrays.
        check_side(*array.attrs["shape"])
    genes = file["raw/var" if has_raw and name == "raw" else "var"]
    index = genes.attrs.get("_index", "")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of an old file's missing description of itself.
        names = tuple(map(str, read(genes[index]))) if index else ()
        return Loaded(read(array), _layer_findings(name, list(parts)), names)


def _chosen_layer(names: list[str], dialect: Dialect) -> str:
    if dialect.layer is None:
        return chosen_part(dialect.sheet, names, ["X"] if "X" in names else names)
    if dialect.sheet is not None:
        raise InputError("layer and sheet both choose a matrix of this file; give only layer.")
    if dialect.layer not in names:
        raise unknown_layer(dialect.layer, names)
    return dialect.layer


def _layer_findings(name: str, names: list[str]) -> tuple[Finding, ...]:
    others = [other for other in names if other != name]
    if not others:
        return ()
    used = "the main matrix X" if name == "X" else f"the layer {name!r}"
    text = f"Used {used}. The file also has {listed(others)}; choose with layer (--layer)."
    return (info("chosen_layer", text),)


def _load_loom(file: Any) -> Loaded:
    check_cells(*file["matrix"].shape)
    names = file["row_attrs/Gene"].asstr("utf-8")[()] if "row_attrs/Gene" in file else ()
    return Loaded(file["matrix"][()].T, (turned("A loom file", "genes", "cells"),), tuple(names))
