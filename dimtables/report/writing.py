"""A report goes into a file, in the format that the file's ending names."""

import os
from pathlib import Path

import numpy as np

from dimtables.deciding.decision import Decision
from dimtables.deciding.solution import Solution
from dimtables.errors import InputError, import_extra
from dimtables.report.contents import contents_of
from dimtables.report.output import write_file
from dimtables.report.page import page_bytes

# A name without an ending, such as /dev/stdout, claims no format.
_PAGES = (".html", ".htm", "")


def write_report(
    decision: Decision, path: str | os.PathLike[str], *, solution: Solution | None = None
) -> None:
    """Write the method, the results, APA tables and references, for Word or as one web page.

    Word needs the ``word`` extra. Without the ``plot`` extra the page has no plots, and says so.

    Parameters
    ----------
    decision : Decision
        The result of `decide`.
    path : str or path
        The file to write, ending in .docx or .html. One that exists is replaced only once the new
        report is whole.
    solution : Solution, optional
        The solution to report, from ``decision.solution``. By default that of the recommended
        count.

    Returns
    -------
    None
        The report is on disk.

    Raises
    ------
    InputError
        If the file has another ending or cannot be written, or the solution is of other data.
    ImportError
        If Word is asked for, and the ``word`` extra is not installed.

    References
    ----------
    .. [1] The manual's page "Reports", docs/reports.md.

    Examples
    --------
    >>> from dimtables import decide
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> decision = decide(factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300))
    >>> write_report(decision, "report.docx", solution=decision.solution(rotation="promax"))
    """
    if not isinstance(decision, Decision):
        raise InputError("decision must come from decide.")
    if solution is not None and not _belongs(solution, decision):
        raise InputError("solution must come from this decision's own solution().")
    target = Path(path).expanduser().resolve()
    if target.name == decision.data.origin and target.is_file():
        raise InputError(f"path has the name of the data file, {target.name!r}; choose another.")
    ending = Path(path).suffix.lower()
    if ending in _PAGES:
        write_file(path, page_bytes(contents_of(decision, solution)))
    elif ending == ".docx":
        for library in ("docx", "matplotlib"):
            import_extra(library, "word", "A Word report")
        from dimtables.report.word import word_bytes

        write_file(path, word_bytes(contents_of(decision, solution)))
    else:
        raise InputError(
            f"path must end in .docx for Word or in .html for a web page, not in {ending!r}. For a "
            "PDF, print either of them."
        )


def _belongs(solution: object, decision: Decision) -> bool:
    """Either may have been saved and loaded, so their numbers are compared."""
    if not isinstance(solution, Solution) or decision._matrix is None:
        return False
    own = solution._estimate.analysed.matrix.eigenvalues
    return solution.names == decision.data.names and np.array_equal(
        own, decision._matrix.eigenvalues
    )
