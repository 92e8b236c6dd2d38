"""The greatest weight of habitats that a budget can connect, and the cheapest way to do it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Unpack

from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.parts import Crossing
from gbpmodels.landscape.records import crossing_record
from gbpmodels.landscape.verification import explain_infeasibility, verify
from gbpmodels.planning.budget_search import BudgetSearch, Outcome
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


def budget(instance: Instance, budget: Number, **common: Unpack[Common]) -> BudgetPlan:
    """Connect the greatest total weight of habitats for at most `budget`, spending least."""
    return budget_curve(instance, [budget], **common)[0]


def budget_curve(
    instance: Instance,
    budgets: Iterable[Number],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    **common: Unpack[Common],
) -> list[BudgetPlan]:
    """A plan for each distinct budget, in rising order. The time limit is for all together.

    The budgets are shared among `jobs` processes, or the workers of a Dask `scheduler`.
    """
    return plans_for(*apply_options(instance, common, jobs, scheduler), budgets)


def plans_for(
    instance: Instance,
    settings: Settings,
    budgets: Iterable[Number],
    advance: Callable[[int, int], None] = lambda done, total: None,
) -> list[BudgetPlan]:
    amounts = list(map(plain, budgets))
    raise_faults([f"budget {quote(a)} {why}" for a in amounts if (why := amount_fault(a))])
    with deferred_interrupts():
        return list(_plans(instance, settings, sorted(set(amounts)), advance))


def _plans(
    instance: Instance,
    settings: Settings,
    budgets: list[Number],
    advance: Callable[[int, int], None],
) -> Iterator[BudgetPlan]:
    clock = Clock(settings.time_limit)
    hopeless = tuple(explain_infeasibility(instance))
    required = total(instance.crossings[e].cost for e in settings.required)
    feasible = [amount for amount in budgets if to_fraction(amount) >= to_fraction(required)]
    outcomes: dict[Number, Outcome] = {}

    def task(amount: Number, share: float) -> Task[BudgetSearch, Outcome]:
        cheaper = [outcome for other, outcome in outcomes.items() if other <= amount]
        start = max(cheaper, key=lambda o: (o.weight, -o.cost)).built if cheaper else set()
        return partial(BudgetSearch.solve, budget=amount, start=start, share=share)

    with Team(partial(BudgetSearch, instance), settings) as team:
        # Give each budget a share of the time, then spend what is left on those still unproved.
        for _ in range(1 if settings.time_limit is None else ATTEMPTS):
            waiting = [a for a in feasible if a not in outcomes or not outcomes[a].proved]
            tasks = (task(a, team.share(len(waiting) - k)) for k, a in enumerate(waiting))
            for done, outcome in enumerate(team.answers(tasks, clock), 1):
                outcomes[outcome.budget] = outcome.joined(outcomes.get(outcome.budget))
                advance(len(feasible) - len(waiting) + done, len(feasible))
    limited = settings.time_limit is not None and not clock.interrupted
    reason, backend = "time_limit" if limited else stopped_by(clock), team.here.backend.name
    for amount in budgets:
        if amount in feasible:
            # A budget that the time did not reach still gets the heuristic's plan.
            outcomes[amount] = outcomes.get(amount) or task(amount, 0)(team.here, clock)
            yield _verified(instance, outcomes[amount], backend, reason, hopeless)
        else:
            note = f"The required crossings alone cost {required}."
            yield BudgetPlan(amount, "infeasible", "proved", backend, notes=(note,))


def _verified(
    instance: Instance, outcome: Outcome, backend: str, reason: StopReason, notes: tuple[str, ...]
) -> BudgetPlan:
    amount, indices = outcome.budget, tuple(sorted(outcome.built))
    crossings = tuple(instance.crossings[e] for e in indices)
    verdict = verify(instance, crossings)
    connected = set(verdict.connected)
    weight = total(habitat.weight for habitat in instance.habitats if habitat.name in connected)
    cost = to_fraction(verdict.cost)
    if (
        not outcome.cost_bound <= cost == outcome.cost <= to_fraction(amount)
        or to_fraction(weight) != outcome.weight
    ):
        raise SolverError(f"{backend} gave a plan for budget {amount} that fails the check")
    proved = outcome.proved
    return BudgetPlan(
        amount,
        "optimal" if proved else "feasible",
        "proved" if proved else reason,
        backend,
        weight,
        to_number(outcome.weight_bound),
        verdict.cost,
        to_number(outcome.cost_bound),
        verdict.connected,
        tuple(habitat.name for habitat in instance.habitats if habitat.name not in connected),
        notes,
        indices,
        crossings,
    )
