"""Solve one piece of the plain problem with an ILP, and book what comes back."""

from gbpmodels.algorithms.heuristic import guided_plan
from gbpmodels.solving.ledger import Ledger, Piece
from gbpmodels.solving.model import Found, Guide, Model, build
from gbpmodels.support.clock import Clock
from gbpmodels.support.errors import SolverError


def solve_piece(piece: Piece, ledger: Ledger, clock: Clock) -> None:
    problem, choice = piece.problem, piece.choice
    assert choice.backend is not None
    culprit = f"formulation {choice.formulation}"
    statement, built = build(lambda: choice.state(problem), clock, culprit)
    model = Model(statement, built, choice.backend, ledger.settings, clock)
    booked = None

    def book(found: Found) -> bool:
        nonlocal booked
        if found.value != booked and (plan := found.plan) is not None:
            booked = found.value
            if booked != problem.cost_of(plan):
                raise SolverError(
                    f"{culprit} is declared plain, but its objective is not the cost of the "
                    "crossings that x builds"
                )
            ledger.record_plan(piece, plan)
        if found.bound is not None:
            ledger.record_bound(piece, found.bound)
        # Without a start, the solver must find a plan as good as the ledger's by itself.
        return ledger.settled(piece) and booked == piece.cost

    guide = Guide(lambda values: guided_plan(problem, values, clock), problem.cost_of, piece.plan)
    search = model.solve(clock, guide if statement.start else None, enough=book).search
    if search.infeasible:
        raise SolverError(f"{choice.label} called a problem infeasible that has a plan")
    piece.imprecise = not search.over
    if not piece.attempted:
        ledger.variables += model.program.width
        ledger.rows += len(model.program.rows)
    ledger.rounds += search.rounds
    ledger.rows_added += search.rows_added
