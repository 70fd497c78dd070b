"""How rule 0.2 chooses its way of counting, what it checks, and what lowers its confidence."""

from dataclasses import replace
from functools import cache, partial
from importlib.resources import files

from dimtables.checks import artefacts, distributions, orientation
from dimtables.errors import InputError
from dimtables.findings import Finding, caution, info
from dimtables.lookup.store import Store
from dimtables.rules import v0_1
from dimtables.rules.domains import DOMAINS, Domain
from dimtables.rules.recommendation import Recommendation
from dimtables.rules.rule import Rule, Settings
from dimtables.rules.v0_2 import features, few_rows
from dimtables.rules.v0_2.counting import count_above_noise
from dimtables.rules.v0_2.edge import is_white_noise
from dimtables.rules.v0_2.questionnaires import count_factors
from dimtables.rules.v0_2.recognition import recognise
from dimtables.rules.v0_2.stored import Network, read_network
from dimtables.rules.v0_2.view import out_of_range
from dimtables.sample import needs
from dimtables.sample.correlations import z_scores
from dimtables.sample.sample import Sample

CAUTIONS = frozenset(
    {
        # Of the table
        *("blanks_for_zeros", "diagonal_as_variances", "labelled_statistics", "missing_codes"),
        *("odd_row_labels", "packed_digits", "repeated_header", "scale_end_code"),
        *("statistics_rows", "total_column", "unlabelled_rows", "unused_matrix_row"),
        # Of the design
        *("repeated_identifier", "unused_imputations", "unused_weights", "weak_clusters"),
        # Of the sample
        *("badly_indefinite", "list_assumed_whole", "list_too_short", "many_gaps_filled"),
        *("heavy_tails", "n_too_small", "outlying_row", "singular_matrix", "sparse_pairs"),
        "uneven_gaps",
        # Of the count
        *("constant_total", "count_from_part", "factor_limit", "list_exhausted", "other_domain"),
        *("pearson_of_skewed_items", "search_bound_reached", "unfamiliar_correlations"),
        "variables_in_rows",
    }
)
RESERVATIONS = frozenset(
    {
        *("difficulty_factor", "lognormal_values", "matrix_smoothed", "odd_columns_correlate"),
        *("rare_scale_end_code", "wording_factor"),
    }
)
# From so many columns to a row, a slightly noisier row passes for a component.
_VERY_WIDE = 20
# The rows' lengths are compared in so many columns, or in as many as make so many cells.
_COMPARED_COLUMNS = 600
_COMPARED_CELLS = 1_000_000


@cache
def shipped_network() -> Network:
    """Return the network that comes with the package."""
    return read_network(Store(files(__package__) / "weights.zarr"))


def shipped() -> Rule:
    """Return rule 0.2."""
    return _rule(shipped_network())


def trained(store: Store) -> Rule:
    """Return the same rule around a network that the workflow wrote."""
    return _rule(read_network(store))


def _rule(network: Network) -> Rule:
    return Rule(
        version=network.version,
        recognise=recognise,
        count=partial(count, network),
        check_count=check_count,
        cautions=CAUTIONS,
        reservations=RESERVATIONS,
    )


def count(network: Network, sample: Sample, domain: Domain, settings: Settings) -> Recommendation:
    """Count by the network, by rule 0.1 or by the edge of the noise, as suits the data."""
    if sample.eigenvalue_list and sample.eigenvalue_list.assumed_whole:
        raise InputError(
            f"These {sample.p} eigenvalues do not add up to {sample.p}, so they may be only the "
            "first of more. Give the number of variables behind them as p (--p)."
        )
    if domain.name == "items":
        return _count_items(network, sample, settings)
    if domain.name == "general" and first_rule_holds(sample, settings):
        return v0_1.first_rule(sample, settings.nulls, settings.alpha)
    return count_above_noise(sample, domain.name, settings, network.version)


def _count_items(network: Network, sample: Sample, settings: Settings) -> Recommendation:
    reason = out_of_range(sample)
    if v0_1.is_doubted(sample) and settings.nulls.null == "permutation":
        reason = "these data need the permutation null"
    if not reason:
        return count_factors(network, sample, settings)
    found = v0_1.first_rule(sample, settings.nulls, settings.alpha)
    text = (
        f"The rule that gives probabilities was not used, as {reason}. This count comes from the "
        "eigenvalues alone, and is less often right when factors correlate."
    )
    findings = (*found.result.findings, info("network_not_used", text))
    return replace(found, result=replace(found.result, findings=findings))


def first_rule_holds(sample: Sample, settings: Settings) -> bool:
    """Rule 0.1 finds weaker components than ScreeNOT, but only where the noise is even.

    The eigenvalues of a correlation matrix with no more to go by are taken for a questionnaire's.
    """
    nulls, alpha = settings.nulls, settings.alpha
    if sample.matrix is None:
        return sample.standardised and (sample.p < sample.n or bool(sample.leading))
    if sample.p < sample.n or few_rows.applies(sample, "general"):
        return False
    if nulls.null == "flip" or (v0_1.is_doubted(sample) and nulls.null != "permutation"):
        return False
    kept = v0_1.first_rule(sample, nulls, alpha).result.n_retained
    values = sample.spectrum[: sample.rank]
    is_very_wide = sample.p >= _VERY_WIDE * sample.n
    if kept and is_very_wide and (2 * kept > len(values) or _rows_are_uneven(sample)):
        return False
    return is_white_noise(values[kept:], sample.p - kept)


def _rows_are_uneven(sample: Sample) -> bool:
    if sample.rows is None:
        return False
    columns = min(sample.p, max(_COMPARED_COLUMNS, _COMPARED_CELLS // sample.n))
    return features.row_lengths_differ(z_scores(sample.rows.blocks.head(sample.n, columns)))


def check_count(sample: Sample, domain: Domain, found: Recommendation) -> list[Finding]:
    """Run the checks that suit the kind of data."""
    findings = check_items(sample, found) if domain.name == "items" else []
    if sample.rows is None:
        return findings
    is_plain = domain.name in ("items", "general")
    if is_plain:
        findings += _other_domain(sample)
    if is_plain or domain.name == "series":
        findings += distributions.constant_total(sample)
    findings += check_orientation(sample, domain.name)
    if is_plain:
        findings += distributions.lognormal(sample)
    return findings


def check_items(sample: Sample, found: Recommendation) -> list[Finding]:
    """Doubt factors that may come from the form of the items."""
    findings = []
    if found.result.data.correlation == "pearson":
        findings += distributions.pearson_of_skewed_items(sample)
    if (found.result.n_retained, found.broad) == (2, 1):
        matrix = found.matrix or needs.matrix(sample)
        findings += artefacts.split_by_wording_or_difficulty(sample, matrix)
    return findings


def check_orientation(sample: Sample, domain: str) -> list[Finding]:
    """Return the first sign that the variables are in rows."""
    checks = [orientation.labelled_as_variables]
    if domain in ("items", "general", "counts"):
        checks.append(orientation.levels_in_rows)
    if domain == "items":
        checks += [orientation.more_items_than_people, orientation.nearly_equal_columns]
    if domain == "general":
        checks.append(orientation.named_rows_of_wide_table)
    return next((findings for check in checks if (findings := check(sample))), [])


def _other_domain(sample: Sample) -> list[Finding]:
    recognised = recognise(sample)
    if recognised.name in ("items", "general"):
        return []
    text = (
        f"These data look like {DOMAINS[recognised.name]}, as {recognised.reason}. The rule that "
        f"was used then tends to find too many; try --domain {recognised.name}."
    )
    return [caution("other_domain", text, domain=recognised.name)]
