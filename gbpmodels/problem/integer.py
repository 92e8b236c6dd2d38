"""The problem as algorithms see it: integer costs, and one small graph per habitat."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from gbpmodels.landscape.instance import Instance
from gbpmodels.support.exact import Number, to_fraction

Edge = tuple[int, int, int]

# In patches, and in the edges of such habitats together.
_LARGE_HABITAT, _WIDE = 50, 8000
_WIDE_SHARES = 25_000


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


class Demand(NamedTuple):
    """The vertices of one piece must hold `need` of these amounts. `habitat` is a position."""

    habitat: int
    amounts: Sequence[int]
    need: int


class Share(NamedTuple):
    """A graph of which one connected piece must meet all the demands. Its vertices are patches."""

    graph: Subgraph
    demands: Sequence[Demand]


@dataclass(frozen=True)
class Problem:
    """Choose the cheapest keys of `costs` that connect every habitat and meet every share.

    Args:
        instance: The landscape that it is part of.
        habitats: The graphs to connect wholly.
        costs: By position in the instance's crossings. An existing crossing costs nothing.
        unit: What 1 of these costs is in the instance's prices.
        required: Crossings that every plan has. They cost nothing here.
        prepaid: What those cost together.
        shares: The graphs with a target below 1.
    """

    instance: Instance
    habitats: Sequence[Subgraph]
    costs: Mapping[int, int]
    unit: Fraction
    required: frozenset[int] = frozenset()
    prepaid: int = 0
    shares: Sequence[Share] = ()

    @cached_property
    def holders(self) -> Mapping[int, Sequence[int]]:
        """For each crossing, the positions of the habitats that can use it."""
        holders: dict[int, list[int]] = {crossing: [] for crossing in self.costs}
        for position, habitat in enumerate(self.habitats):
            for _, _, crossing in habitat.edges:
                holders[crossing].append(position)
        return holders

    @cached_property
    def shares_at(self) -> Mapping[int, Sequence[Share]]:
        """For each crossing, the shares that can use it."""
        shares: dict[int, list[Share]] = defaultdict(list)
        for share in self.shares:
            for e in share.graph.crossings:
                shares[e].append(share)
        return shares

    @property
    def graphs(self) -> list[Subgraph]:
        return [*self.habitats, *(share.graph for share in self.shares)]

    @cached_property
    def memo(self) -> dict[object, Any]:
        """What one step of a solve has worked out, and a later one can use."""
        return {}

    @cached_property
    def is_wide(self) -> bool:
        """Whether large habitats make up most of a large problem, and all are to be connected."""
        large = sum(len(h.edges) for h in self.habitats if h.size >= _LARGE_HABITAT)
        is_most = large >= _WIDE and 2 * large > sum(len(h.edges) for h in self.habitats)
        return is_most and not self.shares

    @cached_property
    def has_wide_shares(self) -> bool:
        return sum(len(share.graph.edges) for share in self.shares) >= _WIDE_SHARES

    @property
    def given(self) -> set[int]:
        """The crossings that every plan has without choosing them."""
        crossings = self.instance.crossings
        return {e for e in self.costs if e in self.required or crossings[e].status == "existing"}

    def money(self, budget: Number | Fraction) -> int:
        """What a budget leaves for the crossings to choose, in the problem's units."""
        return math.floor(to_fraction(budget) / self.unit) - self.prepaid

    def cost_of(self, crossings: Iterable[int]) -> int:
        return sum(map(self.costs.__getitem__, crossings))

    def restricted_to(
        self, habitats: Sequence[Subgraph], shares: Sequence[Share] = ()
    ) -> "Problem":
        """These habitats and shares alone, with just the crossings that they can use."""
        costs, graphs = self.costs, [*habitats, *(share.graph for share in shares)]
        used = {e: costs[e] for graph in graphs for _, _, e in graph.edges}
        return replace(self, habitats=habitats, costs=used, shares=shares)


def priced(problem: Problem) -> Problem:
    """With the user's own prices for costs, for a model that the user will see."""
    crossings = problem.instance.crossings
    prices: dict[int, Any] = {}
    for e, multiple in problem.costs.items():
        # A forbidden crossing shows its price, though no plan pays it.
        cost = crossings[e].cost if multiple or crossings[e].status == "forbidden" else 0
        prices[e] = cost if isinstance(cost, int) else float(cost)
    return replace(problem, costs=prices, unit=Fraction(1))
