"""Work stops by looking at the clock, and a call leaves the process as it found it."""

import gc
import logging
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from pyomo.common.gc_manager import PauseGCCompanion

import gbpmodels
from gbpmodels.support import clock
from tests.truth import Ticks, dense_instance

QUESTIONS = {
    "cut": lambda i, **limit: gbpmodels.solve(i, "cut", presolve=False, **limit),
    "flow": lambda i, **limit: gbpmodels.solve(i, "flow", **limit),
    "budget": lambda i, **limit: gbpmodels.budget(i, 40, **limit),
    "importance": gbpmodels.importance,
    "alternatives": gbpmodels.alternatives,
}


def state_of_the_process():
    loggers = [logging.getLogger(name) for name in ("", "gbpmodels", "pyomo", "pyomo.core")]
    return (
        [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)],
        [(list(log.handlers), list(log.filters), log.level, log.propagate) for log in loggers],
        gc.isenabled(),
        PauseGCCompanion._stack_depth,
        set(threading.enumerate()),
    )


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_deadline_leaves_no_trace_wherever_it_falls(question, monkeypatch, caplog):
    instance, reasons = gbpmodels.example(), set()
    QUESTIONS[question](instance)
    before = state_of_the_process()
    for looks in (*range(1, 400, 19), 10**7):
        monkeypatch.setattr(clock, "time", Ticks(looks / 100))
        reasons.add(QUESTIONS[question](instance, time_limit=100).stop_reason)
        assert state_of_the_process()[:4] == before[:4]
        assert state_of_the_process()[4] <= before[4]
    assert reasons == {"time_limit", "proved"}
    assert not caplog.records


def test_building_a_model_is_cut_short_on_any_thread(monkeypatch):
    monkeypatch.setattr(clock, "time", Ticks(10))
    instance, options = dense_instance(habitats=200), {"row_limit": 10**9}
    with ThreadPoolExecutor(1) as other:
        call = other.submit(gbpmodels.solve, instance, "cut-full", time_limit=60, options=options)
    result = call.result()
    assert (result.stop_reason, result.statistics.variables) == ("time_limit", 0)
    assert "build" in result.statistics.seconds
