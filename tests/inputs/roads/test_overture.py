"""Synthetic segments in Overture's schema."""

import json
import random

import numpy as np
import pyarrow as pa
import pytest
import shapely
from pyarrow.parquet import write_table

from planner.errors import InputError
from planner.inputs import limits
from tests.inputs.roads.files import A, B, block, direct_road, drive, lonlat, network_in, roads_in, said, write_layer

STREET = {"subtype": "road", "class": "residential"}


def access(kind, between=None, **when):
    return {"access_type": kind, "when": when or None, "between": between}


def limit(value, unit="km/h", between=None, **when):
    return {"max_speed": {"value": value, "unit": unit}, "when": when or None, "between": between}


def joins(**shares):
    return {"connectors": [{"connector_id": name, "at": share} for name, share in shares.items()]}


def write_geojson(path, lines):
    features = [
        {"type": "Feature", "properties": fields, "geometry": {"type": "LineString", "coordinates": points}}
        for points, fields in (([lonlat(point) for point in points], fields) for points, fields in lines)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def write_parquet(path, lines):
    keys = dict.fromkeys(key for _, fields in lines for key in fields)
    columns = {key: [fields.get(key) for _, fields in lines] for key in keys}
    columns["geometry"] = [shapely.LineString(map(lonlat, points)).wkb for points, _ in lines]
    geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}}
    write_table(pa.table(columns, metadata={"geo": json.dumps(geo)}), path)
    return path


def as_text(write):
    def writer(path, lines):
        def flat(fields):
            return {key: value if isinstance(value, str) else write(value) for key, value in fields.items()}

        return write_layer(path.with_suffix(".gpkg"), [(points, flat(fields)) for points, fields in lines])

    return writer


ONE_WAY = access("denied", heading="backward")
TOO_HEAVY = [{"dimension": "weight", "comparison": "greater_than", "value": 12, "unit": "t"}]


@pytest.mark.parametrize(
    ("rules", "speeds"),
    [
        ([ONE_WAY], (40, None)),
        ([access("denied", heading="forward", mode=["motor_vehicle"])], (None, 40)),
        ([access("denied", heading="backward", mode=["hgv", "bicycle"])], (40, 40)),
        ([ONE_WAY, access("allowed", heading="backward", mode=["bus"])], (40, None)),
        ([ONE_WAY, access("allowed", heading="backward", mode=["emergency"])], (40, 40)),
        ([ONE_WAY, access("allowed", using=["at_destination"])], (40, None)),
        ([access("denied")], (None, None)),
        ([access("denied"), access("allowed", heading="forward")], (40, None)),
        ([access("denied"), access("allowed", recognized=["as_private"])], (40, 40)),
        ([access("denied"), access("designated", mode=["foot"])], (None, None)),
        ([access("allowed"), access("denied", mode=["emergency"])], (None, None)),
        ([access("denied", vehicle=TOO_HEAVY)], (40, 40)),
        ([access("denied", during="Mo-Fr 07:30-08:30")], (40, 40)),
        ([access("denied", during="Nov-Apr")], (40, 40)),
        ([access("denied", during="Apr 15-Dec 20")], (None, None)),
        ([access("denied", [0.4, 0.6], heading="backward")], (40, None)),
    ],
)
def test_rules_of_access(tmp_path, rules, speeds):
    path = write_parquet(tmp_path / "segments", block(STREET | {"access_restrictions": rules}, STREET))
    assert direct_road(path) == speeds


@pytest.mark.parametrize(
    ("fields", "speeds"),
    [
        ({"subtype": "rail", "class": "unknown"}, (None, None)),
        ({"subtype": "water", "class": None}, (None, None)),
        ({"class": "cycleway"}, (None, None)),
        ({"class": "pedestrian", "access_restrictions": [access("allowed", mode=["emergency"])]}, (15, 15)),
        ({"class": "motorway", "subclass": "link"}, (55, 55)),
        ({"class": "primary", "road_flags": [{"values": ["is_link"]}]}, (45, 45)),
        ({"road_flags": [{"values": ["is_under_construction"], "between": [0.9, 1]}]}, (None, None)),
        ({"speed_limits": [limit(50, "mph")]}, (80, 80)),
        ({"speed_limits": [limit(70), limit(50, heading="backward"), limit(20, mode=["hgv"])]}, (70, 50)),
        ({"speed_limits": [limit(70), limit(30, during="22:00-06:00")]}, (70, 70)),
        # 250 m at 30 km/h and 750 m at 90 take half a minute each.
        ({"speed_limits": [limit(30, between=[0, 0.25]), limit(90, between=[0.25, 1])]}, (60, 60)),
    ],
)
def test_classes_flags_and_limits(tmp_path, fields, speeds):
    assert direct_road(write_parquet(tmp_path / "segments", block(STREET | fields, STREET))) == speeds


RICH = block(
    STREET
    | joins(a=0, b=1)
    | {
        "names": {"primary": "Rue de l'Écluse"},
        "access_restrictions": [access("denied", heading="backward", mode=["car"])],
        "speed_limits": [limit(30, between=[0, 0.25]), limit(90, between=[0.25, 1])],
        "road_flags": [{"values": ["is_bridge"], "between": [0.25, 0.5]}],
    },
    STREET | joins(a=0, b=1) | {"access_restrictions": []},
)


def as_numpy_prints(value):
    return str(np.array(value, object)) if isinstance(value, list) else str(value)


@pytest.mark.parametrize("write", [write_geojson, write_parquet, as_text(json.dumps), as_text(as_numpy_prints)])
def test_every_form_reads_the_same(tmp_path, write):
    path = write(tmp_path / "segments", RICH)
    roads = roads_in(path)
    assert direct_road(path) == (60, None)
    assert (roads.bridge.sum(), roads.names) == (1, ("", "Rue de l'Écluse"))
    assert "no one-way field" not in said(roads)
    assert [choice.column for choice in roads.choices] == ["class", "access_restrictions", "speed_limits"]


def test_the_settings_still_decide(tmp_path):
    path = write_parquet(tmp_path / "segments", RICH)
    assert direct_road(path, class_field="CLASS", oneway_field="", speed_field="") == (40, 40)
    assert direct_road(path, speeds_kph={"residential": 25}) == (25, None)


def test_a_connector_joins_in_mid_segment_and_a_shared_vertex_alone_does_not(tmp_path):
    north, crossing, south = (700, 600), (700, 0), (700, -100)
    lines = [
        ([A, crossing, B], STREET | joins(a=0, side=0.3, b=1)),
        ([(300, 0), (300, 600), north], STREET | joins(side=0, north=1)),
        ([north, crossing, south], STREET | joins(north=0, south=1)),
    ]
    network = network_in(write_parquet(tmp_path / "segments", lines))
    assert drive(network, A, south) == pytest.approx(60 * (0.3 + 0.6 + 0.4 + 0.7) / 40, rel=1e-3)


def test_a_clipped_segment_does_not_leap_to_its_lost_connector(tmp_path):
    stump = (1000, 400)
    lines = [
        ([A, B], STREET | joins(a=0, b=1)),
        ([A, (0, 900)], STREET | joins(a=0, far=1)),
        ([B, stump], STREET | joins(b=0, far=1)),
    ]
    network = network_in(write_parquet(tmp_path / "segments", lines))
    assert drive(network, (0, 900), stump) == pytest.approx(60 * 2.3 / 40, rel=1e-3)
    assert "2 segments have no connectors that fit" in said(network)


def test_rules_that_are_cut_short_are_refused(tmp_path):
    lines = block(STREET, STREET | {"access_restrictions": json.dumps([ONE_WAY])[:30]})
    with pytest.raises(InputError, match=r"segments.*feature 2.*access_restrictions.*GeoParquet"):
        roads_in(write_parquet(tmp_path / "segments", lines))


@pytest.mark.parametrize(("bound", "value"), [("MAX_ROWS", 1), ("MAX_UNPACKED_BYTES", 100)])
def test_geoparquet_is_under_the_limits(tmp_path, monkeypatch, bound, value):
    monkeypatch.setattr(limits, bound, value)
    with pytest.raises(InputError, match=r"segments.*limit"):
        roads_in(write_parquet(tmp_path / "segments", RICH))


def spoilt(value, chance):
    """The value, with some of its parts replaced by those of another type or range."""
    if chance.random() < 0.04:
        return chance.choice([None, -1, 7, 1e308, 10**400, float("nan"), "x", "", [], [[]], {}, True, [1, 0]])
    if isinstance(value, dict):
        return {key: spoilt(part, chance) for key, part in value.items()}
    return [spoilt(part, chance) for part in value] if isinstance(value, list) else value


def test_damage_ends_in_roads_or_our_own_error(tmp_path):
    chance, path, outcomes = random.Random(1), tmp_path / "segments", set()
    sound = write_parquet(path, RICH).read_bytes()
    for trial in range(60):
        if trial % 2:
            start = chance.randrange(4, len(sound))
            path.write_bytes(sound[:start] + chance.randbytes(1) + sound[start + 1 :] * (trial % 9 > 0))
        else:
            texts = {key: json.dumps(spoilt(value, chance)) for key, value in RICH[0][1].items()}
            write_parquet(path, block(texts | STREET, STREET))
        try:
            outcomes.add(bool(np.isfinite(roads_in(path).speed_kph).all()))
        except InputError as error:
            outcomes.add("refused" if error.remedy else "no remedy")
    assert outcomes == {True, "refused"}
