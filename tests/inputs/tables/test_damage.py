"""Whatever is done to a table or a configuration, the end is a result or one of our own errors."""

import gzip
import json
import re
from contextlib import suppress
from importlib.resources import files
from typing import get_args

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.config import Config
from planner.errors import InputError
from planner.inputs.calls import read_calls
from planner.inputs.config_file import read_config, validate
from planner.inputs.deployment import read_deployment
from planner.inputs.posts import read_posts
from planner.inputs.tables import read_table
from tests.inputs.tables.logs import ROADS, clean_rows, posts_in, read, with_times, write_csv
from tests.inputs.tables.markup import archived, as_grid, html_of, spreadsheet_of

quick = settings(derandomize=True, database=None, deadline=None, max_examples=100)
POSTS = [{"id": name, "lon": -76.1, "lat": 36.8, "max_units": 2, "response_rate": 0.9} for name in "ABC"]
DEPLOYMENT = [{"shift": "day", "post_id": name, "units": 2} for name in "ABC"]
ODD = [
    "",
    "NULL",
    "0",
    "-1",
    "1e308",
    "-1e308",
    "inf",
    "9" * 30,
    "1,5",
    "0.5",
    "45000",
    "1700000000",
    "12:00",
]
ODD += [
    "24:00",
    "13/13/13",
    "01/02/2024 10:00",
    "9999-12-31 23:59",
    "2024-11-03 01:30",
    "2024-03-10T02:30+14",
]
ODD += ["Total", '"', "\n", "\0", "٣", "POINT (1 2)", "(0, 0)", "cancelled", "id", "lon", "date", "Location"]
cells = st.sampled_from(ODD) | st.text(max_size=8) | st.text("0123456789/:-. ,TZ+", max_size=20)
edits = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 10), st.booleans(), cells), min_size=1, max_size=6)
splices = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 7, 10**6]), st.binary(max_size=3) | cells.map(str.encode)),
    min_size=1,
    max_size=3,
)
values = st.recursive(
    cells | st.integers() | st.floats() | st.booleans() | st.dates(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(cells, inner, max_size=2),
    max_leaves=4,
)


def edited(path, rows, changes):
    """Each change overwrites a header, a cell, or a whole column."""
    grid = [list(rows[0]), *(list(row.values()) for row in rows)]
    for row, column, whole, cell in changes:
        for line in grid[1:] if whole else [grid[row % len(grid)]]:
            line[column % len(line)] = cell
    return write_csv(path, [dict(zip(grid[0], line, strict=True)) for line in grid[1:]], escapechar="\\")


def spliced(content, changes):
    for where, length, new in changes:
        start = int(where * len(content))
        content = content[:start] + new + content[start + length :]
    return content


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damage")
    write_csv(folder / "posts.csv", POSTS)
    (folder / "calls.gz").write_bytes(gzip.compress(write_csv(folder / "calls.csv", clean_rows()).read_bytes()))
    write_csv(folder / "calls.txt", clean_rows(), encoding="utf-16", delimiter="\t")
    (folder / "calls.json").write_text(json.dumps(with_times(str)))
    frame = pd.DataFrame(clean_rows())
    frame.to_excel(folder / "calls.xlsx")
    (folder / "calls.html").write_text(html_of(as_grid(clean_rows())), "utf-8")
    (folder / "calls.mht").write_bytes(archived(html_of(as_grid(clean_rows()))))
    (folder / "calls.xls").write_text(spreadsheet_of(as_grid(clean_rows())), "utf-8")
    frame.to_xml(folder / "calls.xml", parser="etree")
    frame.to_parquet(folder / "calls.parquet")
    frame.to_csv(folder / "calls.zip")
    layer = gpd.GeoDataFrame(frame, geometry=gpd.points_from_xy(frame.lon, frame.lat), crs=4326)
    layer.to_file(folder / "calls.gpkg")
    layer.to_file(folder / "calls.geojson")
    return folder


@pytest.mark.parametrize("examples", [50, pytest.param(200, marks=pytest.mark.slow)])
def test_damaged_cells_in_a_log(folder, examples):
    @settings(quick, max_examples=examples)
    @given(
        edits,
        st.sampled_from([str, "%m/%d/%Y %H:%M", lambda time: time.timestamp()]),
        st.sampled_from([None, "America/New_York"]),
        st.sampled_from([None, ROADS]),
    )
    def check(changes, form, timezone, roads):
        with suppress(InputError):
            calls = read(edited(folder / "x.csv", with_times(form), changes), timezone=timezone, roads=roads).calls
            assert (np.diff(calls.received) >= np.timedelta64(0, "s")).all()
            assert not (calls.busy_minutes < 0).any()
            assert not (calls.on_scene_after < calls.dispatched_after).any()
            assert not (abs(calls.lat) > 90).any()

    check()


@pytest.mark.parametrize("ending", ["csv", "txt", "gz", "zip", "xlsx", "parquet", "json", "geojson", "gpkg"])
@pytest.mark.parametrize("examples", [10, pytest.param(25, marks=pytest.mark.slow)])
def test_damaged_bytes_in_a_log(folder, ending, examples):
    @settings(quick, max_examples=examples)
    @given(splices)
    def check(changes):
        path = folder / f"x.{ending}"
        path.write_bytes(spliced((folder / f"calls.{ending}").read_bytes(), changes))
        with suppress(InputError):
            assert read(path).counts["located"] > 0

    check()


@pytest.mark.parametrize("ending", ["html", "mht", "xls", "xml"])
@settings(quick, max_examples=20)
@given(changes=splices)
def test_damaged_markup(folder, ending, changes):
    path = folder / f"x.{ending}"
    path.write_bytes(spliced((folder / f"calls.{ending}").read_bytes(), changes))
    with suppress(InputError):
        table = read_table(path)
        assert all(len(cells) == len(table) for cells in table.cells.values())


@quick
@given(edits)
def test_damaged_posts(folder, changes):
    with suppress(InputError):
        posts, _ = posts_in(edited(folder / "x.csv", POSTS, changes))
        assert len({post.id for post in posts}) == len(posts)
        assert all(36 < post.lat < 38 and 0 <= post.response_rate <= 1 for post in posts)


@quick
@given(edits)
def test_damaged_deployments(folder, changes):
    with suppress(InputError):
        found = read_deployment(
            edited(folder / "x.csv", DEPLOYMENT, changes), shifts={"day": ["day"]}, post_ids=[*"ABC"]
        )
        assert all(post in "ABC" and units > 0 for post, units in found["day"].items())


@quick
@given(splices)
def test_damaged_configuration_text(folder, changes):
    text = files("planner.inputs").joinpath("starter.toml").read_text("utf-8")
    text = re.sub(r"(?m)^\$.*|^# (?=\[|\w+ = )", "", text).replace("$", '"x" #')
    (folder / "x.toml").write_bytes(spliced(text.encode(), changes))
    with suppress(InputError):
        assert read_config(folder / "x.toml").standard.minutes > 0


KEYS = [
    (name, key)
    for name, field in Config.model_fields.items()
    for section in (field.annotation, *get_args(field.annotation))
    for key in getattr(section, "model_fields", ())
]


@settings(quick, max_examples=400)
@given(st.sampled_from(KEYS), values)
def test_any_value_under_any_key(folder, place, value):
    sections = {
        "calls": {"path": "calls.csv"},
        "roads": {"path": "roads.osm"},
        "posts": {"path": "posts.csv"},
    }
    sections.setdefault(place[0], {})[place[1]] = value
    with suppress(InputError):
        config = validate(Config, sections, folder / "x.toml")
        if place[0] in ("calls", "posts", "study"):
            assert read_calls(config, roads_lonlat=ROADS).counts["rows"] == 6
            assert len(read_posts(config, roads_lonlat=ROADS)[0]) == 3
