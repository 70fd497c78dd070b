"""Seeded data that owe nothing to the package: faulty, designed, awkward, or marked as a domain."""

import numpy as np
from scipy.signal import lfilter

from tests.releases.snapshot import factors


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


def marked(kind, n, p, strength):
    """Noise with a mark of some kind, from none of it at 0 to a plain one at 1."""
    rng = np.random.RandomState(n + p)
    noise, rows, along = rng.randn(n, p), rng.randn(n, 1), np.linspace(0, 1, p)
    carry = {"persists": 1 + 0 * along, "swings": 2 * along - 1, "few persist": along > 0.7}
    if kind in carry:
        columns = zip(0.95 * strength * carry[kind], noise.T, strict=True)
        columns = (lfilter([1], [1, -each], column) for each, column in columns)
        return np.transpose(list(columns)) + (n % 2) * rows / 2
    bumps = np.cos(np.outer(np.arange(1, 9), 3 * along))
    made = {
        "runs": lambda: noise * np.exp(strength * lfilter([0.4], [1, -0.9], rows, axis=0)),
        "sizes": lambda: noise * np.exp(strength * rows),
        "curves": lambda: noise * 100 ** (0.5 - 1.5 * strength) + rng.randn(n, 8) @ bumps,
        "level": lambda: noise * 100 ** (0.5 - strength) + rows,
        "mean curve": lambda: noise + 20 * strength**3 * bumps[2],
        "steps": lambda: noise + 3 * rows * np.tanh(np.sin(9 * along) * 99 ** (1 - 1.5 * strength)),
        "counts": lambda: np.exp(noise / 3 + 4 + 2 * strength * along).round(),
        "zeros": lambda: np.exp(noise + 3 * strength - 2).round(),
        "no zeros": lambda: np.exp(noise + 3 * strength).round(),
        "ratings": lambda: (noise * 6 * strength + 0.5 * np.sign(noise)).round(),
        "logged": lambda: np.log1p(np.exp(noise / 2 + 4 * strength - 2).round() * np.exp(rows)),
        "rounded": lambda: (np.exp(noise).round() + 0.2 * strength * (noise > 0.5)) * np.exp(rows),
        "genotypes": lambda: np.digitize(noise, [-1, 0, 6 - 5 * strength]),
        "parts": lambda: np.exp(noise / 3) / np.exp(noise / 3).sum(1, keepdims=True) ** strength,
        "skewed": lambda: np.exp((0.01 + 0.7 * strength) * noise),
        "skewed logs": lambda: np.exp(noise + 0.3 * strength * noise**2),
        "row levels": lambda: np.exp(noise / 5 + strength * rows),
        "noisy levels": lambda: np.exp(strength * noise + rows),
        "both levels": lambda: np.exp(noise / 5 + rows + strength * rng.randn(p)),
        "bands": lambda: (
            9 + noise + 400 * np.exp(-(((along - 0.4) / (0.1 * strength**2 + 1e-3)) ** 2))
        ).round(),
        "edge band": lambda: (
            9 + noise + 400 * np.exp(-(((along - strength / 9) / 0.1) ** 2))
        ).round(),
        "dosages": lambda: (np.digitize(noise, [0, 1]) + 0.6 * strength * rng.randn(n, p)).clip(
            0, 2
        ),
        "copies": lambda: noise + 6 * strength * rows,
    }
    return made[kind]() * 1.0
