"""The examples in the manual and in the docstrings are run, and the manual's links followed."""

import doctest
import importlib
import inspect
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

from dimtables.intake.options import DataOptions
from dimtables.precompute.config import resolve

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "dimtables").rglob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, cli, tmp_path, monkeypatch):
    for folder in ("examples", "tables"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for session in blocks(text, "console"):
        for example in session.split("$ dimtables ")[1:]:
            command, _, expected = example.partition("\n")
            status, printed, errors = cli(*shlex.split(command))
            assert (status, errors) == (0, "")
            assert doctest.OutputChecker().check_output(expected, printed, FLAGS), printed
    assert not doctest.testfile(str(page), False, optionflags=FLAGS, encoding="utf-8").failed
    for config in blocks(text, "yaml"):
        resolve(yaml.safe_load(config), ROOT / "workflow")
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        assert (target := page.parent / name if name else page).exists()
        if anchor:
            assert f"# {anchor}\n" in target.read_text(encoding="utf-8").lower().replace(
                " ", "-"
            ).replace("#-", "# ")


@pytest.mark.parametrize("module", MODULES)
def test_a_modules_examples(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = doctest.testmod(importlib.import_module(module), optionflags=FLAGS)
    assert found.attempted
    assert not found.failed


def public():
    """The path of each public function and class, and of each of the classes' own methods."""
    for module in ("dimtables", "dimtables.synthetic", "dimtables.estimator"):
        for name in importlib.import_module(module).__all__:
            value = getattr(importlib.import_module(module), name)
            yield f"{module}.{name}", value
            for member, method in inspect.getmembers(value if inspect.isclass(value) else None):
                ours = inspect.isroutine(method) and "dimtables" in str(inspect.getmodule(method))
                if ours and not member.startswith("_") and member != "set_output":
                    yield f"{module}.{name}.{member}", method


@pytest.mark.parametrize(
    ("path", "value"), list(public()), ids=lambda each: each if isinstance(each, str) else ""
)
def test_a_public_docstring_is_complete(path, value):
    assert inspect.getdoc(value)
    if inspect.isclass(value):
        return
    # Not asked for: an extended summary, See Also, or the summary on a line of its own.
    allowed = {"ES01", "SA01", "GL01", "EX01"}
    sections = NumpyDocString(inspect.getdoc(value))
    if others := {each.name for each in sections["Other Parameters"]}:
        assert others == DataOptions.__annotations__.keys()
        allowed.add("PR02")  # These are the keys of **options, which numpydoc takes for unknown.
    assert not [error for error in validate(path)["errors"] if error[0] not in allowed]
    required = ["Parameters", "Returns", "Raises", "References", "Examples"]
    for section in required if "." not in value.__qualname__ else ["Returns"]:
        assert sections[section], section


def test_the_architecture_page_names_only_what_exists():
    page = " ".join((ROOT / "docs/architecture.md").read_text(encoding="utf-8").split())
    places = re.findall(r"`(\w+)` in `([\w/]+\.py)`", page)
    assert len(places) > 15
    for name, path in places:
        source = (ROOT / "dimtables" / path).read_text(encoding="utf-8")
        assert re.search(rf"(def|class) {name}\b|^{name}\b", source, re.MULTILINE), (name, path)


def test_a_method_takes_one_file_and_one_export(tmp_path):
    """Do to a copy of the package what the architecture page says."""
    source, export = blocks((ROOT / "docs/architecture.md").read_text(encoding="utf-8"), "python")
    shutil.copytree(ROOT / "dimtables", tmp_path / "dimtables")
    (tmp_path / "tables").symlink_to(ROOT / "tables")
    (tmp_path / "dimtables/methods/broken_stick.py").write_text(source, encoding="utf-8")
    with (tmp_path / "dimtables/__init__.pyi").open("a") as stub:
        stub.write(export)
    code = f"""
import dimtables as dt, dimtables.cli
data = {str(ROOT / "examples/harman8_cor.csv")!r}
print(dt.broken_stick(data, n=305).n_retained)
decision = dt.decide(data, n=305)
print(decision.sentence, *decision.references)
dimtables.cli.main(["decide", "--help"])
"""
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed.startswith("2\n")
    for part in ("broken-stick rule, 2", "Jackson, D. A. (1993)", " stick"):
        assert part in printed
