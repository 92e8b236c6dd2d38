"""A grid of square cells in the area's CRS, on which polygons and rasters can be compared."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize
from rasterio.transform import Affine

from gbpmodels.geo.inputs.layer import Floats, Shapes

Fractions = NDArray[np.float32]


@dataclass(frozen=True)
class Grid:
    """Rows run from north to south. `size` is a cell's side in metres."""

    west: float
    north: float
    size: float
    rows: int
    columns: int

    @classmethod
    def over(cls, bounds: Sequence[float], size: float, corner: Sequence[float] = (0, 0)) -> "Grid":
        """Its lines pass through `corner`."""
        west, south, east, north = bounds
        west, north = west - (west - corner[0]) % size, north + (corner[1] - north) % size
        return cls(
            west, north, size, math.ceil((north - south) / size), math.ceil((east - west) / size)
        )

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        width, height = self.columns * self.size, self.rows * self.size
        return self.west, self.north - height, self.west + width, self.north

    @property
    def transform(self) -> Affine:
        return Affine(self.size, 0, self.west, 0, -self.size, self.north)

    def centres(self, rows: NDArray[Any], columns: NDArray[Any]) -> Floats:
        x, y = self.west + (columns + 0.5) * self.size, self.north - (rows + 0.5) * self.size
        return np.stack([x.ravel(), y.ravel()], axis=1)

    def tiles(self, side: int) -> Iterator[tuple[tuple[slice, slice], "Grid"]]:
        """Parts of at most this many cells a side, each with its place in the whole."""
        for row in range(0, self.rows, side):
            for column in range(0, self.columns, side):
                west, north = self.west + column * self.size, self.north - row * self.size
                shape = min(side, self.rows - row), min(side, self.columns - column)
                yield (
                    np.s_[row : row + side, column : column + side],
                    Grid(west, north, self.size, *shape),
                )

    def padded(self, cells: int) -> "Grid":
        margin = cells * self.size
        return replace(
            self,
            west=self.west - margin,
            north=self.north + margin,
            rows=self.rows + 2 * cells,
            columns=self.columns + 2 * cells,
        )

    def numbered(self, polygons: Shapes) -> NDArray[np.int32]:
        """For each cell, which polygon holds its centre, counted from 1. Otherwise 0."""
        bounds = self.padded(1).bounds
        near = np.flatnonzero(shapely.intersects(shapely.box(*bounds), shapely.envelope(polygons)))
        # Handing vertices to GDAL takes longer than filling the cells.
        simple = shapely.simplify(polygons[near], self.size / 20, preserve_topology=False)
        parts, polygon = shapely.get_parts(simple, return_index=True)
        drawn = [
            (part, k + 1)
            for part, k in zip(parts, near[polygon].tolist(), strict=True)
            if part.area
        ]
        numbers = np.zeros(self.shape, np.int32)
        if drawn:
            rasterize(drawn, out=numbers, transform=self.transform)
        return numbers
