"""Builds for a user's own noise."""

import importlib
import json
import runpy
import zipfile
from itertools import product

import numpy as np
import pytest

import dimtables as dt
from dimtables.errors import BuildError
from dimtables.precompute import noise_draws
from dimtables.precompute.config import resolve
from dimtables.precompute.layout import node_series, validation_series

RANGE = {"n": [30, 60], "p": [3, 5]}


def test_the_command_builds_validates_and_packs_a_function_in_the_working_folder(build, lab, root):
    del lab["noise"]["folder"]
    (build.folder / "lab.json").write_text(json.dumps(lab))
    build.options |= {
        "cwd": build.folder,
        "env": {"PYTHONPATH": str(root), "PATH": "/usr/bin:/bin"},
    }
    options = "--configfile", "lab.json", "--results", build.results, "--package", "--json"
    facts = json.loads(build.start("dimtables", "build", *options).finish().output.splitlines()[-1])
    assert "for noise from the function our_lab:draw" in facts["tables"]
    assert str(build.folder) not in (build.store / "manifest.json").read_text()
    assert zipfile.is_zipfile(facts["package"])

    draw, rng = runpy.run_path(build.folder / "our_lab.py")["draw"], np.random.default_rng(0)
    data = np.array([draw(41, 5, rng) for _ in range(20_000)])
    unit = (data - data.mean(axis=1, keepdims=True)) / data.std(axis=1, keepdims=True)
    values = np.linalg.eigvalsh(unit.mT @ unit / 41)[:, ::-1]
    own = dt.eigenvalue_threshold(41, 5, tables=facts["package"])
    assert (values > own).mean(axis=0) == pytest.approx(0.05, abs=0.01)
    assert (values[:, 0] > dt.eigenvalue_threshold(41, 5, 1)).mean() > 0.15

    # Snakemake sees a change in the function, and nothing else makes it run again.
    lab["noise"]["folder"] = str(build.folder)
    dry_run = "-n", "--snakefile", root / "Snakefile", "--directory", build.results
    assert "Nothing to be done" in build.snakemake(*dry_run, base=lab).finish().output
    module = build.folder / "our_lab.py"
    module.write_text(module.read_text().replace("1, 4", "1, 40"))
    assert "rule tables" in build.snakemake(*dry_run, base=lab).finish().output


@pytest.fixture
def first_block(root, tmp_path, request):
    """The first block of a function with this body, in a module of its own."""
    modules = (f"noise_{abs(hash(request.node.name))}_{number}" for number in range(9))

    def block(body, **noise):
        (tmp_path / f"{(name := next(modules))}.py").write_text(
            f"import numpy as np\ndef draw(n, p, rng):\n    return {body}\n"
        )
        importlib.invalidate_caches()
        given = RANGE | {"function": f"{name}:draw", "folder": str(tmp_path)} | noise
        return node_series(resolve({"noise": given}, root / "workflow"), "correlation")[0].first

    return block


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("rng.random((p, n))", r"\(30, 3, rng\) must return an n × p array, but gave the shape"),
        ("np.random.rand(n, p)", "different data from the same seed"),
        ("1 / 0", "failed with ZeroDivisionError"),
        ("np.full((n, p), np.inf)", "gave an infinite value"),
        ("rng.random((n, p)) * [0, 1, 1]", "a column that does not vary"),
        ("(", r"cannot be imported \(SyntaxError"),
    ],
)
def test_a_faulty_function_is_named(first_block, body, message):
    block = first_block(body)._replace(size=2)
    with pytest.raises(BuildError, match=message):
        _ = block.key, block.run()


def test_no_checkpoint_outlives_a_change_in_a_file_that_the_function_reads(first_block, tmp_path):
    (file := tmp_path / "power.txt").write_text("1")
    block = first_block(f"rng.random((n, p)) ** np.loadtxt({str(file)!r})")
    before = block.key
    noise_draws._probe.cache_clear()  # As in the next run's process.
    assert block.key == before
    file.write_text("2")
    noise_draws._probe.cache_clear()
    assert block.key != before


def test_a_wider_range_and_more_replicates_reuse_the_checkpoints_of_the_same_noise(root):
    def keys(**noise):
        settings = resolve({"noise": RANGE | {"missing": 0.1} | noise}, root / "workflow")
        return {block.key for each in node_series(settings, "reduced") for block in each.blocks()}

    assert keys() < keys(p=[3, 6], replicates=20_000)
    assert not keys() & (keys(missing=0.11) | keys(correlation="spearman"))


def test_a_block_of_noise_in_stages_gives_the_numbers_of_the_whole(first_block):
    block, drawn = first_block("rng.integers(2, size=(n, p))", missing=0.2), None
    *earlier, _ = block.stages(block.seconds / 3)
    assert earlier
    for count in earlier:
        drawn = block.advance(drawn, count)
    assert (block.summary(drawn) == block.run()).all()


@pytest.mark.parametrize("preset", ["quick", "standard", "hpc"])
def test_the_validation_has_the_corners_and_shapes_that_are_no_node(root, preset):
    noise = {"correlation": "resistant", "n": [60, 200], "p": [6, 16]}
    settings = resolve({"preset": preset, "noise": noise}, root / "workflow")
    nodes = {series.shape[1:] for series in node_series(settings, "reduced")}
    tried = {each.shape[1:] for each in validation_series(settings) if each.shape.kind.inverts}
    assert tried & nodes == set(product(noise["n"], noise["p"]))
    assert len(tried - nodes) == settings["noise"]["validation"]["shapes"]


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"noise": {"missing": 0.1}}, "'n' is a required property"),
        ({"noise": RANGE}, "needs a function, margins, missing or correlation"),
        ({"noise": RANGE | {"margin": [0.5, 0.5]}}, "did you mean 'margins'"),
        ({"noise": RANGE | {"margins": [0.5, 0.3]}}, "add up to 0.8"),
        ({"noise": RANGE | {"margins": [0.5, 0.5], "function": "a:b"}}, "not both"),
        ({"noise": RANGE | {"function": "lab.py"}}, "noise.function"),
        ({"noise": RANGE | {"missing": 10}}, "noise.missing"),
        ({"noise": RANGE | {"missing": 0.1, "trim": 0.1}}, "trim applies only"),
        ({"noise": RANGE | {"correlation": "polychoric"}}, "need noise.margins"),
        ({"noise": RANGE | {"missing": 0.1, "n": [60, 30]}}, "least, most"),
        ({"noise": RANGE | {"missing": 0.1, "p": [3, 30]}}, "must exceed the most noise.p"),
        ({"noise": RANGE | {"missing": 0.1}, "grid": {"n": [99], "p": [4]}}, "outside noise.n"),
        ({"noise": RANGE | {"missing": 0.1}, "smooth": []}, "are for normal noise"),
        ({"noise": RANGE | {"missing": 0.1}, "grid": {"n": [40]}}, "both n and p"),
        ({"noise": RANGE | {"correlation": "spearman"}, "statistics": ["covariance"]}, "no covari"),
    ],
)
def test_a_bad_noise_is_refused(root, config, message):
    with pytest.raises(dt.InputError, match=message):
        resolve(config, root / "workflow")
