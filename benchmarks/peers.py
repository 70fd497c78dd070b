"""Parallel analysis here and in other programs, at their default numbers of replicates.

The exception is horns, whose default of 10,000 would take a hundred times as long as it does here.

All get the same 500 × 50 data, made so that the fifth eigenvalue lies just above its 95th
percentile. horns pins NumPy 1, so it needs an environment of its own, named by HORNS_PYTHON.
"""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.optimize import brentq
from timing import shown

import dimtables
from dimtables.report.markdown import markdown_table
from dimtables.synthetic import factor_model, simple_structure

RUNS = 20
# Each program prints the seconds and the count of every run, after one run to warm up.
_PYTHON = """import sys, time, numpy as np
x = np.loadtxt(sys.argv[1], delimiter=","); {setup}
for run in range({runs} + 1):
    start = time.perf_counter(); count = {call}
    if run: print(time.perf_counter() - start, count)"""
_R = """suppressMessages(library({package}))
x <- as.matrix(read.csv(commandArgs(TRUE), header = FALSE))
for (run in 0:{runs}) {{
  seconds <- system.time(capture.output(count <- {call}))[["elapsed"]]
  if (run) cat(seconds, count, "\\n") }}"""


def python(interpreter: str, setup: str, call: str) -> list[str]:
    return [interpreter, "-c", _PYTHON.format(setup=setup, call=call, runs=RUNS)]


def r(package: str, call: str) -> list[str]:
    return ["Rscript", "-e", _R.format(package=package, call=call, runs=RUNS)]


PROGRAMS = {
    "dimtables": python(
        sys.executable, "import dimtables", "dimtables.parallel_analysis(x).n_retained"
    ),
    "a NumPy loop, 100 replicates": python(
        sys.executable,
        "roots = lambda x: np.linalg.eigvalsh(np.corrcoef(x.T))[::-1]",
        "np.argmin(roots(x) > np.quantile("
        "[roots(np.random.randn(*x.shape)) for _ in range(100)], 0.95, axis=0))",
    ),
    "psych `fa.parallel`, 20 replicates": r(
        "psych", 'fa.parallel(x, fa = "pc", plot = FALSE)$ncomp'
    ),
    "nFactors `parallel`, 100 replicates": r(
        "nFactors",
        "which.min(eigen(cor(x))$values > parallel(nrow(x), ncol(x), cent = .95)$eigen$qevpea) - 1",
    ),
    "horns `parallel_analysis`, 100 replicates": python(
        os.environ.get("HORNS_PYTHON", sys.executable),
        "import horns",
        "horns.parallel_analysis(x, simulations=100)",
    ),
}


def near_tie() -> np.ndarray:
    """Four clear factors, and a fifth whose eigenvalue is 0.002 above its threshold."""

    def data(weakest: float) -> np.ndarray:
        return factor_model(simple_structure(5, [1] * 10) * [0.6, 0.6, 0.6, 0.6, weakest]).sample(
            500
        )

    def excess(weakest: float) -> float:
        result = dimtables.parallel_analysis(data(weakest))
        return result.observed[4] - result.reference[4] - 0.002

    return data(brentq(excess, 0.01, 0.6))


def main() -> None:
    rows, ours = [], None
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder) / "data.csv", near_tie(), delimiter=",")
        for name, command in PROGRAMS.items():
            try:
                done = subprocess.run([*command, path], capture_output=True, text=True, cwd=folder)
            except FileNotFoundError:
                done = None
            if not done or "No module named" in done.stderr or "no package called" in done.stderr:
                rows.append([name, "skipped: not installed", "", "", ""])
                continue
            if done.returncode:
                raise RuntimeError(f"{name} failed:\n{done.stderr}")
            seconds, counts = np.array(done.stdout.split(), dtype=float).reshape(-1, 2).T
            ours = ours or np.median(seconds)
            tally = ", ".join(
                f"{count:g} ({times}×)" for count, times in sorted(Counter(counts).items())
            )
            changes = f"{np.count_nonzero(np.diff(counts))} of {RUNS - 1}"
            rows.append(
                [
                    name,
                    shown(np.median(seconds)),
                    f"{np.median(seconds) / ours:,.0f}",
                    tally,
                    changes,
                ]
            )
    print(
        markdown_table(["program", "time", "ratio", f"counts in {RUNS} runs", "changes"], rows),
        end="\n\n",
    )


if __name__ == "__main__":
    main()
