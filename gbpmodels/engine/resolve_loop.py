"""Separation for a solver without lazy rows: solve, add what is violated, and solve again."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gbpmodels.engine.program import TOLERANCE, Program, Vector
from gbpmodels.engine.rows import Row
from gbpmodels.engine.search import Search
from gbpmodels.support.errors import SolverError

REPAIRS_PER_ROUND = 2
# The best points come first. Rows against hundreds of others only slow the next run.
MOST_ROWS_PER_ROUND = 1500
LEAST_SECONDS_ASIDE = 3.0


class Attempt(NamedTuple):
    """Every integer point that one run of the solver met, and the bound that it reached."""

    points: Sequence[Vector]
    bound: float


def resolve(attempt: Callable[[Program], Attempt], program: Program, search: Search) -> None:
    rows: list[Row] = []
    point, seconds = search.last_vertex, LEAST_SECONDS_ASIDE
    while not search.finished:
        if search.task.meanwhile is not None and point is not None:
            with search.aside(seconds):
                program = program.with_rows(_between(point, attempt, program, search))
            if search.finished:
                return
        start = time.monotonic()
        points, bound = attempt(program)
        search.raise_bound(bound)
        points = sorted(points, key=program.costs.dot)
        previous, rows = rows, _refuting(points, search)
        if not rows:
            return
        if rows == previous:
            raise SolverError("the solver's tolerances let it ignore a separator's row; scale it")
        program = program.with_rows(rows)
        point, seconds = points[0], max(time.monotonic() - start, LEAST_SECONDS_ASIDE)


def _between(
    point: Vector, attempt: Callable[[Program], Attempt], program: Program, search: Search
) -> list[Row]:
    """Solve with all fixed on which the point and the best solution agree. Gives new rows.

    On a large problem a whole run is dear. These runs are cheap, and either find the better
    solution that the point hints at, or the rows that show there to be none.
    """
    if len(columns := search.best_columns()) < program.width:
        return []
    best = np.fromiter(columns.values(), float)
    agreed = np.flatnonzero(np.abs(point - best) < TOLERANCE).tolist()
    small, found = program.with_fixed({k: columns[k] for k in agreed}), list[Row]()
    while not search.finished:
        points = [
            p for p in attempt(small.with_rows(found)).points if program.costs @ p < search.cutoff
        ]
        if not (rows := _refuting(sorted(points, key=program.costs.dot), search)):
            break
        found += rows
    return found


def _refuting(points: Sequence[Vector], search: Search) -> list[Row]:
    """Hands the points to the search, in their order."""
    rows: list[Row] = []
    refuted = 0
    for point in points:
        if refuting := search.submit(point):
            rows += refuting
            refuted += 1
            if refuted <= REPAIRS_PER_ROUND:
                search.repair(point)
        if (search.finished and search.best is not None) or len(rows) > MOST_ROWS_PER_ROUND:
            break
    search.count_round(rows)
    return rows
