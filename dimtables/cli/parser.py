"""The commands and their flags. Values are checked by the library, which names the argument."""

import argparse
import re
import textwrap
from collections.abc import Sequence
from typing import Any, NoReturn

from dimtables.cli.flags.deciding import add_decide_flags
from dimtables.cli.flags.inspecting import add_inspect_flags
from dimtables.cli.flags.planning import add_plan_flags
from dimtables.cli.flags.tables import (
    add_build_flags,
    add_info_flags,
    add_null_flags,
    add_verify_flags,
)
from dimtables.version import __version__

_EXAMPLES = {
    "": """
  dimtables decide survey.sav                 how many components to keep
  dimtables decide matrix.csv --n 305         the same from a correlation matrix
  dimtables threshold 305 8                   what noise gives for 305 rows and 8 columns""",
    "decide": """
  dimtables decide survey.xlsx --columns 'Q1:Q25' --na=-99 --report report.html
  dimtables decide items.csv --solution --plot scree.pdf
  dimtables decide matrix.txt --n 305 --methods pa,map,ekc --json
  dimtables decide data.csv --methods all""",
    "plan": """
  dimtables plan --factors 4 --items 5 --loading .6
  dimtables plan --factors 3 --items 6,4,4 --loading .5 --categories 5 --power .9""",
    "inspect": """
  dimtables inspect export.csv --save dictionary.csv
  dimtables decide export.csv --dictionary dictionary.csv""",
    "threshold": """
  dimtables threshold 305 8
  dimtables threshold 100 10 --statistic loading --alpha .05,.01 --k 1-3""",
    "grid": """
  dimtables grid --n 50,100,200 --p 10,20 --k 1-5 --alpha .05,.01 > table.csv""",
    "build": """
  dimtables build --preset quick --results tables --package
  dimtables build --preset hpc --results tables --profile slurm --plan""",
    "export": """
  dimtables export for-colleagues
  dimtables export for-colleagues --tables results/quick.zarr""",
    "verify": """
  dimtables verify results/quick.zarr""",
    "info": """
  dimtables info --json""",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, examples: str = "", **options: Any) -> None:
        super().__init__(
            epilog=f"examples:{_EXAMPLES[examples]}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # An abbreviation would stop working when a flag is added.
            **options,
        )

    def format_help(self) -> str:
        if self.get_default("module") != "deciding":
            return super().format_help()
        from dimtables.methods.registry import all_methods  # Only now, as it loads NumPy.

        groups: dict[str, list[str]] = {}
        for name, method in all_methods().items():
            for group in ['with "all"'] if method.simulates else method.domains:
                groups.setdefault(group, []).append(name)
        lines = (
            textwrap.fill(
                " ".join(names), 96, initial_indent=f"  {head:13}", subsequent_indent=" " * 15
            )
            for head, names in groups.items()
        )
        return "\n".join([super().format_help(), "methods:", *lines, ""])

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """Return the options; ``module`` and ``command`` name the function that takes them."""
    parser = _Parser(prog="dimtables", description="How many components or factors to keep.")
    parser.add_argument("--version", action="version", version=f"dimtables {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, module: str, purpose: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, examples=name, help=purpose, description=purpose)
        sub.set_defaults(module=module)
        sub.add_argument("--json", action="store_true", help="print JSON")
        return sub

    add_decide_flags(
        command("decide", "deciding", "Say how many components of a data file to keep.")
    )
    add_plan_flags(command("plan", "planning", "Say how many people a study of factors needs."))
    add_inspect_flags(
        command("inspect", "inspecting", "Show how the columns of a data file are read.")
    )
    threshold = command("threshold", "looking_up", "Show the null thresholds for one size of data.")
    threshold.add_argument("n", metavar="N", help="the number of observations")
    threshold.add_argument("p", metavar="P", help="the number of variables")
    threshold.add_argument("--csv", action="store_true", help="print CSV")
    grid = command("grid", "looking_up", "Print the thresholds for many sizes as CSV.")
    grid.add_argument("--n", required=True, help="numbers of observations, such as 50,100")
    grid.add_argument("--p", required=True, help="numbers of variables, such as 5-20")
    for sub in (threshold, grid):
        sub.add_argument("--k", help="orders, such as 1-5; by default all")
        sub.add_argument("--alpha", default=".05", help="upper-tail probabilities (default .05)")
        sub.add_argument(
            "--statistic",
            "--matrix",
            default="correlation",
            help="correlation (default), covariance or reduced eigenvalues, or loading",
        )
        sub.add_argument("--source", default="auto", help="auto (default), table or simulation")
        add_null_flags(sub)
    verify = command("verify", "stores", "Check every file of a table set against its manifest.")
    add_verify_flags(verify)
    info = command("info", "stores", "Show the table set in use, and those that are installed.")
    add_info_flags(info)
    add_build_flags(command("build", "building", "Simulate and validate a table set of your own."))
    export = command("export", "exporting", "Write the tables as a page, an R package and a CSV.")
    export.add_argument("folder", metavar="DIR", help="the folder for the three files")
    export.add_argument("--tables", metavar="SET", help="a path, a URL or a set's name")

    if not arguments:
        parser.exit(2, parser.format_help())
    # argparse would take a list of negative codes, as in --na -99,-9, for a flag.
    joined: list[str] = []
    for argument in arguments:
        if joined[-1:] == ["--na"] and re.match(r"-[\d.]", argument):
            argument = f"{joined.pop()}={argument}"
        joined.append(argument)
    return parser.parse_args(joined)
