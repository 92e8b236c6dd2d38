"""The settings of a solve, checked once."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from gbpmodels.formats.text.reading import StrPath
from gbpmodels.problem.result import Progress
from gbpmodels.registry.layers import load_registry
from gbpmodels.support.errors import InputError, quote, raise_faults
from gbpmodels.support.exact import Number, amount_fault, plain, plain_amount
from gbpmodels.tuning.parameters import DEFAULT_TUNING, Tuning, is_parameter

MOST_THREADS = 1024
MOST_SEED = 2 * 10**9


@dataclass(frozen=True)
class Settings:
    """How to solve. `options` holds those of the formulation, and tuned numbers by dotted names."""

    formulation: str = "auto"
    backend: str | None = None
    time_limit: float | None = None
    gap: float = 0.0
    threads: int = 1
    seed: int = 0
    presolve: bool = True
    max_cost: Number | None = None
    required: frozenset[int] = frozenset()
    options: Mapping[str, Any] = field(default_factory=dict)
    solvers: StrPath | None = None
    progress: Callable[[Progress], None] | None = None
    jobs: int = 1
    scheduler: str | None = None
    # The options may then be those of an objective, which needs no formulation.
    is_for_budget: bool = False

    def __post_init__(self) -> None:
        for name in ("time_limit", "gap", "threads", "seed", "jobs"):
            object.__setattr__(self, name, plain(getattr(self, name)))
        object.__setattr__(self, "max_cost", plain_amount(self.max_cost))
        faults = []
        if self.time_limit is not None and not _within(self.time_limit, 0, math.inf):
            faults.append(f"time limit {quote(self.time_limit)} should be 0 or more seconds")
        if not _within(self.gap, 0, 1) or self.gap == 1:
            faults.append(f"gap {quote(self.gap)} should be a fraction below 1: 0.01 is 1%")
        if type(self.threads) is not int or not 1 <= self.threads <= MOST_THREADS:
            faults.append(f"threads {quote(self.threads)} should be from 1 to {MOST_THREADS}")
        if type(self.seed) is not int or not 0 <= self.seed <= MOST_SEED:
            faults.append(f"seed {quote(self.seed)} should be from 0 to {MOST_SEED:,}")
        if type(self.jobs) is not int or self.jobs < 1:
            faults.append(f"jobs {quote(self.jobs)} should be 1 or more")
        elif self.jobs > 1 and _in_daemon_process():
            faults.append(
                f"jobs {self.jobs}: this is a daemon process, such as a worker of a pool, which is "
                "not meant to start workers of its own; use jobs=1"
            )
        if self.max_cost is not None and (why := amount_fault(self.max_cost)):
            faults.append(f"max cost {quote(self.max_cost)} {why}")
        raise_faults(faults)
        if self.formulation_options and self.formulation == "auto" and not self.is_for_budget:
            tuned = [name for name, _, _ in DEFAULT_TUNING.items()]
            meant = [name for name in tuned if name.partition(".")[2] in self.formulation_options]
            hint = f", or write {' or '.join(meant)}" if meant else ""
            raise InputError(f"options belong to a formulation; name the formulation too{hint}")

    @property
    def formulation_options(self) -> dict[str, Any]:
        return {key: value for key, value in self.options.items() if not is_parameter(key)}

    @property
    def tuning_options(self) -> dict[str, Any]:
        return {key: value for key, value in self.options.items() if is_parameter(key)}

    @cached_property
    def tuning(self) -> Tuning:
        """That of the solvers.yaml files in force, with the options on top."""
        return load_registry(self.solvers).tuning.changed(self.tuning_options, "option")


def only_tuning(options: Mapping[str, Any] | None) -> Mapping[str, Any]:
    """The options of a question that has no formulation to give any to."""
    raise_faults(
        [
            f"option {quote(key)}: here only tuned numbers can be set, such as cuts.idle_rounds"
            for key in options or ()
            if not is_parameter(key)
        ]
    )
    return options or {}


def _in_daemon_process() -> bool:
    from multiprocessing import current_process

    return current_process().daemon


def _within(value: object, low: float, high: float) -> bool:
    return isinstance(value, int | float) and low <= value <= high
