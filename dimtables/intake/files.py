"""A file becomes a checked table."""

import os
from collections.abc import Sequence
from typing import IO, Any

from dimtables.checks.tables import check_table
from dimtables.findings import announce
from dimtables.reading.files import read_source
from dimtables.reading.objects import dense_table
from dimtables.reading.source import Dialect, Source
from dimtables.reading.table import Selection, Table


def read_table(
    source: str | os.PathLike[str] | IO[Any],
    *,
    kind: str = "auto",
    columns: str | Sequence[str | int] | None = None,
    exclude: str | Sequence[str | int] | None = None,
    na: str | float | Sequence[str | float] | None = None,
    levels: str | Sequence[str] | Sequence[Sequence[str]] | None = None,
    triangle: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    sheet: str | int | None = None,
    layer: str | None = None,
    dictionary: str | os.PathLike[str] | None = None,
) -> Table:
    """Read raw data or a matrix, for `decide` or any method.

    Whatever is not given is found out from the file.

    Parameters
    ----------
    source : path or file
        A path, "-" for standard input, or an open file. The format is told from the content.
    kind : {"auto", "data", "correlation", "covariance"}
        What the numbers are.
    columns : str or list, optional
        The columns to use: names, ranges ("A1:A5"), positions ("2-9") or patterns ("A*").
        "items" stands for a survey's blocks of ratings. By default every numeric column.
    exclude : str or list, optional
        The columns to leave out, likewise.
    na : number, str or list, optional
        Further values that mean "missing", such as -99.
    levels : str or list, optional
        The labels of a rating scale from the lowest to the highest, or a list of such lists.
    triangle : {"lower", "upper"}, optional
        The half of a matrix to use, where the other holds something else.
    sep : str, optional
        The separator: one character. A space means any run of blanks.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The text encoding.
    header : bool, optional
        Whether the columns have names.
    skip : int
        The number of lines or rows to pass over first.
    sheet : str or int, optional
        A workbook's sheet, an archive's file or a container's array, by name or by number from 1.
        Also one of the tables in a program's output.
    layer : str, optional
        The layer of an AnnData to use in place of X, such as "counts"; "raw" is its raw.X.
    dictionary : path, optional
        A CSV that says which columns are items and how to read them, so that nothing is guessed.
        ``dimtables inspect FILE --save`` writes one.

    Returns
    -------
    Table
        The numeric columns, with what was left out and why.

    Raises
    ------
    InputError
        If the file cannot be read, or could be read in two ways.
    ImportError
        If its format needs the ``files`` extra.

    References
    ----------
    .. [1] The manual's page "Input files", docs/input-files.md.

    Examples
    --------
    >>> import io
    >>> read_table(io.StringIO("name;a;b\\nAnn;1,5;2\\nBo;3;4\\nCy;5;7")).names
    ('a', 'b')
    """
    dialect = Dialect.of(sep, decimal, encoding, header, skip, sheet)
    chosen: dict[str, Any] = {"columns": columns, "exclude": exclude, "na": na, "levels": levels}
    chosen |= {"dictionary": dictionary}
    selection = Selection.of(chosen | {"kind": kind, "triangle": triangle, "layer": layer})
    found = read_source(Source(source, dialect), selection)
    table = check_table(found if isinstance(found, Table) else dense_table(found, selection))
    announce(table.findings)
    return table
