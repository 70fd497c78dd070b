"""The flags of ``dimtables decide``."""

import argparse

from dimtables.cli.flags.reading import add_design_flags, add_reading_flags
from dimtables.cli.flags.solution import add_solution_flags
from dimtables.cli.flags.tables import add_null_flags


def add_decide_flags(parser: argparse.ArgumentParser) -> None:
    """Add the file and every flag."""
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
        "--rule",
        default="current",
        help="current (default), a version (0.3, 0.2, 0.1), or a method such as pa",
    )
    add("--methods", metavar="NAMES", help="names separated by commas, or all")
    add("--alpha", type=float, default=0.05, help="the level of the tests (default .05)")

    add_solution_flags(parser)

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

    add_reading_flags(parser)
    add_design_flags(parser)
    add_null_flags(parser)
