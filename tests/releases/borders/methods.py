"""Every method where it only just applies, on awkward data, and where it is a close call."""

import dataclasses
import inspect
from functools import partial
from itertools import product

import numpy as np

import dimtables as dt
from dimtables.methods import METHODS
from dimtables.methods.parallel import percentile
from tests.releases.snapshot import factors

FEW = {"replicates": 19}
INSTANT = {
    "pa": dt.parallel_analysis,
    "pa mean": partial(dt.parallel_analysis, reference="mean"),
    "pa covariance": partial(dt.parallel_analysis, matrix="covariance"),
    "pa reduced": partial(dt.parallel_analysis, matrix="reduced"),
    "tw": dt.tracy_widom_test,
    "tw known": partial(dt.tracy_widom_test, noise=0.5),
    "map": dt.minimum_average_partial,
    "ekc": dt.empirical_kaiser,
    "hull": dt.hull_method,
    "hull caf": partial(dt.hull_method, index="caf", max_factors=2),
    "hull rmsea": partial(dt.hull_method, index="rmsea"),
    "smt": dt.sequential_model_tests,
    "residual": dt.residual_test,
    "agreement": dt.agreement_rule,
    "kaiser": dt.kaiser_rule,
    "bartlett": dt.bartlett_test,
    "scree": dt.scree_test,
    "acceleration": partial(dt.scree_test, variant="acceleration"),
    "screenot": dt.screenot,
    "gd": dt.gavish_donoho,
    "gd known": partial(dt.gavish_donoho, noise=0.5),
    "dyson": dt.dyson_equalizer,
    "onatski": dt.edge_distribution,
    "ratio": dt.eigenvalue_ratio,
    "ratio up to 2": partial(dt.eigenvalue_ratio, variant="eigenvalue", max_factors=2),
    "ic": dt.information_criterion,
    "ic1 up to 3": partial(dt.information_criterion, criterion="IC1", max_factors=3),
    "patterson": dt.patterson_test,
    "loadings": dt.loading_analysis,
    "kmo": dt.kmo,
    "sphericity": dt.sphericity_test,
}
SIMULATING = {
    "nest": dt.next_eigenvalue_test,
    "revised": dt.revised_parallel_analysis,
    "cd": partial(dt.comparison_data, population=100),
    **{x: partial(dt.parallel_analysis, null=x) for x in ("permutation", "shift", "flip")},
    "permuted mean": partial(dt.parallel_analysis, null="permutation", reference="mean"),
    "permuted loadings": partial(dt.loading_analysis, null="permutation"),
}
EVERY = INSTANT | {name: partial(call, **FEW) for name, call in SIMULATING.items()}


def each_method(name, data, options, calls=EVERY):
    return ((f"{name}: {x}", partial(call, data, **options)) for x, call in calls.items())


def on_small_data():
    shapes = (3, 2), (4, 3), (7, 4), (8, 8), (11, 30), (60, 2), (60, 3), (90, 4), (90, 5), (70, 6)
    for seed, (n, p) in enumerate((*shapes, (150, 9), (200, 10))):
        data = factors(seed, n, 3, np.linspace(0.9, 0.6, 10)).reshape(n, 3, 10).mT.reshape(n, 30)
        data = data[:, np.argsort(np.arange(30) >= 0.7 * p, kind="stable")[:p]]
        yield from each_method(f"{n} × {p}", data + data[:, :1] / 3, {"kind": "data"})


def awkward():
    rng, data = np.random.RandomState(0), factors(1, 150, 2, [0.8, 0.7, 0.6, 0.5, 0.5])
    values = np.linalg.eigvalsh(np.corrcoef(factors(2, 200, 3, [0.7] * 8).T))[::-1]
    raw = {
        "noise": rng.randn(80, 10),
        "a total": np.column_stack([data, data[:, :3].sum(axis=1)]),
        "a near copy": np.column_stack([data, data[:, 0] + 0.03 * rng.randn(150)]),
        "gaps": np.where(rng.rand(150, 10) < 0.05, np.nan, data),
        "heavy tails": data**5,
        "units": data * np.arange(1, 11),
        "tiny units": data * 1e-120,
        "no noise": data[:, :2] @ rng.randn(2, 12),
        "genotypes": rng.binomial(2, 0.5 + 0.3 * np.tanh(factors(3, 25, 2, [0.8] * 20))),
    }
    return {name: (each, {}) for name, each in raw.items()} | {
        "spearman": (data, {"correlation": "spearman"}),
        "covariances": (np.cov(2 * data.T), {"n": 150}),
        "polychoric matrix": (np.corrcoef(data.T), {"n": 150, "correlation": "polychoric"}),
        "indefinite": (np.clip(1.6 * np.corrcoef(data.T), -1, 1), {"n": 99}),
        "whole list": (values, {"n": 200}),
        "list of covariances": (3 * values, {"n": 200}),
        "first ten": (values[:10], {"n": 200, "p": 24}),
        "first three": (values[:3], {"n": 200, "p": 24}),
    }


def on_awkward_data():
    for name, (data, options) in awkward().items():
        yield from each_method(name, data, options)


def on_close_calls():
    def every_instant(data):
        return [call(data) for call in INSTANT.values()]

    for seed in range(36):
        rng = np.random.RandomState(seed)
        loadings = rng.uniform(0.2, 0.75, rng.randint(4, 7))
        data = factors(seed, rng.randint(40, 200), 3, loadings, rng.uniform(0, 0.6))
        yield f"{seed}", partial(every_instant, data)
        if seed < 5:
            yield from each_method(seed, data[:, :8], {}, SIMULATING)


def with_odd_options():
    """Each option of each method at and beyond the ends of its range, and some pairs of them."""
    data = factors(5, 60, 2, [0.9, 0.7, 0.6, 0.5]) * np.linspace(1, 1.2, 8)
    options = {
        "max_factors": range(9),
        "components": (-1, 0, 7, 8, 9),
        "replicates": (18,),
        "population": (99,),
        "alpha": (0, 0.0025, 0.5, 0.97, 1),
        "noise": (0, 0.4, "trace"),
        "null": ("table", "permutation", "shift"),
        "matrix": ("correlation", "covariance", "reduced"),
        "extraction": ("paf",),
        "index": ("caf", "rmsea"),
        "criterion": ("IC3",),
    }
    pairs = [("noise", "matrix"), ("noise", "null"), ("matrix", "null"), ("index", "extraction")]
    for method in dict.fromkeys(getattr(each, "func", each) for each in EVERY.values()):
        known = inspect.signature(method).parameters
        usual = {x: y for x, y in {"replicates": 19, "population": 100}.items() if x in known}
        for names in (*zip(options), *pairs):
            for values in product(*map(options.get, names)) if known.keys() >= {*names} else ():
                chosen = dict(zip(names, values, strict=True))
                yield f"{method.__name__} {chosen}", partial(method, data, **usual | chosen)
    for null in "permutation", "flip":
        yield f"rare {null}", partial(dt.parallel_analysis, data[:, :2], null=null, alpha=0.004)
    yield "uncorrelated", partial(dt.kmo, np.eye(3), n=50)
    yield "one uncorrelated", partial(dt.kmo, [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]], n=50)
    for name, (each, given) in awkward().items():
        for null in "auto", "permutation":
            decide = partial(dt.decide, each, methods="default,cd", null=null, **given, **FEW)
            yield f"{name} by {null}", decide


def declared():
    for name, method in METHODS.items():
        facts = dataclasses.replace(method, run=None, needs=len(method.needs))
        yield name, lambda facts=facts: facts
    yield "percentiles", lambda: [percentile(alpha / 200) for alpha in range(1, 200)]
