"""The synthetic grid with three kinds of unit: paramedics, basic ambulances, and engines that are given."""

from dataclasses import replace

import numpy as np

from tests.towns import make_study, poisson_calls, post, write_table, write_town

POSTS = (post("W", 1.5), post("M", 5), post("E", 8.5))
ENGINES = {shift: {"W": 1, "E": 1} for shift in ("day", "night")}
TODAY = {shift: {"W:als": 1, "M:als": 1, "E:als": 1, "M:bls": 2} for shift in ("day", "night")}
SETTINGS = {
    "calls": {"priority_order": ["1", "2"]},
    "kinds": {
        "als": {"cost": 1.5},
        "bls": {},
        "engine": {"transports": False, "busy_minutes": 15, "deployment": "engines.csv"},
    },
    "responses": [
        {"priorities": ["1"], "send": ["als", "engine"]},
        {"send": [["bls", "als"]], "prefer_minutes": 2, "keep_free": {"als": 1}},
    ],
    "requirements": [
        {"name": "First", "priorities": ["1"], "by": ["als", "engine"], "minutes": 4.01, "share": 0.85},
        {"name": "Paramedics", "priorities": ["1"], "by": ["als"], "minutes": 6.01, "share": 0.85},
        {"name": "Others", "priorities": ["2"], "minutes": 8.01, "share": 0.85},
    ],
    "survival": {"priorities": ["1"], "arrests_per_year": 100},
}


def graded_calls(per_hour=2, days=60, urgent=0.4, **more):
    calls = poisson_calls(per_hour, days, **more)
    is_urgent = np.random.default_rng(1).random(len(calls)) < urgent
    return replace(calls, priority=np.where(is_urgent, "1", "2").astype(object))


def tiered_study(calls=None, posts=POSTS, today=None, **settings):
    """`today` is by kind, beside the engines."""
    stated = {"engine": ENGINES} | (today or {})
    settings = {name: table for name, table in (SETTINGS | settings).items() if name != "calls"}
    calls = graded_calls() if calls is None else calls
    return make_study(calls, posts, today=stated, priority_order=["1", "2"], **settings)


def write_tiered_town(folder, calls=None, posts=POSTS, today=TODAY, **settings):
    """As files, with units that drive. Returns the path of its configuration."""
    config = write_town(folder, posts, graded_calls() if calls is None else calls, today=today, **SETTINGS | settings)
    write_table(folder / "engines.csv", ENGINES)
    return config
