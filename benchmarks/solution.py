"""A full solution with standard errors, here and by lavaan's efa, in CPU time.

    python benchmarks/solution.py bfi.csv 5

Both get the file's complete rows, maximum likelihood, oblimin, the fit and robust errors. Ours also
reads the file, decides, and finds the reliabilities and the scores. RSCRIPT names another R.
"""

import os
import statistics
import subprocess
import sys
import time

from timing import show

import dimtables

RUNS = 3
_LAVAAN = """suppressMessages(library(lavaan)); given <- commandArgs(TRUE)
x <- na.omit(read.csv(given[1]))
for (run in 0:{runs}) {{
  seconds <- system.time({{
    fit <- efa(x, as.integer(given[2]), rotation = "oblimin", output = "lavaan", {options})
    fitMeasures(fit); standardizedSolution(fit) }})
  if (run) cat(sum(seconds[1:2]), "") }}"""
RIVALS = {
    "lavaan, robust errors": 'estimator = "MLR"',
    "lavaan, normal theory and one start": "rotation.args = list(rstarts = 0)",
}


def ours(path: str, factors: int) -> float:
    start = time.process_time()
    solution = dimtables.decide(path, missing="listwise").solution(factors)
    solution.to_dict()
    solution.scores(path)
    assert solution.inference == "robust"
    return time.process_time() - start


def lavaan(path: str, factors: int, options: str) -> float:
    code = _LAVAAN.format(runs=RUNS, options=options)
    command = [os.environ.get("RSCRIPT", "Rscript"), "-e", code, path, str(factors)]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return statistics.median(map(float, printed.split()))


if __name__ == "__main__":
    path, factors = sys.argv[1], int(sys.argv[2])
    first, *later = (ours(path, factors) for _ in range(RUNS + 1))
    theirs = {name: lavaan(path, factors, options) for name, options in RIVALS.items()}
    timed = {"a solution": statistics.median(later), "the first, with imports": first}
    show([(*one, *other) for one in timed.items() for other in theirs.items()])
