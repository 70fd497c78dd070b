"""R's rds and RData files, through rdata. Nothing in them is run."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dimtables.errors import InputError, import_extra
from dimtables.reading.columns import check_side
from dimtables.reading.containers.parts import PURPOSE, Loaded, chosen_part, part_findings
from dimtables.reading.source import Dialect

# The Matrix package's general and symmetric matrices: by columns, rows or triplets, or dense.
_MATRICES = [f"{kind}{form}Matrix" for kind in "dln" for form in ("gC", "gR", "gT", "sC", "ge")]
# Each kind of object of single cells, with the name of a slot that shows it and the way to counts.
_SINGLE_CELLS = {
    "Seurat": (b"active.assay", "SeuratObject::LayerData(object, layer = 'counts')"),
    "SingleCellExperiment": (b"int_colData", "SingleCellExperiment::counts(object)"),
}


def load_r(content: bytes, dialect: Dialect) -> Loaded:
    """Return one data frame or matrix. Functions and models beside it are not even converted."""
    rdata = import_extra("rdata", "files", PURPOSE)
    is_workspace = content[:2] == b"RD"
    if not is_workspace:
        _refuse_single_cells(content)
    try:
        parsed = rdata.parser.parse_data(content, extension=".rda" if is_workspace else ".rds")
    except NotImplementedError as error:
        _refuse_single_cells(content)
        raise InputError(
            f"This R file holds an object that dimtables cannot read ({error!s:.80}). In R, save "
            "the data frame alone with saveRDS()."
        ) from None
    members = _members(parsed.object)
    if members is None:
        return _loaded(parsed, dialect)
    tables = [name for name, each in members.items() if _is_table(each)]
    if not tables:
        _refuse_single_cells(content)
    name = chosen_part(dialect.sheet, list(members), tables)
    if members[name].info.type.name in ("CLO", "ENV", "LANG"):
        raise InputError(f"In this file, {name!r} is no table; choose another with sheet.")
    loaded = _loaded(replace(parsed, object=members[name]), dialect)
    return loaded._replace(findings=part_findings(name, list(members)))


def _refuse_single_cells(content: bytes) -> None:
    for kind, (slot, counts) in _SINGLE_CELLS.items():
        if slot in content and kind.encode() in content:
            raise InputError(
                f"The file is a {kind} object, which dimtables does not read; in R, save its "
                f"counts with the cells in rows: saveRDS(Matrix::t({counts}), 'counts.rds')."
            )


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    """Yield the names and values of a pairlist, as R keeps a workspace and attributes."""
    while node is not None and node.info.type.name == "LIST":
        value, rest = node.value
        if node.tag is not None:
            symbol = node.tag.referenced_object or node.tag
            yield _text(symbol.value), value
        node = rest


def _text(node: Any) -> str:
    try:
        return bytes(node.value or b"").decode()
    except UnicodeDecodeError:
        return bytes(node.value).decode("cp1252", errors="replace")


def _strings(node: Any, attribute: str) -> list[str]:
    found = dict(_pairs(node.attributes)).get(attribute)
    if found is None or found.info.type.name != "STR":
        return []
    return [_text(each) for each in found.value]


def _members(node: Any) -> dict[str, Any] | None:
    """Return the objects of a workspace or a named list, or None for a single object."""
    if node.info.type.name == "LIST":
        return dict(_pairs(node))
    names = _strings(node, "names")
    if node.info.type.name == "VEC" and names and not _is_table(node):
        return dict(zip(names, node.value, strict=True))
    return None


def _is_table(node: Any) -> bool:
    if not {"data.frame", *_MATRICES}.isdisjoint(_strings(node, "class")):
        return True
    shape = dict(_pairs(node.attributes)).get("dim")
    is_numeric = node.info.type.name in ("LGL", "INT", "REAL")
    return is_numeric and shape is not None and len(shape.value) == 2


def _loaded(parsed: Any, dialect: Dialect) -> Loaded:
    conversion = import_extra("rdata", "files", PURPOSE).conversion
    node = parsed.object
    if node.info.type.name in ("CLO", "ENV", "LANG", "S4") and not _is_table(node):
        kind = next(iter(_strings(node, "class")), "function or environment")
        raise InputError(
            f"This R object is a {kind:.60}, not a table. In R, save a data frame or a matrix with "
            "saveRDS()."
        )
    classes = {name: make for name, make in conversion.DEFAULT_CLASS_MAP.items() if name != "ts"}
    classes |= dict.fromkeys(("Date", "POSIXct", "difftime"), _dates)
    classes |= {"data.frame": _frame, "haven_labelled_spss": _without_user_missing}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of each class that is read as its plain contents.
        found = conversion.convert(parsed, classes, default_encoding=dialect.encoding)
    if node.info.type.name == "S4":
        return _of_matrix_package(found, _strings(node, "class")[0])
    return Loaded(found, labels=_labels(node))


def _labels(node: Any) -> dict[str, str]:
    """Return the labels that haven, labelled and Hmisc put on columns, or foreign on the frame."""
    if node.info.type.name != "VEC":
        return {}
    names = _strings(node, "names")
    labels: dict[str, str] = {}
    for attribute in ("variable.labels", "var.labels"):
        if len(common := _strings(node, attribute)) == len(names):
            labels |= dict(zip(names, common, strict=True))
    for name, column in zip(names, node.value, strict=False):
        if own := _strings(column, "label"):
            labels[name] = own[0]
    return labels


def _dates(values: Any, attributes: Any) -> Any:
    """Return placeholders, as it matters only that these are dates, not which."""
    return np.zeros(len(values), dtype="datetime64[s]")


def _without_user_missing(values: Any, attributes: Mapping[str, Any]) -> Any:
    """Return haven's column with gaps for the values that SPSS declares missing."""
    codes = np.asarray(attributes.get("na_values", ()))
    if values.dtype.kind not in "iuf":
        return np.where(np.isin(values, codes), np.array(None), values)
    numbers = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
    missing = np.isin(numbers, codes)
    if (limits := attributes.get("na_range")) is not None:
        low, high = np.asarray(limits)
        missing |= (low <= numbers) & (numbers <= high)
    return np.where(missing, np.nan, numbers)


def _frame(columns: Any, attributes: Mapping[str, Any]) -> Any:
    """Make a data frame whose columns may be matrices, such as scale() returns, or frames."""
    make = import_extra("rdata", "files", PURPOSE).conversion.dataframe_constructor
    if not isinstance(columns, Mapping):
        return make(columns, attributes)
    flat: dict[str, Any] = {}
    for name, column in columns.items():
        flat |= _plain_columns(str(name), column)
    return make(flat, attributes)


def _plain_columns(name: str, column: Any) -> dict[str, Any]:
    """Return the columns of a matrix under the names with which R prints them."""
    if hasattr(column, "columns"):
        return {f"{name}.{inner}": each.array for inner, each in column.items()}
    values = column.values if hasattr(column, "dims") else column
    if getattr(values, "ndim", 1) != 2:
        return {name: values}
    if values.shape[1] == 1:
        return {name: values[:, 0]}
    inner_names: Any = range(1, values.shape[1] + 1)
    if hasattr(column, "dims") and column.dims[1] in column.coords:
        inner_names = column[column.dims[1]].values
    return {f"{name}.{inner}": values[:, j] for j, inner in enumerate(inner_names)}


def _of_matrix_package(slots: Any, kind: str) -> Loaded:
    """Load a matrix whose class, such as dgCMatrix, spells its type, structure and storage."""
    from scipy import sparse

    structure = kind[1]
    storage = kind[2]
    shape = tuple(map(int, slots.Dim))
    check_side(*shape)
    if hasattr(slots, "x"):
        entries = np.ma.filled(np.ma.asarray(slots.x).astype(float), np.nan)
    else:  # A pattern has only the places of its ones.
        entries = np.ones(len(slots.j if storage == "R" else slots.i))
    matrix: Any
    if storage == "e":
        matrix = entries.reshape(shape, order="F")
    elif storage == "T":
        matrix = sparse.coo_array((entries, (slots.i, slots.j)), shape=shape)
    elif storage == "R":
        matrix = sparse.csr_array((entries, slots.j, slots.p), shape=shape)
    else:
        matrix = sparse.csc_array((entries, slots.i, slots.p), shape=shape)
    if storage in "CR":
        matrix.check_format()
    if structure == "s":
        matrix = matrix + matrix.T - sparse.diags_array(matrix.diagonal())
    dimnames = slots.Dimnames
    names = list(dimnames.values() if isinstance(dimnames, Mapping) else dimnames)[-1]
    return Loaded(matrix, names=() if names is None else tuple(map(str, names)))
