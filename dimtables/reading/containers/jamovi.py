"""The data of a jamovi project (.omv)."""

import io
import operator
import re
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimtables.findings import info
from dimtables.reading.cells import any_number
from dimtables.reading.containers import projects
from dimtables.reading.containers.parts import Loaded
from dimtables.reading.source import Dialect

# A missing value is declared by a comparison, such as "== 99", "< 0" or "== 'refused'".
_RULE = re.compile(r"\s*([=!<>]=|[<>])\s*(['\"]?)(.*?)\2\s*")
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def load_jamovi(content: bytes, dialect: Dialect) -> Loaded:
    """Return the rows that pass the active filters, with the declared missing values as gaps."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        about = projects.described(archive, "metadata.json")["dataSet"]
        levels = projects.described(archive, "xdata.json")
        stored = projects.stored_columns(archive, about)
        has_strings = "strings.bin" in archive.namelist()
        strings = projects.member(archive, "strings.bin") if has_strings else b""
    columns = {}
    passes = np.ones(about["rowCount"], bool)
    for field, values in zip(about["fields"], stored, strict=True):
        name = field["name"]
        if field.get("columnType") != "Filter":
            columns[name] = _column(field, values, levels.get(name, {}).get("labels", []), strings)
        elif field.get("active", True):
            passes &= values == 1
    frame, findings = projects.filtered(columns, passes)
    left_out = _derived(about["fields"])
    if (weights := about.get("weights")) in columns:
        left_out[weights] = "the project's weights"
        text = f"The project weights its rows by {weights!r:.60}; to do so too, pass it as weights."
        findings += (info("project_weights", text, weights=weights),)
    labels = {field["name"]: field.get("description", "") for field in about["fields"]}
    return Loaded(frame, findings, labels=labels, left_out=left_out)


def _column(
    field: Mapping[str, Any], stored: NDArray[Any], levels: Sequence[Any], strings: bytes
) -> Any:
    found = map(_RULE.fullmatch, field.get("missingValues", ()))
    rules = [(_COMPARISONS[rule[1]], rule[3]) for rule in found if rule]
    words = {level[0]: str(level[1]) for level in levels}
    if field["type"] == "string":  # Each code is the place of a text that ends in a zero.
        places = (at for at in set(stored.tolist()) if 0 <= at < len(strings))
        words = {at: strings[at : strings.index(0, at)].decode(errors="replace") for at in places}
    elif field.get("dataType") != "Text" and field.get("measureType") != "NominalText":
        numbers = projects.numbers_of(stored)
        for compare, value in rules:
            if (limit := any_number(value)) is not None:
                numbers[compare(numbers, limit)] = np.nan
            else:
                codes = [code for code, word in words.items() if compare(word, value)]
                numbers[np.isin(numbers, codes)] = np.nan
        return numbers
    words = {code: word for code, word in words.items() if not _is_missing(word, rules)}
    order = list(words.values()) if field.get("measureType") == "Ordinal" else None
    return projects.text_column([words.get(code) for code in stored.tolist()], order)


def _is_missing(word: str, rules: Sequence[tuple[Any, str]]) -> bool:
    number = any_number(word)
    for compare, value in rules:
        limit = any_number(value)
        if number is not None and limit is not None:
            if compare(number, limit):
                return True
        elif compare in (operator.eq, operator.ne) and compare(word, value):
            return True
    return False


def _derived(fields: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """Return the columns that repeat others. A transformed column stands in for its source."""
    names = {field.get("id"): field["name"] for field in fields}
    reasons = {}
    replaced = set()
    for field in fields:
        kind = field.get("columnType")
        source = names.get(field.get("parentId"))
        if kind in ("Computed", "Output") or (kind == "Recoded" and source in replaced):
            reasons[field["name"]] = projects.COMPUTED
        elif kind == "Recoded" and source and field.get("dataType") != "Text":
            reasons[source] = "replaced by its transformed column"
            replaced.add(source)
    return reasons
