"""Plans and a bound for a problem with shares, without a solver."""

import math
import random
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import cached_property

import numpy as np

from gbpmodels.algorithms.annealing import Targets, annealed
from gbpmodels.algorithms.growth import grow, prices_near, prune, respan
from gbpmodels.algorithms.heuristic import greedy_plan, guided_plan
from gbpmodels.algorithms.reach import Reach, Terrain
from gbpmodels.engine.rows import Values
from gbpmodels.problem.integer import Problem, Share
from gbpmodels.problem.shares import is_met, reduce_shares
from gbpmodels.support.clock import Clock, OutOfTime

# Annealing takes this many moves for the square root of the number of (share, crossing) pairs.
MOVES = 90
# With fewer pairs, a solver is done before the annealing would be.
FEWEST_PAIRS = 150


def moves_for(problem: Problem, attempt: int) -> int:
    """Each attempt is longer than the last, since the problem has proved hard by then."""
    pairs = sum(len(share.graph.edges) for share in problem.shares)
    return 0 if pairs < FEWEST_PAIRS else round(MOVES * math.sqrt(pairs * min(attempt, 30)))


class TargetHeuristic:
    """Whole habitats first. Then the shares grow on what those have built, and are annealed."""

    def __init__(self, problem: Problem, clock: Clock, seed: int = 0) -> None:
        self.problem, self.clock = reduce_shares(problem), clock
        self.whole = self.problem.restricted_to(self.problem.habitats)
        self.rng, self.attempts = random.Random(seed), 0
        self.best: set[int] | None = None
        self.goal: Targets | None = None

    @cached_property
    def terrain(self) -> Terrain:
        return Terrain(self.problem, self.clock.with_grace())

    def first(self, built: Collection[int] = (), values: Values | None = None) -> set[int]:
        """A plan that holds these crossings, whatever the clock says."""
        base = {*built, *greedy_plan(self.whole, self.clock), *self.problem.given}
        with suppress(OutOfTime):
            return self._completed(base, values or {}, 0)
        return base | self._trees(self.problem.shares)

    def __call__(self, values: Values) -> set[int]:
        """A plan near a point, or near the best so far. May raise OutOfTime."""
        self.attempts += 1
        near = (
            guided_plan(self.whole, values, self.clock)
            if values
            else greedy_plan(self.whole, self.clock)
        )
        return self._completed(
            near | self.problem.given, values, moves_for(self.problem, self.attempts)
        )

    def _completed(self, base: set[int], values: Values, moves: int) -> set[int]:
        if not self.problem.shares:
            return base
        terrain, grace = self.terrain, self.clock.with_grace()
        needs = terrain.needs
        costs = {e: 0 if e in base else cost for e, cost in terrain.costs.items()}
        free = {e for e, cost in costs.items() if not cost}
        likely = free | {e for e in costs if values.get(e, 0) > 0.5}
        # By turns it grows from nothing, and from what the point has all but chosen.
        reach = Reach(terrain, likely if self.attempts % 2 else free, terrain.roots(likely))
        grow(
            reach,
            costs,
            prices_near(costs, values),
            lambda held: np.minimum(held, needs).sum(),
            grace,
        )
        grace.check()
        prune(reach, costs, needs, grace)
        plans = [set(reach.built)]
        respan(
            reach,
            {e: c * (1 - 0.2 * values.get(e, 0)) for e, c in costs.items()},
            needs,
            self.clock,
        )
        plans.append(reach.built)
        start = min(plans, key=lambda plan: sum(costs[e] for e in plan))
        if moves and not self.clock.expired:
            # Every other time it goes on from the best plan, and not from the new one.
            start = free | self.best if self.best and self.attempts % 2 else start
            usable = {
                e for e in costs if not values or values[e] > 0.01 or self.rng.random() < 0.05
            }
            # The goal is kept, with the penalties that it has learned.
            goal = self.goal = self.goal or Targets(needs, sum(costs.get(e, 0) for e in start))
            reach = Reach(terrain, start, roots := terrain.roots(start))
            start = annealed(reach, costs, usable | start, goal, moves, self.rng, self.clock)
            prune(reach := Reach(terrain, start, roots), costs, needs, grace)
            start = reach.built
        # The steps above count in floats.
        plan = base | start | self._trees(s for s in self.problem.shares if not is_met(s, start))
        self.best = min(
            plan,
            self.best or plan,
            key=lambda p: self.problem.cost_of(p & self.problem.costs.keys()),
        )
        return plan

    def _trees(self, shares: Iterable[Share]) -> set[int]:
        whole = self.problem.restricted_to([share.graph for share in shares])
        return greedy_plan(whole, self.clock)
