"""One small table, in the forms in which people and programs save text."""

import csv
import gzip
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dimtables as dt
from dimtables.reading.containers import archives
from dimtables.reading.text import bulk

NAMES = ("größe", "b", "c")
VALUES = np.random.default_rng(0).normal(0, 900, (14, 3)).round(2)
VALUES[4, 1] = np.nan


def text(sep=",", gap="", cell="{:.2f}".format, names=NAMES, lead=None, corner=()):
    rows = [[gap if np.isnan(v) else cell(v) for v in row] for row in VALUES]
    rows = [[lead(i), *row] for i, row in enumerate(rows)] if lead else rows
    return "".join(sep.join(row) + "\n" for row in ([[*corner, *names]] if names else []) + rows)


def read(content, **options):
    return dt.read_table(
        io.BytesIO(content.encode() if isinstance(content, str) else content), **options
    )


def german(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def aligned(names, gap):
    return text("", gap.rjust(12), "{:12.2f}".format, [name.rjust(12) for name in names])


HEADER, _, BODY = text().partition("\n")
FORMS = {
    **{
        name: text().encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "gzip": gzip.compress(text().encode()),
    "CRLF": text().replace("\n", "\r\n"),
    "CR": text().replace("\n", "\r"),
    "no last newline, but an end-of-file mark": text().rstrip() + "\x1a",
    "tabs": text("\t"),
    "bars": text("|"),
    "comma and space": text(", "),
    "semicolons and decimal commas": text(";", cell=german),
    "tabs and decimal commas": text("\t", cell=german),
    "quoted decimal commas": text(cell=lambda v: f'"{german(v)}"'),
    "thousands": text(cell='"{:,.2f}"'.format),
    "thin spaces": text(";", cell=lambda v: german(v).replace(".", "\u202f")),
    "Unicode minus": text().replace("-", "−"),
    "accounting": text(cell=lambda v: f"(${-v:.2f})" if v < 0 else f"${v:.2f}"),
    "scientific": text(cell="{:.6E}".format),
    "sep line": "sep=;\n" + text(";"),
    "single spaces": text(" ", "NA"),
    "aligned": aligned(NAMES, "."),
    "aligned with a blank": aligned(NAMES, ""),
    "aligned under a title": "Wave 2 results\n\n" + aligned(NAMES, "NA"),
    "title": "My study, wave 2\nExported,2024\n\n" + text(),
    "padded title": "My study,,\n,,\n" + text(),
    "comments": "# made by a script, version 2\n# a,b,c\n" + text(),
    "empty rows": text().replace("\n", "\n,,\n\n"),
    "trailing columns": text().replace("\n", ",,\n"),
    "leading column": "," + text().replace("\n", "\n,"),
    "R row names": text(gap="NA", lead=lambda i: f'"{i + 1}"', corner=['""']),
    "R write.table": text(" ", "NA", lead=lambda i: f'"{i + 1}"'),
    "pandas index": text(lead=str, corner=[""]),
    "survey export": f'{HEADER}\n"How tall, in\ncm?",Why?,How?\n'
    f'"{{""ImportId"":""Q1""}}",{{}},{{}}\n{BODY}',
    "units": f"{HEADER}\ncm,kg,-\n{BODY}",
    "footnote": text() + "\nSource: our survey\n",
    "totals": text(lead="s{}".format, corner=["who"]) + "Total,1,2,3\n",
    "means and N": text(lead="s{}".format, corner=["who"]) + "Item mean,1,2,3\nN,14,13,14\n",
    "totals on top": text(lead="s{}".format, corner=["who"]).replace("\n", "\nTotal,1,2,3\n", 1),
    "bare totals": text() + ",".join(f"{v:.2f}" for v in np.nansum(VALUES, axis=0)) + "\n",
    "whole lines quoted": "".join(f'"{line}"\n' for line in text().splitlines()),
    **{
        f"missing as {gap}": text(gap=gap)
        for gap in ("NA", "n/a", "NaN", "#N/A", "#NULL!", ".", " ", "NULL", "?")
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_table(form):
    table = read(FORMS[form])
    assert table.names == NAMES
    np.testing.assert_allclose(table.values, VALUES)


def test_what_was_skipped_or_guessed_is_noted():
    assert "rows 1, 2 ('My study')" in read(FORMS["title"]).notes[0]
    assert "--encoding" in read(FORMS["cp1252"]).notes[0]
    assert (
        read(text(names=("рост", "b", "c")).encode("cp1251"), encoding="cp1251").names[0] == "рост"
    )
    assert read(aligned(("body size", "b", "c"), "NA")).names[0] == "body size"


def test_no_header():
    table = read(text(names=None))
    np.testing.assert_allclose(table.values, VALUES)
    assert table.names == ("V1", "V2", "V3")
    assert "no header" in table.notes[0]


@pytest.mark.parametrize(
    "names", [("0", "1", "2"), ("1", "2", "3"), ("9400", "9402", "9404"), ("a", "2020", "2021")]
)
def test_a_header_of_numbers_is_not_read_as_data(names):
    table = read(text(names=names))
    assert table.names == names
    np.testing.assert_allclose(table.values, VALUES)


def test_a_first_row_that_could_be_either_names_the_flag():
    content = "1,2,3\n" + "3,1,2\n2,3,3\n1,1,1\n" * 4
    with pytest.raises(dt.InputError, match="--header or --no-header"):
        read(content)
    assert [len(read(content, header=header).values) for header in (True, False)] == [12, 13]


def test_a_mark_that_could_be_either_names_the_flag():
    content = "a;b\n" + "1,234;5\n950;7\n2,500;6\n" * 3
    with pytest.raises(dt.InputError, match=r"1,234 could have .*--decimal"):
        read(content)
    assert [read(content, decimal=mark).values[0, 0] for mark in ".,"] == [1234, 1.234]


def test_text_dates_and_identifiers_are_left_out_by_name():
    rows = (
        f"{7 * i % 31},{i + 1},Ann {i},2024-02-{i + 1:02},{45000 + i % 3},,{i % 4},{i * i % 7}\n"
        for i in range(20)
    )
    content = "ParticipantID,seq,name,when,start date,spare,valid,b\n" + "".join(rows)
    assert dict(read(content).excluded) == {
        "ParticipantID": "an identifier",
        "seq": "an identifier",
        "name": "text",
        "when": "dates or times",
        "start date": "dates or times",
        "spare": "empty",
    }
    assert read(content, columns="seq,valid:b").names == ("seq", "valid", "b")
    with pytest.raises(dt.InputError, match="'name', which holds text"):
        read(content, columns="name,b")


@pytest.mark.parametrize("row", [2, 7, 15])
def test_a_stray_word_is_an_error_with_its_row(row):
    lines = text().splitlines()
    lines[row - 1] = "1.5,2.5,smudged"
    content = "\n".join(lines)
    with pytest.raises(dt.InputError, match=f"'c' holds numbers, but row {row} has 'smudged'"):
        read(content)
    assert np.isnan(read(content, na="smudged").values[row - 2, 2])
    assert read(content, exclude="c").names == NAMES[:2]
    assert "missing: 'Refused'" in read(content.replace("smudged", "Refused")).notes[-1]


def test_a_missing_code_is_used_when_declared_and_noticed_when_not():
    content = "a,b\n" + "1,2\n3,1\n2,-99.0\n5,4\n" * 3
    assert np.isnan(read(content, na=-99).values).sum() == 3
    with pytest.warns(dt.DimtablesWarning, match="--na=-99"):
        read(content)


@pytest.mark.parametrize(
    ("columns", "exclude", "expected"),
    [
        ("A1:A3", None, "A1 A2 A3"),
        ("A2-B1", "A3", "A2 B1"),
        ("A*,6", None, "A1 A2 A3 x,y"),
        (["x,y", "1-2"], None, "A1 A2 x,y"),
        (None, "?1", "A2 A3 B2 x,y"),
    ],
)
def test_names_ranges_and_patterns(columns, exclude, expected):
    content = 'A1,A2,A3,B1,B2,"x,y"\n' + "1,2,1,4,2,6\n2,2,3,1,1,1\n" * 8
    assert read(content, columns=columns, exclude=exclude).names == tuple(expected.split())


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("a,b\n", {}, "no rows"),
        (b"\x89XYZ\0\0\0\1\2", {}, "neither text"),
        ("<html>\n<table>", {}, "markup"),
        (f"{HEADER}\n{BODY}1,2,3,4\n{BODY}", {}, "Row 16 has 4 cells"),
        (f'{HEADER}\n{BODY}"1,2,3\n{BODY}', {}, "quotation mark in row 16"),
        (f"{HEADER}\n{BODY}{HEADER}\n{BODY}", {}, "row 16 has 'größe'"),
        (text(), {"columns": "größ"}, "did you mean 'größe'"),
        (text(), {"encoding": "ascii"}, "not valid ascii"),
        (text(), {"sep": "::"}, "sep must"),
        (text(), {"sheet": "one"}, "sheet is for workbooks"),
    ],
)
def test_a_bad_file_names_its_fault(content, options, message):
    with pytest.raises(dt.InputError, match=message):
        read(content, **options)


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(archives.MOST_BYTES + 1)
    with pytest.raises(dt.InputError, match="limit of 2 GB"):
        dt.read_table(tmp_path / "huge.csv")


names = st.text("abcé ,;\t\"'=<|", max_size=5).map(lambda rest: f"q{rest}z")


@given(
    st.lists(names, min_size=2, max_size=6, unique=True),
    st.integers(12, 40),
    st.integers(0, 10**6),
    st.sampled_from(
        [(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (",", ","), ("|", ".")]
    ),
    st.sampled_from(["", "NA", "."]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from([[], [["A title"]], [["Study 3"], []]]),
    st.booleans(),
)
def test_what_the_csv_module_writes_is_read_back(
    header, rows, seed, marks, gap, quoting, encoding, title, remarks
):
    rng = np.random.default_rng(seed)
    values = rng.normal(0, 50, (rows, len(header))).round(seed % 3)
    values[rng.integers(rows), rng.integers(len(header))] = np.nan
    cells = [
        [gap if np.isnan(v) else f"{v:g}".replace(".", marks[1]) for v in row] for row in values
    ]
    extra = ['fine, "really";\nyes'] * remarks
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=marks[0], quoting=quoting)
    writer.writerows([*title, header + ["remark"] * remarks, *(row + extra for row in cells)])
    table = read(buffer.getvalue().encode(encoding))
    assert table.names == tuple(header)
    np.testing.assert_allclose(table.values, values)


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(st.lists(st.text('0123.,;- \t"ab#*()', max_size=12), max_size=10))
def test_any_text_is_read_or_refused_without_a_crash(lines):
    try:
        table = read("\n".join(lines))
    except dt.InputError as error:
        message = str(error)
    else:
        message = "."
        assert table.values.shape[1] == len(table.names)
    assert message.endswith(".")


@pytest.mark.parametrize("arrow", [True, False])
@pytest.mark.parametrize(("sep", "mark"), [(",", "."), (";", ","), (" ", ".")])
def test_a_large_file_reads_as_a_small_one_would(monkeypatch, arrow, sep, mark):
    monkeypatch.setattr(bulk, "_LEAST_FOR_ARROW", 0)
    monkeypatch.setattr("dimtables.reading.text.lines._PIECE", 16_000)
    monkeypatch.setattr(bulk, "find_spec", lambda _: arrow)
    values = np.random.default_rng(1).normal(0, 5, (4000, 3)).round(2)
    values[::7, 0] = values[3::50, 2] = np.nan
    rows = [
        [f'"NAme {i}"', *("NA" if np.isnan(v) else str(v).replace(".", mark) for v in row)]
        for i, row in enumerate(values)
    ]
    rows[2500][2], values[2500, 1] = "−1", -1

    def content():
        return (
            "Title\n" + "\n".join(sep.join(row) for row in [["who", *NAMES], *rows]) + "\nThe end\n"
        )

    table = read(content())
    assert (table.names, table.excluded) == (NAMES, (("who", "text"),))
    np.testing.assert_array_equal(table.values, values)
    rows[3000][3] = "oops"
    with pytest.raises(dt.InputError, match="row 3003 has 'oops'"):
        read(content())
    rows[3000][3:] = "1", "2"
    with pytest.raises(dt.InputError, match="Row 3003 has 5 cells"):
        read(content())


def as_csv(header, rows):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


RATINGS = np.random.default_rng(2).integers(1, 6, (60, 6))


@pytest.mark.parametrize("codes", [(-99, -77), (98, 99), (-9, -8), (9,), (-1,)])
def test_several_and_short_missing_codes_are_noticed(codes):
    rows = RATINGS.copy()
    rows[5 : 5 + len(codes), 1] = codes
    with pytest.warns(dt.DimtablesWarning, match=f"--na={','.join(map(str, codes))}"):
        read(as_csv("a,b,c,d,e,f", rows))
    assert not read(as_csv("a,b,c,d,e,f", RATINGS - 3)).notes


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ("a,b,c,d,e,f\n400,410,420,430,440,450", ""),
        ("60,6", ""),
        ("a,b,c,d,e,f", "\n3.1,2.9,3.2,3.05,2.8,3.3\n1.4,1.3,1.5,1.4,1.2,1.4\n"),
    ],
)
def test_rows_of_numbers_around_the_data_are_skipped(above, below):
    assert (read(as_csv(above, RATINGS) + below).values == RATINGS).all()


def test_a_row_that_is_far_from_all_others_is_named():
    table = read(as_csv("7157,672,1956,3845,5290,4609", RATINGS))
    with pytest.warns(dt.DimtablesWarning, match="Row 1 of the 61 used"):
        assert dt.decide(table, rule="0.2").confidence == "low"
    with pytest.warns(dt.DimtablesWarning, match="row 1 of the data"):
        assert dt.decide(table).confidence == "low"


def test_an_exports_bookkeeping_is_left_out():
    assert read(as_csv("Status,Progress,Finished,Q1,Q2,userid", RATINGS)).names == ("Q1", "Q2")
    assert read(as_csv("Status,b,c,d,e,f", RATINGS)).names[0] == "Status"


def test_a_decimal_comma_that_first_shows_in_the_middle_of_a_large_file():
    ends = "1;2\n3;1\n2;2\n" * 4000
    assert read(f"a;b\n{ends}1,250;2,5\n{ends}").values[12_000].tolist() == [1.25, 2.5]
