"""A decision as a paper's methods section reports it."""

from dimtables.deciding.facts import Facts
from dimtables.deciding.wording.parts import parts_sentence
from dimtables.deciding.wording.verdict import counted, shown_methods
from dimtables.methods.registry import all_methods
from dimtables.text import chance


def sentence(decision: Facts) -> str:
    """Return the rule's count, its levels, and the counts of the other criteria."""
    sentences = [decision.recommended.sentence]
    if decision.probability is not None:
        sentences.append(
            f"The rule gave this count a probability of {chance(decision.probability)}."
        )
    if decision.n_broad != decision.n_narrow:
        narrow = counted(decision, decision.n_narrow, "narrow")
        broad = counted(decision, decision.n_broad, "broad")
        sentences.append(f"It found {narrow} within {broad}.")
    others = [
        f"{all_methods()[name].title}, {result.n_retained}"
        for name, result in shown_methods(decision).items()
        if all_methods()[name].role == "vote"
    ]
    if others:
        sentences.append(f"Other criteria indicated: {'; '.join(others)}.")
    return " ".join(sentences) + parts_sentence(decision)


def references(decision: Facts) -> tuple[str, ...]:
    """Return the works that the rule and the methods beside it cite."""
    results = decision.recommended, *shown_methods(decision).values()
    return tuple(sorted({work for result in results for work in result.references}))
