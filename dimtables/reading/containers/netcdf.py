"""NetCDF, with the conventions by which it marks a value as missing."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimtables.errors import import_extra
from dimtables.findings import Finding, info
from dimtables.reading.containers.arrays import check_shape, choose_array
from dimtables.reading.containers.parts import PURPOSE, Loaded, part_findings
from dimtables.reading.source import Dialect

# What a cell that was never written holds, by its type (NC_FILL_* in netcdf.h). Bytes have none.
_DEFAULT_FILLS = {
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "u4": 4294967295,
    "i8": -9223372036854775806,
    "u8": 18446744073709551614,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}
# The times are only labels, so an odd calendar must not block the file.
_AS_STORED = {"decode_times": False, "mask_and_scale": False}


def load_netcdf(content: bytes, dialect: Dialect) -> Loaded:
    """Load one variable, or all of them if each is a single series."""
    with _variables(content, dialect) as variables:
        shapes = {name: each.shape for name, each in variables.items()}
        are_series = len(shapes) > 1 and all(len(shape) == 1 for shape in shapes.values())
        if are_series and dialect.sheet is None:
            decoded = {name: _decoded(each) for name, each in variables.items()}
            series = {name: values.values for name, (values, _) in decoded.items()}
            return Loaded(series, _invalid_findings(sum(count for _, count in decoded.values())))
        name = choose_array(shapes, dialect)
        check_shape(shapes[name])
        values, invalid = _decoded(variables[name])
        findings = part_findings(name, list(shapes)) + _invalid_findings(invalid)
        return Loaded(values.squeeze(), findings)


@contextmanager
def _variables(content: bytes, dialect: Dialect) -> Iterator[dict[str, Any]]:
    """Yield the variables as they are stored. Those of groups are added if the root will not do."""
    xarray = import_extra("xarray", "files", PURPOSE)
    with ExitStack() as stack:
        source: Any = io.BytesIO(content)
        options: dict[str, Any] = {"engine": "scipy", **_AS_STORED}
        has_groups = not content.startswith(b"CDF")
        if has_groups:
            import_extra("h5netcdf", "files", PURPOSE)
            options |= {"engine": "h5netcdf", "phony_dims": "access"}
        elif content.startswith(b"CDF\x05"):  # Only Unidata's own library reads CDF-5.
            import_extra("netCDF4", "files", PURPOSE)
            options["engine"] = "netcdf4"
            source = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "data.nc"
            source.write_bytes(content)
        variables = _without_bounds(stack.enter_context(xarray.open_dataset(source, **options)), "")
        is_enough = any(each.size > 1 for each in variables.values())
        is_elsewhere = dialect.sheet is not None and str(dialect.sheet) not in variables
        if has_groups and (is_elsewhere or not is_enough):
            for path, group in xarray.open_groups(io.BytesIO(content), **options).items():
                variables |= _without_bounds(stack.enter_context(group), path)
        yield variables


def _without_bounds(group: Any, path: str) -> dict[str, Any]:
    bounds = {each.attrs.get("bounds") for each in group.variables.values()}
    return {f"{path}/{x}".lstrip("/"): each for x, each in group.items() if x not in bounds}


def _decoded(variable: Any) -> tuple[Any, int]:
    """Return the values, and the number of gaps that xarray alone would have left as numbers."""
    xarray = import_extra("xarray", "files", PURPOSE)
    stored = variable.load()
    decoded = xarray.decode_cf(stored.to_dataset(), decode_times=False)[stored.name].load()
    # HDF5 that is not NetCDF has no named dimensions, and none of its conventions.
    if stored.dtype.kind not in "iuf" or any(str(x).startswith("phony_") for x in stored.dims):
        return decoded, 0
    invalid = _never_written(stored) | _out_of_range(stored, decoded)
    count = np.count_nonzero(invalid & ~np.isnan(decoded.values))
    if count:
        decoded = decoded.copy(data=np.where(invalid, np.nan, decoded.values))
    return decoded, int(count)


def _never_written(stored: Any) -> NDArray[np.bool_]:
    fill = _DEFAULT_FILLS.get(stored.dtype.str[1:])
    if fill is None or "_FillValue" in stored.attrs or "_Unsigned" in stored.attrs:
        return np.zeros(stored.shape, bool)
    return np.asarray(stored.values == stored.dtype.type(fill))


def _out_of_range(stored: Any, decoded: Any) -> NDArray[np.bool_]:
    attributes = stored.attrs
    limits = attributes.get("valid_range", ())
    if np.size(limits) != 2:
        limits = attributes.get("valid_min"), attributes.get("valid_max")
    outside = np.zeros(stored.shape, bool)
    for given, is_beyond in zip(limits, (np.less, np.greater), strict=True):
        limit = np.asarray(given)
        if limit.dtype.kind not in "iuf":
            continue
        values = stored.values
        if limit.dtype.kind == "f" and values.dtype.kind != "f":
            values = decoded.values  # Such limits are in the units of the unpacked numbers.
        elif attributes.get("_Unsigned") == "true" and values.dtype.kind == "i":
            values = values.astype(f"u{values.itemsize}")
            limit = limit.astype(values.dtype)
        elif values.dtype.kind == "f":
            limit = limit.astype(values.dtype)
        outside |= is_beyond(values, limit)
    return outside


def _invalid_findings(count: int) -> tuple[Finding, ...]:
    if not count:
        return ()
    text = f"{count:,} cells were never written or lie outside the valid range, and are missing."
    return (info("declared_missing", text),)
