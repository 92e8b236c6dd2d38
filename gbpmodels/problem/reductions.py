"""Decide every crossing that can be decided without search.

1. A free crossing is built, and so is a bridge of a habitat.
2. Built crossings are contracted in each habitat that holds them, and loops go.
3. A habitat is replaced by its 2-connected blocks, and identical blocks count once.
4. A crossing is *private* if one block alone holds it. A private crossing outside a minimum
   spanning tree of its block goes. With the shared crossings contracted, the rest of a minimum
   spanning tree is built.

Rule 4 and the free crossings argue from cost, so they hold for the plain problem only. All
four are for habitats that are connected wholly; `shares.py` has the rules for the others.
"""

from collections import deque
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from gbpmodels.problem.graphs import (
    blocks,
    compacted,
    components,
    is_cycle,
    quotient,
    spanning_forest,
)
from gbpmodels.problem.integer import Edge, Problem, Subgraph
from gbpmodels.problem.shares import reduce_shares
from gbpmodels.support.clock import Clock

# Stands among the holders of a crossing, which is then never private. It is never visited.
_A_SHARE = -1


class Reduced(NamedTuple):
    """`forced`, with any optimum of `rest`, is an optimum of the whole."""

    forced: set[int]
    rest: Problem


def reduce(problem: Problem, clock: Clock, by_cost: bool = True) -> Reduced:
    """Apply the rules until none applies or time is up. Every habitat must be connectable.

    Without `by_cost`, every plan survives and not just one optimum: all plans hold what is forced.
    """
    problem = reduce_shares(problem)
    reducer = _Reducer(problem, by_cost)
    while reducer.queue and not clock.expired:
        reducer.visit(reducer.queue.popleft())
    rest = problem.restricted_to(reducer.remaining(), problem.shares)
    if rest.shares:
        # A share keeps the crossings that are decided, and has them for nothing.
        rest = replace(
            rest, costs={e: 0 if e in reducer.forced else c for e, c in rest.costs.items()}
        )
    return Reduced(reducer.forced, rest)


class _Reducer:
    def __init__(self, problem: Problem, by_cost: bool) -> None:
        self.costs, self.by_cost = problem.costs, by_cost
        self.forced = (
            {e for e, cost in self.costs.items() if cost == 0} if by_cost else problem.given
        )
        self.live = dict(enumerate(problem.habitats))
        self.holders = {e: set(holders) for e, holders in problem.holders.items()}
        for share in problem.shares:
            for e in share.graph.crossings:
                self.holders[e].add(_A_SHARE)
        # Small habitats first: what they force shrinks the large ones before these are visited.
        self.queue = deque(sorted(self.live, key=lambda key: len(self.live[key].edges)))
        self.queued = {*self.live, _A_SHARE}
        self.next_key = len(self.live)
        self.known_blocks: set[int] = set()
        self.by_form: dict[Hashable, int] = {}

    def remaining(self) -> list[Subgraph]:
        for key in self.queue:
            name, size, edges = self.live[key]
            self.live[key] = Subgraph(name, *self._contracted(size, edges))
        return [block for block in self.live.values() if block.size > 1]

    def visit(self, key: int) -> None:
        name, size, before = self.live[key]
        size, edges = self._contracted(size, before)
        if self.by_cost and len(edges) >= size:
            size, edges = self._settle_private(size, edges)
        if len(edges) == len(before) and key in self.known_blocks:
            self.queued.remove(key)
            return
        del self.live[key]
        parts: Sequence[Sequence[Edge]] = []
        if len(edges) < size:
            self._force(edges)
        else:
            parts = [edges] if size == 2 or is_cycle(size, edges) else blocks(edges)
        first_new = self.next_key
        for part in parts:
            if len(part) == 1:
                self._force(part)
            else:
                self._add_block(name, part)
        self._release(key, before, first_new)

    def _contracted(self, size: int, edges: Sequence[Edge]) -> tuple[int, Sequence[Edge]]:
        forced = self.forced
        built = [edge for edge in edges if edge[2] in forced]
        if not built:
            return size, edges
        size, part = components(size, built)
        return size, quotient(edges, part)

    def _settle_private(self, size: int, edges: Sequence[Edge]) -> tuple[int, Sequence[Edge]]:
        holders, costs = self.holders, self.costs
        shared = [edge for edge in edges if len(holders[edge[2]]) > 1]
        if len(shared) == len(edges):
            return size, edges
        private = [edge for edge in edges if len(holders[edge[2]]) == 1]
        # The sort is stable, so shared crossings win ties and more private ones go.
        tree = spanning_forest(size, sorted(shared + private, key=lambda edge: costs[edge[2]]))
        private = [edge for edge in tree if len(holders[edge[2]]) == 1]
        edges = shared + private
        needed = [edge for edge in spanning_forest(size, edges) if len(holders[edge[2]]) == 1]
        if not needed:
            return size, edges
        self.forced.update([e for _, _, e in needed])
        size, part = components(size, needed)
        return size, quotient(edges, part)

    def _force(self, edges: Sequence[Edge]) -> None:
        for _, _, e in edges:
            self.forced.add(e)
            for key in self.holders[e]:
                self._wake(key)

    def _add_block(self, name: str, edges: Sequence[Edge]) -> None:
        block = compacted(name, edges)
        # A cycle asks for all its crossings but one, in whatever order they run.
        form = tuple(block.crossings) if len(edges) == block.size else tuple(block.edges)
        if self.by_form.get(form) in self.live:
            return
        key = self.next_key
        self.next_key += 1
        self.live[key] = block
        self.by_form[form] = key
        self.known_blocks.add(key)
        for _, _, e in edges:
            self.holders[e].add(key)

    def _release(self, key: int, edges: Sequence[Edge], first_new: int) -> None:
        for _, _, e in edges:
            holders = self.holders[e]
            holders.remove(key)
            # A crossing that passed to one of the new blocks was private before.
            if len(holders) == 1 and (last := min(holders)) < first_new:
                self._wake(last)

    def _wake(self, key: int) -> None:
        if key not in self.queued:
            self.queued.add(key)
            self.queue.append(key)
