"""Factor scores of new rows and of rows with gaps, in Python and in the command's file."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata, zscore

import dimtables as dt
from dimtables.synthetic import factor_model, simple_structure

PATTERN = simple_structure(2, [0.8, 0.7, 0.6, 0.5]) * [1, 0.9]
DATA = 3 + factor_model(PATTERN, factor_correlation=0.3).sample(300, rng=1)
RATINGS = pd.DataFrame(DATA.round().clip(1, 5).astype(int), columns=[f"q{j}" for j in range(1, 9)])


@pytest.fixture(scope="module")
def solution():
    return dt.decide(RATINGS).solution(2)


def written(path, separator=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=separator))


def test_against_the_definition_a_row_with_gaps_is_regressed_on_what_it_has(solution):
    rows = RATINGS[:40].mask(np.random.default_rng(0).random((40, 8)) < 0.25)
    standard = ((rows - RATINGS.mean()) / RATINGS.std()).to_numpy()
    structure = solution.loadings @ solution.factor_correlations
    for row, found in zip(standard, solution.scores(rows), strict=True):
        seen = ~np.isnan(row)
        weights = np.linalg.solve(np.corrcoef(RATINGS.T)[np.ix_(seen, seen)], structure[seen])
        assert found == pytest.approx(row[seen] @ weights)


def test_a_factor_without_any_answer_has_no_score(solution):
    rows = np.array(RATINGS[:2], dtype=float)
    rows[0, :4] = rows[1] = np.nan
    assert np.isnan(solution.scores(rows)).tolist() == [[True, False], [True, True]]


def test_columns_are_matched_by_name_and_a_row_stands_alone(solution, tmp_path):
    expected = solution.scores(RATINGS.to_numpy())
    shuffled = RATINGS.iloc[:, ::-1].assign(age=30, town="Ulm")
    shuffled.to_csv(tmp_path / "new.csv", index=False)
    assert solution.scores(tmp_path / "new.csv") == pytest.approx(expected)
    assert solution.scores(shuffled[7:8]) == pytest.approx(expected[7:8])
    with pytest.raises(dt.InputError, match="'q3'"):
        solution.scores(shuffled.drop(columns="q3"))


def test_a_code_is_a_gap_if_the_decision_knew_it_and_else_is_warned_of(solution):
    coded = RATINGS[:3].assign(q2=[9, 3, 3])
    expected = solution.scores(coded.replace(9, np.nan))
    assert dt.decide(RATINGS, na=9).solution(2).scores(coded) == pytest.approx(expected)
    with pytest.warns(dt.DimtablesWarning, match="Row 1 has 9 in 'q2', far outside the 1 to 5"):
        solution.scores(coded)


def test_a_few_rows_of_words_get_the_numbers_of_the_analysed_ones(solution):
    steps = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
    words = RATINGS.map(lambda rating: steps[rating - 1])
    middling = RATINGS.isin([2, 3, 4]).all(axis=1)
    found = dt.decide(words).solution(2).scores(words[middling])
    assert found == pytest.approx(solution.scores(RATINGS[middling]))


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
def test_against_the_true_factor_scores_of_skewed_items_are_its_regression():
    rng = np.random.default_rng(0)
    factor = rng.standard_normal(20_000)
    latent = 0.7 * factor[:, None] + 0.51**0.5 * rng.standard_normal((20_000, 6))
    items = 1.0 * (latent > [-1, 0, 0.5, 1, 1.2, 1.4]) + 3 * (latent > 2)
    decision = dt.decide(items, correlation="polychoric", rule="kaiser", methods=[], null="table")
    standard = zscore(items)
    best = standard @ np.linalg.lstsq(standard, factor)[0]
    found = decision.solution(1).scores(items)[:, 0]
    assert np.std(found - best) < 0.03


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
def test_spearman_scores_are_those_of_the_ranks():
    skewed = np.exp(DATA)
    found = dt.decide(skewed, correlation="spearman", domain="items").solution(2).scores(skewed)
    ranks = rankdata(DATA, axis=0)
    assert found == pytest.approx(dt.decide(ranks).solution(2).scores(ranks), abs=1e-4)


def test_weights_set_the_centre():
    weights = np.exp(DATA[:, 0] / 3)
    scores = dt.decide(DATA, weights=weights).solution(2).scores(DATA)
    assert np.average(scores, axis=0, weights=weights) == pytest.approx(0, abs=1e-9)


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
def test_components_of_wide_data_have_unit_variance_and_bear_gaps():
    wide = factor_model(simple_structure(2, [0.8] * 40)).sample(30, rng=1)
    found = dt.decide(wide, domain="items").solution(2)
    scores = found.scores(wide)
    assert np.cov(scores.T) == pytest.approx(found.factor_correlations)
    wide[:, ::9] = np.nan
    assert found.scores(wide) == pytest.approx(scores, abs=0.2)


def test_the_solution_of_a_matrix_scores_rows_only_against_each_other(solution):
    found = dt.decide(RATINGS.corr(), n=300).solution(2)
    with pytest.warns(dt.DimtablesWarning, match="by their own"):
        assert found.scores(RATINGS) == pytest.approx(solution.scores(RATINGS))
    with pytest.raises(dt.NotApplicableError, match="at least 30"):
        found.scores(RATINGS[:5])


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
def test_clusters_and_rescaled_data_are_refused():
    nested = dt.decide(DATA, cluster=np.arange(300) // 5)
    for level in nested, nested.between:
        with pytest.raises(dt.NotApplicableError, match="clusters"):
            level.solution(2).scores(DATA)
    with pytest.raises(dt.NotApplicableError, match="transform"):
        dt.decide(RATINGS, domain="counts").solution(2).scores(RATINGS)


IDENTIFIERS = {
    "zeros": [f"{i:04}" for i in range(300)],
    "long": [str(10**18 + i) for i in range(300)],
    "text": ["Zoë, M.", 'a "b"', *(f"R_{i}" for i in range(298))],
}


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize("kind", IDENTIFIERS)
def test_the_file_has_each_identifier_as_it_was(cli, tmp_path, monkeypatch, solution, kind, piped):
    data, scores = tmp_path / "data.csv", tmp_path / "scores.csv"
    RATINGS.set_index(pd.Index(IDENTIFIERS[kind], name="id")).to_csv(data)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data.read_bytes())))
    flags = "--columns", "q*", "--na", "99", "--scores", scores
    assert cli("decide", "-" if piped else data, *flags)[::2] == (0, "")
    rows = written(scores)
    assert list(rows[0]) == ["row", "id", "F1", "F2", "answered"]
    assert [row["id"] for row in rows] == IDENTIFIERS[kind]
    found = np.array([[row["F1"], row["F2"]] for row in rows], dtype=float)
    assert found == pytest.approx(solution.scores(RATINGS), abs=1e-6)


def test_the_file_keeps_every_row_and_no_formula(cli, tmp_path):
    data, scores = tmp_path / "data.csv", tmp_path / "scores.tsv"
    frame = RATINGS.astype(float).assign(who=["=1+1", *(f"P{i}" for i in range(299))])
    frame.iloc[1, :4] = np.nan
    frame.to_csv(data, index=False)
    assert cli("decide", data, "--exclude-rows", "3", "--scores", scores)[0] == 0
    first, gappy, excluded, *rest = written(scores, "\t")
    assert (first["who"], len(rest)) == ("'=1+1", 297)
    assert (gappy["F1"], bool(gappy["F2"]), gappy["answered"]) == ("", True, "4")
    assert (excluded["row"], excluded["who"], excluded["F2"]) == ("3", "P1", "")


def test_the_loadings_file_and_the_json_hold_the_solution_that_was_asked_for(cli, tmp_path):
    data, dictionary, table = (tmp_path / f"{name}.csv" for name in ("data", "items", "loadings"))
    RATINGS.to_csv(data, index=False)
    entries = {"name": RATINGS.columns, "role": "item", "scale": list("AAAAABBB")}
    labels = ["=I am calm", *(f"Question {j}" for j in range(2, 9))]
    pd.DataFrame(entries | {"label": labels}).to_csv(dictionary, index=False)
    flags = "--dictionary", dictionary, "--rotation", "varimax", "--extraction", "minres"
    found = json.loads(cli("decide", data, *flags, "--loadings", table, "--json")[1])["solution"]
    expected = dt.decide(RATINGS).solution(rotation="varimax", extraction="minres")
    assert np.array(found["standard_errors"]) == pytest.approx(expected.standard_errors)
    assert (found["labels"]["q1"], found["scale_recovery"]["misplaced"]) == (labels[0], ["q5"])
    (first,) = (row for row in written(table) if row["variable"] == "q1")
    assert list(first.values())[:4] == ["q1", "'=I am calm", "A", "F1"]
    figures = [float(first[name]) for name in ("F2", "F2_se", "F2_lower", "F2_upper")]
    own = expected.loadings[0, 1], expected.standard_errors[0, 1], *expected.intervals[0, 1]
    assert figures == pytest.approx(own)
    printed = cli("decide", data, *flags)[1]
    assert "=I am calm" in printed
    assert "7 of 8 items load where they should" in printed


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--loadings out.xlsx", "--loadings must end in .csv or .tsv"),
        ("--scores out.sav", "--scores must end in .csv or .tsv"),
        ("--report out.pdf", "--report must end in .html, .htm or .docx"),
        ("--scores data.csv", "would overwrite"),
        ("--scores out.csv --solution 0", "no factors"),
        ("--extraction alpha", "extraction must"),
    ],
)
def test_a_file_that_cannot_be_right_is_not_written(cli, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    RATINGS.to_csv("data.csv", index=False)
    status, printed, errors = cli("decide", "data.csv", *flags.split())
    assert (status, printed, message in errors) == (2, "", True)
    assert [path.name for path in tmp_path.iterdir()] == ["data.csv"]
