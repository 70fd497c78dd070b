"""No module depends on itself by way of others, and an answer loads only what it needs."""

import subprocess
import sys
from graphlib import TopologicalSorter

import grimp
import pytest


def test_no_import_circle_remains():
    """Imports within functions and those for type checkers count too."""
    graph = grimp.build_graph("dimtables", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(graph.modules) > 200


@pytest.mark.parametrize("file", ["questionnaire.csv", "cases/binary_one_trait.csv"])
def test_the_command_loads_neither_scipy_nor_the_plots(dataset, file):
    code = (
        f"import sys, dimtables.cli; dimtables.cli.main(['decide', {str(dataset(file))!r}]); "
        "print(*sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.startswith("Keep ")
    slow = {"scipy", "pandas", "matplotlib", "tqdm", "dimtables.report.page"}
    assert not slow & set(printed.splitlines()[-1].split())
