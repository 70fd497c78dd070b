"""Any answer as a checksum of its exact parts and a weighted sum of its decimal numbers."""

import re
import warnings
import zlib
from collections.abc import Mapping
from functools import partial

import numpy as np

import dimtables as dt
from dimtables.errors import Caution

# A message may be reworded, as long as its numbers, names and flags stay.
FACTS = re.compile(r"(?<!\w)'[^']*'|--[a-z-]+|-?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?")
LEFT_OUT = {"sentence", "references", "tables", "origin", "network"}


def leaves(value):
    if isinstance(value, Mapping):
        for key in sorted(value.keys() - LEFT_OUT):
            yield key
            yield from leaves(value[key])
    elif hasattr(value, "__dataclass_fields__"):
        yield from leaves({x: getattr(value, x) for x in value.__dataclass_fields__ if x[0] != "_"})
    elif isinstance(value, np.ndarray) and value.dtype.kind == "f":
        yield value.shape
        yield value.ravel()
    elif isinstance(value, list | tuple | np.ndarray):
        yield len(value)
        for each in value:
            yield from leaves(each)
    elif isinstance(value, str) and value.count(" ") > 3:
        yield isinstance(value, Caution), FACTS.findall(value)
    elif isinstance(value, float | np.floating):
        yield np.array([value], float)
    else:
        yield value.item() if isinstance(value, np.generic) else value


def fingerprint(call):
    """Errors and warnings are part of the answer."""
    if isinstance(call, partial):  # As from a command line, no option is the code's own string.
        options = {x: "".join(list(y)) for x, y in call.keywords.items() if isinstance(y, str)}
        call = partial(call, **options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", dt.DimtablesWarning)
        try:
            answer = call()
            start = str(getattr(answer, "n_retained", ""))
            found = list(leaves(answer))
        except (dt.InputError, dt.StoreError) as error:
            start, found = type(error).__name__[0], list(leaves(str(error)))
    found += leaves([str(x.message) for x in caught if x.category is dt.DimtablesWarning])
    sizes = np.concatenate([[0.0], *(x for x in found if isinstance(x, np.ndarray))])
    exact = [x for x in found if not isinstance(x, np.ndarray)], np.isfinite(sizes).tolist()
    weights = 1 + np.cos(np.arange(len(sizes))) / 2
    total = weights @ np.arcsinh(30 * np.nan_to_num(sizes, posinf=0, neginf=0))
    return f"{start}:{zlib.crc32(repr(exact).encode()):08x} {total:.4f}"


def alike(one, other, tolerance):
    (exact, total), (before, then) = one.split(), other.split()
    return exact == before and abs(float(total) - float(then)) <= tolerance
