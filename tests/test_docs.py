"""The examples in the manual and in the docstrings are run, and the manual's links followed."""

import doctest
import importlib
import re
import shlex
from pathlib import Path

import pytest
import yaml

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
def test_a_modules_examples(module):
    found = doctest.testmod(importlib.import_module(module), optionflags=FLAGS)
    assert found.attempted
    assert not found.failed
