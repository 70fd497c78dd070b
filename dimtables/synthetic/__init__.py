"""Populations of known structure, for trying methods on.

Each generator does its set-up once and returns a `Population` to sample from.

>>> population = factor_model(simple_structure(3, [0.8, 0.7, 0.6, 0.5]), factor_correlation=0.3)
>>> population.sample(200, rng=1).shape
(200, 12)
"""

from dimtables.synthetic.linking import linking_model
from dimtables.synthetic.mardia import Mardia, mardia
from dimtables.synthetic.margins import norta, notamo, ordinal_model, vale_maurelli
from dimtables.synthetic.models import factor_model, normal_model, simple_structure, spiked_model
from dimtables.synthetic.population import Population

__all__ = [
    "Mardia",
    "Population",
    "factor_model",
    "linking_model",
    "mardia",
    "normal_model",
    "norta",
    "notamo",
    "ordinal_model",
    "simple_structure",
    "spiked_model",
    "vale_maurelli",
]
