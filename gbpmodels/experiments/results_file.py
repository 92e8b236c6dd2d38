"""Benchmark results as JSON lines: a header, then one row per run, on disk as soon as it ends."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from gbpmodels.errors import InputError, notices
from gbpmodels.formats.json_text import check_version, parse_json, to_line
from gbpmodels.formats.reading import read_bytes

RESULTS_VERSION = 1
_REQUIRED = ("group", "instance", "contender", "status", "time_limit", "facts")

Run = dict[str, Any]


class Results(NamedTuple):
    header: dict[str, Any]
    runs: list[Run]


def key_of(run: Run) -> tuple[str, str, str]:
    return run["group"], run["instance"], run["contender"]


def read_results(path: Path) -> Results:
    """A last line without its end was cut short by a kill, and does not count."""
    lines = read_bytes(path, 2**33).decode("utf-8-sig", "replace").split("\n")[:-1]
    records = [
        parse_json(line, f"{path}, row {k}") for k, line in enumerate(lines, 1) if line.strip()
    ]
    if not records or not isinstance(records[0], dict) or "fingerprint" not in records[0]:
        raise InputError(f"{path}: not a file of benchmark results")
    check_version(records[0], RESULTS_VERSION, str(path))
    for number, run in enumerate(records[1:], 2):
        if not isinstance(run, dict) or not all(key in run for key in _REQUIRED):
            raise InputError(f"{path}, row {number}: not a run; remove the row to run it again")
    return Results(records[0], records[1:])


@contextmanager
def recording(
    path: Path, header: dict[str, Any]
) -> Iterator[tuple[list[Run], Callable[[Run], None]]]:
    """The runs that are done already, and a function that adds one."""
    with path.open("a+b") as file:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{path}: another benchmark is writing to it") from None

        def append(record: dict[str, Any]) -> None:
            file.write(to_line(record).encode(errors="backslashreplace") + b"\n")
            file.flush()
            os.fsync(file.fileno())

        if not path.stat().st_size:
            append({"version": RESULTS_VERSION, **header})
        stored, runs = read_results(path)
        if stored["fingerprint"] != header["fingerprint"]:
            raise InputError(
                f"{path} holds results of a suite that has changed since, in its settings, "
                "instances or plug-ins; move the file away, or name another with --results"
            )
        file.truncate(path.read_bytes().rfind(b"\n") + 1)
        if runs:
            notices.warning(
                f"resuming {path}, which holds {len(runs):,} of {header['runs']:,} runs"
            )
        yield runs, append
