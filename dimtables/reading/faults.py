"""What is wrong in the columns that are to be analysed, all in one message."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from dimtables.errors import InputError, quoted
from dimtables.reading.cells import Words
from dimtables.reading.scales import is_standard

# A row is another header if so many columns have their first word in it.
_FEWEST_HEADER_WORDS = 3
# A value below a limit of detection, and a number with a flag or a unit after it.
_CENSORED = re.compile(r"[<≤] ?([\d.,]+|[LM]?[OD][DQL])|b\.?d\.?l\.?", re.I)
_FLAGGED = re.compile(r"[-−]?\d[\d.,]* ?[(\[]?[^\W\d]{1,3}[)\]]?")
_MOST_LISTED = 30


def stray_words(
    names: Sequence[str], words: Mapping[int, Words], strays: Collection[int]
) -> dict[int, str]:
    """Return the fault of each column of numbers that has a word among them."""
    columns_in_row = Counter(words[j].first_row for j in strays)
    faults = {}
    for j in strays:
        word, row = words[j].cells[0], words[j].first_row
        found = f"The column {quoted(names[j])} holds numbers, but row {row} has {quoted(word)}"
        if columns_in_row[row] >= _FEWEST_HEADER_WORDS and not is_standard(word):
            faults[j] = (
                f"{found}, and other words. If that row is another header, make the table one "
                "block, or pass over the lines above it (--skip). If it belongs to a block below "
                "the data, delete that whole block. If the words mean no answer, declare them "
                "with na (--na)."
            )
        else:
            faults[j] = (
                f"{found}. Correct it, {_remedy(word[:80])}, or leave the column out (--exclude). "
                "If that row is a title or a footnote, keep only one table in the file; --skip "
                "passes over lines at the top."
            )
    return faults


def _remedy(word: str) -> str:
    """Declaring a word missing would lose the end of a scale, or a valid value."""
    if is_standard(word):
        return "give the whole scale with levels (--levels 'never,2,3,4,always')"
    if _CENSORED.fullmatch(word):
        return "such as by giving a value below a limit of detection as half of that limit"
    if _FLAGGED.fullmatch(word):
        return "such as by taking the flag or the unit off each number"
    return "declare it missing with na (--na)"


def refusal(
    faults: Mapping[int, str], names: Sequence[str], words: Mapping[int, Words]
) -> InputError:
    """Return the error that explains the first fault, and shows where the others are."""
    first, *others = sorted(faults)
    others = [j for j in others if faults[j] != faults[first]]
    places = [
        f"{quoted(names[j])} has {_rarest(words[j])}" if j in words else quoted(names[j])
        for j in others[:_MOST_LISTED]
    ]
    if not places:
        return InputError(faults[first])
    more = "; …" if len(others) > _MOST_LISTED else "."
    return InputError(f"{faults[first]} The other columns to mend: {'; '.join(places)}{more}")


def _rarest(words: Words) -> str:
    """A mistyped answer is the rarest word of its column."""
    counts = Counter(words.cells.tolist())
    return quoted(min(counts, key=counts.__getitem__))
