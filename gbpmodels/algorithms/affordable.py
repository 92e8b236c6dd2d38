"""Good plans within a budget, without a solver."""

from collections.abc import Mapping
from fractions import Fraction

from gbpmodels.algorithms.heuristic import improved
from gbpmodels.algorithms.spanning import minimum_tree
from gbpmodels.engine.rows import Values
from gbpmodels.problem.budgeted import BudgetProblem
from gbpmodels.support.clock import Clock


def filled(
    question: BudgetProblem, built: set[int], money: int, x: Values, y: Mapping[int, float]
) -> set[int]:
    """Add habitats while the money lasts: those with the highest y first, then the best value.

    A crossing seems the cheaper, the higher its x.
    """
    problem = question.problem
    built, money = set(built), money - problem.cost_of(built)
    prices = {e: -1 if e in built else c * (1.01 - x.get(e, 0)) for e, c in problem.costs.items()}

    def missing(h: int) -> set[int]:
        return {e for block in question.blocks[h] for e in minimum_tree(block, prices)} - built

    def rank(h: int) -> tuple[float, Fraction]:
        return -round(y.get(h, 0), 6), Fraction(problem.cost_of(missing(h)), question.weights[h])

    for h in sorted(question.blocks, key=rank):
        if (price := problem.cost_of(new := missing(h))) <= money:
            built |= new
            money -= price
            prices.update(dict.fromkeys(new, -1))
    return built


def trimmed(question: BudgetProblem, plan: set[int], clock: Clock) -> set[int]:
    """A plan for the same habitats that costs no more."""
    kept = question.only(question.connected_by(plan))
    return improved(kept, plan & kept.costs.keys(), clock)
