"""The page, the Word file and the notebook, read back by parsers that know nothing of them."""

import pickle
import re
import sys
import zipfile
from html.parser import HTMLParser
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import FactorAnalysis

import dimtables as dt
from dimtables.report import contents
from dimtables.study.fields import NOISES, Field
from dimtables.synthetic import factor_model, simple_structure

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
AWKWARD = ["<script>alert(1)</script>", "=SUM(A1)", "$x^$", "</w:t><w:br/>&amp;", "*a* n = 3", "好"]


class Read(NamedTuple):
    """A document's paragraphs, its tables, the text of its bold cells, and its kinds of element."""

    paragraphs: list
    tables: list
    bold: list
    tags: set

    @property
    def text(self):
        return "\n".join(self.paragraphs)

    def table(self, column):
        """Return the first table that has this column, as a frame."""
        header, *rows = next(table for table in self.tables if column in table[0])
        return pd.DataFrame(rows, columns=header)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.read, self.links, self._open = Read([], [], [], set()), [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.read.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]
        if tag == "table":
            self.read.tables.append([])
        elif tag == "tr":
            self.read.tables[-1].append([])
        elif tag in ("td", "th"):
            self._open = self.read.tables[-1][-1]
            self._open.append("")
        elif tag not in ("i", "strong", "br"):
            self._open = self.read.paragraphs
            self._open.append("")

    def handle_data(self, data):
        if data != "\n":
            self._open[-1] += data
            if self.lasttag == "strong" and self._open is not self.read.paragraphs:
                self.read.bold.append(data)


def read_word(path):
    with zipfile.ZipFile(path) as archive:
        body = ElementTree.fromstring(archive.read("word/document.xml")).find(f"{W}body")

    def text(element):
        return "".join(each.text for each in element.iter(f"{W}t"))

    tables = [
        [[text(cell) for cell in row.findall(f"{W}tc")] for row in table.findall(f"{W}tr")]
        for table in body.findall(f"{W}tbl")
    ]
    bold = [text(cell) for cell in body.iter(f"{W}tc") if cell.find(f".//{W}b") is not None]
    tags = {element.tag.rpartition("}")[2] for element in body.iter()}
    return Read(list(map(text, body.findall(f"{W}p"))), tables, bold, tags)


def read(path):
    return read_word(path) if path.suffix == ".docx" else Page(path.read_text("utf-8")).read


@pytest.fixture(params=["html", "docx"])
def path(request, tmp_path):
    return tmp_path / f"report.{request.param}"


def reported(decision, path, **options):
    dt.write_report(decision, path, **options)
    return read(path)


def numbers(cells):
    return cells.map(lambda cell: float(cell.replace("−", "-").replace(",", ""))).to_numpy()


def test_the_tables_hold_the_chosen_solution(three_factors, path):
    decision = dt.decide(three_factors * np.tile([1, -1, 1, 1], 3))
    solution = decision.solution(2, rotation="promax", extraction="minres")
    found = reported(decision, path, solution=solution)
    loadings = found.table("h²").set_index("Variable").loc[list(solution.names)]
    assert list(loadings) == ["F1", "F2", "h²"]
    expected = np.column_stack([solution.loadings, solution.communalities])
    assert numbers(loadings) == pytest.approx(expected, abs=0.005)
    salient = loadings[["F1", "F2"]].to_numpy()[np.abs(solution.loadings) >= 0.3]
    assert sorted(found.bold[: len(salient)]) == sorted(salient)
    factors = found.table("ω")
    assert numbers(factors["α"]) == pytest.approx(solution.reliability.alpha, abs=0.005)
    assert numbers(factors["F1"][1:]) == pytest.approx(
        solution.factor_correlations[1, 0], abs=0.005
    )
    for phrase in ("2 factors", "minimum residuals", "promax", "in place of the 3", "You chose 2"):
        assert phrase in found.text
    assert "oblimin" not in found.text


def test_fit_and_precision(three_factors, path):
    decision = dt.decide(three_factors)
    found = reported(decision, path)
    fits = found.table("CFI").set_index("Factors")
    assert sorted(map(int, fits.index)) == sorted(decision.shortlist)
    for count, row in fits.iterrows():
        fit = decision.solution(int(count)).fit
        assert numbers(row[["χ²", "df", "BIC"]]) == pytest.approx(
            [fit.chi_square, fit.df, fit.bic], abs=0.05
        )
        assert numbers(row[["CFI", "TLI", "SRMR"]]) == pytest.approx(
            [fit.cfi, fit.tli, fit.srmr], abs=0.0005
        )
    solution = decision.solution()
    errors = found.table("SE").set_index("Variable").loc[list(solution.names)]
    largest = np.arange(12), np.abs(solution.loadings).argmax(axis=1)
    assert numbers(errors["SE"]) == pytest.approx(solution.standard_errors[largest], abs=0.0005)


@pytest.mark.parametrize("rotation", ["oblimin", "geomin", "promax", "varimax"])
def test_the_method_and_its_references(three_factors, tmp_path, rotation):
    decision = dt.decide(three_factors)
    solution = decision.solution(rotation=rotation)
    found = reported(decision, tmp_path / "report.html", solution=solution)
    assert "Keep 3 factors (confidence: high, probability over 99%)" in found.paragraphs
    for part in (decision.sentence, f"was {decision.kmo.overall:.2f}".replace("0.", "."), rotation):
        assert part in found.text
    start, end = map(found.paragraphs.index, ("References", "Appendix"))
    works = found.paragraphs[start + 1 : end]
    assert works == sorted(set(works))
    assert set(decision.methods["pa"].references) <= set(works) & set(decision.references)
    rest = " ".join([*found.paragraphs[:start], *found.table("Variant")["Variant"]])
    years = re.findall(r"[ (]((?:19|20)\d\d)[);]", rest)
    assert set(years) == {re.search(r"\((\d{4})", work)[1] for work in works}


def test_every_table_and_figure_that_the_text_names_is_that_one(three_factors, path):
    found = reported(dt.decide(three_factors, by=np.arange(300) % 2), path)
    for phrase, title in [
        (r"(Table \d) compares the parts", "The Count in Each Part"),
        (r"(Table \d) has the loadings", "Rotated Factor Loadings"),
        (r"(Table \d) the explained variance", "Explained Variance"),
        (r"SRMR = [.\d]+ \((Table \d)\)", "Fit of"),
        (r"(Figure \d) shows the scree", "Scree Plot"),
    ]:
        assert re.search(phrase, found.text)[1] + title in found.text


def test_names_and_labels_stay_text(three_factors, path):
    names = (*AWKWARD, "\x1b[2J", *"abcde")
    labels = dict(zip(names, [*AWKWARD[::-1], "two\nlines\x00\uffff"], strict=False))
    decision = dt.decide(dt.Table(three_factors, names, origin="<b>.csv", labels=labels))
    notebook = Page(decision.solution()._repr_html_() + decision._repr_html_()).read
    for found in reported(decision, path), notebook:
        shown = dict(found.table("h²")[["Variable", "Label"]].to_numpy())
        assert [shown[name] for name in AWKWARD] == AWKWARD[::-1]
        assert (shown["\\x1b[2J"], shown["a"]) == ("two lines\\x00\\uffff", "")
        assert "<b>.csv" in found.text
        assert not found.tags & {"script", "link", "a", "hyperlink", "fldSimple", "instrText"}
    assert "b" not in notebook.tags


def test_a_question_that_items_share_is_given_once(three_factors, path):
    stem = "How often in the last two weeks did you feel:"
    labels = {"a": f"{stem} - sad", "b": f"{stem} - tired - worn out", "c": f"{stem}! - alone"}
    table = dt.Table(three_factors, tuple("abcdefghijkl"), labels=labels)
    found = reported(dt.decide(table), path)
    shown = found.table("h²").set_index("Variable")["Label"]
    assert list(shown[["a", "b", "c"]]) == ["sad", "tired - worn out", labels["c"]]
    assert f"The question before a and b was: “{stem}”" in found.text


def test_word_turns_a_wide_table_on_its_side(tmp_path):
    data = factor_model(simple_structure(8, [0.8, 0.7, 0.7])).sample(600)
    names = tuple(f"Q{j}" for j in range(24))
    for label, turns in ("Sad", 0), ("I often feel that nothing can cheer me up any more", 1):
        decision = dt.decide(dt.Table(data, names, labels=dict.fromkeys(names, label)))
        dt.write_report(decision, path := tmp_path / "report.docx", solution=decision.solution(8))
        with zipfile.ZipFile(path) as archive:
            assert archive.read("word/document.xml").count(b'w:orient="landscape"') == turns


def test_the_page_needs_no_other_file(three_factors, tmp_path):
    dt.write_report(dt.decide(three_factors), path := tmp_path / "report.html")
    (link,) = Page(path.read_text("utf-8")).links
    assert link.startswith("data:image/svg+xml;base64,")


def test_word_has_the_scree_plot_and_repeats_headers(three_factors, tmp_path):
    found = reported(dt.decide(three_factors), path := tmp_path / "report.docx")
    assert {"drawing", "tblHeader"} <= found.tags
    with zipfile.ZipFile(path) as archive:
        assert archive.read("word/media/image1.png").startswith(b"\x89PNG")


def test_a_caution_comes_before_the_paper(dataset, path):
    decision = dt.decide(dataset("cases/straightliners.csv"))
    caution = next(each.text for each in decision.findings if each.severity == "caution")
    text = reported(decision, path).text
    assert text.index(caution) < text.index("\nMethod\n")


def many_factors():
    return dt.decide(factor_model(simple_structure(11, [0.8, 0.7, 0.7])).sample(600))


def spectra():
    return dt.decide(
        NOISES["uneven detector"].draw(Field("", 2, 5, 40, 150), np.random.default_rng(0))
    )


OTHERS = {
    "noise": (
        lambda x: dt.decide(np.random.default_rng(3).standard_normal((200, 10))),
        "0 factors",
    ),
    "one factor": (lambda x: dt.decide(x[:, :4]), "The factor explained"),
    "a matrix": (lambda x: dt.decide(np.corrcoef(x.T), n=300), "assume multivariate normality"),
    "eigenvalues": (lambda x: dt.decide(dt.decide(x).eigenvalues, n=300), "retained 3"),
    "measurements": (lambda x: dt.decide(x * 3.0 ** np.arange(12)), "principal component analysis"),
    "clusters": (lambda x: dt.decide(x, cluster=np.arange(300) // 5), "compares the parts"),
    "many factors": (lambda x: many_factors(), "only its two largest"),
    "spectra": (lambda x: spectra(), "The First Components"),
}


@pytest.mark.parametrize(("decide", "phrase"), OTHERS.values(), ids=list(OTHERS))
def test_other_decisions(three_factors, path, decide, phrase):
    decision = decide(three_factors)
    found = reported(decision, path)
    assert phrase in found.text
    assert not re.search(r"\b(nan|None)\b", f"{found.text} {found.tables}")
    assert Page(decision._repr_html_()).read.table("Eigenvalue").size


def test_the_command_reports_the_solution_that_it_prints(dataset, cli, path):
    flags = "--n", 145, "--solution", 3, "--rotation", "varimax", "--report", path
    assert cli("decide", dataset("harman74_cor.csv"), *flags)[0] == 0
    assert list(read(path).table("h²"))[1:] == ["F1", "F2", "F3", "h²"]
    assert "varimax" in read(path).text


def test_what_cannot_be_written(three_factors, tmp_path, monkeypatch):
    decision = dt.decide(three_factors)
    for name in ("report.pdf", "report.doc"):
        with pytest.raises(dt.InputError, match=r"end in \.docx for Word or in \.html"):
            dt.write_report(decision, tmp_path / name)
    with pytest.raises(dt.InputError, match="this decision's own"):
        dt.write_report(
            decision, tmp_path / "a.html", solution=dt.decide(three_factors[1:]).solution()
        )
    monkeypatch.setitem(sys.modules, "docx", None)
    with pytest.raises(ImportError, match="'word' extra"):
        dt.write_report(decision, tmp_path / "report.DOCX")
    assert not list(tmp_path.iterdir())
    saved = pickle.loads(pickle.dumps(decision.solution()))
    dt.write_report(decision, tmp_path / "report", solution=saved)
    assert (tmp_path / "report").read_bytes().startswith(b"<!doctype html>")


def test_a_page_without_matplotlib_says_so(three_factors, tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "find_spec", lambda name: None)
    found = reported(dt.decide(three_factors), tmp_path / "report.html")
    assert "'plot' extra" in found.text
    assert "Figure" not in found.text


def test_the_variance_is_that_of_the_factors_as_scikit_learn_fits_them(three_factors, path):
    unit = (three_factors - three_factors.mean(axis=0)) / three_factors.std(axis=0)
    share = 1 - FactorAnalysis(3, tol=1e-6, svd_method="lapack").fit(unit).noise_variance_.mean()
    decision = dt.decide(three_factors)
    of_components = f"{decision.recommended.variance_explained:.0%}"
    assert decision.recommended.variance_explained > share + 0.1
    assert str(decision).splitlines()[1] == f"They explain {share:.0%} of the variance."
    report = reported(decision, path).text
    assert f"explained {share:.1%} of the variance" in report
    for text in (
        decision.details,
        report,
        str(decision.recommended),
        str(decision.methods["hull"]),
    ):
        assert of_components not in text
    assert of_components in str(decision.methods["pa"])


def test_a_notebook_shows_tables(three_factors):
    result = dt.parallel_analysis(three_factors, by=np.arange(300) % 2)
    found = Page(result._repr_html_()).read
    assert len(found.tables) == 3
    assert numbers(found.table("k")["eigenvalue"]) == pytest.approx(result.observed[:6], abs=5e-4)
    plan = dt.plan_study(factors=1, items=6, loading=0.9, rule="pa", replicates=100)
    assert Page(plan._repr_html_()).read.table("power")["n"].tolist() == ["30"]
    assert "mathjax_ignore" in plan._repr_html_()
    assert "no loadings" in dt.decide(three_factors).solution(0)._repr_html_()
