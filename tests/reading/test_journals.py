"""Matrices whose labels or other statistics stand in less usual places."""

import io

import numpy as np
import pytest

import dimtables as dt

NAMES = "anx", "dep", "stress", "sleep", "joy", "hope", "pride", "calm"
_rng = np.random.default_rng(4)
MATRIX = np.corrcoef(_rng.normal(size=(8, 200)) + _rng.normal(size=200)).round(3)
DEVIATIONS = np.array([0.8, 1.3, 2.1, 0.6, 1.0, 3.4, 1.7, 0.9])


def read(lines, **options):
    return dt.read_table(io.StringIO("\n".join(lines)), **options)


def upper_blocks(p, labels_last):
    yield from (f"Correlations, using the observations 1 - {200 + p}", "")
    for columns in (range(5), range(5, p)):
        yield " " * 8 * (not labels_last) + "".join(f"{NAMES[j]:>10}" for j in columns)
        for i in range(columns[-1] + 1):
            entries = "".join(f"{MATRIX[i, j]:10.3f}" if j >= i else " " * 10 for j in columns)
            yield f"{entries} {NAMES[i]}" if labels_last else f"{NAMES[i]:8}{entries}"
        yield ""


@pytest.mark.parametrize("labels_last", [False, True])
@pytest.mark.parametrize("p", [6, 7, 8])
def test_a_narrow_last_block_is_not_lost(p, labels_last):
    table = read(upper_blocks(p, labels_last))
    assert table.names == NAMES[:p]
    assert np.array_equal(table.values, MATRIX[:p, :p])


@pytest.mark.parametrize("between", ["", "2019 Journal of Results 1141"])
def test_a_label_that_ends_in_a_number_in_two_blocks(between):
    names, lines = [*NAMES[:6], "joy at time 2", "calm"], []
    for columns in (range(5), range(5, 8)):
        lines += [between, "Variable " + " ".join(str(j + 1) for j in columns)]
        for i in range(columns[0], 8):
            entries = (f"{MATRIX[i, j]:.3f}" if j < i else "(.85)" for j in columns if j <= i)
            lines.append(f"{i + 1}. {names[i]} {' '.join(entries)}")
    table = read(lines)
    assert table.names == tuple(names)
    assert np.array_equal(table.values, MATRIX)


def test_statistics_of_any_name_before_a_triangle():
    lines = ["\t".join(["", "CR", "AVE", "MSV", "MaxR(H)", *NAMES])]
    for i, name in enumerate(NAMES):
        row = [0.81, 0.6, 0.3 + i / 100, 0.92, *MATRIX[i, :i], 0.77]
        lines.append("\t".join([name, *map(str, row)]))
    assert np.array_equal(read([*lines, "The diagonal has square roots of AVE."]).values, MATRIX)


def test_nested_lists_in_braces():
    text = str(MATRIX.tolist()).replace("[", "{").replace("]", "}").replace("},", "},\n")
    assert np.array_equal(read([text]).values, MATRIX)


def square(values):
    rows = (",".join([name, *map(str, row)]) for name, row in zip(NAMES, values, strict=True))
    return [",".join(["", *NAMES]), *rows]


@pytest.mark.parametrize("triangle", [None, "lower", "upper"])
@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("turned", [False, True])
def test_correlations_beside_their_covariances(turned, power, triangle):
    covariances = MATRIX * np.outer(DEVIATIONS, DEVIATIONS)
    mixed = np.tril(MATRIX, -1) + np.diag(DEVIATIONS**power) + np.triu(covariances, 1).round(2)
    lines = square(mixed.T if turned else mixed)
    assert read(lines, triangle=triangle).values == pytest.approx(covariances)
    assert read(lines, triangle=triangle, kind="correlation").values == pytest.approx(MATRIX)


def test_a_chosen_triangle_that_may_not_go_with_its_diagonal():
    mixed = np.tril(MATRIX, -1) + np.diag(DEVIATIONS + 1) + np.triu(np.full((8, 8), 0.01), 1)
    with pytest.warns(dt.DimtablesWarning, match="If the rest are correlations"):
        read(square(mixed), triangle="lower")


def test_with_n_a_refusal_speaks_of_a_matrix(tmp_path):
    lines = ["BASED ON 220 CASES.", "V 1 1.6 2.5 3.5", "V 2 .69 .98 x 4.5 7", *["V 3 .6 .3 .7"] * 3]
    (path := tmp_path / "printout.txt").write_text("\n".join(lines))
    with pytest.raises(dt.InputError, match="No whole matrix was found"):
        dt.decide(path, n=220)


def test_standard_errors_after_the_entries():
    rows = (
        [f"{x:.3f} ± 0.0{j + 1}" for j, x in enumerate(row[:i])] for i, row in enumerate(MATRIX)
    )
    lines = ("\t".join([name, *row, "1"]) for name, row in zip(NAMES, rows, strict=True))
    assert np.array_equal(read(["\t".join(["Trait", *NAMES]), *lines]).values, MATRIX)


def test_a_tibble_with_an_empty_diagonal():
    lines = ["# A tibble: 8 × 9", "  term  " + "".join(f"{name:>7}" for name in NAMES)]
    for at, (name, row) in enumerate(zip(NAMES, MATRIX, strict=True), 1):
        lines.append(f"{at} {name:6}" + "".join(f"{'NA' if x == 1 else x:>7}" for x in row))
    assert np.array_equal(read(lines).values, MATRIX)


def test_a_diagonal_that_cannot_be_variances_names_the_flag():
    with pytest.raises(dt.InputError, match=r"outside −1 to 1.*--kind correlation"):
        dt.decide(MATRIX - 0.9 * np.eye(8), n=200)
