"""The state of one solve, which every backend reports to: the best solution and the bound.

It lives outside the solver, so an interruption loses nothing, and it alone decides what has been
proved.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from gbpmodels.engine.program import Compiled, Vector, compile_model
from gbpmodels.engine.rows import Row, Separator, Values
from gbpmodels.support.clock import Clock
from gbpmodels.support.errors import blamed_on

TOLERANCE = 1e-6
# A row that a fractional point violates by less moves the bound too little to pay for itself.
LEAST_FRACTIONAL_VIOLATION = 1e-3


class Solution(NamedTuple):
    """A feasible assignment of at least the watched variables, with its objective."""

    objective: Fraction
    values: Values


@dataclass(frozen=True)
class Task:
    """A model to solve.

    Separators and `repair` see the `watched` variables, under their keys. `repair` turns any
    point into a solution; `guess` does so with no guarantee, and is checked. `enough` hears of
    each new solution or bound, and says whether to stop short of a proof.
    """

    model: Any
    watched: Mapping[Any, Any]
    clock: Clock
    separators: Sequence[Separator] = ()
    fractional: bool = True
    start: Solution | None = None
    repair: Callable[[Values], Solution] | None = None
    guess: Callable[[Values], Values] | None = None
    enough: Callable[[Solution | None, Fraction | None], bool] | None = None
    threads: int = 1
    seed: int = 0


class Search:
    """Points and bounds come in as the solver has them: by column, in native units."""

    def __init__(self, task: Task, compiled: Compiled | None = None) -> None:
        self.task = task
        self.clock = task.clock
        compiled = compiled or compile_model(task.model, task.watched.values(), task.clock)
        self.program, self.variables, self.objective, self.sign = compiled
        self.learned: Sequence[Row] = ()
        self.best: Solution | None = None
        self.best_point: Vector | None = None
        self.bound: Fraction | None = None
        self.infeasible = False
        self.rounds = 0
        self.rows_added = 0
        self._column = {key: k for k, key in enumerate(task.watched)}
        self._native_bound = -math.inf
        self._enough = False
        if task.start is not None:
            self._adopt(task.start)

    def variation(self, task: Task, rows: Sequence[Row] = (), without: Any = None) -> "Search":
        """The same model with the rows learned here, and with more rows or one variable at 0."""
        more = [row._replace(keys=[self._column[key] for key in row.keys]) for row in rows]
        upper = self.program.upper.copy()
        if without is not None:
            upper[self._column[without]] = 0
        program = replace(
            self.program, upper=upper, rows=[*self.program.rows, *self.learned, *more]
        )
        return Search(task, Compiled(program, self.variables, self.objective, self.sign))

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
        found: dict[Any, Row] = {}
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
        if self._enough:
            return
        if self.task.repair is not None:
            self._adopt(self.task.repair(self._values(point)))
        elif self.task.guess is not None:
            guess = self._point(self.task.guess(self._values(point)))
            if guess is not None and self.admits(guess):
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
            self.bound = self.objective.bound(native)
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

    def _point(self, values: Values) -> Vector | None:
        """None if the model has variables beyond the watched ones."""
        if len(self._column) < self.program.width:
            return None
        return np.array([values[key] for key in self._column], float)

    def _adopt(self, solution: Solution, point: Vector | None = None) -> None:
        if self.best is None or solution.objective < self.best.objective:
            self.best = solution
            self.best_point = self._point(solution.values) if point is None else point
            self._changed()

    def _changed(self) -> None:
        objective = None if self.best is None else self.best.objective
        if objective is not None and self.bound is not None:
            self.bound = objective if self.objective.meets(self.bound, objective) else self.bound
        satisfied = self.task.enough is not None and self.task.enough(self.best, self.bound)
        self._enough = satisfied or self.proved


def _merged(row: Row) -> Row:
    """The row with each column once, as solvers require."""
    if row.coefficients is None and len(set(row.keys)) == len(row.keys):
        return row
    summed: dict[int, float] = {}
    for k, key in enumerate(row.keys):
        summed[key] = summed.get(key, 0) + (1 if row.coefficients is None else row.coefficients[k])
    return Row(list(summed), row.lower, row.upper, tuple(summed.values()))
