"""What becomes of faulty data, of lists of eigenvalues and of study designs."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse

import dimtables as dt
from dimtables.reading.table import Table
from dimtables.sample.blocks import Blocks
from dimtables.sample.prepare import prepare
from dimtables.sample.raw import of_blocks
from dimtables.sample.variances import unequal_variances
from tests.releases.snapshot import factors


def shown(sample):
    return sample and [
        *(sample.about, sample.spectrum, sample.deviations, sample.doubts, sample.leading),
        *(sample.assumed_whole, sample.standardised, sample.singularity, sample.has_latent),
        {label: shown(group) for label, group in (sample.groups or {}).items()},
        shown(sample.between),
    ]


def prepared(data, **options):
    sample = prepare(data, **options)
    margins = sample.margins if sample.has_raw_data else None
    return shown(sample), margins, unequal_variances(sample)


def faulty(rng):
    n, p = rng.choice([3, 4, 7, 12, 25, 60, 300]), rng.choice([2, 3, 4, 8, 20])
    data = (rng.randn(n, p) + rng.rand() * rng.randn(n, 1)) * np.exp(rng.rand() * rng.randn(p) / 2)
    fault = rng.randint(9)
    if fault == 0:
        data = np.sign(data) * np.abs(data) ** rng.uniform(1, 4)
    elif fault == 1:
        data[rng.randint(n)] *= rng.uniform(1, 15)
    elif fault == 2:
        data[:, -1] = data[:, : rng.randint(1, p)].sum(axis=1)
        data[:, -1] += rng.choice([0, 0.01, 0.05, 0.2]) * rng.randn(n)
    elif fault == 3:
        data = np.linspace(-2, 2, rng.choice([1, 2, 4, 14, 15])).searchsorted(data + rng.randn(p))
    elif fault == 4:
        data[: rng.choice([n, 16, n - 1]), 0] = rng.choice([2.5, np.nan])
    elif fault == 5:
        data[rng.rand(n) < rng.rand(), 0] = np.nan
    elif fault == 6:
        data *= 10.0 ** rng.choice([-200, 0, 200])
    return np.where(rng.rand(n, p) < rng.choice([0, 0, 0.03, 0.2, 0.5]), np.nan, data)


def faults():
    for seed in range(500):
        rng = np.random.RandomState(seed)
        data, kinds = faulty(rng), ["pearson"] * 4 + ["spearman", "resistant", "polychoric"]
        options = {"kind": "data", "missing": "listwise" if seed % 5 == 0 else "pairwise"}
        if len(data) > 20:
            options |= {"correlation": kinds[seed % 7], "trim": (0, 0.05, 0.3)[seed % 3]}
        yield f"data {seed}", partial(prepared, data, **options)
    for seed in range(120):
        rng = np.random.RandomState(seed)
        p = rng.choice([2, 3, 6, 12])
        data = rng.randn(40, p) + rng.uniform(0, 4) * rng.randn(40, 1)
        slip = np.triu(rng.randn(p, p), 1) * rng.choice([0, 0.01, 0.05])
        matrix = (np.corrcoef(data.T) + slip + slip.T) * rng.choice([1, 1, 1, 3, 0])
        options = {"n": rng.choice([3, p + 1, 2 * p, 2 * p + 1, 200]), "kind": "covariance"}
        options["correlation"] = ("pearson", "pearson", "polychoric")[seed % 3]
        yield f"matrix {seed}", partial(prepared, matrix, **options)


def with_odd_options_for_data():
    data = factors(0, 40, 2, [0.8, 0.7])
    frame = pd.DataFrame(data).add_prefix("q")
    options = {
        "n": (2, 3, 39, 40, 41),
        "p": (1, 2, 4, 5),
        "trim": (-0.1, 0, 0.49, 0.5, [0.1]),
        "total_variance": (0, 4),
        "transpose": (True, 1),
        "weights": ([1, 1] + [0] * 38, [1, 1, 1] + [0] * 37, [1] * 39, [1] * 38 + [-1, np.nan]),
        "by": (np.zeros(40), np.arange(40) % 30, np.arange(40) % 31, np.arange(40) < 10),
        "cluster": (np.arange(40), np.arange(40) // 2, np.arange(40).clip(0, 38)),
        "imputation": (np.arange(40) % 2, np.arange(40) % 3),
    }
    forms = {
        "frame": (frame.assign(id=np.arange(40), name=[f"row {x}" for x in range(40)]), {}),
        "matrix": (np.corrcoef(data.T), {"n": 40}),
        "column": (np.array([[2.0], [1], [0.6], [0.4]]), {"n": 40}),
        "copies": ([data, data + np.sin(data), data[::-1]], {}),
        "uneven copies": ([data, data[1:]], {}),
    }
    for form, (each, given) in forms.items():
        for name, values in options.items():
            for at, value in enumerate(values):
                yield f"{form} {name} {at}", partial(prepared, each, **given | {name: value})
    for n, people in product((9, 10, 40), (1, 2, 7, 8, 31, 32)):
        repeated = frame.assign(id=np.arange(40) % people)[:n]
        yield f"{people} people in {n} rows", partial(prepared, repeated)
        yield (
            f"{people} imputations in {n} rows",
            partial(prepared, repeated.assign(**{".imp": repeated.id % 3})),
        )


def lists():
    for seed in range(450):
        rng = np.random.RandomState(seed)
        n, p = rng.choice([5, 12, 13, 40, 300]), rng.choice([3, 12, 13, 30, 100])
        rank, unit = rng.randint(6), rng.choice([0, 0, 0.7, 1.2, 3])
        data = rng.randn(n, p) + rng.rand() * rng.randn(n, rank) @ rng.randn(rank, p)
        matrix = unit * np.cov(data.T) if unit else np.corrcoef(data.T)
        values = np.linalg.eigvalsh(matrix)[::-1][: rng.choice([2, 4, 7, 11, 12, 100])].round(3)
        options = {"n": rng.choice([n, n, n, 4]), "p": (None, p, p, p, 11)[seed % 5]}
        options["total_variance"] = matrix.trace() * rng.choice([0, 0, 0, 1, 0.8, 1.3]) or None
        options["kind"] = rng.choice(["auto"] * 4 + ["correlation", "covariance"])
        yield f"{seed}", partial(prepared, values, **options)


def study(seed):
    rng = np.random.RandomState(seed)
    n, count = rng.choice([18, 60, 120]), rng.choice([2, 9, 10, 15, 31])
    data, nest = factors(seed, n, 2, [0.8, 0.6, 0.7], 0.2), rng.randint(count, size=n)
    data += rng.choice([0, 0.3, 1]) * rng.randn(count, 6)[nest]
    data = np.digitize(data, [-0.5, 0.7][seed % 2 :]) * 1.0 if seed % 5 < 2 else data
    data[:, 0] = nest if seed % 13 == 0 else data[:, 0]
    data[rng.rand(n, 6) < rng.choice([0, 0, 0.1])] = np.nan
    weights = rng.lognormal(0, 0.6, n), rng.randint(4, size=n), rng.randint(5, 9, n)
    choices = {
        "weights": (*weights, rng.randint(6, 9, n), 10**6 * weights[1], np.full(n, 0.5))[seed % 6],
        "weight_kind": ("sampling", "frequency")[seed % 4 > 0],
        "cluster": np.where(rng.rand(n) < 0.03, np.nan, nest),
        "by": rng.choice(["b", "a", None, 3], n, p=[0.5, 0.35, 0.05, 0.1]),
        "missing": ("listwise", "fiml")[seed % 3 > 0],
        "correlation": rng.choice(["spearman", "resistant", "polychoric"]),
    }
    options = {name: each for name, each in choices.items() if rng.rand() < 0.4}
    if seed % 7 == 0:
        copies = [np.where(np.isnan(data), rng.randint(2, size=(n, 6)), data) for _ in range(3)]
        data = np.vstack([data, *copies])
        options = {x: np.tile(y, 4) if np.ndim(y) else y for x, y in options.items()}
        options["imputation"] = np.arange(4).repeat(n)
    return data, options | {"kind": "data"}


def designs():
    permuted = partial(dt.parallel_analysis, null="permutation", replicates=19)
    decided = partial(dt.decide, rule="0.2", methods=[], replicates=19)
    for seed in range(220):
        data, options = study(seed)
        yield f"{seed}", partial(prepared, data, **options)
        if seed < 50 and np.sum(options.get("weights", 0)) < 10**4:
            yield f"{seed} run", partial((permuted, decided)[seed % 3 > 0], data, **options)
    for p in (3, 40, 151):
        rng = np.random.RandomState(p)
        weights = rng.lognormal(0, 1.5, 500)
        yield f"weights at p = {p}", partial(prepared, rng.randn(500, p), weights=weights)


def in_blocks():
    def streamed(data):
        names = tuple(f"c{j}" for j in range(data.shape[1]))
        sample = of_blocks(Blocks.of(sparse.coo_array(data)), Table(np.empty(0), names), None)
        covariances = sample.eigenvalues("covariance")
        return shown(sample), sample.moments, covariances, sample.spectra.loadings(1)

    for seed in range(80):
        data = faulty(np.random.RandomState(seed))
        if np.nanmax(np.abs(data), initial=0) < 1e100 and np.nanstd(data) > 1e-100:
            yield f"{seed}", partial(streamed, data)
