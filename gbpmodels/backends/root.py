"""Separate the linear relaxation before asking for integers. Often that settles everything."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from gbpmodels.backends.program import Program, Vector
from gbpmodels.backends.search import Search
from gbpmodels.rows import Row

# (rounds, gain): the bound rose by less than the gain over that many rounds.
SLOW = (2, 0.3)
STALLED = (30, 0.05)
LATEST_POINTS_WEIGHT = 0.2
IDLE_ROUNDS = 5
# Rows with more slack than this at the last vertex are not handed to the integer search.
MOST_SLACK = 0.5


class Vertex(NamedTuple):
    """An optimum of the relaxation. Its value is infinite if there is no feasible point."""

    value: float
    point: Vector
    reduced_costs: Vector
    activities: Vector


NO_VERTEX = Vertex(math.inf, np.empty(0), np.empty(0), np.empty(0))


class Relaxation(Protocol):
    def add(self, rows: Sequence[Row]) -> None: ...

    def remove(self, positions: Sequence[int]) -> None: ...

    def solve(self) -> Vertex | None:
        """None if the solver stopped early or gave up."""


def tighten(relaxation: Relaxation, search: Search) -> Program:
    """The program with the rows found and the columns fixed on the way."""
    program = search.program
    pool = _Pool(relaxation, len(program.rows))
    found: list[Row] = []
    values: list[float] = []
    vertex = centre = None
    while not search.finished and (latest := relaxation.solve()) is not None:
        vertex, point = latest, latest.point
        values.append(vertex.value)
        search.raise_bound(vertex.value)
        if search.finished:
            search.count_round()
            break
        rows = search.submit(point) if search.is_integral(point) else search.cutting_rows(point)
        centre = point if centre is None else centre + LATEST_POINTS_WEIGHT * (point - centre)
        if rows and _gained_less(values, *SLOW):
            # Among many equally good vertices, cutting them off one by one takes for ever.
            # A row that their average violates cuts off most of them at once.
            rows += search.cutting_rows(centre)
        search.count_round(rows)
        found += rows
        if not rows or _gained_less(values, *STALLED):
            break
        pool.renew(vertex, rows)
    if vertex is None or search.proved:
        return program
    search.repair(vertex.point)
    if search.finished:
        return program
    last = vertex.point.tolist()
    binding = [row for row in found if row.violation(last) > -MOST_SLACK]
    return _fixed(replace(program, rows=[*program.rows, *binding]), vertex, search.solver_cutoff)


class _Pool:
    """The separated rows in the relaxation. One that stays slack is taken out again."""

    def __init__(self, relaxation: Relaxation, offset: int) -> None:
        self.relaxation, self.offset = relaxation, offset
        self.lower, self.upper, self.idle = np.empty(0), np.empty(0), np.empty(0)

    def renew(self, vertex: Vertex, rows: Sequence[Row]) -> None:
        activities = vertex.activities[self.offset :]
        slack = np.minimum(activities - self.lower, self.upper - activities) > 1e-4
        self.idle = np.where(slack, self.idle + 1, 0)
        kept = self.idle < IDLE_ROUNDS
        if not kept.all():
            self.relaxation.remove((np.flatnonzero(~kept) + self.offset).tolist())
        self.lower = np.append(self.lower[kept], [row.lower for row in rows])
        self.upper = np.append(self.upper[kept], [row.upper for row in rows])
        self.idle = np.append(self.idle[kept], np.zeros(len(rows)))
        self.relaxation.add(rows)


def _gained_less(values: Sequence[float], rounds: int, gain: float) -> bool:
    return len(values) > rounds and values[-1] - values[-1 - rounds] < gain


def _fixed(program: Program, vertex: Vertex, cutoff: float) -> Program:
    """Fix each integer column that cannot leave its bound without passing the cutoff."""
    room = cutoff - vertex.value + 1e-6
    stays_low = program.integer & (vertex.reduced_costs > room) & (vertex.point <= program.lower)
    stays_high = program.integer & (vertex.reduced_costs < -room) & (vertex.point >= program.upper)
    return replace(
        program,
        lower=np.where(stays_high, program.upper, program.lower),
        upper=np.where(stays_low, program.lower, program.upper),
    )
