"""The two searches behind a budget: first for weight, and then for cost."""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import pyomo.core as pyo

from gbpmodels.algorithms.affordable import filled, trimmed
from gbpmodels.algorithms.heuristic import guided_plan
from gbpmodels.engine.rows import Row, Values
from gbpmodels.formulations import budgeted
from gbpmodels.formulations.budgeted import LEAST_COST, MOST_WEIGHT, y_key
from gbpmodels.landscape.instance import Instance
from gbpmodels.planning.budget_cases import cases
from gbpmodels.planning.options import backend_for
from gbpmodels.problem.budgeted import BudgetProblem
from gbpmodels.problem.integer import whole_problem
from gbpmodels.solving.model import Guide, Model
from gbpmodels.solving.settings import Settings
from gbpmodels.support.clock import Clock, OutOfTime
from gbpmodels.support.exact import Number, to_fraction


class Outcome(NamedTuple):
    budget: Number
    built: set[int]
    weight: Fraction
    weight_bound: Fraction
    cost: Fraction
    cost_bound: Fraction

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
    """Two models, for any number of budgets."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.question = BudgetProblem(whole_problem(instance, settings.required))
        self.settings, self.backend = settings, backend_for(instance, settings)
        self._models: dict[pyo.AbstractModel, Model] = {}

    def solve(self, clock: Clock, budget: Number, start: set[int], share: float) -> Outcome:
        """Search for this share of the remaining time, from a plan within the budget."""
        question, problem, clock = self.question, self.question.problem, clock.share(share)
        lost_weight = question.lost_weight
        money = math.floor(to_fraction(budget) / problem.unit) - problem.prepaid
        plans = [
            filled(question, base, money, {}, {}) for base in (start - problem.required, set())
        ]
        plan = min(plans, key=lambda plan: (lost_weight(plan), problem.cost_of(plan)))

        def heavy_plan(values: Values) -> set[int]:
            y = {h: values[y_key(h)] for h in question.blocks}
            return filled(question, set(), money, values, y)

        affordable = Row(
            list(problem.costs), upper=money, coefficients=list(problem.costs.values())
        )
        guide = Guide(heavy_plan, lost_weight, plan)
        plan, least_lost = self._minimise(MOST_WEIGHT, guide, affordable, money, clock.share(0.7))
        plan = trimmed(question, plan, clock)
        lost = lost_weight(plan)

        def cheap_plan(values: Values) -> set[int]:
            wanted = [h for h in question.blocks if values[y_key(h)] > 0.5]
            other = guided_plan(question.only(wanted), values, clock)
            return other if lost_weight(other) <= lost else plan

        as_heavy = Row(
            list(map(y_key, question.weights)),
            sum(question.weights.values()) - lost,
            coefficients=list(question.weights.values()),
        )
        guide = Guide(cheap_plan, problem.cost_of, plan)
        plan, cost_bound = self._minimise(LEAST_COST, guide, as_heavy, problem.cost_of(plan), clock)
        plan = trimmed(question, plan, clock)
        everything = sum(question.weights.values())
        return Outcome(
            budget,
            plan | problem.required,
            (everything - lost_weight(plan)) * question.weight_unit,
            (everything - least_lost) * question.weight_unit,
            (problem.cost_of(plan) + problem.prepaid) * problem.unit,
            (cost_bound + problem.prepaid) * problem.unit,
        )

    def _minimise(
        self, goal: pyo.AbstractModel, guide: Guide, limit: Row, money: int, clock: Clock
    ) -> tuple[set[int], int]:
        """The best plan from the guide's start, and a bound on its objective."""
        plan, bounds = set(guide.start or ()), []
        try:
            if goal not in self._models:
                state = partial(budgeted.state, self.question, goal)
                self._models[goal] = Model.of(state, self.backend, self.settings, clock)
        except OutOfTime:
            return plan, 0
        split = cases(self.question, money)
        for done, case in enumerate(split):
            found = self._models[goal].solve(
                clock.share(min(1, 2 / (len(split) - done))),
                guide._replace(start=plan),
                rows=[limit],
                fixed={y_key(h): level for h, level in case.items()},
                floor=0,
            )
            plan = found.plan or set()
            bounds.append(math.ceil(found.bound or 0))
        return plan, min(bounds)
