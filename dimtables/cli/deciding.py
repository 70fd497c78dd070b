"""``dimtables decide``."""

import json
import os
import stat
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from dimtables.arguments import choice
from dimtables.cli.reading import reading_options, source_of
from dimtables.deciding import decide as deciding
from dimtables.deciding.decision import Decision
from dimtables.errors import InputError, import_extra
from dimtables.models.rotation import ROTATIONS
from dimtables.report import canvas


def decide(given: Namespace) -> None:
    """Read the file, print the decision, and write the files that were asked for."""
    _check_outputs(given)
    choice("rotation", given.rotation, ROTATIONS)
    decision = deciding.decide(
        source_of(given),
        **reading_options(given),
        exclude_rows=given.exclude_rows,
        standard_deviations=given.standard_deviations,
        n=given.n,
        domain=given.domain,
        rule=given.rule,
        methods=given.methods,
        alpha=given.alpha,
        null=given.null,
        replicates=given.replicates,
        rng=given.seed,
        tables=given.tables,
        correlation=given.correlation,
        missing=given.missing,
        trim=given.trim,
        transpose=given.transpose,
        p=given.p,
        weights=given.weights,
        weight_kind=given.weight_kind,
        by=given.by,
        cluster=given.cluster,
        imputation=given.imputation,
        total_variance=given.total_variance,
    )
    solution = None
    if given.solution is not False:
        solution = decision.solution(given.solution, rotation=given.rotation)
    if given.json:
        extra = {"solution": solution.to_dict()} if solution else {}
        print(json.dumps(decision.to_dict() | extra, allow_nan=False))
    else:
        headline, _, rest = (decision.details if given.verbose else str(decision)).partition("\n")
        styled = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.name == "posix"
        print(f"\033[1m{headline}\033[0m" if styled else headline, rest, sep="\n")
        if solution:
            print(f"\n{solution}")
    if given.plot or given.report or given.loadings:
        _write_files(decision, given)


def _write_files(decision: Decision, given: Namespace) -> None:
    # Only now, as most runs write none.
    from dimtables.report import output, plots
    from dimtables.report.page import write_report
    from dimtables.report.spreadsheet import loadings_csv

    if given.plot:
        output.write_file(
            given.plot, canvas.rendered(plots.plot_scree, decision, _format(given.plot))
        )
    if given.report:
        write_report(decision, given.report)
    if given.loadings:
        # The mark tells Excel that the names are UTF-8.
        output.write_file(given.loadings, loadings_csv(decision).encode("utf-8-sig"))


def _format(path: str) -> str:
    return Path(path).suffix.lower().lstrip(".")


def _check_outputs(given: Namespace) -> None:
    """Fail before any work is done, and never write over the data."""
    if given.plot:
        if _format(given.plot) not in canvas.FORMATS:
            raise InputError(f"--plot must end in .png, .svg or .pdf, not {given.plot!r}.")
        import_extra("matplotlib", "plot", "--plot")
    taken = {_identity(0 if given.file == "-" else given.file): "the data file"}
    for flag in ("plot", "report", "loadings"):
        if path := getattr(given, flag):
            if (target := _identity(path)) in taken:
                raise InputError(f"--{flag} names {taken[target]}, which it would overwrite.")
            if not os.path.isdir(Path(os.path.realpath(Path(path).expanduser())).parent):
                raise InputError(f"--{flag} names {path!r}, whose folder does not exist.")
            taken[target] = f"the file of --{flag}"


def _identity(file: str | int) -> object:
    """What is the same for every spelling of a file: its links, its case, and standard input."""
    real = file if isinstance(file, int) else os.path.realpath(Path(file).expanduser())
    with suppress(OSError):
        if stat.S_ISREG((found := os.stat(real)).st_mode):
            return found.st_dev, found.st_ino
    return real
