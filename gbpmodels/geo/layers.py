"""Read one layer of a GIS file, named as FILE[::LAYER][::KEY=VALUE,VALUE]..."""

import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import pyogrio.errors
import shapely
from numpy.typing import NDArray

from gbpmodels.formats.cells import text_of
from gbpmodels.formats.reading import MOST_BYTES, StrPath, is_file, too_large
from gbpmodels.formats.table import header_key
from gbpmodels.support.errors import InputError, counted, listing, notices, quote, unknown

Shapes = NDArray[Any]

POINTS, LINES, AREAS = 0, 1, 2
GIS_SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".zip", ".fgb", ".kml", ".osm", ".pbf")

_KINDS = {POINTS: "point", LINES: "line", AREAS: "polygon"}
_OSM_LAYERS = {POINTS: "points", LINES: "lines", AREAS: "multipolygons"}
# Where motorways meet, only the links join them.
_OSM_ROADS = {"highway": ("motorway", "motorway_link")}
_OSM_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
_READ_ERRORS = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    shapely.errors.GEOSException,
    UnicodeError,
)


@dataclass(frozen=True)
class Source:
    path: Path
    layer: str | None
    filters: Mapping[str, Sequence[str]]

    @classmethod
    def parse(cls, text: StrPath) -> "Source":
        path, *parts = str(text).split("::")
        names = [part for part in parts if "=" not in part]
        if len(names) > 1:
            raise InputError(f"{text}: names two layers; write FILE::LAYER::KEY=VALUE")
        conditions = (part.split("=", 1) for part in parts if "=" in part)
        filters = {
            key.strip(): [v.strip() for v in values.split(",")] for key, values in conditions
        }
        return cls(Path(path), names[0] if names else None, filters)

    @property
    def is_osm(self) -> bool:
        return self.path.suffix.lower() in (".osm", ".pbf")


@dataclass(frozen=True)
class Layer:
    """Features with their attributes. A missing value is None."""

    place: str
    shapes: Shapes
    columns: Mapping[str, NDArray[Any]]
    crs: str | None

    def subset(self, keep: NDArray[Any]) -> "Layer":
        columns = {name: values[keep] for name, values in self.columns.items()}
        return replace(self, shapes=self.shapes[keep], columns=columns)

    def find(self, *words: str) -> str | None:
        """The first of these columns that the layer has, whatever its case."""
        by_key = {header_key(name): name for name in self.columns}
        found = (w if w in self.columns else by_key.get(header_key(w)) for w in words)
        return next(filter(None, found), None)

    def column(self, word: str) -> NDArray[Any]:
        if (name := self.find(word)) is None:
            raise InputError(f"{self.place}: {unknown('attribute', word, self.columns)}")
        return self.columns[name]

    def record(self, feature: int) -> dict[str, Any]:
        values = {name: column[feature] for name, column in self.columns.items()}
        return {name: value for name, value in values.items() if value is not None}


def read_layer(text: StrPath, kinds: Sequence[int]) -> Layer:
    """The features of these kinds, the first of which is the one expected."""
    source = Source.parse(text)
    _check_file(source.path)
    filters = source.filters or (_OSM_ROADS if source.is_osm and kinds[0] == LINES else {})
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = _read(source, kinds, filters)
    except _READ_ERRORS as error:
        reason = str(error).splitlines()[0].split(";")[0]
        raise InputError(f"{source.path}: damaged, or not a GIS file ({reason})") from error
    for key, wanted in filters.items():
        layer = select(layer, key, wanted)
    return _repaired(_of_kinds(layer, kinds))


def select(layer: Layer, key: str, wanted: Iterable[str]) -> Layer:
    texts = ["" if value is None else text_of(value) for value in layer.column(key)]
    words = {text_of(word).casefold() for word in wanted}
    keep = np.array([str(text).casefold() in words for text in texts], bool)
    if not keep.any():
        raise InputError(f"{layer.place}: {unknown(key, min(wanted), sorted(set(texts) - {''}))}")
    return layer.subset(keep)


def _check_file(path: Path) -> None:
    if not is_file(path):
        raise InputError(f"{path}: no such file")
    if path.suffix.lower() not in GIS_SUFFIXES:
        raise InputError(f"{path}: not a GIS file that can be read; use {listing(GIS_SUFFIXES, 9)}")


def zip_members(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > 8 * MOST_BYTES:
                raise too_large(path, 8 * MOST_BYTES)
            return [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    except (zipfile.BadZipFile, OSError) as error:
        raise InputError(f"{path}: not a zip file, or a truncated one") from error


def _read(source: Source, kinds: Sequence[int], filters: Mapping[str, Sequence[str]]) -> Layer:
    dataset, name = _locate(source, kinds)
    where = None
    if (
        source.is_osm
        and name == "lines"
        and all(map(str.isidentifier, filters.get("highway", "?")))
    ):
        # A country's extract has millions of other lines, which need never reach Python.
        where = "highway IN ({})".format(", ".join(f"'{v.lower()}'" for v in filters["highway"]))
    meta, _, wkb, values = pyogrio.raw.read(
        dataset, layer=name, where=where, force_2d=True, datetime_as_string=True
    )
    if wkb is None or not len(wkb):
        problem = f"no features with {where}" if where else "no geometry"
        raise InputError(f"{source.path}: the layer has {problem}")
    columns = {str(key): _plain(column) for key, column in zip(meta["fields"], values, strict=True)}
    if source.is_osm and "other_tags" in columns:
        tags = [dict(_OSM_TAG.findall(text or "")) for text in columns.pop("other_tags")]
        for key in {"ref", "lanes", "width", "tunnel", "bridge", *filters} - set(columns):
            columns[key] = np.array([tag.get(key) for tag in tags], object)
    shapes = shapely.from_wkb(wkb, on_invalid="fix")
    return Layer(str(source.path), shapes, columns, meta["crs"])


def _locate(source: Source, kinds: Sequence[int]) -> tuple[str, str]:
    """The dataset and the layer to open: the one named, or the only one of the right kind."""
    datasets = [str(source.path.resolve())]
    if source.path.suffix.lower() == ".zip":
        inside = [n for n in zip_members(source.path) if n.lower().endswith(GIS_SUFFIXES[:4])]
        datasets = [f"/vsizip/{datasets[0]}/{name}" for name in inside]
    layers = {
        str(name): (dataset, str(shape))
        for dataset in datasets
        for name, shape in pyogrio.list_layers(dataset)
        if shape is not None
    }
    name = source.layer or (_OSM_LAYERS[kinds[0]] if source.is_osm else None)
    if name is None:
        fitting = [
            n for n, (_, shape) in layers.items() if any(_KINDS[k] in shape.lower() for k in kinds)
        ]
        choices = fitting or list(layers)
        if not choices:
            raise InputError(f"{source.path}: holds no layer with geometry")
        if len(choices) > 1:
            raise InputError(
                f"{source.path}: has the layers {listing(map(quote, choices), 12)}; "
                f"choose one, as in {source.path}::{choices[0]}"
            )
        name = choices[0]
    if name not in layers:
        raise InputError(f"{source.path}: {unknown('layer', name, layers)}")
    return layers[name][0], name


def _plain(column: NDArray[Any]) -> NDArray[Any]:
    values = np.empty(len(column), object)
    for k, value in enumerate(column.tolist()):
        value = value.strip() if isinstance(value, str) else value
        if isinstance(value, np.ndarray | list):
            values[k] = ";".join(map(str, value))
        elif value == value and value != "":  # NaN is how a number goes missing
            values[k] = value
    return values


def _of_kinds(layer: Layer, kinds: Sequence[int]) -> Layer:
    drawn = ~shapely.is_missing(layer.shapes) & ~shapely.is_empty(layer.shapes)
    keep = drawn & np.isin(shapely.get_dimensions(layer.shapes), kinds)
    wanted = " or ".join(f"{_KINDS[kind]}s" for kind in kinds)
    if not keep.any():
        raise InputError(f"{layer.place}: holds no {wanted}")
    if not keep.all():
        skipped = counted(int((~keep).sum()), "feature")
        notices.warning(f"{layer.place}: skipped {skipped} without {wanted}")
    if not np.isfinite(shapely.get_coordinates(layer.shapes[keep])).all():
        raise InputError(f"{layer.place}: some coordinates are not finite numbers")
    return layer.subset(keep)


def _repaired(layer: Layer) -> Layer:
    invalid = (shapely.get_dimensions(layer.shapes) == AREAS) & ~shapely.is_valid(layer.shapes)
    if not invalid.any():
        return layer
    reason = shapely.is_valid_reason(layer.shapes[invalid][0])
    notices.warning(
        f"{layer.place}: repaired {counted(int(invalid.sum()), 'invalid polygon')} ({reason})"
    )
    return replace(layer, shapes=valid_areas(layer.shapes))


def valid_areas(shapes: Shapes) -> Shapes:
    invalid = (shapely.get_dimensions(shapes) == AREAS) & ~shapely.is_valid(shapes)
    shapes = shapes.copy()
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    return shapes
