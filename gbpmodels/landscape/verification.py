"""Check a plan on the original instance, with code that no solver or reduction shares."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.parts import Crossing, Habitat, Id
from gbpmodels.support.errors import InfeasibleError, listing
from gbpmodels.support.exact import Number, total

Neighbours = Mapping[Id, Sequence[Id]]


@dataclass(frozen=True)
class Verdict:
    """What a plan costs, which habitats it connects, and all that is wrong with it."""

    cost: Number
    connected: tuple[str, ...]
    faults: tuple[str, ...]

    @property
    def valid(self) -> bool:
        return not self.faults


def verify(instance: Instance, crossings: Iterable[Crossing]) -> Verdict:
    """Check that building these crossings of the instance connects every habitat."""
    plan = list(crossings)
    faults = list(_site_faults(instance, plan))
    built = [crossing for crossing in plan if crossing.status == "candidate"]
    neighbours = _neighbours(built + [c for c in instance.crossings if c.status == "existing"])
    connected = []
    for habitat in instance.habitats:
        parts = _parts(habitat, neighbours)
        if len(parts) == 1:
            connected.append(habitat.name)
        else:
            faults.append(f"{habitat.name} is not connected: {_cut_off(parts)}")
    return Verdict(total(crossing.cost for crossing in built), tuple(connected), tuple(faults))


def connected_habitats(instance: Instance, built: Iterable[Crossing]) -> tuple[str, ...]:
    """As in a Verdict, without the work of explaining the others."""
    neighbours = _neighbours([*built, *(c for c in instance.crossings if c.status == "existing")])
    return tuple(
        habitat.name
        for habitat in instance.habitats
        if len(next(_each_part(habitat, neighbours))) == len(habitat.patches)
    )


class Revisions:
    """Checks changes to a valid plan, looking only as far around each as it has to."""

    def __init__(self, instance: Instance, built: Iterable[int]) -> None:
        self.crossings = instance.crossings
        existing = [e for e, c in enumerate(self.crossings) if c.status == "existing"]
        self.around = self._around([*built, *existing])
        self.habitats_at: dict[Id, list[frozenset[Id]]] = defaultdict(list)
        for patches in {frozenset(habitat.patches) for habitat in instance.habitats}:
            for patch in patches:
                self.habitats_at[patch].append(patches)

    def is_valid(self, removed: Collection[int], added: Collection[int]) -> bool:
        """It is if every habitat that loses a crossing has another way between its two ends."""
        more = self._around(added)

        def has_way(start: Id, goal: Id, patches: frozenset[Id]) -> bool:
            reached, seen = [start], {start}
            for patch in reached:
                for other, e in (*self.around[patch], *more[patch]):
                    if other not in seen and other in patches and e not in removed:
                        if other == goal:
                            return True
                        seen.add(other)
                        reached.append(other)
            return False

        return all(self.crossings[e].status != "forbidden" for e in added) and all(
            has_way(lost.source, lost.target, patches)
            for lost in map(self.crossings.__getitem__, removed)
            for patches in self.habitats_at[lost.source]
            if lost.target in patches
        )

    def _around(self, positions: Iterable[int]) -> Mapping[Id, list[tuple[Id, int]]]:
        around = defaultdict(list)
        for e in positions:
            crossing = self.crossings[e]
            around[crossing.source].append((crossing.target, e))
            around[crossing.target].append((crossing.source, e))
        return around


def explain_infeasibility(instance: Instance) -> list[str]:
    """For each habitat that no plan connects: its separated patches, and what is to blame."""
    neighbours = _neighbours(c for c in instance.crossings if c.status != "forbidden")
    forbidden = [c for c in instance.crossings if c.status == "forbidden"]
    explanations = []
    for habitat in instance.habitats:
        parts = _parts(habitat, neighbours)
        if len(parts) == 1:
            continue
        part_of = {patch: k for k, part in enumerate(parts) for patch in part}
        blamed = [
            c
            for c in forbidden
            if c.source in part_of and part_of.get(c.target, part_of[c.source]) != part_of[c.source]
        ]
        labels = listing(crossing.label for crossing in blamed)
        if not blamed:
            cause = "No crossing joins them within the habitat; add one, or split the habitat."
        elif len(_parts(habitat, _neighbours(blamed, neighbours, habitat.patches))) > 1:
            cause = f"Allowing the forbidden {labels} would join some of them, but not all."
        elif len(blamed) == 1:
            cause = f"Crossing {labels} would join them, but it is forbidden."
        else:
            cause = f"Crossings {labels} would join them, but they are forbidden."
        explanations.append(f"{habitat.name} cannot be connected: {_cut_off(parts)}. {cause}")
    return explanations


def require_feasible(instance: Instance) -> None:
    if explanations := explain_infeasibility(instance):
        raise InfeasibleError("\n".join(explanations))


def _site_faults(instance: Instance, plan: Sequence[Crossing]) -> Iterator[str]:
    # Identity settles a solver's plan without hashing every crossing of the instance.
    planned = set(map(id, plan))
    if len(planned) < len(plan) or not planned <= set(map(id, instance.crossings)):
        sites = Counter(instance.crossings)
        for crossing in Counter(plan) - sites:
            problem = "is listed too often" if crossing in sites else "is not in the instance"
            yield f"crossing {crossing.label} {problem}"
    for crossing in plan:
        if crossing.status == "forbidden":
            yield f"crossing {crossing.label} is forbidden"


def _neighbours(
    crossings: Iterable[Crossing], base: Neighbours | None = None, around: Sequence[Id] = ()
) -> Neighbours:
    neighbours = defaultdict(list, {patch: list(base[patch]) for patch in around} if base else {})
    for crossing in crossings:
        neighbours[crossing.source].append(crossing.target)
        neighbours[crossing.target].append(crossing.source)
    return neighbours


def _parts(habitat: Habitat, neighbours: Neighbours) -> list[list[Id]]:
    return list(_each_part(habitat, neighbours))


def _each_part(habitat: Habitat, neighbours: Neighbours) -> Iterator[list[Id]]:
    unseen = set(habitat.patches)
    for start in habitat.patches:
        if start in unseen:
            unseen.remove(start)
            part = [start]
            for patch in part:
                for other in neighbours[patch]:
                    if other in unseen:
                        unseen.remove(other)
                        part.append(other)
            yield part
            if not unseen:
                break


def _cut_off(parts: Sequence[Sequence[Id]]) -> str:
    main = max(parts, key=len)
    rest = [patch for part in parts if part is not main for patch in part]
    subject = f"patch {rest[0]} is" if len(rest) == 1 else f"patches {listing(rest)} are"
    others = f"patch {main[0]}" if len(main) == 1 else f"the other {len(main)}"
    return f"{subject} cut off from {others}"
