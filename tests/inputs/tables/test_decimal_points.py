"""Degrees whose decimal point is lost or has slipped, and position columns under any header."""

import numpy as np
import pytest

from planner.errors import InputError
from planner.inputs.position_columns import position_choices
from planner.inputs.starter import draft_config
from planner.inputs.tables import read_table
from tests.inputs.tables.logs import ROADS, posts_in, renamed, said, write_csv

GREENWICH = ROADS + np.array([76.05, 14.7])


def lost(degrees):
    """As a spreadsheet that expects a comma reads them. Trailing zeros were never written."""
    return str(degrees).replace(".", "")


def grouped(degrees):
    return f"{int(lost(degrees)):,}".replace(",", ".")


def rewritten(rows, lon, lat, every=1):
    return [
        row if number % every else row | {"lon": lon(row["lon"], row["lat"]), "lat": lat(row["lon"], row["lat"])}
        for number, row in enumerate(rows)
    ]


def assert_placed(log, rows):
    np.testing.assert_allclose(log.calls.lon, [row["lon"] for row in rows], rtol=0, atol=1e-9)
    np.testing.assert_allclose(log.calls.lat, [row["lat"] for row in rows], rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("lon", "lat", "every"),
    [
        pytest.param(lambda x, y: lost(x), lambda x, y: lost(y), 1, id="lost"),
        pytest.param(lambda x, y: x, lambda x, y: lost(y), 1, id="one axis"),
        pytest.param(lambda x, y: f"{x / 10:.7f}", lambda x, y: f"{y * 100:.4f}", 5, id="slipped in a few"),
        pytest.param(lambda x, y: grouped(x), lambda x, y: grouped(y), 1, id="thousands marks"),
        pytest.param(lambda x, y: grouped(x), lambda x, y: grouped(y), 4, id="thousands marks in a few"),
        pytest.param(lambda x, y: lost(y), lambda x, y: lost(-x), 1, id="also swapped and unsigned"),
    ],
)
def test_the_roads_show_where_the_point_belongs(load, many, lon, lat, every):
    log = load(rewritten(many, lon, lat, every))
    assert_placed(log, many)
    assert log.counts["position_repaired"] == 60 // every
    assert f"{60 // every} of the calls' rows have a decimal point" in said(log)


def test_in_one_column_and_in_posts(load, many, path):
    pairs = [{"received": row["received"], "Location": f"({grouped(row['lat'])}; {lost(row['lon'])})"} for row in many]
    assert_placed(load(pairs), many)
    posts, _ = posts_in(write_csv(path, [{"id": "A", "lon": -7612, "lat": 368051}]))
    assert (posts[0].lon, posts[0].lat) == pytest.approx((-76.12, 36.8051))


def test_near_greenwich_only_one_unit_for_all_numbers_settles_it(load, many):
    rows = rewritten(many, lambda x, y: round(x + 76.05, 6), lambda x, y: round(y + 14.7, 6))
    millionths = rewritten(rows, lambda x, y: round(x * 1e6), lambda x, y: round(y * 1e6))
    assert_placed(load(millionths, roads=GREENWICH), rows)
    with pytest.raises(InputError, match="several readings lie near the roads"):
        load(rewritten(rows, lambda x, y: lost(x), lambda x, y: y), roads=GREENWICH)
    log = load(rewritten(rows, lambda x, y: lost(x), lambda x, y: y, every=10), roads=GREENWICH)
    assert (log.counts["located"], log.counts["position_repaired"]) == (54, 0)
    assert "6 of the calls' rows seem to have" in said(log)


def test_a_grid_whose_numbers_begin_as_the_degrees_do_is_not_taken_for_them(load, many):
    """With the point moved, every row would lie 10 to 20 km north of the roads."""
    rows = rewritten(many, lambda x, y: round(-x * 1e4), lambda x, y: round(3_700_000 + (y - 36.7) * 40_000))
    with pytest.raises(InputError, match=r"not longitude and latitude. Set \[calls\] crs"):
        load(rows)


def test_without_roads_both_causes_are_named(load, many):
    with pytest.raises(InputError, match=r"lost their decimal point.*If they are projected"):
        load(rewritten(many, lambda x, y: lost(x), lambda x, y: lost(y)), roads=None)
    log = load(rewritten(many, lambda x, y: lost(x), lambda x, y: lost(y), every=6), roads=None)
    assert "10 of the calls' rows have numbers too large for degrees, and are not located yet" in said(log)


@pytest.mark.parametrize(
    ("headers", "write"),
    [(("Geogr. Länge", "Geogr. Breite"), grouped), (("事故經度", "事故緯度"), str), (("F7", "F8"), lost)],
)
def test_the_columns_are_found_under_any_header(load, many, headers, write):
    rows = rewritten(many, lambda x, y: write(x), lambda x, y: write(y))
    assert_placed(load(renamed(rows, lon=headers[0], lat=headers[1])), many)


def test_a_choice_has_its_evidence_and_its_runner_up(path, many):
    posts = [{"C": 36.75001 + n % 3 / 20, "D": -76.15001 + n % 3 / 20} for n in range(60)]
    rows = [post | {"id": row["id"], "A": row["lat"], "B": row["lon"]} for post, row in zip(posts, many, strict=True)]
    lon, lat = position_choices(read_table(write_csv(path, rows)), {}, "[calls.columns]")
    assert (lon.section, lon.key, lon.column, lon.basis, lat.column) == ("calls.columns", "lon", "B", "values", "A")
    assert [runner_up.column for runner_up in lon.runners_up] == ["D"]
    assert lon.stake > 0.9
    assert "'D' and 'C'" in lon.question
    assert "76." not in repr(lon)


def test_a_draft_asks_for_no_setting_that_the_roads_may_spare(path, tmp_path, rows):
    write_csv(path, rewritten(rows, lambda x, y: lost(x), lambda x, y: lost(y)))
    posts = write_csv(tmp_path / "posts.csv", [{"id": "A", "lon": -76.1, "lat": 36.8}])
    warning = said(draft_config([path], tmp_path, posts, folder=tmp_path))
    assert "lost their decimal point" in warning
    assert "needs your help" not in warning
