"""The answers of rule 0.2 and of the methods that came with it, mostly on borderline samples.

    export DIMTABLES_PATH=tests/data/standard-1.0.zarr
    python tests/releases/second_rule.py > tests/releases/rule-0.2.json

A released rule never changes, so this file is written once.
"""

import json
import runpy
import warnings
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.signal import lfilter

import dimtables as dt

_first = runpy.run_path(Path(__file__).with_name("snapshot.py"))
factors, numbers, inputs = _first["factors"], _first["numbers"], _first["inputs"]


def brief(data, **options):
    try:
        made = dt.decide(data, rule="0.2", methods=[], **options)
    except dt.InputError:
        return "refused"
    found = made.recommended
    counts = made.n_retained, made.n_broad, made.n_narrow, *made.plausible
    words = made.domain, found.data.correlation, made.confidence, found.near_tie, *counts
    sizes = [made.probability, found.margin, found.observed[0], made.eigenvalues.sum()]
    return [" ".join(map(str, words)), *numbers(sizes)]


def questionnaires():
    found = []
    for seed in range(120):
        rng = np.random.RandomState(seed)
        loadings = rng.uniform(0.3, 0.8, rng.choice([3, 4, 6, 10]))
        n, count = rng.choice([28, 40, 120, 400, 2000]), rng.randint(1, 6)
        data = factors(seed, n, count, loadings * (seed % 9 > 0), rng.uniform(0, 0.7))
        if seed % 3 == 1:
            cuts = np.sort(rng.uniform(-1.5, 1.5, rng.randint(1, 6)))
            rated = slice(None, None, 1 + seed % 2)
            data[:, rated] = cuts.searchsorted(data + rng.uniform(-1, 1, data.shape[1]))[:, rated]
        data[rng.rand(*data.shape) < (seed % 5 == 0) * rng.uniform(0, 0.3)] = np.nan
        found.append(brief(data, kind="data"))
    return found


def measurements(seed):
    """Signal and noise, with each mark of a domain at any strength from none to plain."""
    rng = np.random.RandomState(seed)
    n, p = rng.choice([18, 30, 60, 110, 250]), rng.choice([6, 12, 20, 45, 60, 110, 320])
    rank, kind = rng.randint(6), seed % 8
    sizes = np.exp(rng.uniform(-2, rng.choice([0, 1, 5]), rank))
    shapes, noise = rng.randn(rank, p), rng.randn(n, p)
    if kind == 0:
        noise = lfilter([1], [1, -rng.choice([-0.3, 0.15, 0.3, 0.5, 0.8, 0.9, 1])], noise, axis=0)
    elif kind == 1:
        noise *= np.exp(rng.uniform(0, 0.3) * lfilter([1], [1, -0.9], rng.randn(n)))[:, None]
    elif kind == 2:
        noise *= np.exp(rng.uniform(0, 1) * rng.randn(n, 1))
    elif kind == 3:
        centres, width = rng.rand(rank, 1), rng.uniform(0.02, 0.3)
        shapes = np.exp(-(((np.linspace(0, 1, p) - centres) / width) ** 2))
        noise *= 10 ** rng.uniform(-3, 0)
    data = rng.randn(n, rank) * sizes @ shapes + noise
    if kind == 4:
        return rng.binomial(2, 0.5 + 0.4 * np.tanh(data - noise)).astype(float)
    if kind in (5, 6):
        levels = rng.uniform(-1, 3) + rng.uniform(0, 1) * rng.randn(p) + 0.4 * rng.randn(n, 1)
        counts = rng.poisson(np.exp(np.tanh(data - noise) + levels)).astype(float)
        scaled = 1e3 * counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        return counts if kind == 5 else (scaled, np.log1p(scaled), np.log10(1 + scaled))[seed % 3]
    return data


def domains():
    return [brief(measurements(seed), kind="data") for seed in range(400)]


def other_forms():
    found = {name: brief(data, **options) for name, (data, options) in _without_methods()}
    for seed in range(60):
        data = measurements(8 * seed + 7)
        (n, p), standard = data.shape, seed % 2
        matrix = (np.corrcoef if standard else np.cov)(data.T)
        values = np.linalg.eigvalsh(matrix)[::-1][: (4, 7, 12, 20, 400)[seed % 5]].clip(0)
        total = {"total_variance": matrix.trace()} if seed % 3 == 0 else {}
        found[f"list {seed}"] = [brief(values, n=n, p=p, **total), brief(values, n=n)]
        domain = ("series", "spectra", "counts", "genotypes", "general")[seed % 5]
        found[f"matrix {seed}"] = brief(matrix, n=n, domain=domain) if p < 100 else None
    for seed in range(5, 80, 8):
        found[f"sparse {seed}"] = brief(sparse.csr_array(measurements(seed)))
    return found


def _without_methods():
    for name, (data, options) in inputs().items():
        yield name, (data, {key: value for key, value in options.items() if key != "methods"})


def methods():
    tall, wide = factors(1, 120, 3, [0.8, 0.5, 0.4] * 4), factors(2, 30, 2, [0.6] * 40)
    calls = [
        *((each, {}) for each in (dt.screenot, dt.gavish_donoho, dt.dyson_equalizer)),
        *((each, {}) for each in (dt.edge_distribution, dt.eigenvalue_ratio, dt.patterson_test)),
        *((each, {"max_factors": 2}) for each in (dt.screenot, dt.edge_distribution)),
        (dt.eigenvalue_ratio, {"variant": "eigenvalue"}),
        (dt.information_criterion, {}),
        *((dt.parallel_analysis, {"null": each, "replicates": 39}) for each in ("shift", "flip")),
    ]
    return {
        f"{call.__name__} {options}": [numbers(call(data, **options)) for data in (tall, wide)]
        for call, options in calls
    }


def solutions():
    made = dt.decide(factors(3, 300, 3, [0.8, 0.6, 0.45, 0.25], 0.4), rule="0.2", methods=[])
    return [
        numbers(made.solution(k, rotation=rotation))
        for k in (1, 3)
        for rotation in ("oblimin", "geomin", "promax", "varimax")
    ]


PARTS = (questionnaires, domains, other_forms, methods, solutions)

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    lines = (f"{json.dumps(part.__name__)}: {json.dumps(part())}" for part in PARTS)
    print("{\n" + ",\n".join(lines) + "\n}")
