"""Answers that are given in words become numbers, and the order that was used is noted."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, listed
from dimtables.findings import Finding, info
from dimtables.reading import scales
from dimtables.reading.cells import Words, any_number

# A column with more different words is no rating. So many first cells mostly show that.
MOST_LABELS = 30
_PROBED_CELLS = 1000
# With fewer answers, a step of a scale may well be chosen by nobody.
_ENOUGH_ANSWERS = 50
# A column shows a scale by itself with so many steps, and the whole of it with so many.
_FEWEST_STEPS = 3
_FEWEST_FOR_WHOLE = 4
# Otherwise it takes so many columns with the same labels.
_FEWEST_ITEMS = 3
# A column that lacks some steps gets the longest scale of the others, or from this length on the
# commonest.
_USUAL_STEPS = 5


class Coding(NamedTuple):
    """Each label's number, or NaN, and the whole scale as a note shows it."""

    numbers: dict[str, float]
    shown: str


class Recoded(NamedTuple):
    """By the column's place: how ratings in words were numbered, and why others could not be."""

    codings: dict[int, Coding]
    faults: dict[int, str]


def labels_of(words: Words) -> Counter[str]:
    """Return how often each word occurs, or nothing if they are too many to be a scale's."""
    if words.are_dates or len(set(words.cells[:_PROBED_CELLS])) > MOST_LABELS:
        return Counter()
    counts = Counter(words.cells.tolist())
    return counts if len(counts) <= MOST_LABELS else Counter()


def recode(
    values: Floats,
    words: Mapping[int, Words],
    names: Sequence[str],
    levels: Sequence[Sequence[str]],
) -> Recoded:
    """Put the numbers of rating labels into ``values``."""
    labels = {j: found for j, each in words.items() if (found := labels_of(each))}
    mixed = {j for j in labels if not np.isnan(values[:, j]).all()}
    codings: dict[int, Coding] = {}
    for scale in levels:
        fitting = {j: own for j in labels if (own := _as_given(labels[j], values[:, j], scale))}
        if not fitting:
            raise _unused_scale(scale, labels, names)
        codings = fitting | codings
    codings = _by_anchors(labels, mixed, len(values)) | codings
    rest = {j: each for j, each in labels.items() if j not in codings and j not in mixed}
    codings |= _by_standard_scales(rest, len(names) - len(words))
    faults = _odd_labels({j: rest[j] for j in rest.keys() - codings.keys()}, codings, names)

    for j, coding in codings.items():
        values[words[j].places, j] = [coding.numbers[cell] for cell in words[j].cells.tolist()]
    return Recoded(codings, faults)


def describe(codings: Mapping[int, Coding], names: Sequence[str]) -> list[Finding]:
    """Return a finding on each scale that was used, and one on the labels that count as missing."""
    columns_by_scale = defaultdict(list)
    missing = set()
    for j, coding in sorted(codings.items()):
        columns_by_scale[coding.shown].append(names[j])
        missing |= {label for label, value in coding.numbers.items() if np.isnan(value)}
    findings = [
        info("recoded_labels", f"The answers in {listed(columns, 2)} were read {shown}.")
        for shown, columns in columns_by_scale.items()
    ]
    if missing:
        findings.append(
            info("labels_as_missing", f"Counted as missing: {listed(sorted(missing))}.")
        )
    return findings


def _shown(steps: Sequence[str]) -> str:
    return "as " + ", ".join(f"{at} = {label}" for at, label in enumerate(steps, 1) if label)


def _as_given(labels: Counter[str], column: Floats, scale: Sequence[str]) -> Coding | None:
    """Return a column's coding by the user's scale, if it fits.

    Numbers may stand between the words, as in "never,2,3,always", if each is at its place.
    """
    places = {scales.plain(label): float(at) for at, label in enumerate(scale, 1)}
    numbers = {label: places.get(scales.plain(label), np.nan) for label in labels}
    unknown = [label for label, value in numbers.items() if np.isnan(value)]
    if len(unknown) == len(labels) or not all(map(scales.is_no_answer, unknown)):
        return None
    in_place = [at for at, label in enumerate(scale, 1) if any_number(label) == at]
    if not np.isin(column[~np.isnan(column)], in_place).all():
        return None
    return Coding(numbers, _shown(scale))


def _unused_scale(
    scale: Sequence[str], labels: Mapping[int, Counter[str]], names: Sequence[str]
) -> InputError:
    known = set(map(scales.plain, scale))
    hint = ""
    for j, found in labels.items():
        odd = [label for label in found if scales.plain(label) not in known]
        if 0 < len(odd) < len(found):
            hint = f" {names[j]!r} also has {listed(odd)}: add that, or declare it missing (--na)."
    return InputError(f"levels names {listed(scale)}, but no column holds just those.{hint}")


def _by_anchors(
    labels: Mapping[int, Counter[str]], mixed: set[int], rows: int
) -> dict[int, Coding]:
    """Return the codings of the columns whose labels have their numbers, as "5 - Very much" does.

    A lone column of "1 - Male" and "2 - Female" is no rating, so it stays text.
    """
    anchors = {}
    for j, found in labels.items():
        parts = {label: scales.anchored(label) for label in found if not scales.is_no_answer(label)}
        if parts and all(parts.values()) and len(found) < rows:
            anchors[j] = {label: each for label, each in parts.items() if each}
    columns_with = Counter(label for own in anchors.values() for label in own)
    codings = {}
    for j, own in anchors.items():
        is_shared = any(columns_with[label] >= _FEWEST_ITEMS for label in own)
        if j in mixed or is_shared or _is_standard_scale([text for _, text in own.values()]):
            numbers = dict.fromkeys(labels[j], np.nan)
            for label, (value, text) in own.items():
                if not scales.is_no_answer(text):
                    numbers[label] = value
            codings[j] = Coding(numbers, "by the numbers in their labels")
    return codings


def _is_standard_scale(texts: Sequence[str]) -> bool:
    return len(texts) >= _FEWEST_STEPS and sum(map(scales.is_standard, texts)) > 1


def _by_standard_scales(labels: Mapping[int, Counter[str]], numeric: int) -> dict[int, Coding]:
    """Return the codings by the first standard scale that fits, beside so many numeric columns."""
    answers = {
        j: [label for label in own if not scales.is_no_answer(label)] for j, own in labels.items()
    }
    codings: dict[int, Coding] = {}
    for scale in scales.SCALES:
        left = {j: own for j, own in answers.items() if j not in codings}
        ranks = {j: found for j, own in left.items() if (found := _ranks(own, scale))}
        # Yes and no are also the answers to background questions, unless they are most of all.
        if scale == "yes or no" and (len(ranks) < _FEWEST_ITEMS or len(ranks) <= numeric):
            continue
        codings |= _by_ranks(ranks, labels, scale)
    return codings


def _ranks(answers: Sequence[str], scale: str) -> dict[str, int]:
    """Return each answer's rank on a scale, or nothing unless all of them are on it."""
    ranks = {}
    for answer in answers:
        rank = scales.rank(answer, scale)
        if rank is None:
            return {}
        ranks[answer] = rank
    return ranks


def _by_ranks(
    ranks: Mapping[int, dict[str, int]], labels: Mapping[int, Counter[str]], scale: str
) -> dict[int, Coding]:
    """Number the steps that the columns of one scale use, alike where some lack a step."""
    steps = {j: _steps(set(own.values()), scale) for j, own in ranks.items()}
    commonest_first = [each for each, _ in Counter(steps.values()).most_common()]
    label_of = {rank: label for own in ranks.values() for label, rank in own.items()}
    codings = {}
    for j, own in ranks.items():
        used = steps[j]
        has_every_step = len(set(own.values())) == len(used) >= _FEWEST_FOR_WHOLE
        if not has_every_step or labels[j].total() < _ENOUGH_ANSWERS:
            wider = [each for each in commonest_first if set(used) <= set(each)]
            used = max(wider, key=lambda each: min(len(each), _USUAL_STEPS))
        if len(used) >= _FEWEST_STEPS or len(ranks) >= _FEWEST_ITEMS:
            numbers = {label: used.index(rank) + 1.0 for label, rank in own.items()}
            shown = _shown([label_of.get(rank, "") for rank in used])
            codings[j] = Coding(dict.fromkeys(labels[j], np.nan) | numbers, shown)
    return codings


def _steps(ranks: set[int], scale: str) -> tuple[int, ...]:
    """Return the ranks in order. A two-sided scale has each on both sides, even if unchosen."""
    if scale in scales.TWO_SIDED:
        ranks = ranks | {-rank for rank in ranks}
    return tuple(sorted(ranks))


def _odd_labels(
    labels: Mapping[int, Counter[str]], codings: Mapping[int, Coding], names: Sequence[str]
) -> dict[int, str]:
    """Return the fault of each item that a mistyped answer would turn into text."""
    faults = {}
    known = {scales.plain(label) for each in codings.values() for label in each.numbers}
    for j, found in sorted(labels.items()):
        odd = [label for label in found if scales.plain(label) not in known]
        has_several_ratings = len(found) - len(odd) > 1
        is_mostly_ratings = sum(found[label] for label in odd) < found.total() / 2
        if odd and has_several_ratings and is_mostly_ratings:
            faults[j] = (
                f"The column {names[j]!r} holds ratings, but also {listed(odd)}. Correct that, "
                "declare it missing (--na), give the order of all labels (--levels), or leave the "
                "column out (--exclude)."
            )
    return faults
