"""How often the recommended count is the expected one, on a folder of real data sets.

usage: real.py FOLDER [--rule VERSION] [--domain NAME]

FOLDER/index.csv has a row for each set, with the columns file, expected_low and expected_high. A
matrix also needs kind (anything but "raw") and n. An optional column, domain, groups the totals.
A file is anything that dimtables reads, or an .npz that holds its data as X.
"""

import argparse
import csv
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np

import dimtables
from dimtables.report.markdown import markdown_table


def decided(folder: Path, entry: dict[str, str], rule: str) -> dimtables.Decision:
    path = folder / entry["file"]
    n = None if entry.get("kind", "raw") == "raw" else int(entry["n"])
    data = np.load(path)["X"] if path.suffix == ".npz" else path
    return dimtables.decide(data, n=n, rule=rule, methods=[])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rule", default="current")
    parser.add_argument("--domain", help="score only the sets of this domain")
    given = parser.parse_args()
    with (given.folder / "index.csv").open(encoding="utf-8", newline="") as file:
        entries = [row for row in csv.DictReader(file) if given.domain in (None, row.get("domain"))]

    rows, totals = [], defaultdict(lambda: np.zeros(6, dtype=int))
    for entry in entries:
        expected = range(int(entry["expected_low"]), int(entry["expected_high"]) + 1)
        span = f"{expected[0]}" + f" to {expected[-1]}" * (len(expected) > 1)
        try:
            found = decided(given.folder, entry, given.rule)
        except dimtables.DimtablesError as error:
            rows.append([entry["file"], "–", span, *"–" * 5, f"refused: {error}"])
            totals[entry.get("domain", "all")][0] += 1
            continue
        hit, high = found.n_retained in expected, found.confidence == "high"
        either = found.n_broad in expected or found.n_narrow in expected
        classical = found.parallel is not None and found.parallel.n_retained in expected
        totals[entry.get("domain", "all")] += [1, hit, either, high, high and not either, classical]
        probability = "–" if found.probability is None else f"{found.probability:.2f}"
        counts = found.n_retained, found.n_broad, found.n_narrow
        verdict = "right" if hit else "the other level" if either else "miss"
        rows.append(
            [entry["file"], found.domain, span, *counts, probability, found.confidence, verdict]
        )

    header = [
        "file",
        "taken for",
        "expected",
        "headline",
        "broad",
        "narrow",
        "probability",
        "confidence",
        "",
    ]
    print(markdown_table(header, rows), end="\n\n")
    header = ["domain", "sets", "headline", "either level", "high", "high, missed at both", "pa"]
    print(markdown_table(header, [[name, *sums] for name, sums in totals.items()]))


if __name__ == "__main__":
    warnings.simplefilter("ignore", dimtables.DimtablesWarning)
    main()
