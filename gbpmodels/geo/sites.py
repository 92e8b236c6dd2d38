"""Crossings at places that the user drew: candidate sites, and what is there already."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from gbpmodels.formats.cells import text_of
from gbpmodels.formats.evidence import chosen_for
from gbpmodels.formats.instance_tables import status_remedy
from gbpmodels.formats.marks import NotUnderstoodError, is_marked, status_of
from gbpmodels.formats.table import Cell, TableOptions, header_key
from gbpmodels.formats.unused_columns import notice_unused
from gbpmodels.geo.crossings import ROAD_WIDTH, Stretches
from gbpmodels.geo.inputs.layer import Layer
from gbpmodels.geo.inputs.tally import OUTSIDE, Tally
from gbpmodels.geo.roads import prices_in
from gbpmodels.geo.segments import as_lines
from gbpmodels.landscape.checks import RESERVED, STATUSES
from gbpmodels.landscape.parts import Crossing, CrossingStatus
from gbpmodels.support.errors import InputError, counted, listing, notices, quote
from gbpmodels.support.exact import Number


class Drawn(NamedTuple):
    """The user's features, each with its price and status."""

    layer: Layer
    tally: Tally
    prices: Sequence[Number | None]
    statuses: Sequence[CrossingStatus]


def candidate_sites(layer: Layer, tally: Tally, options: TableOptions) -> Drawn:
    price = _header(layer, options.columns, "cost", "cost", "price")
    if price is None:
        raise InputError(
            f"{layer.place}: no column is called cost; name it with --column cost=NAME"
        )
    statuses = np.full(len(layer.shapes), "candidate", object)
    used = [price]
    if header := _header(layer, options.columns, "status", "status"):
        statuses = layer.column(header).read(
            _status, object, "; --column status= ignores the column"
        )
        used.append(header)
    for status in STATUSES[1:]:
        if header := _header(layer, options.columns, status):
            statuses[layer.column(header).read(is_marked, bool)] = status
            used.append(header)
    own = {name: cells for name, cells in layer.columns.items() if name not in used}
    for name, cells in own.items():
        if remedy := status_remedy(name, set(cells), len(used) > 1 or "status" in options.columns):
            notices.warning(f"{layer.place}: column {quote(name)} was not used; {remedy}")
    prices = prices_in(layer, price, options.decimal)
    return Drawn(replace(layer, columns=own), tally, prices, statuses.tolist())


def existing_sites(layer: Layer, tally: Tally) -> Drawn:
    filtered = set(map(header_key, tally.source.filters))
    notice_unused(
        layer.place,
        (layer.column(name) for name in layer.columns if header_key(name) not in filtered),
        lambda column: (
            "every feature counts as built. To keep only some, write "
            + quote(f"{tally.source.path}::{column.header}={text_of(column.values[0])}")
        ),
    )
    count = len(layer.shapes)
    return Drawn(layer, tally, [0] * count, ["existing"] * count)


def _header(layer: Layer, chosen: Mapping[str, str], name: str, *usual: str) -> str | None:
    named = chosen_for(name, chosen, list(layer.columns))
    return layer.find(*(usual if named is None else filter(None, [named])))


def _status(cell: Cell) -> CrossingStatus:
    if (status := status_of(cell)) is None:
        raise NotUnderstoodError(f"is none of {listing(STATUSES)}")
    return status


def at_sites(stretches: Stretches, drawn: Drawn, reach: float) -> list[Crossing]:
    """The features, each moved to the nearest road."""
    layer, wide = drawn.layer, np.flatnonzero(stretches.wide)
    # A site may be drawn on either carriageway.
    targets = np.concatenate([stretches.lines, as_lines(stretches.spans[wide])])
    piece_of = np.concatenate([np.arange(len(stretches.lines)), wide])
    tree, id_column = shapely.STRtree(targets), layer.find("id")
    shapes, features = shapely.get_parts(layer.shapes, return_index=True)
    drawn.tally.read += len(shapes) - len(layer.shapes)
    crossings, remarks = [], defaultdict(list)
    for shape, feature in zip(shapes, features, strict=True):
        own, label = layer.record(feature), _label(layer, feature)
        if shape.is_empty:
            drawn.tally.skip(OUTSIDE, 1)
            continue
        to_road, target = stretches.roads.nearest([shape])[1][0], tree.nearest(shape)
        if to_road > reach:
            drawn.tally.skip("no road within --reach", 1)
            remark = f"skipped {{}} more than {reach:g} m from any road"
            remarks[remark].append((to_road, f"{label} ({to_road:,.0f} m)"))
            continue
        if target is None or shape.distance(targets[target]) > to_road + ROAD_WIDTH:
            drawn.tally.skip("the same patch on both sides", 1)
            remarks["skipped {} on a road that separates no two patches"].append((0, label))
            continue
        k, status, price = piece_of[target], drawn.statuses[feature], drawn.prices[feature]
        link = shapely.shortest_line(stretches.lines[k], shape)
        if price is None and status == "candidate":
            raise InputError(f"{layer.place}: site {label} has no price; fill it in")
        if status == "candidate" and stretches.no_build.intersects(link.convex_hull):
            status = "forbidden"
        if stretches.roads.distinct(*stretches.barriers[k]):
            remarks["took {} to span both of two barriers that run side by side"].append((0, label))
        site = shapely.get_point(link, 0)
        crossing = stretches.crossing([k], price or 0, status, stretches.whole_border(k), site)
        taken = (*RESERVED["edges"], *crossing.attributes)
        attributes = {f"{key} (own)" if key in taken else key: value for key, value in own.items()}
        own_id = text_of(own[id_column]) if id_column in own else None
        crossings.append(
            replace(crossing, id=own_id, attributes={**crossing.attributes, **attributes})
        )
    for remark, labels in remarks.items():
        nearest_first = listing(label for _, label in sorted(labels, key=lambda pair: pair[0]))
        notices.warning(
            f"{layer.place}: {remark.format(counted(len(labels), 'site'))}: {nearest_first}"
        )
    # By place, so that the order of the file does not change the ids.
    return sorted(crossings, key=lambda c: (c.attributes["site_y"], c.attributes["site_x"]))


def _label(layer: Layer, feature: int) -> str:
    own = layer.record(feature)
    names = [text_of(own[header]) for header in map(layer.find, ("id", "name")) if header in own]
    return " ".join(names) or f"{layer.unit} {layer.numbers[feature]}"
