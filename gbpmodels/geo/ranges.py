"""Make habitats of ranges, which often fall into parts that no crossing can join."""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any, Literal

import networkx as nx
import numpy as np

from gbpmodels.landscape.parts import Crossing, Habitat
from gbpmodels.support.errors import InputError, counted, listing, notices, raise_faults
from gbpmodels.support.exact import to_number

Parts = Literal["split", "refuse", "link"]

_SECONDS_TO_LINK = 20


def habitats_of(
    ranges: Mapping[str, Collection[int]], crossings: Sequence[Crossing], parts: Parts
) -> list[Habitat]:
    graph = nx.Graph([(c.source, c.target) for c in crossings if c.status != "forbidden"])
    graph.add_nodes_from(patch for patches in ranges.values() for patch in patches)
    if absent := [name for name, patches in ranges.items() if not patches]:
        notices.warning(
            f"skipped, as on no patch or below --min-overlap: {listing(sorted(absent))}"
        )
    habitats, broken = [], {}
    for name, patches in sorted(ranges.items()):
        added = _links(graph, set(patches), name) if parts == "link" else set()
        pieces = _pieces(graph, {*patches, *added})
        if len(pieces) > 1:
            broken[name] = pieces
        # The parts share the species' weight by size, in thousandths, and the first takes the rest.
        shares = [1000 * len(piece) // len({*patches, *added}) for piece in pieces[1:]]
        weights = [to_number(Fraction(share, 1000)) for share in (1000 - sum(shares), *shares)]
        for number, piece in enumerate(pieces, 1):
            own: dict[str, Any] = {"part_of": name} if len(pieces) > 1 else {}
            own |= {"linking_patches": sorted(added & set(piece))} if added & set(piece) else {}
            label = f"{name} (part {number})" if len(pieces) > 1 else name
            habitats.append(Habitat(label, tuple(piece), weights[number - 1], own))
    if parts == "refuse":
        raise_faults(
            [
                f"{name} falls into {len(pieces)} parts that no crossing joins, around patches "
                f"{listing(piece[0] for piece in pieces)}; use --parts split or --parts link"
                for name, pieces in broken.items()
            ]
        )
    if broken:
        names = listing(f"{name} ({len(pieces)})" for name, pieces in broken.items())
        advice = "; --parts link would add patches to join them" if parts == "split" else ""
        notices.warning(
            f"no crossing joins the parts of {names}, so each part is a habitat{advice}"
        )
    return habitats


def _pieces(graph: nx.Graph, patches: Collection[int]) -> list[list[int]]:
    found = map(sorted, nx.connected_components(graph.subgraph(patches)))
    return sorted(found, key=lambda piece: (-len(piece), piece))


def _links(graph: nx.Graph, patches: set[int], name: str) -> set[int]:
    added: set[int] = set()
    for land in nx.connected_components(graph):
        if len(pieces := _pieces(graph, patches & land)) > 1:
            added |= _fewest_links(graph.subgraph(land), pieces, name)
    if added:
        notices.warning(f"{name}: added {counted(len(added), 'linking patch', 'linking patches')}")
    return added


def _fewest_links(graph: nx.Graph, pieces: Sequence[Sequence[int]], name: str) -> set[int]:
    """A node-weighted Steiner tree: a unit flows to each piece, through added patches only."""
    from scipy import optimize, sparse

    inside = {patch: piece[0] for piece in pieces for patch in piece}
    shrunk = nx.relabel_nodes(nx.Graph(graph), inside)
    shrunk.remove_edges_from(list(nx.selfloop_edges(shrunk)))
    nodes = sorted(shrunk)
    incidence = nx.incidence_matrix(shrunk.to_directed(), nodes, oriented=True)
    root, *sinks = (nodes.index(piece[0]) for piece in pieces)
    demand = np.zeros((len(sinks), len(nodes)))
    demand[range(len(sinks)), sinks], demand[:, root] = 1, -1
    each = sparse.eye_array(len(sinks))
    opened = sparse.vstack([sparse.eye_array(len(nodes))] * len(sinks))
    balance = sparse.hstack([0 * opened, sparse.kron(each, incidence)])
    entering = sparse.hstack([-opened, sparse.kron(each, incidence > 0)])
    costs = np.zeros(balance.shape[1])
    costs[: len(nodes)] = [node not in inside for node in nodes]
    solution = optimize.milp(
        costs,
        integrality=costs,
        bounds=(0, 1),
        constraints=[(balance, demand.ravel(), demand.ravel()), (entering, -np.inf, 0)],
        options={"time_limit": _SECONDS_TO_LINK, "mip_rel_gap": 0},
    )
    if solution.x is None:
        raise InputError(f"{name} has too many parts to link in time; use --parts split")
    if not solution.success:
        notices.warning(f"{name}: fewer linking patches may do; the search ran out of time")
    return {nodes[k] for k in np.flatnonzero(solution.x * costs > 0.5)}
