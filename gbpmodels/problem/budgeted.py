"""The problem under a budget, in which each habitat may stay unconnected."""

from collections.abc import Collection, Iterable

from gbpmodels.problem.graphs import blocks, compacted, components, is_connected, quotient
from gbpmodels.problem.integer import Problem, Subgraph
from gbpmodels.support.exact import to_integers


class BudgetProblem:
    """Habitat h counts with `weights[h]` if all of `blocks[h]` are connected.

    Nothing can be forced, so the only reductions are within a habitat: what is there already is
    contracted, and the rest falls into blocks.
    """

    def __init__(self, whole: Problem) -> None:
        weights, self.weight_unit = to_integers([h.weight for h in whole.instance.habitats])
        given = whole.given
        self.blocks = {
            h: _blocks_of(habitat, given)
            for h, habitat in enumerate(whole.habitats)
            if weights[h] and is_connected(habitat)
        }
        self.weights = {h: weights[h] for h in self.blocks}
        self.problem = whole.restricted_to([block for own in self.blocks.values() for block in own])

    def connected_by(self, plan: Collection[int]) -> list[int]:
        return [h for h, own in self.blocks.items() if all(is_connected(b, plan) for b in own)]

    def lost_weight(self, plan: Collection[int]) -> int:
        return sum(self.weights.values()) - sum(self.weights[h] for h in self.connected_by(plan))

    def only(self, habitats: Iterable[int]) -> Problem:
        """The plain problem of connecting these."""
        return self.problem.restricted_to([block for h in habitats for block in self.blocks[h]])


def _blocks_of(habitat: Subgraph, given: set[int]) -> list[Subgraph]:
    _, part = components(habitat.size, [edge for edge in habitat.edges if edge[2] in given])
    edges = quotient(habitat.edges, part)
    return [compacted(habitat.name, block) for block in (blocks(edges) if edges else ())]
