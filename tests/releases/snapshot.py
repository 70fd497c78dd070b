"""What a program can see of dimtables: names, arguments, flags, JSON keys and answers.

To freeze a release, run this with that release installed:

    python tests/releases/snapshot.py > tests/releases/VERSION.json

Wording is left out, since messages may be improved.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import warnings
from pathlib import Path

import numpy as np

import dimtables as dt
from dimtables import synthetic as sy
from dimtables.cli import main

ROOT = Path(__file__).parents[2]
HARMAN8, HARMAN74 = (str(ROOT / f"examples/harman{p}_cor.csv") for p in (8, 74))
COMMANDS = {
    "decide": [HARMAN8, "--n", "305", "--methods", "all", "--replicates", "99"],
    "threshold": ["50", "5"],
    "grid": ["--n", "50", "--p", "5"],
    "verify": [],
    "info": [],
}
WORDING = {"title", "variant", "statistic", "notes", "sentence", "references", "tables", "excluded"}
# A long series is compared at its start and by its sum.
SHOWN = 6


def arguments(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def interface():
    """The arguments of each public function and method, and the attributes of each class."""
    found = {}
    for module in ("dimtables", "dimtables.synthetic", "dimtables.estimator"):
        for name in importlib.import_module(module).__all__:
            value = getattr(importlib.import_module(module), name)
            if inspect.isfunction(value):
                found[f"{module}.{name}"] = arguments(value)
            elif inspect.isclass(value):
                found |= members(f"{module}.{name}", value)
    return found


def members(path, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("dimtables")]
    found = {
        f"{path} is a {base.__name__}": [] for base in kind.__mro__ if issubclass(kind, Exception)
    }
    if dataclasses.is_dataclass(kind):
        found |= {f"{path}.{f.name}": [] for f in dataclasses.fields(kind) if f.name[0] != "_"}
    if kind.__name__ in ("AutoPCA", "Table"):  # The classes that programs make themselves.
        found[path] = arguments(kind)
    for name in {name for base in own for name in vars(base) if name[0] != "_"}:
        value = inspect.getattr_static(kind, name)
        found[f"{path}.{name}"] = arguments(value) if inspect.isfunction(value) else []
    return found


def printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main(list(words))
    return text.getvalue()


def flags():
    return {
        command: sorted(set(re.findall(r"(?<![\w-])--[a-z-]+", printed(command, "--help"))))
        for command in COMMANDS
    }


def paths(value, prefix=""):
    """Each key of a JSON value, with the type of what it holds."""
    if isinstance(value, dict):
        return {path for key, item in value.items() for path in paths(item, f"{prefix}.{key}")}
    if isinstance(value, list):
        return {f"{prefix}: list"} | {
            path for item in value if isinstance(item, dict) for path in paths(item, f"{prefix}[]")
        }
    kind = "number" if type(value) in (int, float) else type(value).__name__
    return {prefix} if value is None else {prefix, f"{prefix}: {kind}"}


def json_keys():
    return {
        command: sorted(paths(json.loads(printed(command, *words, "--json"))))
        for command, words in COMMANDS.items()
    }


def factors(seed, n, count, loadings, related=0.0):
    """Data that owe nothing to the package, from the stream that NumPy keeps unchanged."""
    rng = np.random.RandomState(seed)
    scores = (1 - related) ** 0.5 * rng.randn(n, count) + related**0.5 * rng.randn(n, 1)
    sizes = np.tile(loadings, count)
    noise = rng.randn(n, len(sizes))
    return np.repeat(scores, len(loadings), axis=1) * sizes + noise * np.sqrt(1 - sizes**2)


def inputs():
    """A spread of data sets, each with its options."""
    clear, rng = factors(1, 300, 3, [0.8, 0.7, 0.6, 0.5]), np.random.RandomState(0)
    gaps = np.where(rng.rand(*clear.shape) < np.linspace(0, 0.3, 12), np.nan, clear)
    uneven = clear.copy()
    uneven[40:, 0] = np.nan
    few = {"replicates": 39}
    return {
        "harman8": (HARMAN8, {"n": 305}),
        "harman74": (HARMAN74, {"n": 145}),
        "every method": (clear[:, :8], {"methods": "all", "replicates": 99}),
        "alpha": (clear, {"alpha": 0.01}),
        "correlated": (factors(2, 150, 4, [0.65, 0.55, 0.45, 0.5], 0.5), {}),
        "one factor": (factors(3, 80, 1, [0.6] * 7), {}),
        "noise": (rng.randn(120, 10), {}),
        "two variables": (clear[:, :2], {}),
        "three variables": (clear[:, :3], {}),
        "wide": (factors(4, 30, 2, [0.5] * 100), {}),
        "many variables": (factors(5, 400, 2, [0.5] * 80), {}),
        "covariances": (np.cov(3 * clear.T), {"n": 300}),
        "eigenvalues": ([2.6, 1.5, 1.1, 0.8, 0.7, 0.5, 0.45, 0.35], {"n": 90}),
        "pairwise": (gaps, {}),
        "listwise": (gaps, {"missing": "listwise"}),
        "uneven gaps": (uneven, {}),
        "heavy tails": (rng.standard_cauchy((100, 8)), {}),
        "a total": (np.column_stack([clear, clear[:, :4].sum(axis=1)]), {}),
        "indefinite": ([[1, 0.9, 0.9], [0.9, 1, 0.1], [0.9, 0.1, 1]], {"n": 50}),
        "binary": (factors(6, 500, 1, [0.75] * 12) > np.linspace(-1.3, 1.3, 12), {}),
        "permuted": (clear, {"null": "permutation", **few}),
        "spearman": (clear, {"correlation": "spearman", **few}),
        "resistant": (clear, {"correlation": "resistant", "trim": 0.1, **few}),
        "polychoric": (clear.round(), {"correlation": "polychoric", **few}),
        "chosen": (str(ROOT / "tests/data/ordinal.csv"), {"exclude": "1", "na": 4}),
    }


def numbers(value):
    """A result without its wording."""
    if hasattr(value, "to_dict"):
        value = value.to_dict()
    if isinstance(value, dict):
        kept = {key: numbers(item) for key, item in value.items() if key not in WORDING}
        return kept | ({"skipped": sorted(value["skipped"])} if "skipped" in value else {})
    if isinstance(value, list | tuple | np.ndarray):
        flat = np.ravel(value).tolist()
        if len(flat) > SHOWN and all(type(each) in (int, float) for each in flat):
            flat = [*flat[:SHOWN], len(flat), sum(flat)]
        return [numbers(each) for each in flat[: SHOWN + 2]]
    return float(f"{value:.7g}") if isinstance(value, float) else value


def decision(name, **rule):
    data, options = inputs()[name]
    return numbers(dt.decide(data, **options, **rule))


def labels(**rule):
    """The count, the label and the near tie of many samples that are hard to judge."""
    found = []
    for seed in range(400):
        count, n = 1 + seed % 4, (40, 90, 250)[seed % 3]
        loadings = [(0.0, 0.3, 0.45, 0.55, 0.7)[seed % 5]] * (3, 5, 8, 4, 6, 20, 2)[seed % 7]
        data = factors(seed, n, count, loadings, seed % 11 / 15)
        made = dt.decide(data, kind="data", methods=[], **rule)
        found.append(f"{made.n_retained}{made.confidence[0]}{'~' * made.recommended.near_tie}")
    return " ".join(found)


def variants():
    data = 2 * factors(7, 200, 2, [0.75, 0.65, 0.55, 0.45, 0.4], 0.3)
    few = {"replicates": 99}
    calls = [
        *((dt.parallel_analysis, {"matrix": each}) for each in ("covariance", "reduced")),
        (dt.parallel_analysis, {"matrix": "covariance", "noise": 3.0, "reference": "mean"}),
        (dt.parallel_analysis, {"matrix": "covariance", "null": "permutation", **few}),
        (dt.parallel_analysis, {"matrix": "reduced", "null": "permutation", **few}),
        (dt.parallel_analysis, {"reference": "mean", "null": "permutation", **few}),
        *((dt.tracy_widom_test, {"noise": each}) for each in ("trace", 3.0)),
        *((dt.minimum_average_partial, {"variant": v}) for v in ("matrix-power", "elementwise")),
        (dt.empirical_kaiser, {"variant": "references"}),
        *((dt.hull_method, {"index": each}) for each in ("caf", "rmsea")),
        (dt.hull_method, {"index": "caf", "extraction": "paf", "max_factors": 4}),
        (dt.scree_test, {"variant": "acceleration"}),
        (dt.revised_parallel_analysis, {"extraction": "paf", **few}),
        (dt.next_eigenvalue_test, {"alpha": 0.1, **few}),
        (dt.comparison_data, {"population": 1000, "alpha": 0.1, **few}),
        (dt.loading_analysis, {"components": 3, "alpha": 0.01}),
        *((each, {"alpha": 0.2}) for each in (dt.residual_test, dt.bartlett_test)),
        *((each, {}) for each in (dt.sequential_model_tests, dt.kaiser_rule, dt.agreement_rule)),
    ]
    return {f"{call.__name__} {options}": numbers(call(data, **options)) for call, options in calls}


def look_ups():
    """From the tiny store, whose numbers never change."""
    tiny = {"tables": ROOT / "tests/data/format1/format1.zarr"}
    nulls = {
        m: dt.null_eigenvalues(25, 4, matrix=m, **tiny)
        for m in ("correlation", "covariance", "reduced")
    }
    nulls["loading"] = dt.null_loadings(25, 4, **tiny)
    law = dt.tracy_widom(1, 2, **tiny)
    return numbers(
        {
            name: [null.threshold(0.1), null.stderr(0.1), null.mean, null.pvalue(null.mean)]
            for name, null in nulls.items()
        }
        | {
            "mixed": dt.eigenvalue_threshold([4, 90], [30, 3], [2, 1], [0.3, 0.02], **tiny),
            "law": [law.cdf(-3), law.isf(0.01), law.mean(), *law.rvs(2, rng=1)],
            "limits": [dt.detection_limit(200, 30), dt.required_sample_size(1.4, 30)],
        }
    )


def generated():
    from scipy import stats

    related, pattern = [[1, 0.4], [0.4, 1]], sy.simple_structure(1, [0.7, 0.6, 0.5])
    moments = {"skewness": 1, "kurtosis": 5}
    populations = {
        "normal": sy.normal_model(related),
        "spiked": sy.spiked_model([4], 3, noise=2),
        "factor": sy.factor_model(pattern, minor_share=0.1),
        "ordinal": sy.ordinal_model(related, [0.2, 0.5, 0.3]),
        "norta": sy.norta(related, stats.expon()),
        "vale_maurelli": sy.vale_maurelli(related, **moments),
        "linking": sy.linking_model(pattern, latent=np.sinh, kurtosis=3.5),
    }
    return {
        name: numbers([*each.sample(3).flat, *each.covariance[0]])
        for name, each in populations.items()
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {
        part.__name__: part()
        for part in (interface, flags, json_keys, labels, variants, look_ups, generated)
    }
    parts |= {f"decision {name}": decision(name) for name in inputs()}
    lines = (
        f"{json.dumps(key)}: {json.dumps(part, sort_keys=True)}" for key, part in parts.items()
    )
    print("{\n" + ",\n".join(lines) + "\n}")
