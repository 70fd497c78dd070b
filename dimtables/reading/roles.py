"""What each column is, by the user's choices and the guesses."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import listed
from dimtables.findings import Finding, caution, info
from dimtables.reading import faults, platforms
from dimtables.reading.cells import Words, any_number
from dimtables.reading.choosing import as_ranges, asks_for_items, resolve, unwanted_columns
from dimtables.reading.column_roles import BOOKKEEPING, reasons_to_leave_out
from dimtables.reading.items.blocks import FEWEST_ITEMS
from dimtables.reading.items.choice import TIMER, Choice, choose_items
from dimtables.reading.items.profiles import MOST_LEVELS, probed_rows, profile
from dimtables.reading.levels import Coding, describe, labels_of, recode
from dimtables.reading.scales import is_standard, named_scales, plain
from dimtables.reading.table import ITEMS, Selection

CONSTANT = "constant"
UNORDERED = "words whose order is not known"
# No questionnaire has more columns, and with fewer rows no levels can be told.
_MOST_QUESTIONS = 2500
_FEWEST_PEOPLE = 10
# Advice gives columns by their positions if their names have more characters than this.
_LONGEST_ADVICE = 80
# Qualtrics once named so many first columns V1, V2, …, and said in the next line what they are.
_LEGACY_COLUMNS = 10


@dataclass(frozen=True)
class Roles:
    """What each column is, by its place, once rating labels and missing codes are converted.

    Attributes
    ----------
    values, words
        The numbers, and the words that are no ratings.
    asked, named
        The columns that the user's choices leave, and those among them that were named singly.
    reasons
        Why columns are no variables.
    faults
        Why columns that are variables cannot be used.
    codings, codes
        How ratings in words were numbered, and the numbers that were taken for missing.
    blocks
        The blocks of items, if only those are analysed.
    """

    values: Floats
    words: Mapping[int, Words]
    asked: list[int]
    named: set[int] = field(default_factory=set)
    reasons: Mapping[int, str] = field(default_factory=dict)
    faults: Mapping[int, str] = field(default_factory=dict)
    codings: Mapping[int, Coding] = field(default_factory=dict)
    codes: Mapping[int, list[float]] = field(default_factory=dict)
    blocks: Sequence[list[int]] = ()
    findings: Sequence[Finding] = ()

    @property
    def kept(self) -> list[int]:
        """The columns that are analysed."""
        return [j for j in self.asked if j in self.named or j not in self.reasons]


@dataclass(frozen=True)
class Cells:
    """Every column with a name of its own, as the roles are told from it."""

    names: Sequence[str]
    labels: Sequence[str]
    questions: Sequence[str]
    values: Floats
    words: Mapping[int, Words]


def without_codes(values: Floats, codes: Sequence[str]) -> Floats:
    """Return the values with NaN for the numbers that the user declares missing."""
    numeric = [value for code in codes if (value := any_number(code)) is not None]
    return np.where(np.isin(values, numeric), np.nan, values) if numeric else values


def guess_roles(cells: Cells, selection: Selection, *, is_matrix: bool) -> Roles:
    """Tell the variables from the other columns. This fails only on the user's own choices."""
    wants_items = asks_for_items(selection, cells.names)
    wanted = dict.fromkeys(range(len(cells.names)), False)
    if wants_items:
        wanted |= dict.fromkeys(resolve("columns", selection.columns, cells.names, ITEMS), True)
    elif selection.columns:
        wanted = resolve("columns", selection.columns, cells.names)
    asked = sorted(wanted.keys() - unwanted_columns(selection, cells.names))
    named = {j for j in asked if wanted[j]}

    platform = platforms.platform_of([*cells.labels, *cells.questions[:_LEGACY_COLUMNS]])
    values = cells.values
    codes: dict[int, list[float]] = {}
    if platform and wants_items:
        values, codes = _without_own_codes(values, platform)
    worded = {j: cells.words[j] for j in cells.words.keys() & asked}
    codings, unnumbered = recode(values, worded, cells.names, selection.levels)
    words = {j: own for j, own in cells.words.items() if j not in codings}
    values = without_codes(values, selection.na)
    roles = Roles(values, words, asked, named, codings=codings, codes=codes)
    if is_matrix:
        return roles

    reasons, strays = reasons_to_leave_out(cells.labels, values, words, platform)
    roles = replace(roles, reasons=reasons, faults=faults.stray_words(cells.names, words, strays))
    if wants_items and len(values) >= _FEWEST_PEOPLE and len(asked) <= _MOST_QUESTIONS:
        worded_items = _on_worded_scales(codings, selection.levels)
        roles = _with_items_only(roles, cells, platform, worded_items)
    roles = _with_unnumbered(roles, cells.names, unnumbered)
    return replace(roles, findings=[*_conversions(roles, cells.names, platform), *roles.findings])


def _without_own_codes(
    values: Floats, platform: platforms.Platform
) -> tuple[Floats, dict[int, list[float]]]:
    is_code = np.isin(values, platform.missing_codes)
    codes = {
        j: np.unique(values[is_code[:, j], j]).tolist()
        for j in np.flatnonzero(is_code.any(axis=0)).tolist()
    }
    return np.where(is_code, np.nan, values), codes


def _with_items_only(
    roles: Roles, cells: Cells, platform: platforms.Platform | None, worded: set[int]
) -> Roles:
    """Leave out all but the blocks of items, if there are such."""
    rows = probed_rows(roles.values)
    varies = np.fmax.reduce(rows) > np.fmin.reduce(rows)
    others = {}
    profiles = []
    for j in roles.asked:
        if j in roles.reasons:
            continue
        column = profile(j, cells.names[j], rows[:, j], is_worded=j in worded)
        if not varies[j]:
            others[j] = CONSTANT
        elif platforms.is_timer(cells.labels[j]) and (platform or not column.is_rating):
            others[j] = TIMER
        else:
            profiles.append(column)
    is_export = platform is not None or BOOKKEEPING in roles.reasons.values()
    choice = choose_items(profiles, is_export=is_export)
    if choice is None:
        return roles
    return replace(
        roles,
        reasons={**roles.reasons, **others, **choice.reasons},
        blocks=[[each.place for each in block] for block in choice.blocks],
        findings=_doubts(choice, roles, cells.names),
    )


def _on_worded_scales(codings: Mapping[int, Coding], levels: Sequence[Sequence[str]]) -> set[int]:
    """Return the columns whose labels are a scale's, unlike "1. Work", "2. Study" and so on."""
    columns_with = Counter(label for coding in codings.values() for label in coding.numbers)
    given = {plain(label) for scale in levels for label in scale}
    steps = {x for x in columns_with if columns_with[x] > 1 or plain(x) in given or is_standard(x)}
    return {j for j, own in codings.items() if own.shown and len(steps & own.numbers.keys()) > 1}


def _doubts(choice: Choice, roles: Roles, names: Sequence[str]) -> list[Finding]:
    """Propose the reading that has the doubtful columns too."""
    places = [j for j in choice.doubtful if j not in roles.named and j not in roles.faults]
    if not places:
        return []
    doubtful = [names[j] for j in places]
    text = f"Only the blocks of ratings were analysed, but {listed(doubtful)} may belong with them."
    # A name that is a number would be mistaken for a position.
    if len("".join(doubtful)) > _LONGEST_ADVICE and not any(map(str.isdecimal, names)):
        doubtful = as_ranges(places)
    return [caution("other_columns", text, warns=False, columns=[ITEMS, *doubtful])]


def _with_unnumbered(roles: Roles, names: Sequence[str], unnumbered: Mapping[int, str]) -> Roles:
    """Settle the columns of words that seem to be ratings, but could not be numbered.

    An item with a mistyped answer is a fault. Neighbours on an unknown scale may as well be
    categories, so they are faults only if they are more than the variables that are left.
    """
    kept = roles.kept
    rated = {j: roles.codings[j] for j in roles.codings.keys() & kept}
    stop = {
        j
        for j in unnumbered
        if j in roles.named or _mostly_among(roles.words[j], _labels_near(j, rated, unnumbered))
    }
    unknown = {j for j in unnumbered.keys() - stop if {j - 1, j + 1} & unnumbered.keys()}
    if len(unknown) > len(kept):
        stop |= unknown
    # So may a question with answers of its own, if it stands among the items or grades something.
    if roles.blocks:
        between = range(min(kept) - 1, max(kept) + 2)
        choices = [j for j in roles.words.keys() & between if _is_choice(roles, j)]
        unknown |= {j for j in choices if {j - 1, j + 1} <= rated.keys() or _grades(roles.words[j])}
    unknown -= stop
    reasons = {j: reason for j, reason in roles.reasons.items() if j not in stop}
    findings = list(roles.findings)
    if unknown:
        text = (
            f"Left out {listed((names[j] for j in sorted(unknown)), 3)}, whose answers are words "
            "in no known order. If they are ratings, give their order from the lowest with levels "
            "(--levels)."
        )
        findings.append(caution("unordered_labels", text))
    return replace(
        roles,
        reasons=reasons | dict.fromkeys(unknown, UNORDERED),
        faults={**roles.faults, **{j: unnumbered[j] for j in stop}},
        findings=findings,
    )


def _grades(words: Words) -> bool:
    """Whether several labels are steps of one scale, as "very" and "hardly" anything are."""
    labels_on = Counter(scale for label in labels_of(words) for scale in named_scales(label))
    return max(labels_on.values(), default=0) >= FEWEST_ITEMS


def _is_choice(roles: Roles, place: int) -> bool:
    """Whether most people chose one of a few answers, unlike in a box for comments."""
    labels = labels_of(roles.words[place])
    is_offered = place in roles.asked and FEWEST_ITEMS <= len(labels) <= MOST_LEVELS
    return is_offered and 2 * labels.total() > len(roles.values)


def _labels_near(place: int, rated: Mapping[int, Coding], skipped: Collection[int]) -> set[str]:
    """Return the labels of the nearest columns on each side that are not skipped."""
    sides = count(place, -1), count(place)
    nearest = (next(j for j in side if j not in skipped) for side in sides)
    return {plain(label) for j in nearest if j in rated for label in rated[j].numbers}


def _mostly_among(words: Words, known: Collection[str]) -> bool:
    counts = labels_of(words)
    return 2 * sum(counts[label] for label in counts if plain(label) in known) > counts.total()


def _conversions(
    roles: Roles, names: Sequence[str], platform: platforms.Platform | None
) -> list[Finding]:
    """Say what was made of the answers in the columns that are analysed."""
    kept = roles.kept
    findings = describe({j: roles.codings[j] for j in roles.codings.keys() & kept}, names)
    codes = sorted({code for j in roles.codes.keys() & kept for code in roles.codes[j]})
    if platform and codes:
        shown = ", ".join(f"{code:g}" for code in codes)
        text = f"Counted {shown} as missing, which is how {platform.title} marks no answer."
        findings.append(info("platform_codes", text))
    return findings
