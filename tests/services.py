"""A synthetic service on the grid, run by a plain loop that shares no code with the planner, so its truth is known."""

from dataclasses import replace
from functools import cache

import numpy as np

from tests.towns import ALWAYS, calls_at, make_study

STATIONS = {"W": 1.5, "M": 5.0, "E": 8.5}
FLEET = "WWME"
HANDLING, TURNOUT, STANDARD = 0.7, 1.1, 7  # minutes; the first two are medians


def law(road):
    """The median trip."""
    return 0.5 + 1.5 * road


@cache
def worked_log(fleet=FLEET, per_hour=2.5, days=100, seed=0):
    """The closest free unit goes, even from its drive back, and calls wait in turn. Also each trip's road minutes."""
    random = np.random.default_rng(seed)
    count = random.poisson(per_hour * 24 * days)
    minute, km = np.sort(random.uniform(0, days * 1440, count)), random.integers((41, 9), size=(count, 2)) / 4
    handling, turnout, luck = np.array([[HANDLING], [TURNOUT], [1]]) * random.lognormal(
        0, [[0.3], [0.3], [0.15]], (3, count)
    )
    on_scene = random.gamma(4, 7, count)
    home = np.array([(STATIONS[post], 1) for post in fleet])
    scene, clears = home.copy(), np.full(len(fleet), -1e9)
    unit, wait, road = np.zeros(count, int), np.zeros(count), np.zeros(count)
    for call in range(count):
        now = max(minute[call], clears.min())
        way = np.maximum(abs(home - scene).sum(axis=1), 1e-9)
        at = scene + (home - scene) * np.clip((now - clears) / (1.25 * 1.5) / way, 0, 1)[:, None]
        drives = np.where(clears <= now, abs(at - km[call]).sum(axis=1), np.inf)
        unit[call], wait[call], road[call] = drives.argmin(), now - minute[call], drives.min()
        scene[unit[call]] = km[call]
        clears[unit[call]] = now + handling[call] + turnout[call] + law(road[call]) * luck[call] + on_scene[call]
    dispatched, travel = wait + handling, law(road) * luck
    calls = calls_at(
        minute, km, turnout + travel + on_scene, dispatched_after=dispatched, en_route_after=dispatched + turnout,
        on_scene_after=dispatched + turnout + travel, station=np.array(list(fleet), object)[unit],
        unit=np.array([f"Medic{number}" for number in range(len(fleet))], object)[unit],
    )  # fmt: skip
    return calls, road


def true_share(fleet=FLEET, **options):
    return np.mean(worked_log(fleet, **options)[0].on_scene_after <= STANDARD)


def deployment(fleet):
    return {"all": {post: fleet.count(post) for post in fleet}}


def without(calls, *columns):
    return replace(calls, **{name: np.full(len(calls), "", object) for name in columns})


def by_district(calls):
    """The log of a service that records the nearest station, and no unit."""
    edges = calls_at([0, 0], [(3.26, 1), (6.76, 1)]).lon
    return replace(without(calls, "unit"), station=np.array(list(STATIONS), object)[np.searchsorted(edges, calls.lon)])


def measured(calls, *, standard=(), **settings):
    """A study that assumes nothing which it can measure."""
    standard = {"minutes": STANDARD, "delay_minutes": None, **dict(standard)}
    defaults = {"roads": {"calibrate": None}, "service": {"return_minutes": None}, "shifts": ALWAYS}
    return make_study(calls, standard=standard, **defaults | settings)
