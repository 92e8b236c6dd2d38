"""Solve one piece with an ILP: state it, hand it to a backend, and book what comes back."""

import logging
from collections.abc import Collection
from contextlib import suppress
from fractions import Fraction
from typing import Any

from gbpmodels.algorithms.heuristic import guided_plan
from gbpmodels.engine.rows import Values
from gbpmodels.engine.search import Search, Solution, Task
from gbpmodels.formulations.base import Coding, Formulation, Statement
from gbpmodels.problem.integer import Problem
from gbpmodels.registry.entries import BackendEntry, call_with_options
from gbpmodels.solving.ledger import Ledger, Piece
from gbpmodels.solving.routing import Choice
from gbpmodels.support.clock import Clock, OutOfTime, is_unwinding
from gbpmodels.support.errors import SolverError, blamed_on

# Pyomo logs whatever unwinds its model building, and running out of time is no error.
logging.getLogger("pyomo.core").addFilter(lambda _: not is_unwinding())


def build(choice: Choice, problem: Problem, clock: Clock) -> tuple[Statement, Any]:
    assert isinstance(choice.method, Formulation)
    with blamed_on(f"formulation {choice.formulation}"), clock.phase("build"), clock.enforced():
        statement = call_with_options(choice.method.state, choice.options, problem)
        model = statement.instantiate()
    if model.component("x") is None:
        raise SolverError(f"formulation {choice.formulation} has no variable x")
    return statement, model


def run_task(task: Task, entry: BackendEntry) -> Search:
    """The search as it ended. Raises OutOfTime only if it could not begin."""
    with task.clock.phase("build"):
        search = Search(task)
    return run_search(search, entry)


def run_search(search: Search, entry: BackendEntry) -> Search:
    with search.clock.phase("solve"), suppress(OutOfTime):
        if not search.program.width:
            search.settle_without_variables()
        elif not search.finished:
            entry.run(search)
    return search


def solve_piece(piece: Piece, ledger: Ledger, clock: Clock) -> None:
    problem, choice, settings = piece.problem, piece.choice, ledger.settings
    assert choice.backend is not None
    statement, model = build(choice, problem, clock)
    encode, decode = statement.coding or Coding(
        lambda plan: dict.fromkeys(problem.costs, 0) | dict.fromkeys(plan, 1), lambda x: x
    )

    def built(values: Values) -> set[int]:
        return {e for e, value in decode(values).items() if value > 0.5}

    def solution(plan: Collection[int]) -> Solution:
        values = encode(plan)
        return Solution(Fraction(problem.cost_of(built(values))), values)

    booked: Solution | None = None

    def enough(best: Solution | None, bound: Fraction | None) -> bool:
        nonlocal booked
        if best is not None and best is not booked:
            booked, plan = best, built(best.values)
            if best.objective != problem.cost_of(plan):
                raise SolverError(
                    f"formulation {choice.formulation} is declared plain, but its objective is "
                    "not the cost of the crossings that x builds"
                )
            ledger.record_plan(piece, plan)
        if bound is not None:
            ledger.record_bound(piece, bound)
        # Without a start, the solver must find a plan as good as the ledger's by itself.
        return ledger.settled(piece) and best is not None and best.objective <= piece.cost

    task = Task(
        model,
        dict(model.x.items()),
        clock,
        separators=[statement.separator] if statement.separator else [],
        fractional=statement.fractional,
        start=solution(piece.plan) if statement.start else None,
        repair=(lambda x: solution(guided_plan(problem, decode(x), clock)))
        if statement.start
        else None,
        enough=enough,
        threads=settings.threads,
        seed=settings.seed,
    )
    search = run_task(task, choice.backend)
    if search.infeasible:
        raise SolverError(f"{choice.label} called a problem infeasible that has a plan")
    piece.imprecise = not search.finished
    if not piece.attempted:
        ledger.variables += search.program.width
        ledger.rows += len(search.program.rows)
    ledger.rounds += search.rounds
    ledger.rows_added += search.rows_added
