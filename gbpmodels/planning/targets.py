"""The least cost for each of several targets."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Unpack

from gbpmodels.landscape.instance import Instance
from gbpmodels.planning.options import Common, apply_options
from gbpmodels.problem.result import Result
from gbpmodels.solving.outcome import with_plan
from gbpmodels.solving.pipeline import solve_with
from gbpmodels.solving.settings import Settings
from gbpmodels.support.clock import Clock, deferred_interrupts
from gbpmodels.support.errors import InputError
from gbpmodels.support.exact import Number, plain, to_fraction


def target_curve(
    instance: Instance, targets: Iterable[Number], **common: Unpack[Common]
) -> dict[Number, Result]:
    """The cheapest plan for each distinct target, in rising order.

    The time limit is for all together. The other keywords are those of `solve`.
    """
    if common.get("target") is not None:
        raise InputError("a curve takes its targets as a list, and no single target beside it")
    return results_for(*apply_options(instance, common), targets)


def results_for(
    instance: Instance,
    settings: Settings,
    targets: Iterable[Number],
    advance: Callable[[int, int], None] = lambda done, total: None,
) -> dict[Number, Result]:
    instances = {plain(target): instance.with_target(target) for target in targets}
    results: dict[Number, Result] = {}
    with deferred_interrupts():
        clock = Clock(settings.time_limit)
        for target in sorted(instances):
            advance(len(results), len(instances))
            share = clock.remaining / (len(instances) - len(results))
            limit = None if settings.time_limit is None else share
            results[target] = solve_with(instances[target], replace(settings, time_limit=limit))
        if settings.max_cost is not None or any(r.objective is not None for r in results.values()):
            return results
        return {target: _with_the_others(target, results, instances[target]) for target in results}


def _with_the_others(target: Number, results: dict[Number, Result], instance: Instance) -> Result:
    """A plan for a higher target does for this one too, and a lower one's bound holds for it."""
    own = results[target]
    if own.status != "feasible":
        return own
    higher = [r for other, r in results.items() if other >= target and r.cost is not None]
    cheapest = min(higher, key=lambda result: to_fraction(result.cost or 0))
    bound = max(to_fraction(r.bound or 0) for other, r in results.items() if other <= target)
    better = with_plan(replace(own, notes=()), instance, cheapest.indices, bound, Clock())
    return better.on(instance, better.crossings)
