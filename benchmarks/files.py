"""Tall and wide CSV files and a workbook against other readers, and the command on a small file."""

import io
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
from python_calamine import CalamineWorkbook
from timing import medians, process, show

import dimtables
from dimtables.reading.text import bulk
from dimtables.synthetic import factor_model, simple_structure

COMMAND = sys.executable, "-m", "dimtables", "decide"


def without_arrow(path: Path) -> None:
    found, bulk.find_spec = bulk.find_spec, lambda _: None
    dimtables.decide(path)
    bulk.find_spec = found


def large(kind: str, path: Path) -> list[tuple[str, float, str, float]]:
    rng = np.random.default_rng(0)
    model = factor_model(simple_structure(5, [0.7] * 10))
    if kind == "decimals":
        frame = pl.DataFrame(model.sample(210_500, rng))
    else:
        ratings = np.clip(model.sample(930_000, rng) + 3, 1, 5).round()
        ratings[rng.random(ratings.shape) < 0.01] = np.nan
        frame = pl.DataFrame(ratings, nan_to_null=True).fill_nan(None).cast(pl.Int8)
        frame = frame.select(pl.lit("control").alias("group"), pl.all())
    frame.write_csv(path, float_precision=6)
    ours, base, theirs, serial = medians(
        lambda: dimtables.decide(path),
        lambda: without_arrow(path),
        lambda: pd.read_csv(path),
        lambda: pd.read_csv(io.BytesIO(path.read_bytes())),  # Only a path is read in parallel.
        rounds=3,
        warm=False,
    )
    whole, their_whole = medians(
        process(*COMMAND, path),
        process(sys.executable, "-c", f"import pandas; pandas.read_csv({str(path)!r})"),
        rounds=3,
        warm=False,
    )
    return [
        (
            f"`decide` on {path.stat().st_size / 1e6:.0f} MB of {kind}",
            ours,
            "`pandas.read_csv`",
            theirs,
        ),
        ("the same", ours, "`pandas.read_csv` on one thread", serial),
        ("the same without pyarrow", base, "`pandas.read_csv`", theirs),
        ("the same as a process", whole, "pandas as a process", their_whole),
    ]


def wide_and_workbook(folder: Path) -> list[tuple[str, float, str, float]]:
    rng, wide, book = np.random.default_rng(0), folder / "wide.csv", folder / "book.xlsx"
    names = ",".join(f"gene{j}" for j in range(20_000))
    np.savetxt(wide, rng.normal(size=(100, 20_000)), "%.4f", ",", header=names, comments="")
    ratings = np.where(rng.random((10_000, 50)) < 0.01, np.nan, rng.integers(1, 6, (10_000, 50)))
    pd.DataFrame(ratings).add_prefix("q").assign(site="Graz").to_excel(book, index=False)
    times = medians(
        lambda: dimtables.read_table(wide),
        lambda: np.loadtxt(wide, delimiter=",", skiprows=1),
        lambda: dimtables.read_table(book),
        lambda: CalamineWorkbook.from_path(book).get_sheet_by_index(0).to_python(),
        rounds=5,
    )
    return [
        ("`read_table` on a CSV of 100 × 20,000", times[0], "`numpy.loadtxt`", times[1]),
        ("`read_table` on a workbook of 10,000 × 51", times[2], "calamine alone", times[3]),
    ]


def main() -> None:
    small = Path(__file__).parents[1] / "examples/harman8_cor.csv"
    ours, imports = medians(
        process(*COMMAND, small, "--n", 305),
        process(sys.executable, "-c", "import numpy, zarr"),
        rounds=9,
    )
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            row
            for kind in ("decimals", "ratings with gaps")
            for row in large(kind, Path(folder) / "large.csv")
        ]
        rows += wide_and_workbook(Path(folder))
    show([*rows, ("the command on a small file", ours, "`import numpy, zarr`", imports)])


if __name__ == "__main__":
    main()
