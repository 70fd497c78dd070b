"""The R package, installed and used in R."""

import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import dimtables as dt
from tests.export.drivers import R, block_text, largest_errors, r_levels, random_shapes

pytestmark = [pytest.mark.r, pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")]
SETUP = """
set.seed(1)
x <- as.data.frame(matrix(rnorm(600), 100) + rnorm(100))
said <- function(code) cat(tryCatch({code; "nothing"}, condition = function(signal) {
  paste0(class(signal)[2], ": ", conditionMessage(signal))
}))
"""


@pytest.fixture(scope="module")
def r(exported, tmp_path_factory):
    return R(next(exported.glob("*.tar.gz")), tmp_path_factory.mktemp("library"))


def load(r, values):
    (r.folder / "data.tsv").write_text(block_text(values))
    return 'x <- read.delim("data.tsv", header = FALSE, blank.lines.skip = FALSE)\n'


def test_r_cmd_check(r, exported, tmp_path):
    # Without a repository to ask, the check stays on this machine.
    (tmp_path / "src/contrib").mkdir(parents=True)
    (tmp_path / "src/contrib/PACKAGES").touch()
    (tmp_path / "profile").write_text(f'options(repos = c(CRAN = "{tmp_path.as_uri()}"))\n')
    check = ["R", "CMD", "check", "--no-manual", next(exported.glob("*.tar.gz"))]
    printed = r.call("env", f"R_PROFILE_USER={tmp_path / 'profile'}", *check)
    assert "Status: OK" in printed, printed


def test_thresholds_against_the_library(r):
    shapes = random_shapes(2000, seed=2)
    assert largest_errors(shapes, r_levels(r, shapes)).max() < 0.001


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name in ("complete", "gaps", "ratings", "smoothed", "wide", "noise")),
        ("two", {}),
        ("gaps", {"missing": "listwise"}),
        ("gaps", {"matrix": "reduced"}),
        ("complete", {"reference": "mean"}),
        ("complete", {"alpha": 0.01}),
    ],
)
def test_data_against_the_library(r, samples, name, options):
    expected = dt.parallel_analysis(samples[name], **options)
    arguments = "".join(f", {key} = {value!r}" for key, value in options.items())
    count, n, *rest = r.numbers(f"""{load(r, samples[name])}
        with(parallel_analysis(x{arguments}), cat(n_retained, n, eigenvalues, thresholds))""")
    assert (count, n) == (expected.n_retained, expected.data.n)
    np.testing.assert_allclose(rest[: expected.data.p], expected.observed, atol=1e-5)
    np.testing.assert_allclose(rest[expected.data.p :], expected.reference[:30], atol=1e-3)


def test_matrices_against_psych(r):
    printed = r.run("""
        harman <- datasets::Harman74.cor$cov
        lower <- replace(harman, upper.tri(harman), NA)
        reduced <- harman
        diag(reduced) <- psych::smc(harman)
        ours <- parallel_analysis(harman, 145, matrix = "reduced")
        stopifnot(isTRUE(all.equal(ours$eigenvalues, eigen(reduced)$values)))
        set.seed(1)
        options(mc.cores = 1)
        unused <- capture.output(theirs <- psych::fa.parallel(harman, 145, fa = "pc", plot = FALSE))
        means <- eigenvalue_threshold(145, 24, reference = "mean")
        stopifnot(max(abs(theirs$pc.sim - means)) < 0.06)
        for (x in list(harman, lower, as.data.frame(harman), 4 * harman)) {
          cat(parallel_analysis(x, n = 145)$n_retained, "")
        }""")
    assert printed.split() == ["3"] * 4


def test_a_count_past_the_grid_is_not_given_as_a_number(r, many_factors):
    printed = r.run(f"{load(r, many_factors)}print(x <- parallel_analysis(x)); cat(x$n_retained)")
    assert printed.startswith("Parallel analysis keeps at least 30 components.")
    assert "Columns: 'V1', 'V2', 'V3', 'V4', ..., 'V96', 'V97', 'V98', 'V99'." in printed
    assert printed.endswith("NA")


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("eigenvalue_threshold(500, 301)", "error: The tables cover up to 300"),
        ("eigenvalue_threshold(500, 50, 31)", "error: The tables cover the first 30"),
        ("eigenvalue_threshold(500, 5, 6)", "error: k must not exceed p"),
        ("eigenvalue_threshold(500, 5, alpha = 0.95)", "error: alpha must be one of"),
        ("eigenvalue_threshold(50.5, 5)", "error: n must be a whole number"),
        ("eigenvalue_threshold(NA, 5)", "error: n must be a whole number"),
        ("eigenvalue_threshold(c(50, 60), 5, 1:4)", "error: n, p, k and alpha must each"),
        ("eigenvalue_threshold(6, 5, matrix = 'reduced')", "error: n must exceed p + 1"),
        ("parallel_analysis(cor(x))", "error: x looks like a correlation"),
        ("parallel_analysis(x, 100)", "error: n is only for a correlation matrix"),
        ("parallel_analysis(c(2, 0.6, 0.4), 100)", "error: x must be a data frame"),
        ("parallel_analysis(matrix(c(1, 2, 2, 1), 2), 50)", "error: The matrix gives a corr"),
        ("parallel_analysis(x[0, ])", "error: At least 3 usable rows"),
        ("parallel_analysis(x[1])", "error: x must have at least 2"),
        ("x[1, 1] <- Inf; parallel_analysis(x)", "error: x has infinite"),
        ("x[1:50, 1] <- x[50:100, 2] <- NA; parallel_analysis(x)", "error: The columns 'V1', 'V2'"),
        ("x$sum <- rowSums(x); parallel_analysis(x, matrix = 'reduced')", "error: Reduced eig"),
        ("x$id <- 1:100; parallel_analysis(x)", "warning: Left out as row numbers: 'id'"),
        ("x$sex <- factor(1:2); parallel_analysis(x)", "warning: Left out as not numeric: 'sex'"),
        ("x$level <- ordered(1:2); parallel_analysis(x)", "warning: Scored 1, 2, 3"),
        ("x$none <- NA; parallel_analysis(x)", "warning: Left out as constant or empty: 'none'"),
        ("x[3, 2] <- -99; parallel_analysis(x)", "warning: Values such as -99"),
        ("x$item <- c(1:4, 9); parallel_analysis(x)", "warning: Values such as -99, 9"),
        ("x$sum <- rowSums(x); parallel_analysis(x)", "warning: A variable repeats or totals"),
        ("parallel_analysis(cor(x), 6)", "warning: n does not exceed"),
        ("format(citation('dimtables'))", "nothing"),
        ("x[3:4, 2] <- c(99, 999); parallel_analysis(x)", "warning: Values such as -99"),
        ("x[3, 2] <- -99; attr(x$V2, 'na_values') <- -99; parallel_analysis(x)", "nothing"),
        ("pdf(NULL); plot(parallel_analysis(x), main = 'Mine', ylim = c(0, 9))", "nothing"),
    ],
)
def test_what_it_says(r, code, message):
    assert r.run(f"{SETUP}said({{{code}}})").startswith(message)


def test_a_small_set_keeps_its_limit_and_its_caution(exported_small, tmp_path):
    small = R(next(exported_small.glob("*.tar.gz")), tmp_path)
    assert "no record of a validation" in small.run(f"{SETUP}said(eigenvalue_threshold(50, 4))")
    assert "up to 4 variables" in small.run(f"{SETUP}said(parallel_analysis(x))")


def test_the_manuals_examples(r, root, exported):
    """All but the installation; `decide` must find the five scales of psych's bfi."""
    text = (root / "docs/outside-python.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```r\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    code = re.sub(r"install\.packages.*", "", "\n".join(blocks))
    r.environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    (r.folder / "thresholds.csv.gz").symlink_to(exported / "thresholds.csv.gz")
    printed = r.run(code)
    for expected in re.findall(r"^#> (.*)", code, re.MULTILINE):
        assert expected in printed
    assert "one answer throughout" in printed.split("confidence high")[1]
