"""The steps from maps to an instance, in order."""

import os
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from gbpmodels.formats.table import TableOptions
from gbpmodels.geo.crossings import Stretches, with_ids
from gbpmodels.geo.doubts import notice_idle_roads, notice_scraps
from gbpmodels.geo.geojson import position, to_geojson
from gbpmodels.geo.inputs.files import Files
from gbpmodels.geo.inputs.grids import with_cells
from gbpmodels.geo.inputs.layer import AREAS, LINES, POINTS, Layer
from gbpmodels.geo.inputs.offline import offline
from gbpmodels.geo.inputs.projection import Area
from gbpmodels.geo.inputs.records import read_records
from gbpmodels.geo.inputs.tally import OUTSIDE, Tally
from gbpmodels.geo.network import network_of
from gbpmodels.geo.occupancy import evidence_by_species, patches_of
from gbpmodels.geo.outline import area_of
from gbpmodels.geo.patches import Land, cut_land
from gbpmodels.geo.ranges import habitats_of
from gbpmodels.geo.recipe import Recipe, each
from gbpmodels.geo.roads import Roads
from gbpmodels.geo.sites import Drawn, at_sites, candidate_sites, existing_sites
from gbpmodels.geo.source import Source
from gbpmodels.landscape.instance import Instance, changed
from gbpmodels.landscape.parts import Crossing, Patch
from gbpmodels.landscape.provenance import BUILD_KEY
from gbpmodels.support.clock import collector_paused
from gbpmodels.support.errors import notices, recorded_notices

OSM_CREDIT = "Roads © OpenStreetMap contributors, ODbL"


def assemble(recipe: Recipe) -> Instance:
    files = Files(TableOptions(recipe.columns, recipe.decimal, recipe.encoding))
    with offline(), collector_paused(), recorded_notices() as heard:
        try:
            instance = _instance(recipe, files)
        except shapely.errors.GEOSException as error:
            if "bad_alloc" in str(error):
                raise MemoryError from error
            raise
        for tally in files.tallies:
            tally.announce()
    from_osm = any(tally.source.is_osm for tally in files.tallies)
    credit = recipe.credit or (OSM_CREDIT if from_osm else None)
    account = {
        "inputs": [tally.to_dict() for tally in files.tallies],
        "flags": recipe.flags(),
        "notices": [_without_folders(notice, files.tallies) for notice in heard],
    }
    return changed(
        instance, attributes=({"credit": credit} if credit else {}) | {BUILD_KEY: account}
    )


def _without_folders(notice: str, tallies: Iterable[Tally]) -> str:
    for tally in tallies:
        notice = notice.replace(os.fspath(tally.source.path), tally.source.path.name)
    return notice


def _instance(recipe: Recipe, files: Files) -> Instance:
    step = recipe.progress or (lambda _: None)
    step("reading the maps")
    tallies = [files.tally("--roads", Source.parse(text)) for text in each(recipe.roads)]
    barriers = [files.layer(tally, (LINES,)) for tally in tallies]
    area = area_of(recipe, files, barriers[0])
    barriers = [
        _placed(layer, tally, area, optional=k > 0)
        for k, (layer, tally) in enumerate(zip(barriers, tallies, strict=True))
    ]
    roads = Roads(barriers, recipe.road_name)
    tallies = [files.tally("--species", Source.parse(t, named=True)) for t in each(recipe.species)]
    records = [
        with_cells(read_records(files, tally, recipe.kept), recipe.cell_size, len(tallies) > 1)
        for tally in tallies
    ]
    no_build, drawn = _no_build(recipe, files, area), _drawn(recipe, files, area)
    files.check_columns()

    step("joining the roads")
    network = network_of(roads, area, recipe)
    step("cutting the land into patches")
    land = cut_land(network, area.shape, roads, recipe.min_area * 1e6, recipe.min_width)
    notice_idle_roads(roads, land, area)
    step("finding the crossings")
    crossings = _crossings(recipe, land, roads, no_build, drawn)
    if not crossings:
        notices.warning("there are no crossings; do the roads reach the edge of the area?")
    notice_scraps(land, crossings)

    step("placing the species")
    ranges = {
        name: {patch + 1 for patch in patches_of(evidence, land.patches, recipe.min_overlap)}
        for name, evidence in evidence_by_species(records, area, land.patches).items()
    }
    return Instance(
        tuple(crossings),
        tuple(habitats_of(ranges, crossings, recipe.parts)),
        tuple(_patch(k + 1, shape) for k, shape in enumerate(land.patches)),
        recipe.name,
        area.crs,
    )


def _placed(layer: Layer, tally: Tally, area: Area, optional: bool) -> Layer:
    layer = area.place(layer, optional)
    tally.skip(OUTSIDE, (~shapely.intersects(area.shape, layer.shapes)).sum())
    return layer


def _no_build(recipe: Recipe, files: Files, area: Area) -> shapely.Geometry:
    tallies = [files.tally("--no-build", Source.parse(text)) for text in each(recipe.no_build)]
    zones = [_placed(files.layer(t, (AREAS,)), t, area, optional=True).shapes for t in tallies]
    no_build = shapely.union_all(np.concatenate(zones)) if zones else shapely.Polygon()
    shapely.prepare(no_build)
    return no_build


def _drawn(recipe: Recipe, files: Files, area: Area) -> list[Drawn]:
    drawn = []
    if recipe.sites is not None:
        tally = files.tally("--sites", Source.parse(recipe.sites))
        layer = area.place(files.layer(tally, (POINTS, LINES, AREAS)))
        drawn.append(candidate_sites(layer, tally, files.options))
    if recipe.existing is not None:
        tally = files.tally("--existing", Source.parse(recipe.existing))
        layer = area.place(files.layer(tally, (POINTS, LINES, AREAS)), optional=True)
        drawn.append(existing_sites(layer, tally))
    return drawn


def _crossings(
    recipe: Recipe, land: Land, roads: Roads, no_build: shapely.Geometry, drawn: Sequence[Drawn]
) -> list[Crossing]:
    stretches = Stretches(land.borders, roads, no_build)
    crossings: list[Crossing] = []
    # Beside priced sites, a border without one has no price unless the user gives it.
    if recipe.sites is None or recipe.cost is not None:
        cost = 1 if recipe.cost is None else recipe.cost
        prices = roads.prices(cost, recipe.decimal) if isinstance(cost, str) else cost
        crossings += stretches.candidates(prices, recipe.min_border)
    for sites in drawn:
        crossings += at_sites(stretches, sites, recipe.reach)
    return with_ids(crossings)


def _patch(number: int, shape: shapely.Geometry) -> Patch:
    centre = shape.centroid if shape.contains(shape.centroid) else shape.point_on_surface()
    return Patch(
        number, *position(centre), to_geojson(shape), {"area_km2": round(shape.area / 1e6, 3)}
    )
