"""Numbers in a table that are probably no measurements: identifiers, codes and totals."""

import re
from collections.abc import Sequence

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import caution, listed
from dimtables.reading.cells import forms
from dimtables.reading.summaries import SIDE_TABLE

ROW_NAMES = re.compile(r"|Unnamed: 0(\.\d)?|\.\.\.1|__index_level_\d+__|row[._ ]?names?", re.I)
_WHO = "subj(ect)?|participant|respondent|response|record|case|person|patient|sample|user|student"
# "ID" as a word of its own, also in camel case, but not the end of "valid" or "COVID".
_SURE_ID = re.compile(rf"(?i:(.*[\W_])?({_WHO}|[upif])?id)|.*[a-z](ID|Id)")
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
# What Qualtrics, LimeSurvey, SoSci Survey and PLINK put around the data.
_BOOKKEEPING = (
    {"StartDate", "EndDate", "Status", "Progress", "Duration (in seconds)", "Finished"}
    | {"Duration__in_seconds_", "LocationLatitude", "LocationLongitude", "ExternalReference"},
    {"submitdate", "lastpage", "startlanguage", "seed", "interviewtime"},
    {"CASE", "SERIAL", "QUESTNNR", "MODE", "STARTED", "FINISHED", "LASTPAGE", "MAXPAGE", "Q_VIEWER"}
    | {"TIME_SUM", "TIME_RSI", "DEG_TIME", "MISSING", "MISSREL"}
    | {f"TIME{page:03}" for page in range(1, 200)},
    {"FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"},
)
IDENTIFIER, WEIGHTS, IMPUTATION = "an identifier", "survey weights", "an imputation index"
BOOKKEEPING = "the export's bookkeeping"
ANNOTATION = "the place of a gene or a peak"
# The reasons for leaving out numbers that could be wrong.
GUESSES = (IDENTIFIER, WEIGHTS, IMPUTATION, BOOKKEEPING, ANNOTATION, SIDE_TABLE)
_LOCUS = r"#?chr(om(osome)?)?|(row |average )?m/?z(med)?"
_NEAR_LOCUS = (
    r"(chrom|tx)?(start|end)|pos(ition)?|bp|\(?c\)?m|length|width|qual|mz(min|max)|npeaks"
    r"|(row |average )?(rt|retention time)(med|min|max| ?[(\[]min[)\]])?"
)
# As mice, SPSS, SAS and Stata name it.
_IMPUTATION = re.compile(r"\.imp|_?imputation_?|_mi_m|_mj|imp(utation)?[._ ]?(no|num|number)", re.I)
_SURE_WEIGHT = re.compile(
    r"(samp\w*|survey|design|final|case|person|post\w*|pop\w*|rak\w*|freq\w*|[dpf]|an|psp)"
    r"[\W_]?(weights?|wgh?t|wt)([\W_]\w*|\d*)|wtss\w*|perwt|w_fstuwt",
    re.I,
)
_WEIGHT = re.compile(r"(.*[\W_])?(weights?|wgh?t|wt|gewicht)([\W_].*|\d*)", re.I)
_MASS = re.compile(r"(?<![a-z])(mol|molecular|body|birth|dry|wet|kda|[km]?g|lbs?)(?![a-z])", re.I)
# REDCap's flags of a finished form, and SPSS's of the rows that are selected.
_FLAG = re.compile(r"[a-z0-9_]+_complete|filter_\$")
# Most names have none of these, which spares a wide table the other tests.
_ANY_SIGN = re.compile(r"w|imp|_m|complete|redcap|filter", re.I)
_LONG_CODES: list[float] = [
    int(code)
    for length in range(1, 6)
    for code in (
        *(digit * (length + 1) for digit in "6789"),
        *("9" * length + end for end in "678"),
    )
]
_LONG_CODES += [99.9, 99.99, 999.9, 999.99, 999.25, 9999.9, 9999.99]  # As instruments write them.
_CODES = frozenset({9, *range(-9, 0), *_LONG_CODES, *(-code for code in _LONG_CODES)})


def is_named_as_identifier(label: str) -> bool:
    """Whether a column's name suggests that it tells the rows apart."""
    return bool(_SURE_ID.fullmatch(label) or _LIKELY_ID.fullmatch(label))


def have_telling_names(labels: Sequence[str]) -> list[bool]:
    """Whether each column's name could show `by_role` or `identifier` anything."""
    shapes = forms(labels)
    tests = _ANY_SIGN.search, _DATE_NAME.search, _YEAR.fullmatch, is_named_as_identifier
    telling = {shape for test in tests for shape in filter(test, set(shapes))}
    return [shape in telling for shape in shapes]


def bookkeeping(labels: Sequence[str]) -> set[str]:
    """Return the columns that a known program adds to its exports, if this is one of them."""
    own = {label for label in labels if not label[-3:].isdigit()}  # Any study may time its pages.
    return {name for known in _BOOKKEEPING if len(known & own) >= 3 for name in known}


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


def by_role(label: str, column: Floats, among_ratings: bool) -> str:
    """Return what a column says of the study, if its name and its values both show that.

    A body's weight is a measurement, so a bare "weight" must average 1 or stand among ratings.
    """
    if not _ANY_SIGN.search(label):
        return ""
    if _IMPUTATION.fullmatch(label):
        return IMPUTATION
    known = column[column == column]
    if label.startswith("redcap_") or (_FLAG.fullmatch(label) and np.isin(known, (0, 1, 2)).all()):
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


def identifier(label: str, column: Floats, place: int, ordered: bool, headed: bool) -> str:
    """Return why a numeric column is no measurement, or nothing if it may be one.

    ``ordered`` says whether its first values rise or fall, which spares most columns a look.
    """
    if _DATE_NAME.search(label):
        low, high = np.nanmin(column), np.nanmax(column)
        if any(first <= low and high <= last for first, last in _DATE_RANGES):
            return "dates or times"
    if _YEAR.fullmatch(label) and np.isin(column[column == column], range(1800, 2101)).all():
        return "dates or times"
    unnamed = headed and place < 2 and ROW_NAMES.fullmatch(label)
    if not (unnamed or ordered or is_named_as_identifier(label)):
        return ""
    known = column[column == column]
    steps = np.diff(known)
    leading = not place and len(known) >= 20
    if leading and steps[0] and np.allclose(steps, steps[0], rtol=0.01, atol=0):
        return "row names" if unnamed else IDENTIFIER
    if (known != np.round(known)).any():
        return ""
    distinct = (steps > 0).all() or len(np.unique(known)) == len(known)
    if unnamed and (distinct or not place):
        return "row names"
    counts_up = (len(known) >= 8 and (steps == 1).all()) or (leading and (steps > 0).all())
    named = _SURE_ID.fullmatch(label) or (distinct and _LIKELY_ID.fullmatch(label))
    return IDENTIFIER if named or counts_up else ""


def ends_in_totals(values: Floats) -> bool:
    """Whether the last row is the sum of the others."""
    last, above = values[-1:, :4].ravel(), values[:-1, :4]
    if len(last) < 2 or not (np.abs(last) > 0).all() or len(above) < 5:
        return False
    is_sum = np.allclose(last, np.nansum(above, axis=0), rtol=1e-4, atol=0)
    return bool(is_sum and ((np.abs(above) > 0).sum(axis=0) >= 5).all())


def missing_codes(values: Floats, names: Sequence[str]) -> list[str]:
    """Note values such as −99 that lie apart from the rest of their column."""
    found: dict[float, list[str]] = {}
    ends = np.array([np.fmin.reduce(values), np.fmax.reduce(values)]) if values.size else values
    for j in np.flatnonzero(np.isin(ends, list(_CODES)).any(axis=0)).tolist():
        distinct = np.unique(values[:, j])
        for code in _codes_apart(distinct[distinct == distinct].tolist()):
            found.setdefault(code, []).append(names[j])
    if any(code > 0 for code in found):
        chance = _share_with_a_lone_top(values[:5000, :500]) * len(names)
        reach = 3 * np.nanmax(ends[1][~np.isin(ends[1], list(_CODES))], initial=0)
        found = {x: own for x, own in found.items() if not 0 < x < reach or len(own) > chance}
    # A scale that goes below 0 goes as far above it, so -1 beside 0, 1, 2, … is a code.
    lopsided = values.size and np.fmin.reduce(ends[0]) == -1 and np.fmax.reduce(ends[1]) > 1
    if lopsided and ((first := values[:200]) == 0).any() and not (first > np.floor(first)).any():
        found[-1] = [names[j] for j in np.flatnonzero(ends[0] == -1).tolist()]
    if not found:
        return []
    codes = ",".join(f"{code:g}" for code in sorted(found))
    columns = dict.fromkeys(name for names in found.values() for name in names)
    note = (
        f"{listed(columns)} hold {codes} apart from their other values. These were used as "
        f"numbers; if they stand for missing, declare them with na (--na={codes})."
    )
    return [caution(note)]


def _share_with_a_lone_top(values: Floats) -> float:
    """In skewed counts many a top lies apart, so that some look like a code by chance."""
    tops = np.fmax.reduce(values)
    seconds = np.fmax.reduce(np.where(values < tops, values, np.nan))
    spans = np.where(seconds < 7, 2, seconds - np.fmin.reduce(values))
    lone = (tops - seconds >= spans) & ~np.isin(tops, list(_CODES)) & (tops < 1000)
    return float(lone.mean()) if lone.sum() >= 4 and (values == 0).any() else 0.0


def _codes_apart(rising: list[float]) -> list[float]:
    core = [value for value in rising if value not in _CODES]
    if len(core) < 2:
        return []
    # On a short rating scale one skipped step is a gap; elsewhere it takes the whole range.
    is_scale = len(core) == core[-1] - core[0] + 1 <= 7 and 0 <= core[0] <= 1
    gap, apart = 2 if is_scale else core[-1] - core[0], []
    for outwards in (rising[rising.index(core[-1]) :], rising[rising.index(core[0]) :: -1]):
        jumps = np.flatnonzero(np.abs(np.diff(outwards)) >= gap)
        apart += outwards[jumps[0] + 1 :] if jumps.size else []
    return apart
