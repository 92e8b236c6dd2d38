"""The steps from maps to an instance, in order."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from gbpmodels.formats.table import TableOptions
from gbpmodels.geo import gaps
from gbpmodels.geo.crossings import Stretches, with_ids
from gbpmodels.geo.geojson import position, to_geojson
from gbpmodels.geo.layers import AREAS, LINES, POINTS, Layer, Shapes, Source, read_layer
from gbpmodels.geo.patches import Land, cut_land
from gbpmodels.geo.projection import WGS84, Area, metric_crs, projected, transformed, with_crs
from gbpmodels.geo.ranges import habitats_of
from gbpmodels.geo.recipe import Recipe, each
from gbpmodels.geo.roads import Roads, prices_in
from gbpmodels.geo.segments import lengths
from gbpmodels.geo.sites import at_sites
from gbpmodels.geo.species import patches_by_species, read_species
from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.parts import Crossing, Patch
from gbpmodels.support.errors import InputError, counted, listing, notices, unknown

# Projection and rounding alone open gaps this small, so they are closed even without snapping.
ROUNDING_GAP = 0.5
NEAR_MISS = 1500
OSM_CREDIT = "Roads © OpenStreetMap contributors, ODbL"


def assemble(recipe: Recipe) -> Instance:
    step = recipe.progress or (lambda _: None)
    step("reading the maps")
    barriers = [read_layer(source, (LINES,)) for source in each(recipe.roads)]
    area = _area(recipe, barriers)
    roads = Roads(
        [area.place(layer, optional=k > 0) for k, layer in enumerate(barriers)], recipe.road_name
    )
    options = TableOptions(recipe.columns, recipe.decimal, recipe.encoding)
    several = len(each(recipe.species)) > 1
    records = [
        area.place(read_species(source, options, recipe.cell_size, several), optional=several)
        for source in each(recipe.species)
    ]

    step("joining the roads")
    network = _network(roads, area, recipe)
    step("cutting the land into patches")
    land = cut_land(network, area.shape, recipe.min_area * 1e6, recipe.min_width)
    step("finding the crossings")
    crossings = _crossings(recipe, land, roads, area)
    if not crossings:
        notices.warning("there are no crossings; do the roads reach the edge of the area?")

    ranges: dict[str, set[int]] = defaultdict(set)
    for layer in records:
        step("placing the species")
        for name, patches in patches_by_species(layer, land.patches, recipe.min_overlap).items():
            ranges[name].update(patch + 1 for patch in patches)
    from_osm = any(Source.parse(source).is_osm for source in each(recipe.roads))
    credit = recipe.credit or (OSM_CREDIT if from_osm else None)
    return Instance(
        tuple(crossings),
        tuple(habitats_of(ranges, crossings, recipe.parts)),
        tuple(_patch(k + 1, shape) for k, shape in enumerate(land.patches)),
        recipe.name,
        area.crs,
        {"credit": credit} if credit else {},
    )


def _area(recipe: Recipe, barriers: Sequence[Layer]) -> Area:
    """The boundary cut to the box; failing both, the box around the roads."""
    limits = []
    if recipe.boundary is not None:
        boundary = read_layer(recipe.boundary, (AREAS,))
        limits.append(boundary if recipe.region is None else _region(boundary, recipe.region))
    if recipe.bbox is not None:
        limits.insert(0, Layer("--bbox", np.array([shapely.box(*recipe.bbox)]), {}, WGS84))
    limits = [with_crs(layer, recipe.assume_crs, barriers[0]) for layer in limits]
    roads = with_crs(barriers[0], recipe.assume_crs, limits[0] if limits else None)
    if not limits:
        frame = shapely.box(*shapely.total_bounds(roads.shapes))
        if frame.area == 0:
            raise InputError(f"{roads.place} spans no area; give --boundary or --bbox")
        limits = [replace(roads, shapes=np.array([frame]), columns={})]
    crs = metric_crs([*limits, roads])
    area = Area(shapely.union_all(projected(limits[0], crs)), crs, limits[0], recipe.assume_crs)
    for limit in limits[1:]:
        area = replace(area, shape=area.shape & shapely.union_all(area.place(limit).shapes))
    parts = [part for part in shapely.get_parts(area.shape) if part.area > 0]
    if not parts:
        raise InputError(f"{limits[0].place}: the area is empty")
    shape = shapely.MultiPolygon(parts)
    shapely.prepare(shape)
    return replace(area, shape=shape)


def _region(boundary: Layer, name: str) -> Layer:
    """The features that have this name, in whichever attribute."""
    texts = [
        [v for v in boundary.record(k).values() if isinstance(v, str)]
        for k in range(len(boundary.shapes))
    ]
    keep = np.array([name.casefold() in map(str.casefold, values) for values in texts])
    if not keep.any():
        names = dict.fromkeys(text for values in texts for text in values if not text.isdigit())
        raise InputError(f"{boundary.place}: {unknown('region', name, names)}")
    return boundary.subset(keep)


def _network(roads: Roads, area: Area, recipe: Recipe) -> Shapes:
    snap = recipe.snap
    near = shapely.intersects(area.shape.envelope.buffer(1), roads.lines)
    network = shapely.get_parts(shapely.union_all([area.shape.boundary, *roads.lines[near]]))
    found = gaps.find_gaps(network, area.shape, max(NEAR_MISS, 2 * snap))
    closing = lengths(found) <= max(snap, ROUNDING_GAP)
    if count := int((lengths(found[closing]) > ROUNDING_GAP).sum()):
        notices.warning(f"closed {counted(count, 'gap')} of up to {snap:g} m in the roads")
    network = gaps.closed(network, found[closing])
    misses = gaps.that_matter(
        network, found[~closing], recipe.min_area * 1e6, recipe.min_width + 50
    )
    if len(misses):
        starts = transformed(shapely.points(misses[:, 0]), area.crs, WGS84)
        places = [
            f"{gap:.0f} m at {p.y:.4f} N {p.x:.4f} E"
            for gap, p in zip(lengths(misses), starts, strict=True)
        ]
        enough = math.ceil(lengths(misses).max() / 50 + 1) * 50
        notices.warning(
            f"{counted(len(misses), 'gap')} left open, where a road stops short of another or of "
            f"the edge: {listing(places, 4)}. Each merges two patches; --snap {enough} closes them"
        )
    return network


def _crossings(recipe: Recipe, land: Land, roads: Roads, area: Area) -> list[Crossing]:
    zones = [
        area.place(read_layer(source, (AREAS,)), optional=True).shapes
        for source in each(recipe.no_build)
    ]
    no_build = shapely.union_all(np.concatenate(zones)) if zones else shapely.Polygon()
    shapely.prepare(no_build)
    stretches = Stretches(land.borders, roads, no_build)
    crossings: list[Crossing] = []
    # Beside priced sites, a border without one has no price unless the user gives it.
    if recipe.sites is None or recipe.cost is not None:
        if isinstance(recipe.cost, str):
            crossings += stretches.candidates(
                roads.prices(recipe.cost, recipe.decimal), recipe.min_border
            )
        else:
            crossings += stretches.candidates(
                1 if recipe.cost is None else recipe.cost, recipe.min_border
            )
    if recipe.sites is not None:
        sites = area.place(read_layer(recipe.sites, (POINTS, LINES, AREAS)))
        column = recipe.columns.get("cost") or sites.find("cost", "price")
        if column is None:
            raise InputError(
                f"{sites.place}: no attribute is called cost; name it with --column cost=NAME"
            )
        prices = prices_in(sites, column, recipe.decimal)
        others = {
            name: values for name, values in sites.columns.items() if name != sites.find(column)
        }
        crossings += at_sites(stretches, replace(sites, columns=others), prices, recipe.reach)
    if recipe.existing is not None:
        existing = area.place(read_layer(recipe.existing, (POINTS, LINES, AREAS)), optional=True)
        crossings += at_sites(stretches, existing, None, recipe.reach)
    return with_ids(crossings)


def _patch(number: int, shape: shapely.Geometry) -> Patch:
    centre = shape.centroid if shape.contains(shape.centroid) else shape.point_on_surface()
    return Patch(
        number, *position(centre), to_geojson(shape), {"area_km2": round(shape.area / 1e6, 3)}
    )
