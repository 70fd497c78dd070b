"""The methods against a bare eigendecomposition and R's psych, and on wide and long data."""

import io
import shutil
import subprocess
import tempfile
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
from timing import medians, show, shown

import dimtables
from dimtables.intake.prepare import prepare
from dimtables.synthetic import factor_model, simple_structure

MODEL = factor_model(simple_structure(5, np.linspace(0.8, 0.4, 10)), factor_correlation=0.3)
R_POLYCHORIC = """suppressMessages(library(psych)); x <- bfi[1:25]
write.csv(x, commandArgs(TRUE), row.names = FALSE)
cat(median(replicate(3, system.time(polychoric(x))[["elapsed"]])))"""


def bare(data: np.ndarray) -> Callable[[], object]:
    return lambda: np.linalg.eigvalsh(np.corrcoef(data, rowvar=False))


def peak(data: np.ndarray) -> float:
    """The most memory in use during `decide`, the data included, in units of the data."""
    tracemalloc.start()
    dimtables.decide(data)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return 1 + most / data.nbytes


def on_bfi() -> list[tuple[str, float, str, float]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "bfi.csv"
        command = ["Rscript", "-e", R_POLYCHORIC, str(path)]
        done = subprocess.run(command, capture_output=True) if shutil.which("Rscript") else None
        if not done or done.returncode:
            print("Skipped: bfi comes with R's psych, which is not installed.\n")
            return []
        table = dimtables.read_table(io.BytesIO(path.read_bytes()))
    (ours,) = medians(lambda: prepare(table, correlation="polychoric"))
    default, everything = medians(
        lambda: dimtables.decide(table),
        lambda: dimtables.decide(table, methods="all"),
        rounds=3,
        warm=False,
    )
    return [
        ("psych's `polychoric` on bfi", float(done.stdout), "ours", ours),
        ('`methods="all"` on bfi', everything, "the default `decide`", default),
    ]


def main() -> None:
    small, long = MODEL.sample(500), MODEL.sample(1_000_000)
    wide = np.random.default_rng(0).standard_normal((200, 20_000))
    parallel, plain = medians(lambda: dimtables.parallel_analysis(small), bare(small), rounds=500)
    headline, everything, again = medians(
        lambda: dimtables.decide(small).n_retained,
        lambda: dimtables.decide(small).to_dict(),
        lambda: [bare(small)() for _ in range(20)],
        rounds=50,
    )
    ratings = np.clip(small.round() + 3, 1, 5)
    rated, once_more = medians(
        lambda: dimtables.decide(ratings).n_retained,
        lambda: [bare(ratings)() for _ in range(20)],
        rounds=50,
    )
    complete = wide[:100, :4900]
    holed = np.where(np.random.default_rng(1).random(complete.shape) < 0.02, np.nan, complete)
    with_gaps, without = medians(
        lambda: dimtables.decide(holed), lambda: dimtables.decide(complete)
    )
    whole, tenth = medians(
        lambda: dimtables.decide(long), lambda: dimtables.decide(long[:100_000]), rounds=3
    )
    show(
        [
            ("`parallel_analysis` on 500 × 50", parallel, "`eigvalsh(corrcoef(x))`", plain),
            ("`decide(x).n_retained` there", headline, "`eigvalsh(corrcoef(x))`", again / 20),
            ("with every part read", everything, "`eigvalsh(corrcoef(x))`", again / 20),
            ("the same data as ratings", rated, "`eigvalsh(corrcoef(x))`", once_more / 20),
            ("`decide` on 100 × 4,900 with 2% gaps", with_gaps, "without them", without),
            ("`decide` on 1,000,000 × 50", whole, "on a tenth of it", tenth),
            *on_bfi(),
        ]
    )
    (seconds,) = medians(lambda: dimtables.decide(wide), rounds=3)
    print(f"`decide` on 200 × 20,000 takes {shown(seconds)}.")
    print(f"Peak memory, the data included, is {peak(wide):.2f} times the data there,")
    print(f"and {peak(long):.2f} times on 1,000,000 × 50.\n")


if __name__ == "__main__":
    main()
