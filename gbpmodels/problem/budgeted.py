"""The problem under a budget, in which each habitat may stay unconnected."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain

from gbpmodels.problem.graphs import (
    blocks,
    compacted,
    components,
    is_connected,
    is_cycle,
    quotient,
    spanning_forest,
)
from gbpmodels.problem.integer import Problem, Subgraph
from gbpmodels.support.clock import Clock
from gbpmodels.support.exact import to_integers


@dataclass(frozen=True)
class BudgetProblem:
    """Habitat h counts with `weights[h]` if all of `blocks[h]` are connected.

    `alone[h]` is the least that it costs if it is the only one. `free_weight` is the weight of the
    habitats that need no crossing.
    """

    whole: Problem
    blocks: Mapping[int, Sequence[Subgraph]]
    weights: Mapping[int, int]
    alone: Mapping[int, int]
    free_weight: int
    weight_unit: Fraction

    @cached_property
    def problem(self) -> Problem:
        return self.only(self.blocks)

    @cached_property
    def users(self) -> Mapping[int, Sequence[int]]:
        """For each crossing, the habitats that can use it."""
        users = defaultdict(list)
        for h, own in self.blocks.items():
            for _, _, e in chain.from_iterable(block.edges for block in own):
                users[e].append(h)
        return users

    def connected_by(self, plan: Collection[int]) -> list[int]:
        return [h for h, own in self.blocks.items() if all(is_connected(b, plan) for b in own)]

    def lost_weight(self, plan: Collection[int]) -> int:
        return sum(self.weights.values()) - sum(self.weights[h] for h in self.connected_by(plan))

    def only(self, habitats: Iterable[int]) -> Problem:
        """The plain problem of connecting these."""
        return self.whole.restricted_to([block for h in habitats for block in self.blocks[h]])

    def within(self, money: int) -> "BudgetProblem":
        """Without the habitats that this money could not connect even alone."""
        alone = {h: cost for h, cost in self.alone.items() if cost <= money}
        if len(alone) == len(self.alone):
            return self
        weights = {h: self.weights[h] for h in alone}
        return replace(
            self, blocks={h: self.blocks[h] for h in alone}, weights=weights, alone=alone
        )


def budget_problem(whole: Problem, clock: Clock) -> BudgetProblem:
    """Nothing can be forced, so the only reductions are these: habitats with the same crossings
    are one, what is there already is contracted, and each habitat falls into blocks.
    """
    multiples, unit = to_integers([habitat.weight for habitat in whole.instance.habitats])
    given, free = whole.given, 0
    first_with: dict[frozenset[int], int] = {}
    found: dict[int, list[Subgraph]] = {}
    weights: dict[int, int] = {}
    alone: dict[int, int] = {}
    for h, habitat in enumerate(clock.timed(whole.habitats)):
        tree = spanning_forest(habitat.size, sorted(habitat.edges, key=lambda e: whole.costs[e[2]]))
        if multiples[h] and len(tree) == habitat.size - 1:
            first = first_with.setdefault(frozenset(habitat.crossings), h)
            if own := found.get(first) or _blocks_of(habitat, given):
                found[first], weights[first] = own, weights.get(first, 0) + multiples[h]
                alone[first] = whole.cost_of(e for _, _, e in tree)
            else:
                free += multiples[h]
    return BudgetProblem(whole, found, weights, alone, free, unit)


def _blocks_of(habitat: Subgraph, given: set[int]) -> list[Subgraph]:
    there = [edge for edge in habitat.edges if edge[2] in given]
    if not there and is_cycle(habitat.size, habitat.edges):
        return [habitat]
    _, part = components(habitat.size, there)
    edges = quotient(habitat.edges, part)
    return [compacted(habitat.name, block) for block in (blocks(edges) if edges else ())]
