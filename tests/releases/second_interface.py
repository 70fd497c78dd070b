"""The names, arguments, flags and JSON keys of release 0.2. Run this with that release:

python -m tests.releases.second_interface > tests/releases/0.2.json
"""

import json
import re
import typing

from dimtables import decide
from tests.releases.snapshot import COMMANDS, ROOT, interface, paths, printed

CASES = ROOT / "tests/data/cases"
SECOND = ["--rule", "0.2"]
QUESTIONS = {
    **{command: [command, *words] for command, words in COMMANDS.items()},
    "decide, a solution": ["decide", str(ROOT / "tests/data/questionnaire.csv"), "--solution"],
    "decide, spectra": ["decide", str(CASES / "four_compound_spectra.csv"), *SECOND],
    "decide, clusters": ["decide", str(CASES / "repeated_measures.csv"), "--cluster", "subject_id"],
    "decide, groups": ["decide", str(ROOT / "tests/data/ordinal.csv"), "--by", "a", *SECOND],
}


def flags():
    return {
        command: sorted(set(re.findall(r"(?<![\w-])--[a-z-]+", printed(command, "--help"))))
        for command in (*COMMANDS, "build")
    }


def json_keys():
    return {
        name: sorted(paths(json.loads(printed(*words, "--json"))))
        for name, words in QUESTIONS.items()
    }


def options():
    (keywords,) = typing.get_args(decide.__annotations__["options"])
    return list(keywords.__annotations__)


if __name__ == "__main__":
    parts = {part.__name__: part() for part in (interface, flags, json_keys)}
    parts["options"] = options()
    lines = (f"{json.dumps(key)}: {json.dumps(x, sort_keys=True)}" for key, x in parts.items())
    print("{\n" + ",\n".join(lines) + "\n}")
