# The public names. Each is imported on first use, so that a look-up never pays for SciPy.

from .deciding.decide import decide as decide
from .deciding.decision import Decision as Decision
from .errors import DimtablesError as DimtablesError
from .errors import DimtablesWarning as DimtablesWarning
from .errors import InputError as InputError
from .errors import NotApplicableError as NotApplicableError
from .errors import StoreError as StoreError
from .lookup.grid import grid as grid
from .lookup.null import NullDistribution as NullDistribution
from .lookup.null import null_eigenvalues as null_eigenvalues
from .lookup.null import null_loadings as null_loadings
from .lookup.thresholds import eigenvalue_threshold as eigenvalue_threshold
from .lookup.thresholds import loading_threshold as loading_threshold
from .lookup.tracy_widom import TracyWidom as TracyWidom
from .lookup.tracy_widom import tracy_widom as tracy_widom
from .methods.adequacy import kmo as kmo
from .methods.adequacy import sphericity_test as sphericity_test
from .methods.agreement import agreement_rule as agreement_rule
from .methods.average_partial import minimum_average_partial as minimum_average_partial
from .methods.bartlett import bartlett_test as bartlett_test
from .methods.comparison_data import comparison_data as comparison_data
from .methods.empirical_kaiser import empirical_kaiser as empirical_kaiser
from .methods.hull import hull_method as hull_method
from .methods.kaiser import kaiser_rule as kaiser_rule
from .methods.loadings import Loadings as Loadings
from .methods.loadings import loading_analysis as loading_analysis
from .methods.model_tests import sequential_model_tests as sequential_model_tests
from .methods.parallel import parallel_analysis as parallel_analysis
from .methods.residual import residual_test as residual_test
from .methods.revised import next_eigenvalue_test as next_eigenvalue_test
from .methods.revised import revised_parallel_analysis as revised_parallel_analysis
from .methods.scree import scree_test as scree_test
from .methods.tracy_widom import tracy_widom_test as tracy_widom_test
from .reading.files import read_table as read_table
from .reading.table import Table as Table
from .report.page import write_report as write_report
from .report.plots import plot_loadings as plot_loadings
from .report.plots import plot_methods as plot_methods
from .report.plots import plot_quantiles as plot_quantiles
from .report.plots import plot_scree as plot_scree
from .results.retention import Retention as Retention
from .sample.sample import Description as Description
from .theory.detection import detection_limit as detection_limit
from .theory.detection import required_sample_size as required_sample_size

__version__: str
