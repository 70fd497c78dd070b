"""The signals that ask a build to stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGXCPU")


def on_stop(handler: Callable[..., object]) -> Callable[[], None]:
    """Send every polite kill to the handler, and return the function that undoes this.

    A signal that is ignored, as nohup leaves SIGHUP, stays so. Only the main thread has handlers.
    """
    main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in _NAMES if main and hasattr(signal, name)]
    heard = [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, handler) for number in heard}

    def undo() -> None:
        for number, former in before.items():
            signal.signal(number, former)

    return undo


@contextmanager
def handling_stops(handler: Callable[..., object]) -> Iterator[None]:
    """Use the handler within a block."""
    undo = on_stop(handler)
    try:
        yield
    finally:
        undo()
