"""How many components or factors to keep, from precomputed null tables."""

import importlib
from typing import TYPE_CHECKING

from dimtables.version import __version__ as __version__

if TYPE_CHECKING:
    from dimtables.criteria.adequacy import kmo as kmo
    from dimtables.criteria.adequacy import sphericity_test as sphericity_test
    from dimtables.criteria.agreement import agreement_rule as agreement_rule
    from dimtables.criteria.chi_square import bartlett_test as bartlett_test
    from dimtables.criteria.chi_square import sequential_model_tests as sequential_model_tests
    from dimtables.criteria.comparison_data import comparison_data as comparison_data
    from dimtables.criteria.decision import Decision as Decision
    from dimtables.criteria.decision import decide as decide
    from dimtables.criteria.hull import hull_method as hull_method
    from dimtables.criteria.kaiser import empirical_kaiser as empirical_kaiser
    from dimtables.criteria.kaiser import kaiser_rule as kaiser_rule
    from dimtables.criteria.loadings import Loadings as Loadings
    from dimtables.criteria.loadings import loading_analysis as loading_analysis
    from dimtables.criteria.parallel import parallel_analysis as parallel_analysis
    from dimtables.criteria.partial import minimum_average_partial as minimum_average_partial
    from dimtables.criteria.residual import residual_test as residual_test
    from dimtables.criteria.result import Retention as Retention
    from dimtables.criteria.revised import next_eigenvalue_test as next_eigenvalue_test
    from dimtables.criteria.revised import revised_parallel_analysis as revised_parallel_analysis
    from dimtables.criteria.scree import scree_test as scree_test
    from dimtables.criteria.tracy_widom import tracy_widom_test as tracy_widom_test
    from dimtables.errors import DimtablesError as DimtablesError
    from dimtables.errors import DimtablesWarning as DimtablesWarning
    from dimtables.errors import InputError as InputError
    from dimtables.errors import NotApplicableError as NotApplicableError
    from dimtables.errors import StoreError as StoreError
    from dimtables.inputs.files import read_table as read_table
    from dimtables.inputs.sample import Description as Description
    from dimtables.inputs.table import Table as Table
    from dimtables.lookup.grid import grid as grid
    from dimtables.lookup.null import NullDistribution as NullDistribution
    from dimtables.lookup.null import null_eigenvalues as null_eigenvalues
    from dimtables.lookup.null import null_loadings as null_loadings
    from dimtables.lookup.thresholds import eigenvalue_threshold as eigenvalue_threshold
    from dimtables.lookup.thresholds import loading_threshold as loading_threshold
    from dimtables.lookup.tracy_widom import TracyWidom as TracyWidom
    from dimtables.lookup.tracy_widom import tracy_widom as tracy_widom
    from dimtables.report.page import write_report as write_report
    from dimtables.report.plots import plot_loadings as plot_loadings
    from dimtables.report.plots import plot_methods as plot_methods
    from dimtables.report.plots import plot_quantiles as plot_quantiles
    from dimtables.report.plots import plot_scree as plot_scree
    from dimtables.theory.detection import detection_limit as detection_limit
    from dimtables.theory.detection import required_sample_size as required_sample_size

# Each name is imported on first use, so that a look-up never pays for scipy.
_HOMES = {
    "kmo": "criteria.adequacy",
    "sphericity_test": "criteria.adequacy",
    "agreement_rule": "criteria.agreement",
    "bartlett_test": "criteria.chi_square",
    "comparison_data": "criteria.comparison_data",
    "Decision": "criteria.decision",
    "decide": "criteria.decision",
    "empirical_kaiser": "criteria.kaiser",
    "hull_method": "criteria.hull",
    "kaiser_rule": "criteria.kaiser",
    "loading_analysis": "criteria.loadings",
    "sequential_model_tests": "criteria.chi_square",
    "parallel_analysis": "criteria.parallel",
    "minimum_average_partial": "criteria.partial",
    "residual_test": "criteria.residual",
    "Retention": "criteria.result",
    "next_eigenvalue_test": "criteria.revised",
    "revised_parallel_analysis": "criteria.revised",
    "scree_test": "criteria.scree",
    "tracy_widom_test": "criteria.tracy_widom",
    "Loadings": "criteria.loadings",
    "Description": "inputs.sample",
    "Table": "inputs.table",
    "TracyWidom": "lookup.tracy_widom",
    "DimtablesError": "errors",
    "DimtablesWarning": "errors",
    "InputError": "errors",
    "NotApplicableError": "errors",
    "StoreError": "errors",
    "read_table": "inputs.files",
    "grid": "lookup.grid",
    "NullDistribution": "lookup.null",
    "null_eigenvalues": "lookup.null",
    "null_loadings": "lookup.null",
    "eigenvalue_threshold": "lookup.thresholds",
    "loading_threshold": "lookup.thresholds",
    "tracy_widom": "lookup.tracy_widom",
    "plot_scree": "report.plots",
    "plot_quantiles": "report.plots",
    "plot_loadings": "report.plots",
    "plot_methods": "report.plots",
    "write_report": "report.page",
    "detection_limit": "theory.detection",
    "required_sample_size": "theory.detection",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'dimtables' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"dimtables.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
