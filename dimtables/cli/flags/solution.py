"""The flags for the factor solution, and for the files that are written."""

import argparse


def add_solution_flags(parser: argparse.ArgumentParser) -> None:
    """Add them to ``decide``."""
    add = parser.add_argument_group("the solution, and files to write").add_argument
    add(
        "--solution",
        nargs="?",
        type=int,
        default=False,
        metavar="K",
        help="show the rotated loadings of K factors; by default of the recommended number",
    )
    add("--rotation", default="oblimin", help="oblimin (default), geomin, promax or varimax")
    add("--plot", metavar="FILE", help="save the scree plot as .png, .svg or .pdf")
    add("--report", metavar="FILE", help="save one HTML page with plots, tables and references")
    add("--loadings", metavar="FILE", help="save the loadings and their thresholds as CSV")
