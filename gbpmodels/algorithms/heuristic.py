"""Good plans without a solver: spanning trees that share costs, then exchanges."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from gbpmodels.algorithms.exchange import ExchangePlan
from gbpmodels.algorithms.spanning import cost_shares, minimum_tree
from gbpmodels.engine.rows import Values
from gbpmodels.problem.graphs import is_connected
from gbpmodels.problem.integer import Problem
from gbpmodels.support.clock import Clock


def greedy_plan(problem: Problem, weights: Mapping[int, float] | None = None) -> set[int]:
    """One spanning tree after another, each taking what is built already as free."""
    weights = dict(cost_shares(problem) if weights is None else weights)
    built: set[int] = set()
    for habitat in sorted(problem.habitats, key=lambda habitat: habitat.size):
        tree = minimum_tree(habitat, weights)
        built.update(tree)
        weights.update(dict.fromkeys(tree, -1))
    return built


def guided_plan(problem: Problem, values: Values, clock: Clock) -> set[int]:
    """A plan close to a point, which may be fractional or disconnected."""
    holders, habitats = problem.holders, problem.habitats
    whole = {e for e in problem.costs if values[e] > 1 - 1e-6}
    open_ = [habitat for habitat in habitats if not is_connected(habitat, whole)]
    near = {k for habitat in open_ for _, _, e in habitat.edges for k in holders[e]}
    if not open_ or 4 * len(near) > len(habitats):
        return _rounded(problem, values, clock)
    # Most of the point is a plan already, so only the neighbourhood of the rest is worked on.
    part = problem.restricted_to([habitats[k] for k in sorted(near)])
    kept = {e for e in whole if not (e in part.costs and near.issuperset(holders[e]))}
    part = replace(part, costs={e: 0 if e in kept else cost for e, cost in part.costs.items()})
    return kept | _rounded(part, values, clock)


def _rounded(problem: Problem, values: Values, clock: Clock) -> set[int]:
    holders = problem.holders
    dearest = max(problem.costs.values(), default=0) + 1
    weights = {
        e: 1 - values[e] + 0.01 * (cost / dearest) / (len(holders[e]) or 1)
        for e, cost in problem.costs.items()
    }
    return improved(problem, greedy_plan(problem, weights), clock, passes=3)


def local_search(problem: Problem, clock: Clock) -> set[int]:
    if clock.expired:
        return greedy_plan(problem)
    return improved(problem, _negotiated_plan(problem, clock), clock)


def _negotiated_plan(problem: Problem, clock: Clock) -> set[int]:
    """Habitats take turns to choose the tree for which their share of the costs is least.

    At first they hope that others will join in on a crossing; in the end only users count.
    """
    costs, holders = problem.costs, problem.holders
    users = dict.fromkeys(costs, 0)
    shares = cost_shares(problem)
    trees = [minimum_tree(habitat, shares) for habitat in problem.habitats]
    for tree in trees:
        for e in tree:
            users[e] += 1
    for per_user, per_holder in ((0.7, 0.3), (100, 0)):
        for k, habitat in enumerate(problem.habitats):
            if clock.expired:
                break
            for e in trees[k]:
                users[e] -= 1
            weights = {
                e: costs[e] / (1 + per_user * users[e] + per_holder * (len(holders[e]) - 1))
                for _, _, e in habitat.edges
            }
            trees[k] = minimum_tree(habitat, weights)
            for e in trees[k]:
                users[e] += 1
    return {e for e, count in users.items() if count}


def improved(problem: Problem, built: Iterable[int], clock: Clock, passes: int = 6) -> set[int]:
    """Remove spare crossings, and build one wherever that frees others worth as much."""
    costs = problem.costs
    plan = ExchangePlan(problem, built)
    for _ in range(passes):
        if clock.expired:
            break
        frees: dict[int, list[int]] = defaultdict(list)
        for e in sorted(plan.built, key=lambda e: (-costs[e], e)):
            if cuts := plan.open_cuts(e):
                for substitute in set.intersection(*cuts):
                    frees[substitute].append(e)
            else:
                plan.remove_if_spare(e)
        gains = {f: problem.cost_of(freed) - costs[f] for f, freed in frees.items()}
        moved = False
        for f in sorted((f for f in gains if gains[f] >= 0), key=lambda f: (-gains[f], f)):
            moved |= _try_exchange(plan, f, frees[f], costs)
        if not moved:
            break
    for e in sorted(plan.built, key=lambda e: (-costs[e], e)):
        plan.remove_if_spare(e)
    return plan.built


def _try_exchange(
    plan: ExchangePlan, entering: int, freed: Sequence[int], costs: Mapping[int, int]
) -> bool:
    if entering in plan.built:
        return False
    plan.built.add(entering)
    removed = [e for e in freed if e in plan.built and plan.remove_if_spare(e)]
    if removed and sum(costs[e] for e in removed) >= costs[entering]:
        return True
    plan.built.update(removed)
    plan.remove_if_spare(entering)
    return False
