"""Each group yields its cases, as a name and a call."""

from pathlib import Path

from tests.releases.borders import methods, nulls, rule, samples

TABLES = Path(__file__).parents[2] / "data/standard-1.0.zarr"
GROUPS = (
    *(methods.on_small_data, methods.on_awkward_data, methods.on_close_calls, methods.declared),
    *(methods.with_odd_options, samples.with_odd_options_for_data),
    *(samples.faults, samples.lists, samples.designs, samples.in_blocks),
    *(rule.evidence, rule.marks, rule.spectra, rule.decisions),
    *(nulls.look_ups, nulls.draws),
)
