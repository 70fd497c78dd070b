"""The workflow that makes the learned rule."""

import re
import shutil

import numpy as np
import pytest
import xarray

import dimtables as dt
from dimtables.lookup.store import Store
from dimtables.precompute.training import prior
from dimtables.precompute.training.examples import blocks
from dimtables.precompute.training.fit import gradient, possible, shapes
from dimtables.precompute.training.prior import FAMILIES, PRIOR_VERSION
from dimtables.precompute.training.validation import broken_promises
from dimtables.rules.v0_2.network import Weights, forward


def test_the_quick_preset_trains_a_rule_that_decides_and_a_killed_run_gives_the_same(
    build, three_factors
):
    store = build.results / "quick.rule.zarr"
    build.snakemake("train", base={}).finish()
    found = dt.decide(three_factors, rule=store)
    assert (found.n_retained, found.rule) == (3, "custom")
    assert "**Passed.**" in (build.results / "quick.rule.validation/README.md").read_text()
    assert xarray.open_zarr(store, group="network", chunks=None).sizes["fit"] == 2

    # What a killed run leaves: no store, no fit, and some of the samples.
    digest = Store(store).manifest["digest"]
    shutil.rmtree(store)
    samples = len(build.checkpoints) - 2
    build.lose(5)
    build.snakemake("fit_rule", base={}).finish()
    assert build.jobs == (3, samples)
    assert Store(store).manifest["digest"] == digest


def test_against_finite_differences_the_gradient_is_right():
    rng = np.random.default_rng(0)
    weights = Weights(*(0.5 * rng.standard_normal(shape) for shape in shapes(5, 6)))
    inputs, broad, narrow = (
        rng.standard_normal((4, 7, 5)),
        np.array([0, 1, 2, 2]),
        np.array([0, 3, 2, 9]),
    )

    def loss():
        return -np.log(
            (forward(weights, inputs).joint * possible(5, broad, narrow)).sum(axis=(1, 2))
        ).sum()

    for part, slopes in zip(weights, gradient(weights, inputs, broad, narrow), strict=True):
        for place in np.ndindex(part.shape):
            before = loss()
            part[place] += 1e-7
            assert (loss() - before) / 1e-7 == pytest.approx(slopes[place], abs=1e-4)
            part[place] -= 1e-7


@pytest.mark.parametrize("family", FAMILIES)
def test_every_population_of_the_prior_is_a_correlation_matrix(family):
    rng = np.random.default_rng(0)
    for _ in range(100):
        matrix, broad, narrow = FAMILIES[family].draw(rng)
        assert np.allclose(matrix.diagonal(), 1)
        assert np.linalg.eigvalsh(matrix)[0] > 0
        assert (family != "noise") <= broad <= narrow <= len(matrix) // 2


def test_the_priors_version_stands_for_the_samples_that_a_released_rule_learned_from(root):
    """A stored rule has the moments of its inputs, and the seed and the prior that gave them."""
    store = Store(root / "tests/data/release-0.2/quick.rule.zarr")
    rows = np.vstack([block.run() for block in blocks(store.manifest["config"], "tuning")])
    inputs = rows[:, -len(store.array("inputs/mean")) :].astype(float)
    shift = (inputs.mean(axis=0) - store.array("inputs/mean")) / store.array("inputs/deviation")
    is_same_prior = np.abs(shift).max() < 0.002
    assert is_same_prior == (store.manifest["prior_version"] == PRIOR_VERSION)


def test_the_prior_has_one_broad_factor_where_the_manual_says_so(root, monkeypatch):
    stated = re.search(r"correlate (\.\d+) on average", (root / "docs/rule.md").read_text())
    for step, broad in (0.005, 1), (-0.005, None):
        related = float(stated[1]) + step
        monkeypatch.setattr(
            prior, "_related", lambda rng, k, *_, r=related: r + (1 - r) * np.eye(k)
        )
        for draw in prior.textbook, prior.scales, prior.battery:
            models = [draw(np.random.default_rng(seed)) for seed in range(10)]
            assert [x.broad for x in models] == [broad or x.narrow for x in models]


@pytest.mark.parametrize(("stated", "faults"), [(0.82, 0), (0.84, 1), (0.96, 2)])
def test_a_rule_that_is_too_sure_misses_its_promise(stated, faults):
    found = {"right": np.arange(1000) < 800, "probability": np.full(1000, stated)}
    promise = {"right": 0.75, "high": 0.98, "calibration": 0.03}
    assert len(list(broken_promises(found, promise))) == faults
