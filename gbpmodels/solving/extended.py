"""Models that ask for more than connectivity at least cost.

A further requirement can make any crossing worth building, so these get no reduction that
argues from cost: every site and every habitat is in the model.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from gbpmodels.algorithms.heuristic import guided_plan
from gbpmodels.engine.rows import Separator, Values
from gbpmodels.engine.search import Search, Solution, Task
from gbpmodels.formats.reading import StrPath
from gbpmodels.formulations.base import Formulation, Statement
from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.verification import require_feasible
from gbpmodels.problem.integer import Problem, plain_problem, priced, whole_problem
from gbpmodels.problem.result import Progress, Result, Statistics, relative_gap
from gbpmodels.problem.variant import Variant, classify
from gbpmodels.registry.entries import BackendEntry
from gbpmodels.solving.ilp import build, run_task
from gbpmodels.solving.outcome import stopped_by, timed, with_plan
from gbpmodels.solving.routing import Choice, Router
from gbpmodels.solving.settings import Settings
from gbpmodels.support.clock import Clock, OutOfTime, deferred_interrupts
from gbpmodels.support.errors import InputError, NotApplicableError, SolverError
from gbpmodels.support.exact import to_fraction, to_number


@dataclass(frozen=True)
class Origin:
    """What a model was built from. It travels with the model, and with its clones."""

    problem: Problem
    statement: Statement
    formulation: str
    variant: Variant

    def __deepcopy__(self, memo: object) -> "Origin":
        return self


def build_model(
    instance: Instance, formulation: str = "cut", *, solvers: StrPath | None = None
) -> Any:
    """A Pyomo model to extend, and then to pass to `solve_model`.

    `model.x[e]` is 1 if `instance.crossings[e]` is there in the end: existing crossings are fixed
    at 1 and forbidden ones at 0. `model.cost[e]` is its price; the objective is `total_cost`.
    """
    require_feasible(instance)
    router = Router(Settings(formulation, solvers=solvers), classify(plain_problem(instance)))
    entry = router.registry.formulation(formulation)
    if not isinstance(entry.method, Formulation) or "general" not in entry.method.applies_to:
        raise NotApplicableError(f"{formulation} cannot be extended; use cut or flow")
    choice = Choice(formulation, entry.method, entry.checked_options({}), None)
    return whole_model(instance, choice, router, Clock())


def solve_model(
    model: Any,
    backend: str | None = None,
    *,
    separators: Iterable[Separator] = (),
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int = 1,
    seed: int = 0,
    solvers: StrPath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve a model from `build_model`, with its own separator and any more that are given.

    The solution is also loaded into the model's variables.
    """
    origin = getattr(model, "gbpmodels_origin", None)
    if not isinstance(origin, Origin):
        raise InputError("solve_model takes a model that build_model made")
    settings = Settings(
        backend=backend,
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        solvers=solvers,
        progress=progress,
    )
    with deferred_interrupts():
        clock = Clock(time_limit)
        entry = Router(settings, origin.variant).backend("general")
        return timed(_solve(model, separators, entry, settings, clock), clock)


def solve_formulation(instance: Instance, choice: Choice, router: Router, clock: Clock) -> Result:
    """For a registered formulation that is not declared plain."""
    assert choice.backend is not None
    try:
        model = whole_model(instance, choice, router, clock)
    except OutOfTime:
        reason = stopped_by(clock)
        return Result("unknown", reason, router.variant, choice.formulation, choice.backend_name)
    return _solve(model, (), choice.backend, router.settings, clock)


def whole_model(instance: Instance, choice: Choice, router: Router, clock: Clock) -> Any:
    problem = whole_problem(instance)
    router.check(choice, [problem])
    statement, model = build(choice, priced(problem), clock)
    if statement.coding is not None:
        raise NotApplicableError(f"{choice.formulation} cannot be extended: x must mean built")
    for e, x in model.x.items():
        if (status := instance.crossings[e].status) != "candidate":
            x.fix(int(status == "existing"))
        elif e in router.settings.required:
            x.fix(1)
    model.gbpmodels_origin = Origin(problem, statement, choice.formulation, router.variant)
    return model


def _solve(
    model: Any, extra: Iterable[Separator], entry: BackendEntry, settings: Settings, clock: Clock
) -> Result:
    origin: Origin = model.gbpmodels_origin
    problem, statement = origin.problem, origin.statement
    watched = dict(model.x.items())
    fixed = {e: x.value for e, x in watched.items() if x.fixed}

    def guess(values: Values) -> Values:
        plan = guided_plan(problem, dict.fromkeys(problem.costs, 0) | dict(values), clock)
        return {e: float(e in plan) for e in watched} | fixed

    task = Task(
        model,
        watched,
        clock,
        separators=[*filter(None, [statement.separator]), *extra],
        fractional=statement.fractional,
        guess=guess if statement.start else None,
        enough=lambda best, bound: _enough(best, bound, settings),
        threads=settings.threads,
        seed=settings.seed,
    )
    blank = Result("unknown", "proved", origin.variant, origin.formulation, entry.name)
    try:
        search = run_task(task, entry)
    except OutOfTime:
        return replace(blank, stop_reason=stopped_by(clock))
    return _result(blank, search, problem.instance, settings)


def _enough(best: Solution | None, bound: Fraction | None, settings: Settings) -> bool:
    value = None if best is None else best.objective
    gap = relative_gap(value, bound)
    if settings.progress is not None and value is not None and bound is not None:
        settings.progress(Progress(float(value), float(bound), gap or 0.0))
    if settings.max_cost is None:
        return gap is not None and gap <= settings.gap
    limit = to_fraction(settings.max_cost)
    return (value is not None and value <= limit) or (bound is not None and bound > limit)


def _result(blank: Result, search: Search, instance: Instance, settings: Settings) -> Result:
    size = search.program.width, len(search.program.rows)
    blank = replace(blank, statistics=Statistics({}, *size, search.rounds, search.rows_added))
    if search.infeasible:
        note = "Every habitat can be connected, but not under the model's further requirements."
        return replace(blank, status="infeasible", notes=(note,))
    reason = stopped_by(search.clock)
    if reason == "precision" and search.finished:
        reason = "gap" if settings.max_cost is None else "max_cost"
    blank = replace(blank, stop_reason=reason)
    bound = None if search.bound is None else search.sign * search.bound
    if search.best is None or search.best_point is None:
        return replace(blank, bound=None if bound is None else to_number(bound))
    if not search.admits(search.best_point):
        raise SolverError(f"{blank.backend} gave a plan that breaks a row of the model; scale it")
    for variable, value in zip(search.variables, search.best_point.tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    built = [e for e, value in search.best.values.items() if value > 0.5]
    objective = None if _minimises_cost(search, instance) else search.sign * search.best.objective
    return with_plan(blank, instance, built, bound, search.clock, objective)


def _minimises_cost(search: Search, instance: Instance) -> bool:
    crossings = (instance.crossings[e] for e in search.task.watched)
    prices = [0 if crossing.status == "existing" else crossing.cost for crossing in crossings]
    prices += [0] * (search.program.width - len(prices))
    return not search.objective.constant and list(search.objective.coefficients) == prices
