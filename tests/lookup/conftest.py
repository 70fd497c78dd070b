import pytest

from dimtables.precompute.assemble import assemble
from dimtables.precompute.checkpoints import Checkpoints
from dimtables.precompute.config import resolve
from dimtables.precompute.layout import table_jobs


@pytest.fixture(scope="session")
def built(root, tmp_path_factory):
    """Build a config's store in this process, from the checkpoints of all earlier ones."""
    checkpoints = Checkpoints(tmp_path_factory.mktemp("checkpoints"))

    def build(**config):
        settings = resolve(config, root / "workflow")
        for job in table_jobs(settings):
            if not checkpoints.holds(job):
                checkpoints.save(job, job.run())
        assemble(settings, checkpoints, store := tmp_path_factory.mktemp("store") / "own.zarr")
        return store

    yield build
    checkpoints.close()
