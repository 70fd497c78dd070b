"""Random tables and matrices in random forms come back the same, or are refused."""

import csv
import io
import random
import warnings
from pathlib import Path

import numpy as np
import pytest

import dimtables as dt
from dimtables.reading.text import body, bulk, splitting

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
LABELS = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
REMARKS = ["fine", "", "so, so", 'a 5" screen', "two\nlines", "3 times; no more", "NAN", "ça va"]


def read(text):
    """The table, or None for a refusal."""
    try:
        return dt.read_table(io.StringIO(text))
    except dt.InputError:
        return None


def random_table(seed):
    """Return a file's text and its numbers."""
    pick, rng = random.Random(seed).choice, np.random.default_rng(seed)
    n, p, kind = pick([25, 90, 430, 2500]), pick([3, 4, 9, 21]), pick(["ratings", "words", "reals"])
    sep, mark = pick([",.", ";,", ";.", "\t.", "\t,", ",,", "|.", " ."])
    digits, scale = pick([1, 2, 3, 6]), pick([1, 30, 3000])
    values = rng.integers(1, 6, (n, p)) * 1.0
    if kind == "reals":
        values = rng.normal(0, scale, (n, p)).round(digits)
    values[:, 1:][rng.random((n, p - 1)) < pick([0, 0.002, 0.1])] = np.nan
    gap, grouped = pick(["NA", ".", "#N/A"] + [""] * 3 * (sep != " ")), pick(["", "", ","])
    swap = str.maketrans(".,", mark + ",."[mark == ","])

    def cell(x):
        if x != x:
            return gap
        if kind == "reals":
            return f"{x:{grouped}.{digits}f}".translate(swap)
        return LABELS[int(x) - 1] if kind == "words" else f"{x:.0f}"

    rows = [[f"q{j}" for j in range(p)], *([cell(x) for x in row] for row in values)]
    if has_names := pick([False, True]):
        rows = [[f"s{i}" if i else "name", *row] for i, row in enumerate(rows)]
    if sep != " " and pick([False, True]):
        rows = [[*row, pick(REMARKS) if i else "remark"] for i, row in enumerate(rows)]
    if has_names and kind == "reals" and pick([False, True]):
        rows.append(["Mean", *map(cell, np.nanmean(values, axis=0)), *[""] * (sep != " ")])
    spare = [[""] * len(rows[0])] * pick([0, 0, 700]) * (sep != " ")
    rows = [*pick([[], [["A title"], []]]), *rows, *spare, *pick([[], [["Source"]]])]
    text = io.StringIO()
    quoting = pick([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=sep, quoting=quoting, lineterminator=pick(["\n", "\r\n"])).writerows(
        rows
    )
    return text.getvalue(), values


@pytest.mark.parametrize("parser", ["arrow", "numpy", "careful"])
def test_tables(monkeypatch, parser):
    monkeypatch.setattr("dimtables.reading.text.lines._PIECE", 5000)
    monkeypatch.setattr(bulk, "_LEAST_FOR_ARROW", 0 if parser == "arrow" else np.inf)
    if parser == "numpy":  # It is the one that gets very long lines.
        monkeypatch.setattr(splitting, "_LONG_LINE", 0)
        monkeypatch.setattr(splitting, "_FIRST_CELLS", 2)
    if parser == "careful":
        monkeypatch.setattr(body, "parse_fast", lambda *_: None)
    refused = 0
    for seed in range(120):
        text, values = random_table(seed)
        if table := read(text):
            np.testing.assert_allclose(table.values, values, err_msg=f"seed {seed}")
        refused += table is None
    assert refused <= 6


@pytest.mark.parametrize("rows", [40, 3000])
@pytest.mark.parametrize("marks", [['"so so'], ['"so so', '"fine'], ['"so so', '5 feet 2"']])
def test_no_quotation_mark_swallows_rows(rows, marks):
    lines = ["a,b,c,remark", *(f"{i % 5},{i % 7},{i % 3},ok" for i in range(rows))]
    for at, mark in zip((rows // 2, rows // 2 + 9), marks, strict=False):
        lines[at] = lines[at].replace("ok", mark)
    with pytest.raises(dt.InputError, match=f"quotation mark in row {rows // 2 + 1} "):
        dt.read_table(io.StringIO("\n".join(lines)))


def random_matrix(seed):
    """Return a printout and its correlations."""
    pick, rng = random.Random(seed).choice, np.random.default_rng(seed)
    p, digits = pick([4, 5, 7, 12, 13, 30, 70]), pick([2, 3, 5])
    matrix = np.corrcoef(
        (rng.normal(size=(200, p)) + rng.normal(size=(200, 1)) * rng.normal(size=p)).T
    )
    shape, sep = (
        pick(["full", "lower", "lower", "upper", "below"]),
        pick([" ", "  ", "\t", ",", ";"]),
    )
    numbered, width = pick([False, True]), pick([p, p, 6])
    stars, diagonal = pick(["", "", "**"]), pick(["1", "1.00", "—"])
    statistics = ["M", "SD"] * (width == p and pick([False, True]))
    under = pick([None, None, "", "p-value"])
    shown = {
        "full": np.ones((p, p)),
        "lower": np.tri(p),
        "upper": np.tri(p).T,
        "below": np.tri(p, k=-1),
    }[shape]

    def cell(i, j):
        if not shown[i, j]:
            return ""
        text = (
            diagonal if i == j else f"{matrix[i, j]:.{digits}f}" + stars * int(matrix[i, j] > 0.2)
        )
        return text.replace(".", ",") if sep == ";" else text

    rows = [*pick([[], [["Table 3"], ["Correlations of the scales"]]])]
    for start in range(0, p, width):
        columns = [j for j in range(start, min(start + width, p)) if shown[:, j].any()]
        head = [str(j + 1) if numbered else f"item{j}" for j in columns]
        rows += [[], ["Variable" * numbered, *statistics, *head]] * bool(columns)
        for i in range(p):
            cells = [cell(i, j) for j in columns]
            if any(cells) or not start:
                own = [
                    f"{x:.2f}".replace(".", ".,"[sep == ";"])
                    for x in rng.uniform(0.3, 4, len(statistics))
                ]
                rows.append([f"{i + 1}. " * numbered + f"item{i}", *own, *cells])
                pvalues = [".,"[sep == ";"] + "013" if x else "" for x in cells]
                rows += [[under, *[""] * len(own), *pvalues]] * (under is not None and any(cells))
    return "\n".join(sep.join(row) for row in rows + pick([[], [["Note. **p < .01."]]])), matrix


def test_matrices():
    refused = 0
    for seed in range(400):
        text, matrix = random_matrix(seed)
        if table := read(text):
            assert table.is_matrix, seed
            np.testing.assert_allclose(table.values, matrix, atol=0.0051, err_msg=f"seed {seed}")
        refused += table is None
    assert refused <= 40


def damaged(text, rng):
    pieces = [
        '"',
        "\n",
        "\t",
        ",",
        " ",
        "|",
        "*",
        "(",
        ")",
        "[[",
        "]",
        "-",
        "—",
        "1",
        ".",
        "1e999",
        "N",
        "&",
        "\\\\",
    ]
    for _ in range(rng.choice([1, 2, 8])):
        lines, at = text.split("\n"), rng.randrange(len(text) + 1)
        line = rng.randrange(len(lines))
        text = rng.choice(
            [
                text[:at] + rng.choice(pieces) * rng.choice([1, 1, 3]) + text[at:],
                text[:at] + text[at + rng.choice([1, 5, 60]) :],
                "\n".join(lines[:line] + lines[line + 1 :]),
                "\n".join(lines[: line + 1] + lines[line:]),
                "\n".join(lines[line : line + rng.randrange(1, 8)]),
            ]
        )
    return text


def test_damaged_files_end_in_a_table_or_an_input_error():
    folder, rng = Path(__file__).parents[1] / "data/reading", random.Random(0)
    suffixes = (".txt", ".csv", ".dat", ".cor", ".md", ".tex", ".tsv")
    texts = [x.read_text("utf-8")[:2500] for x in sorted(folder.iterdir()) if x.suffix in suffixes]
    texts += [random_matrix(seed)[0][:2500] for seed in range(20)]
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        tables = [read(damaged(rng.choice(texts), rng)) for _ in range(1500)]
    assert all(table.values.shape[1] == len(table.names) for table in tables if table)
    assert 100 < tables.count(None) < 1400
