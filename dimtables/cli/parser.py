"""The commands and their flags. Values are checked by the library, which names the argument."""

import argparse
import re
import textwrap
from collections.abc import Sequence
from typing import Any, NoReturn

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
    "threshold": """
  dimtables threshold 305 8
  dimtables threshold 100 10 --statistic loading --alpha .05,.01 --k 1-3""",
    "grid": """
  dimtables grid --n 50,100,200 --p 10,20 --k 1-5 --alpha .05,.01 > table.csv""",
    "build": """
  dimtables build --preset quick --results tables --package
  dimtables build --preset hpc --results tables --profile slurm --plan""",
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

    _decide(command("decide", "deciding", "Say how many components of a data file to keep."))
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
        _null_options(sub)
    verify = command("verify", "stores", "Check every file of a table set against its manifest.")
    verify.add_argument("store", nargs="?", metavar="STORE", help="a path or a table set's name")
    info = command("info", "stores", "Show the table set in use, and those that are installed.")
    info.add_argument("--tables", metavar="SET", help="a path or a table set's name")
    _build(command("build", "building", "Simulate and validate a table set of your own."))

    if not arguments:
        parser.exit(2, parser.format_help())
    # argparse would take a list of negative codes, as in --na -99,-9, for a flag.
    joined: list[str] = []
    for argument in arguments:
        if joined[-1:] == ["--na"] and re.match(r"-[\d.]", argument):
            argument = f"{joined.pop()}={argument}"
        joined.append(argument)
    return parser.parse_args(joined)


def _decide(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="raw data or a matrix, in text, Excel, SPSS, Stata, …; - reads standard input",
    )
    add("--n", type=float, help="the number of observations behind a matrix")
    add("--p", type=float, help="the number of variables behind a list of eigenvalues")
    add("--total-variance", type=float, metavar="V", help="the sum of all those eigenvalues")
    add("--standard-deviations", action="store_true", help="the list holds their square roots")
    add(
        "--domain",
        default="auto",
        help="the kind of data: auto (default), items, series, spectra, counts, genotypes, general",
    )
    add("--verbose", action="store_true", help="also show the eigenvalues and every method")
    add(
        "--solution",
        nargs="?",
        type=int,
        default=False,
        metavar="K",
        help="show the rotated loadings of K factors; by default of the recommended number",
    )
    add("--rotation", default="oblimin", help="oblimin (default), geomin, promax or varimax")
    add(
        "--rule",
        default="current",
        help="current (default), a version (0.3, 0.2, 0.1), or a method such as pa",
    )
    add("--methods", metavar="NAMES", help="names separated by commas, or all")
    add("--alpha", type=float, default=0.05, help="the level of the tests (default .05)")
    add("--plot", metavar="FILE", help="save the scree plot as .png, .svg or .pdf")
    add("--report", metavar="FILE", help="save one HTML page with plots, tables and references")
    add("--loadings", metavar="FILE", help="save the loadings and their thresholds as CSV")

    add = parser.add_argument_group("the analysis").add_argument
    add(
        "--correlation",
        default="auto",
        metavar="KIND",
        help="auto (default), pearson, spearman, resistant or polychoric",
    )
    add(
        "--missing",
        default="auto",
        metavar="HOW",
        help="auto (default), pairwise, listwise, fiml or mean",
    )
    add(
        "--trim",
        type=float,
        default=0.05,
        help="the share that resistant correlations trim (default .05)",
    )
    add("--null", default="auto", help="auto (default), table, permutation, shift or flip")

    add = parser.add_argument_group("reading the file; each is found out unless given").add_argument
    add(
        "--columns",
        action="append",
        metavar="LIST",
        help="columns to use: names, ranges (A1:A5, 2-9), patterns (A*)",
    )
    add("--exclude", action="append", metavar="LIST", help="columns to leave out, likewise")
    add("--exclude-rows", metavar="LIST", help="rows of data to leave out, such as 3,10-12")
    add(
        "--na",
        action="append",
        metavar="LIST",
        help="further codes for missing, such as -99,refused",
    )
    add(
        "--levels",
        action="append",
        metavar="LIST",
        help="a scale's labels in rising order, such as low,medium,high; once for each scale",
    )
    add("--triangle", metavar="HALF", help="the half of a matrix to use: lower or upper")
    add("--transpose", action="store_true", help="take the rows as the variables")
    add("--kind", default="auto", help="data, correlation or covariance")
    add("--sep", help="the separator: one character, tab or space")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="the text encoding, such as cp1251")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the columns have names")
    add("--skip", type=int, default=0, metavar="ROWS", help="rows to pass over first")
    add("--sheet", help="a sheet, an archive's file, an array or a table, by name or number")
    add("--layer", metavar="NAME", help="the layer of an h5ad file to use, such as counts")
    _design_options(parser)
    _null_options(parser)


def _build(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--preset", metavar="NAME", help="quick, standard or hpc")
    add("--results", metavar="DIR", help="the folder for all that is made (default results)")
    add("--plan", action="store_true", help="show the time and room that it needs, and stop")
    add("--package", action="store_true", help="also pack the tables as a data package")
    add("--cores", type=int, help="how many of this machine's cores to use; by default all")
    add("--profile", help="slurm, or the folder of a Snakemake profile")
    several: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}
    add("--configfile", metavar="FILE", help="settings in YAML, laid over the profile's", **several)
    add("--config", metavar="KEY=VALUE", help="single settings, laid over the files'", **several)
    add("--snakefile", action="store_true", help="print the path of the Snakefile, and stop")


def _design_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the study's design").add_argument
    add("--weights", metavar="COLUMN", help="sampling or frequency weights")
    add("--weight-kind", default="auto", metavar="KIND", help="sampling or frequency")
    add("--by", metavar="COLUMN", help="decide for each group too")
    add("--cluster", metavar="COLUMN", help="the people or schools in which rows are nested")
    add("--imputation", metavar="COLUMN", help="the number of each stacked imputation")


def _null_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("tables and simulation").add_argument
    add("--tables", metavar="SET", help="a store's path or an installed table set's name")
    add("--replicates", type=float, metavar="R", help="the size of any simulation")
    add("--seed", type=int, help="its seed; the default is fixed")
