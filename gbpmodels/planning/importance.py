"""What each crossing of the cheapest plan is worth: the price of doing without it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, Unpack

from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.parts import Crossing
from gbpmodels.landscape.records import crossing_record
from gbpmodels.landscape.verification import connects
from gbpmodels.planning.options import Common, apply_options, cheapest_plan
from gbpmodels.planning.substitutes import Finding, Substitutes
from gbpmodels.planning.team import Team
from gbpmodels.problem.graphs import is_connected
from gbpmodels.problem.integer import Problem, whole_problem
from gbpmodels.problem.pieces import split
from gbpmodels.problem.reductions import reduce
from gbpmodels.problem.result import Result, StopReason
from gbpmodels.solving.outcome import stopped_by
from gbpmodels.solving.settings import Settings
from gbpmodels.support.clock import Clock, deferred_interrupts
from gbpmodels.support.errors import SolverError
from gbpmodels.support.exact import Number, to_fraction, to_number


@dataclass(frozen=True)
class CrossingImportance:
    """An `essential` crossing is in every plan, because of its `dependent` species.

    For any other, the best plan found without it costs `extra_cost` more than the plan, and none
    costs less than `extra_bound` more. `substitutes` are the positions that this other plan adds.
    """

    index: int
    crossing: Crossing
    proved: bool
    essential: bool = False
    dependent: tuple[str, ...] = ()
    extra_cost: Number | None = None
    extra_bound: Number | None = None
    substitutes: tuple[int, ...] = ()


@dataclass(frozen=True)
class Importance:
    """The plan, and its crossings with the most important first."""

    plan: Result
    stop_reason: StopReason
    ranking: tuple[CrossingImportance, ...] = field(default=(), repr=False)

    def to_dict(self) -> dict[str, Any]:
        ranking = [vars(e) | {"crossing": crossing_record(e.crossing)} for e in self.ranking]
        return self.plan.to_dict() | {"stop_reason": self.stop_reason, "ranking": ranking}


def importance(
    instance: Instance, *, jobs: int = 1, scheduler: str | None = None, **common: Unpack[Common]
) -> Importance:
    """For each crossing of the cheapest plan, how much more the best plan without it costs.

    The crossings are shared among `jobs` processes, or the workers of a Dask `scheduler`.
    """
    return importance_with(*apply_options(instance, common, jobs, scheduler))


def importance_with(
    instance: Instance,
    settings: Settings,
    advance: Callable[[int, int], None] = lambda done, total: None,
) -> Importance:
    with deferred_interrupts():
        clock = Clock(settings.time_limit)
        plan = cheapest_plan(instance, settings, clock.share(0.5))
        if plan.cost is None:
            return Importance(plan, plan.stop_reason)
        problem = whole_problem(instance, settings.required)
        # Without the rules that argue from cost, what is forced is just what is essential.
        essential, rest = reduce(problem, Clock(), by_cost=False)
        built = set(plan.indices) - settings.required
        pieces = [piece for piece in split(rest) if not built.isdisjoint(piece.costs)]
        recruit = partial(Substitutes, pieces, built, plan.status == "optimal", plan.variant)
        with Team(recruit, settings) as team:
            found = {e: team.here.quick(e) for e in team.here.piece_of}
            tasks = (
                partial(Substitutes.exact, e=e, share=min(1, 4 * team.share(len(found) - done)))
                for done, e in enumerate(list(found))
            )
            for done, finding in enumerate(team.answers(tasks, clock), 1):
                found[finding.crossing] = finding
                advance(done, len(found))
        ranking = [
            _essential(problem, e)
            if e in essential
            else _replaceable(problem, plan, e, found.get(e))
            for e in sorted(built)
        ]
        ranking.sort(key=lambda e: (-len(e.dependent), e.extra_cost is None, -(e.extra_cost or 0)))
        reason = "proved" if all(entry.proved for entry in ranking) else stopped_by(clock)
        if reason == "precision" and plan.stop_reason == "time_limit":
            reason = "time_limit"
        return Importance(plan, "interrupted" if clock.interrupted else reason, tuple(ranking))


def _essential(problem: Problem, e: int) -> CrossingImportance:
    dependent = tuple(
        habitat.name
        for habitat in (problem.habitats[k] for k in problem.holders[e])
        if not is_connected(habitat, set(habitat.crossings) - {e})
    )
    return CrossingImportance(e, problem.instance.crossings[e], True, True, dependent)


def _replaceable(
    problem: Problem, plan: Result, e: int, finding: Finding | None
) -> CrossingImportance:
    assert plan.cost is not None and plan.bound is not None
    crossings, cost = problem.instance.crossings, to_fraction(plan.cost)
    # Other pieces of a plan that is not optimal may be cheaper by as much as its whole gap.
    least = to_fraction(plan.bound) - cost
    if finding is None:
        return CrossingImportance(e, crossings[e], False, extra_bound=to_number(least))
    _check(problem, finding, set(plan.indices))
    extra = (problem.cost_of(finding.added) - problem.cost_of(finding.removed)) * problem.unit
    bound = least + max(finding.extra_bound * problem.unit, Fraction(0))
    return CrossingImportance(
        e,
        crossings[e],
        proved=plan.status == "optimal" and bound == extra,
        extra_cost=to_number(extra),
        extra_bound=to_number(bound),
        substitutes=tuple(sorted(finding.added)),
    )


def _check(problem: Problem, finding: Finding, built: set[int]) -> None:
    """On the original graph, for the habitats that lose a crossing."""
    instance = problem.instance
    touched = {k for e in finding.removed for k in problem.holders[e]}
    other = (built - finding.removed) | finding.added
    near = {
        e
        for k in touched
        for e in problem.habitats[k].crossings
        if e in other or instance.crossings[e].status == "existing"
    }
    habitats = [instance.habitats[k] for k in touched]
    if finding.crossing in other or not connects([instance.crossings[e] for e in near], habitats):
        label = instance.crossings[finding.crossing].label
        raise SolverError(f"the plan without crossing {label} fails the check")
