"""Find odd sets of cycles that a fractional matching uses more than any matching could."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from gbpmodels.algorithms.habitat_graph import HabitatGraph
from gbpmodels.graphs import blocks, components
from gbpmodels.rows import Row, Values

EPSILON = 1e-6


def odd_set_rows(
    graph: HabitatGraph, incident: Mapping[int, Sequence[int]], values: Values
) -> Iterator[Row]:
    """A heuristic: try the components and the 2-connected blocks of the fractional hyperedges."""
    links = [
        (cycles[k - 1], cycles[k], e)
        for e, value in values.items()
        if EPSILON < value < 1 - EPSILON and len(cycles := graph.cycles_of[e]) > 1
        for k in range(len(cycles) == 2, len(cycles))
    ]
    if not links:
        return
    vertex = {c: v for v, c in enumerate(dict.fromkeys(c for link in links for c in link[:2]))}
    links = [(vertex[a], vertex[b], e) for a, b, e in links]
    cycle_at = list(vertex)
    _, part = components(len(vertex), links)
    parts = defaultdict(set)
    for v, label in enumerate(part):
        parts[label].add(v)
    in_blocks = ({v for link in block for v in link[:2]} for block in blocks(links))
    for members in (*parts.values(), *in_blocks):
        if len(members) % 2:
            ends = Counter(e for v in members for e in incident[cycle_at[v]])
            halves = {e: count // 2 for e, count in ends.items() if count > 1}
            yield Row(list(halves), upper=len(members) // 2, coefficients=list(halves.values()))
