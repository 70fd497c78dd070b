import sys
import time
from pathlib import Path

from snakemake.exceptions import WorkflowError

from dimtables.rules.v0_2.evidence import EVIDENCE_VERSION
from dimtables.errors import BuildError, InputError
from dimtables.precompute.config import BUILD_KEYS, part, resolve, shipped_workflow
from dimtables.precompute.training.prior import PRIOR_VERSION
from dimtables.sampling.wishart import SAMPLER_VERSION
from dimtables.version import __version__

# Not workflow.basedir, which in a module is the importer's. A module from a URL has no folder.
WORKFLOW = Path(str(workflow.current_basedir)).parent
if not (WORKFLOW / "config").is_dir():
    WORKFLOW = shipped_workflow() / "workflow"
try:
    SETTINGS = resolve(config, WORKFLOW)
except InputError as error:
    raise WorkflowError(str(error)) from None

STARTED = time.time()
RESULTS = Path(SETTINGS["results"])
NAME = SETTINGS["name"]
# Passed as resources, not params: where work runs must never make Snakemake redo it.
SITE = {"site": part(SETTINGS, "results", "cluster"), "python": sys.executable}
# Snakemake cannot see changes in an imported library, so its version is a param.
LIBRARY = f"{__version__}, sampler {SAMPLER_VERSION}"
TRAINING_LIBRARY = f"{__version__}, evidence {EVIDENCE_VERSION}, prior {PRIOR_VERSION}"


def settings(*keys):
    """A param with some of the settings; a function, so that braces are not read as wildcards."""
    return lambda wildcards: part(SETTINGS, *keys)


def noise_in_use(wildcards):
    """A param, so that a change in a user's function builds the tables again."""
    from dimtables.precompute.noise_draws import identity

    try:
        return identity(SETTINGS)
    except BuildError as error:
        raise WorkflowError(str(error)) from None


def tables_in_use(wildcards):
    """A param, so that other tables or another rule run a study again."""
    from dimtables.study.trials import in_use

    return in_use()


# Snakemake prints a failed rule's long command last, so the cause is repeated below it.
onerror:
    for path in (RESULTS / "logs").glob("*.log"):
        if path.stat().st_mtime >= STARTED:
            for line in path.read_text(encoding="utf-8").splitlines():
                if line.startswith("Error: "):
                    print(line, file=sys.stderr)
