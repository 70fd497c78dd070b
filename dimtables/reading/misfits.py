"""Tables whose numeric columns are not the variables that their owner means."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dimtables.arguments import Floats, Integers
from dimtables.errors import InputError, listed
from dimtables.reading.cells import Words
from dimtables.reading.levels import labels_of
from dimtables.reading.suspects import is_named_as_identifier

# A long table has the answer and perhaps its time or its score. With more it has variables.
_MOST_ANSWERS = 3


def numbered_values(column: NDArray[Any]) -> Integers:
    """Return 0, 1, … for the distinct values in the order of their first rows, and −1 for gaps."""
    cells = column.tolist()
    order = {x: at for at, x in enumerate(x for x in dict.fromkeys(cells) if x == x and x != "")}
    return np.array([order.get(x, -1) for x in cells], dtype=np.intp)


def refuse_long_format(
    values: Floats, names: Sequence[str], aside: Mapping[str, NDArray[Any]]
) -> None:
    """Refuse a table that has a row for each person and item."""
    if len(values) < 20 or len(names) > 12:
        return
    columns = {**aside, **dict(zip(names, values.T, strict=True))}
    people = [name for name in columns if is_named_as_identifier(name) or name in aside]
    first = {name: numbered_values(column[:200_000]) for name, column in columns.items()}
    for who in sorted(people, key=lambda name: -first[name].max())[:6]:
        count, rows = int(first[who].max()) + 1, len(first[who])
        for what, items in first.items():
            size = int(items.max()) + 1
            if what == who or min(count, size) < 3 or not rows <= count * size <= 2 * rows:
                continue
            answers = [name for name in names if _varies_within(first[name], first[who], items)]
            crossed = len(np.unique(first[who] * (size + 1) + items)) == rows
            if crossed and len(answers) <= (1 if _is_time(what) else _MOST_ANSWERS):
                raise InputError(
                    f"This table is in long format: it has a row for each of {count:,} values of "
                    f"{who!r} and {size:,} of {what!r}. Reshape it so that each item is a column, "
                    "as pandas' pivot and R's pivot_wider do. If its columns are your variables "
                    "after all, name them (--columns)."
                )


def _is_time(name: str) -> bool:
    return any(word in name.lower() for word in ("time", "wave", "visit", "day", "year", "date"))


def _varies_within(column: Integers, *groupings: Integers) -> bool:
    """Whether a column is more than a property of the person or of the item."""
    size = int(column.max()) + 2
    return all(len(np.unique(each * size + column)) > each.max() + 2 for each in groupings)


def refuse_worded_items(text: Mapping[str, Words], kept: int) -> None:
    """Refuse to analyse a few background columns while the items are left out as text."""
    labels = {name: labels_of(words) for name, words in text.items()}
    columns_with = Counter(label for each in labels.values() for label in each)
    items = [
        name
        for name, each in labels.items()
        if sum(columns_with[label] > 2 for label in each) > max(1, len(each) / 2)
    ]
    if len(items) > max(2, kept):
        answers = [label for label, _ in labels[items[0]].most_common()]
        raise InputError(
            f"The {len(items)} columns {listed(items, 3)} hold answers in words, such as "
            f"{listed(answers, 7)}. Give their order from the lowest to the highest with levels "
            "(--levels 'a,b,c'), or name the columns to use (--columns)."
        )
