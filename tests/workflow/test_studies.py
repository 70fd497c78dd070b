import numpy as np
import pytest
from matplotlib.figure import Figure

from dimtables.precompute.checkpoints import Checkpoints
from dimtables.precompute.config import resolve
from dimtables.study.design import estimate
from dimtables.study.factor_designs import DESIGNS
from dimtables.study.trials import PARTS, STUDIES, Trials, results_of, trials


@pytest.mark.parametrize("name", STUDIES)
def test_each_study_fills_its_report(root, tmp_path, name):
    settings, checkpoints = resolve({"conditions": 1}, root / "workflow"), Checkpoints(tmp_path)
    results = {}
    for part in STUDIES[name].parts:
        for job in (job for jobs in trials(part, settings) for job in jobs):
            checkpoints.save(job, job.run())
        results[part.name] = results_of(part, settings, checkpoints)
        assert results[part.name][part.outcomes[0]].shape == (1, settings["samples"][part.name])
    assert " ± " in STUDIES[name].report(results, Figure())


def test_a_sample_does_not_depend_on_how_the_work_is_cut():
    condition = PARTS["quantiles"].conditions[0]
    whole, later = (Trials(1, "quantiles", condition, start, 4).run()[:, 0] for start in (0, 2))
    assert whole[2:].tolist() == later.tolist()
    assert len(set(whole)) == 4


def test_the_design_has_its_648_conditions():
    assert len(set(DESIGNS)) == 648


def test_against_repeated_studies_the_standard_error_is_right():
    rng = np.random.default_rng(0)
    means, errors = np.transpose(
        [estimate(rng.random((3, 30)) < [[0.1], [0.5], [1]]) for _ in range(2000)]
    )
    assert errors.mean() == pytest.approx(means.std(), rel=0.05)
