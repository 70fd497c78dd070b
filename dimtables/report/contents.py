"""What a report says, in order. The page and the Word file only set it in type."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import Any, NamedTuple, TypeAlias

from dimtables.deciding.decision import Decision
from dimtables.deciding.solution import Solution
from dimtables.deciding.wording import details, parts, solution_tables, tables, verdict
from dimtables.errors import InputError
from dimtables.report import factor_plots, prose
from dimtables.report.part_plots import plot_parts
from dimtables.report.plots import plot_scree
from dimtables.results.document import Block, Bullets, Heading, Paragraph, Span, TextTable
from dimtables.results.wording import cited
from dimtables.rules.recommendation import Basis

# More than these take long to rotate, so they are reported only if asked for.
_MOST_FACTORS = 36
_MOST_VARIABLES = 2000
# In a reference, APA style sets in italics a journal with its volume, or else a book's title.
_SOURCES = (
    re.compile(r"(?<=[.?] )[^.?]+, \d+(?=(\(\d+\))?, \w+(–\d+)?\.$)"),
    re.compile(r"(?<=Eds\.\), )[^(]+(?= \(pp)"),
    re.compile(r"(?<=\d\)\. ).+?(?=\. )"),
)


class Figure(NamedTuple):
    """A plot of a result, so many inches high, under a title and above a note."""

    title: str
    plot: Callable[..., Any]
    result: Any
    height: float
    note: str
    number: int = 0

    def draw(self, result: Any, *, ax: Any) -> None:
        """Draw the plot as a paper has it: without a title, and with capitals on its axes."""
        self.plot(result, ax=ax)
        for side in ("left", "center", "right"):
            ax.set_title("", loc=side)
        ax.set(xlabel=ax.get_xlabel().capitalize(), ylabel=ax.get_ylabel().capitalize())


class References(NamedTuple):
    """A reference list, each work as its runs of text."""

    works: Sequence[Sequence[Span]]


Piece: TypeAlias = Block | Figure | References


class Contents(NamedTuple):
    """The paper, and apart from it what only its author needs: the verdict, and the cautions."""

    title: str
    paper: list[Piece]
    headline: str
    for_the_author: list[Block]
    cautions: list[str]


class _Paper:
    """Numbers the tables and figures as they come, so that the text can refer to them."""

    def __init__(self) -> None:
        self.pieces: list[Piece] = []
        self._numbers: Counter[str] = Counter()

    def add(self, *pieces: Piece | None) -> None:
        for piece in pieces:
            if isinstance(piece, Figure) and not find_spec("matplotlib"):
                continue
            if isinstance(piece, Figure | TextTable):
                kind = "Figure" if isinstance(piece, Figure) else "Table"
                self._numbers[kind] += 1
                piece = piece._replace(number=self._numbers[kind])
            if piece is not None:
                self.pieces.append(piece)

    def say(self, text: str) -> None:
        """Add a paragraph after the last one, so that the text runs on before its tables."""
        last = max(at for at, piece in enumerate(self.pieces) if isinstance(piece, Paragraph))
        self.pieces.insert(last + 1, Paragraph(text))

    def next_table(self, further: int = 0) -> str:
        return f"Table {self._numbers['Table'] + 1 + further}"


def contents_of(decision: Decision, chosen: Solution | None) -> Contents:
    """Return the report of a decision, with the chosen solution or else the recommended one."""
    solution = chosen or _recommended(decision)
    if solution and not solution.variables:
        solution = None
    paper = _Paper()
    paper.add(
        Heading("Method"), Paragraph(f"{prose.adequacy(decision)} {decision.sentence}".strip())
    )
    if solution:
        paper.add(Paragraph(prose.extraction(decision, solution)))
    paper.add(Heading("Results"))
    _add_count(paper, decision)
    if solution:
        _add_solution(paper, decision, solution)
    elif verdict.is_rescaled(decision) and decision.n_retained and _has_axes(decision):
        note = "Each variable’s weight in each component, relative to the largest."
        paper.add(Figure("The First Components", factor_plots.plot_profiles, decision, 4.2, note))
    main = len(paper.pieces)
    paper.add(
        Heading("Appendix"), tables.eigenvalue_table(decision), tables.criteria_table(decision)
    )
    if solution:
        paper.add(solution_tables.errors_table(solution))
    if references := _references(decision, paper.pieces):
        paper.pieces[main:main] = [Heading("References"), References(references)]
    unit = solution_tables.unit_of(solution) if solution else decision.recommended._unit
    return Contents(
        "Exploratory Factor Analysis" if unit == "factor" else "Principal Component Analysis",
        paper.pieces,
        verdict.headline(decision),
        _for_the_author(decision, solution),
        _cautions(decision),
    )


def _recommended(decision: Decision) -> Solution | None:
    """Rotation to simple structure is for items and tables of measurements, not for spectra."""
    is_large = decision.n_retained > _MOST_FACTORS or decision.p > _MOST_VARIABLES
    if not (is_large or verdict.is_rescaled(decision)):
        with suppress(InputError):  # Only eigenvalues were given, or the data hold fewer factors.
            return decision.solution(extraction="ml" if decision.domain == "items" else "pca")
    return None


def _has_axes(decision: Decision) -> bool:
    try:
        return bool(decision._projector.fitted)
    except InputError:  # Only a matrix was given, or the design has no scores.
        return False


def _add_count(paper: _Paper, decision: Decision) -> None:
    kept = verdict.counted(decision, decision.n_retained)
    where = f" for {next(iter(found))}" if (found := parts.parts_of(decision)) else ""
    text = f"The rule retained {kept}{where}, with {decision.confidence} confidence."
    if rivals := [str(count) for count in decision.shortlist[1:]]:
        text += f" The next best {'count was' if len(rivals) == 1 else 'counts were'} "
        text += f"{' and '.join(rivals)}."
    if find_spec("matplotlib"):
        text += " Figure 1 shows the scree plot."
    if found:
        text += f" {paper.next_table()} compares the parts of the data."
    note = "Filled points are those that the rule retained."
    if decision._basis in (Basis.NETWORK, Basis.EIGENVALUES) and decision.parallel:
        note += " What chance gives is from parallel analysis."
    if scaling := decision.recommended.settings.get("scaling"):
        note += f" The eigenvalues are of {scaling}."
    paper.add(Paragraph(text), Figure("Scree Plot", plot_scree, decision, 3.4, note))
    if found:
        note = f"All other results are for {next(iter(found))}."
        paper.add(*tables.part_tables(decision))
        paper.add(Figure("Eigenvalues of Each Part", plot_parts, found, 3.4, note))


def _add_solution(paper: _Paper, decision: Decision, solution: Solution) -> None:
    others = _rivals(decision, solution)
    factors = solution_tables.factors_table(solution)
    sentences = [
        f"{prose.variance(solution)}. {paper.next_table()} has the loadings, and "
        f"{paper.next_table(1)} the {factors.title.lower()}.",
        prose.items(solution),
    ]
    if fit := prose.fit(solution):
        sentences.append(f"{fit} ({paper.next_table(2)}).")
    paper.say(" ".join(sentences))
    paper.add(solution_tables.loadings_table(solution), factors)
    paper.add(solution_tables.fit_table([solution, *others], solution))
    by_count = {len(each.variables): each for each in (solution, *others)}
    narrow, broad = by_count.get(decision.n_narrow), by_count.get(decision.n_broad)
    if narrow and broad and solution in (narrow, broad) and narrow is not broad:
        note = "Each number is a narrow factor’s loading on its broad one. Red is negative."
        height = factor_plots.levels_height(narrow)
        title = "The Narrow Factors Within the Broad Ones"
        paper.add(Figure(title, factor_plots.plot_levels, (narrow, broad), height, note))


def _rivals(decision: Decision, solution: Solution) -> list[Solution]:
    """Return the solutions of the shortlist and of both levels, made in the same way."""
    if solution_tables.has_components(solution):
        return []
    estimate = solution._estimate
    counts = {*decision.shortlist, decision.n_broad, decision.n_narrow} - {len(solution.variables)}
    rivals = []
    for count in sorted(count for count in counts if 0 < count <= _MOST_FACTORS):
        with suppress(InputError):  # The data hold fewer factors.
            rival = decision.solution(
                count,
                rotation=solution.rotation,
                extraction=estimate.extracted.extraction,
                inference=estimate.inference,
            )
            if rival.extraction == solution.extraction:
                rivals.append(rival)
    return rivals


def _references(decision: Decision, pieces: list[Piece]) -> list[list[Span]]:
    texts = [piece.text for piece in pieces if isinstance(piece, Paragraph)]
    for piece in pieces:
        if isinstance(piece, TextTable):
            texts += [piece.note, *(cell for row in piece.rows for cell in row)]
    return list(map(_reference, cited("; ".join(texts), (*decision.references, *prose.WORKS))))


def _reference(work: str) -> list[Span]:
    for pattern in _SOURCES:
        if source := pattern.search(work):
            return [Span(work[: source.start()]), Span(source[0], True), Span(work[source.end() :])]
    return [Span(work)]


def _for_the_author(decision: Decision, solution: Solution | None) -> list[Block]:
    *lead, notes = tables.summary(decision)
    assert isinstance(notes, Bullets)
    remarks = [*notes.items, *(solution_tables.remarks(solution) if solution else ())]
    if solution and (count := len(solution.variables)) != decision.n_retained:
        remarks.insert(0, f"You chose {count} for the tables. Say why in the paper.")
    remarks += details.all_notes(decision)[len(verdict.main_notes(decision)) :]
    if not find_spec("matplotlib"):
        remarks.append("Install the 'plot' extra to get the plots.")
    return [*lead, Bullets(remarks), Paragraph(details.provenance(decision))]


def _cautions(decision: Decision) -> list[str]:
    return [finding.text for finding in decision.findings if finding.severity == "caution"]
