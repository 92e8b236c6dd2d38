"""Signals, threads and processes of the program that calls us."""

import logging
import multiprocessing
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import gbpmodels
from tests.truth import ALL_BACKENDS, dense_instance, on


@pytest.mark.skipif(sys.platform == "win32", reason="needs an interval timer")
@pytest.mark.parametrize("backend", ALL_BACKENDS)
def test_system_exit_from_a_signal_handler_unwinds_through_the_caller(backend):
    def arm_once_solving(progress):
        if progress.bound > 0 and not signal.getitimer(signal.ITIMER_REAL)[0]:
            signal.setitimer(signal.ITIMER_REAL, 0.4)

    def leave(*_):
        sys.exit(143)

    keywords, before = on(backend), signal.signal(signal.SIGALRM, leave)
    try:
        with pytest.raises(SystemExit, match="143"):
            gbpmodels.solve(dense_instance(), time_limit=60, progress=arm_once_solving, **keywords)
        assert signal.getsignal(signal.SIGALRM) is leave
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_cbc_and_glpk_from_several_threads():
    logger, choices = logging.getLogger("pyomo"), [on("cbc"), on("glpk")] * 3
    before = list(logger.handlers), logger.propagate

    def solve(keywords):
        result = gbpmodels.solve(gbpmodels.example(), "cut", presolve=False, **keywords)
        return result.status, result.cost

    with ThreadPoolExecutor(3) as threads:
        assert set(threads.map(solve, choices)) == {("optimal", 94)}
    assert (logger.handlers, logger.propagate) == before


def test_jobs_in_a_daemon_process_get_a_clear_error():
    with (
        multiprocessing.get_context("spawn").Pool(1) as daemon,
        pytest.raises(gbpmodels.InputError, match=r"daemon process.*use jobs=1"),
    ):
        daemon.apply(gbpmodels.importance, [gbpmodels.example()], {"jobs": 2})
