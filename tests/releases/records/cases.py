"""The questions that are recorded. Each group yields names and calls."""

from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import dimtables as dt
from tests.releases.records.inputs import awkward, faulty, marked, study
from tests.releases.second_rule import measurements
from tests.releases.snapshot import factors

DATA = Path(__file__).parents[2] / "data"
TABLES = DATA / "standard-1.0.zarr"

decide = partial(dt.decide, rule="0.2", methods=[], replicates=19, tables=TABLES)


def files():
    for path in sorted((DATA / "cases").glob("*.csv")):
        yield f"read {path.name}", partial(dt.read_table, path)
        yield f"decide {path.name}", partial(decide, path)


def faults(seeds=range(50)):
    kinds = ["pearson"] * 4 + ["spearman", "resistant", "polychoric"]
    for seed in seeds:
        data = faulty(np.random.RandomState(seed))
        options = {"missing": "listwise" if seed % 5 == 0 else "pairwise"}
        if len(data) > 20:
            options["correlation"] = kinds[seed % 7]
        yield f"seed {seed}", partial(decide, data, kind="data", **options)


def designs(seeds=range(40)):
    for seed in seeds:
        data, options = study(seed)
        if np.sum(options.get("weights", 0)) < 10**4:
            yield f"seed {seed}: {', '.join(options)}", partial(decide, data, **options)


def lists(seeds=range(30)):
    for seed in seeds:
        rng = np.random.RandomState(seed)
        n, p = rng.choice([12, 13, 40, 300]), rng.choice([12, 13, 30, 100])
        rank, unit = rng.randint(6), rng.choice([0, 0, 0.7, 3])
        data = rng.randn(n, p) + rng.rand() * rng.randn(n, rank) @ rng.randn(rank, p)
        matrix = unit * np.cov(data.T) if unit else np.corrcoef(data.T)
        values = np.linalg.eigvalsh(matrix)[::-1][: rng.choice([7, 11, 12, 100])].round(3)
        name = f"seed {seed}: {len(values)} of {n} × {p}"
        yield name, partial(decide, values, n=n, p=p if seed % 5 else None)


def named_domains(seeds=range(400, 442)):
    domains = "auto", "items", "series", "spectra", "counts", "genotypes", "general"
    for seed in seeds:
        domain, null = domains[seed % 7], ("auto", "auto", "permutation", "flip", "shift")[seed % 5]
        call = partial(
            decide, measurements(seed)[:120, :130], kind="data", domain=domain, null=null
        )
        yield f"seed {seed} as {domain} by {null}", call


def counts_and_few_rows(seeds=range(12)):
    for seed in seeds:
        rng = np.random.RandomState(seed)
        (n, p), rank = ((10, 60), (12, 90), (40, 25), (90, 70))[seed % 4], 1 + seed % 3
        logs = rng.randn(p) + seed % 5 + 0.6 * rng.randn(n, rank) @ rng.randn(rank, p)
        counts = rng.poisson(np.exp(logs + 0.4 * (seed % 2) * rng.randn(n, p)))
        yield f"seed {seed}: counts", partial(decide, counts, domain="counts")
        n = rng.choice([4, 5, 7, 12, 20])
        signal = rng.randn(n, rank) @ rng.randn(rank, 300) * rng.uniform(0, 0.7)
        data = signal + rng.randn(n, 300) * np.exp(0.1 * rng.randn(n, 1))
        yield f"seed {seed}: {n} rows", partial(decide, data, domain="general")


def turning_point(kind, n, p):
    """The domain of noise without a mark and with it, and the strength at which it turns."""

    def domain(strength):
        return decide(marked(kind, n, p, strength), kind="data").domain

    plain, strong, low, step = domain(0), domain(1), 0, 32
    while plain != strong and (step := step // 2):
        if domain((low + step) / 32) == plain:
            low += step
    return {"without the mark": plain, "with it": strong, "turns after, of 32": low}


def recognition():
    for *kinds, rows, columns in (
        ("persists", "swings", [61, 400], [10, 39]),
        ("few persist", "runs", [900], [9]),
        ("sizes", [120], [20, 63]),
        ("curves", "level", [70], [15, 50]),
        ("mean curve", "steps", "bands", "edge band", [70], [50]),
        ("counts", "zeros", "no zeros", [60], [20, 50]),
        ("logged", "rounded", [30], [50]),
        ("genotypes", "dosages", [40], [100]),
    ):
        for kind, n, p in product(kinds, rows, columns):
            yield f"{kind}, {n} × {p}", partial(turning_point, kind, n, p)


def every_method(data, **options):
    decision = decide(data, **options | {"methods": "all"})
    return {**decision.methods, "skipped": dict.fromkeys(decision.skipped, True)}


def methods():
    for name, (data, options) in awkward().items():
        if name not in ("no noise", "a total"):  # Rounding decides among their zero eigenvalues.
            yield name, partial(every_method, data, **options)
    for n, p in (7, 4), (60, 3), (90, 5):
        data = factors(n, n, 2, [0.9, 0.8, 0.7])[:, :p]
        yield f"{n} × {p}", partial(every_method, data, kind="data")


def null_distribution(statistic, n, p, **options):
    if statistic == "loading":
        null = dt.null_loadings(n, p, **options)
    else:
        null = dt.null_eigenvalues(n, p, matrix=statistic, **options)
    threshold = null.threshold(0.05)
    return {
        "source": null.source,
        "threshold": threshold[:2],
        "stderr": null.stderr(0.05)[0],
        "pvalue a little below": null.pvalue(0.97 * threshold)[0],
    }


def look_ups():
    for statistic in "correlation", "covariance", "reduced", "loading":
        look_up = partial(null_distribution, statistic, tables=TABLES)
        for n, p in (3, 2), (9, 40), (900, 700):
            yield f"{statistic}, {n} × {p}", partial(look_up, n, p)
        yield f"{statistic}, simulated", partial(look_up, 9, 4, source="simulation", replicates=40)


def its_own_stores():
    """What release 0.2 built itself: a tiny table set, and a small rule."""
    folder = DATA / "release-0.2"
    for n, p in (12, 4), (30, 4), (21, 3):
        call = partial(null_distribution, "correlation", n, p, tables=folder / "tiny.zarr")
        yield f"tables, {n} × {p}", call
    for seed in range(6):
        data = factors(seed, 150, 1 + seed % 3, [0.7, 0.6, 0.5, 0.3], 0.3)
        yield f"rule, seed {seed}", partial(decide, data, rule=folder / "quick.rule.zarr")


GROUPS = (
    files,
    faults,
    designs,
    lists,
    named_domains,
    counts_and_few_rows,
    recognition,
    methods,
    look_ups,
    its_own_stores,
)
