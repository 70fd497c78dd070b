import json
import os
import re
import shutil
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
from dimtables.precompute.checkpoints import records
from dimtables.precompute.config import BUILD_KEYS, part, resolve

ROOT = Path(__file__).parents[2]
TINY = yaml.safe_load((Path(__file__).parent / "tiny.yaml").read_text())
# Only so that a hung test ends; nothing is timed.
PATIENCE = 400


class Build:
    """A results folder, and real processes that work in it."""

    def __init__(self, folder):
        self.folder, self.results, self.process = folder, folder / "my results", None
        self.store, self.options = self.results / "tiny.zarr", {"cwd": ROOT}

    def snakemake(self, *arguments, base=TINY, **overrides):
        config = self.folder / "config.json"
        config.write_text(json.dumps(base | {"results": str(self.results)} | overrides))
        return self.start("snakemake", "-c2", *arguments, "--configfile", config)

    def step(self, cores=1, **overrides):
        """What the rule `tables` runs, without the seconds that Snakemake takes to start."""
        settings = resolve(TINY | {"results": str(self.results)} | overrides, ROOT / "workflow")
        options = "--settings", part(settings, *BUILD_KEYS), "--cores", cores
        site = part(settings, "results", "cluster")
        return self.start("dimtables.precompute", "tables", self.store, *options, "--site", site)

    def start(self, module, *arguments):
        with (self.folder / "output.txt").open("w") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-m", module, *map(str, arguments)],
                stdout=output,
                stderr=output,
                start_new_session=True,
                **self.options,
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
        """The file, start and length of each result, by its name; the oldest first."""
        return dict(records(self.results / "checkpoints"))

    def lose(self, count):
        """Cut the last results off, the first of them in its middle, as a crash would."""
        places = list(self.checkpoints.values())[-count:]
        for path, start, _ in reversed(places):
            os.truncate(path, start + 40)

    def resuming(self, finished, lost):
        """Start from all the checkpoints of another build but the last few."""
        shutil.copytree(finished.results / "checkpoints", self.results / "checkpoints")
        self.lose(lost)
        return self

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


class StandInQueue:
    """Scripts on the PATH that play SLURM and LSF. A job waits, unless it is told to run."""

    RUN = 'setsid bash "$here/$n.job" >"$here/$n.out" 2>&1 </dev/null & echo $! >"$here/$n.pid"'

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        self.on_submission("")
        for name in ("scancel", "bkill"):
            self._script(
                name,
                'for n; do echo $n >>"$here/cancelled"; '
                '[ -e "$here/$n.pid" ] && kill -9 -- -$(<"$here/$n.pid"); done; true',
            )
        for name in ("squeue", "bjobs"):
            self._script(name, 'cd "$here"; grep -vwFf cancelled submitted; true')
        for name in ("submitted", "cancelled", "tried"):
            (folder / name).touch()

    def on_submission(self, lines):
        """Run shell lines first. $n counts the attempts, and `accept` puts the job in the queue."""
        body = (
            'echo >>"$here/tried"; n=$(wc -l <"$here/tried"); cat "$@" >"$here/$n.job"\n'
            'accept() { echo $n $(grep -o "comment=.*" "$here/$n.job") >>"$here/submitted"; }\n'
            f"{lines}\naccept\n"
        )
        self._script("sbatch", body + 'echo "Quota: 90 GB"; echo "Submitted batch job $n"')
        self._script("bsub", body + 'echo "Job <$n> is submitted to queue <normal>."')

    def _script(self, name, body):
        (self.folder / name).write_text(f"#!/bin/bash\nhere='{self.folder}'\n{body}\n")
        (self.folder / name).chmod(0o755)

    def _numbers(self, name):
        return {int(line.split()[0]) for line in (self.folder / name).read_text().splitlines()}

    submitted = property(lambda self: self._numbers("submitted"))
    cancelled = property(lambda self: self._numbers("cancelled"))


@pytest.fixture
def queue(build):
    made = StandInQueue(build.folder / "queue")
    build.options["env"] = os.environ | {"PATH": f"{made.folder}:{os.environ['PATH']}"}
    yield made
    for path in made.folder.glob("*.pid"):
        with suppress(ProcessLookupError, ValueError):
            os.killpg(int(path.read_text()), signal.SIGKILL)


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


@pytest.fixture
def lab(build):
    """The config of a small build for a user's function, whose module is in the build's folder."""
    (build.folder / "our_lab.py").write_text(
        "def draw(n, p, rng):\n    return rng.standard_normal((n, p)) * rng.uniform(1, 4, (n, 1))\n"
    )
    noise = {"function": "our_lab:draw", "folder": str(build.folder), "n": [30, 60], "p": [3, 5]}
    checks = {"shapes": 3, "replicates": 6000}
    return {
        "name": "tiny",
        "statistics": ["correlation"],
        "blocks": {"seconds": 0.05},
        "noise": noise | {"validation": checks},
    }
