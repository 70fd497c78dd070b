"""``dimtables verify`` and ``dimtables info``."""

import json
from argparse import Namespace
from typing import Any

from dimtables.errors import StoreError
from dimtables.lookup.catalogue import BUILT_IN, find_store, installed
from dimtables.lookup.nodes import nodes_of
from dimtables.lookup.provenance import config_lines, provenance, provenance_lines
from dimtables.lookup.store import Store
from dimtables.sampling.noise import Noise
from dimtables.sampling.statistics import STATISTICS
from dimtables.text import aligned, printable
from dimtables.version import __version__


def verify(given: Namespace) -> None:
    """Check a store; a damaged one is an error."""
    store = find_store(given.store)
    files = store.verify()
    store.warn_unless_validated()
    if given.json:
        print(json.dumps({"tables": store.label, "path": str(store.root), "files": files}))
    else:
        print(
            printable(f"{store.label} is intact: {files} files in {store.root} match the manifest.")
        )


def info(given: Namespace) -> None:
    """Describe the table set in use and where it came from, and list the others."""
    store = find_store(given.tables)
    coverage = {name: found for name in STATISTICS if (found := _coverage(store, name))}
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
        print(json.dumps(facts | provenance(store)))
        return
    rows = [["statistic", "tabled to min(n − 1, p)", "beyond", "replicates"]] + [
        [name, str(each["largest"]), each["beyond"], f"{each['replicates']:,}"]
        for name, each in coverage.items()
    ]
    in_use = f"Table set in use: {store.label}, format {facts['format_version']}, at {store.root}"
    print(f"dimtables {__version__}\n{printable(in_use)}")
    print(f"\n{aligned(rows, left=[0, 2])}\n")
    print(*map(printable, provenance_lines(store)), sep="\n")
    print("\nConfig:", *(f"  {printable(line)}" for line in config_lines(store)), sep="\n")
    print("\nInstalled; select one with --tables NAME or DIMTABLES_PATH=NAME:")
    print(aligned([[f"  {name}", label] for name, label in available.items()], left=[0, 1]))


def _coverage(store: Store, statistic: str) -> dict[str, Any] | None:
    if nodes := nodes_of(store, statistic):
        largest, beyond = nodes.largest, nodes.source(nodes.largest + 1)
    elif store.noise and store.holds(f"{statistic}/lattice"):
        largest = min(store.noise["n"][1] - 1, store.noise["p"][1])
        beyond = "refused" if Noise.of(store.noise).why_not_simulated else "simulation"
    else:
        return None
    counts = store.manifest["replicates"].items()
    replicates = sum(count for group, count in counts if group.startswith(f"{statistic}/"))
    return {"largest": largest, "beyond": beyond, "replicates": replicates}


def _label(name: str) -> str:
    try:
        return printable(find_store(name).label)
    except StoreError as error:
        return f"unusable: {error}"
