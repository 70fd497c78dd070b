"""Deciding on a 100 MB CSV against loading it with pandas, and the command on a small file."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import medians, process, show

import dimtables
from dimtables.inputs import bulk
from dimtables.synthetic import factor_model, simple_structure

COMMAND = sys.executable, "-m", "dimtables", "decide"


def without_arrow(path: Path) -> None:
    found, bulk.find_spec = bulk.find_spec, lambda _: None
    dimtables.decide(path)
    bulk.find_spec = found


def large(kind: str, path: Path) -> list[tuple[str, float, str, float]]:
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(factor_model(simple_structure(5, [0.7] * 10)).sample(5000)).add_prefix("q")
    if kind == "ratings with gaps":
        frame = (frame + 3).round().clip(1, 5).astype("Int8").mask(rng.random(frame.shape) < 0.01)
        frame.insert(0, "group", "control")
    header, body = frame.to_csv(index=False, float_format="%.6f").split("\n", 1)
    path.write_text(f"{header}\n{body * round(1e8 / len(body))}")
    ours, base, theirs = medians(
        lambda: dimtables.decide(path),
        lambda: without_arrow(path),
        lambda: pd.read_csv(path),
        rounds=3,
    )
    whole, their_whole = medians(
        process(*COMMAND, path),
        process(sys.executable, "-c", f"import pandas; pandas.read_csv({str(path)!r})"),
        rounds=3,
        warm=False,
    )
    return [
        (f"`decide` on 100 MB of {kind}", ours, "`pandas.read_csv`", theirs),
        ("the same without pyarrow", base, "`pandas.read_csv`", theirs),
        ("the same as a process", whole, "pandas as a process", their_whole),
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
    show([*rows, ("the command on a small file", ours, "`import numpy, zarr`", imports)])


if __name__ == "__main__":
    main()
