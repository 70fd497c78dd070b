"""The paragraphs of a paper: the method with its references, and the results."""

from dimtables.deciding.decision import Decision
from dimtables.deciding.solution import SALIENT, Solution
from dimtables.deciding.wording.solution_tables import errors_at_hand, plain_list, unit_of
from dimtables.deciding.wording.verdict import is_rescaled
from dimtables.methods import bartlett
from dimtables.results.document import coefficient
from dimtables.text import correlation_name, p_text, plural

# The works that these paragraphs and the tables may cite, besides those of the decision.
WORKS = (
    *bartlett.METHOD.references,
    "Browne, M. W. (2001). An overview of analytic rotation in exploratory factor analysis. "
    "Multivariate Behavioral Research, 36, 111–150.",
    "Cronbach, L. J. (1951). Coefficient alpha and the internal structure of tests. Psychometrika, "
    "16, 297–334.",
    "Harman, H. H., & Jones, W. H. (1966). Factor analysis by minimizing residuals (minres). "
    "Psychometrika, 31, 351–368.",
    "Hendrickson, A. E., & White, P. O. (1964). Promax: A quick method for rotation to oblique "
    "simple structure. British Journal of Statistical Psychology, 17, 65–70.",
    "Jennrich, R. I., & Sampson, P. F. (1966). Rotation for simple loadings. Psychometrika, 31, "
    "313–323.",
    "Kaiser, H. F. (1958). The varimax criterion for analytic rotation in factor analysis. "
    "Psychometrika, 23, 187–200.",
    "Kaiser, H. F., & Rice, J. (1974). Little Jiffy, Mark IV. Educational and Psychological "
    "Measurement, 34, 111–117.",
    "Lorenzo-Seva, U., & ten Berge, J. M. F. (2006). Tucker's congruence coefficient as a "
    "meaningful index of factor similarity. Methodology, 2, 57–64.",
    "McDonald, R. P. (1999). Test theory: A unified treatment. Erlbaum.",
    "Satorra, A., & Bentler, P. M. (1994). Corrections to test statistics and standard errors in "
    "covariance structure analysis. In A. von Eye & C. C. Clogg (Eds.), Latent variables analysis: "
    "Applications for developmental research (pp. 399–419). Sage.",
)
_EXTRACTIONS = {
    "ml": "maximum likelihood",
    "minres": "minimum residuals (Harman & Jones, 1966)",
    "paf": "iterated principal axis factoring",
    "pca": "principal component analysis",
}
_ROTATIONS = {
    "oblimin": "the oblique direct oblimin rotation (Jennrich & Sampson, 1966)",
    "geomin": "the oblique geomin rotation (Browne, 2001)",
    "promax": "the oblique promax rotation (Hendrickson & White, 1964)",
    "varimax": "the orthogonal varimax rotation (Kaiser, 1958)",
}
_ERRORS = {
    "robust": "Standard errors are robust to non-normality.",
    "normal": "Standard errors assume multivariate normality.",
}


def adequacy(decision: Decision) -> str:
    """Return the KMO and Bartlett's test, where they apply."""
    if is_rescaled(decision):  # Both assume independent rows and even noise.
        return ""
    sentences = []
    if decision.kmo:
        sentences.append(
            f"For the {correlation_name(decision.data.correlation)} correlations, the "
            "Kaiser–Meyer–Olkin measure of sampling adequacy (KMO; Kaiser & Rice, 1974) was "
            f"{coefficient(decision.kmo.overall)}."
        )
    if test := decision.sphericity:
        sentences.append(
            f"The test of sphericity (Bartlett, 1950) gave χ²({test.df:,}) = "
            f"{test.statistic:,.2f}, p {p_text(test.pvalue)}."
        )
    return " ".join(sentences)


def extraction(decision: Decision, solution: Solution) -> str:
    """Return how the solution was made."""
    count, unit, estimate = len(solution.variables), unit_of(solution), solution._estimate
    text = (
        f"We extracted {plural(count, unit)} from the {correlation_name(solution.correlation)} "
        f"correlations by {_EXTRACTIONS[estimate.extracted.extraction]}"
    )
    if count != decision.n_retained:
        text += f", in place of the {decision.n_retained} that the rule retained"
    sentences = [
        f"{text}, and applied {_ROTATIONS[solution.rotation]}." if count > 1 else f"{text}."
    ]
    sentences.append(
        f"A variable was assigned to the {unit} with its largest loading, if that reached "
        f"{coefficient(SALIENT)} in size."
    )
    if solution.fit and solution.fit.scaling != 1:
        sentences.append("The model’s χ² was scaled (Satorra & Bentler, 1994).")
    if errors_at_hand(solution) is not None:
        drawn = f"Standard errors come from {estimate.replicates:,} bootstrap samples"
        sentences.append(_ERRORS.get(solution.inference or "", f"{drawn} (seed {estimate.seed})."))
    if solution.reliability:
        sentences.append("Reliability was estimated by ω (McDonald, 1999) and α (Cronbach, 1951).")
    return " ".join(sentences)


def variance(solution: Solution) -> str:
    """Return what the factors explain, without the sentence's end."""
    count, unit = len(solution.variables), unit_of(solution)
    subject = f"The {unit}" if count == 1 else f"The {count} {unit}s together"
    return f"{subject} explained {solution.variance_explained:.1%} of the variance"


def items(solution: Solution) -> str:
    """Return which variables do not load on just one factor, and how the scales came out."""
    salient = coefficient(SALIENT)
    crossing = [flag.variables[0] for flag in solution.flags if flag.code == "cross_loading"]
    sentences = []
    if solution.unassigned:
        sentences.append(f"No loading reached {salient} for {plain_list(solution.unassigned)}.")
    if crossing:
        sentences.append(f"More than one loading reached {salient} for {plain_list(crossing)}.")
    if not sentences:
        sentences.append(f"Each variable had one loading of {salient} or more.")
    if recovery := solution.scale_recovery:
        sentences.append(
            f"Of {recovery.total} items with an intended scale, {recovery.matched} loaded most on "
            f"that scale’s {unit_of(solution)}."
        )
    if any(finding.code == "heywood_case" for finding in solution.findings):
        sentences.append("The solution has a Heywood case.")
    if any(finding.code == "not_converged" for finding in solution.findings):
        sentences.append("The estimation did not converge.")
    return " ".join(sentences)


def fit(solution: Solution) -> str:
    """Return the fit indices without the sentence's end, or nothing."""
    if (found := solution.fit) is None:
        return ""
    rmsea, low, high, cfi, tli, srmr = (
        coefficient(value, 3)
        for value in (found.rmsea, *found.rmsea_interval, found.cfi, found.tli, found.srmr)
    )
    return (
        f"The model’s fit was χ²({found.df:,}) = {found.chi_square:,.1f}, "
        f"p {p_text(found.pvalue)}, RMSEA = {rmsea}, 90% CI [{low}, {high}], CFI = {cfi}, "
        f"TLI = {tli}, and SRMR = {srmr}"
    )
