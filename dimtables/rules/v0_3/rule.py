"""How rule 0.3 chooses its way of counting."""

from functools import partial

from dimtables.errors import InputError
from dimtables.intake.prepare import Intake
from dimtables.lookup.store import Store
from dimtables.rules.domains import Domain
from dimtables.rules.recommendation import Recommendation
from dimtables.rules.rule import Rule, Settings
from dimtables.rules.v0_2.rule import shipped_network
from dimtables.rules.v0_2.stored import read_network
from dimtables.rules.v0_2.view import out_of_range
from dimtables.rules.v0_3 import doubts
from dimtables.rules.v0_3.calibration import SHIPPED, Calibration
from dimtables.rules.v0_3.measurements import count_measurements
from dimtables.rules.v0_3.questionnaires import (
    UNFAMILIAR,
    Model,
    count_by_eigenvalues,
    count_factors,
)
from dimtables.rules.v0_3.recognition import recognise
from dimtables.sample.sample import Sample

VERSION = "0.3"


def shipped() -> Rule:
    """Return rule 0.3."""
    return _rule(Model(shipped_network(), SHIPPED, VERSION))


def trained(store: Store) -> Rule:
    """Return the same rule around a network that the workflow wrote with its calibration."""
    network = read_network(store)
    figures = store.manifest["calibration"]
    calibration = Calibration(tuple(figures["headline"]), tuple(figures["rivals"]))
    return _rule(Model(network, calibration, network.version))


def _rule(model: Model) -> Rule:
    return Rule(
        version=model.version,
        recognise=recognise,
        count=partial(count, model),
        intake=Intake(doubts.check_table, fills_wide_gaps=True, finds_items=True),
        check_count=doubts.check_count,
        applies=doubts.applies,
        readings=doubts.READINGS,
        cautions=doubts.CAUTIONS,
        reservations=doubts.RESERVATIONS,
    )


def count(model: Model, sample: Sample, domain: Domain, settings: Settings) -> Recommendation:
    """Count factors of items, and components of any other data."""
    if sample.eigenvalue_list and sample.eigenvalue_list.assumed_whole:
        raise InputError(
            f"These {sample.p} eigenvalues do not add up to {sample.p}, so they may be only the "
            "first of more. Give the number of variables behind them as p (--p)."
        )
    if domain.name != "items":
        by_network = partial(_components, model, sample, settings)
        return count_measurements(sample, domain.name, settings, by_network)
    if reason := out_of_range(sample):
        return count_by_eigenvalues(sample, settings, reason, model.version)
    return count_factors(model, sample, settings, "factor")


def _components(model: Model, sample: Sample, settings: Settings) -> Recommendation | None:
    """Return the network's count of measurements, if they are like data that it learned from."""
    if out_of_range(sample):
        return None
    found = count_factors(model, sample, settings, "component")
    return None if UNFAMILIAR in found.result.findings else found
