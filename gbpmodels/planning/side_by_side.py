"""Run one function on several orders in processes of their own, under one clock."""

import multiprocessing
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any, TypeVar

from gbpmodels.support.clock import Clock, interrupt_all
from gbpmodels.support.errors import SolverError

Order = TypeVar("Order")
Item = TypeVar("Item")
Work = Callable[[Order, Clock], Iterator[Item]]

_count: Any = None


def in_processes(
    work: Work[Order, Item], orders: Sequence[Order], clock: Clock, advance: Callable[[int], None]
) -> list[Item]:
    """All that `work` yields; `advance` hears how many items there are so far."""
    items: list[Item] = []
    if len(orders) <= 1 or clock.expired:
        for order in orders:
            for item in work(order, clock):
                items.append(item)
                advance(len(items))
        return items
    # A forked child hangs if HiGHS has run on several threads.
    context = multiprocessing.get_context("spawn")
    stop, count = context.Value("b", 0, lock=False), context.Value("q", 0)
    with ProcessPoolExecutor(len(orders), context, _prepare, (stop, count)) as pool:
        with _children_deaf_to_ctrl_c():
            futures = [
                pool.submit(_run, work, order, time.time() + clock.remaining) for order in orders
            ]
        while wait(futures, timeout=0.05).not_done:
            advance(count.value)
            if clock.interrupted or any(future.done() and future.exception() for future in futures):
                stop.value = 1
        try:
            return [item for future in futures for item in future.result()]
        except BrokenProcessPool as error:
            raise SolverError(
                "a worker process died; a script that asks for several jobs needs "
                '`if __name__ == "__main__":`'
            ) from error


@contextmanager
def _children_deaf_to_ctrl_c() -> Iterator[None]:
    """They inherit the blocked signal, and hear of Ctrl-C from us."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare(stop: Any, count: Any) -> None:
    global _count
    _count = count
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def listen() -> None:
        while not stop.value:
            time.sleep(0.05)
        interrupt_all()

    threading.Thread(target=listen, daemon=True).start()


def _run(work: Work[Order, Item], order: Order, deadline: float) -> list[Item]:
    items = []
    for item in work(order, Clock(deadline - time.time())):
        items.append(item)
        with _count.get_lock():
            _count.value += 1
    return items
