"""Workers in the jobs of a batch queue, through dask-jobqueue."""

import logging
import shlex
import sys
from pathlib import Path
from typing import Any

from distributed import Security
from distributed.core import Status

from dimtables.errors import BuildError
from dimtables.precompute.config import Settings

KINDS = {"slurm": "SLURMCluster", "pbs": "PBSCluster", "sge": "SGECluster", "lsf": "LSFCluster"}
# Snakemake exports the rule's threads in these; N workers would then run N² threads.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
LOOPBACK = "127.0.0.1:0"

log = logging.getLogger("dimtables")


def scheduler_options(cluster: Settings) -> dict[str, Any]:
    """Return options for no dashboard unless asked; an address of None would serve everywhere."""
    return {
        "dashboard": bool(cluster["dashboard"]),
        "dashboard_address": cluster["dashboard"] or LOOPBACK,
    }


def batch_cluster(cluster: Settings, task_seconds: float, folder: Path, keys: Path) -> Any:
    """Return a cluster with no job submitted yet; ``keys`` is a folder for the owner alone."""
    import dask_jobqueue

    hours, minutes, seconds = map(int, cluster["walltime"].split(":"))
    walltime = 3600 * hours + 60 * minutes + seconds
    if 0.8 * walltime < 4 * task_seconds:
        raise BuildError(
            f"cluster.walltime of {cluster['walltime']} is too short for tasks of "
            f"{task_seconds:g} s: raise it, or lower blocks.seconds."
        )
    # A worker retires, at a staggered time, before the queue would kill it.
    arguments = f"--lifetime {0.85 * walltime:.0f}s --lifetime-stagger {walltime // 20}s".split()
    arguments += ["--no-dashboard", "--dashboard-address", LOOPBACK]
    arguments += ["--worker-class", "dimtables.precompute.worker.RoutedWorker"]
    scheduler = scheduler_options(cluster) | ({"host": cluster["host"]} if cluster["host"] else {})
    account = "account" if cluster["kind"] in ("slurm", "pbs") else "project"
    environment = ONE_THREAD | {"DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "'[]'"}
    kind, logs = getattr(dask_jobqueue, KINDS[cluster["kind"]]), folder / "logs" / "workers"
    return kind(
        job_cls=_job_class(kind.job_cls, [logs, keys]),
        job_name="dimtables",
        cores=cluster["cores"],
        processes=1,  # With more, adapt() can loop.
        memory=cluster["memory"],
        walltime=f"{hours}:{minutes:02}" if cluster["kind"] == "lsf" else cluster["walltime"],
        queue=cluster["queue"],
        interface=cluster["interface"],
        python=cluster["python"] or shlex.quote(sys.executable),
        security=_key_files(keys),
        log_directory=str(logs),
        scheduler_options=scheduler,
        worker_extra_args=arguments,
        job_extra_directives=cluster["directives"],
        job_script_prologue=[
            *cluster["prologue"],
            *(f"export {name}={value}" for name, value in environment.items()),
        ],
        **{account: cluster["account"]},
    )


def refusal(cluster: Any) -> str | None:
    """Return what the queue said, if it has refused jobs and never accepted one."""
    jobs = getattr(cluster, "job_cls", None)
    return str(jobs.refused) if jobs and jobs.refused and not jobs.accepted else None


def _key_files(folder: Path) -> Security:
    made, files = Security.temporary(), {}
    for name, content in (("cert", made.tls_worker_cert), ("key", made.tls_worker_key)):
        files[name] = folder / f"{name}.pem"
        files[name].touch(mode=0o600)
        files[name].write_text(content, encoding="ascii")
    roles = {
        f"tls_{role}_{name}": str(path)
        for role in ("client", "scheduler", "worker")
        for name, path in files.items()
    }
    return Security(require_encryption=True, tls_ca_file=str(files["cert"]), **roles)


def _job_class(base: Any, folders: list[Path]) -> Any:
    """dask-jobqueue leaves paths unquoted, and a job that the queue refuses goes unnoticed."""

    class Job(base):  # type: ignore[misc]
        accepted, refused = False, ""

        def job_script(self) -> str:
            script: str = super().job_script()
            for folder in map(str, folders):
                script = script.replace(folder, shlex.quote(folder))
            return script

        async def start(self) -> None:
            try:
                await super().start()
                Job.accepted = True
            except (OSError, RuntimeError, ValueError) as error:
                said = " ".join(str(error).rpartition("stderr:")[2].split())
                if Job.accepted and said != Job.refused:  # Such as a limit on jobs: carry on.
                    log.warning("The queue refused a job: %s", said)
                Job.refused = said
                self.status = Status.running  # Dask asserts this of every job that it started.

        async def close(self) -> None:
            await super().close()
            self.status = Status.closed

    return Job
