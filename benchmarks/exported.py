"""The exported page and R package against the library, and the R package's speed against psych.

usage: python -m benchmarks.exported EXPORTED [REAL]

EXPORTED is what `dimtables export` wrote. REAL is a folder of real data sets, as for real.py; its
questionnaires are used. This needs what `make test-export` needs.
"""

import argparse
import csv
import gzip
import re
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

import dimtables
from tests.export import drivers

SHAPES = 2000
SPEED = """
set.seed(1)
options(mc.cores = 1)
x <- as.data.frame(matrix(rnorm(500 * 50), 500) + rnorm(500))
seconds <- function(run, times) system.time(for (at in seq_len(times)) run())[["elapsed"]] / times
quietly <- function(...) capture.output(suppressWarnings(psych::fa.parallel(x, plot = FALSE, ...)))
runs <- list(
  ours = function() parallel_analysis(x),
  psych = function() quietly(),
  psych_components = function() quietly(fa = "pc")
)
first <- seconds(runs$ours, 1)
invisible(runs$psych())
rounds <- replicate(7, mapply(seconds, runs, c(100, 1, 1)))
cat("Our first call, ms:", 1000 * first, "\\nMedian ms, and times ours:\\n")
ratios <- apply(t(rounds) / rounds[1, ], 2, median)
print(round(rbind(1000 * apply(rounds, 1, median), ratios), 1))
"""


def thresholds(page, r):
    shapes = drivers.random_shapes(SHAPES, seed=0)
    for name, found in (
        ("R", drivers.r_levels(r, shapes)),
        ("page", drivers.page_levels(page, shapes)),
    ):
        errors = drivers.largest_errors(shapes, found)
        print(f"{name}: 99% within {np.quantile(errors, 0.99):.5f}, all within {errors.max():.5f}")


def counts(page, r, folder):
    with (folder / "index.csv").open(encoding="utf-8") as index:
        entries = [entry for entry in csv.DictReader(index) if entry["domain"] == "items"]
    tally = Counter()
    for entry in entries:
        path = folder / entry["file"]
        n = None if entry["kind"] == "raw" else int(entry["n"])
        expected = dimtables.parallel_analysis(pd.read_csv(path).to_numpy(float), n=n).n_retained
        text = gzip.decompress(path.read_bytes()).decode()
        shown = drivers.answer(page, pasted=text, n=n or "")
        on_page = re.sub(r".*keeps (.*) comp.*", r"\1", shown["headline"]) or shown["problem"]
        in_r = r.run(
            f"x <- read.csv({str(path.resolve())!r}); cat(tryCatch("
            f"parallel_analysis(x, {n or 'NULL'})$n_retained, error = conditionMessage))"
        )
        tally.update(page=on_page == str(expected), R=in_r == str(expected))
        if {on_page, in_r} != {str(expected)}:
            print(f"{path.name}: library {expected}; page {on_page}; R {in_r}")
    print(f"The library's count in {len(entries)} questionnaires: {dict(tally)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("exported", type=Path)
    parser.add_argument("real", type=Path, nargs="?")
    given = parser.parse_args()
    exported = given.exported.resolve()
    warnings.simplefilter("ignore", dimtables.DimtablesWarning)
    with tempfile.TemporaryDirectory() as library, drivers.chromium() as browser:
        r = drivers.R(next(exported.glob("*.tar.gz")), Path(library))
        print(r.run(SPEED))
        page = browser.new_page()
        page.goto((exported / "dimtables.html").as_uri())
        thresholds(page, r)
        if given.real:
            counts(page, r, given.real)


if __name__ == "__main__":
    main()
