"""Rows, columns and numbers that are unlike the rest are skipped or named, never passed over."""

import io

import numpy as np
import pytest

import dimtables as dt

RNG = np.random.default_rng(1)
DATA = RNG.normal(20, 3, (60, 6)).round(2)
COUNTS = RNG.poisson(30, (60, 6))
MATRIX = np.corrcoef(DATA.T + DATA[:, 0]).round(2)
HEAD = "sample,a,b,c,d,e,f"


def line(label, values, sep=","):
    return sep.join([label, *(f"{value:.6g}" for value in values)]).lstrip(sep)


def read(*lines, **options):
    return dt.read_table(io.StringIO("\n".join(lines)), **options)


def rows(values, label="S{}"):
    return [line(label.format(at), row) for at, row in enumerate(values)]


@pytest.mark.parametrize("label", ["Grenzwert", "__no_feature"])
@pytest.mark.parametrize("first", [True, False])
def test_a_row_with_another_form_of_label_is_doubted(label, first):
    lines = [line(label, COUNTS[0] + 1), *rows(COUNTS)]
    with pytest.warns(dt.DimtablesWarning, match=f"{label}.* labelled unlike all the others"):
        assert len(read(HEAD, *lines[:: 1 if first else -1]).values) == 61


def test_names_and_groups_are_no_odd_labels():
    names = ["Anna", "O'Neil", "Li", "R2"] * 15
    groups = ["control"] * 4 + [f"dose {at % 3}" for at in range(56)]
    for labels in (names, groups):
        assert not read(HEAD, *map(line, labels, DATA)).notes


def test_a_row_without_a_date_among_dated_rows_is_skipped():
    dated = [line(f"{1 + at % 12}/1/{1990 + at // 12}", row) for at, row in enumerate(DATA)]
    table = read("date,a,b,c,d,e,f", line("Transform:", [5, 5, 2, 1, 5, 6]), *dated)
    assert np.array_equal(table.values, DATA)
    assert "'Transform:', which have no date" in table.notes[0]


@pytest.mark.parametrize("statistic", [np.mean, np.sum, lambda x, axis: x.std(axis, ddof=1)])
@pytest.mark.parametrize("first", [True, False])
def test_a_statistic_without_any_label_is_found_by_its_numbers(statistic, first):
    lines = [line("", statistic(DATA, 0).round(2)), *rows(DATA, "")][:: 1 if first else -1]
    if statistic is np.sum and not first:
        assert len(read(HEAD[7:], *lines).values) == 60
        return
    with pytest.warns(dt.DimtablesWarning, match=f"number {1 if first else 61} may hold means"):
        read(HEAD[7:], *lines)


def test_fractions_in_the_midst_of_whole_numbers_are_doubted():
    lines = rows(COUNTS, "")
    lines.insert(30, line("", COUNTS[:30].mean(0)))
    with pytest.warns(dt.DimtablesWarning, match="number 31 may hold means"):
        read(HEAD[7:], *lines)


@pytest.mark.parametrize("digits", [0, 1, 3])
def test_ordinary_rows_are_not_doubted(digits):
    for seed in range(100):
        rng = np.random.default_rng(seed)
        n, p = rng.integers(20, 60), rng.integers(3, 12)
        values = (rng.normal(size=(n, p)) + rng.normal(size=(n, 1))) * rng.choice([0.7, 2, 9])
        table = read(",".join("abcdefghijkl"[:p]), *rows((40 + values).round(digits), ""))
        assert not table.notes


def test_columns_that_lack_what_most_share_are_named():
    head = "gene,Length,Temp," + ",".join(f"well_{at}" for at in range(6))
    lines = rows(np.column_stack([DATA[::-1, :2], DATA]))
    assert "numbered names, but not 'Length', 'Temp'" in read(head, *lines).notes[-1]
    lines = rows(np.column_stack([DATA, np.cumsum(DATA[:, 0])]))
    assert "go up and down, but not 'elapsed'" in read(HEAD + ",elapsed", *lines).notes[-1]
    lines = rows(np.column_stack([DATA, COUNTS[:, 0]]))
    assert "hold fractions, but not 'batch'" in read(HEAD + ",batch", *lines).notes[-1]
    lines = rows(np.column_stack([COUNTS, COUNTS[:, 0] % 2]))
    assert "more than two values, but not 'sex'" in read(HEAD + ",sex", *lines).notes[-1]


def test_years_and_the_filter_of_spss_are_left_out():
    lines = rows(np.column_stack([DATA, 2010 + np.arange(60) % 10, COUNTS[:, 0] % 2]))
    assert read(HEAD + ",Time,filter_$", *lines).names == tuple("abcdef")


def test_the_list_of_stata_and_the_star_of_mplus():
    lines = ["".join(f"{x:8.2f}" for x in row) for row in DATA]
    framed = (f"{at:3}. |{each} |" for at, each in enumerate(lines, 1))
    head, rule = "     |" + "".join(f"{x:>8}" for x in "abcdef") + " |", "     +" + "-" * 49 + "+"
    table = read(rule, head, rule.replace("+", "|"), *framed, rule)
    assert (table.names, table.values.tolist()) == (tuple("abcdef"), DATA.tolist())
    lines[30] = "       *" + lines[30][8:]
    assert np.argwhere(np.isnan(read(*lines).values)).tolist() == [[30, 0]]


@pytest.mark.parametrize("cell", ["10:31:07.125 -> {}", "{} mg/L", "pH={}"])
def test_numbers_that_are_lost_with_their_text_are_named(cell):
    lines = (f"{cell.format(f'{row[0]:.2f}')},{line('', row[1:])}" for row in DATA)
    table = read("a,b,c,d,e,f", *lines)
    assert np.array_equal(table.values, DATA[:, 1:])
    assert "Left out 'a', whose numbers are mixed with text" in table.notes[-1]


def test_an_instruments_code_for_missing_is_doubted():
    values = DATA.copy()
    values[[5, 9], 2] = -999.25
    with pytest.warns(dt.DimtablesWarning, match=r"--na=-999\.25"):
        read(HEAD, *rows(values))


def test_observations_that_go_on_over_several_lines_are_refused():
    lines = [
        "".join(f"{value:9.2f}" for value in part) for row in DATA for part in (row[:4], row[4:])
    ]
    with pytest.raises(dt.InputError, match="4, 2 values in turn"):
        read(*lines)


def test_what_a_console_prints_around_a_table():
    lines = [f"{at + 1:2} " + "".join(f"{x:7.2f}" for x in row) for at, row in enumerate(DATA)]
    head = "   " + "".join(f"{name:>7}" for name in "abcdef")
    table = read("> print(d, n = 60)", "# A tibble: 60 × 6", head, "   " + "  <dbl>" * 6, *lines)
    assert table.names == tuple("abcdef")
    assert np.array_equal(table.values, DATA)


@pytest.mark.parametrize("scale", [100, 1000])
def test_a_matrix_without_decimal_points_or_diagonal(scale):
    whole = (MATRIX * scale).round().astype(int).astype(str)
    np.fill_diagonal(whole, "--")
    table = read(
        ",a,b,c,d,e,f", *(",".join([x, *row]) for x, row in zip("abcdef", whole, strict=True))
    )
    assert np.allclose(table.values, MATRIX)
    assert f"divided by {scale}" in " ".join(table.notes)


@pytest.mark.parametrize("name", ["DF", "N"])
@pytest.mark.parametrize("at", [0, 3, 5])
def test_a_variable_that_is_named_like_a_count_keeps_its_row(name, at):
    names = [*"abcde"]
    names.insert(at, name)
    lines = [line(x, MATRIX[i, :i], "\t") + "\t—" for i, x in enumerate(names)]
    assert np.array_equal(read("Trait\t1\t2\t3\t4\t5\t6", *lines).values, MATRIX)


def test_numbers_beside_a_matrix_are_named():
    lines = [line(x, [3.125 + i, *MATRIX[i, : i + 1]]) for i, x in enumerate("abcdef")]
    table = read("Variable,M,1,2,3,4,5,6", *lines, line("SD", [0.515] * 6))
    assert np.array_equal(table.values, MATRIX)
    assert "such as 8.125; row 8" in table.notes[-1]
    assert "Not used" not in str(read(",a,b,c,d,e,f", *map(line, "abcdef", MATRIX)).notes)


def test_a_label_that_a_narrow_column_breaks_in_two():
    lines = [line(f"{i + 1}. {x}", MATRIX[i, : i + 1], " ") for i, x in enumerate("abcdef")]
    lines[2] = lines[2].replace("3. c", "3. Fear of\nthe dark")
    table = read("Variable 1 2 3 4 5 6", *lines)
    assert np.array_equal(table.values, MATRIX)
    assert table.names[2] == "Fear of the dark"


def test_blanks_among_coded_samples_are_doubted():
    lines = [line("Field blank" if at % 20 == 9 else f"W{at % 20}", x) for at, x in enumerate(DATA)]
    with pytest.warns(dt.DimtablesWarning, match="rows 'Field blank' are labelled unlike"):
        read(HEAD, *lines)


@pytest.mark.parametrize("names", ["q{0}_answer,q{0}_latency", "El{0},El{0} Error", "RT,Conc."])
def test_columns_that_take_turns_are_named(names):
    head = ",".join(names.format(at) for at in range(4))
    table = read(head, *rows(np.hstack([DATA, DATA[::-1, :2]]), ""))
    assert "take turns, as '{}', '{}' do".format(*names.format(1).split(",")) in table.notes[0]
    assert not read("E1,A1,E2,A2,E3,A3,E4,A4", *rows(table.values, "")).notes


def test_an_instruments_line_of_settings_is_not_the_header():
    assert read("Plate:,Plate1,1.3,Kinetic,Raw,31,405", HEAD, *rows(DATA)).names == tuple("abcdef")


def test_minus_one_among_genotypes_is_doubted_but_not_in_a_scale_around_zero():
    genotypes = np.where(COUNTS > 42, -1, COUNTS % 3)
    with pytest.warns(dt.DimtablesWarning, match="--na=-1"):
        read(HEAD, *rows(genotypes))
    assert not read(HEAD, *rows(COUNTS % 3 - 1)).notes


def test_a_random_code_without_a_digit_is_no_odd_label():
    codes = ["abcdefgh" if at == 30 else f"abcdef{at:02}" for at in range(60)]
    assert not read(HEAD, *map(line, codes, DATA)).notes


def test_a_stray_word_has_its_own_row_after_others_were_skipped():
    dated = [line(f"2020-01-{1 + at % 28:02}", row) for at, row in enumerate(DATA)]
    dated[9] = dated[9].rpartition(",")[0] + ",ND"
    with pytest.raises(dt.InputError, match="row 13 has 'ND'"):
        read(HEAD, "Multiplier:,1,1,1,1,1,1", "Series:,u,v,w,x,y,z", *dated)


def test_a_count_that_looks_like_a_code_by_chance_is_no_cause_for_doubt():
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.lognormal(rng.normal(0, 1.5, 600), 0.8, (40, 600)))
    counts[:, 0], counts[0, 0] = np.arange(40) % 4, 88
    assert not any("--na" in note for note in read(*rows(counts)).notes)
    counts[1, 1] = 9999
    with pytest.warns(dt.DimtablesWarning, match="--na=9999"):
        read(*rows(counts))


@pytest.mark.parametrize(("na", "gaps"), [("-99,<5", 2), ("-99, <5", None), ("-99,5", None)])
def test_one_text_may_list_several_codes(na, gaps):
    lines = HEAD, *rows(DATA), "S60,-99,<5,1,2,3,4"
    if gaps:
        assert np.isnan(read(*lines, na=na).values).sum() == gaps
    else:
        with pytest.raises(dt.InputError, match="'<5'"):
            read(*lines, na=na)
    assert not np.isnan(read(HEAD, *rows(COUNTS), na="30,5").values).any()


def test_a_value_with_a_flag_is_not_to_be_declared_missing():
    with pytest.raises(dt.InputError, match="taking the flag or the unit off"):
        read(HEAD, *rows(DATA[:9]), "S9,20,21.5 p,19,22,23,24", *rows(DATA[9:]))


@pytest.mark.parametrize(("label", "what"), [("0:{:02}:00", "date or time"), ("S{}", "label")])
@pytest.mark.parametrize("count", [1, 14])
def test_a_block_without_labels_below_the_data_is_doubted(label, what, count):
    block = [f",{line('', row)}" for row in DATA[:count] / 7]
    with pytest.warns(dt.DimtablesWarning, match=f"All rows but the last {count} have a {what}"):
        table = read(HEAD, *rows(DATA, label), *block)
    assert len(table.values) == 60 + count


def test_labels_that_are_missing_here_and_there_raise_no_doubt():
    lines = [f",{line('', x)}" if at % 10 == 9 else line(f"S{at}", x) for at, x in enumerate(DATA)]
    assert not [note for note in read(HEAD, *lines).notes if "All rows but" in note]


def test_rows_without_a_group_may_be_sorted_last():
    last = [f",{line('', row)}" for row in DATA[55:]]
    table = read(HEAD, *rows(DATA[:30], "female"), *rows(DATA[30:55], "male"), *last)
    assert not [note for note in table.notes if "All rows but" in note]
