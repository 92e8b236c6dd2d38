"""The least cost for each of several targets."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from gbpmodels.formats.text.reading import StrPath
from gbpmodels.landscape.instance import Instance
from gbpmodels.planning.options import apply_options
from gbpmodels.problem.result import Result
from gbpmodels.solving.outcome import stopped_by, with_plan
from gbpmodels.solving.pipeline import solve_with
from gbpmodels.solving.settings import Settings
from gbpmodels.solving.what_if import CrossingName
from gbpmodels.support.advance import Advance, unwatched
from gbpmodels.support.clock import Clock, deferred_interrupts
from gbpmodels.support.exact import Number, plain_amount, require_several, to_fraction, to_number
from gbpmodels.support.keywords import naming_keywords
from gbpmodels.support.showing import Mappable


class TargetCurve(dict[Number, Result], Mappable):
    """A dictionary from each target to its result, which also shows as a table or a plot."""


@naming_keywords
def target_curve(
    instance: Instance,
    targets: Iterable[Number],
    *,
    backend: str | None = None,
    time_limit: float | None = None,
    threads: int = 1,
    seed: int = 0,
    solvers: StrPath | None = None,
    require: Iterable[CrossingName] = (),
    forbid: Iterable[CrossingName] = (),
    species: Iterable[str] | None = None,
    exclude: Iterable[str] = (),
    per: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> TargetCurve:
    """The cheapest plan for each distinct target, in rising order, within one time limit.

    Args:
        instance: The landscape.
        targets: The shares to connect, each above 0 and up to 1.
        backend, time_limit, threads, seed, solvers: How to solve, as in `solve`.
        require, forbid, species, exclude, per: Changes for this call, as in `solve`.
        options: Tuned numbers, such as "cuts.idle_rounds".
    """
    require_several("targets", targets)
    return TargetCurve(results_for(*apply_options(locals()), targets))


def results_for(
    instance: Instance,
    settings: Settings,
    targets: Iterable[Number],
    advance: Advance = unwatched,
) -> dict[Number, Result]:
    instances = {plain_amount(target): instance.with_target(target) for target in targets}
    rising = sorted(instances)
    results: dict[Number, Result] = {}
    with deferred_interrupts():
        clock = Clock(settings.time_limit)
        # The highest first, since its plan will do for any target that time does not reach.
        for target in [*rising[-1:], *rising[:-1]]:
            advance(len(results), len(instances))
            if results and clock.expired and _can_lend(results[rising[-1]], settings):
                highest = results[rising[-1]]
                blank = Result(
                    "unknown",
                    stopped_by(clock),
                    highest.variant,
                    highest.formulation,
                    highest.backend,
                )
                results[target] = with_plan(
                    blank, instances[target], highest.indices, Fraction(0), clock, settings.required
                )
                continue
            seconds = clock.remaining / (len(instances) - len(results))
            limit = None if settings.time_limit is None else seconds
            results[target] = solve_with(instances[target], replace(settings, time_limit=limit))
            if len(results) == 1:
                _reserve_for_the_end(clock, results[target], len(instances))
        results = {target: results[target] for target in rising}
        if settings.max_cost is not None or any(r.objective is not None for r in results.values()):
            return results
        return {t: _with_the_others(t, results, instances[t], settings) for t in results}


def _can_lend(result: Result, settings: Settings) -> bool:
    """Whether its plan answers the question for a lower target too."""
    return result.cost is not None and result.objective is None and settings.max_cost is None


def _reserve_for_the_end(clock: Clock, first: Result, count: int) -> None:
    """Leave time for what no solve can skip, and to check a plan once more for each target."""
    seconds = first.statistics.seconds
    clock.reserve(2 * seconds.get("check", 0) + count * seconds.get("verify", 0))


def _with_the_others(
    target: Number, results: dict[Number, Result], instance: Instance, settings: Settings
) -> Result:
    """A target's result, with any cheaper plan for a higher one and any bound for a lower one."""
    own = results[target]
    if own.status != "feasible":
        return own
    higher = [r for other, r in results.items() if other >= target and r.cost is not None]
    cheapest = min(higher, key=lambda result: to_fraction(result.cost or 0))
    bound = max(to_fraction(r.bound or 0) for other, r in results.items() if other <= target)
    if cheapest.cost == own.cost and bound < to_fraction(own.cost or 0):
        return replace(own, bound=to_number(bound))
    blank = replace(own, notes=())
    return with_plan(blank, instance, cheapest.indices, bound, Clock(), settings.required)
