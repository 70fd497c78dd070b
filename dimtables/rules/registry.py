"""Every version of the recommended rule, and the one that a ``rule`` argument names."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from dimtables.errors import InputError, StoreError
from dimtables.lookup.store import Store
from dimtables.methods.registry import all_methods
from dimtables.rules import v0_1
from dimtables.rules.by_method import rule_of
from dimtables.rules.rule import Rule
from dimtables.rules.v0_2 import recognition
from dimtables.rules.v0_2 import rule as v0_2
from dimtables.rules.v0_2.evidence import EVIDENCE_VERSION
from dimtables.rules.v0_3 import rule as v0_3

RuleName: TypeAlias = str | os.PathLike[str]

CURRENT = "0.3"
# Each is made on first use, as it may have weights to read.
RULES: dict[str, Callable[[], Rule]] = {
    "0.3": v0_3.shipped,
    "0.2": v0_2.shipped,
    "0.1": lambda: v0_1.rule(recognition.recognise),
}


def _of_first_evidence(store: Store) -> Rule:
    """A network that was stored without a calibration stays the rule that it was."""
    return v0_3.trained(store) if "calibration" in store.manifest else v0_2.trained(store)


# What makes a rule of a network that a user has trained, by the evidence that it was trained on.
TRAINED: dict[int, Callable[[Store], Rule]] = {EVIDENCE_VERSION: _of_first_evidence}


def rule_named(name: RuleName) -> Rule:
    """Return a rule by its version or a method's name, or from a folder that holds one."""
    version = CURRENT if name == "current" else name
    if isinstance(version, str) and version in RULES:
        return RULES[version]()
    if isinstance(name, str) and name in all_methods():
        return rule_of(all_methods()[name], RULES[CURRENT]())
    if isinstance(name, str | os.PathLike) and (path := Path(name).expanduser()).is_dir() and name:
        return _trained(Store(path))
    versions = ", ".join(map(repr, ("current", *RULES)))
    raise InputError(
        f"rule must be {versions}, the name of a method such as 'pa', or the path of a stored "
        f"rule, not {name!r}."
    )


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
