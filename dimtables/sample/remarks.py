"""What a correlation matrix or its eigenvalues show to be wrong with a sample."""

from dataclasses import replace

from dimtables.arguments import Floats
from dimtables.errors import Caution, caution, warn
from dimtables.sample.dependence import dependence, dependence_in_rows, lying_apart
from dimtables.sample.sample import Description
from dimtables.sample.spectra import Spectra

# Rounding to two decimals stays above this. Polychoric matrices often do not, and mean no harm.
_BADLY_INDEFINITE = -0.03


def noted(
    about: Description, spectra: Spectra, raw: Floats | None = None, *, gaps: bool = False
) -> Description:
    """Add what the matrix shows to the notes, and warn of what may make an answer wrong.

    The ``raw`` data are searched for totals that gaps or the kind of correlation hide in it.
    """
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
    apart = lying_apart(spectra) if telling else 0
    blurred = gaps or about.correlation != "pearson"
    if (exact := values[-1] == 0 and about.p < about.n) or apart:
        note = _singular(exact, dependence(spectra, about.names, apart))
        if about.kind == "correlation" and about.correlation == "pearson":
            note += " Or, if these correlations are polychoric, say so (--correlation polychoric)."
        notes.append(Caution(note))
    elif raw is not None and blurred and (found := dependence_in_rows(raw, spectra, about.names)):
        notes.append(Caution(_singular(False, found)))
    return with_notes(about, notes)


def _singular(exact: bool, columns: str) -> str:
    return (
        f"The matrix is {'' if exact else 'nearly '}singular: {columns}. Such a column distorts "
        "every method's count; consider leaving it out."
    )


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
