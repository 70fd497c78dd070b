"""What holds for every method and every result alike."""

import dataclasses
import importlib
import inspect
import pkgutil

import numpy as np
import pytest

import dimtables as dt
from dimtables.intake.prepare import prepare
from dimtables.methods.hull import hull
from dimtables.methods.registry import all_methods
from dimtables.nulls.choice import Nulls
from dimtables.results.frozen import Frozen
from dimtables.results.parts import with_parts
from dimtables.rules.v0_2.rule import shipped_network

FOLDERS = ["deciding", "methods", "results", "nulls", "models", "sample", "lookup"]
PUBLIC = [
    each
    for each in (getattr(dt, name) for name in dt.__all__)
    if inspect.isfunction(each) and each.__module__.startswith("dimtables.methods")
]


def records():
    for folder in FOLDERS:
        package = importlib.import_module(f"dimtables.{folder}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            for each in vars(importlib.import_module(module.name)).values():
                if dataclasses.is_dataclass(each) and each.__module__ == module.name:
                    yield each


@pytest.mark.parametrize("kind", [*records()], ids=lambda kind: kind.__name__)
def test_a_record_is_frozen_and_one_with_arrays_equals_only_itself(kind):
    declared, own = kind.__dataclass_params__, dataclasses.fields(kind)
    assert declared.frozen
    if any("ndarray" in str(field.type) for field in own) and kind.__name__ != "Draws":
        assert not declared.eq
    if issubclass(kind, Frozen):
        assert kind.__repr__ is Frozen.__repr__
        assert all(field.kw_only for field in own) or len(own) < 6


@pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")
@pytest.mark.parametrize("method", PUBLIC, ids=lambda method: method.__name__)
def test_a_group_gets_the_answer_of_its_own_rows(method, three_factors):
    few = {"replicates": 19, "population": 100}
    options = {x: few[x] for x in few.keys() & inspect.signature(method).parameters}
    found = method(three_factors, by=np.arange(300) % 2, **options).groups["1"].to_dict()
    alone = method(three_factors[1::2], **options).to_dict()
    for name in alone.keys() & {"n_retained", "observed", "overall", "df", "thresholds"}:
        assert found[name] == pytest.approx(alone[name])


def test_a_group_without_an_answer_is_named_and_the_others_keep_theirs(three_factors):
    sample = prepare(three_factors, by=np.arange(300) < 11)
    with pytest.warns(dt.DimtablesWarning, match="no answer for the group 'True'.*more rows"):
        assert list(with_parts(sample, lambda part, place: dt.kmo(part)).groups) == ["False"]
    assert with_parts(prepare(three_factors), lambda part, place: dt.kmo(part)).groups is None


@pytest.mark.parametrize("name", ["pa", "hull"])
def test_methods_share_what_they_compute(three_factors, name):
    sample, nulls = prepare(three_factors), Nulls()
    assert all_methods()[name].run(sample, nulls, 0.05) is all_methods()[name].run(
        sample, nulls, 0.05
    )
    assert hull(sample, nulls) is hull(sample, nulls, index="cfi") is not hull(sample, nulls, "caf")


def test_the_dyson_equalizer_waits_to_be_named_for_large_data():
    rng = np.random.default_rng(0)
    data = rng.random((2_500_001, 2))
    all_methods()["dyson"].check_cost(prepare(data[1:]))
    with pytest.raises(dt.NotApplicableError, match="so much data"):
        all_methods()["dyson"].check_cost(prepare(data))


def test_results_cannot_be_changed_and_turn_into_plain_values(three_factors):
    decision = dt.decide(three_factors)
    with pytest.raises(ValueError, match="read-only"):
        dt.null_eigenvalues(20, 3).mean[0] = 0
    plain = decision.to_dict()
    assert list(plain)[:3] == ["n", "p", "n_retained"]
    assert list(plain)[-2:] == ["groups", "between"]
    assert not any("data" in plain[x] for x in ("recommended", "parallel", "loadings"))
    assert "names" not in repr(decision.data)
    assert "_" not in repr(dt.null_eigenvalues(20, 3))
    assert shipped_network() is shipped_network()
    assert repr(dt.tracy_widom()) == "TracyWidom(beta=1, k=1)"
