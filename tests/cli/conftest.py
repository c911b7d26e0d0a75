import json

import numpy as np
import pandas as pd
import pytest

from tests.towns import grid_roads, lonlat, poisson_calls

CONFIG = """
[calls]
path = "calls.csv"
[roads]
path = "roads.geojson"
class_field = "kind"
speeds_kph = { street = 60 }
calibrate = false
[posts]
path = "posts.csv"
[standard]
minutes = 4.01
delay_minutes = 1
[shifts.hours]
day = "07:00-19:00"
night = "19:00-07:00"
"""


@pytest.fixture
def town(tmp_path, monkeypatch):
    """The synthetic grid of tests/towns.py as files, in the current folder. Every trip takes 3 minutes."""
    roads, calls = grid_roads(), poisson_calls(2, 60)
    points = np.column_stack([roads.lon, roads.lat])
    lines = ({"type": "LineString", "coordinates": points[[a, b]].tolist()} for a, b in np.c_[roads.tail, roads.head])
    features = [{"type": "Feature", "properties": {"kind": "street"}, "geometry": line} for line in lines]
    (tmp_path / "roads.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    after = {"received": 0, "dispatched": 0, "en_route": 60, "on_scene": 240, "cleared": 240 + calls.busy_minutes * 60}
    times = {name: calls.received + np.array(seconds).astype("timedelta64[s]") for name, seconds in after.items()}
    log = pd.DataFrame({"id": calls.id, **times, "lon": calls.lon, "lat": calls.lat, "station": "M"})
    log.loc[:9, ["lon", "lat"]] = 0
    log.to_csv(tmp_path / "calls.csv", index=False)
    lon, lat = lonlat([(1.5, 1), (5, 1), (8.5, 1), (5, 0)])
    pd.DataFrame({"id": ["W", "M", "E", "S"], "lon": lon, "lat": lat}).to_csv(tmp_path / "posts.csv", index=False)
    (tmp_path / "today.csv").write_text("shift,post_id,units\nday,W,2\nday,M,2\nday,E,2\nnight,M,3\n")
    (tmp_path / "config.toml").write_text(CONFIG)
    monkeypatch.chdir(tmp_path)
    return tmp_path
