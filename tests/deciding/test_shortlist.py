"""The shortlist, what tells its counts apart, and a named method as the rule."""

import re

import numpy as np
import pytest

import dimtables
from dimtables import InputError, decide
from dimtables.deciding.solving import sketch
from dimtables.methods.registry import all_methods
from dimtables.synthetic import factor_model, simple_structure


def matrix_of(loadings, correlation=0.0):
    related = np.full((loadings.shape[1],) * 2, correlation)
    np.fill_diagonal(related, 1)
    matrix = loadings @ related @ loadings.T
    np.fill_diagonal(matrix, 1)
    return matrix


def test_the_shortlist_has_the_likeliest_counts(dataset):
    decision = decide(dataset("questionnaire.csv"))
    assert decision.shortlist[:2] == tuple(np.argsort(-decision.probabilities)[:2])
    plain = decision.to_dict()
    assert plain["shortlist"] == list(decision.shortlist)
    printed = " ".join(str(decision).split())
    for count in decision.shortlist[1:]:
        assert plain["why_not"][str(count)] == decision.why_not(count)
        assert decision.why_not(count) in printed


@pytest.mark.parametrize("rule", ["0.1", "0.2", "0.3", "pa"])
def test_every_rule_leads_its_shortlist(dataset, rule):
    decision = decide(dataset("questionnaire.csv"), rule=rule)
    assert decision.shortlist[0] == decision.n_retained
    assert len(set(decision.shortlist)) == len(decision.shortlist) <= 3


def test_a_pair_of_near_duplicates_is_named():
    matrix = matrix_of(simple_structure(2, [0.65] * 6))
    matrix[3, 4] = matrix[4, 3] = 0.9
    decision = decide(matrix, n=150)
    text = decision.why_not(5 - decision.n_retained)
    assert re.search("two near-duplicate items, 'V[45]' and 'V[45]', which correlate .90", text)


def test_factors_that_form_a_general_one_are_told_by_their_correlation():
    decision = decide(matrix_of(simple_structure(4, [0.8] * 4), 0.7), n=2000)
    text = decision.why_not(5 - decision.n_retained)
    assert "correlate .70 on average" in text
    assert "one general factor" in text


def test_the_two_closest_factors_merge():
    loadings = simple_structure(3, [0.8, 0.75, 0.7, 0.7])
    related = np.array([[1, 0, 0], [0, 1, 0.45], [0, 0.45, 1]])
    decision = decide(matrix_of(loadings @ np.linalg.cholesky(related)), n=1000)
    assert decision.n_retained == 3
    text = decision.why_not(2)
    assert "they correlate .45" in text
    assert {"V5", "V9"} <= set(re.findall(r"V\d+", text))


def test_other_data_are_told_apart_by_their_eigenvalues(dataset):
    decision = decide(dataset("cases/four_compound_spectra.csv"))
    values = decision.recommended.observed
    assert f"eigenvalue 5 is {values[4] / values[5]:,.2f} times the next" in decision.why_not(5)


@pytest.mark.parametrize("k", [3, 16, -1])
def test_why_not_needs_another_count(dataset, k):
    with pytest.raises(InputError, match="k must be"):
        decide(dataset("questionnaire.csv")).why_not(k)


@pytest.mark.parametrize("k", [2, 3, 4, 5])
def test_the_sentences_rest_on_the_solution_that_a_reviewer_gets(dataset, k):
    decision = decide(dataset("questionnaire.csv"))
    quick, exact = sketch(decision._matrix, decision.data.names, k), decision.solution(k)
    assert quick.variables == exact.variables
    assert quick.loadings == pytest.approx(exact.loadings, abs=0.005)


@pytest.mark.parametrize("name", [x.name for x in all_methods().values() if not x.simulates])
def test_a_named_method_is_the_headline_the_solution_and_the_sentence(dataset, name):
    data = dimtables.read_table(dataset("questionnaire.csv")).values
    data = data[~np.isnan(data).any(axis=1)]
    own = decide(data, methods=[name]).methods[name]
    decision = decide(data, rule=name)
    assert (decision.n_retained, decision.rule, decision.probability) == (
        own.n_retained,
        name,
        None,
    )
    assert decision.solution().loadings.shape[1] == own.n_retained
    assert decision.sentence.startswith(own.sentence)
    assert f"; {all_methods()[name].title}, " not in decision.sentence.replace(": ", "; ")


@pytest.mark.parametrize("name", ["pa", "map", "smt"])
def test_the_report_is_that_of_the_named_method(dataset, cli, tmp_path, name):
    file, page = dataset("cases/straightliners.csv"), tmp_path / "report.html"
    count = decide(file, methods=name).methods[name].n_retained
    status, printed, _ = cli("decide", file, "--rule", name, "--report", page)
    assert status == 0
    assert printed.startswith(f"Keep {count} ")
    assert f"<h1>Keep {count} " in page.read_text(encoding="utf-8")
    assert "neural network" not in page.read_text(encoding="utf-8")


def test_the_sentence_says_which_correlations_each_count_rests_on(dataset):
    decision = decide(dataset("cases/binary_one_trait.csv"))
    own, others = decision.sentence.split("other criteria")[:2]
    assert "from the polychoric correlations" in own
    assert own.endswith("On the Pearson correlations, ")
    assert "polychoric" not in others


def test_the_sentence_gives_no_method_two_counts(dataset):
    decision = decide(dataset("cases/four_compound_spectra.csv"))
    assert decision.sentence.count("ScreeNOT") == 1


def test_one_binary_test_is_one_factor_despite_speed_and_testlets():
    rng = np.random.default_rng(5)
    counts = []
    for _ in range(12):
        loadings = np.zeros((30, 4))
        loadings[:, 0] = rng.uniform(0.5, 0.7, 30)
        loadings[22:, 1] = np.linspace(0.2, 0.6, 8)
        loadings[:4, 2] = loadings[4:8, 3] = 0.4
        passed = factor_model(loadings).sample(1500, rng=rng) > np.linspace(-1, 1, 30)
        counts.append(decide(passed.astype(int)).n_retained)
    assert counts == [1] * 12
