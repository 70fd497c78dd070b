"""How often the recommended count is the expected one, on a folder of real data sets.

usage: real.py FOLDER [--rule VERSION] [--domain NAME]

FOLDER/index.csv has a row for each set, with the columns file, expected_low and expected_high. A
matrix also needs kind (anything but "raw") and n. An optional column, domain, groups the totals.
A file is anything that dimtables reads, or an .npz that holds its data as X.
"""

import argparse
import csv
import warnings
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

import dimtables
from dimtables.report.markdown import markdown_table

TOTALS = ("sets", "headline", "shortlist", "high", "high, but missed", "pa")


def decided(folder: Path, entry: dict[str, str], rule: str) -> dimtables.Decision:
    path = folder / entry["file"]
    n = None if entry.get("kind", "raw") == "raw" else int(entry["n"])
    data = np.load(path)["X"] if path.suffix == ".npz" else path
    return dimtables.decide(data, n=n, rule=rule, methods=[])


def outcomes(found: dimtables.Decision, expected: range) -> dict[str, bool]:
    is_right = found.n_retained in expected
    is_high = found.confidence == "high"
    return {
        "headline": is_right,
        "shortlist": any(count in expected for count in found.shortlist),
        "high": is_high,
        "high, but missed": is_high and not is_right,
        "pa": found.parallel is not None and found.parallel.n_retained in expected,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rule", default="current")
    parser.add_argument("--domain", help="score only the sets of this domain")
    given = parser.parse_args()
    with (given.folder / "index.csv").open(encoding="utf-8", newline="") as file:
        entries = [row for row in csv.DictReader(file) if given.domain in (None, row.get("domain"))]

    rows, totals = [], defaultdict(Counter)
    for entry in entries:
        expected = range(int(entry["expected_low"]), int(entry["expected_high"]) + 1)
        span = f"{expected[0]} to {expected[-1]}" if len(expected) > 1 else f"{expected[0]}"
        total = totals[entry.get("domain", "all")]
        total["sets"] += 1
        try:
            found = decided(given.folder, entry, given.rule)
        except dimtables.DimtablesError as error:
            rows.append([entry["file"], "–", span, *"–" * 4, f"refused: {error}"])
            continue
        total.update(name for name, holds in outcomes(found, expected).items() if holds)
        probability = "–" if found.probability is None else f"{found.probability:.2f}"
        others = ", ".join(map(str, found.shortlist[1:]))
        answer = found.n_retained, others, probability, found.confidence
        verdict = "right" if found.n_retained in expected else "miss"
        rows.append([entry["file"], found.domain, span, *answer, verdict])

    header = ["file", "taken for", "expected", "headline", "or", "probability", "confidence", ""]
    print(markdown_table(header, rows), end="\n\n")
    sums = [[name, *(total[each] for each in TOTALS)] for name, total in totals.items()]
    print(markdown_table(["domain", *TOTALS], sums))


if __name__ == "__main__":
    warnings.simplefilter("ignore", dimtables.DimtablesWarning)
    main()
