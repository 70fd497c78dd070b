"""Parts of real questionnaires, whose designed count is the number of scales that were chosen."""

import csv
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import dimtables

FEWEST_ITEMS = 3
FEWEST_ROWS = 150
MOST_SCALES = 10


class Part(NamedTuple):
    survey: str
    name: str
    count: int
    values: np.ndarray


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def parts(folder: Path, each: int, seed: int) -> Iterator[Part]:
    """Yield so many parts of every raw set that has a scoring key in ``folder/keys``."""
    for entry in rows_of(folder / "index.csv"):
        name = entry["file"].partition(".")[0]
        key = folder / "keys" / f"{name}.csv"
        if entry["kind"] != "raw" or not key.exists():
            continue
        table = dimtables.read_table(folder / entry["file"])
        scales: dict[str, list[int]] = {}
        for row in rows_of(key):
            if row["scale"] and row["item"] in table.names:
                scales.setdefault(row["scale"], []).append(table.names.index(row["item"]))
        usable = [items for items in scales.values() if len(items) >= FEWEST_ITEMS]
        rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
        for _ in range(each if usable else 0):
            count = int(rng.integers(1, min(len(usable), MOST_SCALES) + 1))
            chosen = [usable[at] for at in rng.choice(len(usable), count, replace=False)]
            columns = np.sort(np.concatenate([some_items(items, rng) for items in chosen]))
            values = table.values[np.ix_(some_rows(len(table.values), rng), columns)]
            yield Part(entry["survey"], name, count, values)


def some_items(items: list[int], rng: np.random.Generator) -> np.ndarray:
    """Keep from 60% to all of a scale's items."""
    kept = max(FEWEST_ITEMS, round(len(items) * rng.uniform(0.6, 1)))
    return rng.choice(items, kept, replace=False)


def some_rows(rows: int, rng: np.random.Generator) -> np.ndarray:
    """Keep a number of rows that is even on a logarithmic scale."""
    kept = round(np.exp(rng.uniform(np.log(min(FEWEST_ROWS, rows)), np.log(rows))))
    return np.sort(rng.choice(rows, kept, replace=False))
