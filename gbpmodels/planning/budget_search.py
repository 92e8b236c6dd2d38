"""The search behind a budget: first for weight, and then for cost."""

import math
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import pyomo.core as pyo

from gbpmodels.algorithms.affordable import filled, refilled, trimmed
from gbpmodels.algorithms.heuristic import guided_plan
from gbpmodels.engine.rows import Row, Values
from gbpmodels.formulations.budgeted import LEAST_COST, MOST_WEIGHT, state, y_key
from gbpmodels.landscape.instance import Instance
from gbpmodels.planning.budget_cases import cases
from gbpmodels.planning.budget_sets import HabitatSets
from gbpmodels.planning.budget_standing import BudgetProgress, Standing
from gbpmodels.planning.options import router_for
from gbpmodels.problem.budgeted import budget_problem
from gbpmodels.problem.integer import whole_problem
from gbpmodels.solving.model import Found, Guide, Model
from gbpmodels.solving.settings import Settings
from gbpmodels.support.clock import Clock, OutOfTime
from gbpmodels.support.exact import Number, to_fraction


class Outcome(NamedTuple):
    built: set[int]
    figures: BudgetProgress


class BudgetSearch:
    """For any number of budgets, which share what is built and learned."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance, self.settings = instance, settings
        self.router = router_for(instance, settings)
        self.backend = self.router.backend("general")
        self.report: Callable[[BudgetProgress], None] | None = None
        self._sets: HabitatSets | None = None
        self._models: dict[Hashable, Model] = {}

    def solve(self, clock: Clock, budget: Number, start: set[int], share: float) -> Outcome | None:
        """Search for this share of the remaining time, from a plan within the budget.

        None if the time did not suffice to state the problem.
        """
        try:
            sets = self._prepared(clock.with_grace())
        except OutOfTime:
            return None
        whole, clock = sets.question.whole, clock.share(share)
        money = math.floor(to_fraction(budget) / whole.unit) - whole.prepaid
        question = sets.question.within(money)
        standing = Standing(question, budget, money, self.report)
        standing.offer(start)
        with suppress(OutOfTime):
            for base in [standing.plan, set()] if standing.plan else [set()]:
                plan = filled(question, base, money, {}, {}, clock.share(0.5).with_grace())
                standing.offer(refilled(question, plan, money, clock.share(0.3)))
                clock.check()
            with suppress(OutOfTime):
                sets.settle(standing, clock.share(0.5))
            if standing.least_lost < standing.lost:
                with suppress(OutOfTime):
                    self._most_weight(standing, clock.share(0.7))
            if standing.least_cost < standing.cost:
                self._least_cost(standing, sets, clock)
        if not clock.with_grace().expired:
            standing.offer(trimmed(question, standing.plan, clock))
        return Outcome(standing.plan | whole.required, standing.progress)

    def _prepared(self, clock: Clock) -> HabitatSets:
        if self._sets is None:
            with clock.phase("presolve"):
                whole = whole_problem(self.instance, self.settings.required, clock)
                self._sets = HabitatSets(budget_problem(whole, clock), self.router)
        return self._sets

    def _most_weight(self, standing: Standing, clock: Clock) -> None:
        question, costs = standing.question, standing.question.problem.costs

        def heavy_plan(values: Values) -> set[int]:
            y = {h: values[y_key(h)] for h in question.blocks}
            plan = filled(question, set(), standing.money, values, y, clock.with_grace())
            return refilled(question, plan, standing.money, clock)

        affordable = Row(list(costs), upper=standing.money, coefficients=list(costs.values()))
        guide = Guide(heavy_plan, question.lost_weight)
        self._minimise(MOST_WEIGHT, guide, affordable, standing, clock)

    def _least_cost(self, standing: Standing, sets: HabitatSets, clock: Clock) -> None:
        question, weights = standing.question, standing.question.weights
        clock.check()
        standing.offer(
            sets.price(frozenset(question.connected_by(standing.plan)), clock.share(0.5)).plan
        )
        lost = standing.lost

        def cheap_plan(values: Values) -> set[int]:
            wanted = [h for h in question.blocks if values[y_key(h)] > 0.5]
            other = guided_plan(question.only(wanted), values, clock)
            return other if question.lost_weight(other) <= lost else standing.plan

        as_heavy = Row(
            list(map(y_key, weights)),
            standing.everything - lost,
            coefficients=list(weights.values()),
        )
        guide = Guide(cheap_plan, question.problem.cost_of)
        self._minimise(LEAST_COST, guide, as_heavy, standing, clock)

    def _minimise(
        self,
        goal: pyo.AbstractModel,
        guide: Guide,
        limit: Row,
        standing: Standing,
        clock: Clock,
    ) -> None:
        question, by_weight = standing.question, goal is MOST_WEIGHT
        if (key := (goal, tuple(question.blocks))) not in self._models:
            stated = partial(state, question, goal)
            self._models[key] = Model.of(stated, self.backend, self.settings, clock)
        split = cases(question.alone, standing.money if by_weight else standing.cost)
        floor = standing.least_lost if by_weight else standing.least_cost
        bounds, plan, value = [floor] * len(split), standing.plan, None

        def book(found: Found) -> bool:
            nonlocal plan, value
            if found.value != value:
                plan, value = found.plan or set(), found.value
                standing.offer(plan)
            bounds[done] = math.ceil(found.bound or 0)
            standing.raise_bounds(*([min(bounds), 0] if by_weight else [0, min(bounds)]))
            return False

        for done, case in enumerate(clock.timed(split)):
            self._models[key].solve(
                clock.share(min(1, 2 / (len(split) - done))),
                guide._replace(start=plan),
                rows=[limit],
                fixed={y_key(h): level for h, level in case.items()},
                floor=floor,
                enough=book,
            )
