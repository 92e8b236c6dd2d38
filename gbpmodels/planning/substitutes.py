"""The best plan without one crossing, for many crossings in turn.

Only the crossing's piece is solved again. Its model is built once and keeps the rows that it has
learned, and every plan that turns up serves as a start for each crossing that it does without.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from gbpmodels.algorithms.exchange import ExchangePlan
from gbpmodels.algorithms.heuristic import guided_plan
from gbpmodels.formulations import cut
from gbpmodels.problem.integer import Problem
from gbpmodels.problem.variant import Variant
from gbpmodels.solving.model import Guide, Model
from gbpmodels.solving.routing import Router
from gbpmodels.solving.settings import Settings
from gbpmodels.support.clock import Clock, OutOfTime


class Finding(NamedTuple):
    """How the best plan without `crossing` differs, and the least that it can cost more."""

    crossing: int
    added: set[int]
    removed: set[int]
    extra_bound: int


class Substitutes:
    def __init__(
        self,
        pieces: Sequence[Problem],
        built: set[int],
        is_optimal: bool,
        variant: Variant,
        settings: Settings,
    ) -> None:
        self.settings, self.backend = settings, Router(settings, variant).backend("general")
        own = [_Piece(problem, built, is_optimal) for problem in pieces]
        self.piece_of = {e: piece for piece in own for e in sorted(piece.built)}

    def quick(self, e: int) -> Finding:
        """With no solver: stand-ins for the crossing, and the rest of the plan as it is."""
        return self.piece_of[e].finding(e, 0)

    def exact(self, clock: Clock, e: int, share: float) -> Finding:
        """Search for this share of the remaining time."""
        piece = self.piece_of[e]
        problem = piece.problem
        if problem.cost_of(start := piece.plan_without(e)) <= piece.floor:
            return self.quick(e)
        try:
            model = self._model(piece, clock)
        except OutOfTime:
            return self.quick(e)
        others = problem.restricted_to(
            [
                h._replace(edges=[x for x in h.edges if x[2] != e])
                if k in problem.holders[e]
                else h
                for k, h in enumerate(problem.habitats)
            ]
        )
        guide = Guide(lambda values: guided_plan(others, values, clock), problem.cost_of, start)
        found = model.solve(clock.share(share), guide, fixed={e: 0}, floor=piece.floor)
        piece.learn_from(found.plan or start)
        return piece.finding(e, math.ceil(found.bound or 0))

    def _model(self, piece: "_Piece", clock: Clock) -> Model:
        """Solved once as it is, for the rows that the search without any crossing will need."""
        if piece.model is None:
            problem = piece.problem
            piece.model = Model.of(lambda: cut.state(problem), self.backend, self.settings, clock)
            guide = Guide(None, problem.cost_of, piece.built)
            piece.model.solve(clock.share(0.5), guide, keep_rows=True)
        return piece.model


class _Piece:
    def __init__(self, problem: Problem, built: set[int], is_optimal: bool) -> None:
        self.problem, self.built = problem, built & problem.costs.keys()
        self.cost = problem.cost_of(self.built)
        self.floor = self.cost if is_optimal else 0
        self.model: Model | None = None
        exchange = ExchangePlan(problem, self.built)
        self.changes = {e: (self._stand_ins(exchange.open_cuts(e)), {e}) for e in self.built}

    def finding(self, e: int, bound: int) -> Finding:
        return Finding(e, *self.changes[e], max(bound, self.floor) - self.cost)

    def plan_without(self, e: int) -> set[int]:
        added, removed = self.changes[e]
        return (self.built - removed) | added

    def learn_from(self, plan: set[int]) -> None:
        change = plan - self.built, self.built - plan
        for e in change[1]:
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
