"""Small synthetic studies, built in memory, whose drive times can be worked out by hand."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer

from planner.config import Config
from planner.demand.measure import measure_demand
from planner.inputs.config_file import validate
from planner.model.records import CallLog, Calls, Hospital, Post, Roads, UnitRows
from planner.model.shifts import MONDAY, WEEK_MINUTES, make_shifts
from planner.model.zones import Zone
from planner.network.graph import build_network
from planner.study import make_study as assemble
from planner.tiers import make_tiered_study

START = 1200 * WEEK_MINUTES  # Monday 1 January 2024
ALWAYS = {"hours": {"all": "00:00-24:00"}}
_TO_LONLAT = Transformer.from_crs("+proj=tmerc +lon_0=-90 +lat_0=40 +datum=WGS84", 4326, always_xy=True)


def lonlat(km):
    """Longitudes and latitudes of points given in kilometres east and north."""
    km = np.atleast_2d(np.array(km, float))
    return tuple(np.array(axis) for axis in _TO_LONLAT.transform(*(km.T * 1000).tolist()))


def grid_roads(columns=41, rows=9, keep=None):
    """Two-way streets 250 m apart at 60 km/h, so a kilometre takes a minute. `keep` sees a segment's ends."""
    x, y = np.meshgrid(np.arange(columns), np.arange(rows))
    node, km = y * columns + x, np.column_stack([x.ravel(), y.ravel()]) / 4
    tail = np.r_[node[:, :-1].ravel(), node[:-1].ravel()]
    head = np.r_[node[:, 1:].ravel(), node[1:].ravel()]
    name = np.r_[1 + y[:, :-1].ravel(), 1 + rows + x[:-1].ravel()]
    if keep:
        kept = np.array([keep(km[a], km[b]) for a, b in zip(tail, head, strict=True)])
        tail, head, name = tail[kept], head[kept], name[kept]
    names = ("", *(f"Street {i}" for i in range(rows)), *(f"Avenue {i}" for i in range(columns)))
    yes = np.ones(len(tail), bool)
    return Roads(*lonlat(km), tail, head, yes * 60.0, yes, yes, ~yes, ~yes, yes * 2, name, names)


def post(post_id, x, y=1.0, **more):
    (lon,), (lat,) = lonlat([x, y])
    return Post(post_id, more.pop("name", post_id), float(lon), float(lat), **more)


def hospital(hospital_id, x, y=1.0):
    place = post(hospital_id, x, y)
    return Hospital(place.id, place.name, place.lon, place.lat)


def zone(name, west, east):
    """A band of the grid, between so many kilometres east."""
    (left, right), (south, north) = lonlat([(west, -1), (east, 3)])
    return Zone(name, shapely.MultiPolygon([shapely.box(left, south, right, north)]))


def calls_at(minutes, km, busy=60.0, **more):
    """Calls at those minutes after `START`. A position of NaN is an unlocated call."""
    count = len(minutes)
    km = np.broadcast_to(np.array(km, float), (count, 2))
    lon, lat = (np.where(np.isnan(km[:, 0]), np.nan, axis) for axis in lonlat(np.nan_to_num(km)))
    blank, unknown = np.full(count, "", object), np.full(count, np.nan)
    received = MONDAY + np.round((START + np.array(minutes, float)) * 60).astype("timedelta64[s]")
    ids, busy = np.arange(count).astype(str).astype(object), np.full(count, busy, float)
    calls = Calls(ids, received, unknown, unknown, unknown, busy, lon, lat, blank, blank, blank)
    return replace(calls, **more)


def poisson_calls(per_hour, days, *, places=None, weights=None, mean_busy=30.0, seed=0):
    """With exponential busy times, at `places` or else evenly over the default grid."""
    random = np.random.default_rng(seed)
    count = random.poisson(per_hour * 24 * days)
    km = random.uniform((0, 0), (10, 2), (count, 2)) if places is None else random.choice(places, count, p=weights)
    busy = np.minimum(random.exponential(mean_busy, count), 240)
    return calls_at(np.sort(random.uniform(0, days * 1440, count)), km, busy)


def of_kinds(calls, kind=""):
    """The calls as a study with [kinds] reads them. `kind` is by job; "" is an ambulance of an unknown kind."""
    further = np.full(len(calls.extra_call), np.nan)
    kind = np.broadcast_to(np.array(kind, object), len(calls) + len(further))
    times = (np.r_[after, further] for after in (calls.dispatched_after, calls.en_route_after, calls.on_scene_after))
    return replace(calls, rows=UnitRows(kind, *times, np.full(len(kind), "", object)))


def make_study(
    calls=None,
    posts=None,
    streets=None,
    hospitals=(),
    today=None,
    zones=(),
    requirements=(),
    responses=(),
    priority_order=(),
    **settings,
):
    """By default: 10 by 2 km, three posts, two shifts, and 3 minutes' drive within the standard.

    With `kinds`, `today` is by kind, and must have those that name a deployment.
    """
    calls = poisson_calls(2, 120) if calls is None else calls
    posts = tuple(posts or (post("W", 1.5), post("M", 5), post("E", 8.5)))
    defaults = {
        "study": {"name": "Synthetic grid"},
        "calls": {"path": "calls.csv", "priority_order": priority_order},
        "roads": {"path": "roads.zip", "calibrate": False},
        "posts": {"path": "posts.csv"},
        "standard": {"minutes": 4.01, "delay_minutes": 1},
        "service": {"return_minutes": 0},
        "shifts": {"hours": {"day": "07:00-19:00", "night": "19:00-07:00"}},
    }
    merged = {name: defaults.get(name, {}) | settings.get(name, {}) for name in defaults | settings}
    merged = {name: {k: v for k, v in table.items() if v is not None} for name, table in merged.items()}
    merged |= {"zones": {"path": "zones.gpkg"}} if zones else {}
    config = validate(
        Config, merged | {"requirements": list(requirements), "responses": list(responses)}, Path("config.toml")
    )
    calls = of_kinds(calls) if config.kinds and calls.rows is None else calls
    network, shifts = (
        build_network(streets or grid_roads()),
        make_shifts(config.shifts.hours, config.shifts.days),
    )
    counts = {"rows": len(calls), "calls": len(calls), "located": int(calls.located.sum())}
    log = CallLog(calls, counts, {}, (), np.empty(0, object), np.empty(0, int), np.empty(0, object))
    nodes = network.snap(*np.array([(each.lon, each.lat) for each in posts]).T)[0]
    demand = measure_demand(calls, network, shifts, config)
    road_minutes = network.minutes_from(nodes)
    inputs = config, log, network, demand, posts, road_minutes
    if config.kinds:
        study = make_tiered_study(*inputs, hospitals=tuple(hospitals), stated=today or {})
    else:
        study = assemble(*inputs, hospitals=tuple(hospitals), deployment=today)
    return replace(study, zones=tuple(zones), notes=(*demand.notes, *study.timing.notes))


def changed(study, section, **settings):
    """The study with some settings changed that its estimates do not depend on."""
    own = getattr(study.config, section).model_copy(update=settings)
    return replace(study, config=study.config.model_copy(update={section: own}))


def write_town(folder, posts, calls=None, /, *, streets=None, hospitals=(), today=None, **settings):
    """The town of `make_study` as files, though its units drive. Returns the path of its configuration.

    Every unit arrives after 4 minutes, and is then busy for the call's minutes. `today` is shift to post id to units.
    """
    calls = poisson_calls(2, 60) if calls is None else calls
    folder.mkdir(parents=True, exist_ok=True)
    _write_roads(folder / "roads.geojson", streets or grid_roads())
    after = {"received": 0, "dispatched": 0, "en_route": 60, "on_scene": 240, "cleared": 240 + calls.busy_minutes * 60}
    times = {name: calls.received + np.array(seconds).astype("timedelta64[s]") for name, seconds in after.items()}
    log = {"id": calls.id, **times, "lon": calls.lon, "lat": calls.lat}
    log |= {name: labels for name in ("priority", "code") if (labels := getattr(calls, name)).any()}
    pd.DataFrame(log).to_csv(folder / "calls.csv", index=False)
    columns = ["id", "lon", "lat", "min_units", "max_units", "response_rate", "turnout_minutes"]
    pd.DataFrame(map(vars, posts))[columns].to_csv(folder / "posts.csv", index=False)
    sections = {
        "study": {"name": "Synthetic grid"},
        "calls": {"path": "calls.csv"},
        "roads": {"path": "roads.geojson", "class_field": "kind", "speeds_kph": {"street": 60}, "calibrate": False},
        "posts": {"path": "posts.csv"},
        "standard": {"minutes": 4.01, "delay_minutes": 1},
        "shifts": {"hours": {"day": "07:00-19:00", "night": "19:00-07:00"}},
    }
    if hospitals:
        pd.DataFrame(map(vars, hospitals)).to_csv(folder / "hospitals.csv", index=False)
        sections["hospitals"] = {"path": "hospitals.csv"}
    if today:
        write_table(folder / "today.csv", today)
        sections["posts"]["deployment"] = "today.csv"
    lists = {name: settings.pop(name) for name in ("responses", "requirements") if name in settings}
    lines = [f"{name} = [{', '.join(map(_toml, tables))}]\n" for name, tables in lists.items()]
    lines += [
        f"{name}.{key} = {_toml(value)}\n"
        for name in sections | settings
        for key, value in (sections.get(name, {}) | settings.get(name, {})).items()
    ]
    (folder / "config.toml").write_text("".join(lines))
    return folder / "config.toml"


def write_table(path, staffing, **columns):
    """A deployment, as `--plan` takes it."""
    rows = [(shift, *entry) for shift, units in staffing.items() for entry in units.items()]
    table = pd.DataFrame(rows, columns=["shift", "post_id", "units"]).assign(**columns)
    if table["post_id"].str.fullmatch(r"\w+:\w+").all():
        table[["post_id", "unit_kind"]] = table["post_id"].str.split(":", expand=True)
    table.to_csv(path, index=False)
    return path


def _write_roads(path, roads):
    points = np.column_stack([roads.lon, roads.lat])
    features = [
        {
            "type": "Feature",
            "properties": {"kind": "street", "name": roads.names[name]},
            "geometry": {"type": "LineString", "coordinates": points[[tail, head]].tolist()},
        }
        for tail, head, name in zip(roads.tail, roads.head, roads.name, strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(inner)}" for key, inner in value.items()) + "}"
    return json.dumps(value)
