"""Files of arrays: NumPy, MATLAB, Matrix Market, NetCDF and AnnData. Shapes are checked first."""

import io
import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dimtables.errors import import_extra
from dimtables.findings import info
from dimtables.reading.columns import check_cells, check_side
from dimtables.reading.containers.parts import PURPOSE, Loaded, chosen_part, part_findings
from dimtables.reading.source import Dialect

_SPARSE_PARTS = {"format", "shape", "data"}


def check_npy(start: bytes) -> None:
    """Refuse a NumPy file that is too large, given its first bytes."""
    if not start.startswith(b"\x93NUMPY"):
        return
    try:
        shape = _npy_shape(io.BytesIO(start))
    except ValueError:  # Its reader names the damage.
        return
    _check_shape(shape)


def _npy_shape(file: Any) -> tuple[int, ...]:
    old = np.lib.format.read_magic(file) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
    return tuple(read(file)[0])


def _check_shape(shape: Sequence[int]) -> None:
    if shape:
        check_cells(shape[0], math.prod(shape[1:]))


def _choose_array(shapes: Mapping[str, Sequence[int]], dialect: Dialect) -> str:
    """Return the array to read. Tables come before lists, which may be eigenvalues."""
    sides = {name: sum(size > 1 for size in shape) for name, shape in shapes.items()}
    tables = [name for name in sides if sides[name] > 1] or [name for name in sides if sides[name]]
    return chosen_part(dialect.sheet, list(shapes), tables)


def load_npy(content: bytes, dialect: Dialect) -> Loaded:
    """Load NumPy's array, but never a pickle."""
    return Loaded(np.load(io.BytesIO(content), allow_pickle=False))


def load_npz(content: bytes, dialect: Dialect) -> Loaded:
    """Load one of several arrays, or a sparse matrix of SciPy."""
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        shapes = {
            x.removesuffix(".npy"): _npy_shape(arrays.zip.open(x)) for x in arrays.zip.namelist()
        }
        if shapes.keys() >= _SPARSE_PARTS:
            from scipy.sparse import load_npz as load_sparse

            _check_shape(shapes["data"])
            check_side(*arrays["shape"])
            return Loaded(load_sparse(io.BytesIO(content)))
        name = _choose_array(shapes, dialect)
        _check_shape(shapes[name])
        return Loaded(arrays[name], part_findings(name, list(shapes)))


def load_mat(content: bytes, dialect: Dialect) -> Loaded:
    """Load one numeric variable. From version 7.3 on the file is HDF5, with its axes reversed."""
    if content.startswith(b"MATLAB 7.3"):
        with import_extra("h5py", "files", PURPOSE).File(io.BytesIO(content)) as file:
            shapes = {name: getattr(each, "shape", ()) for name, each in file.items()}
            name = _choose_array(shapes, dialect)
            _check_shape(shapes[name])
            return Loaded(file[name][()].T, part_findings(name, list(shapes)))
    from scipy.io import loadmat, whosmat

    found = whosmat(io.BytesIO(content))
    shapes = {x: () if kind in ("char", "cell", "struct") else shape for x, shape, kind in found}
    name = _choose_array(shapes, dialect)
    if (name, shapes[name], "sparse") in found:
        check_side(*shapes[name])
    else:
        _check_shape(shapes[name])
    array = loadmat(io.BytesIO(content), variable_names=[name])[name]
    return Loaded(array, part_findings(name, list(shapes)))


def load_matrix_market(content: bytes, dialect: Dialect) -> Loaded:
    """Load a dense or a sparse matrix."""
    from scipy.io import mminfo, mmread

    content = b"%%" + content.lstrip(b"%")
    rows, columns, entries, layout, *_ = mminfo(io.BytesIO(content))
    if layout == "coordinate":
        check_side(rows, columns)
    else:
        check_cells(rows, columns)
    check_cells(entries, 1)
    matrix = mmread(io.BytesIO(content))
    if b"cellranger" not in content[:400]:
        return Loaded(matrix)
    text = "Cell Ranger writes the genes in rows; if this file does, pass transpose (--transpose)."
    return Loaded(matrix, (info("cell_ranger_file", text, transpose=True),))


def load_netcdf(content: bytes, dialect: Dialect) -> Loaded:
    """Load one variable, or all of them if each is a single series."""
    xarray = import_extra("xarray", "files", PURPOSE)
    options: dict[str, Any] = {"engine": "scipy"}
    if not content.startswith(b"CDF"):
        import_extra("h5netcdf", "files", PURPOSE)
        options = {"engine": "h5netcdf", "phony_dims": "access"}
    # The times are only labels, so an odd calendar must not block the file.
    with xarray.open_dataset(io.BytesIO(content), decode_times=False, **options) as data:
        bounds = {each.attrs.get("bounds") for each in data.variables.values()}
        shapes = {str(name): each.shape for name, each in data.items() if name not in bounds}
        are_series = len(shapes) > 1 and all(len(shape) == 1 for shape in shapes.values())
        if are_series and dialect.sheet is None:
            return Loaded(data[list(shapes)].load())
        name = _choose_array(shapes, dialect)
        _check_shape(shapes[name])
        return Loaded(data[name].squeeze().load(), part_findings(name, list(shapes)))


def load_hdf5(content: bytes, dialect: Dialect) -> Loaded:
    """Load an AnnData's X or one of its layers; any other HDF5 file is read as NetCDF."""
    with import_extra("h5py", "files", PURPOSE).File(io.BytesIO(content)) as file:
        if not ("obs" in file and "var" in file):
            return load_netcdf(content, dialect)
        read = import_extra("anndata.io", "files", PURPOSE).read_elem
        parts = {"X": file["X"]} if "X" in file else {}
        parts |= dict(file.get("layers", {}))
        name = chosen_part(dialect.sheet, list(parts), ["X"] if "X" in parts else list(parts))
        array = parts[name]
        if hasattr(array, "shape"):
            _check_shape(array.shape)
        else:  # A sparse matrix is a group of arrays.
            check_side(*array.attrs["shape"])
        genes = file["var"].attrs.get("_index", "")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of an old file's missing description of itself.
            names = tuple(map(str, read(file["var"][genes]))) if genes else ()
            return Loaded(read(array), part_findings(name, list(parts)), names)
