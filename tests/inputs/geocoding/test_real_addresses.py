import shutil

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

from planner.loading.study import load_study
from tests.inputs.roads.files import said


@pytest.mark.real_data
def test_san_francisco_without_its_positions(shared, tmp_path):
    folder = shared / "data/san-francisco"
    for name in ("study.toml", "centrelines.zip", "stations.geojson"):
        shutil.copyfile(folder / name, tmp_path / name)
    rows = pd.read_csv(folder / "calls.csv", dtype=str)
    rows.drop(columns="Location").to_csv(tmp_path / "calls.csv", index=False)
    log = load_study(tmp_path / "study.toml").log

    found = log.calls.located
    logged = rows.groupby("Call Number").Location.first()[log.calls.id[found]]
    lat, lon = logged.str.extract(r"\((.*), (.*)\)").to_numpy(float).T
    error = Geod(ellps="WGS84").inv(log.calls.lon[found], log.calls.lat[found], lon, lat)[2]
    print(f"{found.sum()} geocoded, {(error <= 200).sum()} within 200 m; percentiles {np.percentile(error, [50, 95])}")
    assert len(log.calls) == 2861
    assert found.mean() >= 0.9
    assert np.mean(error <= 200) >= 0.97
    assert log.counts["not_geocoded"] == (~found).sum()
    assert f"Geocoded {found.sum():,} of 2,861 calls" in said(log)
