"""Density surfaces as GeoTIFF files, and as pictures to lay over a map."""

import base64
import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor
from rasterio.io import MemoryFile
from rasterio.transform import Affine
from rasterio.warp import Resampling, reproject, transform_bounds

from planner.arrays import Floats
from planner.demand.sites import Grid
from planner.network.districts import RASTERIO

WEB_MERCATOR = "EPSG:3857"
LONGEST_SIDE_PIXELS = 1600
PIXELS_PER_CELL = 5


def write_geotiff(path: Path, grid: Grid, density: Floats) -> None:
    rows, columns = grid.shape
    layout = {"height": rows, "width": columns, "count": 1, "dtype": "float32", "compress": "deflate"}
    with MemoryFile() as memory:  # GDAL does not always report a full disk; Python does
        with memory.open(driver="GTiff", crs=grid.crs, transform=_affine(grid), **layout) as raster:
            raster.write(density.astype(np.float32), 1)
            raster.set_band_description(1, "calls per km2 per hour")
        path.write_bytes(memory.read())


def class_breaks(density: Floats, classes: int) -> list[float]:
    """Rising round values (1, 2, 5, 10, ...), the last of which only the busiest cells pass."""
    top = float(np.quantile(density[density > 0], 0.99)) if density.any() else 1
    power = math.floor(math.log10(top))
    ladder = [step * 10.0**exponent for exponent in range(power - classes, power + 1) for step in (1, 2, 5)]
    return [value for value in ladder if value <= top][-classes:]


def overlay(grid: Grid, values: Floats, breaks: Sequence[float], colours: Sequence[str]) -> dict[str, Any]:
    """A PNG for Leaflet, clear below the first break."""
    scale = min(PIXELS_PER_CELL, LONGEST_SIDE_PIXELS / max(grid.shape))
    warped, bounds = to_web_mercator(grid, values.astype(np.float32), scale, Resampling.bilinear)
    image = Image.fromarray(np.digitize(warped, breaks).astype(np.uint8))
    image.putpalette([part for colour in ("#fff", *colours) for part in ImageColor.getrgb(colour)])
    image.save(buffer := io.BytesIO(), "PNG", transparency=0)
    return {"url": "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode(), "bounds": bounds}


def to_web_mercator(
    grid: Grid, values: NDArray[Any], scale: float = 1, resampling: Resampling = Resampling.nearest
) -> tuple[NDArray[Any], list[list[float]]]:
    """The raster as a web map must have it, with zeros around it, and its corners as Leaflet takes them."""
    rows, columns = grid.shape
    box = grid.west, grid.north - rows * grid.cell_metres, grid.west + columns * grid.cell_metres, grid.north
    west, south, east, north = transform_bounds(grid.crs, WEB_MERCATOR, *box)
    warped = np.zeros((math.ceil(rows * scale), math.ceil(columns * scale)), values.dtype)
    target = Affine((east - west) / warped.shape[1], 0, west, 0, (south - north) / warped.shape[0], north)
    with RASTERIO:
        reproject(
            values, warped, src_transform=_affine(grid), src_crs=grid.crs,
            dst_transform=target, dst_crs=WEB_MERCATOR, resampling=resampling,
        )  # fmt: skip
    west, south, east, north = transform_bounds(WEB_MERCATOR, "EPSG:4326", west, south, east, north)
    return warped, [[south, west], [north, east]]


def _affine(grid: Grid) -> Affine:
    return Affine(grid.cell_metres, 0, grid.west, 0, -grid.cell_metres, grid.north)
