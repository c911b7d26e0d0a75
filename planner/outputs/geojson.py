"""GeoJSON by RFC 7946: WGS 84 without a `crs`, right-hand rings, six decimals."""

from itertools import pairwise
from pathlib import Path

import shapely
from pydantic_core import to_json

from planner.outputs.layers import Layer


def write_geojson(path: Path, layer: Layer) -> None:
    """One feature a line. A shape that several shifts share is encoded once."""
    encoded: dict[int, bytes] = {}
    with path.open("wb") as file:
        file.write(b'{"type":"FeatureCollection","features":[')
        for number, (row, shape) in enumerate(zip(layer.rows, layer.shapes, strict=True)):
            if id(shape) not in encoded:
                encoded[id(shape)] = to_json({"type": shape.geom_type, "coordinates": _coordinates(shape)})
            properties = to_json(dict(zip(layer.fields, row, strict=True)), inf_nan_mode="null")
            feature = b'{"type":"Feature","id":%s,"properties":%s,"geometry":%s}'
            file.write(b",\n" if number else b"\n")
            file.write(feature % (to_json(row[-1]), properties, encoded[id(shape)]))
        file.write(b"\n]}\n")


def _coordinates(shape: shapely.Geometry) -> object:
    _, points, offsets = shapely.to_ragged_array([shape])
    nested = points.tolist()
    for starts in offsets:
        nested = [nested[start:end] for start, end in pairwise(starts.tolist())]
    return nested[0]
