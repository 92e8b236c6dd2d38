"""Species records from GIS files and tables, and the patches that they fall on."""

import tempfile
import zipfile
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from gbpmodels.formats.cells import number_column, text_of
from gbpmodels.formats.reading import StrPath, suffix_of
from gbpmodels.formats.table import Columns, Table, TableOptions
from gbpmodels.formats.tables import TABLE_SUFFIXES, read_table
from gbpmodels.geo.layers import (
    AREAS,
    POINTS,
    Layer,
    Shapes,
    Source,
    read_layer,
    select,
    zip_members,
)
from gbpmodels.geo.projection import WGS84
from gbpmodels.support.errors import InputError, counted, listing, notices, quote, raise_faults

RECORD_HEADERS = {
    "species": (
        "species",
        "scientificName",
        "binomial",
        "sci_name",
        "species_name",
        "taxon",
        "name",
    ),
    "x": ("decimalLongitude", "longitude", "lon", "long", "lng", "x", "easting"),
    "y": ("decimalLatitude", "latitude", "lat", "y", "northing"),
    "presence": ("occurrenceStatus", "presence", "present"),
}
_ABSENT = ("absent", "0", "no", "false", "extinct")
_IUCN_EXTINCT = ("4", "5")
# A record on the road itself, as of a roadkill, counts for the nearest patch.
_ROADSIDE = 200


def read_species(
    text: StrPath, options: TableOptions, cell_size: float | None, among_others: bool = False
) -> Layer:
    """Points and polygons, with the one column "species".

    `among_others`, a column name or the cell size may be meant for another file than this.
    """
    try:
        layer = _records(text, options)
    except InputError:
        if not (among_others and options.columns):
            raise
        layer = _records(text, replace(options, columns={}))
    shapes, feature = shapely.get_parts(layer.shapes, return_index=True)
    layer = replace(layer.subset(feature), shapes=shapes)
    points = shapely.get_dimensions(shapes) == POINTS
    x, y = shapely.get_coordinates(shapes[points]).T
    if (
        cell_size
        and len(x)
        and among_others
        and not (_on_lattice(x, cell_size) and _on_lattice(y, cell_size))
    ):
        notices.warning(f"{layer.place}: taken as points, since they lie on no grid of that size")
    elif cell_size is not None:
        half = cell_size / 2
        shapes[points] = shapely.box(x - half, y - half, x + half, y + half)
    elif (step := _grid_step(x)) and np.isclose(step, _grid_step(y)):
        notices.warning(
            f"{layer.place}: taken as points, though they lie on a grid; "
            f"if they are the centres of cells, pass --cell-size {step:g}"
        )
    return layer


def _records(text: StrPath, options: TableOptions) -> Layer:
    source = Source.parse(text)
    if suffix_of(source.path) in TABLE_SUFFIXES:
        return _from_table(source, source.path, options)
    if suffix_of(source.path) == ".zip" and (member := _table_in_zip(source.path)):
        with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(source.path) as archive:
            return _from_table(source, Path(archive.extract(member, folder)), options)
    return _from_gis(read_layer(text, (AREAS, POINTS)), options)


def _on_lattice(values: Shapes, step: float) -> bool:
    """At whole or half steps from zero or from the first value, which a lone point cannot show."""
    origin = values[0] if len(values) > 1 else 0
    halves = 2 * (values - origin) / step
    return bool(np.allclose(halves, halves.round(), rtol=0, atol=0.01))


def _table_in_zip(path: Path) -> str | None:
    names = zip_members(path)
    tables = [name for name in names if name == "occurrence.txt"]
    tables = tables or [name for name in names if name.lower().endswith((".csv", ".tsv"))]
    return (
        tables[0]
        if len(tables) == 1 and not any(n.lower().endswith(".shp") for n in names)
        else None
    )


def _from_gis(layer: Layer, options: TableOptions) -> Layer:
    name = options.columns.get("species") or layer.find(*RECORD_HEADERS["species"])
    if name is None:
        raise InputError(
            f"{layer.place}: no attribute names the species; "
            f"it has {listing(map(quote, layer.columns), 12) or 'none'}; use --column species=NAME"
        )
    names = np.array(["" if v is None else text_of(v) for v in layer.column(name)], object)
    absent = np.zeros(len(names), bool)
    if column := options.columns.get("presence") or layer.find(*RECORD_HEADERS["presence"]):
        marks = [
            text_of(value).casefold() if value is not None else "" for value in layer.column(column)
        ]
        ranges = shapely.get_dimensions(layer.shapes) == AREAS
        absent = np.isin(marks, _ABSENT) | (ranges & np.isin(marks, _IUCN_EXTINCT))
    reasons = {"no species name": names == "", "the species absent": absent & (names != "")}
    _report_skipped(layer.place, Counter({why: int(which.sum()) for why, which in reasons.items()}))
    return _not_empty(replace(layer, columns={"species": names}).subset((names != "") & ~absent))


def _from_table(source: Source, file: Path, options: TableOptions) -> Layer:
    columns = Columns(RECORD_HEADERS, options)
    is_header = columns.present("species", "x", "y")
    table = read_table(
        file, is_header, "species, x and y", options.encoding, source.layer or "species"
    )
    table = replace(table, place=table.place.replace(str(file), str(source.path)))
    found = table.locate(columns)
    faults: list[str] = []
    xs, ys = (
        number_column(_without_na(table, found[a]), 0, options.decimal, faults, grouped=False)
        for a in "xy"
    )
    raise_faults(faults)
    skipped: Counter[str] = Counter()
    kept = []
    for k, row in enumerate(table.rows):
        if xs[k] is None or ys[k] is None:
            skipped["no coordinates"] += 1
        elif row[found["species"]] == "":
            skipped["no species name"] += 1
        elif "presence" in found and text_of(row[found["presence"]]).casefold() in _ABSENT:
            skipped["the species absent"] += 1
        else:
            kept.append(k)
    _report_skipped(table.place, skipped)
    points = shapely.points(np.array([(xs[k], ys[k]) for k in kept], float).reshape(-1, 2))
    every = {
        name: np.array(table.cells(table.header.index(name)), object)[kept]
        for name in table.header
        if source.filters
    }
    names = np.array([text_of(table.rows[k][found["species"]]) for k in kept], object)
    layer = _not_empty(Layer(table.place, points, every | {"species": names}, WGS84))
    for key, wanted in source.filters.items():
        layer = select(layer, key, wanted)
    return layer


def _without_na(table: Table, column: int) -> Table:
    """One column, with R's mark for a missing number as a blank."""
    cells = [["" if cell == "NA" else cell] for cell in table.cells(column)]
    return replace(table, header=[table.header[column]], rows=cells)


def _not_empty(layer: Layer) -> Layer:
    if not len(layer.shapes):
        raise InputError(f"{layer.place}: no record has both a species and a place")
    return layer


def _report_skipped(place: str, skipped: Counter[str]) -> None:
    if reasons := [f"{counted(n, 'record')} with {reason}" for reason, n in skipped.items() if n]:
        notices.warning(f"{place}: skipped {listing(reasons)}")


def _grid_step(values: Shapes) -> float:
    steps = np.diff(np.unique(values))
    regular = (
        len(steps) >= 4 and len(values) > 2 * len(steps) and np.allclose(steps, np.median(steps))
    )
    return float(steps[0]) if regular else 0.0


def patches_by_species(layer: Layer, patches: Shapes, min_overlap: float) -> dict[str, set[int]]:
    """A range claims a patch if they overlap by this share of the smaller of the two."""
    names, tree = layer.columns["species"], shapely.STRtree(patches)
    found: dict[str, set[int]] = {name: set() for name in names}
    points = np.flatnonzero(shapely.get_dimensions(layer.shapes) == POINTS)
    patch_of = np.full(len(points), -1)
    patch, inside = shapely.STRtree(layer.shapes[points]).query(patches, "contains")
    patch_of[inside] = patch
    beside = np.flatnonzero(patch_of < 0)
    near, patch = tree.query_nearest(layer.shapes[points[beside]], _ROADSIDE, all_matches=False)
    patch_of[beside[near]] = patch
    for point, patch in zip(points[patch_of >= 0], patch_of[patch_of >= 0].tolist(), strict=True):
        found[names[point]].add(patch)
    _report_skipped(layer.place, Counter({"no patch at the place": int((patch_of < 0).sum())}))

    ranges = defaultdict(list)
    for k in np.flatnonzero(shapely.get_dimensions(layer.shapes) == AREAS):
        ranges[names[k]].append(layer.shapes[k])
    for name, parts in ranges.items():
        for part in shapely.get_parts(shapely.union_all(parts)):
            touched = tree.query(part, "intersects")
            overlap = shapely.area(shapely.intersection(patches[touched], part))
            smaller = np.minimum(shapely.area(patches[touched]), part.area)
            found[name].update(
                touched[(overlap > 1) & (overlap >= min_overlap * smaller - 1)].tolist()
            )
    return found
