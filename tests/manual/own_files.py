"""The demo's inputs, under the names that the examples give to a reader's own files."""

import shutil
import tempfile
from pathlib import Path

import geopandas as gpd
import pandas as pd

CLASS_CODES = {"Arterial": 1, "Local": 5}
RENAMED = {"S7": "14"}  # the examples close a reader's station 14


def write_own_files(data, folder):
    """`data` is a demo's folder of inputs, from any release."""
    folder.mkdir()
    _write_calls(data, folder)
    _write_roads(data, folder)
    stations = pd.read_csv(data / "stations.csv").replace({"id": RENAMED})
    stations.to_csv(folder / "stations.csv", index=False)
    stations.to_excel(folder / "stations.xlsx", index=False)
    if (data / "hospitals.csv").exists():
        shutil.copy(data / "hospitals.csv", folder)


def _write_calls(data, folder):
    calls = pd.read_csv(data / "calls.csv", dtype=str)
    calls.tail(len(calls) // 4).to_csv(folder / "later.csv", index=False)
    calls["Unit Type"] = "MEDIC"
    calls["Call Type"] = ["Transfer" if row % 20 == 0 else "Medical" for row in range(len(calls))]
    calls["Outcome"] = ["Treated" if row % 4 == 0 else "Conveyed" for row in range(len(calls))]
    calls.replace({"station": RENAMED}).to_csv(folder / "calls.csv", index=False)


def _write_roads(data, folder):
    roads = gpd.read_file(data / "roads.geojson")
    roads["CLASSCODE"] = roads["RoadClass"].map(CLASS_CODES).fillna(3).astype(int)
    with tempfile.TemporaryDirectory() as scratch:
        roads.to_file(Path(scratch, "centrelines.shp"))
        shutil.make_archive(str(folder / "centrelines"), "zip", scratch)
    (folder / "data").mkdir()
    shutil.copy(folder / "centrelines.zip", folder / "data")
