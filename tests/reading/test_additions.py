"""What people add to a table of data: statistics, further header rows, and small tables."""

import io

import numpy as np
import pytest

import dimtables as dt

DATA = np.random.default_rng(0).integers(1, 6, (60, 6)).astype(float)
NAMES = "who", *"abcdef"


def line(label, values):
    return ",".join([label, *(f"{value:.4g}" for value in values)])


def read(*lines):
    return dt.read_table(io.StringIO("\n".join(lines)))


PEOPLE = [line(f"P{at}", row) for at, row in enumerate(DATA)]
HEAD = ",".join(NAMES)


@pytest.mark.parametrize("digits", [1, 2, 3])
@pytest.mark.parametrize("labels", [("Mean", "SD"), ("SD", "Group total"), ("N", "M", "Max")])
def test_statistics_after_each_group_are_skipped(labels, digits):
    lines = [HEAD]
    for start in (0, 20, 40):
        group = DATA[start : start + 20]
        of = {"SD": group.std(0), "Group total": group.sum(0), "N": [20] * 6, "Max": group.max(0)}
        lines += PEOPLE[start : start + 20]
        lines += [line(x, np.round(of.get(x, group.mean(0)), digits)) for x in labels]
    table = read(*lines)
    assert np.array_equal(table.values, DATA)
    assert "rows of statistics" in " ".join(table.notes)


def test_a_row_that_only_has_such_a_label_is_kept():
    def with_label(label):
        names = [one + other for one in "ABCDEF" for other in "aeiouyrlnt"]
        return read(HEAD, *map(line, [*names[:30], label, *names[31:]], DATA))

    assert np.array_equal(with_label("Max").values, DATA)
    assert not with_label("Max").notes
    with pytest.warns(dt.DimtablesWarning, match="'Mean' were used as data"):
        assert np.array_equal(with_label("Mean").values, DATA)


@pytest.mark.parametrize("label", ["Points Possible", "KEY", "Label", "Detection limit"])
def test_a_row_that_describes_the_columns_is_no_data(label):
    table = read(HEAD, line(label, [5, 5, 4, 5, 3, 5]), *PEOPLE)
    assert np.array_equal(table.values, DATA)
    assert label in table.notes[0]


@pytest.mark.parametrize("more", [",,item,average", ",item,Mean"])
def test_a_small_table_beside_the_data_is_left_out(more):
    gap = "," * (more.count(",") - 1)
    beside = [f"{gap}q{at},{3 + at / 10}" if at < 6 else f"{gap}," for at in range(60)]
    table = read(HEAD + more, *map("".join, zip(PEOPLE, beside, strict=True)))
    assert np.array_equal(table.values, DATA)
    assert table.excluded[-1][1] == "a small table beside the data"


def test_an_item_that_only_the_first_people_answered_is_kept():
    lines = (f"{row},{at % 5 if at < 12 else ''}" for at, row in enumerate(PEOPLE))
    assert read(HEAD + ",g", *lines).names[-1] == "g"


def test_names_come_from_both_header_rows():
    rows = [line(f"{100 + 7 * at},{4300 + at % 2}", row) for at, row in enumerate(DATA)]
    table = read("Respondent ID,Collector ID,How much?,,,,,", ",,a,b,c,d,e,f", *rows)
    assert table.names == NAMES[1:]
    rows = [line(str(at + 1), row) for at, row in enumerate(DATA)]
    table = read("Participant,Fear,,,Hope,,", ",1,2,3,1,2,3", *rows)
    assert table.names[2:4] == ("Fear 3", "Hope 1")
    assert np.array_equal(table.values, DATA)


def test_the_timings_of_sosci_survey_are_left_out():
    rows = [f"{row},base,interview,{20 + at % 17},{99 + at % 23}" for at, row in enumerate(PEOPLE)]
    assert read(HEAD + ",QUESTNNR,MODE,TIME001,TIME_SUM", *rows).names == NAMES[1:]


def test_a_second_header_is_named_as_one():
    with pytest.raises(dt.InputError, match=r"row 62 has.*another header"):
        read(HEAD, *PEOPLE, "who,g,h,i,j,k,l", *PEOPLE)


def test_a_space_after_each_comma():
    rows = [", ".join(f"{value:g}" for value in row) for row in DATA]
    table = read(", ".join("abcdef"), *rows, "NA, 1, 2, 3, 4, 5")
    assert np.array_equal(table.values[:-1], DATA)


@pytest.mark.parametrize(
    "text",
    [
        "\ta\tb\tc\na\t1·00\t··\t··\nb\t0·54\t1·00\t··\nc\t–0·25\t0·10\t1·00",
        "Variable 1 2 3\n1 a 1\n2 b 0.54 ⁎⁎ 1\n3 c − 0.25 ⁎ 0.10 1",
        "\ta\tb\tc\na\t1\nb\tr = .54, p < .001\t1\nc\tr = -.25, p = .01\tr = .10, p = .3\t1",
    ],
)
def test_the_typography_of_journals(text):
    assert read(text).values[np.tril_indices(3, -1)].tolist() == [0.54, -0.25, 0.1]


@pytest.mark.parametrize("mark", ["*", "†", "**"])
@pytest.mark.parametrize("triangle", [True, False])
def test_a_variable_whose_name_has_a_mark_keeps_its_row(mark, triangle):
    matrix = np.corrcoef(DATA.T).round(2)
    names = [mark + "a", *"bcdef"]
    rows = [line(x, matrix[at, : at + 1 if triangle else None]) for at, x in enumerate(names)]
    assert np.array_equal(read(",a,b,c,d,e,f", *rows, "*p < .05").values, matrix)


def test_a_matrix_may_have_a_variable_called_weight(root):
    head, *rows = (root / "examples/harman8_cor.csv").read_text().splitlines()
    assert read(head + ",remark", *(row + ",seen" for row in rows)).values.shape == (8, 8)


MATRIX = np.corrcoef(DATA.T).round(2)


@pytest.mark.parametrize("numbered", [True, False])
def test_a_triangle_in_sections_that_repeat_their_labels_is_read_whole(numbered):
    rows = [
        line(f"{at + 1}. " * numbered + name, MATRIX[at, : at + 1])
        for at, name in enumerate(["fear", "hope", "joy"] * 2)
    ]
    table = read("Variable,1,2,3,4,5,6", "Time 1", *rows[:3], "Time 2", *rows[3:])
    assert np.array_equal(table.values, MATRIX)
    assert table.names[3] == "fear (Time 2)"


def test_the_names_of_a_triangles_columns_decide_their_order():
    rows = [line(name, MATRIX[at, :at:-1]) for at, name in enumerate("abcde")]
    table = read("Parameter,f,e,d,c,b", *rows)
    assert np.array_equal(table.values, MATRIX)
    assert table.names == tuple("abcdef")
    with pytest.raises(dt.InputError, match="another order than its rows"):
        read("Parameter,f,d,e,c,b", *rows)


@pytest.mark.parametrize("cell", ["{} NS", "{} **", '="{}*"'])
def test_marks_of_significance_set_apart_or_quoted(cell):
    corner = '=""' if "=" in cell else "Traits"
    rows = [
        "\t".join([x, *map(cell.format, MATRIX[at, :at]), "1"]) for at, x in enumerate("abcdef")
    ]
    assert np.array_equal(read("\t".join([corner, *"abcdef"]), *rows).values, MATRIX)


def test_matlabs_common_factor_is_applied():
    table = read("C =", "", "   1.0e+03 *", "", "2.0000 0.5000", "0.5000 1.5000")
    assert table.values.tolist() == [[2000, 500], [500, 1500]]


def test_columns_that_are_unlike_the_ratings_are_named():
    table = read(
        HEAD + ",lat,ats", *(f"{x},{at % 7 / 3},{99 + at % 9}" for at, x in enumerate(PEOPLE))
    )
    assert "but not 'lat', 'ats'" in table.notes[-1]
    assert not read(HEAD, *PEOPLE).notes


def test_the_parts_of_a_date_are_no_variables():
    rows = (line(f"2024,{1 + at // 28},{1 + at % 28}", row) for at, row in enumerate(DATA))
    assert read("YEAR,MO,DY,a,b,c,d,e,f", *rows).names == NAMES[1:]


def test_statistics_under_any_label_show_as_fractions_below_whole_numbers():
    below = line("right", DATA.sum(0)), line("p", DATA.mean(0) / 7), line("pq", DATA.var(0))
    assert np.array_equal(read(HEAD, *PEOPLE, *below).values, DATA)


def test_the_last_row_of_a_triangle_is_never_lost_to_what_follows_it():
    rows = [" ".join(f"{x:.2f}" for x in MATRIX[at, : at + 1]) for at in range(6)]
    assert np.array_equal(read("lower <- '", *rows[:-1], rows[-1] + " '").values, MATRIX)
    with pytest.raises(dt.InputError, match=r"'END'"):
        read(*rows[:-1], rows[-1] + " END")


def test_a_remark_can_say_that_the_diagonal_has_no_variances():
    rows = [line(name, [*MATRIX[at, :at], 1.5 + at]) for at, name in enumerate("abcdef")]
    assert read(",a,b,c,d,e,f", *rows).values[1, 1] == 2.5
    remark = "Note. Standard deviations are on the diagonal."
    assert np.array_equal(read(",a,b,c,d,e,f", *rows, remark).values, MATRIX)


def test_two_panels_side_by_side_are_doubted():
    with pytest.warns(dt.DimtablesWarning, match="same 6 columns more than once"):
        read(f"{HEAD},,{HEAD}", *(f"{PEOPLE[at]},,{PEOPLE[30 + at]}" for at in range(30)))


def test_several_rows_of_statistics_above_the_data():
    above = line("Mean", DATA.mean(0)), line("SD", DATA.std(0)), line("Min", DATA.min(0))
    assert np.array_equal(read(HEAD, *above, *PEOPLE).values, DATA)
