"""Guesses at which columns are no measurements: identifiers, dates, weights and text."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

from dimtables.arguments import Floats
from dimtables.reading.cells import Words, forms
from dimtables.reading.platforms import Platform, code_of, is_redcap_column
from dimtables.reading.summaries import side_table

_Hint: TypeAlias = Literal["role", "date", "year", "identifier"]

_ROW_NAMES_LABEL = re.compile(
    r"|Unnamed: 0(\.\d)?|\.\.\.1|__index_level_\d+__|row[._ ]?names?", re.I
)
_WHO = "subj(ect)?|participant|respondent|record|case|person|patient|sample|user|student"
# "ID" as a word of its own, also in camel case, but not the end of "valid" or "COVID".
_SURE_ID = re.compile(rf"(?i:(.*[\W_])?({_WHO}|response|[upif])?id)|.*[a-z](ID|Id)")
_LIKELY_ID = re.compile(
    rf"(.*[\W_])?({_WHO}|obs|row|index|serial|no|nr|num|number|code|key|vp|#)"
    r"([\W_]?(no|nr|num|number|code))?\.?|id[\W_].*",
    re.I,
)
_DATE_NAME = re.compile(r"(?<![a-z])(date|datum|dob|timestamp|y+mmdd)|Date|^time$", re.I)
_YEAR = re.compile(r"year|yyyy|yr|jahr|année|año|time(_period)?|period", re.I)
# Spreadsheet days, yyyymmdd, and Unix time.
_DATE_RANGES = ((10_000, 80_000), (19000101, 21001231), (3e8, 5e18))
_CALENDAR = {
    "year|yyyy|yr": (1800, 2100),
    "month|mo|mm|mon": (1, 12),
    "day|dy|dd": (1, 31),
    "doy": (1, 366),
    "hour|hr|hh": (0, 24),
}
# The reasons for leaving a column out, as `Table.excluded` gives them.
TEXT = "text"
ROW_NAMES = "row names"
DATES = "dates or times"
EMPTY = "empty"
IDENTIFIER = "an identifier"
WEIGHTS = "survey weights"
IMPUTATION = "an imputation index"
SIDE_TABLE = "a small table beside the data"
BOOKKEEPING = "the export's bookkeeping"
ANNOTATION = "the place of a gene or a peak"
AXIS = "an instrument's axis"
# The reasons for leaving out numbers that could be wrong.
GUESSES = (IDENTIFIER, WEIGHTS, IMPUTATION, BOOKKEEPING, ANNOTATION, SIDE_TABLE)
_LOCUS = r"#?chr(om(osome)?)?|(row |average )?m/?z(med)?"
_NEAR_LOCUS = (
    r"(chrom|tx)?(start|end)|pos(ition)?|bp|\(?c\)?m|length|width|qual|mz(min|max)|npeaks"
    r"|(row |average )?(rt|retention time)(med|min|max| ?[(\[]min[)\]])?"
)
# As mice, SPSS, SAS and Stata name it.
_IMPUTATION = re.compile(r"\.imp|_?imputation_?|_mi_m|_mj|imp(utation)?[._ ]?(no|num|number)", re.I)
# These names are given to nothing else.
_SURE_WEIGHT = re.compile(
    r"(sampling|survey|design|post[\W_]?strat\w*|rak\w*|freq\w*|[dpf]|an|psp)"
    r"[\W_]?(weights?|wgh?t|wt)([\W_]\w*|\d*)|wtss\w*|perwt|w_fstuwt",
    re.I,
)
_WEIGHT = re.compile(
    r"(.*[\W_]|samp\w*|final|case|person|post\w*|pop\w*)?(weights?|wgh?t|wt|gewicht)([\W_].*|\d*)",
    re.I,
)
_MASS = re.compile(r"(?<![a-z])(mol|molecular|body|birth|dry|wet|kda|[km]?g|lbs?)(?![a-z])", re.I)
# SPSS's flag of the rows that are selected.
_FILTER = "filter_$"
# Most names have none of these, which spares a wide table the other tests.
_ANY_SIGN = re.compile(r"w|imp|_m|complete|redcap|filter", re.I)


def is_named_as_identifier(label: str) -> bool:
    """Whether a column's name suggests that it tells the rows apart."""
    return bool(_SURE_ID.fullmatch(label) or _LIKELY_ID.fullmatch(label))


# `by_role` and `identifier` look at a column only if its name passes one of these tests, or its
# place or order calls for it. They are given the hints, and do not repeat the tests.
_NAME_TESTS: dict[_Hint, Callable[[str], object]] = {
    "role": _ANY_SIGN.search,
    "date": _DATE_NAME.search,
    "year": _YEAR.fullmatch,
    "identifier": is_named_as_identifier,
}


def _name_hints(labels: Sequence[str]) -> list[tuple[_Hint, ...]]:
    """Return the tests that each name passes. Names that differ only in digits are tested once."""
    shapes = forms(labels)
    distinct = set(shapes)
    hints: dict[str, tuple[_Hint, ...]] = {}
    for hint, test in _NAME_TESTS.items():
        for shape in filter(test, distinct):
            hints[shape] = (*hints.get(shape, ()), hint)
    return [hints.get(shape, ()) for shape in shapes]


def annotation(labels: Sequence[str]) -> set[int]:
    """Return the first columns, if they say where each row's gene, marker or peak lies."""
    loci, others = (
        {j for j, label in enumerate(labels[:10]) if re.fullmatch(names, label, re.I)}
        for names in (_LOCUS, _NEAR_LOCUS)
    )
    return loci | others if loci and others else set()


def calendar(labels: Sequence[str], values: Floats) -> set[int]:
    """Return the first columns, if together they spell a date as its year, month and day."""
    found = {
        j
        for j, label in enumerate(labels[:8])
        for names, (first, last) in _CALENDAR.items()
        if re.fullmatch(names, label, re.I) and np.isin(values[:, j], range(first, last + 1)).all()
    }
    return found if len(found) > 1 else set()


def by_role(label: str, hints: Collection[_Hint], column: Floats, among_ratings: bool) -> str:
    """Return what a column says of the study, if its name and its values both show that.

    A body's weight is a measurement, so a bare "weight" must average 1 or stand among ratings.
    """
    if "role" not in hints:
        return ""
    if _IMPUTATION.fullmatch(label):
        return IMPUTATION
    known = column[column == column]
    is_flag = (is_redcap_column(label) or label == _FILTER) and np.isin(known, (0, 1, 2)).all()
    if is_flag or label.startswith("redcap_"):
        return BOOKKEEPING
    if (
        _WEIGHT.fullmatch(label)
        and not _MASS.search(label)
        and known.min() >= 0
        and len(np.unique(known)) > 1
    ):
        is_rating = not (known % 1).any() and known.max() <= 10
        if not is_rating and (among_ratings or abs(known.mean() - 1) < 0.05):
            return WEIGHTS
    return WEIGHTS if _SURE_WEIGHT.fullmatch(label) and known.min() >= 0 else ""


def identifier(
    label: str, hints: Collection[_Hint], column: Floats, place: int, ordered: bool, headed: bool
) -> str:
    """Return why a numeric column is no measurement, or nothing if it may be one.

    ``ordered`` says whether its first values rise or fall, which spares most columns a look.
    """
    if "date" in hints:
        low, high = np.nanmin(column), np.nanmax(column)
        if any(first <= low and high <= last for first, last in _DATE_RANGES):
            return DATES
    if "year" in hints and np.isin(column[column == column], range(1800, 2101)).all():
        return DATES
    unnamed = headed and place < 2 and _ROW_NAMES_LABEL.fullmatch(label)
    if not (unnamed or ordered or "identifier" in hints):
        return ""
    known = column[column == column]
    steps = np.diff(known)
    leading = not place and len(known) >= 20
    if leading and steps[0] and np.allclose(steps, steps[0], rtol=0.01, atol=0):
        return ROW_NAMES if unnamed else IDENTIFIER
    if (known != np.round(known)).any():
        return ""
    distinct = (steps > 0).all() or len(np.unique(known)) == len(known)
    if unnamed and (distinct or not place):
        return ROW_NAMES
    counts_up = (len(known) >= 8 and (steps == 1).all()) or (leading and (steps > 0).all())
    named = _SURE_ID.fullmatch(label) or (distinct and _LIKELY_ID.fullmatch(label))
    return IDENTIFIER if named or counts_up else ""


def reasons_to_leave_out(
    labels: Sequence[str], values: Floats, words: dict[int, Words], platform: Platform | None
) -> tuple[dict[int, str], set[int]]:
    """Return why columns are no measurements, and those that are but have a stray word."""
    reasons: dict[int, str] = {}
    strays = set()
    first = values[:8]
    blank: Any = np.isnan(first).all(axis=0).tolist()
    later, earlier = first[1:], first[:-1]
    ordered: Any = ((later > earlier).all(axis=0) | (later < earlier).all(axis=0)).tolist()
    small = np.isin(first, range(11))
    rated = small.any(axis=0) & ~(np.modf(first)[0] != 0).any(axis=0, where=first == first)
    ratings = 2 * rated.sum() > len(labels) - len(words) > 4
    dates, places = calendar(labels, values), annotation(labels)
    beside = set(side_table(labels, values, words))
    hints = _name_hints(labels)
    for j, label in enumerate(labels):
        column = values[:, j]
        if j in beside:
            reasons[j] = SIDE_TABLE
        elif j in dates:
            reasons[j] = DATES
        elif j in places and j not in words:
            reasons[j] = ANNOTATION
        elif platform and code_of(label) in platform.columns:
            reasons[j] = BOOKKEEPING
        elif j in words:
            numeric = np.count_nonzero(column == column) >= len(words[j].cells)
            if numeric and not is_named_as_identifier(label):
                strays.add(j)
                continue
            row_names = not j and label and _ROW_NAMES_LABEL.fullmatch(label)
            kind = DATES if words[j].are_dates else TEXT
            reasons[j] = ROW_NAMES if row_names else kind
        elif blank[j] and np.isnan(column).all():
            reasons[j] = EMPTY
        elif (j < 2 or ordered[j] or hints[j]) and (
            reason := by_role(label, hints[j], column, ratings)
            or identifier(label, hints[j], column, j, ordered[j], bool(labels[-1]))
        ):
            reasons[j] = reason
    return reasons, strays
