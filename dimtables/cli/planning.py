"""``dimtables plan``."""

import json
from argparse import Namespace
from pathlib import Path

from dimtables.errors import InputError, import_extra
from dimtables.planning.plan import plan_study
from dimtables.report import canvas
from dimtables.report.output import write_file
from dimtables.report.power_plot import plot_power


def plan(given: Namespace) -> None:
    """Simulate the design, and print the sample size with its power curve."""
    form = Path(given.plot or "").suffix.lower().lstrip(".")
    if given.plot:
        if form not in canvas.FORMATS:
            raise InputError(f"--plot must end in .png, .svg or .pdf, not {given.plot!r}.")
        import_extra("matplotlib", "plot", "--plot")
    found = plan_study(
        factors=given.factors,
        items=given.items,
        loading=given.loading,
        factor_correlation=given.factor_correlation,
        categories=given.categories,
        power=given.power,
        rule=given.rule,
        replicates=given.replicates,
        rng=given.seed,
    )
    print(json.dumps(found.to_dict(), allow_nan=False) if given.json else found)
    if given.plot:
        write_file(given.plot, canvas.rendered(plot_power, found, form))
