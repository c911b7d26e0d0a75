from datetime import datetime, timedelta

import numpy as np
import pytest
from pyproj import Transformer

from planner.errors import InputError
from tests.inputs.tables.logs import ROADS, assert_same, flagged, said, without


def placed(rows, **forms):
    """The rows with their positions in other columns, each written by a function of lon and lat."""
    return [
        new | {header: form(old["lon"], old["lat"]) for header, form in forms.items()}
        for old, new in zip(rows, without(rows, "lon", "lat"), strict=True)
    ]


def sexagesimal(angle, letters):
    minutes, seconds = divmod(round(abs(angle) * 3600, 4), 60)
    return f"{minutes // 60:.0f}°{minutes % 60:.0f}'{seconds:.4f}\"{letters[angle < 0]}"


def town(count=200):
    rng = np.random.default_rng(1)
    return [
        {
            "id": number,
            "received": datetime(2024, 3, 1) + timedelta(minutes=37 * number),
            "address": f"{100 * number} {['OAK', 'ELM', 'PINE'][number % 3]} ST",
            "lon": round(rng.uniform(-76.2, -76), 6),
            "lat": round(rng.uniform(36.7, 36.9), 6),
        }
        for number in range(count)
    ]


@pytest.mark.parametrize(
    "form",
    [
        "({1}, {0})".format,
        "{1},{0}".format,
        "{1} {0}".format,
        "POINT ({0} {1})".format,
        "SRID=4326;point({0} {1})".format,
        "POINT Z ({0} {1} 0)".format,
        "12 Oak St\nRiverton, VA 23456\n({1}, {0})".format,
        '{{"type": "Point", "coordinates": [{0}, {1}]}}'.format,
        lambda lon, lat: f"{lat}; {lon}".replace(".", ","),
        lambda lon, lat: f"{lat}° N, {-lon}° W",
        lambda lon, lat: f"{sexagesimal(lat, 'NS')} {sexagesimal(lon, 'EW')}",
    ],
)
def test_one_column(load, rows, clean, form):
    log = load(placed(rows, Location=form))
    assert_same(log, clean, degrees=1e-7)
    assert said(log) == ""


@pytest.mark.parametrize(
    "form",
    [sexagesimal, lambda v, letters: f"{abs(v)} {letters[v < 0]}", lambda v, _: str(v).replace("-", "−")],
)
def test_degrees_written_for_people(load, rows, clean, form):
    log = load(placed(rows, Longitude=lambda x, y: form(x, "EW"), Latitude=lambda x, y: form(y, "NS")))
    assert_same(log, clean, degrees=1e-7)
    assert said(log) == ""


@pytest.mark.parametrize("number", ["{:.3f}".format, "{:,.2f}".format])
def test_projected_coordinates_need_a_crs(load, rows, clean, number):
    feet = Transformer.from_crs(4326, 2284, always_xy=True).transform
    rows = placed(rows, X=lambda *p: number(feet(*p)[0]), Y=lambda *p: number(feet(*p)[1]))
    assert_same(load(rows, crs="EPSG:2284"), clean, degrees=1e-7)
    with pytest.raises(InputError, match=r"\[calls\] crs"):
        load(rows)
    with pytest.raises(InputError, match=r"25 km from any road.*crs"):
        load(rows, crs="EPSG:2227")
    with pytest.raises(InputError, match="not a known coordinate system"):
        load(rows, crs="state plane")


def test_degrees_are_preferred_to_projected_columns(load, rows, clean):
    assert_same(load([{"X": 12185000, "Y": 3470000} | row for row in rows]), clean)


@pytest.mark.parametrize(
    ("lon", "lat", "slip"),
    [
        (lambda x, y: y, lambda x, y: x, "wrong way round"),
        (lambda x, y: -x, lambda x, y: y, "minus sign"),
        (lambda x, y: round(-x * 1e6), lambda x, y: round(y * 1e6), "decimal point"),
    ],
)
def test_slips_that_the_roads_reveal_are_repaired_aloud(load, rows, clean, lon, lat, slip):
    log = load(placed(rows, lon=lon, lat=lat))
    assert_same(log, clean)
    assert slip in said(log)
    assert log.counts["position_repaired"] == 6


def test_one_swapped_row_is_repaired(load, rows, clean):
    rows[2] |= {"lon": rows[2]["lat"], "lat": rows[2]["lon"]}
    log = load(rows)
    assert_same(log, clean)
    assert flagged(log) == [(4, "position_repaired")]


@pytest.mark.parametrize(
    ("lon", "lat", "reason"),
    [
        (0, 0, "zero_position"),
        (-1, -1, "zero_position"),
        (-76.1, 0, "zero_position"),
        ("", "NULL", "no_position"),
        ("west", 36.8, "bad_position"),
        (-76.1, "", "bad_position"),
        (-999, -999, "no_position"),
        ("Unknown", "Unknown", "no_position"),
        (-400, 95, "bad_position"),
        (-98.58, 39.83, "far_from_roads"),
        (-76.1, 36.9 + 26 / 111.2, "far_from_roads"),
    ],
)
def test_a_call_without_a_usable_position_is_kept_and_counted(load, rows, lon, lat, reason):
    rows[1] |= {"lon": lon, "lat": lat}
    log = load(rows)
    assert flagged(log) == [(3, reason)]
    assert (log.counts["calls"], log.counts["located"]) == (6, 5)
    assert "1 call (16.7%) could not be located" in said(log)


def test_a_call_within_25_km_of_a_road_stays_located(load, rows):
    rows[1] |= {"lon": -76.1, "lat": ROADS[:, 1].max() + 24 / 111.2}
    assert load(rows).counts["located"] == 6


def test_a_default_point_is_unlocated_and_a_nursing_home_is_not(load):
    rows = town()
    for row in rows[:20]:
        row |= {"lon": -76.1, "lat": 36.8}
    for room, row in enumerate(rows[20:80]):
        address = f"{['1800 Camelot Dr', '1800 CAMELOT DRIVE', '1802 N Camelot Dr'][room % 3]} Rm {room}"
        row |= {"lon": -76.05, "lat": 36.85, "address": address}
    log = load(rows)
    assert flagged(log) == [(row, "default_point") for row in range(2, 22)]
    assert "one point" not in said(log)


def test_a_pile_without_addresses_is_kept_until_the_setting_says(load):
    rows = without(town(), "address")
    for row in rows[5:45]:
        row |= {"lon": -76.1234, "lat": 36.8765}
    log = load(rows)
    assert log.counts["located"] == 200
    assert "40 calls (20%) lie on one point, that of row 7" in said(log)
    assert "76.12" not in said(log)
    assert load(rows, ignore_points=[[-76.1234, 36.8765]]).counts["default_point"] == 40


def test_positions_rounded_for_privacy_are_not_default_points(load):
    log = load([row | {"lon": round(row["lon"], 1), "lat": round(row["lat"], 1)} for row in town(600)])
    assert log.counts["located"] == 600
    assert "rounded" in said(log)


def test_only_addresses_without_a_position_are_geocoded(load, rows):
    asked = []

    def geocode(addresses):
        asked.extend(addresses)
        return np.array([(-76.11, 36.81) if "OAK" in address else (np.nan, np.nan) for address in addresses])

    for row, address in zip(rows, ["1 OAK ST", "1 OAK ST", "NOWHERE", "", "2 OAK ST", "3 OAK ST"], strict=True):
        row["address"] = address
    for row in rows[:4]:
        row |= {"lon": "", "lat": ""}
    rows[4] |= {"lon": 0, "lat": 0}
    log = load(rows, geocode=geocode)
    assert asked == ["1 OAK ST", "NOWHERE"]
    assert log.calls.lon[:2].tolist() == [-76.11, -76.11]
    assert flagged(log) == [(4, "not_geocoded"), (5, "no_position"), (6, "zero_position")]
    assert "Geocoded 2 of 3 calls by address (66.7%)" in said(log)


def test_a_location_column_of_addresses_is_an_address(load, rows):
    rows = placed(rows, Location=lambda lon, lat: "900 Block of MARKET ST")
    log = load(rows, geocode=lambda addresses: np.array([[-76.1, 36.8]]))
    assert (log.columns["address"], log.counts["located"]) == ("Location", 6)
    with pytest.raises(InputError, match="address_points"):
        load(rows)
