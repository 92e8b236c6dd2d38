"""Keep the caller's signal handlers working while a native solver runs."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FrameType

_SIGNALS: list[int] = sorted(signal.Signals)


def on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def reclaim_signals() -> None:
    """Take the signals back from a native library that has put its own handlers in their place."""
    for number in (signal.SIGINT, signal.SIGTERM) if on_main_thread() else ():
        if (handler := signal.getsignal(number)) is not None:
            signal.signal(number, handler)


@contextmanager
def handlers_within(context: Callable[[], AbstractContextManager[None]]) -> Iterator[None]:
    """For the time being, each signal handler of the program's runs within this context."""
    handlers = {
        number: handler
        for number in (_SIGNALS if on_main_thread() else ())
        if callable(handler := signal.getsignal(number))
    }

    def wrapped(number: int, frame: FrameType | None) -> None:
        with context():
            handlers[number](number, frame)

    try:
        for number in handlers:
            signal.signal(number, wrapped)
        yield
    finally:
        for number, handler in handlers.items():
            # A handler may have put another in its own place.
            if signal.getsignal(number) is wrapped:
                signal.signal(number, handler)
