"""Count components that were planted on the noise of real data, which gives a truth without labels.

    python benchmarks/planted.py FOLDER [--rule 0.3] [--seed 1] [--replicates 2]

FOLDER has the data and their index.csv, as for real.py. Each set that is no questionnaire keeps its
noise and loses its structure. Then 0, 2 or 5 clear components are added: the weakest has twice the
largest singular value of the noise. `decide` gets no hint of the domain.
"""

import argparse
import csv
import warnings
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

import dimtables
from dimtables.arguments import Floats
from dimtables.sample.correlations import z_scores

RANKS = (0, 2, 5)
# As in the domain study: "clear" is twice the noise, and the others are up to three times that.
CLEAR = 2
STRONGEST = 3
# A set needs so many rows and columns in all, and for each planted component.
SMALLEST_SIDE = 8
SIDE_PER_COMPONENT = 3
# These bound the time.
MOST_ROWS = 1500
MOST_COLUMNS = 3000
ROWS_OF_LIKE_DEPTH = 8
MARKERS_IN_BLOCK = 20
# The shares of the columns in which groups differ, tried in turn until the groups are clear.
SHARES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
FOLD_CHANGE = 4


class Trial(NamedTuple):
    """The data with their planted rank, and the set whose noise they have."""

    file: str
    domain: str
    rank: int
    data: Floats


def rolled(rows: Floats, rng: Generator) -> Floats:
    """Shift each row around by an amount of its own."""
    return np.array([np.roll(row, rng.integers(len(row))) for row in rows])


def singular_values(data: Floats) -> Floats:
    """Return those of the centred data, largest first."""
    centred = data - data.mean(axis=0)
    gram = centred @ centred.T if len(data) < data.shape[1] else centred.T @ centred
    return np.sqrt(np.maximum(np.linalg.eigvalsh(gram)[::-1], 0))


def added(noise: Floats, scores: Floats, loadings: Floats, rng: Generator) -> Floats:
    """Add clear components of these shapes."""
    if not (rank := scores.shape[1]):
        return noise
    left = np.linalg.qr(scores - scores.mean(axis=0))[0]
    sizes = CLEAR * singular_values(noise)[0] * np.append(1, rng.uniform(1, STRONGEST, rank - 1))
    return np.asarray(noise + (left * sizes) @ np.linalg.qr(loadings)[0].T)


def spectra(data: Floats, labelled: int, rank: int, rng: Generator) -> Floats:
    """Rotate each row of the residuals, and add compounds of three bands to the mean spectrum."""
    mean = data.mean(axis=0)
    left, sizes, right = np.linalg.svd(data - mean, full_matrices=False)
    noise = rolled((left[:, labelled:] * sizes[labelled:]) @ right[labelled:], rng)
    distances = np.linspace(0, 1, data.shape[1])[:, None] - rng.uniform(size=(3, 1, rank))
    compounds = np.exp(-((distances / rng.uniform(0.03, 0.1, (3, 1, rank))) ** 2) / 2).sum(axis=0)
    return np.asarray(mean + added(noise, rng.uniform(size=(len(data), rank)), compounds, rng))


def series(data: Floats, labelled: int, rank: int, rng: Generator) -> Floats:
    """Shift each series, and add factors with an autocorrelation of .5."""
    noise = rolled(z_scores(data).T, rng).T
    factors = rng.standard_normal((len(noise), rank))
    for time in range(1, len(factors)):
        factors[time] += 0.5 * factors[time - 1]
    return added(noise, factors, rng.standard_normal((noise.shape[1], rank)), rng)


def general(data: Floats, labelled: int, rank: int, rng: Generator) -> Floats:
    """Permute each column, and add normal components."""
    noise = rng.permuted(z_scores(data), axis=0)
    scores, loadings = (rng.standard_normal((side, rank)) for side in noise.shape)
    return added(noise, scores, loadings, rng)


def counts(data: Floats, labelled: int, rank: int, rng: Generator) -> Floats | None:
    """Permute counts among rows of like depth, and thin some columns in each group of rows."""
    if (data % 1).any():
        return None
    noise = data.copy()
    for rows in np.array_split(np.argsort(data.sum(axis=1)), len(data) // ROWS_OF_LIKE_DEPTH):
        noise[rows] = rng.permuted(data[rows], axis=0)

    def thinned(differs: Floats) -> Floats:
        return rng.binomial(noise.astype(int), np.where(differs, 1 / FOLD_CHANGE, 1)).astype(float)

    def residuals(table: Floats) -> Floats:
        expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
        return z_scores((table - expected) / np.sqrt(expected + 1e-30))

    return with_groups(noise, rank, thinned, residuals, rng)


def genotypes(data: Floats, labelled: int, rank: int, rng: Generator) -> Floats | None:
    """Permute blocks of markers, and draw some markers anew in each group of rows."""
    blocks = np.array_split(data, data.shape[1] // MARKERS_IN_BLOCK, axis=1)
    noise = np.hstack([rng.permutation(block) for block in blocks])

    def drifted(differs: Floats) -> Floats:
        opposite = 1 - np.clip(noise.mean(axis=0) / 2, 0, 1)
        return np.where(differs, rng.binomial(2, opposite, noise.shape), noise)

    return with_groups(noise, rank, drifted, z_scores, rng)


def with_groups(
    noise: Floats,
    rank: int,
    changed: Callable[[Floats], Floats],
    scaled: Callable[[Floats], Floats],
    rng: Generator,
) -> Floats | None:
    """Make rank + 1 groups differ in as few columns as makes them clear; None if none does."""
    if not rank:
        return noise
    groups = rng.permutation(len(noise)) % (rank + 1)
    draws = rng.random((rank + 1, noise.shape[1]))[groups]
    for share in SHARES:
        data = changed(draws < share)
        # Standardising shrinks the noise as the groups grow, so it is measured within them.
        scores = scaled(data)
        means = np.array([scores[groups == group].mean(axis=0) for group in range(rank + 1)])
        between = means[groups]
        if singular_values(between)[rank - 1] > CLEAR * singular_values(scores - between)[0]:
            return data
    return None


PLANTERS = {plant.__name__: plant for plant in (spectra, series, counts, genotypes, general)}


def trials(folder: Path, seed: int, replicates: int) -> Iterator[Trial]:
    """Yield every trial. Its seed comes from its set, its rank and its replicate."""
    with (folder / "index.csv").open(encoding="utf-8") as index:
        entries = [entry for entry in csv.DictReader(index) if entry["domain"] in PLANTERS]
    for entry in entries:
        path = folder / entry["file"]
        values = np.load(path)["X"] if path.suffix == ".npz" else dimtables.read_table(path).values
        values = np.array(values[:MOST_ROWS, :MOST_COLUMNS], dtype=float)
        values = np.where(np.isnan(values), np.nanmedian(values, axis=0), values)
        for rank in RANKS:
            if min(values.shape) < max(SMALLEST_SIDE, SIDE_PER_COMPONENT * rank):
                continue
            for replicate in range(replicates):
                rng = np.random.default_rng([seed, zlib.crc32(path.name.encode()), rank, replicate])
                data = PLANTERS[entry["domain"]](values, int(entry["expected_high"]), rank, rng)
                if data is not None:
                    yield Trial(entry["file"], entry["domain"], rank, data)


def main() -> None:
    """Print how many counts are right in each domain, and how many "high" labels are wrong."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rule", default="current")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--replicates", type=int, default=2)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", dimtables.DimtablesWarning)
    tallies: dict[str, Counter[str]] = {name: Counter() for name in (*PLANTERS, "all")}
    for trial in trials(arguments.folder, arguments.seed, arguments.replicates):
        decision = dimtables.decide(trial.data, kind="data", rule=arguments.rule, methods=[])
        is_right = decision.n_retained == trial.rank
        is_high = decision.confidence == "high"
        for name in (trial.domain, "all"):
            tallies[name].update(
                trials=1, right=int(is_right), high=int(is_high), bold=int(is_high and not is_right)
            )
    print("| noise | trials | right | % | high | high but wrong |\n" + "| --- " * 6 + "|")
    for name, tally in tallies.items():
        if tally["trials"]:
            share = f"{100 * tally['right'] / tally['trials']:.1f}"
            cells = (name, tally["trials"], tally["right"], share, tally["high"], tally["bold"])
            print("| " + " | ".join(map(str, cells)) + " |")


if __name__ == "__main__":
    main()
