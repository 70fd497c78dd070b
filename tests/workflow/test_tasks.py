"""How work is cut into tasks, and how its results are kept."""

import hashlib
import io

import numpy as np
import pytest
from distributed import Client

from dimtables.precompute import checkpoints as module
from dimtables.precompute.checkpoints import Checkpoints
from dimtables.precompute.config import resolve
from dimtables.precompute.jobs import Block
from dimtables.precompute.layout import all_jobs, table_jobs
from dimtables.precompute.plan import plan_of
from dimtables.precompute.tasks import bundles, longest_task, stages, submit
from dimtables.sampling import batched
from dimtables.sampling.shape import Shape


@pytest.mark.parametrize("numba", [True, False])
def test_no_task_of_hpc_is_longer_than_its_setting(root, monkeypatch, numba):
    monkeypatch.setattr(batched, "available", lambda: numba)
    jobs = list(all_jobs(resolve({"preset": "hpc"}, root / "workflow")))
    total = sum(job.seconds for job in jobs)
    grouped = list(bundles(jobs, 120, total, 1000))
    assert [job for bundle in grouped for job in bundle] == jobs
    costs = [sum(longest_task(job, 120) for job in bundle) for bundle in grouped]
    assert max(costs) <= 120 < max(job.seconds for job in jobs)
    assert max(costs[-1000:]) < 12


@pytest.mark.parametrize(
    ("purpose", "shape"),
    [
        ("nodes", ("correlation", 99, 30)),
        ("nodes", ("loading", 21, 90)),
        ("validation", ("reduced", 50, 9)),
    ],
)
def test_a_block_in_stages_gives_the_numbers_of_the_whole(purpose, shape):
    block = Block(1, purpose, Shape(*shape), 2000, 0)
    assert len(stages(block, block.seconds / 3.5)) >= 4
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1"}
    with Client(n_workers=1, dashboard_address="127.0.0.1:0", **options) as client:
        (staged,) = submit(client, [block], block.seconds / 3.5).result().results
    assert staged == pytest.approx(block.run(), rel=1e-9, abs=1e-12)


def test_many_results_share_few_files(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "PACK_BYTES", 100_000)
    blocks = [Block(1, "nodes", Shape("loading", 9, 3), 500, number) for number in range(1000)]
    written = Checkpoints(tmp_path)
    for block in blocks:
        written.save(block, np.full(10, block.number))
    written.close()
    assert len(list(tmp_path.rglob("*"))) == 3
    read = Checkpoints(tmp_path)
    assert [read.load(block)[0] for block in blocks] == list(range(1000))


def test_the_checkpoints_of_the_first_release_are_reused(root, tmp_path):
    """Their names are those that `Checkpoints.path` of that release gives to jobs of `quick`."""
    settings = resolve({"preset": "quick"}, root / "workflow")
    jobs = list(table_jobs(settings))
    names = sorted(hashlib.sha256(job.key.encode()).hexdigest()[:32] for job in jobs)
    assert hashlib.sha256("".join(names).encode()).hexdigest()[:16] == "48cd4ffd74bbe23f"
    for job in (jobs[0], jobs[0]._replace(seed=7)):
        name, content = hashlib.sha256(job.key.encode()).hexdigest()[:32], io.BytesIO()
        np.save(content, np.arange(3.0))
        seal = hashlib.sha256(job.key.encode() + content.getvalue()).digest()
        (tmp_path / name[:2]).mkdir(exist_ok=True)
        (tmp_path / name[:2] / f"{name}.npy").write_bytes(content.getvalue() + seal)
    assert Checkpoints(tmp_path).load(jobs[0]).tolist() == [0, 1, 2]
    plan = plan_of(settings, Checkpoints(tmp_path), 2, "local").text
    assert "reuses 1 of the 2 checkpoints" in plan
    assert "only the same seed" in plan
