"""A text file becomes a table."""

from dimtables.findings import Finding
from dimtables.reading.pages import Page, read_page
from dimtables.reading.source import Dialect
from dimtables.reading.table import Selection, Table
from dimtables.reading.tabulating import after_findings, table_of_cells
from dimtables.reading.text.decoding import decode
from dimtables.reading.text.delimited import blank_first_lines, read_text
from dimtables.reading.unwrapping import Unwrapped

# So many first characters show whether a text is a program's output.
_START = 6000
_GENOTYPE_SUFFIXES = (".pcadapt", ".lfmm")


def read_text_file(content: bytes, dialect: Dialect, selection: Selection) -> Table | Unwrapped:
    """Return the table of a text, or the one that is meant among several."""
    findings: list[Finding] = []
    text = decode(content, dialect.encoding, findings)
    name = dialect.place.name
    if name.lower().removesuffix(".gz").endswith(_GENOTYPE_SUFFIXES) and dialect.sheet is None:
        from dimtables.reading.text.genotypes import genotypes_of

        if genotypes := genotypes_of(read_text(text, dialect, selection), name):
            return genotypes
    page = Page(
        start=text[:_START],
        text=lambda: blank_first_lines(text, dialect.skip),
        read=lambda: table_of_cells(read_text(text, dialect, selection), dialect, selection),
    )
    return after_findings(findings, read_page(page, dialect, selection))
