"""The standard English labels of rating scales, and their order."""

import re

# Each is in rising order; labels that are joined by a bar are equal.
_ONE_SIDED = {
    "frequency": "never|none of the time, almost never|hardly ever|very rarely|very seldom, "
    "rarely|seldom|a little of the time, occasionally|once in a while, "
    "sometimes|some of the time, about half the time|half the time, fairly often|quite often, "
    "often|frequently, usually|most of the time, very often|very frequently, "
    "almost always|nearly always, always|all of the time|all the time",
    "days": "not at all, several days, more than half the days, nearly every day",
    "amount": "not at all|very slightly or not at all, very little|very slightly, "
    "a little|a little bit|slightly, somewhat, moderately|a moderate amount, "
    "quite a bit|quite a lot, a lot|much|very, very much|a great deal, extremely|completely",
    "severity": "none|absent, very mild, mild, moderate, severe, very severe|extreme",
    "quality": "terrible|very poor|very bad, poor|bad, fair|average, good, very good, excellent",
    "yes or no": "no, yes",
}
_POLES = {
    "agreement": ("disagree", "agree"),
    "satisfaction": ("dissatisfied|unsatisfied", "satisfied"),
    "likelihood": ("unlikely", "likely"),
    "importance": ("unimportant", "important"),
    "accuracy": ("inaccurate", "accurate"),
    "truth": ("untrue|false", "true"),
}
# The empty label is the pole alone, as in "agree".
_STRENGTHS = (
    "slightly|a little|mildly|a bit, somewhat|tend to|partly|partially|rather, "
    "moderately|fairly|mostly, |quite, strongly|very, "
    "very strongly|extremely|completely|totally|definitely"
)
_MIDDLE = re.compile(r"neutral|undecided|uncertain|neither|neither \w+ n?or \w+")
_NO_ANSWER = re.compile(
    r"(i )?(don'?t|do not) know|not applicable|does not apply|no (answer|opinion|response)|refused"
    r"|(i )?prefer not to (say|answer)|can'?t (say|choose)|dk"
)
# "5 - Very much", "(5) Very much", and "Very much (5)".
_ANCHORED = (
    re.compile(r"(?P<value>[-+]?\d\d?) ?[-–—=:.)] ?(?P<text>[^\W\d].*)"),
    re.compile(r"[(\[](?P<value>[-+]?\d\d?)[)\]] ?(?P<text>[^\W\d].*)"),
    re.compile(r"(?P<value>[-+]?\d\d?) ?\((?P<text>[^\W\d].*)\)"),
    re.compile(r"(?P<text>[^\W\d].*?) ?[(\[](?P<value>[-+]?\d\d?)[)\]]"),
)


def _ranked(order: str) -> dict[str, int]:
    groups = enumerate(order.split(", "), 1)
    return {label: rank for rank, group in groups for label in group.split("|")}


def _two_sided(poles: tuple[str, str]) -> dict[str, int]:
    return {
        phrase.strip(): sign * rank
        for sign, words in zip((-1, 1), poles, strict=True)
        for word in words.split("|")
        for strength, rank in _ranked(_STRENGTHS).items()
        for phrase in (f"{strength} {word}", f"{word} {strength}")
    }


TWO_SIDED = {name: _two_sided(poles) for name, poles in _POLES.items()}
SCALES = TWO_SIDED | {name: _ranked(order) for name, order in _ONE_SIDED.items()}


def plain(label: str) -> str:
    """Return a label without its case, its spare blanks and its closing stop."""
    return " ".join(label.casefold().replace("_", " ").replace("’", "'").split()).rstrip(".")


def rank(label: str, scale: str) -> int | None:
    """Return a label's place on a scale, where the middle of a two-sided one is 0."""
    text = plain(label)
    return 0 if scale in TWO_SIDED and _MIDDLE.fullmatch(text) else SCALES[scale].get(text)


def is_standard(label: str) -> bool:
    """Whether it is on any of the scales."""
    return any(rank(label, scale) is not None for scale in SCALES)


def is_no_answer(label: str) -> bool:
    """Whether it is an answer such as "don't know", which has no place on a scale."""
    return bool(_NO_ANSWER.fullmatch(plain(label)))


def anchored(label: str) -> tuple[int, str] | None:
    """Return the number and the text of a label that has both."""
    for form in _ANCHORED:
        if found := form.fullmatch(label):
            return int(found["value"]), found["text"]
    value, _, text = label.partition(" ")
    return (int(value), text) if re.fullmatch(r"\d\d?", value) and is_standard(text) else None
