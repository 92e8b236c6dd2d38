"""The paper's reductions from vertex cover. Each optimum is an offset plus a minimum cover."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.parts import Crossing, Habitat

Pair = tuple[str, str]
CoverEdges = Sequence[tuple[int, int]]


class Construction(NamedTuple):
    """A `forced` edge is a habitat by itself. Each cycle needs one of its two `optional` edges."""

    forced: list[Pair]
    optional: list[Pair]
    cycles: list[list[str]]


def _apex(vertices: int, edges: CoverEdges) -> Construction:
    forced = [(f"v{i}", f"v{j}") for i, j in edges]
    return Construction(
        forced, [("x", f"v{i}") for i in range(vertices)], [["x", *e] for e in forced]
    )


def _two_poles(vertices: int, edges: CoverEdges) -> Construction:
    return Construction(
        [("x", f"v{i}") for i in range(vertices)],
        [("y", f"v{i}") for i in range(vertices)],
        [["x", f"v{i}", "y", f"v{j}"] for i, j in edges],
    )


def _two_copies(vertices: int, edges: CoverEdges) -> Construction:
    return Construction(
        [(f"{copy}{i}", f"{copy}{j}") for copy in "vw" for i, j in edges],
        [(f"v{i}", f"w{i}") for i in range(vertices)],
        [[f"v{i}", f"v{j}", f"w{j}", f"w{i}"] for i, j in edges],
    )


def _two_trees(vertices: int, edges: CoverEdges) -> Construction:
    """As in the paper's figure, a habitat is the path between two leaves, in both trees."""
    leaves = 1 << (vertices - 1).bit_length()

    def path(a: int, b: int) -> list[int]:
        # In heap numbering, the parent of k is k // 2.
        return [a] if a == b else [a, *path(a // 2, b // 2), b]

    paths = [path(leaves + i, leaves + j) for i, j in edges]
    return Construction(
        [(f"{tree}{k // 2}", f"{tree}{k}") for tree in "st" for k in range(2, 2 * leaves)],
        [(f"s{k}", f"t{k}") for k in range(leaves, 2 * leaves)],
        [[*(f"s{k}" for k in way), *(f"t{k}" for k in reversed(way))] for way in paths],
    )


CONSTRUCTIONS = {1: _apex, 2: _two_poles, 3: _two_copies, 4: _two_trees}


def cover_instance(
    number: int, vertices: int, edges: CoverEdges, crown: Sequence[int] | None
) -> Instance:
    """With a (p, q)-crown in place of each forced edge, every habitat is a cycle."""
    forced, links, cycles = CONSTRUCTIONS[number](vertices, edges)
    if crown is None:
        links, habitats, offset = forced + links, [*map(list, forced), *cycles], len(forced)
    else:
        p, q = crown
        habitats, bases = [], {}
        for a, b in forced:
            base = bases[frozenset([a, b])] = [f"{a}-{b}.0.{k}" for k in range(p)]
            links += pairwise([a, *base, b])
            for side in (1, 2):
                arc = [f"{a}-{b}.{side}.{k}" for k in range(q)]
                links += pairwise([a, *arc, b])
                habitats.append([a, b, *base, *arc])
        for cycle in cycles:
            sides = map(frozenset, pairwise([*cycle, cycle[0]]))
            habitats.append([*cycle, *(v for side in sides for v in bases.get(side, ()))])
        offset = len(forced) * (p + 2 * q + 1)
    return Instance(
        tuple(Crossing(*link) for link in links),
        tuple(Habitat(f"h{k}", tuple(patches)) for k, patches in enumerate(habitats, 1)),
        attributes={"optimum_less_vertex_cover": offset},
    )
