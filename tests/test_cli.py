import csv
import io
import json
import os
import subprocess
import sys

import numpy as np
import pytest

import dimtables as dt
from dimtables.methods.registry import all_methods


@pytest.fixture
def data_file(three_factors, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt(
        "data.csv", three_factors, delimiter=",", header=",".join("abcdefghijkl"), comments=""
    )
    return tmp_path / "data.csv"


def test_the_answer_comes_first_and_then_what_was_read(cli, data_file):
    status, printed, errors = cli("decide", data_file)
    assert (status, errors) == (0, "")
    assert printed.startswith("Keep 3 factors (confidence: high, probability over 99%)\n")
    assert printed.index("parallel analysis (Pearson correlations, 95%) keeps 3") < printed.index(
        "Read 300 rows"
    )
    assert "bartlett" not in printed
    verbose = cli("decide", data_file, "--verbose", "--rule", "0.1")[1]
    assert verbose.startswith("Keep 3 components (confidence: high)\n")
    assert (
        verbose.index("Agree: pa,") < verbose.index("Read 300 rows") < verbose.index("eigenvalue")
    )


def test_the_solution_as_text_and_as_json(cli, data_file):
    assert "3 factors by maximum likelihood" in cli("decide", data_file, "--solution")[1]
    flags = "--solution", 2, "--rotation", "varimax", "--json"
    found = json.loads(cli("decide", data_file, *flags)[1])
    assert found["solution"]["factor_correlations"] == [[1, 0], [0, 1]]
    assert found["probabilities"][3] == found["probability"]


def test_json_and_flags(cli, data_file, three_factors):
    flags = "--methods pa,map --exclude i:l --na -99,-9 --alpha .01"
    flags += " --null permutation --replicates 199 --seed 4"
    found = json.loads(cli("decide", data_file, "--json", *flags.split())[1])
    assert (found["n"], found["p"], found["n_retained"]) == (300, 8, 2)
    assert found["eigenvalues"] == pytest.approx(
        np.linalg.eigvalsh(np.corrcoef(three_factors[:, :8].T))[::-1]
    )
    assert {name: each["n_retained"] for name, each in found["methods"].items()} == {
        "pa": 2,
        "map": 2,
    }
    assert (
        found["methods"]["pa"]["settings"].items()
        > {"alpha": 0.01, "replicates": 199, "seed": 4}.items()
    )


def test_standard_input_on_a_console_without_unicode(dataset):
    done = subprocess.run(
        [sys.executable, "-m", "dimtables", "decide", "-", "--n", "305"],
        input=dataset("harman8_cor.csv").read_bytes(),
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        check=True,
    )
    assert done.stdout.startswith(b"Keep 2 factors")


def test_threshold_and_grid_export_what_the_library_gives(cli):
    assert f"{dt.eigenvalue_threshold(305, 8, 1):.4f}" in cli("threshold", 305, 8)[1]
    flags = "--n 50,100 --p 3-5 --k 1,4 --alpha .05,.01 --statistic loading"
    rows = list(csv.DictReader(io.StringIO(cli("grid", *flags.split())[1])))
    assert len(rows) == 20
    for row in rows:
        expected = dt.loading_threshold(*(float(row[name]) for name in ("n", "p", "k", "alpha")))
        assert (float(row["threshold"]), row["source"]) == (pytest.approx(expected), "table")
    assert "Source: asymptotic" in cli("threshold", 500, 500000)[1]


def test_info_and_help(cli):
    label = dt.null_eigenvalues(10, 3).tables
    assert json.loads(cli("info", "--json")[1])["installed"]["builtin"] == label
    assert label in cli("info")[1]
    status, printed, _ = cli("decide", "--help")
    assert status == 0
    assert {"examples:", *all_methods()} <= set(printed.split())


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("threshold 2 5", "n must"),
        ("threshold nan 5", "n must"),
        ("threshold 10 one", "p must"),
        ("threshold 10 5 --k 6", "k must"),
        ("threshold 10 5 --alpha 1", "alpha must"),
        ("threshold 5 5 --statistic reduced", "n must exceed"),
        ("threshold 10 5 --tables nowhere", "neither a folder"),
        ("grid --n 10 --p 9-5", "p has the range"),
        ("decide absent.csv", "No such file"),
        ("decide .", "Is a directory"),
        ("decide data.csv --methods pca", "methods must"),
        ("decide data.csv --rule 7", "rule must"),
        ("decide data.csv --rotation none", "rotation must"),
        ("decide data.csv --n many", "--n"),
        ("decide data.csv --seed -1", "rng must"),
        ("decide data.csv --meth pa", "unrecognized"),
        ("decide data.csv --plot scree.gif", "must end in"),
        ("decide data.csv --report no/out.html", "folder does not exist"),
        ("decide data.csv --loadings ./data.csv", "would overwrite"),
    ],
)
def test_a_mistake_gets_one_line_and_loses_nothing(cli, data_file, command, message):
    before = data_file.read_bytes()
    status, printed, errors = cli(*command.split())
    assert (status, printed, errors.count("\n")) == (2, "", 1)
    assert message in errors
    assert data_file.read_bytes() == before
