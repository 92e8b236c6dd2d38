"""The problem as algorithms see it: integer costs, and one small graph per habitat."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.parts import Id
from gbpmodels.support.clock import Clock
from gbpmodels.support.exact import to_integers

Edge = tuple[int, int, int]


class Subgraph(NamedTuple):
    """A graph that a plan must connect: a habitat, or what presolve left of one.

    Its vertices are 0 to `size` - 1. An edge is `(u, v, crossing)`, where `crossing` is a
    position in `Instance.crossings`. Edges may be parallel.
    """

    name: str
    size: int
    edges: Sequence[Edge]

    @property
    def crossings(self) -> list[int]:
        return [crossing for _, _, crossing in self.edges]


@dataclass(frozen=True)
class Problem:
    """Choose the cheapest keys of `costs` that connect every subgraph in `habitats`.

    Costs are integer multiples of `unit`, and an existing crossing costs nothing. Neither does a
    `required` one, since `prepaid` has covered it.
    """

    instance: Instance
    habitats: Sequence[Subgraph]
    costs: Mapping[int, int]
    unit: Fraction
    required: frozenset[int] = frozenset()
    prepaid: int = 0

    @cached_property
    def holders(self) -> Mapping[int, Sequence[int]]:
        """For each crossing, the positions of the habitats that can use it."""
        holders: dict[int, list[int]] = {crossing: [] for crossing in self.costs}
        for position, habitat in enumerate(self.habitats):
            for _, _, crossing in habitat.edges:
                holders[crossing].append(position)
        return holders

    @property
    def given(self) -> set[int]:
        """The crossings that every plan has without choosing them."""
        crossings = self.instance.crossings
        return {e for e in self.costs if e in self.required or crossings[e].status == "existing"}

    def cost_of(self, crossings: Iterable[int]) -> int:
        return sum(map(self.costs.__getitem__, crossings))

    def restricted_to(self, habitats: Sequence[Subgraph]) -> "Problem":
        """These habitats alone, with just the crossings that they can use."""
        costs = self.costs
        used = {e: costs[e] for habitat in habitats for _, _, e in habitat.edges}
        return replace(self, habitats=habitats, costs=used)


def whole_problem(
    instance: Instance, required: frozenset[int] = frozenset(), clock: Clock | None = None
) -> Problem:
    """Every habitat and every crossing: right whatever else a model demands."""
    usable = [e for e, crossing in enumerate(instance.crossings) if crossing.status != "forbidden"]
    costs, unit, prepaid = _integer_costs(instance, required)
    habitats = induced_subgraphs(instance, usable, clock)
    return Problem(instance, habitats, dict(enumerate(costs)), unit, required, prepaid)


def priced(problem: Problem) -> Problem:
    """With the user's own prices for costs, for a model that the user will see."""
    crossings = problem.instance.crossings
    prices: dict[int, Any] = {}
    for e in problem.costs:
        cost = 0 if crossings[e].status == "existing" else crossings[e].cost
        prices[e] = cost if isinstance(cost, int) else float(cost)
    return replace(problem, costs=prices, unit=Fraction(1))


def plain_problem(instance: Instance, required: frozenset[int] = frozenset()) -> Problem:
    """The paper's simple graph: the cheapest of parallel sites, and identical habitats once."""
    costs, unit, prepaid = _integer_costs(instance, required)
    crossings = instance.crossings
    cheapest: dict[tuple[Id, Id], int] = {}
    for e, crossing in enumerate(crossings):
        if crossing.status != "forbidden":
            ends = crossing.target, crossing.source
            if ends not in cheapest:
                ends = crossing.source, crossing.target
            rival = cheapest.setdefault(ends, e)
            if costs[e] < costs[rival] or crossing.status == "existing" or e in required:
                cheapest[ends] = e
    seen = set()
    habitats = []
    for habitat, subgraph in zip(
        instance.habitats, induced_subgraphs(instance, cheapest.values()), strict=True
    ):
        if subgraph.size > 1 and (patches := frozenset(habitat.patches)) not in seen:
            seen.add(patches)
            habitats.append(subgraph)
    used = {e: costs[e] for habitat in habitats for _, _, e in habitat.edges}
    return Problem(instance, habitats, used, unit, required, prepaid)


def induced_subgraphs(
    instance: Instance, usable: Iterable[int], clock: Clock | None = None
) -> list[Subgraph]:
    """One subgraph per habitat, whose vertex i is the habitat's patch i."""
    leaving: dict[Id, list[tuple[Id, int]]] = defaultdict(list)
    crossings = instance.crossings
    for e in usable:
        crossing = crossings[e]
        leaving[crossing.source].append((crossing.target, e))
    subgraphs = []
    for habitat in clock.timed(instance.habitats, 10) if clock else instance.habitats:
        vertex = {patch: v for v, patch in enumerate(habitat.patches)}
        edges = [
            (u, vertex[target], e)
            for source, u in vertex.items()
            for target, e in leaving[source]
            if target in vertex
        ]
        subgraphs.append(Subgraph(habitat.name, len(vertex), edges))
    return subgraphs


def _integer_costs(instance: Instance, required: frozenset[int]) -> tuple[list[int], Fraction, int]:
    costs, unit = to_integers(
        [c.cost if c.status == "candidate" else 0 for c in instance.crossings]
    )
    prepaid = sum(costs[e] for e in required)
    for e in required:
        costs[e] = 0
    return costs, unit, prepaid
