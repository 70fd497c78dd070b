"""``dimtables export``."""

import json
from argparse import Namespace
from pathlib import Path

from dimtables.export.folder import write_files
from dimtables.export.grid import plain_grid
from dimtables.text import printable

_USES = {
    "page": "Open it in a browser; it works offline.",
    "r_package": 'Install it in R with install.packages(FILE, repos = NULL, type = "source").',
    "csv": "Read it from any other language.",
}


def export(given: Namespace) -> None:
    """Write the page, the R package and the CSV of a table set, and say what they cover."""
    grid = plain_grid(given.tables)
    paths = write_files(grid, Path(given.folder).expanduser())
    if given.json:
        facts = {"tables": grid.store.label, "largest_p": grid.largest_p}
        print(json.dumps(facts | {kind: str(path) for kind, path in paths.items()}))
        return
    covered = " and ".join(
        f"{matrix} eigenvalues of up to {p} variables" for matrix, p in grid.largest_p.items() if p
    )
    print(printable(f"Exported {grid.store.label}: {covered}. {grid.caution}".strip()))
    for kind, path in paths.items():
        print(f"\n{printable(str(path))}\n  {_USES[kind]}")
