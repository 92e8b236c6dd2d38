"""The state of one solve, which every backend reports to: the best solution and the bound.

It lives outside the solver, so an interruption loses nothing, and it alone decides what has been
proved.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gbpmodels.engine.objective import Objective
from gbpmodels.engine.program import Program, Vector
from gbpmodels.engine.rows import Row, Separator, Values
from gbpmodels.support.clock import Clock
from gbpmodels.support.errors import blamed_on

TOLERANCE = 1e-6
# A row that a fractional point violates by less moves the bound too little to pay for itself.
LEAST_FRACTIONAL_VIOLATION = 1e-3


class Solution(NamedTuple):
    """Feasible values of the watched variables. With None for them, just an objective to beat."""

    objective: Fraction
    values: Values | None


@dataclass(frozen=True)
class Task:
    """What to search, apart from the program.

    Separators and `heuristic` see the first columns, under the keys in `watched`. The heuristic
    gives values near a point; with their objective they are trusted, and with None checked.
    `floor` is a bound known beforehand. `enough` hears of each new solution or bound, and says
    whether to stop short of a proof.
    """

    watched: Sequence[Hashable]
    clock: Clock
    separators: Sequence[Separator] = ()
    fractional: bool = True
    start: Solution | None = None
    floor: Fraction | None = None
    heuristic: Callable[[Values], tuple[Fraction | None, Values]] | None = None
    enough: Callable[["Search"], bool] | None = None
    threads: int = 1
    seed: int = 0


class Search:
    """Points and bounds come in as the solver has them: by column, in native units."""

    def __init__(self, program: Program, objective: Objective, task: Task) -> None:
        self.program, self.objective, self.task = program, objective, task
        self.clock = task.clock
        self.learned: Sequence[Row] = ()
        self.best: Solution | None = None
        self.best_point: Vector | None = None
        self.bound = task.floor
        self.infeasible = False
        self.rounds = 0
        self.rows_added = 0
        self._column = {key: k for k, key in enumerate(task.watched)}
        self._native_bound = -math.inf
        self._enough = False
        if task.start is not None:
            self._adopt(task.start)

    @property
    def proved(self) -> bool:
        return self.infeasible or (self.best is not None and self.bound == self.best.objective)

    @property
    def finished(self) -> bool:
        return self._enough or self.clock.expired

    @property
    def cutoff(self) -> float:
        """Only native values below this are of interest."""
        return math.inf if self.best is None else self.objective.cutoff(self.best.objective)

    @property
    def solver_cutoff(self) -> float:
        return math.inf if self.best is None else self.objective.solver_cutoff(self.best.objective)

    def violated_rows(self, point: Vector) -> list[Row]:
        """The rows that show an integer point to be no solution."""
        return self._separate(point, TOLERANCE)

    def cutting_rows(self, point: Vector) -> list[Row]:
        """The rows worth adding at a fractional point."""
        return self._separate(point, LEAST_FRACTIONAL_VIOLATION)

    def _separate(self, point: Vector, least: float) -> list[Row]:
        values = self._values(point)
        column = self._column
        found: dict[Hashable, Row] = {}
        with blamed_on("a separator"):
            for separator in self.task.separators:
                for row in separator(values):
                    if row.violation(values) > least:
                        row = _merged(row._replace(keys=[column[key] for key in row.keys]))
                        found.setdefault((frozenset(row.keys), *row[1:]), row)
        return list(found.values())

    def is_integral(self, point: Vector) -> bool:
        return bool(np.all(np.abs(point - point.round())[self.program.integer] <= TOLERANCE))

    def rounded(self, point: Vector) -> Vector:
        return np.where(self.program.integer, point.round(), point)

    def submit(self, point: Vector) -> list[Row]:
        """Take an integer point that meets the model's rows, or give the rows that refute it."""
        point = self.rounded(point)
        rows = self.violated_rows(point)
        if not rows:
            self._adopt(Solution(self.objective.value(point.tolist()), self._values(point)), point)
        return rows

    def admits(self, point: Vector) -> bool:
        """Whether a point is integer and meets the model's own bounds and rows."""
        program, values = self.program, self.rounded(point).tolist()
        return (
            self.is_integral(point)
            and bool(np.all(np.abs(point - point.clip(program.lower, program.upper)) <= TOLERANCE))
            and all(row.violation(values) <= 10 * TOLERANCE for row in program.rows)
        )

    def repair(self, point: Vector) -> None:
        """Look for a solution near a point that is none."""
        if self._enough or self.task.heuristic is None:
            return
        objective, values = self.task.heuristic(self._values(point))
        if objective is not None:
            self._adopt(Solution(objective, values))
        elif len(self._column) == self.program.width:
            guess = np.array([values[key] for key in self._column], float)
            if self.admits(guess):
                self.submit(guess)

    def raise_bound(self, native: float) -> None:
        """No solution better than the best has a lower native value. Infinity: there is none."""
        if not native > self._native_bound:
            return
        self._native_bound = native
        if native >= self.cutoff:
            self.infeasible = self.best is None
            self.bound = None if self.best is None else self.best.objective
        else:
            bound = self.objective.bound(native)
            self.bound = bound if self.bound is None else max(self.bound, bound)
        self._changed()

    def settle_without_variables(self) -> None:
        """Solvers disagree on what an empty model means, so none is asked."""
        if self.admits(np.empty(0)):
            self.submit(np.empty(0))
        self.raise_bound(math.inf)

    def count_round(self, rows: Sequence[Row] = ()) -> None:
        self.rounds += 1
        self.rows_added += len(rows)

    def _values(self, point: Vector) -> Values:
        return dict(zip(self._column, point.tolist(), strict=False))

    def _adopt(self, solution: Solution, point: Vector | None = None) -> None:
        if self.best is None or solution.objective < self.best.objective:
            self.best, self.best_point = solution, point
            self._changed()

    def _changed(self) -> None:
        objective = None if self.best is None else self.best.objective
        if objective is not None and self.bound is not None:
            self.bound = objective if self.objective.meets(self.bound, objective) else self.bound
        satisfied = self.task.enough is not None and self.task.enough(self)
        self._enough = satisfied or self.proved


def _merged(row: Row) -> Row:
    """The row with each column once, as solvers require."""
    if row.coefficients is None and len(set(row.keys)) == len(row.keys):
        return row
    summed: dict[int, float] = {}
    for k, key in enumerate(row.keys):
        summed[key] = summed.get(key, 0) + (1 if row.coefficients is None else row.coefficients[k])
    return Row(list(summed), row.lower, row.upper, tuple(summed.values()))
