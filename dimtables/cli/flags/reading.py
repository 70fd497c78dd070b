"""The flags that say how a file is read."""

import argparse


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add those of the format and the columns."""
    add = parser.add_argument_group("reading the file; each is found out unless given").add_argument
    add(
        "--columns",
        action="append",
        metavar="LIST",
        help="names, ranges (A1:A5, 2-9), patterns (A*), items (the default) or all",
    )
    add("--dictionary", metavar="FILE", help="what each column is, as inspect --save writes it")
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


def add_design_flags(parser: argparse.ArgumentParser) -> None:
    """Add those that name columns of weights or groups."""
    add = parser.add_argument_group("the study's design").add_argument
    add("--weights", metavar="COLUMN", help="sampling or frequency weights")
    add("--weight-kind", default="auto", metavar="KIND", help="sampling or frequency")
    add("--by", metavar="COLUMN", help="decide for each group too")
    add("--cluster", metavar="COLUMN", help="the people or schools in which rows are nested")
    add("--imputation", metavar="COLUMN", help="the number of each stacked imputation")
