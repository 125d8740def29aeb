"""A signal handler for the length of a block."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def handling(
    number: signal.Signals, handler: Callable[[], None], *, replacing: object
) -> Iterator[None]:
    """Handle a signal, unless this is not the main thread or the program has its own handler."""
    previous = signal.getsignal(number)
    if previous != replacing or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(number, lambda *_: handler())
    try:
        yield
    finally:
        signal.signal(number, previous)
