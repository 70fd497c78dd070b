"""The parts of a decision that wait until they are read."""

import copy
import pickle
import weakref

import numpy as np
import pytest

import dimtables as dt
from dimtables.models import fitted

pytestmark = pytest.mark.filterwarnings("ignore::dimtables.DimtablesWarning")


def test_no_model_is_fitted_until_a_method_is_read_and_then_only_once(three_factors, monkeypatch):
    fits, fit = [], fitted.FactorFit.__init__
    monkeypatch.setattr(fitted.FactorFit, "__init__", lambda *x: fits.append(1) or fit(*x))
    decision = dt.decide(three_factors)
    assert decision.n_retained == 3
    assert not fits
    assert decision.methods["smt"].n_retained == 3
    made = len(fits)
    assert decision.methods is decision.methods
    assert not decision.skipped
    assert len(fits) == made > 0


@pytest.mark.parametrize("form", ["plain", "gaps", "binary", "heavy tails", "weights"])
def test_waiting_changes_nothing_even_if_the_data_do(three_factors, root, monkeypatch, form):
    data, rng = np.array(three_factors), np.random.default_rng(0)
    data = {
        "gaps": np.where(rng.random(data.shape) < 0.2, np.nan, data),
        "binary": 1.0 * (data > 0.5),
        "heavy tails": data**5,
    }.get(form, data)
    options = {"weights": rng.uniform(1, 2, len(data))} if form == "weights" else {}
    at_once = dt.decide(data, domain="items", tables=root / "tables/standard.zarr", **options)
    later = dt.decide(data, domain="items", **options)
    assert "outcomes" in vars(at_once._diagnostics).keys() - vars(later._diagnostics).keys()
    data[:] = 0
    monkeypatch.setenv("DIMTABLES_PATH", "nowhere")
    assert later.to_dict() == at_once.to_dict()


@pytest.mark.parametrize("domain", ["series", "spectra", "counts", "genotypes", "general"])
@pytest.mark.parametrize("rows", [10, 200])
def test_other_domains_wait_too(three_factors, root, domain, rows):
    data = np.round(np.exp(np.array(three_factors)[:rows] + 2))
    at_once = dt.decide(data, domain=domain, tables=root / "tables/standard.zarr")
    later = dt.decide(data, domain=domain)
    str(later)
    assert "outcomes" not in vars(later._diagnostics)
    data[:] = 0
    assert later.to_dict() == at_once.to_dict()
    assert (list(later.methods), list(later.skipped)) == (
        list(at_once.methods),
        list(at_once.skipped),
    )


def test_a_waiting_decision_holds_no_raw_data(three_factors):
    data = np.array(three_factors)
    decision, alive = dt.decide(data), weakref.ref(data)
    del data
    assert alive() is None
    assert decision.kmo is not None


@pytest.mark.parametrize("clone", [copy.copy, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_copy_is_whole_and_read_only(three_factors, clone):
    decision = dt.decide(three_factors)
    assert "loadings" in dir(decision)
    cloned = clone(decision)
    assert cloned.methods["hull"].n_retained == 3
    with pytest.raises(TypeError):
        cloned.methods["hull"] = None
    with pytest.raises(ValueError, match="read-only"):
        decision.null_mean[0] = 0
    assert not hasattr(cloned, "nothing")
