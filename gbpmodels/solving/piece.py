"""Solve one piece of the plain problem with an ILP, and book what comes back."""

from gbpmodels.solving.ledger import Ledger, Piece
from gbpmodels.solving.model import Found, Model, guide_for
from gbpmodels.support.clock import Clock
from gbpmodels.support.errors import SolverError


def solve_piece(piece: Piece, ledger: Ledger, clock: Clock) -> None:
    problem, choice = piece.problem, piece.choice
    model = Model.chosen(choice, problem, ledger.settings, clock)
    booked = None

    def book(found: Found) -> bool:
        nonlocal booked
        if found.value != booked and (plan := found.plan) is not None:
            booked = found.value
            if booked != problem.cost_of(plan):
                raise SolverError(
                    f"formulation {choice.formulation} is declared plain, but its objective is "
                    "not the cost of the crossings that x builds"
                )
            ledger.record_plan(piece, plan)
        if found.bound is not None:
            ledger.record_bound(piece, found.bound)
        # Without a start, the solver must find a plan as good as the ledger's by itself.
        return ledger.settled(piece) and booked == piece.cost

    guide = guide_for(problem, ledger.settings, clock, piece.plan)
    search = model.solve(clock, guide if model.statement.start else None, enough=book).search
    if search.infeasible:
        raise SolverError(f"{choice.label} called a problem infeasible that has a plan")
    piece.imprecise = not search.over
    if not piece.attempted:
        ledger.variables += model.program.width
        ledger.rows += len(model.program.rows)
    ledger.rounds += search.rounds
    ledger.rows_added += search.rows_added
