"""Where the search for one budget stands: its best plan, and its two bounds."""

from collections.abc import Callable, Collection
from fractions import Fraction
from typing import NamedTuple

from gbpmodels.problem.budgeted import BudgetProblem
from gbpmodels.support.exact import Number


class BudgetProgress(NamedTuple):
    """The best plan so far for a budget, and the bounds that a `BudgetPlan` has."""

    budget: Number
    weight: Fraction
    weight_bound: Fraction
    cost: Fraction
    cost_bound: Fraction

    @property
    def proved(self) -> bool:
        return (self.weight, self.cost) == (self.weight_bound, self.cost_bound)


class Standing:
    """In the problem's units. No plan for `money` loses less weight than `least_lost`, and none
    that loses no more than this one costs less than `least_cost`.
    """

    def __init__(
        self,
        question: BudgetProblem,
        budget: Number,
        money: int,
        report: Callable[[BudgetProgress], None] | None,
    ) -> None:
        self.question, self.budget, self.money, self.report = question, budget, money, report
        self.plan: set[int] = set()
        self.everything = self.lost = sum(question.weights.values())
        self.cost = self.least_lost = self.least_cost = 0

    def offer(self, plan: Collection[int]) -> None:
        plan = self.question.problem.costs.keys() & plan
        if plan != self.plan and (cost := self.question.problem.cost_of(plan)) <= self.money:
            lost = self.question.lost_weight(plan)
            if (lost, cost) <= (self.lost, self.cost):
                self.plan, self.lost, self.cost = plan, lost, cost
                self.raise_bounds()

    def raise_bounds(self, least_lost: int = 0, least_cost: int = 0) -> None:
        self.least_lost = max(self.least_lost, least_lost)
        self.least_cost = max(self.least_cost, least_cost)
        if self.report is not None:
            self.report(self.progress)

    @property
    def progress(self) -> BudgetProgress:
        question, whole = self.question, self.question.whole
        most = question.free_weight + self.everything
        return BudgetProgress(
            self.budget,
            (most - self.lost) * question.weight_unit,
            (most - self.least_lost) * question.weight_unit,
            (self.cost + whole.prepaid) * whole.unit,
            (self.least_cost + whole.prepaid) * whole.unit,
        )
