"""What a correlation matrix or its eigenvalues show to be wrong with a sample."""

from dataclasses import replace

import numpy as np

from dimtables.arguments import Floats
from dimtables.errors import Caution, caution, warn
from dimtables.sample.sample import Description, dependence
from dimtables.sample.spectra import Spectra

# Rounding to two decimals stays above this. Polychoric matrices often do not, and mean no harm.
_BADLY_INDEFINITE = -0.03


def noted(about: Description, spectra: Spectra) -> Description:
    """Add what the matrix shows to the notes, and warn of what may make an answer wrong."""
    values, negative = spectra.eigenvalues, spectra.negative
    notes = too_few_rows(about, values) if about.kind != "data" else []
    if negative is not None:
        about = replace(about, smoothed=True)
        notes.append(
            f"The matrix is not positive definite (smallest eigenvalue {negative:.3g}): its "
            "correlations contradict each other. It was smoothed, by raising the negative "
            "eigenvalues to zero."
            + (" Check it for typing errors." if about.kind != "data" else "")
        )
        warn(notes[-1])
        if negative < _BADLY_INDEFINITE and about.correlation != "polychoric":
            notes[-1] = Caution(notes[-1])
    # Noise alone takes a polychoric matrix as low.
    telling = about.n > 2 * about.p > 4 and about.correlation != "polychoric"
    apart = _lying_apart(values, negative or 0.0) if telling else 0
    if (exact := values[-1] == 0 and about.p < about.n) or apart:
        note = (
            f"The matrix is {'' if exact else 'nearly '}singular: "
            f"{dependence(spectra, about.names, apart)}. Such a column distorts every method's "
            "count; consider leaving it out."
        )
        if about.kind == "correlation" and about.correlation == "pearson":
            note += " Or, if these correlations are polychoric, say so (--correlation polychoric)."
        notes.append(Caution(note))
    return with_notes(about, notes)


def _lying_apart(values: Floats, negative: float) -> int:
    """How many eigenvalues are far below the others, as totals with rounding or gaps leave them."""
    rising = values[::-1][: max(1, len(values) // 3) + 1]
    below = np.maximum(rising[:-1], -negative) < np.minimum(0.02, rising[1:] / 10)
    return int(np.flatnonzero(below).max(initial=-1)) + 1


def too_few_rows(about: Description, eigenvalues: Floats) -> list[str]:
    """Return a note if n rows cannot give this many eigenvalues."""
    rank = int((eigenvalues > 0.01 * eigenvalues.mean()).sum()) if about.n <= about.p else 0
    if rank < about.n:
        return []
    note = f"{rank} eigenvalues are plainly above 0, which n = {about.n} rows cannot give; check n."
    return [caution(note)]


def with_notes(about: Description, notes: list[str]) -> Description:
    """Return the description with further notes."""
    return replace(about, notes=(*about.notes, *notes)) if notes else about
