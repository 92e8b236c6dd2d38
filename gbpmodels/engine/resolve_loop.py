"""Separation for a solver without lazy rows: solve, add what is violated, and solve again."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from gbpmodels.engine.program import Program, Vector
from gbpmodels.engine.rows import Row
from gbpmodels.engine.search import Search
from gbpmodels.support.errors import SolverError

REPAIRS_PER_ROUND = 2
# The best points come first. Rows against hundreds of others only slow the next run.
MOST_ROWS_PER_ROUND = 1500


class Attempt(NamedTuple):
    """Every integer point that one run of the solver met, and the bound that it reached."""

    points: Sequence[Vector]
    bound: float


def resolve(attempt: Callable[[Program], Attempt], program: Program, search: Search) -> None:
    rows: list[Row] = []
    while not search.finished:
        points, bound = attempt(program)
        search.raise_bound(bound)
        previous, rows, refuted = rows, [], 0
        for point in sorted(points, key=lambda point: float(program.costs @ point)):
            if refuting := search.submit(point):
                rows += refuting
                refuted += 1
                if refuted <= REPAIRS_PER_ROUND:
                    search.repair(point)
            if (search.finished and search.best is not None) or len(rows) > MOST_ROWS_PER_ROUND:
                break
        search.count_round(rows)
        if not rows:
            return
        if rows == previous:
            raise SolverError("the solver's tolerances let it ignore a separator's row; scale it")
        program = replace(program, rows=[*program.rows, *rows])
