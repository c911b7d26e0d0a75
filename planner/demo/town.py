"""Every input of the synthetic town, as the text of its file."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
import shapely.ops

from planner.config.planning import DEFAULT_HOURS
from planner.config.roads import RoadSettings
from planner.demo import layout
from planner.demo.calls import make_calls
from planner.demo.policy import policy_inputs
from planner.demo.roads import roads_geojson
from planner.demo.service import NIGHT_HOURS
from planner.inputs.roads import read_roads
from planner.network.graph import build_network

SEED = 1


def town_files() -> dict[str, str]:
    """By file name."""
    roads = roads_geojson(np.random.default_rng(SEED))
    with tempfile.TemporaryDirectory(prefix="planner-") as scratch:
        path = Path(scratch, "roads.geojson")
        path.write_text(roads, encoding="utf-8")
        network = build_network(read_roads(RoadSettings(path=path)))
    calls, posts = make_calls(network, np.random.default_rng(SEED)), _posts()
    tables = {"calls.csv": calls, "stations.csv": posts, "hospitals.csv": _hospitals(), "deployment.csv": _deployment()}
    tables |= policy_inputs(calls, posts, SEED)
    return {"roads.geojson": roads, "boundary.geojson": _boundary(), "zones.geojson": _zones()} | {
        name: table.to_csv(index=False, lineterminator="\n") for name, table in tables.items()
    }


def _boundary() -> str:
    """The land on both banks of the river."""
    land = layout.EDGE.buffer(300).difference(layout.RIVER.buffer(70)).simplify(5)
    return shapely.to_geojson(shapely.orient_polygons(shapely.transform(land, layout.to_lonlat)))


def _posts() -> pd.DataFrame:
    lon, lat = layout.to_lonlat(1000 * np.array([(station.x_km, station.y_km) for station in layout.STATIONS])).T
    ids = [layout.station_id(index) for index in range(len(lon))]
    return pd.DataFrame({"id": ids, "name": [station.name for station in layout.STATIONS], "lon": lon, "lat": lat})


def _hospitals() -> pd.DataFrame:
    names = [name for name, *_ in layout.HOSPITALS]
    lon, lat = layout.to_lonlat(1000 * np.array([at for _, *at in layout.HOSPITALS])).T
    return pd.DataFrame({"id": [f"H{index + 1}" for index in range(len(names))], "name": names, "lon": lon, "lat": lat})


def _zones() -> str:
    """The river parts the town, and the motorway cuts off what lies beyond it on the north bank."""
    land = layout.EDGE.buffer(300, join_style="mitre")
    south, north = sorted(shapely.ops.split(land, layout.RIVER).geoms, key=lambda bank: bank.centroid.y)
    town, beyond = sorted(shapely.ops.split(north, layout.MOTORWAY).geoms, key=lambda part: part.centroid.x)
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": json.loads(shapely.to_geojson(shape))}
        for name, part in (("Old Town", town), ("South Bank", south), ("Beyond the Motorway", beyond))
        for shape in [shapely.orient_polygons(shapely.transform(part, layout.to_lonlat))]
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def _deployment() -> pd.DataFrame:
    rows = [
        (shift, layout.station_id(index), units)
        for shift, hours in DEFAULT_HOURS.items()
        for index, station in enumerate(layout.STATIONS)
        if (units := station.night_units if int(hours[:2]) in NIGHT_HOURS else station.day_units)
    ]
    return pd.DataFrame(rows, columns=["shift", "post_id", "units"])
