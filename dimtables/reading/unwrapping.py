"""Objects that hold their numbers in a form of their own field: AnnData, fields, a fitted PCA."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from dimtables.errors import InputError, listed
from dimtables.findings import Finding, info
from dimtables.reading.table import Table

NO_LAYERS = "layer is for an AnnData or its h5ad file, and this is neither; leave it out."
_TIME = ("time", "t", "date", "year", "month", "day", "valid_time")
# Variables were standardized if their mean variance is 1 to within this error.
_UNIT_TOLERANCE = 1e-5


class Unwrapped(NamedTuple):
    """An array, which may be sparse or lazy, and what its wrapper knew about it."""

    array: Any
    names: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    in_time_order: bool = False
    origin: str = ""


def libraries_of(data: Any) -> set[str]:
    """Return the packages that an object's classes come from, without importing any."""
    return {kind.__module__.partition(".")[0] for kind in type(data).__mro__}


def is_sparse(data: Any) -> bool:
    """Whether an object is one of SciPy's sparse matrices."""
    return hasattr(data, "tocsr") and hasattr(data, "nnz")


def is_lazy(data: Any) -> bool:
    """Whether an object is a Dask array."""
    return "dask" in libraries_of(data) and hasattr(data, "chunks")


def unwrapped(data: Any) -> Unwrapped | None:
    """Return the array inside, for the objects that a plain table would misread."""
    libraries = libraries_of(data)
    if "anndata" in libraries and hasattr(data, "var_names"):
        return layer_of(data, "X")
    if "xarray" in libraries:
        if hasattr(data, "data_vars") and len(data.data_vars) == 1:
            return unwrapped(next(iter(data.data_vars.values())))
        if getattr(data, "ndim", 0) > 2 or is_lazy(getattr(data, "data", None)):
            return _field(data)
    return Unwrapped(data) if is_sparse(data) or is_lazy(data) else None


def layer_of(data: Any, layer: str) -> Unwrapped:
    """Return X, a layer or the raw matrix of an AnnData."""
    if "anndata" not in libraries_of(data) or not hasattr(data, "layers"):
        raise InputError(NO_LAYERS)
    array = data.X
    genes = data.var_names
    if layer == "X":
        if array is None:
            raise InputError("This AnnData has no X; choose one of its layers with layer.")
    elif layer in data.layers:
        array = data.layers[layer]
    elif layer == "raw" and data.raw is not None:
        array = data.raw.X
        genes = data.raw.var_names
    else:
        names = list(data.layers) if array is None else ["X", *data.layers]
        if data.raw is not None:
            names.append("raw")
        raise unknown_layer(layer, names)
    if data.isbacked:
        array = array.to_memory() if hasattr(array, "to_memory") else array[:]
    findings = () if layer == "X" else (info("chosen_layer", f"Used the layer {layer!r}."),)
    return Unwrapped(array, tuple(map(str, genes)), findings)


def unknown_layer(layer: str, names: list[str]) -> InputError:
    """Return the error for a layer that an AnnData does not have."""
    return InputError(f"layer must be one of {listed(names, 20)}, not {layer!r:.60}.")


def turned(kind: str, variables: str, observations: str) -> Finding:
    """Return the finding that a format with its variables in rows was turned."""
    text = (
        f"{kind} has the {variables} in rows, so it was turned: each of the {observations} is a "
        "row. transpose (--transpose) is not needed, and changes nothing."
    )
    return info("turned_by_format", text)


def is_turned(findings: Iterable[Finding]) -> bool:
    """Whether the reader has already done what ``transpose`` asks for."""
    return any(finding.code == "turned_by_format" for finding in findings)


def fitted_pca(data: Any) -> Table | None:
    """Return the eigenvalues of a scikit-learn PCA, with its n, p and total variance."""
    if "sklearn" not in libraries_of(data) and not hasattr(data, "explained_variance_"):
        return None
    n = getattr(data, "n_samples_", None) or getattr(data, "n_samples_seen_", None)
    if not n or not hasattr(data, "explained_variance_ratio_"):
        raise InputError(f"data must be a PCA that has been fitted, not {data!r:.60}.")
    values = np.asarray(data.explained_variance_, dtype=float)
    p = int(data.n_features_in_)
    total = float(values[0] / data.explained_variance_ratio_[0])
    # StandardScaler divides by n, and PCA by n − 1.
    if abs(total * (n - 1) / n / p - 1) < _UNIT_TOLERANCE:
        values = values * (p / total)
        total = p
    return Table(values, (), n=int(n), p=p, total_variance=total)


def is_time(data: Any, dim: Any) -> bool:
    """Whether a dimension of an xarray object is time."""
    return bool(str(dim).lower() in _TIME or data[dim].dtype.kind == "M")


def _field(data: Any) -> Unwrapped:
    """Flatten a field. Its rows run along time, or else along its first dimension."""
    times = [dim for dim in data.dims if is_time(data, dim)]
    rows = (times or data.dims)[0]
    others = [str(dim) for dim in data.dims if dim != rows]
    array = data.transpose(rows, ...).data.reshape(data.sizes[rows], -1)
    note = f"The rows run along {str(rows)!r}, and each point of {' × '.join(others)} is a column."
    return Unwrapped(array, (), (info("flattened_field", note),), bool(times))
