"""The best plan without one crossing, for many crossings in turn.

Only the crossing's piece is solved again. Its model is built once and keeps the rows that it has
learned, and every plan that turns up serves as a start for each crossing that it does without.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from gbpmodels.algorithms.exchange import ExchangePlan
from gbpmodels.algorithms.heuristic import guided_plan
from gbpmodels.engine.rows import Values
from gbpmodels.engine.search import Search, Solution
from gbpmodels.planning.options import as_solution, built_by, cut_task
from gbpmodels.problem.integer import Problem
from gbpmodels.problem.variant import Variant
from gbpmodels.registry.entries import BackendEntry
from gbpmodels.solving.ilp import run_search
from gbpmodels.solving.routing import Router
from gbpmodels.solving.settings import Settings
from gbpmodels.support.clock import Clock, OutOfTime


class Order(NamedTuple):
    pieces: Sequence[Problem]
    built: set[int]
    asked: Sequence[int]
    built_is_optimal: bool
    settings: Settings
    variant: Variant


class Finding(NamedTuple):
    """How the best plan without `crossing` differs, and the least that it can cost more."""

    crossing: int
    added: set[int]
    removed: set[int]
    extra_bound: int


def find_substitutes(order: Order, clock: Clock) -> Iterator[Finding]:
    """Later findings for a crossing replace earlier ones: first come quick ones for all."""
    backend = Router(order.settings, order.variant).backend("general")
    asked = set(order.asked)
    waiting = []
    for problem in order.pieces:
        if (own := sorted(asked.intersection(problem.costs))) and not clock.interrupted:
            piece = _Piece(problem, order, own)
            waiting += [(piece, e) for e in own]
            yield from (piece.finding(e, 0) for e in own)
    for done, (piece, e) in enumerate(waiting):
        if not clock.expired:
            share = min(1, 4 / (len(waiting) - done))
            yield piece.finding(e, piece.solve_without(e, backend, clock, share))


class _Piece:
    def __init__(self, problem: Problem, order: Order, asked: Collection[int]) -> None:
        self.problem, self.settings = problem, order.settings
        self.built = order.built & problem.costs.keys()
        self.cost = problem.cost_of(self.built)
        self.floor = self.cost if order.built_is_optimal else 0
        self.root: Search | None = None
        exchange = ExchangePlan(problem, self.built)
        self.changes = {e: (self._stand_ins(exchange.open_cuts(e)), {e}) for e in asked}

    def finding(self, e: int, bound: int) -> Finding:
        return Finding(e, *self.changes[e], max(bound, self.floor) - self.cost)

    def solve_without(self, e: int, backend: BackendEntry, clock: Clock, share: float) -> int:
        """Look for a better plan without the crossing, and return a bound on its cost."""
        if self.cost + self._extra(*self.changes[e]) <= self.floor:
            return self.floor
        problem = self.problem
        others = problem.restricted_to(
            [
                h._replace(edges=[x for x in h.edges if x[2] != e])
                if k in problem.holders[e]
                else h
                for k, h in enumerate(problem.habitats)
            ]
        )

        def repair(values: Values) -> Solution:
            return as_solution(problem, guided_plan(others, values, clock))

        with suppress(OutOfTime):
            root = self._root(backend, clock)
            added, removed = self.changes[e]
            task = replace(
                root.task,
                clock=clock.share(share),
                start=as_solution(problem, (self.built - removed) | added),
                repair=repair,
                enough=lambda best, _: best is not None and best.objective <= self.floor,
            )
            search = run_search(root.variation(task, without=e), backend)
            assert search.best is not None
            self._share(built_by(search.best, problem))
            return math.ceil(search.bound or 0)
        return 0

    def _root(self, backend: BackendEntry, clock: Clock) -> Search:
        """The piece as it is, solved once for the rows that every variation will need."""
        if self.root is None:
            task = cut_task(self.problem, self.settings, clock)
            task = replace(
                task, clock=clock.share(0.5), start=as_solution(self.problem, self.built)
            )
            self.root = run_search(Search(task), backend)
        return self.root

    def _share(self, plan: set[int]) -> None:
        change = plan - self.built, self.built - plan
        for e in change[1] & self.changes.keys():
            if self._extra(*change) < self._extra(*self.changes[e]):
                self.changes[e] = change

    def _extra(self, added: set[int], removed: set[int]) -> int:
        return self.problem.cost_of(added) - self.problem.cost_of(removed)

    def _stand_ins(self, cuts: list[set[int]]) -> set[int]:
        """Cheap crossings that together bridge all the cuts."""
        chosen = set()
        while cuts:
            bridged = Counter(e for cut in cuts for e in cut)
            best = min(bridged, key=lambda e: (self.problem.costs[e] / bridged[e], e))
            chosen.add(best)
            cuts = [cut for cut in cuts if best not in cut]
        return chosen
