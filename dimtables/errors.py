"""The errors and the warning that dimtables raises on purpose."""

import importlib
from types import ModuleType


class DimtablesError(Exception):
    """A problem that the user can mend; the message says how."""


class InputError(DimtablesError, ValueError):
    """An argument, a file or a data set that cannot be used as given."""


class NotApplicableError(InputError):
    """A method that does not apply to this sample."""


class StoreError(DimtablesError):
    """A table store that is missing, damaged or of a newer format."""


class BuildError(DimtablesError):
    """A table build that cannot go on."""


class MissingExtraError(DimtablesError, ImportError):
    """An optional dependency that is not installed."""


class DimtablesWarning(UserWarning):
    """A result that holds only with a reservation."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]}: install dimtables with the "
            f"'{extra}' extra, as in pip install '.[{extra}]'."
        ) from error
