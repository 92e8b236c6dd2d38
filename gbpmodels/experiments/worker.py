"""The child process of a benchmark. For each job it answers twice: ready, and then the result."""

import os
import pickle
import platform
import queue
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache, lru_cache
from importlib import metadata
from pathlib import Path
from typing import IO, Any

import gbpmodels
from gbpmodels.experiments.comparison import Contender, attempt, method_named, solves_plain_problem
from gbpmodels.experiments.isolation import Job
from gbpmodels.formulations.base import is_exact
from gbpmodels.landscape.instance import Instance
from gbpmodels.registry.loading import load_registry
from gbpmodels.support.errors import GbpError

_PACKAGES = ("pyomo", "highspy", "pyscipopt", "gurobipy", "rustworkx", "numpy")


def serve() -> None:
    # Whatever a solver prints must not land among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[sys.stdin.buffer, jobs], daemon=True).start()
    while True:
        job = jobs.get()
        instance = _unpacked(job.instance)
        settings = replace(job.settings, solvers=_solvers_file(tuple(job.solver_files.items())))
        method = method_named(load_registry(settings.solvers), settings.formulation)
        context = {
            "exact": is_exact(method),
            "plain": solves_plain_problem(load_registry(settings.solvers), settings.formulation),
            **_environment(),
        }
        _reply(replies, context)
        _reply(replies, _run(instance, Contender(settings.formulation, settings)))


def _listen(pipe: IO[bytes], jobs: "queue.SimpleQueue[Job]") -> None:
    """When the parent is gone, so is the point of finishing the run."""
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(pipe))
    os._exit(0)


def _reply(pipe: IO[bytes], message: Mapping[str, Any]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


@lru_cache(maxsize=1)
def _unpacked(instance: bytes) -> Any:
    return pickle.loads(instance)


@cache
def _solvers_file(files: tuple[tuple[str, bytes], ...]) -> Path:
    folder = Path(tempfile.mkdtemp(dir="."))
    for name, content in files:
        (folder / name).write_bytes(content)
    return folder / "solvers.yaml"


def _run(instance: Instance, contender: Contender) -> dict[str, Any]:
    try:
        trial = attempt(instance, contender)
    except GbpError as error:
        return {"status": "failed", "reason": str(error)}
    if (result := trial.result) is None:
        return {"status": "failed" if trial.failed else "skipped", "reason": trial.problem}
    return {
        "status": result.status,
        "stop_reason": result.stop_reason,
        "cost": result.cost,
        "bound": result.bound if result.objective is None else None,
        "built": len(result.indices),
        "solved_by": {"formulation": result.formulation, "backend": result.backend},
        **asdict(result.statistics),
    }


@cache
def _environment() -> dict[str, Any]:
    versions = {"gbpmodels": gbpmodels.__version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = (
            Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0].strip("\t: ")
        )
    hardware = {"processor": processor, "cores": os.cpu_count(), "system": platform.platform()}
    return {"versions": versions, "hardware": hardware}


if __name__ == "__main__":
    serve()
