"""Patches, crossings and habitats as flat records: the keys of the file format, then the user's."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from gbpmodels.landscape.checks import RESERVED
from gbpmodels.landscape.parts import Crossing, Habitat, Patch, as_id
from gbpmodels.support.errors import InputError, counted, nearest, notices, quote
from gbpmodels.support.exact import plain

if TYPE_CHECKING:
    import networkx as nx

Record = dict[str, Any]


def patch_record(patch: Patch) -> Record:
    known = {"id": patch.id, "x": patch.x, "y": patch.y}
    return _joined(known, patch.attributes, patch.geometry)


def crossing_record(crossing: Crossing) -> Record:
    known = {
        "id": crossing.id,
        "source": crossing.source,
        "target": crossing.target,
        "cost": crossing.cost,
        "status": None if crossing.status == "candidate" else crossing.status,
    }
    return _joined(known, crossing.attributes, crossing.geometry)


def habitat_record(habitat: Habitat) -> Record:
    known = {
        "name": habitat.name,
        "nodes": list(habitat.patches),
        "weight": None if habitat.weight == 1 else habitat.weight,
    }
    return _joined(known, habitat.attributes, None)


def _joined(known: Record, attributes: Mapping[str, Any], geometry: object) -> Record:
    record = {key: value for key, value in known.items() if value is not None}
    record.update(attributes)
    if geometry is not None:
        record["geometry"] = geometry
    return record


def take_patch(record: Record) -> Patch:
    """Use the record up: what is left of it becomes the attributes."""
    take = record.pop
    return Patch(take("id", None), take("x", None), take("y", None), take("geometry", None), record)


def take_crossing(record: Record) -> Crossing:
    take = record.pop
    return Crossing(
        take("source", None),
        take("target", None),
        take("cost", 1),
        take("status", "candidate"),
        take("id", None),
        take("geometry", None),
        record,
    )


def take_habitat(record: Record, position: int) -> Habitat:
    name = record.pop("name", str(position + 1))
    name = str(name) if type(name) is int else name
    return Habitat(name, record.pop("nodes"), record.pop("weight", 1), record)


def notice_default_costs(edges: Sequence[Record], origin: str, remedy: str) -> None:
    """A missing cost is 1, which is seldom meant if other prices are in sight."""
    candidates = [edge for edge in edges if edge.get("status", "candidate") == "candidate"]
    unpriced = [edge for edge in candidates if "cost" not in edge]
    if unpriced and len(unpriced) < len(candidates):
        count = counted(len(unpriced), "crossing")
        notices.warning(
            f"{origin}: no cost is given for {count}, though others have one; 1 is used"
        )
    elif unpriced:
        own = {k: v for k, v in unpriced[0].items() if k not in RESERVED["edges"] and k != "key"}
        likely = [key for key in own if re.search("(?i)weight|[ck]ost|pr(ice|eis|ix)", key)]
        likely += [key for key, value in own.items() if type(value) in (int, float)]
        if likely:
            notices.warning(
                f"{origin}: crossings have no cost, so each costs 1; "
                f"to use {quote(likely[0])}, {remedy.format(likely[0])}"
            )


def parts_of_graph(
    graph: nx.Graph[Any], cost: str
) -> tuple[tuple[Crossing, ...], tuple[Patch, ...]]:
    if graph.is_directed():
        raise InputError("crossings work both ways; pass graph.to_undirected()")
    nodes = [_plain_record(data) | {"id": as_id(node)} for node, data in graph.nodes(data=True)]
    edges = [
        _plain_record(data) | {"source": as_id(u), "target": as_id(v)}
        for u, v, data in graph.edges(data=True)
    ]
    if cost != "cost":
        for edge in edges:
            if cost not in edge:
                ends = f"{edge['source']}-{edge['target']}"
                raise InputError(f"edge {ends} has no attribute {quote(cost)}{nearest(cost, edge)}")
            edge["cost"] = edge.pop(cost)
    notice_default_costs(edges, "the graph", 'pass cost="{}"')
    return tuple(map(take_crossing, edges)), tuple(map(take_patch, nodes))


def _plain_record(data: Mapping[Any, Any]) -> Record:
    record = {str(key): plain(value) for key, value in data.items()}
    if hasattr(record.get("geometry"), "__geo_interface__"):
        record["geometry"] = record["geometry"].__geo_interface__
    return record
