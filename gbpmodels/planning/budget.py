"""The greatest weight of habitats that a budget can connect, and the cheapest way to do it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Unpack

from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.parts import Crossing
from gbpmodels.landscape.records import crossing_record
from gbpmodels.landscape.verification import connected_habitats, explain_infeasibility
from gbpmodels.planning.budget_search import BudgetSearch, Outcome
from gbpmodels.planning.budget_standing import BudgetProgress
from gbpmodels.planning.options import Common, apply_options
from gbpmodels.planning.team import Task, Team
from gbpmodels.problem.result import PLAN_VERSION, Status, StopReason
from gbpmodels.solving.outcome import stopped_by
from gbpmodels.solving.settings import Settings
from gbpmodels.support.clock import Clock, deferred_interrupts
from gbpmodels.support.errors import SolverError, quote, raise_faults
from gbpmodels.support.exact import Number, amount_fault, plain, to_fraction, to_number, total

ATTEMPTS = 3


@dataclass(frozen=True)
class BudgetPlan:
    """No plan within the budget weighs more than `weight_bound`, and none that weighs as much as
    this one costs less than `cost_bound`. It is `optimal` if both bounds are met.
    """

    budget: Number
    status: Status
    stop_reason: StopReason
    backend: str
    weight: Number | None = None
    weight_bound: Number | None = None
    cost: Number | None = None
    cost_bound: Number | None = None
    connected: tuple[str, ...] = ()
    unconnected: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    indices: tuple[int, ...] = field(default=(), repr=False)
    crossings: tuple[Crossing, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        fields = {key: list(v) if isinstance(v, tuple) else v for key, v in vars(self).items()}
        return {
            "version": PLAN_VERSION,
            **fields,
            "crossings": list(map(crossing_record, self.crossings)),
        }


def budget(
    instance: Instance,
    budget: Number,
    *,
    progress: Callable[[BudgetProgress], None] | None = None,
    **common: Unpack[Common],
) -> BudgetPlan:
    """Connect the greatest total weight of habitats for at most `budget`, spending least.

    `progress` hears the `weight`, `weight_bound`, `cost` and `cost_bound` as they improve.
    """
    return budget_curve(instance, [budget], progress=progress, **common)[0]


def budget_curve(
    instance: Instance,
    budgets: Iterable[Number],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[BudgetProgress], None] | None = None,
    **common: Unpack[Common],
) -> list[BudgetPlan]:
    """A plan for each distinct budget, in rising order. The time limit is for all together.

    The budgets are shared among `jobs` processes, or the workers of a Dask `scheduler`.
    """
    return plans_for(*apply_options(instance, common, jobs, scheduler), budgets, progress=progress)


def plans_for(
    instance: Instance,
    settings: Settings,
    budgets: Iterable[Number],
    advance: Callable[[int, int], None] = lambda done, total: None,
    progress: Callable[[BudgetProgress], None] | None = None,
) -> list[BudgetPlan]:
    amounts = list(map(plain, budgets))
    raise_faults([f"budget {quote(a)} {why}" for a in amounts if (why := amount_fault(a))])
    with deferred_interrupts(), Team(partial(BudgetSearch, instance), settings) as team:
        clock = Clock(settings.time_limit)
        team.here.report = progress
        with clock.phase("check"):
            curve = _Curve(instance, settings, sorted(set(amounts)), team.here.backend.name)
        # The last plan has to be verified, which takes about as long as the first did.
        clock.reserve(clock.seconds()["check"])
        # Give each budget a share of the time, then spend what is left on those still unproved.
        for _ in range(1 if settings.time_limit is None else ATTEMPTS):
            waiting = [a for a, plan in curve.plans.items() if plan.status == "feasible"]
            tasks = (curve.task(a, team.share(len(waiting) - k)) for k, a in enumerate(waiting))
            for done, outcome in enumerate(team.answers(tasks, clock), 1):
                curve.record(outcome)
                advance(len(curve.plans) - len(waiting) + done, len(curve.plans))
        # A budget that the time did not reach still gets the heuristic's plan, if that is quick.
        for amount, plan in curve.plans.items():
            if plan.status == "feasible" and amount not in curve.searched:
                if clock.with_grace().expired:
                    break
                curve.record(curve.task(amount, 0)(team.here, clock))
        limited = settings.time_limit is not None and not clock.interrupted
        return curve.finished("time_limit" if limited else stopped_by(clock))


class _Curve:
    """A verified plan for every budget from the start, which outcomes then improve."""

    def __init__(
        self, instance: Instance, settings: Settings, budgets: Sequence[Number], backend: str
    ) -> None:
        self.instance, self.searched = instance, set[Number]()
        blank = BudgetPlan(
            0, "feasible", "proved", backend, notes=tuple(explain_infeasibility(instance))
        )
        least = self._with(blank, settings.required)
        everything = total(habitat.weight for habitat in instance.habitats)
        least = replace(least, weight_bound=everything, cost_bound=least.cost)
        note = f"The required crossings alone cost {least.cost}."
        self.plans = {
            amount: replace(least, budget=amount)
            if to_fraction(amount) >= to_fraction(least.cost or 0)
            else BudgetPlan(amount, "infeasible", "proved", backend, notes=(note,))
            for amount in budgets
        }

    def task(self, amount: Number, share: float) -> Task[BudgetSearch, Outcome | None]:
        start = set(self._best_within(amount).indices)
        return partial(BudgetSearch.solve, budget=amount, start=start, share=share)

    def record(self, outcome: Outcome | None) -> None:
        if outcome is None:
            return
        figures, before = outcome.figures, self.plans[outcome.figures.budget]
        plan = self._with(before, outcome.built)
        weight, cost = to_fraction(plan.weight or 0), to_fraction(plan.cost or 0)
        # This search began with the earlier one's plan, so the earlier bounds hold for its own.
        weight_bound = min(figures.weight_bound, to_fraction(before.weight_bound or 0))
        cost_bound = max(figures.cost_bound, to_fraction(before.cost_bound or 0))
        if not (
            cost_bound <= cost == figures.cost <= to_fraction(plan.budget)
            and figures.weight == weight <= weight_bound
        ):
            raise SolverError(f"the plan for budget {plan.budget} fails the check")
        self.searched.add(plan.budget)
        self.plans[plan.budget] = replace(
            plan,
            status="optimal" if (weight, cost) == (weight_bound, cost_bound) else "feasible",
            weight_bound=to_number(weight_bound),
            cost_bound=to_number(cost_bound),
        )

    def finished(self, reason: StopReason) -> list[BudgetPlan]:
        """More money never buys less: an unproved plan yields to a better one for less."""
        plans = list(self.plans.values())
        for k, plan in enumerate(plans):
            if plan.status == "feasible":
                best = self._best_within(plan.budget)
                plans[k] = replace(
                    best,
                    budget=plan.budget,
                    status="feasible",
                    stop_reason=reason,
                    weight_bound=plan.weight_bound,
                    cost_bound=plan.cost_bound,
                )
        return plans

    def _best_within(self, amount: Number) -> BudgetPlan:
        within = [p for p in self.plans.values() if p.cost is not None and p.budget <= amount]
        return max(within, key=lambda plan: (plan.weight or 0, -(plan.cost or 0)))

    def _with(self, plan: BudgetPlan, built: Iterable[int]) -> BudgetPlan:
        """With these crossings, and what the independent check says of them."""
        habitats, indices = self.instance.habitats, tuple(sorted(built))
        crossings = tuple(self.instance.crossings[e] for e in indices)
        if any(crossing.status != "candidate" for crossing in crossings):
            raise SolverError("a plan under a budget builds a crossing that is no candidate")
        connected = dict.fromkeys(connected_habitats(self.instance, crossings))
        return replace(
            plan,
            weight=total(habitat.weight for habitat in habitats if habitat.name in connected),
            cost=total(crossing.cost for crossing in crossings),
            connected=tuple(connected),
            unconnected=tuple(h.name for h in habitats if h.name not in connected),
            indices=indices,
            crossings=crossings,
        )
