"""The declaration of a retention method. Lists, skip rules, citations and help follow from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from dimtables.errors import NotApplicableError
from dimtables.nulls.choice import Nulls
from dimtables.results.retention import Retention, Unit
from dimtables.sample.needs import is_singular
from dimtables.sample.sample import Sample


@dataclass(frozen=True, kw_only=True)
class Method:
    """One name that `decide` accepts in ``methods``.

    Attributes
    ----------
    name, title
        Its name in arguments and JSON, and in a list of methods.
    run
        Gives its result from the sample, the user's choice of null, and alpha.
    needs
        The functions of `sample.needs` that must pass; each raises the reason if it does not.
    counts
        What it counts.
    domains
        The kinds of data that it suits. For others it is not printed unless it is asked for.
    always
        Whether a default decision runs it for other kinds too, as programs that read it expect.
    role
        A "vote" counts as agreeing or differing. One "for comparison" does too, but is left out of
        the methods sentence. A "check" repeats another method's count, so it is in neither.
    simulates
        Whether it draws random data, and so runs only with "all" or by name.
    most_variables, most_cells
        Beyond these it can take minutes, and runs only by name.
    assumes_normal
        Whether it has no permutation null, and so is skipped for data that need one.
    references
        The works that its sentence may cite, in full.
    place
        Where it stands in lists; lower comes first.
    """

    name: str
    title: str
    run: Callable[[Sample, Nulls, float], Retention]
    needs: tuple[Callable[[Sample], object], ...] = ()
    counts: Unit = "component"
    domains: tuple[str, ...] = ("items",)
    always: bool = False
    role: Literal["vote", "for comparison", "check"] = "vote"
    simulates: bool = False
    most_variables: int | None = None
    most_cells: int | None = None
    assumes_normal: bool = False
    references: tuple[str, ...] = ()
    place: int = 100

    def check(self, sample: Sample) -> None:
        """Raise the reason if the method does not apply."""
        for need in self.needs:
            need(sample)

    def check_cost(self, sample: Sample) -> None:
        """Refuse a sample for which it is slow. No model is fitted to a singular matrix."""
        if self.most_cells and sample.n * sample.p > self.most_cells:
            raise NotApplicableError("This method is slow for so much data; ask for it by name.")
        large = sample.p > (self.most_variables or sample.p)
        if large and (self.simulates or not is_singular(sample)):
            raise NotApplicableError(
                f"This method is slow for more than {self.most_variables:,} variables; ask for it "
                "by name."
            )
