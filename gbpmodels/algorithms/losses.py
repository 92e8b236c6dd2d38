"""How much of a habitat's share is lost if one crossing of a plan is simply left out."""

from collections.abc import Container, Sequence
from fractions import Fraction

from gbpmodels.problem.graphs import blocks, components, from_the_root
from gbpmodels.problem.integer import Subgraph


def share_losses(
    graph: Subgraph, amounts: Sequence[int], built: Container[int]
) -> dict[int, Fraction]:
    """For each crossing that matters: only a bridge of the heaviest piece can."""
    edges = [edge for edge in graph.edges if edge[2] in built]
    if not edges:
        return {}
    bridges = [block[0] for block in blocks(edges) if len(block) == 1]
    cut = {e for _, _, e in bridges}
    count, node_of = components(graph.size, [edge for edge in edges if edge[2] not in cut])
    below = [0] * count
    for node, amount in zip(node_of, amounts, strict=True):
        below[node] += amount
    forest = [(node_of[u], node_of[v], e) for u, v, e in bridges]
    pieces, piece_of = components(count, forest)
    held = [0] * (pieces + 1)
    for piece, amount in zip(piece_of, below, strict=True):
        held[piece] += amount
    most, second = sorted(held, reverse=True)[:2]
    losses, whole = {}, sum(amounts)
    for parent, child, e in reversed(
        from_the_root(count, forest, piece_of.index(held.index(most)))
    ):
        below[parent] += below[child]
        losses[e] = Fraction(most - max(below[child], most - below[child], second), whole)
    return losses
