"""The flags of ``dimtables inspect``."""

import argparse

from dimtables.cli.flags.reading import add_reading_flags


def add_inspect_flags(parser: argparse.ArgumentParser) -> None:
    """Add the file and every flag."""
    parser.add_argument("file", metavar="FILE", help="raw data, such as a survey's export")
    parser.add_argument(
        "--save", metavar="FILE", help="write the dictionary as CSV, to correct and to give back"
    )
    add_reading_flags(parser)
