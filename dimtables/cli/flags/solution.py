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
        help="show K factors, their fit and reliability; by default the recommended number",
    )
    add("--rotation", help="oblimin (default), geomin, promax or varimax")
    add("--extraction", help="ml (default), minres, paf or pca")
    add("--inference", help="the standard errors: auto (default), robust, normal or bootstrap")
    add("--plot", metavar="FILE", help="save the scree plot as .png, .svg or .pdf")
    add("--report", metavar="FILE", help="save plots, tables and references as .html or .docx")
    add(
        "--loadings",
        metavar="FILE",
        help="save the solution as .csv or .tsv; without one, unrotated loadings and thresholds",
    )
    add("--scores", metavar="FILE", help="save each row's identifier and factor scores likewise")
