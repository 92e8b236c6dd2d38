"""The two searches behind a budget: first for weight, and then for cost."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from gbpmodels.algorithms.heuristic import guided_plan, improved
from gbpmodels.algorithms.spanning import minimum_tree
from gbpmodels.engine.rows import Row, Separator, Values
from gbpmodels.engine.search import Search, Solution, Task
from gbpmodels.formulations import budgeted
from gbpmodels.formulations.budgeted import Limit, y_key
from gbpmodels.landscape.instance import Instance
from gbpmodels.planning.options import backend_for, built_by, task_of
from gbpmodels.problem.graphs import blocks, compacted, components, is_connected, quotient
from gbpmodels.problem.integer import Problem, Subgraph, whole_problem
from gbpmodels.problem.result import StopReason
from gbpmodels.solving.ilp import run_search
from gbpmodels.solving.outcome import stopped_by
from gbpmodels.solving.settings import Settings
from gbpmodels.support.clock import Clock, OutOfTime
from gbpmodels.support.exact import to_integers

MOST_CASES = 12


class Outcome(NamedTuple):
    built: set[int]
    weight: Fraction
    weight_bound: Fraction
    cost: Fraction
    cost_bound: Fraction
    stop_reason: StopReason

    @property
    def proved(self) -> bool:
        return (self.weight, self.cost) == (self.weight_bound, self.cost_bound)

    def joined(self, earlier: "Outcome | None") -> "Outcome":
        """With the bounds of an earlier try, whose plan this one started from."""
        if earlier is None:
            return self
        return self._replace(
            weight_bound=min(self.weight_bound, earlier.weight_bound),
            cost_bound=max(self.cost_bound, earlier.cost_bound),
        )


class BudgetSearch:
    """One model, for any number of budgets.

    A habitat may stay unconnected, so nothing is forced. The only reductions are within a
    habitat: what is there already is contracted, and the rest falls into blocks.
    """

    def __init__(self, instance: Instance, settings: Settings) -> None:
        whole = whole_problem(instance, settings.required)
        self.settings, self.backend = settings, backend_for(instance, settings)
        weights, self.weight_unit = to_integers([habitat.weight for habitat in instance.habitats])
        given = whole.given
        self.blocks = {
            h: _blocks_of(habitat, given)
            for h, habitat in enumerate(whole.habitats)
            if weights[h] and is_connected(habitat)
        }
        self.weights = {h: weights[h] for h in self.blocks}
        self.problem = whole.restricted_to([block for own in self.blocks.values() for block in own])
        costs = self.problem.costs
        self.cost_alone = {
            h: sum(costs[e] for block in own for e in minimum_tree(block, costs))
            for h, own in self.blocks.items()
        }
        self.plan: set[int] = set()
        self._task: Task | None = None

    def solve(self, budget: Fraction, start: set[int], clock: Clock) -> Outcome:
        """`start` is a plan within the budget."""
        problem = self.problem
        money = math.floor(budget / problem.unit) - problem.prepaid
        affordable = Limit(problem.costs, money, counted=1)
        even = dict.fromkeys([*problem.costs, *map(y_key, self.blocks)], 0.0)
        plans = [self._filled(base, even, money) for base in (start - problem.required, set())]
        self.plan = min(plans, key=lambda plan: (self._lost(plan), problem.cost_of(plan)))

        def most_weight(values: Values) -> set[int]:
            return self._filled(set(), values, money)

        least_lost = self._minimise(
            "lost_weight", self._lost, affordable, money, most_weight, clock.share(0.7)
        )
        self._trim(clock)
        lost = self._lost(self.plan)

        def least_cost(values: Values) -> set[int]:
            wanted = [h for h in self.blocks if values[y_key(h)] > 0.5]
            plan = guided_plan(self._only(wanted), values, clock)
            return plan if self._lost(plan) <= lost else self.plan

        as_heavy = Limit({y_key(h): weight for h, weight in self.weights.items()}, lost, counted=0)
        cost_bound = self._minimise(
            "total_cost", problem.cost_of, as_heavy, problem.cost_of(self.plan), least_cost, clock
        )
        self._trim(clock)
        everything = sum(self.weights.values())
        return Outcome(
            self.plan | problem.required,
            (everything - self._lost(self.plan)) * self.weight_unit,
            (everything - least_lost) * self.weight_unit,
            (problem.cost_of(self.plan) + problem.prepaid) * problem.unit,
            (cost_bound + problem.prepaid) * problem.unit,
            "time_limit"
            if self.settings.time_limit is not None and not clock.interrupted
            else stopped_by(clock),
        )

    def _trim(self, clock: Clock) -> None:
        kept = self._only(self._connected(self.plan))
        self.plan = improved(kept, self.plan & kept.costs.keys(), clock)

    def _minimise(
        self,
        objective: str,
        value_of: Callable[[set[int]], int],
        limit: Limit,
        money: int,
        repair: Callable[[Values], set[int]],
        clock: Clock,
    ) -> int:
        """Improve `self.plan`, and return a bound on the objective."""

        def solution(plan: set[int]) -> Solution:
            connected = set(self._connected(plan))
            values: dict[object, float] = {e: float(e in plan) for e in self.problem.costs}
            values |= {y_key(h): float(h in connected) for h in self.blocks}
            return Solution(Fraction(value_of(plan)), values)

        if not value_of(self.plan):
            return 0
        with suppress(OutOfTime):
            with clock.enforced():
                task = self._stated(objective, clock)
            separators: list[Separator] = [*task.separators, limit]
            task = replace(
                task, clock=clock, separators=separators, repair=lambda x: solution(repair(x))
            )
            model, bounds = Search(task), []
            cases = self._cases(money)
            for done, rows in enumerate(cases):
                share = clock.share(min(1, 2 / (len(cases) - done)))
                case = replace(task, clock=share, start=solution(self.plan))
                search = run_search(model.variation(case, [*limit.rows(), *rows]), self.backend)
                assert search.best is not None
                self.plan = built_by(search.best, self.problem)
                bounds.append(max(math.ceil(search.bound or 0), 0))
            return min(bounds)
        return 0

    def _cases(self, money: int) -> list[list[Row]]:
        """Rows that split the search by the dearest habitat that is connected.

        The relaxation would buy most of every large habitat at once, which tells nothing.
        """
        by_cost = sorted(self.blocks, key=self.cost_alone.__getitem__, reverse=True)
        ruled_out = [Row([y_key(h)], upper=0) for h in by_cost if self.cost_alone[h] > money]
        large = [h for h in by_cost if money // 2 < self.cost_alone[h] <= money][:MOST_CASES]
        cases = []
        for h in large:
            cases.append([*ruled_out, Row([y_key(h)], lower=1)])
            ruled_out.append(Row([y_key(h)], upper=0))
        return [*cases, ruled_out]

    def _stated(self, objective: str, clock: Clock) -> Task:
        if self._task is None:
            statement = budgeted.state(self.problem, self.blocks, self.weights)
            task = task_of(statement, self.settings, clock)
            switches = {y_key(h): y for h, y in task.model.y.items()}
            self._task = replace(task, watched={**task.watched, **switches})
        for name in ("lost_weight", "total_cost"):
            goal = self._task.model.component(name)
            (goal.activate if name == objective else goal.deactivate)()
        return self._task

    def _filled(self, built: set[int], values: Values, money: int) -> set[int]:
        """Add habitats while the money lasts: the point's favourites, then the best value."""
        costs = self.problem.costs
        built, money = set(built), money - self.problem.cost_of(built)
        prices = {e: -1 if e in built else cost * (1.01 - values[e]) for e, cost in costs.items()}

        def missing(h: int) -> set[int]:
            return {e for block in self.blocks[h] for e in minimum_tree(block, prices)} - built

        def merit(h: int) -> tuple[float, Fraction]:
            return -round(values[y_key(h)], 6), Fraction(
                self.problem.cost_of(missing(h)), self.weights[h]
            )

        for h in sorted(self.blocks, key=merit):
            if (price := self.problem.cost_of(new := missing(h))) <= money:
                built |= new
                money -= price
                prices.update(dict.fromkeys(new, -1))
        return built

    def _connected(self, plan: set[int]) -> list[int]:
        return [
            h for h, own in self.blocks.items() if all(is_connected(block, plan) for block in own)
        ]

    def _lost(self, plan: set[int]) -> int:
        return sum(self.weights.values()) - sum(self.weights[h] for h in self._connected(plan))

    def _only(self, habitats: Iterable[int]) -> Problem:
        return self.problem.restricted_to([block for h in habitats for block in self.blocks[h]])


def _blocks_of(habitat: Subgraph, given: set[int]) -> list[Subgraph]:
    _, part = components(habitat.size, [edge for edge in habitat.edges if edge[2] in given])
    edges = quotient(habitat.edges, part)
    return [compacted(habitat.name, block) for block in (blocks(edges) if edges else ())]
