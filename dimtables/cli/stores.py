"""``dimtables verify`` and ``dimtables info``."""

import json
from argparse import Namespace
from typing import Any

from dimtables.errors import StoreError
from dimtables.lookup.catalogue import BUILT_IN, installed, open_tables
from dimtables.lookup.nodes import nodes_of
from dimtables.sampling.statistics import STATISTICS
from dimtables.text import aligned, printable
from dimtables.version import __version__


def verify(given: Namespace) -> None:
    """Check a store; a damaged one is an error."""
    store = open_tables(given.store)
    files = store.verify()
    if given.json:
        print(json.dumps({"tables": store.label, "path": str(store.root), "files": files}))
    else:
        print(
            printable(f"{store.label} is intact: {files} files in {store.root} match the manifest.")
        )


def info(given: Namespace) -> None:
    """Describe the table set in use, and list the others."""
    store = open_tables(given.tables)
    coverage: dict[str, dict[str, Any]] = {
        statistic: {
            "largest": nodes.largest,
            "beyond": nodes.source(nodes.largest + 1),
            "replicates": sum(
                store.manifest["replicates"][f"{statistic}/{part}"] for part in ("nodes", "grid")
            ),
        }
        for statistic in STATISTICS
        if (nodes := nodes_of(store, statistic))
    }
    available = {name: _label(name) for name in (BUILT_IN, *sorted(installed()))}
    facts = {
        "version": __version__,
        "tables": store.label,
        "path": str(store.root),
        "format_version": store.manifest["format_version"],
        "statistics": coverage,
        "installed": available,
    }
    if given.json:
        print(json.dumps(facts))
        return
    rows = [["statistic", "tabled to min(n − 1, p)", "beyond", "replicates"]] + [
        [name, str(each["largest"]), each["beyond"], f"{each['replicates']:,}"]
        for name, each in coverage.items()
    ]
    print(f"dimtables {__version__}")
    print(
        printable(
            f"Table set in use: {store.label}, format {facts['format_version']}, at {store.root}"
        )
    )
    print(f"\n{aligned(rows, left=[0, 2])}\n")
    print("Installed; select one with --tables NAME or DIMTABLES_PATH=NAME:")
    print(aligned([[f"  {name}", label] for name, label in available.items()], left=[0, 1]))


def _label(name: str) -> str:
    try:
        return open_tables(name).label
    except StoreError as error:
        return f"unusable: {error}"
