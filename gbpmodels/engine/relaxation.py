"""Separate the linear relaxation before asking for integers. Often that settles everything."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple, Protocol

import numpy as np

from gbpmodels.engine.program import Program, Vector
from gbpmodels.engine.rows import Row
from gbpmodels.engine.search import Search
from gbpmodels.engine.zero_half import zero_half_cuts

# (rounds, gain): the bound rose by less than the gain over that many rounds. Gains are for
# costs of up to the typical size, and grow with larger ones.
TYPICAL_COST = 8
SLOW = (2, 0.3)
STALLED = (30, 0.05)
LATEST_POINTS_WEIGHT = 0.2
IDLE_ROUNDS = 5

MOST_ZERO_HALF_ROUNDS = 8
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
    pool = _Pool(relaxation, program.rows)
    found: list[Row] = []
    values: list[float] = []
    vertex = centre = None
    halvings = 0
    unit = max(1.0, float(np.abs(program.costs).mean()) / TYPICAL_COST)
    while not search.finished and (latest := relaxation.solve()) is not None:
        vertex, point = latest, latest.point
        values.append(vertex.value)
        search.raise_bound(vertex.value)
        if search.finished:
            search.count_round()
            break
        rows = (
            search.submit(point) if search.model.is_integral(point) else search.cutting_rows(point)
        )
        centre = point if centre is None else centre + LATEST_POINTS_WEIGHT * (point - centre)
        if rows and _gained_less(values, unit, *SLOW):
            # Among many equally good vertices, cutting them off one by one takes for ever.
            # A row that their average violates cuts off most of them at once.
            rows += search.cutting_rows(centre)
        if not rows and not search.finished and halvings < MOST_ZERO_HALF_ROUNDS:
            halvings += 1
            rows = zero_half_cuts(program, pool.tight(vertex), point)
        search.count_round(rows)
        if rows and search.task.repair_every and not len(values) % search.task.repair_every:
            search.repair(point)
        found += rows
        if not rows or _gained_less(values, unit, *STALLED):
            break
        pool.renew(vertex, rows)
    if vertex is None or vertex is NO_VERTEX:
        return program
    search.repair(vertex.point)
    last = vertex.point.tolist()
    search.learned = [row for row in found if row.violation(last) > -MOST_SLACK]
    program = replace(program, rows=[*program.rows, *search.learned])
    return _fixed(program, vertex, search.solver_cutoff)


class _Pool:
    """The rows in the relaxation. A separated one that stays slack is taken out again."""

    def __init__(self, relaxation: Relaxation, rows: Sequence[Row]) -> None:
        self.relaxation, self.permanent = relaxation, len(rows)
        self.rows = list(rows)
        self.sides = _sides(rows)
        self.idle = np.zeros(len(rows))

    def tight(self, vertex: Vertex) -> list[Row]:
        return list(compress(self.rows, self._slack(vertex) < 1e-6))

    def renew(self, vertex: Vertex, rows: Sequence[Row]) -> None:
        self.idle = np.where(self._slack(vertex) > 1e-4, self.idle + 1, 0)
        kept = self.idle < IDLE_ROUNDS
        kept[: self.permanent] = True
        if not kept.all():
            self.relaxation.remove(np.flatnonzero(~kept).tolist())
        self.rows = [*compress(self.rows, kept), *rows]
        self.sides = np.concatenate([self.sides[kept], _sides(rows)])
        self.idle = np.append(self.idle[kept], np.zeros(len(rows)))
        self.relaxation.add(rows)

    def _slack(self, vertex: Vertex) -> Vector:
        lower, upper = self.sides.T
        slack: Vector = np.minimum(vertex.activities - lower, upper - vertex.activities)
        return slack


def _sides(rows: Sequence[Row]) -> Vector:
    return np.array([(row.lower, row.upper) for row in rows], float).reshape(-1, 2)


def _gained_less(values: Sequence[float], unit: float, rounds: int, gain: float) -> bool:
    return len(values) > rounds and values[-1] - values[-1 - rounds] < gain * unit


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
