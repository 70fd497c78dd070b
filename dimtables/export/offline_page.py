"""The page as one file, put together from the sources in ``page`` and the plain grid."""

import base64
import hashlib
import json
import re
from importlib.resources import files
from string import Template
from typing import Any

from dimtables.export.grid import ALPHAS, MOST_ORDERS, UNIT, PlainGrid
from dimtables.lookup.provenance import provenance
from dimtables.version import __version__

# The script's modules, each after those that it imports.
_MODULES = (
    "words",
    "grid",
    "algebra",
    "cells",
    "eigenvalues",
    "matrix",
    "data",
    "reading",
    "analysis",
    "elements",
    "plot",
    "results",
    "main",
)
_MODULE_SYNTAX = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)


def page_tables(grid: PlainGrid) -> dict[str, Any]:
    """Return what the script knows of the table set; ``page/grid.js`` declares the same."""
    return {
        "version": __version__,
        "label": grid.store.label,
        "citation": provenance(grid.store)["citation"],
        "caution": grid.caution,
        "alphas": ALPHAS,
        "orders": MOST_ORDERS,
        "unit": UNIT,
        "largestP": grid.largest_p,
        "blocks": {block.name: _base64(block.packed()) for block in grid.blocks},
    }


def page_text(tables: dict[str, Any]) -> str:
    """Return the page. Its policy lets the browser run this script alone, and fetch nothing."""
    style = _source("style.css")
    script = "\n".join(_MODULE_SYNTAX.sub("", _source(f"{name}.js")) for name in _MODULES)
    return Template(_source("page.html")).substitute(
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        # No name of a table set may close the element that holds it.
        tables=json.dumps(tables, indent=0).replace("<", r"\u003c"),
    )


def _source(name: str) -> str:
    return files("dimtables.export").joinpath("page", name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return f"sha256-{_base64(hashlib.sha256(text.encode()).digest())}"


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
