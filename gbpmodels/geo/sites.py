"""Crossings at places that the user drew: candidate sites, and what is there already."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from gbpmodels.formats.cells import text_of
from gbpmodels.geo.crossings import ROAD_WIDTH, Stretches
from gbpmodels.geo.layers import Layer
from gbpmodels.geo.segments import as_lines
from gbpmodels.landscape.checks import RESERVED
from gbpmodels.landscape.parts import Crossing, CrossingStatus
from gbpmodels.support.errors import InputError, counted, listing, notices
from gbpmodels.support.exact import Number


def at_sites(
    stretches: Stretches, layer: Layer, prices: Sequence[Number | None] | None, reach: float
) -> list[Crossing]:
    """The layer's features, moved to the nearest road. Without prices, they exist already."""
    wide = np.flatnonzero(stretches.wide)
    # A site may be drawn on either carriageway.
    targets = np.concatenate([stretches.lines, as_lines(stretches.spans[wide])])
    piece_of = np.concatenate([np.arange(len(stretches.lines)), wide])
    tree, id_column, name_column = (
        shapely.STRtree(targets),
        layer.find("id"),
        layer.find("id", "name"),
    )
    crossings, remarks = [], defaultdict(list)
    for shape, feature in zip(*shapely.get_parts(layer.shapes, return_index=True), strict=True):
        own = layer.record(feature)
        label = text_of(own[name_column]) if name_column in own else f"number {feature + 1}"
        if shape.is_empty or (to_road := stretches.roads.nearest([shape])[1][0]) > reach:
            remarks[f"skipped {{}} more than {reach:g} m from any road"].append(label)
            continue
        target = tree.nearest(shape)
        if target is None or shape.distance(targets[target]) > to_road + ROAD_WIDTH:
            remarks["skipped {} on a road that separates no two patches"].append(label)
            continue
        k = piece_of[target]
        link = shapely.shortest_line(stretches.lines[k], shape)
        if (price := 0 if prices is None else prices[feature]) is None:
            raise InputError(f"{layer.place}: site {label} has no price; fill it in")
        status: CrossingStatus = "existing" if prices is None else "candidate"
        if prices is not None and stretches.no_build.intersects(link.convex_hull):
            status = "forbidden"
        if stretches.roads.distinct(*stretches.barriers[k]):
            remarks["took {} to span both of two barriers that run side by side"].append(label)
        site = shapely.get_point(link, 0)
        crossing = stretches.crossing([k], price, status, stretches.whole_border(k), site)
        taken = (*RESERVED["edges"], *crossing.attributes)
        attributes = {f"{key} (own)" if key in taken else key: value for key, value in own.items()}
        own_id = text_of(own[id_column]) if id_column in own else None
        crossings.append(
            replace(crossing, id=own_id, attributes={**crossing.attributes, **attributes})
        )
    for remark, labels in remarks.items():
        notices.warning(
            f"{layer.place}: {remark.format(counted(len(labels), 'site'))}: {listing(labels)}"
        )
    # By place, so that the order of the file does not change the ids.
    return sorted(crossings, key=lambda c: (c.attributes["site_y"], c.attributes["site_x"]))
