"""One correlation matrix, as papers print it."""

import io

import numpy as np
import pytest

import dimtables as dt

MATRIX = np.array(
    [[1, 0.45, -0.3, 0.12], [0.45, 1, -0.25, 0.2], [-0.3, -0.25, 1, 0.05], [0.12, 0.2, 0.05, 1]]
)
NAMED = {
    "lower": ",A,B,C,D\nA,1\nB,.45,1\nC,-.30,-.25,1\nD,.12,.20,.05,1",
    "upper": ",A,B,C,D\nA,1,.45,-.30,.12\nB,,1,-.25,.20\nC,,,1,.05\nD,,,,1",
    "header only": "A,B,C,D\n1,,,\n.45,1,,\n-.30,-.25,1,\n.12,.20,.05,1",
    "labels only": "A 1\nB .45 1\nC -.30 -.25 1\nD .12 .20 .05 1",
    "NA above": ",A,B,C,D\nA,1,NA,NA,NA\nB,.45,1,NA,NA\nC,-.3,-.25,1,NA\nD,.12,.2,.05,1",
    "dashes above": ",A,B,C,D\nA,1,-,-,-\nB,.45,1,-,-\nC,-.3,-.25,1,-\nD,.12,.2,.05,1",
    "zeros above": ",A,B,C,D\nA,1,0,0,0\nB,.45,1,0,0\nC,-.3,-.25,1,0\nD,.12,.2,.05,1",
    "no diagonal": ",A,B,C,D\nA\nB,.45\nC,-.30,-.25\nD,.12,.20,.05",
    "no diagonal or first row": ",A,B,C\nB,.45\nC,-.30,-.25\nD,.12,.20,.05",
    "upper, no diagonal": "\tB\tC\tD\nA\t.45\t-.30\t.12\nB\t\t-.25\t.20\nC\t\t\t.05",
    "blank diagonal": ",A,B,C,D\nA,,.45,-.3,.12\nB,.45,,-.25,.2\nC,-.3,-.25,,.05\nD,.12,.2,.05,",
    "columns in another order": ",D,A,B,C\n"
    "A,.12,1,.45,-.3\nB,.2,.45,1,-.25\nC,.05,-.3,-.25,1\nD,1,.12,.2,.05",
    "decimal commas": ";A;B;C;D\nA;1\nB;,45**;1\nC;-0,30;-0,25;1\nD;0,12;0,20;0,05;1",
    "reliabilities": "A (.85)\nB .45 (.91)\nC -.30 -.25 (.77)\nD .12 .20 .05 (.80)",
    "APA": """Table 2
Correlations of the 4 scales
Variable     M     SD    1       2      3    4
1. A        3.20  0.81   —
2. B        2.95  1.10   .45**   —
3. C       14.1   3.52  −.30**  −.25*   —
4. D        0.52  0.50   .12     .20 *  .05  —
Note. N = 200. *p < .05. **p < .01.""",
    "APA without a diagonal": """Variable\tM\tSD\t1\t2\t3
1. A\t3.20\t0.81
2. B\t2.95\t1.10\t.45**
3. C\t14.1\t3.52\t–.30**\t–.25*
4. D\t0.52\t0.50\t.12\t.20\t.05""",
    "SDs below, no diagonal": ",A,B,C,D\nA\nB,.45\nC,-.30,-.25\nD,.12,.20,.05\nSD,.5,.6,.4,.5",
    "an unknown statistic": "Scale,KR20,1,2,3\n1. A,.8\n2. B,.9,.45\n3. C,.7,-.30,-.25\n"
    "4. D,.8,.12,.20,.05",
    "M (SD)": "Scale,M (SD),1,2,3\n1. A,3 (1)\n2. B,3 (1),.45\n3. C,2 (1),-.30,-.25\n"
    "4. D,4 (1),.12,.20,.05",
    "means below": ",1,2,3,4\nA,1\nB,.45,1\nC,-.30,-.25,1\nD,.12,.20,.05,1\n"
    "M,3.2,2.9,14,.5\nSD,.8,1.1,3.5,.5",
}
BARE = {
    "full": "\n".join(" ".join(map(str, row)) for row in MATRIX),
    "lower": "1\n.45 1\n-.30 -.25 1\n.12 .20 .05 1",
    "upper": "1 .45 -.30 .12\n   1 -.25 .20\n      1 .05\n         1",
    "no diagonal": ".45\n-.30 -.25\n.12 .20 .05",
    "wrapped": "1 .45 1 -.3\n-.25 1 .12 .2\n.05 1",
    "numbered": ",0,1,2,3\n"
    + "\n".join(f"{i}," + ",".join(map(str, row)) for i, row in enumerate(MATRIX)),
    "numbered triangle": "  1 2 3 4\n1 1\n2 .45 1\n3 -.30 -.25 1\n4 .12 .20 .05 1",
}


def read(text, **options):
    return dt.read_table(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("form", "named"), [*((f, True) for f in NAMED), *((f, False) for f in BARE)]
)
def test_each_form_gives_the_same_matrix(form, named):
    table = read((NAMED if named else BARE)[form])
    assert table.is_matrix
    assert table.values == pytest.approx(MATRIX)
    assert not named or table.names == tuple("ABCD")
    with pytest.raises(dt.InputError, match="n is needed"):
        dt.decide(table)


def test_variables_may_be_called_n_and_m():
    assert read(NAMED["lower"].replace("A", "N").replace("D", "M")).names == tuple("NBCM")


def test_choosing_columns_chooses_the_rows_too():
    assert read(NAMED["APA"], exclude="B").values == pytest.approx(
        MATRIX[np.ix_([0, 2, 3], [0, 2, 3])]
    )


def test_a_triangle_that_could_be_either_names_the_flag():
    text = ".60\n.20 .50\n.10 .15 .40"
    with pytest.raises(dt.InputError, match="--kind"):
        read(text)
    assert [len(read(text, kind=kind).values) for kind in ("correlation", "covariance")] == [4, 3]


def test_a_diagonal_that_may_be_reliabilities_is_pointed_out():
    text = NAMED["lower"].replace(",1", ",.85")
    with pytest.warns(dt.DimtablesWarning, match="read as variances"):
        read(text)
    assert read(text, kind="correlation").values == pytest.approx(MATRIX)


@pytest.mark.parametrize("form", ["lower", "labels only", "APA"])
def test_a_lost_cell_is_an_error_and_never_raw_data(form):
    with pytest.raises(dt.InputError, match="matrix"):
        dt.decide(read(NAMED[form].replace(",.20", "").replace(" .20 *", "").replace(" .20", "")))


def test_a_column_of_eigenvalues():
    assert dt.decide(read("eigenvalue\n2.5\n0.7\n0.5\n0.3\n"), n=100).n_retained == 1


def test_numbered_rows_show_that_reliabilities_are_the_diagonal():
    text = "Scale,1,2,3,4\n1. A,.85\n2. B,.45,.8\n3. C,-.30,-.25,.9\n4. D,.12,.20,.05,.7"
    assert read(text, kind="correlation").values == pytest.approx(MATRIX)


def test_two_different_triangles_are_not_raw_data():
    with pytest.raises(dt.InputError, match="not symmetric"):
        read(",a,b,c\na,.85,.52,.12\nb,.60,.88,.02\nc,.10,.35,.79")
