"""Run jobs in a child process that can be killed, so that a crash or a hang costs one row.

It is a plain subprocess, because Dask's workers may not start multiprocessing children. It serves
one job after another, since starting Pyomo takes longer than most runs.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, Any, NamedTuple

from gbpmodels.registry.loading import ENVIRONMENT_VARIABLE
from gbpmodels.solving.settings import Settings

SECONDS_TO_START = 120


class Job(NamedTuple):
    """`instance` is pickled once, however many contenders it is sent with."""

    instance: bytes
    settings: Settings
    solver_files: Mapping[str, bytes]
    hard_limit: float


def run_isolated(job: Job) -> dict[str, Any]:
    """The result columns of one run. Each thread has its own child."""
    thread = threading.get_ident()
    child = _children.get(thread)
    if child is None or child.process.poll() is not None:
        child = _children[thread] = _Child()
    started = time.monotonic()
    try:
        child.send(job)
        context = child.receive(SECONDS_TO_START)
    except (queue.Empty, EOFError, OSError):
        return {"status": "failed", "stop_reason": "crashed", "reason": child.kill()}
    try:
        started = time.monotonic()
        return context | child.receive(job.hard_limit)
    except queue.Empty:
        child.kill()
        ending = {"status": "unknown", "stop_reason": "killed", "reason": "it overran its limit"}
    except EOFError:
        ending = {"status": "failed", "stop_reason": "crashed", "reason": child.kill()}
    return context | ending | {"seconds": {"total": time.monotonic() - started}}


@atexit.register
def stop_children() -> None:
    while _children:
        _children.popitem()[1].kill()


class _Child:
    def __init__(self) -> None:
        self.folder = tempfile.TemporaryDirectory(prefix="gbpmodels-", ignore_cleanup_errors=True)
        self.log = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-m", "gbpmodels.experiments.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.log,
            cwd=self.folder.name,
            env=os.environ
            | {
                ENVIRONMENT_VARIABLE: "",
                "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path[1:])),
            },
            # Its own group: Ctrl-C is ours to handle, and a kill reaches any solver it started.
            start_new_session=True,
        )
        self.replies: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=[self.process.stdout], daemon=True).start()

    def send(self, job: Job) -> None:
        assert self.process.stdin is not None
        pickle.dump(job, self.process.stdin)
        self.process.stdin.flush()

    def receive(self, seconds: float) -> dict[str, Any]:
        if (reply := self.replies.get(timeout=seconds)) is None:
            raise EOFError
        return reply

    def kill(self) -> str:
        """Says how it ended."""
        with suppress(OSError):
            if sys.platform == "win32":
                self.process.kill()
            else:
                os.killpg(self.process.pid, signal.SIGKILL)
        code = self.process.wait()
        self.folder.cleanup()
        self.log.seek(0)
        last_words = self.log.read()[-300:].decode(errors="replace").strip().rpartition("\n")[2]
        return f"the worker ended with code {code}. {last_words}".strip()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.replies.put(pickle.load(pipe))
        self.replies.put(None)


_children: dict[int, _Child] = {}
