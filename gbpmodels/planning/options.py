"""What the planning questions share: their settings, and the model that keeps every plan."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypedDict

from gbpmodels.engine.rows import Separator
from gbpmodels.engine.search import Solution, Task
from gbpmodels.formats.reading import StrPath
from gbpmodels.formulations import cut
from gbpmodels.formulations.base import Statement
from gbpmodels.landscape.instance import Instance
from gbpmodels.problem.integer import Problem, plain_problem
from gbpmodels.problem.result import Result
from gbpmodels.problem.variant import classify
from gbpmodels.registry.entries import BackendEntry
from gbpmodels.solving.pipeline import solve_with
from gbpmodels.solving.routing import Router
from gbpmodels.solving.settings import Settings
from gbpmodels.solving.what_if import CrossingName, what_if
from gbpmodels.support.clock import Clock


class Common(TypedDict, total=False):
    """The keywords of `solve` that the planning questions take too."""

    backend: str | None
    time_limit: float | None
    threads: int
    seed: int
    solvers: StrPath | None
    require: Iterable[CrossingName]
    forbid: Iterable[CrossingName]
    species: Iterable[str] | None
    exclude: Iterable[str]


def apply_options(instance: Instance, common: Common) -> tuple[Instance, Settings]:
    if strangers := common.keys() - Common.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(strangers)!r}")
    changes = ("require", "forbid", "species", "exclude")
    keywords: dict[str, Any] = dict(common)
    instance, required = what_if(instance, **{k: keywords.pop(k) for k in changes if k in keywords})
    return instance, Settings(required=required, **keywords)


def backend_for(instance: Instance, settings: Settings) -> BackendEntry:
    return Router(settings, classify(plain_problem(instance))).backend("general")


def cheapest_plan(instance: Instance, settings: Settings, clock: Clock) -> Result:
    """By the routes in force, unless they lead to a method that proves nothing."""
    limit = None if settings.time_limit is None else clock.remaining
    result = solve_with(instance, replace(settings, time_limit=limit))
    if result.stop_reason == "heuristic":
        return solve_with(instance, replace(settings, formulation="cut", time_limit=limit))
    return result


def cut_task(
    problem: Problem, settings: Settings, clock: Clock, separators: Sequence[Separator] = ()
) -> Task:
    with clock.enforced():
        statement = cut.state(problem)
        return task_of(statement, settings, clock, separators)


def task_of(
    statement: Statement, settings: Settings, clock: Clock, separators: Sequence[Separator] = ()
) -> Task:
    assert statement.separator is not None
    model = statement.instantiate()
    return Task(
        model,
        dict(model.x.items()),
        clock,
        [statement.separator, *separators],
        threads=settings.threads,
        seed=settings.seed,
    )


def as_solution(problem: Problem, plan: Collection[int]) -> Solution:
    values = {e: float(e in plan) for e in problem.costs}
    return Solution(Fraction(problem.cost_of(e for e in plan if e in values)), values)


def built_by(solution: Solution, problem: Problem) -> set[int]:
    return {e for e in problem.costs if solution.values[e] > 0.5}
