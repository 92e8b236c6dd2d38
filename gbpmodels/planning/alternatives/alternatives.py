"""Plans that cost little more than the cheapest, and differ from it and from each other."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from gbpmodels.algorithms.local_search.descent import pruned
from gbpmodels.formats.text.reading import StrPath
from gbpmodels.landscape.checked_plan import CheckedPlan, HasPlan
from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.parts import Crossing
from gbpmodels.landscape.records import crossing_record
from gbpmodels.landscape.severance import severance_notes
from gbpmodels.landscape.verification import check_plan
from gbpmodels.planning.alternatives.series import Series
from gbpmodels.planning.options import (
    apply_options,
    cheapest_plan,
)
from gbpmodels.problem.result import PLAN_VERSION, StopReason
from gbpmodels.problem.stating import whole_problem
from gbpmodels.solving.outcome import IMPRECISE, stopped_by
from gbpmodels.solving.settings import Settings
from gbpmodels.solving.what_if import CrossingName
from gbpmodels.support.advance import Advance, unwatched
from gbpmodels.support.clock import Clock, OutOfTime, deferred_interrupts
from gbpmodels.support.errors import counted, quote, raise_faults
from gbpmodels.support.exact import (
    Number,
    amount_fault,
    plain,
    plain_amount,
    to_fraction,
    to_number,
)
from gbpmodels.support.keywords import naming_keywords
from gbpmodels.support.showing import Mappable


@dataclass(frozen=True)
class Alternative(HasPlan):
    """One of several good plans.

    Args:
        cost, indices, crossings, checked: As in `Result`.
        proved: No cheaper plan differs enough from those listed before it.
    """

    cost: Number
    proved: bool
    indices: tuple[int, ...] = field(repr=False)
    crossings: tuple[Crossing, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        figures = {"cost": self.cost, "proved": self.proved, "indices": self.indices}
        crossings = list(map(crossing_record, self.crossings))
        return {**figures, "crossings": crossings, **self.share_records()}


@dataclass(frozen=True)
class Alternatives(Mappable):
    """Good plans that differ from each other.

    Args:
        plans: From the cheapest on.
        bound: No plan costs less.
        exhausted: It is proved that no further plan can join these.
        stop_reason, notes: As in `Result`.
    """

    plans: tuple[Alternative, ...]
    bound: Number | None
    exhausted: bool
    stop_reason: StopReason
    notes: tuple[str, ...] = ()

    @property
    def checked(self) -> CheckedPlan | None:
        """The first plan, which is the one that outputs show."""
        return self.plans[0].checked if self.plans else None

    @property
    def frequency(self) -> dict[int, int]:
        """By position in the instance, how many of the plans build each crossing; most first."""
        return dict(Counter(sorted(e for plan in self.plans for e in plan.indices)).most_common())

    def to_dict(self) -> dict[str, Any]:
        crossing_at = {
            e: c for p in self.plans for e, c in zip(p.indices, p.crossings, strict=True)
        }
        return {
            "version": PLAN_VERSION,
            **vars(self),
            "plans": [plan.to_dict() for plan in self.plans],
            "frequency": [
                {"index": e, "plans": count, "crossing": crossing_record(crossing_at[e])}
                for e, count in self.frequency.items()
            ],
        }


@naming_keywords
def alternatives(
    instance: Instance,
    *,
    count: int = 5,
    within: Number = 5,
    differ: int = 1,
    backend: str | None = None,
    time_limit: float | None = None,
    threads: int = 1,
    seed: int = 0,
    solvers: StrPath | None = None,
    require: Iterable[CrossingName] = (),
    forbid: Iterable[CrossingName] = (),
    species: Iterable[str] | None = None,
    exclude: Iterable[str] = (),
    target: Number | None = None,
    per: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> Alternatives:
    """Different good plans. Each is the cheapest that differs enough from all before it.

    Args:
        instance: The landscape.
        count: The most plans to give. None of them has a needless crossing.
        within: How many percent above the optimum a plan may cost.
        differ: The fewest crossings in which two plans differ; a swap counts as 2.
        backend, time_limit, threads, seed, solvers: How to solve, as in `solve`.
        require, forbid, species, exclude, target, per: Changes for this call, as in `solve`.
        options: Tuned numbers, such as "cuts.idle_rounds".
    """
    return alternatives_with(
        *apply_options(locals()), plain(count), plain_amount(within), plain(differ)
    )


def alternatives_with(
    instance: Instance,
    settings: Settings,
    count: int,
    within: Number,
    differ: int,
    advance: Advance = unwatched,
) -> Alternatives:
    wholes = {"count": count, "differ": differ}
    faults = [
        f"{k} {quote(n)} should be 1 or more"
        for k, n in wholes.items()
        if type(n) is not int or n < 1
    ]
    if why := amount_fault(within):
        faults.append(f"within {quote(within)} {why}")
    raise_faults(faults)
    with deferred_interrupts():
        clock = Clock(settings.time_limit)
        best = cheapest_plan(instance, settings, clock)
        if best.checked is None:
            return Alternatives(
                (), best.bound, best.status == "infeasible", best.stop_reason, best.notes
            )
        first = _alternative(best.checked, best.status == "optimal")
        limit = to_fraction(first.cost) * (1 + to_fraction(within) / 100)
        plans, exhausted = [first], False
        if best.stop_reason in ("time_limit", "interrupted") and not first.proved:
            note = "The optimum was not proved, so no plan can be said to be within range of it."
            return Alternatives((first,), best.bound, False, best.stop_reason, (note,))
        clock.reserve(best.statistics.seconds["check"])
        with suppress(OutOfTime):
            with clock.phase("presolve"):
                whole = whole_problem(
                    instance, settings.required, clock.with_grace(), settings.tuning
                )
                if not first.proved:
                    first_plan = pruned(whole, best.indices, best.indices, clock.with_grace())
                    plans = [_verified(instance, settings, first_plan, False)]
                clock.with_grace().check()
                series = Series(whole, settings, limit, differ, clock)
            exhausted = series.exhausted
            while len(plans) < count and not exhausted:
                advance(len(plans), count)
                following = series.after(plans[-1].indices, plans[-1].proved)
                exhausted = series.exhausted
                if following is None:
                    break
                plans.append(_verified(instance, settings, *following))
        settled = (exhausted or len(plans) == count) and all(plan.proved for plan in plans)
        reason = "proved" if settled and not clock.interrupted else stopped_by(clock)
        notes = [IMPRECISE] if reason == "precision" else []
        notes += severance_notes(instance.crossings, instance.habitats)
        if len(plans) < count:
            verdict = (
                "There is no" if exhausted else "The search stopped before it found or ruled out a"
            )
            notes.append(
                f"{verdict} further plan that costs at most {to_number(limit)} and differs from "
                f"each of these in at least {counted(differ, 'crossing')}."
            )
        return Alternatives(tuple(plans), best.bound, exhausted, reason, tuple(notes))


def _verified(instance: Instance, settings: Settings, built: set[int], proved: bool) -> Alternative:
    plan = check_plan(instance, built, "the search for alternatives", settings.required)
    return _alternative(plan, proved)


def _alternative(plan: CheckedPlan, proved: bool) -> Alternative:
    return Alternative(plan.cost, proved, plan.indices, plan.crossings, checked=plan)
