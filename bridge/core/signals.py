"""Signal handlers for the length of a block."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

STOP_REQUESTS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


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


@contextmanager
def noting_stop_requests(then: Callable[[], None] | None = None) -> Iterator[list[int]]:
    """Gives a list that gains the number of each signal to stop, in place of its usual effect."""
    received: list[int] = []

    def note(number: int) -> None:
        received.append(number)
        if then:
            then()

    with ExitStack() as stack:
        for number in STOP_REQUESTS:
            # Under nohup, SIGHUP is ignored and must stay so.
            usual = signal.SIG_DFL if number == signal.SIGHUP else signal.getsignal(number)
            stack.enter_context(handling(number, partial(note, number), replacing=usual))
        yield received
