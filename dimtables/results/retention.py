"""What every retention method returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from dimtables.arguments import Floats
from dimtables.findings import Finding, texts
from dimtables.results.document import Block, Bullets, Heading, Paragraph, TextTable
from dimtables.results.frozen import Answer, Shown, shown
from dimtables.results.parts import Parted
from dimtables.results.wording import Subject, analysed, cited, left_out, software
from dimtables.sample.description import Description
from dimtables.text import aligned, number, p_text, plural, printable

Unit: TypeAlias = Literal["component", "factor"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Retention(Answer, Parted):
    """One method's answer, with the evidence for it.

    Attributes
    ----------
    n_retained
        How many components or factors to keep; 0 is a valid answer.
    method, title, variant, settings
        The method's name in `decide`, its name in print, its variant in words, and its options.
    statistic, k, observed, reference
        What is compared; the order or the number of factors of each entry; its values; and what
        they must exceed (None where the method seeks an extreme instead).
    pvalues, pvalue_floor
        For each entry, if the method has them. A p-value equal to the floor means "at most this".
    null_median
        The median of each entry under the null, where the method has one.
    margin, near_tie
        How far the closest deciding entry is from changing the answer, in the units of
        ``observed``, and whether that is little.
    borderline
        The orders after the last one kept that lie between their null median and their threshold.
        For rule 0.1, the orders that it considered and did not keep.
    variance_explained
        The share of the total variance in the first ``n_retained`` principal components. Common
        factors explain less; see `Solution`.
    source, tables
        "table", "asymptotic", "permutation", "shift", "flip", "simulation" or "formula"; and the
        table set used.
    notes, findings
        Remarks on this answer, and each as a `Finding`.
    data
        What was analysed; ``data.notes`` has the remarks on that.
    groups, between
        With ``by``, the result of each group by its label. With ``cluster``, that between the
        clusters, beside this one within them. Otherwise None.
    """

    n_retained: int
    method: str
    title: str
    variant: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    statistic: str
    k: Any
    observed: Floats
    reference: Floats | None = None
    pvalues: Floats | None = None
    pvalue_floor: float | None = None
    null_median: Floats | None = None
    margin: float
    near_tie: bool
    borderline: tuple[int, ...] = ()
    variance_explained: float
    source: str = "formula"
    tables: str | None = None
    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    data: Description
    # What its sentence needs: what is counted, in what, and the works that it may cite.
    _unit: Unit = "component"
    _subject: Subject = "correlations"
    _works: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.findings:
            object.__setattr__(self, "notes", texts(self.findings))

    @property
    def sentence(self) -> str:
        """What to write in the methods section of a paper."""
        seed = self.settings.get("seed")
        own = (
            f"{self.title}, using {self.variant}, retained {plural(self.n_retained, self._unit)} "
            f"from {analysed(self.data, self._subject)}; computed by {software(self.tables)}"
            f"{'' if seed is None else f' and the seed {seed}'}."
        )
        return " ".join([own, *(part.sentence for part in self._parts().values())])

    @property
    def references(self) -> tuple[str, ...]:
        """The works that `sentence` cites."""
        return cited(self.sentence, self._works)

    def _derived(self) -> dict[str, Any]:
        return {"sentence": self.sentence}

    def _own_text(self) -> str:
        rows = self._series_rows()
        lines = [
            self._headline(),
            *self._lead(),
            "",
            aligned(rows, left=[len(rows[0]) - 1]),
            "",
            *map(printable, self._close()),
        ]
        return "\n".join(lines)

    def _own_blocks(self) -> list[Block]:
        rows = self._series_rows()
        table = TextTable("The entries up to the count, and a few more", rows, [len(rows[0]) - 1])
        return [Paragraph(" ".join(self._lead())), table, Bullets(self._close())]

    def _headline(self) -> str:
        text = f"{self.title}: {plural(self.n_retained, self._unit)}"
        if self._unit == "component":  # Factors explain less than the components' share.
            text += f" ({self.variance_explained:.0%} of the variance)"
        return f"{text}, a near tie" if self.near_tie else text

    def _lead(self) -> list[str]:
        return [f"Using {self.variant}.", f"Data: {analysed(self.data)}."]

    def _close(self) -> list[str]:
        notes = *left_out(self.data), *self.data.notes, *self.notes
        source = f"Source: {self.source}; {software(self.tables)}."
        return [*(f"Note: {note}" for note in notes), source]

    def _series_rows(self) -> list[list[str]]:
        """Return a header and the entries up to a few past the count."""
        orders = self.k[self.k <= max(self.n_retained + 3, 5)].tolist()
        first = slice(len(orders))
        columns = {"k": list(map(str, orders))}
        columns[self.statistic] = list(map(number, self.observed[first]))
        if self.reference is not None:
            columns["threshold"] = list(map(number, self.reference[first]))
        if self.pvalues is not None:
            floor = self.pvalue_floor or 0
            columns["p"] = [
                "" if math.isnan(value) else p_text(value, floor).removeprefix("= ")
                for value in self.pvalues[first]
            ]
        columns[""] = [mark(k, self.n_retained, self.borderline) for k in orders]
        return [list(columns), *map(list, zip(*columns.values(), strict=True))]


@shown.register
def _shown(result: Retention) -> Shown:
    blocks = result._own_blocks()
    for name, part in result._parts().items():
        headline, own = _shown(part)
        blocks += [Heading(name), Paragraph(headline), *own]
    return Shown(result._headline(), blocks)


def mark(order: int, kept: int, borderline: tuple[int, ...]) -> str:
    """Return the word that stands beside an order in a table."""
    if 0 < order <= kept:
        return "keep"
    return "borderline" if order in borderline else ""
