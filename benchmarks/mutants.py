"""How many random errors in the statistical code the tests catch.

usage: mutants.py [SEED [COUNT]]

Cosmic Ray's operators make the errors, in a copy of the checkout. Each place is equally likely, so
that the many ways to replace one operator do not crowd out the rest. Annotations are left alone,
as changing them changes nothing.
"""

import difflib
import os
import random
import resource
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from functools import partial
from pathlib import Path

from cosmic_ray.ast import ast_nodes, get_ast_from_path
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names

ROOT = Path(__file__).parents[1]
STATISTICAL = "deciding rules methods results nulls models checks sample lookup sampling theory"
# The quickest tests come first, since the first failure ends a run.
TESTS = "releases sample sampling checks rules deciding methods lookup report test_estimator.py"


def in_annotation(node) -> bool:
    while (parent := node.parent) is not None:
        before = node.get_previous_sibling()
        after_colon = parent.type in ("tfpdef", "annassign") and before == ":"
        if after_colon or before == "->":
            return True
        node = parent
    return False


def places() -> list[list[tuple[Path, str, int]]]:
    """Return, for each place in the code, the mutations that can be made there."""
    found = defaultdict(list)
    operators = {name: get_operator(name) for name in operator_names()}
    operators = {name: kind() for name, kind in operators.items() if not kind.arguments()}
    for path in sorted(
        p for part in STATISTICAL.split() for p in ROOT.glob(f"dimtables/{part}/**/*.py")
    ):
        nodes = list(ast_nodes(get_ast_from_path(path)))
        for name, operator in operators.items():
            spots = ((node, spot) for node in nodes for spot in operator.mutation_positions(node))
            for occurrence, (node, spot) in enumerate(spots):
                if not in_annotation(node):
                    found[path, spot].append((path.relative_to(ROOT), name, occurrence))
    return list(found.values())


def caught(copy: Path) -> bool:
    command = [sys.executable, "-m", "pytest", "-xq", *(f"tests/{part}" for part in TESTS.split())]
    environment = os.environ | {"PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": "1"}
    # An endless loop counts as caught. Processor time, unlike a timeout, is fair on a busy machine.
    limit = partial(resource.setrlimit, resource.RLIMIT_CPU, (600, 600))
    done = subprocess.run(command, cwd=copy, env=environment, capture_output=True, preexec_fn=limit)
    return bool(done.returncode)


def main(seed: int = 0, count: int = 30) -> None:
    rng, hits = random.Random(seed), 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "checkout"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "results", "__pycache__"))
        shutil.copytree(ROOT / "dimtables/results", copy / "dimtables/results")
        mutants = [rng.choice(each) for each in rng.sample(places(), count)]
        if caught(copy):
            sys.exit("The tests fail without any error put in.")
        for path, name, occurrence in mutants:
            source = (copy / path).read_text(encoding="utf-8")
            mutated = mutate_code(source, get_operator(name)(), occurrence)
            (copy / path).write_text(mutated, encoding="utf-8")
            hits += (hit := caught(copy))
            (copy / path).write_text(source, encoding="utf-8")
            lines = difflib.ndiff(source.splitlines(), mutated.splitlines())
            changed = "\n".join(line for line in lines if line[0] in "+-")
            print("caught" if hit else "MISSED", path, f"\n{changed}", flush=True)
    print(f"{hits} of {count} caught")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
