"""An answer as a few named values, and how two such records differ."""

import math
import warnings

import numpy as np

import dimtables as dt

# The network computes in single precision, whose rounding differs between processors.
TOLERANCE = 2e-3


def record_of(call):
    """A refusal is an answer too."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dt.DimtablesWarning)
        try:
            return summary(call())
        except dt.InputError as error:
            return {"refused": type(error).__name__}


def summary(answer):
    if isinstance(answer, dt.Decision):
        return of_decision(answer)
    if isinstance(answer, dt.Retention):
        return of_retention(answer)
    if isinstance(answer, dt.Table):
        values = np.nan_to_num(answer.values)
        return {
            "shape": list(values.shape),
            "sum": summary(values.sum()),
            "gaps": int(np.isnan(answer.values).sum()),
            "excluded": [name for name, _ in answer.excluded],
        }
    if isinstance(answer, dict):
        return {key: summary(value) for key, value in answer.items()}
    if isinstance(answer, list | tuple | np.ndarray):
        return [summary(value) for value in answer]
    if isinstance(answer, float | np.floating):
        return float(f"{answer:.5g}") if math.isfinite(answer) else None
    return answer.item() if isinstance(answer, np.generic) else answer


def of_decision(decision):
    names = "n_retained", "n_broad", "n_narrow", "plausible", "confidence", "probability", "domain"
    record = {name: getattr(decision, name) for name in (*names, "n", "p")}
    record["correlation"] = decision.recommended.data.correlation
    record["eigenvalues"] = decision.recommended.observed[:2]
    record["margin"] = decision.recommended.margin
    if decision.groups:
        record["groups"] = {label: each.n_retained for label, each in decision.groups.items()}
    if decision.between:
        record["between"] = {"n_retained": decision.between.n_retained, "n": decision.between.n}
    return summary(record)


def of_retention(result):
    return summary({name: getattr(result, name) for name in ("n_retained", "margin", "near_tie")})


def differences(found, frozen, place=""):
    """Yield a line for each frozen value that is lost or changed."""
    if isinstance(frozen, dict) and isinstance(found, dict):
        for key, value in frozen.items():
            if key in found:
                yield from differences(found[key], value, f"{place}.{key}")
            else:
                yield f"{place}.{key} was {value!r}, and is missing from {found!r}"
    elif isinstance(frozen, list) and isinstance(found, list) and len(found) == len(frozen):
        for at, (now, then) in enumerate(zip(found, frozen, strict=True)):
            yield from differences(now, then, f"{place}[{at}]")
    elif not is_same(found, frozen):
        yield f"{place} was {frozen!r}, and is {found!r}"


def is_same(found, frozen):
    if isinstance(found, float) and isinstance(frozen, float):
        return math.isclose(found, frozen, rel_tol=TOLERANCE, abs_tol=1e-4)
    return found == frozen
