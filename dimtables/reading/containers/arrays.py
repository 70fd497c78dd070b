"""Files of arrays: NumPy, MATLAB and Matrix Market. Shapes are checked first."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dimtables.errors import import_extra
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
    check_shape(shape)


def _npy_shape(file: Any) -> tuple[int, ...]:
    old = np.lib.format.read_magic(file) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
    return tuple(read(file)[0])


def check_shape(shape: Sequence[int]) -> None:
    """Refuse an array beyond the limits."""
    if shape:
        check_cells(shape[0], math.prod(shape[1:]))


def choose_array(shapes: Mapping[str, Sequence[int]], dialect: Dialect) -> str:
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

            check_shape(shapes["data"])
            check_side(*arrays["shape"])
            return Loaded(load_sparse(io.BytesIO(content)))
        name = choose_array(shapes, dialect)
        check_shape(shapes[name])
        return Loaded(arrays[name], part_findings(name, list(shapes)))


def load_mat(content: bytes, dialect: Dialect) -> Loaded:
    """Load one numeric variable. From version 7.3 on the file is HDF5, with its axes reversed."""
    if content.startswith(b"MATLAB 7.3"):
        with import_extra("h5py", "files", PURPOSE).File(io.BytesIO(content)) as file:
            shapes = {name: getattr(each, "shape", ()) for name, each in file.items()}
            name = choose_array(shapes, dialect)
            check_shape(shapes[name])
            return Loaded(file[name][()].T, part_findings(name, list(shapes)))
    from scipy.io import loadmat, whosmat

    found = whosmat(io.BytesIO(content))
    shapes = {x: () if kind in ("char", "cell", "struct") else shape for x, shape, kind in found}
    name = choose_array(shapes, dialect)
    if (name, shapes[name], "sparse") in found:
        check_side(*shapes[name])
    else:
        check_shape(shapes[name])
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
    return Loaded(mmread(io.BytesIO(content)))
