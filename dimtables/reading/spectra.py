"""An instrument's export: its axis, the place and time of each spectrum, and unmeasured points."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats
from dimtables.findings import caution, info
from dimtables.reading.cells import Words
from dimtables.reading.column_roles import AXIS
from dimtables.reading.columns import Columns, distinct_names
from dimtables.reading.source import Dialect

PLACE = "the place or time of a spectrum"
UNMEASURED = "all zeros, so not measured"

_UNIT = r"nm|[µμu]m|cm\^?[-−⁻]?[1¹]|1/cm|ppm|k?ev|m/z"
_AXIS = re.compile(
    r"\W*(wave[ _.]?(lengths?|numbers?)?|wellenl(ä|ae)nge|wellenzahl|(raman|chemical)[ _.]?shift"
    rf"|x[-_ .]?axis|lambda|λ|2[-_ ]?theta|(rel\. )?({_UNIT}))([\W_]*({_UNIT}))?\W*",
    re.I,
)
_PLACE = re.compile(
    r"\W*((stage|pos(ition)?)[\W_]?)?([xyz]|t|(elapsed )?time|position|depth|row|col(umn)?|frame)"
    r"([\W_]?(pos(ition)?|coord\w*))?([\W_]+([µμunm]?m|m?s|sec|min|h|px))?\W*",
    re.I,
)
# A channel is named by its place on the axis, such as "1650.3", "w400" or "400 nm".
_CHANNEL = re.compile(rf"[^\W\d]{{0,10}}[_ ]?(-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?) ?(?:{_UNIT})?", re.I)
# A spectrum has at least so many channels, which hardly rise or fall throughout by chance.
_FEWEST_CHANNELS = 20
# The axis is the first column, or follows the numbers of the rows.
_LEADING_COLUMNS = 2
# Up to so many columns of coordinates stand before a map's spectra.
_MOST_COORDINATES = 4
# Neighbouring channels correlate at least so highly, in so many first spectra, and take more than
# so many values; ratings and counts of rare events do neither.
_NEIGHBOUR_CORRELATION = 0.9
_PROBED_SPECTRA = 200
_FEWEST_VALUES = 50
_YEARS = (1800, 2100)


def without_instrument(columns: Columns, dialect: Dialect) -> tuple[Columns, dict[str, str]]:
    """Return the columns without unmeasured rows, and the reason for each that is no variable."""
    if dialect.header is None and not any(columns.labels):
        columns = _with_axis_as_header(columns)
    names = distinct_names(columns.labels)
    for j in range(min(_LEADING_COLUMNS, len(names))):
        if _is_named_axis(columns, j):
            return _of_spectra_in_columns(columns, names, j)
    channels = _channels(columns)
    if not channels:
        return columns, {}
    spectra = columns.values[:, channels.start : channels.stop]
    is_measured = np.asarray((np.abs(spectra) > 0).any(axis=1))
    if not _are_smooth(spectra[np.flatnonzero(is_measured)[:_PROBED_SPECTRA]]):
        return columns, {}
    places = [j for j in range(len(names)) if j not in channels and _is_place(columns, j)]
    return _only_measured(columns, is_measured), {names[j]: PLACE for j in places}


def _is_axis(values: Floats) -> bool:
    steps = np.diff(values)
    return len(values) >= _FEWEST_CHANNELS and bool((steps > 0).all() or (steps < 0).all())


def _with_axis_as_header(columns: Columns) -> Columns:
    """Take a first row for the header if it is an axis, with blanks above the coordinates."""
    first = columns.values[0]
    blanks = int(np.argmin(np.isnan(first)))
    axis = first[~np.isnan(first)]
    if columns.words or not (0 < blanks <= _MOST_COORDINATES and _is_axis(axis)):
        return columns
    if np.isnan(columns.values[1:, :blanks]).any():
        return columns
    labels = ["" if np.isnan(value) else f"{value:.10g}" for value in first]
    findings = [finding for finding in columns.findings if finding.code != "no_header"]
    findings.append(info("numeric_header", "The first row is an axis, and was read as the header."))
    return Columns(labels, columns.values[1:], {}, findings)


def _is_named_axis(columns: Columns, j: int) -> bool:
    return bool(_AXIS.fullmatch(columns.labels[j])) and _is_axis(columns.values[:, j])


def _of_spectra_in_columns(
    columns: Columns, names: tuple[str, ...], place: int
) -> tuple[Columns, dict[str, str]]:
    """Leave out the axis, which some instruments repeat before each spectrum."""
    values = columns.values
    reasons = {}
    for j, name in enumerate(names):
        if np.array_equal(values[:, j], values[:, place]) or _is_named_axis(columns, j):
            reasons[name] = AXIS
        elif not values[:, j].any():
            reasons[name] = UNMEASURED
    text = (
        f"The column {names[place]!r:.60} is an instrument's axis, so each row is a variable and "
        "each other column a spectrum. Pass transpose=True (--transpose)."
    )
    finding = caution("variables_in_rows", text, transpose=True)
    return replace(columns, findings=[*columns.findings, finding]), reasons


def _channels(columns: Columns) -> range | None:
    """Return the run of columns whose names are places on an axis, and no item numbers or years."""
    found = [_CHANNEL.fullmatch(label) for label in columns.labels]
    places = [j for j, each in enumerate(found) if each]
    axis = np.array([float(each[1].replace(",", ".")) for each in found if each])
    if not _is_axis(axis) or places[-1] - places[0] >= len(places):
        return None
    counts_up = (np.diff(axis) == 1).all()
    are_years = _YEARS[0] <= axis.min() and axis.max() <= _YEARS[1]
    if (counts_up and axis[0] <= 1) or are_years:
        return None
    return range(places[0], places[-1] + 1)


def _are_smooth(spectra: Floats) -> bool:
    spectra = spectra[:, np.isfinite(spectra).all(axis=0)]
    if len(spectra) < 2 or len(np.unique(spectra)) < _FEWEST_VALUES:
        return False
    # Along each spectrum, so that the test holds however little the spectra differ.
    with np.errstate(all="ignore"):
        centred = spectra - spectra.mean(axis=1, keepdims=True)
        products = (centred[:, 1:] * centred[:, :-1]).sum(axis=1)
        return bool(np.median(products / (centred**2).sum(axis=1)) > _NEIGHBOUR_CORRELATION)


def _is_place(columns: Columns, j: int) -> bool:
    if j in columns.words or np.isnan(columns.values[:, j]).all():
        return False
    label = columns.labels[j]
    return bool(_PLACE.fullmatch(label)) if label else j < _MOST_COORDINATES


def _only_measured(columns: Columns, is_measured: NDArray[np.bool_]) -> Columns:
    if is_measured.all():
        return columns
    new_places = np.cumsum(is_measured) - 1
    words = {}
    for j, own in columns.words.items():
        if (kept := is_measured[own.places]).any():
            places = new_places[own.places[kept]]
            words[j] = Words(places, own.cells[kept], own.first_row, own.are_dates)
    text = (
        f"Skipped {np.count_nonzero(~is_measured):,} rows that are 0 in every channel, as points "
        "that were not measured are."
    )
    findings = [*columns.findings, info("skipped_unmeasured_rows", text)]
    return replace(columns, values=columns.values[is_measured], words=words, findings=findings)
