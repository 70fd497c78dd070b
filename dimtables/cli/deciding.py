"""``dimtables decide``."""

import json
import os
import stat
import sys
from argparse import Namespace
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from dimtables.arguments import choice
from dimtables.cli.reading import reading_options, source_of
from dimtables.deciding import decide as deciding
from dimtables.deciding.decision import Decision
from dimtables.deciding.solution import Solution
from dimtables.deciding.solving import INFERENCES
from dimtables.errors import InputError, import_extra
from dimtables.models.extraction import EXTRACTIONS
from dimtables.models.rotation import ROTATIONS
from dimtables.reading.source import Source

# The arguments of `Decision.solution` that are flags of their own, with their values.
_SOLUTION_FLAGS: dict[str, Collection[str]] = {
    "rotation": ROTATIONS,
    "extraction": EXTRACTIONS,
    "inference": INFERENCES,
}
_FORMATS = {"report": ("html", "htm", "docx"), "loadings": ("csv", "tsv"), "scores": ("csv", "tsv")}


def decide(given: Namespace) -> None:
    """Read the file, print the decision, and write the files that were asked for."""
    _check_outputs(given)
    chosen = {
        flag: choice(flag, value, allowed)
        for flag, allowed in _SOLUTION_FLAGS.items()
        if (value := getattr(given, flag)) is not None
    }
    source = source_of(given)
    if given.scores:
        from dimtables.cli.scoring import rereadable

        source = rereadable(source)
    decision = deciding.decide(
        source,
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
    if given.solution is not False or chosen or given.scores:
        solution = decision.solution(
            None if given.solution is False else given.solution,
            **chosen,
            replicates=given.replicates if given.inference == "bootstrap" else None,
            rng=given.seed,
        )
    # Before the printing, so that an error comes first, the text has a bootstrap's results, and a
    # reader that stops early, as head does, costs no file.
    tables = _tables(decision, solution, source, given)
    if given.plot or given.report or tables:
        _write_files(decision, solution, tables, given)
    if given.json:
        extra = {"solution": solution.to_dict()} if solution else {}
        print(json.dumps(decision.to_dict() | extra, allow_nan=False))
    else:
        headline, _, rest = (decision.details if given.verbose else str(decision)).partition("\n")
        styled = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.name == "posix"
        print(f"\033[1m{headline}\033[0m" if styled else headline, rest, sep="\n")
        if solution:
            print(f"\n{solution}")


def _tables(
    decision: Decision, solution: Solution | None, source: Source, given: Namespace
) -> dict[str, str]:
    """Return the CSV for each path that is to hold a table."""
    tables = {}
    if given.loadings:
        from dimtables.report.spreadsheet import loadings_csv, solution_csv

        tables[given.loadings] = solution_csv(solution) if solution else loadings_csv(decision)
    if solution and given.scores:
        from dimtables.cli.scoring import scores_text

        tables[given.scores] = scores_text(decision, solution, source, given)
    return tables


def _write_files(
    decision: Decision, solution: Solution | None, tables: dict[str, str], given: Namespace
) -> None:
    # Only now, as most runs write none.
    from dimtables.report import canvas, output, plots
    from dimtables.report.spreadsheet import tab_separated
    from dimtables.report.writing import write_report

    if given.plot:
        picture = canvas.rendered(plots.plot_scree, decision, _format(given.plot))
        output.write_file(given.plot, picture)
    if given.report:
        write_report(decision, given.report, solution=solution)
    for path, text in tables.items():
        content = tab_separated(text) if _format(path) == "tsv" else text
        output.write_file(path, content.encode("utf-8-sig"))  # The mark tells Excel of UTF-8.


def _format(path: str) -> str:
    return Path(path).suffix.lower().lstrip(".")


def _check_outputs(given: Namespace) -> None:
    """Fail before any work is done, and never write over the data."""
    if given.plot:
        from dimtables.report.canvas import FORMATS

        _check_format("plot", given.plot, FORMATS)
        import_extra("matplotlib", "plot", "--plot")
    for flag, formats in _FORMATS.items():
        # A name without an ending, such as /dev/stdout, claims no format, and gets the first.
        if _format(getattr(given, flag) or ""):
            _check_format(flag, getattr(given, flag), formats)
    taken = {_identity(0 if given.file == "-" else given.file): "the data file"}
    if given.dictionary:
        taken[_identity(given.dictionary)] = "the dictionary"
    for flag in ("plot", *_FORMATS):
        if path := getattr(given, flag):
            if (target := _identity(path)) in taken:
                raise InputError(f"--{flag} names {taken[target]}, which it would overwrite.")
            if not os.path.isdir(Path(os.path.realpath(Path(path).expanduser())).parent):
                raise InputError(f"--{flag} names {path!r}, whose folder does not exist.")
            taken[target] = f"the file of --{flag}"


def _check_format(flag: str, path: str, formats: tuple[str, ...]) -> None:
    if _format(path) not in formats:
        allowed = f".{', .'.join(formats[:-1])} or .{formats[-1]}"
        raise InputError(f"--{flag} must end in {allowed}, not {path!r}.")


def _identity(file: str | int) -> object:
    """What is the same for every spelling of a file: its links, its case, and standard input."""
    real = file if isinstance(file, int) else os.path.realpath(Path(file).expanduser())
    with suppress(OSError):
        if stat.S_ISREG((found := os.stat(real)).st_mode):
            return found.st_dev, found.st_ino
    return real
