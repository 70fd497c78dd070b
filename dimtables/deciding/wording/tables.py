"""A decision as the tables of a paper, which a notebook shows too."""

from collections.abc import Sequence

from dimtables.deciding.facts import Facts
from dimtables.deciding.wording import details, parts, verdict
from dimtables.deciding.wording.data import taken_for, what_was_read
from dimtables.methods.registry import all_methods
from dimtables.results.document import Block, Bullets, Paragraph, TextTable
from dimtables.results.frozen import Shown, shown

_HEADINGS = {"k": "Number", "p": "p", "n": "n", "parallel": "Parallel analysis"}


def eigenvalue_table(decision: Facts) -> TextTable:
    """Return the eigenvalues around the cut, beside those of noise."""
    rows = details.eigenvalue_rows(decision)
    kept = {(number, 1) for number, row in enumerate(rows) if row[-1] == "keep"}
    notes = ["Those of the recommended count are bold."] if kept else []
    if scaling := decision.recommended.settings.get("scaling"):
        notes.insert(0, f"The eigenvalues are of {scaling}.")
    elif decision.parallel:
        notes.append("Noise is what parallel analysis expects of unrelated variables.")
    return TextTable(
        "Eigenvalues", _titled([row[:-1] for row in rows]), (0,), " ".join(notes), kept
    )


def criteria_table(decision: Facts) -> TextTable | None:
    """Return the count of each other method, if any ran."""
    rows = [["Criterion", "Variant", "Count"]]
    for name, count, title, remarks in details.method_rows(decision)[1:]:
        if all_methods()[name].role != "check":
            variant = "; ".join(filter(None, (decision.methods[name].variant, remarks)))
            rows.append([_capitalised(title), _capitalised(variant), count])
    return TextTable("The Count of Each Criterion", rows, (0, 1)) if rows[1:] else None


def part_tables(decision: Facts) -> list[TextTable]:
    """Return the count of each group or level, and the congruence of the groups' factors."""
    if not parts.parts_of(decision):
        return []
    header, *rows = _titled(parts.part_rows(decision))
    tables = [
        TextTable("The Count in Each Part of the Data", [["Part", *header[1:]], *rows], (0, 3))
    ]
    if pairs := parts.congruence_rows(decision):
        title = "Congruence of the Groups’ Factors"
        tables.append(TextTable(title, _titled(pairs), note=parts.CONGRUENCE))
    return tables


def summary(decision: Facts) -> list[Block]:
    """Return the verdict below its headline, with every note on the data and on the count."""
    return [
        *map(Paragraph, verdict.explanation(decision)),
        Paragraph(f"{what_was_read(decision.data)} {taken_for(decision)}".strip()),
        Bullets([*verdict.main_notes(decision), *parts.part_notes(decision)]),
    ]


@shown.register
def _shown(decision: Facts) -> Shown:
    blocks = [*summary(decision), *part_tables(decision), eigenvalue_table(decision)]
    return Shown(verdict.headline(decision), blocks)


def _titled(rows: Sequence[Sequence[str]]) -> list[Sequence[str]]:
    """Return the rows of a printed table under a header as a paper has it."""
    return [[_HEADINGS.get(cell) or _capitalised(cell) for cell in rows[0]], *rows[1:]]


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:] if text[:1].isascii() else text  # χ² stays as it is.
