"""New rows are read as the first ones were, and their columns matched by name or by place."""

from contextlib import suppress
from typing import Any, NamedTuple, Self, cast

import numpy as np

from dimtables.deciding.projection.answers import entries_of, read_with, worded_in
from dimtables.errors import InputError, listed, silenced
from dimtables.intake.options import DataOptions
from dimtables.intake.prepare import Input, Intake, read_input
from dimtables.intake.shapes import transposed
from dimtables.reading.columns import distinct_names
from dimtables.reading.dictionary import Entry
from dimtables.reading.table import Table, numbered
from dimtables.reading.unwrapping import Unwrapped, is_lazy, is_sparse
from dimtables.sample.sample import Sample

# The options that say what the cells mean. The others choose rows or correlations.
_READING = ("na", "levels", "layer", "transpose")


class Layout(NamedTuple):
    """The variables that were used, all columns that were read, and the options of reading.

    ``entries`` say how answers become numbers, where that takes more than the options.
    """

    used: tuple[str, ...]
    read: tuple[str, ...]
    options: DataOptions
    entries: tuple[Entry, ...] = ()

    @classmethod
    def of(cls, source: Input, used: tuple[str, ...]) -> Self:
        """Note how an input was read."""
        options = cast(DataOptions, {name: source.given.get(name) for name in _READING})
        if isinstance(source.found, Sample):
            return cls(used, used, options)
        if options["transpose"]:
            every = numbered(len(used) + len(source.as_given.description.excluded))
            return cls(used, every if set(used) <= set(every) else used, options)
        read = _names(source.found)
        if isinstance(source.found, Table) and source.found._aside:
            every = numbered(len(read) + len(source.found._aside))
            read = every if {*read, *source.found._aside} == set(every) else read
        return cls(used, read, options, entries_of(source, used))

    def variables_in(self, data: Any) -> Any:
        """Return the array of just the variables, in their order; sparse or lazy if it is large."""
        array, names = self._read(data)
        if names != numbered(len(names)) and not set(self.used) <= set(names):
            # A few rows can make a variable look like an identifier, unless it is named.
            with suppress(InputError):
                array, names = self._read(data, columns=self.used)
        places = self._places(names)
        if is_sparse(array):
            array = array.tocsr()
        return array if places == list(range(len(names))) else array[:, places]

    def _read(
        self, data: Any, columns: tuple[str, ...] | None = None
    ) -> tuple[Any, tuple[str, ...]]:
        is_bare = isinstance(data, np.ndarray | list) or is_sparse(data) or is_lazy(data)
        has_own_names = not is_bare or self.read == numbered(len(self.read))
        if self.entries and has_own_names and not isinstance(data, Table):
            table = read_with(self.entries, data, self.options["na"])
            return table.values, table.names
        options = self.options | DataOptions(kind="data", columns=columns)
        if isinstance(data, Table):
            options["levels"] = None  # Its words are numbers already.
        if is_bare:
            options["layer"] = None
        with silenced():
            source = read_input(Intake(check=lambda table: table), data, None, options)
        found = source.found
        assert not isinstance(found, Sample)
        if (found.values if isinstance(found, Table) else found.array).ndim != 2:
            raise InputError("data must have rows and columns; give one row as [[...]].")
        is_guessed = not (isinstance(data, Table) or options.get("levels"))
        if is_guessed and isinstance(found, Table) and worded_in(found) & set(self.used):
            raise InputError(
                "These rows have answers in words, which might get other numbers than the analysed "
                "ones. Give decide the file or the frame itself, or a dictionary."
            )
        if source.given["transpose"]:
            if isinstance(found, Table):
                found = transposed(found, source.given)
            else:
                found = Unwrapped(found.array.T)
        return found.values if isinstance(found, Table) else found.array, _names(found)

    def _places(self, names: tuple[str, ...]) -> list[int]:
        has_names = names != numbered(len(names))
        had_names = self.read != numbered(len(self.read))
        if not (has_names and had_names):
            fitting = [each for each in (self.read, self.used) if len(each) == len(names)]
            if not fitting:
                raise InputError(
                    f"The decision was made on {len(self.read):,} columns, but these data have "
                    f"{len(names):,}. Give the same columns in the same order."
                )
            # Names such as V3 that a file really has count before their places.
            if not (has_names and set(self.used) <= set(names)):
                names = fitting[0]
        places = {name: place for place, name in enumerate(names)}
        if lacking := [name for name in self.used if name not in places]:
            raise InputError(f"These data have no numbers for {listed(lacking)}.")
        return [places[name] for name in self.used]


def _names(found: Table | Unwrapped) -> tuple[str, ...]:
    if isinstance(found, Table):
        return found.names
    return distinct_names(found.names) or numbered(found.array.shape[1])
