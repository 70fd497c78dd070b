"""Every method on one sample, and the recommended answer."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Unpack

from dimtables.arguments import DEFAULT_SEED, Floats, Seed, choice, probability
from dimtables.criteria.adequacy import SamplingAdequacy, Sphericity, kmo, sphericity_test
from dimtables.criteria.agreement import agreement
from dimtables.criteria.chi_square import bartlett_test, sequential_model_tests
from dimtables.criteria.comparison_data import compare
from dimtables.criteria.hull import hull
from dimtables.criteria.kaiser import empirical_kaiser, kaiser_rule
from dimtables.criteria.loadings import Loadings, tested_loadings
from dimtables.criteria.nulls import Nulls
from dimtables.criteria.parallel import parallel
from dimtables.criteria.partial import minimum_average_partial
from dimtables.criteria.recommended import recommend
from dimtables.criteria.references import cited
from dimtables.criteria.residual import residual
from dimtables.criteria.result import Frozen, Retention
from dimtables.criteria.revised import against_models
from dimtables.criteria.scree import scree
from dimtables.criteria.tracy_widom import tracy_widom_sequence
from dimtables.criteria.verdict import decision_sentence, decision_text
from dimtables.errors import InputError, NotApplicableError
from dimtables.inputs.prepare import DataOptions, prepare, recorrelated
from dimtables.inputs.sample import Description, Sample
from dimtables.lookup.catalogue import Tables
from dimtables.theory.detection import detection_limit

Method = Callable[[Sample, Nulls, float], Retention]

INSTANT: dict[str, Method] = {
    "pa": lambda sample, nulls, alpha: parallel(sample, nulls, alpha),
    "pa_mean": lambda sample, nulls, _: parallel(sample, nulls, None),
    "pa_reduced": lambda sample, nulls, alpha: parallel(sample, nulls, alpha, "reduced"),
    "tw": lambda sample, nulls, alpha: tracy_widom_sequence(
        sample, alpha, "kritchman-nadler", nulls.tables
    ),
    "residual": residual,
    "map": lambda sample, *_: minimum_average_partial(sample),
    "ekc": lambda sample, *_: empirical_kaiser(sample),
    "hull": lambda sample, nulls, _: hull(sample, nulls, "cfi"),
    "smt": lambda sample, _, alpha: sequential_model_tests(sample, alpha=alpha),
    "agreement": lambda sample, nulls, _: agreement(sample, nulls),
    "kaiser": lambda sample, *_: kaiser_rule(sample),
    "bartlett": lambda sample, _, alpha: bartlett_test(sample, alpha=alpha),
    "scree": lambda sample, nulls, _: scree(sample, nulls, "coordinates"),
}
SIMULATED: dict[str, Method] = {
    "pa_permutation": lambda sample, nulls, alpha: parallel(sample, _permuting(nulls), alpha),
    "pa_resistant": lambda sample, nulls, alpha: parallel(
        recorrelated(sample, "resistant"), _permuting(nulls), alpha
    ),
    "revised_pa": lambda sample, nulls, alpha: against_models(sample, nulls, alpha, "reduced"),
    "nest": lambda sample, nulls, alpha: against_models(sample, nulls, alpha, "correlation"),
    "cd": lambda sample, nulls, _: compare(sample, nulls),
}
METHODS = INSTANT | SIMULATED
# Unless they are named, these run only up to so many variables; beyond, they can take minutes.
_MOST_VARIABLES = {"map": 1000, "pa_resistant": 100, "cd": 100} | dict.fromkeys(
    ("residual", "hull", "smt", "agreement", "revised_pa", "nest"), 150
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decision(Frozen):
    """The recommended number of components or factors, and each method's own.

    Attributes
    ----------
    n_retained, confidence
        The recommended count, and "high", "moderate" or "low".
    methods, skipped
        The `Retention` of each method that ran, and the reason for each that did not, by name.
    recommended, parallel
        The `Retention` of the rule, and that of the parallel analysis which it starts from.
    eigenvalues, null_mean, null_quartile
        Of the correlation matrix; and for each order the mean and the 75th percentile of noise.
    loadings, kmo, sphericity
        Of the retained components, and of the matrix; None where they do not apply.
    data
        What was analysed.
    """

    n_retained: int
    confidence: str
    eigenvalues: Floats
    methods: Mapping[str, Retention]
    skipped: Mapping[str, str]
    recommended: Retention
    parallel: Retention
    null_mean: Floats
    null_quartile: Floats
    loadings: Loadings | None
    kmo: SamplingAdequacy | None
    sphericity: Sphericity | None
    data: Description

    @property
    def n(self) -> int:
        """The number of observations used."""
        return self.data.n

    @property
    def p(self) -> int:
        """The number of variables used."""
        return self.data.p

    @property
    def notes(self) -> tuple[str, ...]:
        """The remarks on the data and on the recommended count."""
        return (*self.data.notes, *self.recommended.notes)

    @property
    def detection_limit(self) -> float:
        """The population eigenvalue below which a component cannot be seen at this n and p."""
        return detection_limit(self.n, self.p)

    @property
    def sentence(self) -> str:
        """Sentences for the methods section of a paper."""
        return decision_sentence(self)

    @property
    def references(self) -> tuple[str, ...]:
        """The works that `sentence` and the methods' own sentences cite."""
        return cited(" ".join([self.sentence, *(each.sentence for each in self.methods.values())]))

    def to_dict(self) -> dict[str, Any]:
        """Return plain Python values that `json.dumps` takes; NaN becomes None."""
        whole: dict[str, Any] = {"n": self.n, "p": self.p} | super().to_dict()
        # The description is given once, since it may list thousands of names.
        for part in (*whole["methods"].values(), whole["recommended"], whole["loadings"] or {}):
            part.pop("data", None)
        del whole["parallel"]["data"]
        return whole | {
            "tables": self.recommended.tables,
            "detection_limit": self.detection_limit,
            "notes": list(self.notes),
            "sentence": self.sentence,
            "references": list(self.references),
        }

    def __str__(self) -> str:
        return decision_text(self)


def decide(
    data: Any,
    *,
    n: int | None = None,
    methods: str | Iterable[str] | None = None,
    alpha: float = 0.05,
    null: str = "auto",
    replicates: int | None = None,
    rng: Seed = DEFAULT_SEED,
    tables: Tables = None,
    progress: bool | None = None,
    **options: Unpack[DataOptions],
) -> Decision:
    """Say how many components or factors to keep.

    Parameters
    ----------
    data
        Raw data with observations in rows (an array; a pandas, polars, Arrow or xarray object; a
        path; or the result of `read_table`), a correlation or covariance matrix, or all the
        eigenvalues of a correlation matrix.
    n
        The number of observations behind a matrix or eigenvalues.
    methods
        Names, as a list or separated by commas. By default those that need no simulation; "all"
        adds the rest. One that does not apply is listed in ``skipped``.
    alpha
        The level of the tests and thresholds.
    null
        "table", "permutation", or "auto": the tables for Pearson correlations, else permutation.
    replicates, rng
        The size and the seed of whatever is simulated.
    tables
        A store's path or an installed table set's name; see `null_eigenvalues`.
    progress
        Whether to show a bar while methods simulate; by default only on a terminal.
    correlation : str
        "pearson", "spearman", "resistant" or "polychoric". With a matrix, what kind it is.
    missing : str
        "pairwise", with the harmonic mean of the pairs' counts as n, or "listwise".
    trim : float
        The share that resistant correlations trim from each end; .05 by default.
    kind : str
        "auto", or what the numbers are: "data", "correlation" or "covariance".
    columns, exclude : str or list
        Columns to use or to leave out: names, ranges ("A1:A5"), positions ("2-9"), patterns ("A*").
    na : number, str or list
        Further values that mean "missing", such as -99.

    Examples
    --------
    >>> from dimtables.synthetic import factor_model, simple_structure
    >>> data = factor_model(simple_structure(3, [0.8, 0.7, 0.6, 0.5])).sample(300)
    >>> decision = decide(data)
    >>> decision.n_retained, decision.confidence, decision.methods["pa"].n_retained
    (3, 'high', 3)
    """
    alpha, nulls = probability("alpha", alpha), Nulls(null, replicates, rng, tables)
    names, named = _chosen(methods)
    sample = prepare(data, n, **options)
    horn = parallel(sample, nulls, alpha)
    rule = recommend(sample, nulls, horn)

    results, skipped = {}, {}
    for name in _shown(names, progress):
        try:
            if name not in named and sample.p > _MOST_VARIABLES.get(name, sample.p):
                _refuse_as_slow(sample, name)
            if name in ("residual", "tw") and null == "permutation" and sample.doubts:
                raise NotApplicableError("This has no permutation null, which these data need.")
            result = horn if name == "pa" else METHODS[name](sample, nulls, alpha)
            results[name] = result if result.method == name else replace(result, method=name)
        except InputError as error:  # Also a simulation that is too costly for this one method.
            skipped[name] = str(error)

    loadings = adequacy = sphericity = None
    with suppress(InputError):
        loadings = tested_loadings(sample, nulls, rule.result.n_retained, alpha)
    with suppress(NotApplicableError):
        adequacy = kmo(sample)
    with suppress(NotApplicableError):
        sphericity = sphericity_test(sample)
    return Decision(
        n_retained=rule.result.n_retained,
        confidence=rule.confidence,
        eigenvalues=sample.spectrum,
        methods=results,
        skipped=skipped,
        recommended=rule.result,
        parallel=horn,
        null_mean=rule.null_mean,
        null_quartile=rule.null_quartile,
        loadings=loadings,
        kmo=adequacy,
        sphericity=sphericity,
        data=sample.about,
    )


def _chosen(methods: str | Iterable[str] | None) -> tuple[list[str], set[str]]:
    """Return the methods to run, and those of them that were asked for by name."""
    if isinstance(methods, str):
        methods = [name.strip() for name in methods.split(",")]
    items = list(methods) if isinstance(methods, Iterable) else [methods or "default"]
    groups = {"default": INSTANT, "all": METHODS}
    asked = [choice("methods", item, (*groups, *METHODS)) for item in items]
    names = [name for item in asked for name in groups.get(item, [item])]
    return list(dict.fromkeys(names)), set(asked)


def _shown(names: list[str], progress: bool | None) -> Iterable[str]:
    if progress is False or not SIMULATED.keys() & names:
        yield from names
        return
    from tqdm import tqdm

    with tqdm(
        names, unit="method", leave=False, disable=None if progress is None else False
    ) as bar:
        for name in bar:
            bar.set_description(name)
            yield name


def _refuse_as_slow(sample: Sample, name: str) -> None:
    if name not in ("agreement", "pa_resistant"):
        sample.require_full_rank(smoothed_too=True)
    elif name == "agreement" and sample.singularity:
        return  # It then fits no model.
    raise NotApplicableError(
        f"This is slow for more than {_MOST_VARIABLES[name]:,} variables; ask for it by name."
    )


def _permuting(nulls: Nulls) -> Nulls:
    return replace(nulls, null="permutation", rng=nulls.seed)
