"""Labels that say how often in a period, such as "2-3 times a week" or "every few months"."""

from collections.abc import Callable, Mapping
from typing import Any

# "Less often" and "never" lie below every period, in times a year.
_BELOW_ALL = {"seldom": 0.01, "never": 0.0}
_TIMES_A_YEAR = {"year": 1, "month": 12, "week": 52, "day": 365, "hour": 8760}
_COUNTS = {"one": 1, "two": 2, "three": 3, "few": 3.5, "four": 4, "five": 5, "many": 7}
_FACTORS = {"less": 0.4, "almost": 0.8, "more": 1.3}
# Without one of these, "two weeks" is a duration.
_SIGNS_OF_A_RATE = {"times", "every", "per"}


class Rates:
    """Reads a language's rates. ``words`` has for each meaning its words, joined by bars.

    A word may have several meanings, as "daily" is both "every" and "day".
    """

    def __init__(self, words: Mapping[str, Any], stem: Callable[[str], str]) -> None:
        self._meanings: dict[str, list[str]] = {}
        for meaning, listed in words.items():
            for word in dict.fromkeys(map(stem, listed.split("|"))):
                self._meanings.setdefault(word, []).append(meaning)

    def times_a_year(self, stems: str) -> float | None:
        """Return the rate of a label, if every word of it is understood."""
        meanings: list[str] = []
        for word in stems.split():
            if not word.isdecimal() and word not in self._meanings:
                return None
            meanings += self._meanings.get(word, [word])
        periods = [_TIMES_A_YEAR[each] for each in meanings if each in _TIMES_A_YEAR]
        if not periods:
            return _BELOW_ALL.get(meanings[0]) if len(meanings) == 1 else None
        if _SIGNS_OF_A_RATE.isdisjoint(meanings) and len(periods) == 1:
            return None
        cut = meanings.index("every") if "every" in meanings else len(meanings)
        # Of "3 days a week", the last period is the one that counts.
        rate = periods[-1] * _count(meanings[:cut]) / _count(meanings[cut:])
        return rate * next((_FACTORS[each] for each in meanings if each in _FACTORS), 1)


def _count(meanings: list[str]) -> float:
    """Return the number that some words give, or the middle of their range."""
    counts = [int(each) if each.isdecimal() else _COUNTS.get(each) for each in meanings]
    given = [each for each in counts if each] or [1]
    return sum(given) / len(given)
