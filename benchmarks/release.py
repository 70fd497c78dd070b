"""The command and `decide` against a checkout of an earlier release, in one run.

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
from timing import medians, show

ROOT = Path(__file__).parents[1]
SERVER = """
import sys, warnings, numpy, dimtables
warnings.simplefilter("ignore")
table, small = dimtables.read_table(sys.argv[1]), numpy.load(sys.argv[2])
for line in sys.stdin:
    eval(line)
    print(flush=True)
"""
# Without cached bytecode, every process would compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def serve(checkout: Path, *files: object) -> Callable[[str], Callable[[], object]]:
    """Start a process with that checkout's package; return what makes a rival of an expression."""
    server = subprocess.Popen(
        [sys.executable, "-c", SERVER, *map(str, files)],
        cwd=checkout,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )

    def ask(expression: str) -> None:
        print(expression, file=server.stdin, flush=True)
        if not server.stdout.readline():
            sys.exit(f"{expression} failed in {checkout}.")

    return lambda expression: lambda: ask(expression)


def python(checkout: Path, *words: str) -> Callable[[], object]:
    command = [sys.executable, *words]
    return lambda: subprocess.run(command, cwd=checkout, check=True, capture_output=True)


def main(checkout: str, file: str) -> None:
    file, rng = os.path.abspath(file), np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        tall, small = Path(folder) / "tall.csv", Path(folder) / "small.npy"
        np.savetxt(tall, rng.standard_normal((270_000, 50)), "%.4f", ",")
        np.save(small, rng.standard_normal((500, 5)).repeat(10, 1) + rng.standard_normal((500, 50)))
        ours, theirs = serve(ROOT, file, small), serve(Path(checkout), file, small)
        calls = {
            "rule 0.2 on the questionnaire": ("dimtables.decide(table, rule='0.2')", 101),
            "rule 0.2 on 500 × 50": ("dimtables.decide(small, rule='0.2')", 101),
            "with every part read": ("dimtables.decide(small, rule='0.2').to_dict()", 31),
            "`kaiser_rule` on 100 MB of CSV": (f"dimtables.kaiser_rule({str(tall)!r})", 7),
        }
        rows = []
        for what, (call, rounds) in calls.items():
            now, before = medians(ours(call), theirs(call), rounds=rounds)
            rows.append((what, now, "the release", before))
    command, released, imports = medians(
        python(ROOT, "-m", "dimtables", "decide", file),
        python(Path(checkout), "-m", "dimtables", "decide", file),
        python(ROOT, "-c", "import numpy, zarr"),
        rounds=21,
    )
    rows.append(("the command", command, "`import numpy, zarr`", imports))
    rows.append(("the release's command", released, "`import numpy, zarr`", imports))
    show(rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
