"""Dask's settings for many short tasks that only compute."""

from typing import Any

# Snakemake exports the rule's threads in these; N workers would then run N² threads.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Dask's default makes glibc return memory after every batch, only to fault it in again.
_MALLOC = {"MALLOC_TRIM_THRESHOLD_": 1 << 28, "MALLOC_MMAP_THRESHOLD_": 1 << 25}
_EVERYWHERE: dict[str, Any] = {
    # Memory must not grow with the number of tasks.
    "admin.low-level-log-length": 100,
    "admin.log-length": 100,
    # Dask's monitors would take a tenth of a core from the work.
    "admin.tick.interval": "1s",
    "admin.tick.limit": "1h",
    "admin.system-monitor.interval": "10s",
    "admin.system-monitor.gil.enabled": False,
    "worker.profile.enabled": False,
    "worker.memory.monitor-interval": "2s",
    "worker.http.routes": [],
}


def driver_options(task_seconds: float, dashboard: bool) -> dict[str, Any]:
    """Return the settings of the scheduler, which local workers inherit."""
    options = _EVERYWHERE | {
        "scheduler.allowed-failures": 20,
        "scheduler.unknown-task-duration": f"{task_seconds}s",
        # A task waits at the scheduler until a core is free, rather than behind a long one.
        "scheduler.worker-saturation": 1.0,
        "scheduler.work-stealing-interval": f"{max(1, task_seconds / 10)}s",
        "scheduler.active-memory-manager.start": False,
        "deploy.lost-worker-timeout": "2s",
    }
    options |= {f"nanny.pre-spawn-environ.{name}": value for name, value in _MALLOC.items()}
    options |= {} if dashboard else {"scheduler.http.routes": []}
    return {f"distributed.{key}": value for key, value in options.items()}


def worker_environment() -> dict[str, Any]:
    """Return the same as variables for a batch job, which inherits nothing."""
    names = (key.upper().replace(".", "__").replace("-", "_") for key in _EVERYWHERE)
    settings = zip(names, _EVERYWHERE.values(), strict=True)
    return ONE_THREAD | _MALLOC | {f"DASK_DISTRIBUTED__{name}": value for name, value in settings}
