"""What still simulates, the command and a tall CSV, against a checkout of an earlier release.

usage: release.py CHECKOUT FILE

FILE is a questionnaire as CSV; the manual's figures are for the 25 items of psych's bfi.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from timing import medians, process, show

ROOT = Path(__file__).parents[1]
METHODS = ("next_eigenvalue_test", "revised_parallel_analysis", "comparison_data")
SERVER = """
import sys, warnings, dimtables
warnings.simplefilter("ignore")
table = dimtables.read_table(sys.argv[1])
for line in sys.stdin:
    print(eval(line).n_retained, flush=True)
"""


def serve(checkout: Path, file: str) -> Callable[[str], Callable[[], object]]:
    """Start a process with that checkout's package; return what makes a rival of an expression."""
    server = subprocess.Popen(
        [sys.executable, "-c", SERVER, os.path.abspath(file)],
        cwd=checkout,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )

    def ask(expression: str) -> int:
        print(expression, file=server.stdin, flush=True)
        return int(server.stdout.readline())

    return lambda expression: lambda: ask(expression)


def main(checkout: str, file: str) -> None:
    ours, theirs = serve(ROOT, file), serve(Path(checkout), file)
    with tempfile.TemporaryDirectory() as folder:
        tall = Path(folder) / "tall.csv"
        np.savetxt(tall, np.random.default_rng(0).standard_normal((270_000, 50)), "%.4f", ",")
        calls = {f"`{name}`": f"dimtables.{name}(table)" for name in METHODS}
        calls["`kaiser_rule` on 100 MB of CSV"] = f"dimtables.kaiser_rule({str(tall)!r})"
        rows = []
        for what, call in calls.items():
            now, before = medians(ours(call), theirs(call), rounds=7)
            rows.append((what, now, "the release", before))
    command, imports = medians(
        process(sys.executable, "-m", "dimtables", "decide", file),
        process(sys.executable, "-c", "import numpy, zarr"),
        rounds=9,
    )
    show([*rows, ("the command", command, "`import numpy, zarr`", imports)])


if __name__ == "__main__":
    main(*sys.argv[1:])
