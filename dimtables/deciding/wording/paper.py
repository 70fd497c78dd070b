"""A decision as a paper's methods section reports it."""

from dimtables.deciding.facts import Facts
from dimtables.deciding.wording.parts import parts_sentence
from dimtables.deciding.wording.verdict import is_rescaled, level_name, shown_methods
from dimtables.methods.registry import all_methods
from dimtables.results.retention import Retention
from dimtables.rules.recommendation import Basis
from dimtables.text import chance, correlation_name


def sentence(decision: Facts) -> str:
    """Return the rule's count, its levels, and the counts of the other criteria."""
    sentences = [decision.recommended.sentence]
    if decision.probability is not None:
        sentences.append(
            f"The rule gave this count a probability of {chance(decision.probability)}."
        )
    if decision.n_broad != decision.n_narrow:
        sentences.append(_levels(decision))
    by_subject: dict[str, list[str]] = {}
    for name, result in shown_methods(decision).items():
        if all_methods()[name].role == "vote" and not _is_part_of_the_rule(decision, name):
            entry = f"{all_methods()[name].title}, {result.n_retained}"
            by_subject.setdefault(_subject(result), []).append(entry)
    sentences += [
        f"On {subject}, other criteria indicated: {'; '.join(entries)}."
        for subject, entries in by_subject.items()
    ]
    return " ".join(sentences) + parts_sentence(decision)


def _levels(decision: Facts) -> str:
    narrow, broad = (level_name(decision, k) for k in (decision.n_narrow, decision.n_broad))
    return f"It found {narrow}{', and' if is_rescaled(decision) else ' within'} {broad}."


def _is_part_of_the_rule(decision: Facts, name: str) -> bool:
    """Whether the rule's own sentence names this method, which must not get a second count."""
    if decision._basis is Basis.METHOD:
        return name == decision.rule
    cites = all_methods()[name].references[:1]
    return is_rescaled(decision) and not set(cites).isdisjoint(decision.recommended.references)


def _subject(result: Retention) -> str:
    """Return what a method's count rests on, which need not be what the rule's does."""
    if result._subject == "correlations":
        return f"the {correlation_name(result.data.correlation)} correlations"
    return "the covariances" if result._subject == "covariances" else "data scaled their own way"


def references(decision: Facts) -> tuple[str, ...]:
    """Return the works that the rule and the methods beside it cite."""
    results = decision.recommended, *shown_methods(decision).values()
    return tuple(sorted({work for result in results for work in result.references}))
