"""Every version of the recommended rule, and the one that a ``rule`` argument names."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from dimtables.errors import InputError, StoreError
from dimtables.lookup.store import Store
from dimtables.rules import v0_1
from dimtables.rules.rule import Rule
from dimtables.rules.v0_2 import recognition
from dimtables.rules.v0_2 import rule as v0_2
from dimtables.rules.v0_2.evidence import EVIDENCE_VERSION

RuleName: TypeAlias = str | os.PathLike[str]

CURRENT = "0.2"
# Each is made on first use, as it may have weights to read.
RULES: dict[str, Callable[[], Rule]] = {
    "0.2": v0_2.shipped,
    "0.1": lambda: v0_1.rule(recognition.recognise),
}
# What makes a rule of a network that a user has trained, by the evidence that it was trained on.
TRAINED: dict[int, Callable[[Store], Rule]] = {EVIDENCE_VERSION: v0_2.trained}


def rule_named(name: RuleName) -> Rule:
    """Return a rule by its version, or from the folder that the workflow wrote."""
    version = CURRENT if name == "current" else name
    if isinstance(version, str) and version in RULES:
        return RULES[version]()
    if isinstance(name, str | os.PathLike) and (path := Path(name).expanduser()).is_dir() and name:
        return _trained(Store(path))
    versions = ", ".join(map(repr, ("current", *RULES)))
    raise InputError(f"rule must be {versions} or the path of a stored rule, not {name!r}.")


def _trained(store: Store) -> Rule:
    if "evidence_version" not in store.manifest:
        raise StoreError(f"{store.root} holds no rule. If it is a table set, pass it as tables.")
    evidence = store.manifest["evidence_version"]
    if evidence not in TRAINED:
        raise StoreError(
            f"The rule {store.root} was trained on evidence {evidence}, which is newer than this "
            "release. Upgrade dimtables."
        )
    return TRAINED[evidence](store)
