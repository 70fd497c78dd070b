"""The page, opened as a file in Chromium."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

import dimtables as dt
from tests.export.drivers import (
    answer,
    block_text,
    chromium,
    largest_errors,
    page_levels,
    random_shapes,
)

pytestmark = [pytest.mark.browser, pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")]
HARMAN = ["4.673", "1.771", "0.481", "0.421", "0.233", "0.187", "0.137", "0.097"]
LIST = " ".join(HARMAN)
SPSS = """Total Variance Explained\t\t\t\t\t\t
Component\tInitial Eigenvalues\t\t\tExtraction Sums of Squared Loadings\t\t
\tTotal\t% of Variance\tCumulative %\tTotal\t% of Variance\tCumulative %
1\t4.673\t58.411\t58.411\t4.449\t55.611\t55.611
2\t1.771\t22.137\t80.548\t1.510\t18.875\t74.486
3\t.481\t6.013\t86.561\t\t\t
4\t.421\t5.268\t91.829\t\t\t
5\t.233\t2.915\t94.744\t\t\t
6\t.187\t2.333\t97.078\t\t\t
7\t.137\t1.716\t98.794\t\t\t
8\t.097\t1.206\t100.000\t\t\t
Extraction Method: Principal Axis Factoring.\t\t\t\t\t\t
"""
SPSS_CUT = "\n".join(SPSS.splitlines()[:7])
DATA = "a\tb\tc\n1\t2\t3\n2\t1\t5\n4\t4\t4\n5\t3\t1\n3\t5\t2"


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def opened(browser, folder, **options):
    """Yield the page, and then make sure that it raised nothing and asked for nothing."""
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"], **options)
    requests, faults = [], []
    context.on("request", lambda request: requests.append(request.url))
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(error))
    # A request that the page's policy blocks is reported here.
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    address = (folder / "dimtables.html").as_uri()
    page.goto(address)
    yield page
    context.close()
    assert (requests, faults) == ([address], [])


@pytest.fixture(scope="module")
def page(browser, exported):
    yield from opened(browser, exported)


@pytest.fixture
def phone(browser, exported):
    yield from opened(browser, exported, viewport={"width": 320, "height": 640}, has_touch=True)


@pytest.fixture
def small_page(browser, exported_small):
    yield from opened(browser, exported_small)


def column(shown, at):
    assert not shown["problem"]
    return np.array([row[at] for row in shown["rows"]], dtype=float)


def assert_agrees(shown, expected):
    np.testing.assert_allclose(column(shown, 1), expected.observed[:30], atol=1e-4)
    np.testing.assert_allclose(column(shown, 2), expected.reference[:30], atol=1e-3)
    assert f"keeps {expected.n_retained} " in shown["headline"]
    assert f"({expected.data.p} variables; n = {expected.data.n:,}" in shown["sentence"]


def test_thresholds_against_the_library(page):
    shapes = random_shapes(600, seed=3)
    assert largest_errors(shapes, page_levels(page, shapes)).max() < 0.001


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize(
    "text",
    [
        *(separator.join(HARMAN) for separator in (" ", "\n", "\r\n", "\t", "; ", ", ")),
        " ".join(reversed(HARMAN)),
        "Eigenvalue\n" + "\n".join(HARMAN),
        "\n".join(f"{k}\t{value}" for k, value in enumerate(HARMAN, start=1)),
        f"[1] {' '.join(HARMAN[:5])}\n[6] {' '.join(HARMAN[5:])}",
        f"[{', '.join(HARMAN)}]",
        "\n".join(f"PC{k} {value}" for k, value in enumerate(HARMAN, start=1)),
        SPSS,
        SPSS.replace("\t", "  ") + "Components are correlated; their sums cannot be added",
        SPSS.replace("\t", "  "),
        SPSS.replace("Total", "Gesamt").replace("Component", "Komponente"),
        re.sub(r"^\d\t", "", SPSS, flags=re.MULTILINE),
    ],
    ids=range(17),
)
def test_eigenvalues_against_the_library(page, text, mark):
    shown = answer(page, n=305, pasted=text.replace(".", mark))
    assert_agrees(shown, dt.parallel_analysis(list(map(float, HARMAN)), n=305))
    assert "Read all 8 eigenvalues" in shown["notes"]
    assert ("decimal marks" in shown["notes"]) == (mark == ",")


@pytest.mark.parametrize(
    ("text", "count"),
    [(SPSS_CUT, "2"), ("4.673,1.771,.481", "2"), ("4.673 1.771", "at least 2")],
    ids=range(3),
)
def test_the_first_eigenvalues(page, text, count):
    shown = answer(page, n=305, p=8, pasted=text)
    assert shown["headline"] == f"Parallel analysis keeps {count} components"


@pytest.mark.parametrize(("separator", "mark"), ["\t.", "\t,", ";,", ",."])
@pytest.mark.parametrize("has_names", [True, False])
def test_ways_to_write_data(page, samples, separator, mark, has_names):
    names = [f'"Item {at}{separator} ""so"""' for at in range(12)] if has_names else None
    shown = answer(page, pasted=block_text(samples["gaps"], separator, mark, names))
    assert_agrees(shown, dt.parallel_analysis(samples["gaps"]))
    assert "Read 300 rows" in shown["notes"]


@pytest.mark.parametrize(
    "name", ["complete", "ratings", "smoothed", "wide", "noise", "two", "offset"]
)
def test_data_against_the_library(page, samples, name):
    shown = answer(page, pasted=block_text(samples[name]))
    assert_agrees(shown, dt.parallel_analysis(samples[name]))
    assert ("smoothed" in shown["cautions"]) == (name == "smoothed")


@pytest.mark.parametrize(
    ("level", "options"),
    [(0, {"reference": "mean"}), (1, {"alpha": 0.1}), (2, {}), (3, {"alpha": 0.01})],
)
def test_common_factors_at_each_level(page, samples, level, options):
    expected = dt.parallel_analysis(samples["gaps"], matrix="reduced", **options)
    fields = {"matrix": "reduced", "level": level}
    assert_agrees(answer(page, pasted=block_text(samples["gaps"]), **fields), expected)
    listed = block_text([expected.observed])
    assert_agrees(answer(page, pasted=listed, n=expected.data.n, p=12, **fields), expected)


@pytest.mark.parametrize("form", ["whole", "lower", "upper", "covariances", "labelled"])
def test_matrices_against_the_library(page, three_factors, form):
    matrix = (np.cov if form == "covariances" else np.corrcoef)(three_factors.T)
    if form in ("lower", "upper"):
        matrix[(np.triu_indices(12, 1) if form == "lower" else np.tril_indices(12, -1))] = np.nan
    text = block_text(matrix)
    if form == "labelled":
        rows = [f"v{at}\t{row}" for at, row in enumerate(text.splitlines())]
        text = "\n".join(["".join(f"\tv{at}" for at in range(12)), *rows])
    assert_agrees(answer(page, n=300, pasted=text), dt.parallel_analysis(three_factors))


def test_columns_and_codes(page, samples):
    ratings = samples["ratings"]
    values = np.column_stack([np.arange(300), np.nan_to_num(ratings, nan=-99), np.ones(300)])
    lines = block_text(values, names=["nr", *"abcdefghijkl", "wave"]).splitlines()
    text = "\n".join(f"{line}\tword" for line in lines)
    cautions = answer(page, pasted=text)["cautions"]
    for part in "text: “word”", "empty: “wave”", "tick them: “nr”", "9 or 999 were used":
        assert part in cautions
    shown = answer(page, pasted=text, codes="-99", n=1000, p=5)
    assert_agrees(shown, dt.parallel_analysis(ratings))
    assert "in place of the n you typed" in shown["cautions"]
    assert "the p that you typed was not used" in shown["cautions"]
    page.get_by_label("a", exact=True).press("Space")
    page.locator("#sentence", has_text="11 variables").wait_for()
    assert page.evaluate("document.activeElement.id") == "column-1"


def test_a_count_past_the_grid_is_a_bound(page, many_factors):
    shown = answer(page, pasted=block_text(many_factors))
    assert shown["headline"] == "Parallel analysis keeps at least 30 components"
    assert "at least 30" in shown["sentence"]


@pytest.mark.parametrize(
    ("fields", "caution"),
    [
        ({"n": 305, "p": 8, "pasted": "4.673 1.215 0.5"}, "A close call: eigenvalue 2"),
        ({"pasted": "pay\tb\n1,200\t2\n950\t1\n2,400\t4\n800\t3"}, "If they are thousands"),
        ({"n": 3, "pasted": "1\n.5 1\n.2 .3 1"}, "does not exceed the 3 variables"),
        ({"pasted": DATA + "\n9\t1\t1"}, "9 or 999 were used as data"),
        ({"pasted": DATA.replace("a\tb\tc", "4\tx\t2")}, "taken for names"),
        ({"pasted": DATA.replace("a\tb\tc\n", "")}, "If it has names"),
        ({"pasted": "1 1 2\n2 4 6\n4 3 7\n3 1 4\n5 2 7"}, "repeats or totals others"),
    ],
)
def test_doubts(page, fields, caution):
    assert caution in answer(page, **fields)["cautions"]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"n": "many", "p": 5}, "observations must be a whole number"),
        ({"n": "30.5", "p": 5}, "observations must be a whole number"),
        ({"n": 100, "p": 1}, "variables must be a whole number of at least 2"),
        ({"n": 500, "p": 301}, "covers up to 300 variables"),
        ({"n": 11, "p": 10, "matrix": "reduced"}, "more than p + 1 observations"),
        ({"pasted": "agree\tdisagree"}, "no numbers"),
        ({"pasted": LIST}, "type the number of observations"),
        ({"pasted": LIST, "n": 8}, "at most 7 eigenvalues"),
        ({"pasted": LIST, "n": 305, "p": 20}, "does not fit p = 20"),
        ({"pasted": LIST, "n": 305, "p": 5}, "8 eigenvalues, but p = 5"),
        ({"pasted": "46.7 17.7 4.8", "n": 305}, "add up to 69.20, not 3"),
        ({"pasted": "2.5 0.7 -0.2", "n": 305}, "no negative eigenvalue"),
        ({"pasted": LIST.replace("1.771", "1.77l"), "n": 305, "p": 8}, "“1.77l”"),
        ({"pasted": LIST.replace("1.771", "1,771"), "n": 305}, "mix points and commas"),
        ({"pasted": "1.2\n2.4\n0.3\n0.1", "n": 305}, "put them in order"),
        ({"pasted": SPSS, "n": 305, "matrix": "reduced"}, "Initial Eigenvalues"),
        ({"pasted": SPSS_CUT, "n": 305}, "type the number of variables"),
        ({"pasted": "\n".join(SPSS.splitlines()[:5]), "n": 305, "p": 9}, "imply 8 variables"),
        ({"pasted": SPSS + "Rescaled\t1\t4.673", "n": 305}, "covariance matrix"),
        ({"pasted": SPSS.replace("4\t.421\t5.268\t91.829", ""), "n": 305}, "nor a whole table"),
        ({"pasted": "Table 3\n2.5\n0.9\n0.4", "n": 305, "p": 8}, "both words and numbers"),
        ({"pasted": "1 2.5 1.3\n2 .9 1.1\n3 .4 .9\n4 .2 .7", "n": 99}, "a table of eigenvalues"),
        ({"pasted": block_text(np.eye(4, 400) + np.arange(4)[:, None])}, "there are 400"),
        ({"pasted": DATA + "\n1\t2"}, "Line 7 has 2 cells"),
        ({"pasted": DATA + "\n1\ttwo\t3"}, "Line 7 has “two” in “b”"),
        ({"pasted": "a,b\n1,\n2,\n3,1\n,2\n,4"}, "fewer than 3 rows in common"),
        ({"pasted": "1 1 2\n2 2 1\n4 4 4\n3 3 5\n5 5 1", "matrix": "reduced"}, "inverse"),
        ({"pasted": "1 .5 .2\n.5 1 .3\n.2 .3 1"}, "type the number of observations"),
        ({"pasted": "1 .5 .2\n.6 1 .3\n.2 .3 1", "n": 50}, "not square and symmetric"),
        ({"pasted": "1 2 3\n1 .5 .2\n.5 1 .3\n.2 .3 1", "n": 50}, "not square and symmetric"),
        ({"pasted": "1\n5 1\n.2 .3 1", "n": 50}, "beyond −1 or 1"),
        ({"pasted": ".5\n.2 .6\n.1 .3 .7", "n": 50}, "no ones on its diagonal"),
        ({"pasted": DATA, "kind": "matrix"}, "not a symmetric matrix"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_bad_input_names_its_cause_and_leaves_no_number(page, fields, cause):
    shown = answer(page, **fields)
    assert cause in shown["problem"]
    assert (shown["headline"], shown["rows"]) == ("", [])


def test_markup_stays_text(page):
    markup = "<img src=x onerror=alert(1)>"
    shown = answer(page, pasted=DATA.replace("a\tb", f"{markup}\t</script><b>$&", 1))
    assert markup in shown["notes"]
    assert page.get_by_label(markup).is_checked()
    assert not page.locator("main img, main b, main script").count()
    assert markup in answer(page, pasted=f"{DATA}\n1\t{markup}\t3")["problem"]
    assert markup in answer(page, n=markup)["problem"]
    assert not page.locator("main img").count()


def test_by_keyboard_on_a_phone(phone):
    def fits():
        return phone.evaluate("document.documentElement.scrollWidth <= innerWidth")

    phone.keyboard.press("Tab")
    phone.keyboard.type("305")
    phone.keyboard.press("Tab")
    phone.keyboard.type("8")
    phone.get_by_text("Thresholds for n = 305 and p = 8").wait_for()
    assert fits()
    phone.keyboard.press("Tab")
    phone.keyboard.insert_text(SPSS)
    for key in ["Tab"] * 5 + ["Enter"]:
        phone.keyboard.press(key)
    phone.locator("#output:focus", has_text="keeps 2 components").wait_for()
    assert fits()
    with phone.expect_download() as saving:
        phone.keyboard.press("Tab")
        phone.keyboard.press("Enter")
    circles = ElementTree.parse(saving.value.path()).findall("{*}circle")
    assert [circle.get("fill") != "white" for circle in circles] == [True] * 2 + [False] * 6


@pytest.mark.parametrize(
    ("button", "part"),
    [
        ("Copy the table", "Component\tEigenvalue\t95th percentile\tKept\n1\t4.6730\t1.3"),
        ("Copy with decimal commas", "\n1\t4,6730\t1,3"),
        ("Copy the sentence", "Glorfeld, 1995) retained 2 components."),
    ],
)
def test_copying(phone, button, part):
    phone.get_by_text("Try an example").tap()
    phone.get_by_text(button).tap()
    phone.get_by_text("Copied.").wait_for()
    assert part in phone.evaluate("navigator.clipboard.readText()")


def test_the_policy_allows_no_connection(page):
    policy = page.locator("meta[http-equiv=Content-Security-Policy]").get_attribute("content")
    sources = {source for rule in policy.split(";") for source in rule.split()[1:]}
    assert policy.startswith("default-src 'none'")
    assert {each for each in sources if not each.startswith("'sha256-")} == {"'none'", "data:"}


def test_a_small_set_keeps_its_limit_and_its_caution(small_page):
    assert "no record of a validation" in answer(small_page, n=50, p=4)["cautions"]
    assert "up to 4 variables" in answer(small_page, n=50, p=5)["problem"]
