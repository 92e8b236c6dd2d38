"""One deadline for a whole run. Ctrl-C moves it to now, so that work in hand is kept."""

import ctypes
import gc
import math
import signal
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from types import FrameType


class OutOfTime(BaseException):
    """Unwinds a step that has nothing to show half done. No `except Exception` can eat it."""


class _Interrupts:
    seen = False
    abrupt = False

    def handle(self, number: int, frame: FrameType | None) -> None:
        self.seen = True
        if self.abrupt:
            self.abrupt = False
            raise OutOfTime


_interrupts = _Interrupts()


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def deferred_interrupts() -> Iterator[None]:
    """Within this, Ctrl-C expires every clock instead of raising. A program's own handler stays."""
    if not _on_main_thread() or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _interrupts.handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _interrupts.seen = False


def is_unwinding() -> bool:
    """Whether the exception in hand is OutOfTime, or an error that Pyomo wrapped it in."""
    error = sys.exception()
    while error is not None and not isinstance(error, OutOfTime):
        error = error.__context__
    return error is not None


def _time_out(thread: int) -> None:
    """A signal would reach the main thread alone, and may be ignored.

    It is never withdrawn: on Python 3.11 that leaves a profiled thread spinning for good.
    """
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(OutOfTime))


def interrupt_all() -> None:
    """As if Ctrl-C had been pressed, for a process that hears of it from its parent."""
    _interrupts.seen = True


def reclaim_interrupts() -> None:
    """Take Ctrl-C back from a native library that has put its own handler in Python's place."""
    if _on_main_thread() and (handler := signal.getsignal(signal.SIGINT)) is not None:
        signal.signal(signal.SIGINT, handler)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Building a large graph sets off Python's cycle collector again and again, for nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class Clock:
    """Counts down from a time limit, and adds up the seconds spent in each phase."""

    def __init__(self, seconds: float | None = None) -> None:
        self._start = time.monotonic()
        self._deadline = math.inf if seconds is None else self._start + seconds
        self._phases: dict[str, float] = defaultdict(float)

    @property
    def interrupted(self) -> bool:
        return _interrupts.seen

    @property
    def expired(self) -> bool:
        return _interrupts.seen or time.monotonic() >= self._deadline

    @property
    def remaining(self) -> float:
        """Positive and finite, as solvers want it."""
        return min(max(self._deadline - time.monotonic(), 1e-3), 1e8)

    def check(self) -> None:
        if self.expired:
            raise OutOfTime

    @contextmanager
    def enforced(self, at_deadline: bool = True) -> Iterator[None]:
        """Raise OutOfTime at Ctrl-C and at the deadline, within code that looks at no clock."""
        self.check()
        thread = threading.get_ident()
        alarm = threading.Timer(min(self.remaining, threading.TIMEOUT_MAX), _time_out, [thread])
        try:
            if at_deadline and self._deadline < math.inf:
                alarm.start()
            _interrupts.abrupt = _interrupts.abrupt or _on_main_thread()
            yield
        except Exception as error:
            if is_unwinding():
                raise OutOfTime from error
            raise
        finally:
            _interrupts.abrupt = _interrupts.abrupt and not _on_main_thread()
            alarm.cancel()
            if alarm.is_alive():
                alarm.join()
        # In case it was swallowed, and what was being built is not whole.
        if self.expired if at_deadline else self.interrupted:
            raise OutOfTime

    def share(self, fraction: float) -> "Clock":
        """A clock for part of the remaining time, whose phases count as this one's."""
        part = Clock(max(self._deadline - time.monotonic(), 0) * fraction)
        part._phases = self._phases
        return part

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        start = time.monotonic()
        try:
            # Only a solver's phase can run long enough for garbage to pile up.
            with nullcontext() if name == "solve" else collector_paused():
                yield
        finally:
            self._phases[name] += time.monotonic() - start

    def seconds(self) -> dict[str, float]:
        spent = {**self._phases, "total": time.monotonic() - self._start}
        return {name: round(seconds, 6) for name, seconds in spent.items()}
