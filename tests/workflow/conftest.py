import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import yaml

from dimtables.lookup.store import Store
from dimtables.precompute.config import STORE_KEYS, part, resolve

ROOT = Path(__file__).parents[2]
TINY = yaml.safe_load((Path(__file__).parent / "tiny.yaml").read_text())
# Only so that a hung test ends; nothing is timed.
PATIENCE = 400


class Build:
    """A results folder, and real processes that work in it."""

    def __init__(self, folder):
        self.folder, self.results, self.process = folder, folder / "my results", None
        self.store = self.results / "tiny.zarr"

    def snakemake(self, *arguments, base=TINY, **overrides):
        config = self.folder / "config.json"
        config.write_text(json.dumps(base | {"results": str(self.results)} | overrides))
        return self.start("snakemake", "-c2", *arguments, "--configfile", config)

    def step(self, cores=1, **overrides):
        """What the rule `tables` runs, without the seconds that Snakemake takes to start."""
        settings = resolve(TINY | {"results": str(self.results)} | overrides, ROOT / "workflow")
        options = "--settings", part(settings, *STORE_KEYS, "validation"), "--cores", cores
        site = part(settings, "results", "cluster")
        return self.start("dimtables.precompute", "tables", self.store, *options, "--site", site)

    def start(self, module, *arguments):
        with (self.folder / "output.txt").open("w") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-m", module, *map(str, arguments)],
                cwd=ROOT,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        return self

    def finish(self, *, fails=False):
        assert bool(self.process.wait(PATIENCE)) == fails, self.output
        return self

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (found := condition()):
            assert self.process.poll() is None, self.output
            assert time.monotonic() < deadline, self.output
            time.sleep(0.02)
        return found

    def kill(self):
        if self.process:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    @property
    def output(self):
        return (self.folder / "output.txt").read_text()

    @property
    def checkpoints(self):
        return {path: path.stat().st_mtime_ns for path in self.results.glob("checkpoints/*/*.npy")}

    @property
    def jobs(self):
        """How many jobs the run had to do, and of how many."""
        return tuple(map(int, re.search(r"(\d+) of (\d+) jobs to do", self.output).groups()))

    @property
    def digest(self):
        """The digest of the manifest, which covers every byte of the store."""
        store = Store(self.store)
        store.verify()
        return store.manifest["digest"]


@pytest.fixture
def build(tmp_path):
    made = Build(tmp_path)
    yield made
    made.kill()


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The tiny store, from one worker that nothing happened to."""
    return Build(tmp_path_factory.mktemp("undisturbed")).step().finish()


@pytest.fixture
def listening():
    """The addresses on which processes, and all their descendants, accept connections."""

    def find(*roots):
        processes = [psutil.Process(pid) for pid in roots]
        processes += [child for each in processes for child in each.children(recursive=True)]
        return [
            connection.laddr
            for process in processes
            for connection in process.net_connections()
            if connection.status == psutil.CONN_LISTEN
        ]

    return find
