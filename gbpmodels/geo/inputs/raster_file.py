"""Open a raster file, and read one of its bands in windows."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.errors
from numpy.typing import NDArray
from rasterio.windows import Window

from gbpmodels.geo.inputs.offline import NO_WAY_OUT
from gbpmodels.support.errors import InputError

# The driver goes by the name, so that a file cannot turn out to be a pointer to other files.
DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid", ".img": "HFA"}
WINDOW_SIDE = 4096
# Enough for a row of windows of a large file that is stored line by line.
_CACHE_BYTES = 400 * 2**20
_MOST_OPEN = 16


def is_raster(path: Path) -> bool:
    return path.suffix.lower() in DRIVERS


class OpenRasters:
    """The files last read stay open, or GDAL would forget what it has unpacked of them."""

    def __init__(self) -> None:
        self._datasets: dict[Path, Any] = {}

    @contextmanager
    def dataset(self, path: Path) -> Iterator[Any]:
        try:
            with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, **NO_WAY_OUT), warnings.catch_warnings():
                warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
                if path not in self._datasets:
                    self.close(keeping=_MOST_OPEN - 1)
                    driver = DRIVERS[path.suffix.lower()]
                    self._datasets[path] = rasterio.open(path.resolve(), driver=driver)
                yield self._datasets[path]
        except rasterio.errors.RasterioError as error:
            reason = str(error.__cause__ or error).splitlines()[0]
            raise InputError(f"{path}: damaged, or not a raster ({reason})") from error

    def close(self, keeping: int = 0) -> None:
        while len(self._datasets) > keeping:
            self._datasets.pop(next(iter(self._datasets))).close()


@dataclass(frozen=True)
class Band:
    """`nodata` is a value that the user says to be none, beside what the file says."""

    files: OpenRasters
    path: Path
    number: int
    nodata: float | None

    def read(self, window: Window) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        """The values, and where there is one."""
        with self.files.dataset(self.path) as dataset:
            values = dataset.read(self.number, window=window)
            known = dataset.read_masks(self.number, window=window) > 0
            scale, offset = dataset.scales[self.number - 1], dataset.offsets[self.number - 1]
        if values.dtype.kind == "f":
            known &= ~np.isnan(values)
        if self.nodata is not None:
            known &= values != like(values, self.nodata)
        if (scale, offset) != (1, 0):
            values = (values * float(scale) + offset).astype(np.float32)
        return values, known


def like(values: NDArray[Any], number: float) -> Any:
    """The number as such values hold it: in 32 bits, 0.7 is a little less than 0.7."""
    with np.errstate(over="ignore"):
        return values.dtype.type(number) if values.dtype.kind == "f" else number


def windows_in(whole: Window) -> Iterator[Window]:
    for row in range(0, whole.height, WINDOW_SIDE):
        for column in range(0, whole.width, WINDOW_SIDE):
            width = min(WINDOW_SIDE, whole.width - column)
            height = min(WINDOW_SIDE, whole.height - row)
            yield Window(whole.col_off + column, whole.row_off + row, width, height)
