"""Which of a file's tables to read."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dimtables.errors import InputError
from dimtables.findings import Finding, info
from dimtables.reading.several.eigenvalues import eigenvalues_in
from dimtables.reading.several.matrices import CutShortError, matrix_in
from dimtables.reading.several.sample_sizes import SampleSize, sample_size
from dimtables.reading.several.sections import Section, sections_of
from dimtables.reading.several.smcl import without_smcl
from dimtables.reading.several.stacked import Stacked, declared_missing, stacked_tables
from dimtables.reading.source import Dialect
from dimtables.reading.table import Selection, Table
from dimtables.reading.tabulating import after_findings, table_of_cells
from dimtables.reading.text.delimited import read_text
from dimtables.reading.text.separators import guess_separator

# A longer text is not split, since its error would be long in coming.
_MOST_LINES = 200_000
# A table with more rows than this, in a file that no program has signed, may be the raw data.
_LONGEST_SUMMARY = 60
# With no more sections than this, the error of the one table says more than any other.
_FEWEST_SECTIONS = 3
# Two printings of one table differ by no more than this share of its largest number.
_ROUNDING = 1e-4
_MOST_LISTED = 12
_LONGEST_TITLE = 60
_PREFERENCE = ("correlation", "covariance", "eigenvalues")
# What Mplus prints after these titles is of the model or of its factor scores.
_AFTER_SAMPLE = re.compile(r"MODEL RESULTS|RESIDUAL OUTPUT|TECHNICAL \d+ OUTPUT|.*FACTOR SCORES")
_REMEDIES = {
    "Mplus": "add 'OUTPUT: SAMPSTAT;' to the input",
    "Stata": "run correlate or pca on the items",
    "SAS": "run PROC CORR or PROC PRINCOMP on the items",
    "SPSS": "run FACTOR with /PRINT INITIAL CORRELATION",
}


class _Choice(NamedTuple):
    """A table that can be chosen: what it is, and what reads it with the user's options."""

    title: str
    line: int
    details: str
    read: Callable[[Selection], Table]
    kind: str = "data"
    variables: int | None = None

    def __str__(self) -> str:
        title = f"{self.title[:_LONGEST_TITLE]!r}" if self.title else "the table"
        return f"{title} (row {self.line}, {self.details})"


def chosen_table(
    text: str, program: str, prefix: str, dialect: Dialect, selection: Selection
) -> Table | None:
    """Return the table that is named or plainly meant, or None if the text has no choice to offer.

    Raises
    ------
    InputError
        With a list of the tables, if several could be meant.
    """
    if text.count("\n") > _MOST_LINES or not text.strip():
        return None
    separator = dialect.sep or guess_separator(text)
    choices: list[_Choice] = []
    unread: list[Section] = []
    stacked = [] if program else stacked_tables(text.split("\n"), separator)
    is_short = all(table.rows <= _LONGEST_SUMMARY for table in stacked)
    if selection.kind != "data" and (program or (len(stacked) > 1 and is_short)):
        sections = _sections(text, program, separator)
        choices, unread = _summaries(sections, program, dialect)
    if not choices and len(stacked) > 1:
        choices = _data_tables(text.split("\n"), stacked, replace(dialect, sep=separator))
    if not choices:
        return None
    if dialect.sheet is not None:
        choice = _named(choices, str(dialect.sheet), prefix)
    elif (plain := _plainly_meant(choices, unread)) is not None:
        choice = plain
    else:
        message = (
            "This file holds several tables. Choose one by its number with sheet, as in --sheet "
            f"{prefix}1: {_listing(choices)}."
        )
        if unread:
            message += f" {len(unread)} more could not be used, the first in row {unread[0].line}."
        raise InputError(message)
    note = f"Read {choice}."
    if len(choices) > 1 and dialect.sheet is None:
        note += f" sheet (--sheet) chooses another by its number: {_listing(choices, choice)}."
    return after_findings([info("chosen_table", note)], choice.read(selection))


def no_usable_table(text: str, program: str, error: InputError | None) -> InputError:
    """Return the error for a program's output from which nothing could be read."""
    sections = _sections(text, program, guess_separator(text))
    if error and (not program or len(sections) <= _FEWEST_SECTIONS):
        return error
    return _nothing_usable(sections, program)


def _nothing_usable(sections: Sequence[Section], program: str) -> InputError:
    message = (
        f"This is output of {program}, but no whole correlation matrix, covariance matrix or list "
        "of eigenvalues of the sample was found in it."
    )
    for section in sections:
        if section.kind and any(map(str.strip, section.lines)):
            try:
                _read_summary(section, None, program, Dialect(), Selection())
            except InputError as cause:
                title = section.title[:_LONGEST_TITLE]
                message += (
                    f" {title!r} in row {section.line} was not used: {str(cause).rstrip('.'):.300}."
                )
                break
    return InputError(
        f"{message} Give the raw data, or {_REMEDIES[program]} and give the new output."
    )


def _sections(text: str, program: str, separator: str) -> list[Section]:
    if program == "Stata" and "{txt}" in text:
        text = without_smcl(text)
    lines = text.split("\n")
    if separator in ",;" and program in ("", "SPSS"):
        lines = ["\t".join(next(csv.reader([line], delimiter=separator), [])) for line in lines]
    sections = sections_of(lines)
    if program == "Mplus":
        is_model = False
        for section in sections:
            is_model = is_model or bool(_AFTER_SAMPLE.fullmatch(section.title))
            if is_model and section.kind != "eigenvalues":
                section.kind = None
    return sections


def _summaries(
    sections: Sequence[Section], program: str, dialect: Dialect
) -> tuple[list[_Choice], list[Section]]:
    """Return the different matrices and lists of eigenvalues, and those that cannot be read."""
    choices = []
    unread = []
    seen: list[Table] = []
    is_cut_short = False
    for at, section in enumerate(sections):
        if not section.kind or not re.search(r"[.,]\d", "".join(section.lines)):
            continue
        size = sample_size(section, sections[:at])
        read = partial(_read_summary, section, size, program, dialect)
        try:
            table = read(Selection())
        except InputError as error:
            is_cut_short = is_cut_short or isinstance(error, CutShortError)
            unread.append(section)
            continue
        if any(_is_same(table, other) for other in seen):
            continue
        seen.append(table)
        count = len(table.values)
        details = f"{count} eigenvalues" if table.values.ndim == 1 else f"{count} variables"
        if size:
            details += f", n = {size.n:,}"
        title = section.title.partition(" Number of obs")[0].removeprefix(". ")
        choices.append(_Choice(title, section.line, details, read, section.kind, table.p or count))
    if is_cut_short and not choices:
        raise _nothing_usable(sections, program)
    return choices, unread


def _is_same(table: Table, other: Table) -> bool:
    """Whether a table is another one again, perhaps with more decimals."""
    if (table.n, table.names, table.values.shape) != (other.n, other.names, other.values.shape):
        return False
    return bool(np.abs(table.values - other.values).max() <= _ROUNDING * table.values.max())


def _read_summary(
    section: Section, size: SampleSize | None, program: str, dialect: Dialect, selection: Selection
) -> Table:
    if section.kind != "eigenvalues":
        table = matrix_in(section, program, dialect, selection)
    elif selection.names_columns or selection.exclude:
        raise InputError(
            "This table has only eigenvalues, so its variables cannot be chosen with columns or "
            "exclude. Give the raw data or their correlation matrix."
        )
    else:
        table = eigenvalues_in(section)
    if size is None:
        return table
    return after_findings(_size_findings(size), replace(table, n=size.n))


def _size_findings(size: SampleSize) -> list[Finding]:
    if size.is_average:
        text = f"The counts in the output differ; their harmonic mean is {size.n:,}."
    elif size.is_upper_bound:
        text = f"The output gives only the rows of the data, {size.n:,}, some perhaps incomplete."
    else:
        return []
    return [info("n_from_output", f"{text} That is used as n, unless you give n (--n).")]


def _data_tables(lines: list[str], tables: Sequence[Stacked], dialect: Dialect) -> list[_Choice]:
    codes = declared_missing(lines[: tables[0].lines.start])

    def read(table: Stacked, selection: Selection) -> Table:
        start, stop = table.lines.start, table.lines.stop
        text = "\n" * start + "\n".join(lines[start:stop])
        selection = selection._replace(na=(*selection.na, *codes))
        found = table_of_cells(read_text(text, dialect, selection), dialect, selection)
        if not codes:
            return found
        note = f"As the file says, {' and '.join(codes)} count as missing."
        return after_findings([info("declared_missing", note)], found)

    return [
        _Choice(table.title, table.lines.start + 1, f"{table.rows:,} rows", partial(read, table))
        for table in tables
    ]


def _plainly_meant(choices: Sequence[_Choice], unread: Sequence[Section]) -> _Choice | None:
    """Return the only correlation matrix, or else the only covariances or eigenvalues."""
    analysed = {choice.variables for choice in choices if choice.kind == "eigenvalues"}
    for kind in _PREFERENCE:
        own = [choice for choice in choices if choice.kind == kind]
        has_rival = kind != "eigenvalues" and any(section.kind == kind for section in unread)
        if len(own) == 1 and not has_rival:
            # A matrix of other variables than those that were factored may not be the one meant.
            return own[0] if not analysed or own[0].variables in analysed else None
    return None


def _named(choices: Sequence[_Choice], wanted: str, prefix: str) -> _Choice:
    if wanted.isdecimal() and 1 <= int(wanted) <= len(choices):
        return choices[int(wanted) - 1]
    whole = [choice for choice in choices if wanted.casefold() == choice.title.casefold()]
    found = whole or [choice for choice in choices if wanted.casefold() in choice.title.casefold()]
    if len(found) == 1 and not wanted.isdecimal():
        return found[0]
    raise InputError(
        f"sheet must be the number of a table, as in --sheet {prefix}1, or words that only one "
        f"title has, not {wanted!r:.60}. The tables are {_listing(choices)}."
    )


def _listing(choices: Sequence[_Choice], without: _Choice | None = None) -> str:
    numbered = enumerate(choices[:_MOST_LISTED], 1)
    shown = [f"{number} = {each}" for number, each in numbered if each is not without]
    if len(choices) > _MOST_LISTED:
        shown.append(f"and {len(choices) - _MOST_LISTED} more")
    return "; ".join(shown)
