"""The ``dimtables`` command."""

import gc
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from types import ModuleType

from dimtables.cli.parser import parse
from dimtables.errors import DimtablesError, DimtablesWarning
from dimtables.text import SPELL_OUT


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. A mistake of the user's gives one line and the status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)  # Not every console has χ or ≤.
    given = parse(sys.argv[1:] if arguments is None else arguments)
    # Only now, so that --help answers at once.
    module = _load(given.module, owns_process=arguments is None)
    command = getattr(module, given.command)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: print(f"Warning: {message}", file=sys.stderr)
            if given.command == "decide":  # Its output has each of them as a note.
                warnings.simplefilter("ignore", DimtablesWarning)
            command(given)
        sys.stdout.flush()
    except DimtablesError as error:
        print(f"dimtables: error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("dimtables: error: This needs more memory than the machine has.", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    return 0


def _load(name: str, *, owns_process: bool) -> ModuleType:
    """Import a command's module.

    Imports make very many objects that live to the end. The garbage collector would search them
    again and again, and once more at the exit, for a fifth of a short run.
    """
    if not owns_process:
        return importlib.import_module(f"dimtables.cli.{name}")
    gc.disable()
    try:
        return importlib.import_module(f"dimtables.cli.{name}")
    finally:
        gc.freeze()
        gc.enable()
