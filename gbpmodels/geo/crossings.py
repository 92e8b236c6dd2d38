"""From the borders between patches to crossings, each with its stretch, road, site and price."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from gbpmodels.errors import InputError, counted, listing, notices, raise_faults
from gbpmodels.exact import Number
from gbpmodels.formats.cells import text_of
from gbpmodels.geo.borders import Borders
from gbpmodels.geo.geojson import position, to_geojson
from gbpmodels.geo.layers import Layer
from gbpmodels.geo.roads import Roads
from gbpmodels.geo.segments import as_lines, lengths
from gbpmodels.instance import Crossing, CrossingStatus
from gbpmodels.instance_checks import RESERVED

# A site belongs to a border if no other road is nearer by more than the width of a motorway.
_ROAD_WIDTH = 150


class Stretches:
    """All that lies between each pair of patches. Patch k has the id k + 1."""

    def __init__(self, borders: Borders, roads: Roads, no_build: Any) -> None:
        self.roads, self.no_build = roads, no_build
        self.lines, self.lengths = as_lines(borders.segments), lengths(borders.segments)
        self.pairs = [(a + 1, b + 1) for a, b in borders.sides.tolist()]
        self.road_of = roads.nearest(shapely.points(borders.segments.mean(axis=1)))[0]
        self.pieces: dict[tuple[int, int], list[int]] = defaultdict(list)
        for k, pair in enumerate(self.pairs):
            self.pieces[pair].append(k)

    def candidates(self, prices: Sequence[Number | None], min_border: float) -> Iterator[Crossing]:
        """One crossing for each long enough border, on its cheapest permitted stretch."""
        allowed = self.lines.copy()
        touched = shapely.intersects(self.no_build, self.lines)
        allowed[touched] = shapely.difference(self.lines[touched], self.no_build)
        room = shapely.length(allowed)
        faults = []
        for pair, pieces in sorted(self.pieces.items()):
            if self.lengths[pieces].sum() < min_border:
                continue
            buildable = room[pieces].sum() >= max(min_border, 1e-3)
            lines, weights = (allowed, room) if buildable else (self.lines, self.lengths)
            by_price = defaultdict(list)
            for k in pieces:
                by_price[prices[self.road_of[k]]].append(k)
            enough = min(max(min_border, 1e-3), max(weights[ks].sum() for ks in by_price.values()))
            options = [
                p for p, ks in by_price.items() if p is not None and weights[ks].sum() >= enough
            ]
            if not options:
                x, y = position(self.lines[pieces[0]].centroid)
                name = self._name(pieces) or "the road"
                faults.append(f"{name} has no price at x {x:.0f}, y {y:.0f}; fill in its attribute")
                continue
            chosen = by_price[price := min(options)]
            stretch = shapely.line_merge(shapely.multilinestrings(shapely.get_parts(lines[chosen])))
            longest = max(shapely.get_parts(stretch), key=shapely.length)
            site = longest.interpolate(0.5, normalized=True)
            # The road at the site, as a border may run along several.
            near = np.array(chosen)[shapely.dwithin(self.lines[chosen], site, _ROAD_WIDTH)].tolist()
            status: CrossingStatus = "candidate" if buildable else "forbidden"
            yield self._crossing(pair, near, price, status, stretch, site)
        raise_faults(faults)

    def at_sites(
        self, layer: Layer, prices: Sequence[Number | None] | None, reach: float
    ) -> Iterator[Crossing]:
        """The layer's features, moved to the nearest road. Without prices, they exist already."""
        tree = shapely.STRtree(self.lines)
        id_column = layer.find("id", "name")
        skipped = defaultdict(list)
        for feature, shape in enumerate(layer.shapes):
            own = layer.record(feature)
            label = text_of(own[id_column]) if id_column in own else f"number {feature + 1}"
            point = shape if shape.is_empty else shape.centroid
            if shape.is_empty or (to_road := self.roads.nearest([point])[1][0]) > reach:
                skipped[f"more than {reach:g} m from any road"].append(label)
                continue
            k = tree.nearest(point)
            if k is None or point.distance(self.lines[k]) > to_road + _ROAD_WIDTH:
                skipped["on a road that separates no two patches"].append(label)
                continue
            site = self.lines[k].interpolate(self.lines[k].project(point))
            price = 0 if prices is None else prices[feature]
            if price is None:
                raise InputError(f"{layer.place}: site {label} has no price; fill it in")
            blocked = self.no_build.intersects(site) or self.no_build.intersects(point)
            status: CrossingStatus = (
                "existing" if prices is None else "forbidden" if blocked else "candidate"
            )
            stretch = shapely.line_merge(
                shapely.multilinestrings(self.lines[self.pieces[self.pairs[k]]])
            )
            crossing = self._crossing(self.pairs[k], [k], price, status, stretch, site)
            taken = (*RESERVED["edges"], *crossing.attributes)
            own = {f"{key} (own)" if key in taken else key: value for key, value in own.items()}
            yield replace(crossing, attributes={**crossing.attributes, **own})
        for reason, labels in skipped.items():
            notices.warning(
                f"{layer.place}: skipped {counted(len(labels), 'site')} {reason}: {listing(labels)}"
            )

    def _crossing(
        self,
        pair: tuple[int, int],
        pieces: Sequence[int],
        price: Number,
        status: CrossingStatus,
        stretch: Any,
        site: Any,
    ) -> Crossing:
        x, y = position(site)
        name = self._name(pieces)
        attributes: dict[str, Any] = {"road": name} if name else {}
        attributes |= {"site_x": x, "site_y": y, "stretch_m": round(stretch.length)}
        return Crossing(
            *pair,
            price,
            status,
            None,
            to_geojson(stretch.simplify(0.05, preserve_topology=False)),
            attributes,
        )

    def _name(self, pieces: Sequence[int]) -> str | None:
        by_name: Counter[str | None] = Counter()
        for k in pieces:
            by_name[self.roads.names[self.road_of[k]]] += self.lengths[k]
        return next((name for name, _ in by_name.most_common() if name), None)


def with_ids(crossings: Sequence[Crossing]) -> list[Crossing]:
    """3-7 joins patches 3 and 7; further sites between them are 3-7.2, 3-7.3 and so on."""
    seen: Counter[str] = Counter()
    labelled = []
    for crossing in sorted(crossings, key=lambda c: (c.source, c.target)):
        seen[label := crossing.label] += 1
        labelled.append(
            replace(crossing, id=label if seen[label] == 1 else f"{label}.{seen[label]}")
        )
    return labelled
