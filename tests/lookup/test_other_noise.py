"""Look-ups and analyses with a table set for other noise."""

import sys
from itertools import product

import numpy as np
import pytest
from scipy import stats

import dimtables as dt
from dimtables.lookup.catalogue import find_store
from dimtables.lookup.lattice import Lattice
from dimtables.precompute.config import resolve
from dimtables.precompute.noise_layout import lattice_shapes
from dimtables.sampling.noise import Noise

pytestmark = [
    pytest.mark.xdist_group("other noise"),
    pytest.mark.filterwarnings("ignore:.*has not been validated"),
]
RARE = [0.9, 0.1]


@pytest.fixture(scope="module")
def of_function(root):
    (wheel,) = root.glob("tests/data/format2/*.whl")
    return wheel


@pytest.fixture(scope="module")
def resistant(built):
    """Teeth of five rows, so that the null jumps by much more than the Monte Carlo error."""
    noise = {"correlation": "resistant", "trim": 0.2, "n": [15, 54], "p": [3, 3]}
    more = {"replicates": 30_000, "spacing": {"n": 1.6}}
    return built(noise=noise | more, statistics=["correlation"], blocks={"replicates": 10_000})


@pytest.fixture(scope="module")
def gappy(built):
    noise = {"margins": RARE, "missing": 0.2, "n": [60, 75], "p": [12, 15]}
    return built(noise=noise, statistics=["correlation"])


def trimmed_variance(values):
    return stats.trimboth(values, 0.2, axis=-1).var(axis=-1, ddof=1)


@pytest.mark.parametrize("n", [22, 40, 44])
def test_resistant_tables_hold_their_level_at_both_ends_of_a_tooth_without_nodes(resistant, n):
    assert n not in find_store(resistant).array("correlation/lattice/n")
    data = np.random.default_rng(n).standard_normal((40_000, 3, n))
    data /= trimmed_variance(data)[..., None] ** 0.5
    plus, minus = (trimmed_variance(data[:, None] + sign * data[:, :, None]) for sign in (1, -1))
    values = np.linalg.eigvalsh((plus - minus) / (plus + minus))[:, ::-1]
    beyond = values > dt.eigenvalue_threshold(n, 3, tables=resistant, source="table")
    assert beyond.mean(axis=0) == pytest.approx(0.05, abs=0.005)


def binary_with_gaps(n, p, rng):
    return np.where(rng.random((n, p)) < 0.2, np.nan, rng.random((n, p)) < RARE[1])


def test_tables_for_gaps_between_their_nodes_agree_with_a_simulation(gappy):
    assert 13 not in find_store(gappy).array("correlation/lattice/p")
    tabled = dt.null_eigenvalues(68, 13, tables=gappy)
    drawn = dt.null_eigenvalues(68, 13, tables=gappy, source="simulation")
    assert (tabled.source, drawn.source, drawn.tables) == ("table", "simulation", tabled.tables)
    assert drawn.noise == "independent ratings with shares of 90/10%, 20% missing"
    assert drawn.pvalue(tabled.threshold()) == pytest.approx(0.05, abs=0.01)
    assert drawn.mean == pytest.approx(tabled.mean, abs=0.01)
    assert drawn.pvalue(dt.eigenvalue_threshold(68, 13))[0] > 0.15


def test_outside_its_range_a_described_noise_is_simulated(gappy, cli):
    null = dt.null_eigenvalues(100, 4, tables=gappy)
    assert (null.source, null.tables) == ("simulation", find_store(gappy).label)
    assert null.threshold()[0] > dt.eigenvalue_threshold(100, 4, 1) + 0.05
    mixed = dt.eigenvalue_threshold([100, 70], [4, 12], 1, tables=gappy)
    assert mixed.tolist() == [null.threshold()[0], dt.eigenvalue_threshold(70, 12, tables=gappy)[0]]
    for output in ("--csv",), ():
        assert "20% missing" in cli("threshold", 100, 4, "--tables", gappy, *output)[1]
    with pytest.raises(dt.InputError, match="does not cover"):
        dt.null_eigenvalues(100, 4, tables=gappy, source="table")
    with pytest.raises(dt.NotApplicableError, match="only where n exceeds p"):
        dt.null_eigenvalues(20, 40, tables=gappy)


def test_a_function_is_never_run_and_what_its_tables_lack_is_refused(of_function, monkeypatch):
    monkeypatch.syspath_prepend(of_function.parent)
    null = dt.null_eigenvalues(40, 4, tables=of_function)
    assert null.noise == "noise from the function never_imported:draw"
    assert dt.grid([40], [4], tables=of_function).noise == null.noise
    for ask, message in [
        (lambda **own: dt.null_eigenvalues(61, 4, **own), "n from 30 to 60 .* not n = 61"),
        (lambda **own: dt.eigenvalue_threshold([40, 40], [4, 5], 1, **own), "not n = 40, p = 5"),
        (lambda **own: dt.null_eigenvalues(40, 4, matrix="reduced", **own), "has no reduced"),
        (lambda **own: dt.null_loadings(40, 4, source="simulation", **own), "never runs"),
        (lambda **own: null.threshold(0.0001), "alpha outside"),
        (lambda **own: dt.tracy_widom_test(np.tri(40, 4), **own), "do not describe"),
    ]:
        with pytest.raises(dt.NotApplicableError, match=message):
            ask(tables=of_function)
    assert "never_imported" not in sys.modules


def test_only_a_store_of_other_noise_is_too_new_for_earlier_releases(of_function, gappy, built):
    nodes = {"correlation": [{"sizes": [2, 3], "shapes": 2, "replicates": 2000}]}
    grid = {"n": [9], "p": [2]}
    normal = built(statistics=["correlation"], nodes=nodes, grid=grid, tracy_widom={"steps": 2})
    stores = of_function, gappy, normal
    assert [find_store(each).manifest["format_version"] for each in stores] == [2, 2, 1]


def test_the_environment_cannot_replace_normal_noise(of_function, monkeypatch, three_factors):
    monkeypatch.setenv("DIMTABLES_PATH", str(of_function))
    for ask in (lambda: dt.eigenvalue_threshold(40, 4), lambda: dt.decide(three_factors)):
        with pytest.raises(dt.InputError, match="would replace normal noise everywhere"):
            ask()


def test_an_analysis_uses_the_set_and_says_which_noise_it_describes(of_function, resistant):
    data = np.random.default_rng(0).standard_normal((40, 3))
    for tables, options in (
        (of_function, {}),
        (resistant, {"correlation": "resistant", "trim": 0.2}),
    ):
        null = dt.null_eigenvalues(40, 3, tables=tables)
        for result in (
            dt.parallel_analysis(data, tables=tables, **options),
            dt.parallel_analysis(data, tables=tables, null="table", **options),
            dt.decide(data, tables=tables, **options).methods["pa"],
        ):
            assert (result.source, result.tables) == ("table", null.tables)
            assert result.reference[:2] == pytest.approx(null.threshold()[:2])
            assert result.variant.endswith(f"for {null.noise}")
    found = dt.loading_analysis(data, components=1, tables=of_function)
    assert found.thresholds[0] == dt.loading_threshold(40, 3, 1, tables=of_function)


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
def test_a_set_for_gaps_goes_by_the_rows_and_not_by_the_pairs(gappy):
    result = dt.parallel_analysis(binary_with_gaps(72, 12, np.random.default_rng(1)), tables=gappy)
    assert result.data.n < 60
    assert result.reference[0] == dt.eigenvalue_threshold(72, 12, 1, tables=gappy)


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
def test_a_set_that_does_not_describe_the_data_is_refused(of_function, resistant, gappy):
    data = np.random.default_rng(0).standard_normal((70, 4))
    gaps = binary_with_gaps(80, 4, np.random.default_rng(1))
    for given, tables, options, message in [
        (data, resistant, {}, "these are pearson correlations"),
        (data, resistant, {"correlation": "resistant"}, "Pass trim=0.2"),
        (data, of_function, {"correlation": "spearman"}, "Pass correlation='pearson'"),
        (data, gappy, {}, "a column here has 70 different values"),
        (1.0 * (data > 1), gappy, {}, "0.0% of these values are missing, not 20.0%"),
        (gaps, gappy, {"missing": "listwise"}, "pairwise deletion"),
    ]:
        with pytest.raises(dt.NotApplicableError, match=message):
            dt.parallel_analysis(given, tables=tables, **options)
    assert dt.parallel_analysis(data, tables=resistant, null="permutation").source == "permutation"
    for tables in (resistant, gappy):
        assert dt.residual_test(data, tables=tables).tables == find_store().label


@pytest.mark.parametrize(
    "noise",
    [
        {"margins": RARE, "n": [3, 40], "p": [2, 60]},
        {"correlation": "resistant", "n": [13, 400], "p": [11, 12]},
        {"correlation": "resistant", "n": [79, 240], "p": [30, 70], "missing": 0.07, "trim": 0.13},
        {"correlation": "resistant", "n": [9, 99], "p": [3, 4], "trim": 0.4},
    ],
)
@pytest.mark.parametrize("statistic", ["correlation", "reduced"])
def test_every_size_in_a_range_lies_between_nodes(root, noise, statistic):
    given = resolve({"noise": noise}, root / "workflow")["noise"]
    shapes, lattice = lattice_shapes(given, statistic), object.__new__(Lattice)
    lattice._noise = Noise.of(given)
    assert len(set(shapes)) == len(shapes)
    nodes = {p: [each.n for each in shapes if each.p == p] for p in {each.p for each in shapes}}
    for (p, ns), n in product(nodes.items(), range(noise["n"][0], noise["n"][1] + 1)):
        if statistic == "correlation" or n > p + 1:
            found, weights = np.transpose(list(lattice._along_n(ns, n)))
            assert (weights >= 0).all()
            assert (weights.sum(), weights @ found) == pytest.approx((1, n), rel=0.02)
