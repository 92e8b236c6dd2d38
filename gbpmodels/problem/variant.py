"""Which special case of the problem an instance is."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from gbpmodels.landscape.instance import Instance
from gbpmodels.problem.graphs import is_cycle
from gbpmodels.problem.integer import Problem, Subgraph
from gbpmodels.support.errors import counted, listing, quote

Costs = Literal["unit", "weighted"]
Shape = Literal["tree", "face", "cycle", "general"]

COSTS: tuple[Costs, ...] = ("unit", "weighted")
SHAPES: tuple[Shape, ...] = ("tree", "face", "cycle", "general")


@dataclass(frozen=True)
class Variant:
    """Which special case an instance is.

    Args:
        costs: "unit" or "weighted".
        habitats: "tree", "face", "cycle" or "general".
        reason: Names the habitat that rules out the next simpler shape.
    """

    costs: Costs
    habitats: Shape
    reason: str = field(default="", compare=False)

    def to_dict(self) -> dict[str, str]:
        return {"costs": self.costs, "habitats": self.habitats}


def classify(problem: Problem) -> Variant:
    """The variant of the instance behind a plain problem."""
    shape = shape_of(problem.graphs)
    return Variant(costs_of(problem.instance), shape, _reason(problem, shape))


def costs_of(instance: Instance) -> Costs:
    prices = {c.cost for c in instance.crossings if c.status == "candidate"}
    return "unit" if len(prices) <= 1 else "weighted"


def shape_of(habitats: Sequence[Subgraph]) -> Shape:
    if any(map(_is_general, habitats)):
        return "general"
    uses = _uses_by_cycles(habitats)
    return "tree" if not uses else "face" if max(uses.values()) <= 2 else "cycle"


def _is_general(habitat: Subgraph) -> bool:
    return len(habitat.edges) != habitat.size - 1 and not is_cycle(habitat.size, habitat.edges)


def _uses_by_cycles(habitats: Sequence[Subgraph]) -> Counter[int]:
    return Counter([e for h in habitats if len(h.edges) == h.size for _, _, e in h.edges])


def _reason(problem: Problem, shape: Shape) -> str:
    if shape == "tree":
        return "every habitat is a tree"
    if shape == "general":
        habitat = next(filter(_is_general, problem.graphs))
        return (
            f"habitat {quote(habitat.name)} is neither a tree nor a chordless cycle "
            f"({habitat.size} patches, {counted(len(habitat.edges), 'link')})"
        )
    cycles = [habitat for habitat in problem.graphs if len(habitat.edges) == habitat.size]
    if shape == "face":
        return f"habitat {quote(cycles[0].name)} is a cycle, and no crossing lies in more than two"
    ((busiest, most),) = _uses_by_cycles(cycles).most_common(1)
    names = listing([quote(cycle.name) for cycle in cycles if busiest in cycle.crossings], 3)
    label = problem.instance.crossings[busiest].label
    return f"crossing {label} lies in {most} cycles, the habitats {names}"
