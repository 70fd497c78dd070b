import csv
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import dimtables as dt
from dimtables.report.canvas import rendered
from dimtables.synthetic import factor_model, simple_structure

AWKWARD = ["<script>alert(1)</script>", "=SUM(A1)", "$x^$", "[bold]", "\x1b[2J", "_hidden"]
PLOTS = (dt.plot_scree, dt.plot_quantiles, dt.plot_loadings, dt.plot_methods)


@pytest.fixture
def awkward(three_factors, tmp_path):
    """A file with such names, both among the variables and among the columns left out."""
    frame = pd.DataFrame(three_factors, columns=AWKWARD + list("abcdef"))
    frame.assign(**{f"{name}!": "word" for name in AWKWARD}).to_csv(
        tmp_path / "<b>.csv", index=False
    )
    return tmp_path / "<b>.csv"


def test_names_stay_text_on_the_screen_and_in_csv(awkward, tmp_path, cli):
    table = tmp_path / "out.csv"
    status, printed, _ = cli("decide", awkward, "--loadings", table)
    assert status == 0
    assert "\x1b" not in printed
    assert all(f"{name}!" in printed for name in AWKWARD[:4])
    with table.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["variable"] for row in rows[:3]] == [AWKWARD[0], "'=SUM(A1)", "$x^$"]
    assert min(float(row["loading"]) for row in rows) < 0


@pytest.mark.parametrize("plot", [dt.plot_solution, dt.plot_loadings])
def test_names_and_labels_stay_text_in_plots(awkward, three_factors, plot):
    drawn = ElementTree.fromstring(rendered(plot, dt.decide(awkward), "svg"))
    assert {*AWKWARD[:4], "\\x1b[2J", "_hidden"} <= set(drawn.itertext())
    labels = {"a": "$x^$ <b>", "b": "How far do you agree with this? " * 3 + "I like parties."}
    table = dt.Table(three_factors, tuple("abcdefghijkl"), labels=labels)
    texts = set(ElementTree.fromstring(rendered(plot, dt.decide(table), "svg")).itertext())
    assert {"$x^$ <b> (a)", "c"} <= texts
    assert any(text.endswith("I like parties. (b)") for text in texts)


def test_the_scree_plot_draws_the_series_that_decided(three_factors):
    decision = dt.decide(three_factors, null="permutation", replicates=39, rule="0.1")
    ax = Figure().subplots()
    assert dt.plot_scree(decision, ax=ax) is ax
    lines = {line.get_label(): line.get_ydata().tolist() for line in ax.lines}
    assert lines["kept"] == decision.eigenvalues[:3].tolist()
    assert lines["what chance gives, median to 95%"] == decision.parallel.reference.tolist()
    assert lines["what chance gives, 75%"] == decision.null_quartile.tolist()
    assert lines["lowest eigenvalue that could be kept"] == decision.recommended.reference.tolist()
    for result in decision.methods.values():
        drawn = dt.plot_scree(result, ax=Figure().subplots()).lines
        assert result.observed.tolist() in [line.get_ydata().tolist() for line in drawn]


@pytest.mark.filterwarnings("error")
def test_no_components_and_many_variables_are_drawn():
    decision = dt.decide(np.random.default_rng(2).standard_normal((60, 500)))
    figure = Figure()
    axes = [plot(decision, ax=ax) for plot, ax in zip(PLOTS, figure.subplots(4), strict=True)]
    figure.draw_without_rendering()
    assert "nothing stands out" in axes[0].get_title("left")
    assert axes[0].get_xlabel() == "component (first 20 of 500)"


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_plot_formats(dataset, tmp_path, cli, suffix, start):
    path = tmp_path / f"scree.{suffix}"
    assert cli("decide", dataset("harman8_cor.csv"), "--n", 305, "--plot", path)[0] == 0
    assert path.read_bytes().startswith(start)


def test_a_pvalue_never_prints_as_zero(three_factors):
    decision = dt.decide(three_factors)
    for result in (decision.details, *decision.methods.values()):
        assert not re.search(r"(?<![\d.])\.000\b", str(result))
    assert "≤ .001" in decision.details


def test_the_plots_of_two_levels_show_the_decisions_own_numbers(tmp_path):
    related = np.kron(np.eye(2), np.full((3, 3), 0.55)) + 0.45 * np.eye(6)
    model = factor_model(simple_structure(6, [0.8, 0.7, 0.7, 0.6]), factor_correlation=related)
    decision = dt.decide(model.sample(1500), methods=[])
    assert (decision.n_broad, decision.n_narrow) == (2, 6)
    bars = dt.plot_probabilities(decision, ax=Figure().subplots()).patches
    heights = [*decision.broad_probabilities, *decision.narrow_probabilities]
    assert [bar.get_height() for bar in bars] == heights

    solution = decision.solution(6)
    ax = dt.plot_solution(solution, ax=Figure().subplots())
    rows = [solution.names.index(tick.get_text()) for tick in ax.get_yticklabels()]
    assert (ax.images[0].get_array() == solution.loadings[rows]).all()
    dt.write_report(decision, tmp_path / "out.html")
    assert "Within the Broad Ones" in (tmp_path / "out.html").read_text(encoding="utf-8")
