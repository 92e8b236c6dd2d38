"""Check a plan on the original instance, with code that no solver or reduction shares."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import filterfalse
from typing import Any, NamedTuple

from gbpmodels.landscape.checked_plan import CheckedPlan, HasPlan, plan_at, plan_of
from gbpmodels.landscape.connectivity import Network
from gbpmodels.landscape.instance import Instance, habitat_groups, with_existing
from gbpmodels.landscape.parts import Crossing, Habitat
from gbpmodels.landscape.site_collisions import SiteCollisions
from gbpmodels.support.errors import InfeasibleError, SolverError, listing
from gbpmodels.support.exact import Number, to_fraction


@dataclass(frozen=True)
class Verdict(HasPlan):
    """What the check of a plan found. It is `valid` if there are no faults.

    Args:
        cost: That of the plan.
        connected: The habitats that are at their targets.
        faults: A sentence for each thing that is wrong.
        checked: The plan on the instance that it was checked against.
    """

    cost: Number
    connected: tuple[str, ...]
    faults: tuple[str, ...]

    @property
    def valid(self) -> bool:
        return not self.faults

    def to_dict(self) -> dict[str, Any]:
        """The document that `verify --json` prints."""
        found = {"valid": self.valid, "cost": self.cost, "connected": list(self.connected)}
        return found | {"faults": list(self.faults)} | self.share_records()


class OwnCheck(NamedTuple):
    """A formulation's own requirement. `faults` gets the crossings that are there in the end."""

    faults: Callable[[Instance, Sequence[Crossing]], list[str]]
    replaces_ours: bool


def check_plan(
    instance: Instance,
    built: Iterable[int],
    author: str,
    required: Iterable[int],
    *,
    complete: bool = True,
    own: OwnCheck | None = None,
) -> CheckedPlan:
    """The check that every plan of ours passes on its way out. A fault is a SolverError.

    Args:
        instance: The landscape that was solved.
        built: Positions in its crossings.
        author: What made the plan, for the error.
        required: Positions that the plan must have.
        complete: Every habitat must be at its target, as it need not be under a budget.
        own: A formulation's own requirement.
    """
    plan = plan_at(instance, built)
    faults = list(forbidden_faults(plan.crossings))
    lacking = plan_at(instance, set(required).difference(plan.indices)).crossings
    faults += [f"it lacks the required crossing {crossing.label}" for crossing in lacking]
    if complete:
        faults += _requirement_faults(plan, own)
    if faults:
        raise SolverError(f"{author} gave a plan that fails the check: {faults[0]}")
    return plan


def verdict_on(
    instance: Instance,
    crossings: Sequence[Crossing],
    own: OwnCheck | None,
    *,
    complete: bool,
    budget: Number | None,
    min_collisions: Number | None,
) -> Verdict:
    """The same check for anyone's plan, with its faults as sentences."""
    plan = plan_of(instance, (c for c in crossings if c.status == "candidate"))
    faults = [*_foreign_faults(instance, crossings), *forbidden_faults(crossings)]
    if complete:
        faults += _requirement_faults(plan, own)
    if budget is not None and to_fraction(plan.cost) > to_fraction(budget):
        faults.append(f"it costs {plan.cost}, which is more than the budget of {budget}")
    faults += floor_faults(plan, min_collisions)
    return Verdict(plan.cost, plan.connected, tuple(faults), checked=plan)


def floor_faults(plan: CheckedPlan, least: Number | None) -> Iterator[str]:
    if least:
        count = SiteCollisions.of(plan.instance).at(plan.indices)
        if to_fraction(count) < to_fraction(least):
            yield f"its sites have {count} collisions, which is fewer than {least}"


def _requirement_faults(plan: CheckedPlan, own: OwnCheck | None) -> Iterator[str]:
    if own is None or not own.replaces_ours:
        connected = set(plan.connected)
        for group in habitat_groups(plan.instance):
            if group[0].name not in connected:
                yield _shortfall(plan.network, group)
    if own is not None:
        yield from own.faults(plan.instance, with_existing(plan.instance, plan.crossings))


def _shortfall(network: Network, group: Sequence[Habitat]) -> str:
    habitat = group[0]
    if len(group) > 1:
        held, needed, whole = network.held_and_needed(group)
        return (
            f"{habitat.species} is below its target of {_percent(needed / whole)}: the heaviest "
            f"pieces of its parts hold {_percent(held / whole)}"
        )
    if habitat.target_share == 1:
        return f"{habitat.name} is not connected: {_cut_off(network, habitat)}"
    return (
        f"{habitat.name} is below its target of {_percent(habitat.target_share)}: its "
        f"heaviest piece holds {_percent(network.share(habitat))}"
    )


def explain_infeasibility(instance: Instance) -> list[str]:
    """For each habitat that no plan brings to its target: how far it gets, and what is to blame."""
    allowed = [c for c in instance.crossings if c.status != "forbidden"]
    barred = [c for c in instance.crossings if c.status == "forbidden" or c.serves is not None]
    network, everything = Network(allowed), cache(lambda: Network(instance.crossings))
    explanations = []
    for habitat, *other_parts in filterfalse(network.satisfies_group, habitat_groups(instance)):
        if other_parts:
            shortfall = _shortfall(network, [habitat, *other_parts])
            explanations.append(f"With every permitted crossing built, {shortfall}.")
            continue
        piece_of = {p: k for k, piece in enumerate(network.pieces(habitat)) for p in piece}
        between = [
            c
            for c in barred
            if c.source in piece_of and piece_of.get(c.target) not in (None, piece_of[c.source])
        ]
        blamed = [c for c in between if c.is_for(habitat)]
        labels = listing(crossing.label for crossing in blamed or between)
        if not between:
            cause = "No crossing joins them within the habitat; add one, or split the habitat."
        elif not blamed:
            cause = f"No crossing between them serves it; see {labels}."
        elif not everything().satisfies(habitat):
            cause = f"Allowing the forbidden {labels} would join some of them, but not all."
        elif len(blamed) == 1:
            cause = f"Crossing {labels} would join them, but it is forbidden."
        else:
            cause = f"Crossings {labels} would join them, but they are forbidden."
        most = f"At most {_percent(network.share(habitat))} of it can be connected."
        if network.share(habitat) == 1:
            most = "A target of 1 needs even the patches with no amount; any lower one can be met."
        aim = (
            "be connected"
            if habitat.target_share == 1
            else f"reach {_percent(habitat.target_share)}"
        )
        explanations.append(
            f"{habitat.name} cannot {aim}: {_cut_off(network, habitat)}. {cause} {most}"
        )
    return explanations


def require_feasible(instance: Instance) -> None:
    if explanations := explain_infeasibility(instance):
        raise InfeasibleError("\n".join(explanations))


def _foreign_faults(instance: Instance, plan: Sequence[Crossing]) -> Iterator[str]:
    sites = Counter(instance.crossings)
    for crossing in Counter(plan) - sites:
        problem = "is listed too often" if crossing in sites else "is not in the instance"
        yield f"crossing {crossing.label} {problem}"


def forbidden_faults(plan: Iterable[Crossing]) -> Iterator[str]:
    return (f"crossing {c.label} is forbidden" for c in plan if c.status == "forbidden")


def _percent(share: Number | Fraction) -> str:
    """Rounded down, so that a share that is named can be asked for."""
    return f"{math.floor(to_fraction(share) * 10**4) / 100:g}%"


def _cut_off(network: Network, habitat: Habitat) -> str:
    parts = list(network.pieces(habitat))
    main = max(parts, key=len)
    rest = [patch for part in parts if part is not main for patch in part]
    subject = f"patch {rest[0]} is" if len(rest) == 1 else f"patches {listing(rest)} are"
    others = f"patch {main[0]}" if len(main) == 1 else f"the other {len(main)}"
    return f"{subject} cut off from {others}"
