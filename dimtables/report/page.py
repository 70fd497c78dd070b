"""A decision as one web page that needs no other file and runs no script."""

import os
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from dimtables.deciding.decision import Decision
from dimtables.deciding.wording import details, parts, verdict
from dimtables.deciding.wording.data import taken_for, what_was_read
from dimtables.errors import InputError
from dimtables.methods.loadings import Loadings
from dimtables.report import plots
from dimtables.report.factor_page import factor_sections
from dimtables.report.markup import bullets, figure, small, table, tag
from dimtables.report.output import write_file
from dimtables.report.part_plots import plot_parts

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MOST_VARIABLES, _MOST_COMPONENTS = 60, 12


def write_report(decision: Decision, path: str | os.PathLike[str]) -> None:
    """Write the answer, plots, tables, notes and a methods sentence as one HTML file.

    Without the ``plot`` extra the page has no plots, and says so.

    Parameters
    ----------
    decision : Decision
        The result of `decide`.
    path : str or path
        The file to write. One that exists is replaced only once the new page is whole.

    Returns
    -------
    None
        The page is on disk.

    Raises
    ------
    InputError
        If the file cannot be written, or the decision does not come from `decide`.

    References
    ----------
    .. [1] The manual's page "The API and the command line", docs/api.md.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(2, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> from dimtables import decide
    >>> write_report(decide(data), "report.html")
    """
    if not isinstance(decision, Decision):
        raise InputError("decision must come from decide.")
    target = Path(path).expanduser().resolve()
    if target.name == decision.data.origin and target.is_file():
        raise InputError(f"path has the name of the data file, {target.name!r}; choose another.")
    write_file(path, _page(decision).encode())


def _page(decision: Decision) -> str:
    same, other = details.agreeing(decision)
    classical = not verdict.is_rescaled(decision)
    values = details.eigenvalue_rows(decision)
    body = [
        tag("h1", verdict.headline(decision)),
        tag("p", " ".join(verdict.explanation(decision))),
        tag("p", f"{what_was_read(decision.data)} {taken_for(decision)}"),
        bullets(notes := verdict.main_notes(decision)),
        "" if find_spec("matplotlib") else small("Install the 'plot' extra to get the plots."),
        *_parts(decision),
        *factor_sections(decision),
        tag("h2", "Eigenvalues"),
        figure(plots.plot_scree, decision, "The eigenvalues against those of noise"),
        table(values, text=[len(values[0]) - 1]),
        small(details.adequacy(decision)),
        figure(plots.plot_quantiles, decision, "Observed against null eigenvalues")
        if decision.parallel and classical
        else "",
        tag("h2", "The methods side by side"),
        tag("p", f"{len(same)} of {len(same + other)} methods give the recommended count."),
        figure(
            plots.plot_methods,
            decision,
            "Each method's count",
            1.3 + 0.22 * len(verdict.shown_methods(decision)),
        ),
        table(
            [["method", "keeps", "using"]]
            + [
                [label, count, "; ".join(filter(None, (decision.methods[name].variant, remarks)))]
                for name, count, label, remarks in details.method_rows(decision)[1:]
            ],
            text=[0, 2],
        ),
        bullets(f"Not run, {line}" for line in details.skipped_lines(decision)),
        bullets(details.all_notes(decision)[len(notes) :]),
        *(
            _loadings(decision.loadings)
            if decision.loadings and decision.n_retained and classical
            else ()
        ),
        tag("h2", "For the methods section"),
        tag("blockquote", decision.sentence),
        tag("h2", "References"),
        bullets(decision.references),
        small(details.provenance(decision)),
    ]
    title = " · ".join(filter(None, (decision.data.origin, verdict.headline(decision))))
    style = files("dimtables.report").joinpath("page.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            tag("title", title),
            f"<style>\n{style}</style>\n</head>\n<body>",
            *filter(None, body),
            "</body>\n</html>\n",
        ]
    )


def _parts(decision: Decision) -> list[str]:
    if not (found := parts.parts_of(decision)):
        return []
    pairs = parts.congruence_rows(decision)
    return [
        tag("h2", "Side by side"),
        table(parts.part_rows(decision), text=[0, 3]),
        *([small(parts.CONGRUENCE), table(pairs, text=[0])] if pairs else ()),
        bullets(parts.part_notes(decision)),
        figure(plot_parts, found, "The eigenvalues of each part"),
        small(f"What follows is for {next(iter(found))}."),
    ]


def _loadings(found: Loadings) -> list[str]:
    count, significant = min(len(found.thresholds), _MOST_COMPONENTS), found.significant
    shown = _MOST_VARIABLES if found.data.p <= _MOST_VARIABLES else _MOST_VARIABLES // 3
    largest = np.sort(np.argsort(-np.abs(found.loadings).max(axis=1))[:shown])
    rows = [["variable", *(f"PC{k + 1}" for k in range(count))]]
    for j in largest:
        # A figure space keeps the digits of unstarred loadings in line.
        marks = np.where(significant[j], "*", "\u2007")
        rows.append(
            [found.data.names[j], *(f"{found.loadings[j, k]:z.2f}{marks[k]}" for k in range(count))]
        )
    rows.append(["threshold", *(f"{limit:.2f}\u2007" for limit in found.thresholds[:count])])
    cut = len(largest) < found.data.p or count < len(found.thresholds)
    return [
        tag("h2", "Unrotated loadings against chance"),
        figure(
            plots.plot_loadings,
            found,
            "Loadings and thresholds",
            plots.loadings_height(found.data.p),
        ),
        table(rows, text=[0]),
        small(
            f"Unrotated. * is larger than noise gives at alpha = {found.alpha:g}, with no "
            "correction for testing many."
            + f" The table has the {len(largest)} largest rows of the first {count} components."
            * cut
        ),
    ]
