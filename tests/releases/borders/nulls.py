"""Look-ups at the ends of their ranges, and what a seed draws."""

from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import dimtables as dt
from dimtables.lookup.levels import even_scores
from dimtables.sampling.shape import Shape, duration
from dimtables.sampling.statistics import MATRICES, STATISTICS
from dimtables.sampling.summary import block_limits, summarise
from dimtables.theory.scale import edge_scale

TINY = Path(__file__).parents[2] / "data/format1/format1.zarr"


def distribution(statistic, n, p, alpha=0.05, **options):
    make = partial(dt.null_eigenvalues, matrix=statistic)
    null = (make if statistic in MATRICES else dt.null_loadings)(n, p, **options)
    values = null.threshold(alpha)
    chances = null.pvalue([0 * values, 0.97 * values, values + 9]), null.pvalue(values[:1])
    return null, values, null.stderr(alpha), null.mean, chances, null.pvalue_limits


def gridded(*axes, **options):
    found = dt.grid(*axes, **options)
    return [found[name].to_numpy() for name in sorted(found.variables)]


def look_ups():
    shapes = (2, 2), (3, 1), (3, 2), (3, 3), (4, 2), (5, 4), (9, 40), (31, 29), (900, 700)
    shapes += ((9000, 500), (102, 100), (900, 101))
    for statistic, (n, p) in product(STATISTICS, shapes):
        yield f"{statistic} {n} × {p}", partial(distribution, statistic, n, p)
    for statistic, (n, p), replicates in product(STATISTICS, shapes[4:7], (18, 19, 40, 2001)):
        options = {"source": "simulation", "replicates": replicates}
        name = f"{statistic} {n} × {p}, {replicates} draws"
        yield name, partial(distribution, statistic, n, p, **options)
    for alpha, source in product((0.0009, 0.001, 0.999, 0.9991, 1e-9, 1e-40), ("auto", "table")):
        yield f"{alpha} {source}", partial(distribution, "correlation", 9, 2, alpha, source=source)
    for n, p in (20, 3), (200, 100), (9, 10**9), (4000, 3000), (10**5, 9000):
        for options in {"source": "table"}, {"replicates": 40}:
            if p < 1000 or "source" in options:
                call = partial(dt.eigenvalue_threshold, [n, 8], [p, 4], 2, tables=TINY, **options)
                yield f"tiny {n} × {p} {options}", call
        yield f"cost {n} × {p}", partial(distribution, "correlation", n, p, 1e-12)
    for p, ask in (9000, dt.eigenvalue_threshold), (900, dt.loading_threshold):
        options = {"source": "simulation", "replicates": 10**7}
        yield f"memory at p = {p}", partial(ask, 10**4, p, 1, 1e-6, **options)
    queries = [
        *([(4, 3), (5, 3), (3, 2), (2, 2), (3, 1), (9, 4, 4), (9, 4, 5), (9, 4, 0), (3, 4, 3)]),
        *([([5, 9], [6, 3]), ([5, 9], [2, 3, 4]), ([9], [], None), ([[9]], 3), (9, [4, 2], 3)]),
        *([(9, 4, [1, 3], [0.1, 0.95]), (9, [3, 4], [5, 6]), ([4, 5], [5, 6], 1)]),
    ]
    for query, matrix in product(queries, ("correlation", "reduced")):
        yield f"{query} {matrix}", partial(dt.eigenvalue_threshold, *query, matrix=matrix)
        yield f"grid {query} {matrix}", partial(gridded, *query, statistic=matrix)

    def law(beta, k):
        found, at = dt.tracy_widom(beta, k), np.array([-60, -25, -14, -4, 0, 9, 20, 60])
        ends = found.ppf([0, 1e-99, 0.3, 1]), found.isf(1e-99), found.median(), found.var()
        return found.logcdf(at), found.logsf(at), found.pdf(at), ends

    for beta, k in product(range(6), (0, 1, 5, 6, 10, 11)):
        yield f"law {beta} {k}", partial(law, beta, k)
    for size, p in product((1, 1.5, 3, 40), (1, 2, 9)):
        yield f"needed {size} {p}", partial(dt.required_sample_size, size, p)
        yield f"limit {size} {p}", partial(dt.detection_limit, int(size), p)


def draws():
    def drawn(shape):
        rng = np.random.Generator(np.random.SFC64(0))
        raw = list(shape.raw_draws(2, rng)) if shape.p < 10**6 else []
        summary = summarise(shape.draws(30, rng), shape, 30, even_scores(0.2))
        return raw, summary, shape.scale(1).centre

    def planned(shape):
        seconds = 1e6 * np.array([shape.seconds, shape.raw_seconds, shape.gram_seconds])
        limits = block_limits(shape, 0.001), block_limits(shape, 1e-7)
        return seconds, shape.batch, shape.raw_batch, shape.pooled, shape.excess, limits

    shapes = (4, 2), (5, 4), (5, 5), (40, 15), (40, 16), (4, 65), (4, 3 * 10**8), (4, 9000)
    for statistic, (n, p) in product(STATISTICS, (*shapes, (900, 400))):
        if (shape := Shape(statistic, n, p)).kind.defined(n, p):
            yield f"plan {statistic} {n} × {p}", partial(planned, shape)
            if n < 900:
                yield f"{statistic} {n} × {p}", partial(drawn, shape)
    yield "edge", partial(edge_scale, np.arange(1.0, 11))
    lengths = np.outer([60, 3600, 86_400, 31_557_600], [1.99, 2, 10**6]).ravel()
    yield "durations", lambda: [duration(float(seconds)) for seconds in lengths]
