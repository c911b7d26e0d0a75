import json

import pytest

from planner import InputError
from planner.inputs.candidates import read_areas


def test_a_plot_without_an_area_is_not_passed_over(tmp_path):
    square = [[-90, 40], [-89.9, 40], [-89.9, 40.1], [-90, 40.1], [-90, 40]]
    rings = [square, [*square[:2], [None, 40.1], *square[3:]]]
    features = [{"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}} for ring in rings]
    path = tmp_path / "plots.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features[:1]}))
    assert read_areas(path).area == pytest.approx(0.01)
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    with pytest.raises(InputError, match=r"plots\.geojson, .*2: has no area"):
        read_areas(path)
