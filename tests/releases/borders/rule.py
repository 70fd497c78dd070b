"""The parts of rule 0.2, on both sides of each of its limits. A released rule never changes."""

from functools import partial
from itertools import product

import numpy as np
from scipy.signal import lfilter

import dimtables as dt
from dimtables.deciding.domains import edge, signs
from dimtables.deciding.domains.counting import domain_rule
from dimtables.deciding.domains.recognise import Domain, recognise
from dimtables.deciding.domains.remarks import remarks
from dimtables.deciding.learned.posterior import counts_of, grade
from dimtables.deciding.learned.stored import shipped
from dimtables.deciding.learned.view import out_of_range, view_of
from dimtables.models.log_linear import LogLinear
from dimtables.nulls.choice import Nulls
from dimtables.sample.prepare import prepare
from tests.releases.second_rule import measurements
from tests.releases.snapshot import factors


def evidence():
    def seen(data, **options):
        sample = prepare(data, **options)
        if reason := out_of_range(sample):
            return reason
        rows = view_of(sample, adapt=True).evidence
        return rows.mean(axis=0), rows.mean(axis=1), shipped("0.2").strangeness(rows)

    sizes = (29, 3), (30, 2), (30, 3), (30, 25), (30, 26), (41, 4), (60, 5), (306, 300), (400, 301)
    for n, p in sizes:
        yield f"{n} × {p}", partial(seen, factors(n, n, 1, [0.5] * p))
    for seed in range(60):
        rng = np.random.RandomState(seed)
        loadings = rng.uniform(0.1, (0.8, 0.999)[seed % 2], rng.choice([3, 4, 7]))
        count = 40 if seed == 1 else rng.choice([1, 2, 3, 5, 9])
        data = factors(seed, 400, count, loadings, rng.uniform(0, 0.9))
        data[:, 1] = data[:, 0] + data[:, 1] * (1, 1, 1, 0.05, 0.01)[seed % 5]
        n = (2 * data.shape[1], 400, 10**6)[seed % 3]
        yield f"{seed}", partial(seen, np.corrcoef(data.T), n=n)
        if seed < 8:
            yield f"binary {seed}", partial(seen, data > np.linspace(-1, 1, data.shape[1]))
    for seed in range(150):
        joint = np.triu(np.random.RandomState(seed).rand(5, 5) ** (2 + seed % 30))
        counts = counts_of(joint / joint.sum())
        yield f"odds {seed}", lambda x=counts: (x, x.plausible, grade(x.probability))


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


def turning_point(kind, n, p):
    """The kind that is recognised at each end, and the strength at which the first gives way."""

    def found(strength):
        sample = prepare(marked(kind, n, p, strength), kind="data")
        return recognise(sample), len(remarks(sample, Domain("items", "")))

    first, last, low, step = found(0), found(1), 0, 64
    while first != last and (step := step // 2):
        low += step * (found((low + step) / 64) == first)
    return [[(x.name, len(x.reason), notes) for x, notes in (first, last)], low]


def marks():
    for *kinds, rows, columns in (
        ("persists", "swings", [19, 20, 61, 400, 2001], [2, 10, 11, 39]),
        ("few persist", [150, 2001], [4, 7, 9]),
        ("runs", [99, 100, 1800], [5, 30]),
        ("sizes", [19, 20, 120], [19, 20, 21, 63]),
        ("curves", "level", [25], [14, 15, 49, 50]),
        ("mean curve", "steps", [12, 60], [49, 50, 300, 301]),
        ("counts", "zeros", "no zeros", [40], [19, 20, 49, 50, 300, 301]),
        ("ratings", [10, 20, 400], [5, 29, 30]),
        ("logged", "rounded", [4, 30], [49, 50]),
        ("genotypes", [99, 100, 310], [99, 100, 101, 300, 301]),
        ("skewed", "skewed logs", [19, 20, 600], [3, 12]),
        ("row levels", "noisy levels", "both levels", [9, 10, 40], [9, 10]),
        ("bands", "edge band", "dosages", [40], [49, 50, 200]),
        ("parts", "copies", [10, 49, 50], [2, 3, 9, 10]),
    ):
        for kind, n, p in product(kinds, rows, columns):
            yield f"{kind} {n} × {p}", partial(turning_point, kind, n, p)
    for p, dated, gaps in product((39, 40), (False, True), (0, 0.09, 0.15)):
        curves = marked("curves", 60, p, 1).cumsum(axis=0)
        rows = marked("sizes", 120, p, 0.9)
        rows[::2, : round(gaps * p)] = np.nan
        excluded = (("day", "dates or times"),) * dated
        for name, data in ("curves", curves), ("rows", rows):
            table = dt.Table(data, tuple(map(str, range(p))), excluded=excluded)
            yield f"{name} {p} {dated} {gaps}", lambda x=table: recognise(prepare(x)).name
    for n, p in (40, 4), (40, 14), (70, 60), (12, 80):
        unit = signs.unit_columns(marked("sizes", n, p, 0.3))
        yield f"rest {n} × {p}", lambda x=unit: (signs.noise_of(x)[0], signs.row_sizes(x))


def spectra():
    def counted(values, n, p, domain):
        sample = prepare(values, n, p=p, total_variance=values.sum() + (p - len(values)) / 99)
        longer, half = max(n - 1, p), len(values) // 2
        even = edge.level_noise(values, half, longer), edge.even_noise(values[half:], longer)
        return domain_rule(sample, Nulls(), domain, 0.05, "0.2"), even

    for seed in range(420):
        rng = np.random.RandomState(seed)
        p = rng.choice([2, 3, 4, 5, 6, 7, 8, 9, 12, 19, 20, 30, 44, 61, 130])
        n, spikes = p + rng.choice([2, 30, 400]), rng.randint(1 + p // rng.choice([2, 5]))
        noise = rng.randn(n, p) * np.exp(rng.choice([0, 0.1, 0.6]) * rng.randn(p))
        noise[:, :spikes] *= np.exp(rng.uniform(0, rng.choice([1, 2, 5]), spikes))
        values = np.linalg.eigvalsh(np.cov(noise.T))[::-1]
        values[p - rng.choice([0] * 9 + [1, p // 4, p // 4 + 1]) * (p > 3) :] = 0
        domain = ("series", "spectra", "spectra", "general")[seed % 4]
        yield f"{seed}", partial(counted, values, n, p + 9 * (seed % 7 == 0), domain)
        if seed < 150:
            values = values ** rng.uniform(0.3, 1)
            first = partial(dt.decide, p * values / values.sum(), n=n, rule="0.1", methods=[])
            yield f"{seed} by rule 0.1", first


def decisions():
    decide = partial(dt.decide, rule="0.2", kind="data", methods=[], replicates=19)

    def solved(data, k, **options):
        made = dt.decide(data, methods=[], rule="0.2", **options)
        return made.solution(k, rotation="varimax")

    domains = "auto", "items", "series", "spectra", "counts", "genotypes", "general"
    for seed in range(400, 540):
        data, rng = measurements(seed)[:120, :130], np.random.RandomState(seed)
        data[rng.rand(*data.shape) < 0.02 * (seed % 6 == 0 and len(data) > data.shape[1])] = np.nan
        null = rng.choice(["auto"] * 6 + ["permutation", "flip", "shift"])
        yield f"{seed}", partial(decide, data, domain=domains[seed % 7], null=str(null))
    for n, p in (1000, 12), (1001, 12), (30, 200), (30, 201):
        data = np.random.RandomState(p).randn(n, p)
        data += 9 * np.sin(np.arange(n) * np.pi / 2 * 0.99)[:, None] * (np.arange(p) >= p - 6)
        yield f"shifted {n} × {p}", partial(decide, data, domain="series")
    for seed in range(24):
        rng = np.random.RandomState(seed)
        (n, p), rank = ((10, 60), (12, 90), (40, 25), (90, 70))[seed % 4], 1 + seed % 3
        logs = rng.randn(p) + seed % 5 + 0.6 * rng.randn(n, rank) @ rng.randn(rank, p)
        counts = rng.poisson(np.exp(logs + 0.4 * (seed % 2) * rng.randn(n, p)))
        yield f"gradients {seed}", partial(decide, counts, domain="counts")
        if seed < 8:
            yield f"fit {seed}", partial(LogLinear(counts + 1.0).residuals, rank)
    for seed in range(60):
        rng = np.random.RandomState(seed)
        n, p = rng.choice([3, 4, 5, 7, 12, 20, 21]), rng.choice([199, 200, 500])
        signal = rng.randn(n, 1 + seed % 3) @ rng.randn(1 + seed % 3, p) * rng.uniform(0, 0.7)
        data = signal + rng.randn(n, p) * np.exp(rng.choice([0, 0.05, 0.2]) * rng.randn(n, 1))
        if seed % 4 == 0:
            data = rng.poisson(np.exp(data / 2 + rng.randn(p) + 2))
        yield f"few rows {seed}", partial(decide, data, domain=("general", "counts")[seed % 4 == 0])
    for count in 33, 35:
        yield f"{count} factors", partial(decide, factors(0, 900, count, [0.8] * 4))
    data = factors(1, 90, 2, [0.99, 0.6, 0.5, 0.2])
    for k, (n, p) in product(range(6), [(90, 3), (90, 8), (5, 8)]):
        yield f"{k} of {n} × {p}", partial(solved, data[:n, :p], k, kind="data")
    indefinite = np.corrcoef(data.T) * np.where(np.eye(8), 1, 1.4)
    yield "indefinite", partial(solved, indefinite.clip(-1, 1), 2, n=90)
