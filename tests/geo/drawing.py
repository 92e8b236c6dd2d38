"""Small landscapes, drawn in kilometres on a square of 20 by 20."""

import json
from pathlib import Path

import numpy as np
import pyproj
import rasterio
import shapely
from rasterio.transform import from_origin

import gbpmodels

EAST, NORTH = 500_000, 5_500_000
CRS = "EPSG:25832"
_TO_DEGREES = pyproj.Transformer.from_crs(CRS, "EPSG:4326", always_xy=True)


def metres(shape):
    return shapely.transform(shape, lambda points: points * 1000 + [EAST, NORTH])


def degrees(x, y):
    return _TO_DEGREES.transform(EAST + 1000 * x, NORTH + 1000 * y)


def line(*points, **properties):
    return shapely.LineString(points), properties


def box(*bounds, **properties):
    return shapely.box(*bounds), properties


def point(x, y, **properties):
    return shapely.Point(x, y), properties


def draw(name, *features):
    document = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": CRS}},
        "features": [
            {"type": "Feature", "properties": own, "geometry": metres(shape).__geo_interface__}
            for shape, own in features
        ],
    }
    Path(name).write_text(json.dumps(document))
    return name


# Patches 1 and 2 in the north, 3 and 4 in the south.
CROSS = [line((10, -1), (10, 21), ref="A 1", price=5), line((-1, 10), (21, 10), ref="A 2", price=7)]


def build(*roads, **choices):
    choices.setdefault("boundary", draw("area.geojson", box(0, 0, 20, 20)))
    return gbpmodels.build(draw("roads.geojson", *(roads or CROSS)), **choices)


def patch_at(instance, x, y):
    place = metres(shapely.Point(x, y))
    (found,) = [
        p.id for p in instance.patches if shapely.geometry.shape(p.geometry).contains(place)
    ]
    return found


def neighbours(instance, **places):
    """The crossings, with each patch called by the name of a place in it."""
    name = {patch_at(instance, *place): letter for letter, place in places.items()}
    assert len(name) == len(instance.patches)
    return {"".join(sorted(name[c.source] + name[c.target])) for c in instance.crossings}


def site(crossing):
    x, y = crossing.attributes["site_x"], crossing.attributes["site_y"]
    return round((x - EAST) / 1000, 2), round((y - NORTH) / 1000, 2)


def ranges(instance):
    return {habitat.name: set(habitat.patches) for habitat in instance.habitats}


def amounts(instance):
    return {h.name: dict(zip(h.patches, h.amounts, strict=True)) for h in instance.habitats}


def paint(name, value, cell=100, crs=CRS, kind="float32", nodata=None, stated=True):
    """A raster over the square, with `value(x, y)` at each cell's centre."""
    back = pyproj.Transformer.from_crs(crs, CRS, always_xy=True)
    west, south, east, north = back.transform_bounds(
        EAST, NORTH, EAST + 20_000, NORTH + 20_000, direction="INVERSE"
    )
    centres = np.arange(west + cell / 2, east, cell), np.arange(north - cell / 2, south, -cell)
    x, y = back.transform(*np.meshgrid(*centres))
    values = value((x - EAST) / 1000, (y - NORTH) / 1000).astype(kind)
    transform = from_origin(west, north, cell, cell)
    size = values.shape[::-1]
    with rasterio.open(
        name, "w", "GTiff", *size, 1, crs if stated else None, transform, kind, nodata
    ) as file:
        file.write(values, 1)
    return name
