"""From an instance to its integer problem."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.parts import Crossing, Id
from gbpmodels.problem.integer import Demand, Problem, Share, Subgraph
from gbpmodels.support.clock import Clock
from gbpmodels.support.exact import to_fraction, to_integers


def whole_problem(
    instance: Instance, required: frozenset[int] = frozenset(), clock: Clock | None = None
) -> Problem:
    """Every habitat and every crossing: right whatever else a model demands."""
    costs, unit, prepaid = _integer_costs(instance, required)
    graphs = habitat_graphs(instance, clock)
    whole = [g for g, h in zip(graphs, instance.habitats, strict=True) if h.target_share == 1]
    shares = _shares(instance, graphs)
    return Problem(instance, whole, dict(enumerate(costs)), unit, required, prepaid, shares)


def plain_problem(
    instance: Instance, required: frozenset[int] = frozenset(), by_score: bool = False
) -> Problem:
    """The paper's simple graph: the best of parallel sites, and identical habitats once.

    With `by_score`, costs are scaled up, and what a site's score lacks of 1 is their last digits.
    """
    costs, unit, prepaid = _integer_costs(instance, required)
    if by_score:
        costs, prepaid = _with_scores(instance, costs, required), 0
    graphs = induced_subgraphs(instance, _best_sites(instance.crossings, costs, required))
    on_patches: dict[frozenset[Id], list[Subgraph]] = {}
    habitats = []
    for habitat, graph in zip(instance.habitats, graphs, strict=True):
        if graph.size > 1 and habitat.target_share == 1:
            twins = on_patches.setdefault(frozenset(habitat.patches), [])
            if not twins or all({*twin.crossings} != {*graph.crossings} for twin in twins):
                twins.append(graph)
                habitats.append(graph)
    shares = _shares(instance, graphs)
    used = {e: costs[e] for g in (*habitats, *(s.graph for s in shares)) for _, _, e in g.edges}
    return Problem(instance, habitats, used, unit, required, prepaid, shares)


def habitat_graphs(instance: Instance, clock: Clock | None = None) -> list[Subgraph]:
    usable = [e for e, crossing in enumerate(instance.crossings) if crossing.status != "forbidden"]
    return induced_subgraphs(instance, usable, clock)


def induced_subgraphs(
    instance: Instance, usable: Iterable[int], clock: Clock | None = None
) -> list[Subgraph]:
    """One subgraph per habitat, of the crossings that serve it. Vertex i is its patch i."""
    leaving: dict[Id, list[tuple[Id, int]]] = defaultdict(list)
    crossings, choosy = instance.crossings, False
    for e in usable:
        crossing = crossings[e]
        leaving[crossing.source].append((crossing.target, e))
        choosy = choosy or crossing.serves is not None
    subgraphs = []
    for habitat in clock.timed(instance.habitats, 10) if clock else instance.habitats:
        vertex = {patch: v for v, patch in enumerate(habitat.patches)}
        edges = [
            (u, vertex[target], e)
            for source, u in vertex.items()
            for target, e in leaving[source]
            if target in vertex
        ]
        if choosy:
            edges = [edge for edge in edges if crossings[edge[2]].is_for(habitat)]
        subgraphs.append(Subgraph(habitat.name, len(vertex), edges))
    return subgraphs


def demand_of(instance: Instance, position: int) -> Demand:
    habitat = instance.habitats[position]
    amounts, _ = to_integers(habitat.amounts or [1] * len(habitat.patches))
    return Demand(position, amounts, math.ceil(to_fraction(habitat.target_share) * sum(amounts)))


def _shares(instance: Instance, graphs: Sequence[Subgraph]) -> list[Share]:
    return [
        Share(graphs[k], [demand_of(instance, k)])
        for k, habitat in enumerate(instance.habitats)
        if habitat.target_share != 1
    ]


def _best_sites(
    crossings: Sequence[Crossing], costs: Sequence[int], required: frozenset[int]
) -> list[int]:
    """Without each site beside which another costs no more and serves all that it serves."""
    allowed = [e for e, c in enumerate(crossings) if c.status != "forbidden"]
    pairs = {(c.source, c.target) for c in crossings}
    if len(pairs) == len(crossings) and pairs.isdisjoint([(c.target, c.source) for c in crossings]):
        return allowed
    first: dict[tuple[Id, Id], int] = {}
    rivals: dict[int, list[int]] = {}
    for e in allowed:
        crossing = crossings[e]
        if (other := first.get((crossing.target, crossing.source))) is None:
            other = first.setdefault((crossing.source, crossing.target), e)
        if other != e:
            rivals.setdefault(other, [other]).append(e)

    def covers(one: Crossing, other: Crossing) -> bool:
        return one.serves is None or (other.serves is not None and {*other.serves} <= {*one.serves})

    def rank(e: int) -> tuple[int, bool]:
        # What is there anyway comes before a candidate that happens to be free.
        return costs[e], crossings[e].status != "existing" and e not in required

    for other, parallel in rivals.items():
        kept = rivals[other] = []
        for e in sorted(parallel, key=rank):
            if not any(covers(crossings[k], crossings[e]) for k in kept):
                kept.append(e)
    best = list(first.values())
    return [e for other in best for e in rivals.get(other, [other])] if rivals else best


def _integer_costs(instance: Instance, required: frozenset[int]) -> tuple[list[int], Fraction, int]:
    costs, unit = to_integers(
        [c.cost if c.status == "candidate" else 0 for c in instance.crossings]
    )
    prepaid = sum(costs[e] for e in required)
    for e in required:
        costs[e] = 0
    return costs, unit, prepaid


def _with_scores(instance: Instance, costs: Sequence[int], required: frozenset[int]) -> list[int]:
    chosen = [
        c.status == "candidate" and e not in required for e, c in enumerate(instance.crossings)
    ]
    one, *scores = to_integers([1, *(c.site_score for c in instance.crossings)])[0]
    lacks = [one - score if free else 0 for score, free in zip(scores, chosen, strict=True)]
    factor = sum(lacks) + 1
    return [cost * factor + lack for cost, lack in zip(costs, lacks, strict=True)]
