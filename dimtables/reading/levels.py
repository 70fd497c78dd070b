"""Answers that are given in words become numbers, and the order that was used is noted."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import InputError, listed
from dimtables.reading import scales
from dimtables.reading.cells import Words, any_number

MOST_LABELS = 30
# With fewer answers, a step of a scale may well be chosen by nobody.
_ENOUGH = 50


class _Coding(NamedTuple):
    """Each label's number, or NaN, and the whole scale as a note shows it."""

    numbers: dict[str, float]
    shown: str


def labels_of(words: Words) -> Counter[str]:
    """Return how often each word occurs, or nothing if they are too many to be a scale's."""
    if words.are_dates or len(set(words.cells[:1000])) > MOST_LABELS:
        return Counter()
    counts = Counter(words.cells.tolist())
    return counts if len(counts) <= MOST_LABELS else Counter()


def recode(
    values: Floats,
    words: Mapping[int, Words],
    names: Sequence[str],
    levels: Sequence[Sequence[str]],
) -> tuple[set[int], list[str]]:
    """Put the numbers of rating labels into ``values``. Return their columns, and notes."""
    labels = {j: found for j, each in words.items() if (found := labels_of(each))}
    mixed = {j for j in labels if not np.isnan(values[:, j]).all()}
    codings: dict[int, _Coding] = {}
    for scale in levels:
        fitting = {j: c for j in labels if (c := _as_given(labels[j], values[:, j], scale))}
        if not fitting:
            raise _unused(scale, labels, names)
        codings = fitting | codings
    codings = _by_anchors(labels, mixed, len(values)) | codings
    rest = {j: each for j, each in labels.items() if j not in codings and j not in mixed}
    codings |= _by_standard_scales(rest, len(names) - len(words))
    _refuse_odd_labels({j: rest[j] for j in rest.keys() - codings.keys()}, codings, names)

    alike = defaultdict(list)
    for j, coding in sorted(codings.items()):
        values[words[j].places, j] = [coding.numbers[cell] for cell in words[j].cells.tolist()]
        alike[coding.shown].append(names[j])
    notes = [f"The answers in {listed(each, 2)} were read {how}." for how, each in alike.items()]
    gaps = {label for each in codings.values() for label, x in each.numbers.items() if x != x}
    notes += [f"Counted as missing: {listed(sorted(gaps))}."] * bool(gaps)
    return set(codings), notes


def _shown(steps: Sequence[str]) -> str:
    return "as " + ", ".join(f"{at} = {label}" for at, label in enumerate(steps, 1) if label)


def _as_given(labels: Counter[str], column: Floats, scale: Sequence[str]) -> _Coding | None:
    """Numbers may stand between the words, as in "never,2,3,always", if each is at its place."""
    places = {scales.plain(label): float(at) for at, label in enumerate(scale, 1)}
    numbers = {label: places.get(scales.plain(label), np.nan) for label in labels}
    unknown = [label for label, value in numbers.items() if value != value]
    in_place = [at for at, label in enumerate(scale, 1) if any_number(label) == at]
    fits = len(unknown) < len(labels) and all(map(scales.is_no_answer, unknown))
    fits = fits and bool(np.isin(column[column == column], in_place).all())
    return _Coding(numbers, _shown(scale)) if fits else None


def _unused(
    scale: Sequence[str], labels: Mapping[int, Counter[str]], names: Sequence[str]
) -> InputError:
    known, hint = set(map(scales.plain, scale)), ""
    for j, found in labels.items():
        odd = [label for label in found if scales.plain(label) not in known]
        if 0 < len(odd) < len(found):
            hint = f" {names[j]!r} also has {listed(odd)}: add that, or declare it missing (--na)."
    return InputError(f"levels names {listed(scale)}, but no column holds just those.{hint}")


def _by_anchors(
    labels: Mapping[int, Counter[str]], mixed: set[int], rows: int
) -> dict[int, _Coding]:
    """A lone column of "1 - Male" and "2 - Female" is no rating, so it stays text."""
    anchors = {}
    for j, found in labels.items():
        parts = {label: scales.anchored(label) for label in found if not scales.is_no_answer(label)}
        if parts and all(parts.values()) and len(found) < rows:
            anchors[j] = {label: each for label, each in parts.items() if each}
    columns_with = Counter(label for each in anchors.values() for label in each)
    return {
        j: _Coding(
            dict.fromkeys(labels[j], np.nan)
            | {label: x for label, (x, text) in parts.items() if not scales.is_no_answer(text)},
            "by the numbers in their labels",
        )
        for j, parts in anchors.items()
        if j in mixed
        or any(columns_with[label] > 2 for label in parts)
        or sum(scales.is_standard(text) for _, text in parts.values()) > 1 < len(parts) - 1
    }


def _by_standard_scales(labels: Mapping[int, Counter[str]], numeric: int) -> dict[int, _Coding]:
    codings: dict[int, _Coding] = {}
    answers = {j: [x for x in each if not scales.is_no_answer(x)] for j, each in labels.items()}
    for scale in scales.SCALES:
        ranks = {
            j: {label: at for label in each if (at := scales.rank(label, scale)) is not None}
            for j, each in answers.items()
            if j not in codings
        }
        ranks = {j: own for j, own in ranks.items() if own and len(own) == len(answers[j])}
        # Yes and no are also the answers to background questions, unless they are most of all.
        if scale == "yes or no" and len(ranks) <= max(2, numeric):
            continue
        steps = {j: _steps(set(own.values()), scale) for j, own in ranks.items()}
        usual = [each for each, _ in Counter(steps.values()).most_common()]
        text = {at: label for own in ranks.values() for label, at in own.items()}
        for j, own in ranks.items():
            whole = len(set(own.values())) == len(steps[j]) > 3 and labels[j].total() >= _ENOUGH
            wider = [each for each in usual if set(steps[j]) <= set(each)]
            used = steps[j] if whole else max(wider, key=lambda each: min(len(each), 5))
            if len(used) > 2 or len(ranks) > 2:
                numbers = {label: used.index(at) + 1.0 for label, at in own.items()}
                shown = _shown([text.get(at, "") for at in used])
                codings[j] = _Coding(dict.fromkeys(labels[j], np.nan) | numbers, shown)
    return codings


def _steps(ranks: set[int], scale: str) -> tuple[int, ...]:
    """A two-sided scale has each step on both sides, even if nobody chose it."""
    return tuple(sorted(ranks | {-at for at in ranks} if scale in scales.TWO_SIDED else ranks))


def _refuse_odd_labels(
    labels: Mapping[int, Counter[str]], codings: Mapping[int, _Coding], names: Sequence[str]
) -> None:
    """One mistyped answer must not turn an item into text that is left out."""
    known = {scales.plain(label) for each in codings.values() for label in each.numbers}
    for j, found in sorted(labels.items()):
        odd = [label for label in found if scales.plain(label) not in known]
        if (
            odd
            and len(found) - len(odd) > 1
            and 2 * sum(map(found.__getitem__, odd)) < found.total()
        ):
            raise InputError(
                f"The column {names[j]!r} holds ratings, but also {listed(odd)}. Correct that, "
                "declare it missing (--na), give the order of all labels (--levels), or leave the "
                "column out (--exclude)."
            )
