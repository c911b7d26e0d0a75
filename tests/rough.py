"""A synthetic service with habits, run by a plain loop that shares no code with the planner, so its truth is known.

A unit is back at its station as it clears, and a call that finds none free goes to the first to clear.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from tests.services import deployment, law, measured
from tests.towns import calls_at, post

STATIONS = {"A": (0.75, 0.5), "B": (2.5, 1.5), "C": (4.25, 0.5), "D": (6, 1.5), "E": (7.75, 0.5), "F": (9.5, 1.5)}
FLEET = "ABBCDDEF"
STANDARD = 5
SPELL_MINUTES = 60


@dataclass(frozen=True)
class World:
    spell_rate: float = 0  # hours of spells that come due in an hour; one lapses if the unit is out
    night_rate: float | None = None  # from 19:00 to 07:00, if it differs
    slower_turnout: tuple[float, ...] = (0,) * 6  # minutes, by station
    slower_travel: tuple[float, ...] = (0,) * 6
    slow_west: float = 1  # multiplies travel to calls in A's half of the way to B, whoever answers
    map_scatter: float = 0
    district_of_b: bool = False  # B is sent as far as 4 km east, where C is nearer
    per_hour: float = 3
    days: int = 150
    seed: int = 0


@cache
def rough_log(world, fleet=FLEET):
    """Every fleet meets the same calls, and the n-th unit of a station has the same spells."""
    random = np.random.default_rng(world.seed)
    count = random.poisson(world.per_hour * 24 * world.days)
    minute = np.sort(random.uniform(0, world.days * 1440, count))
    km = random.integers((41, 9), size=(count, 2)) / 4
    handling, turnout = np.array([[0.6], [1.2]]) * random.lognormal(0, 0.25, (2, count))
    luck = random.lognormal(0, 0.15, count) * np.where(km[:, 0] < 1.6, world.slow_west, 1)
    on_scene = random.gamma(4, 5, count)

    road = abs(km[:, None] - np.array(list(STATIONS.values()))).sum(axis=2) + 1e-6 * np.arange(6)
    seeming = road * random.lognormal(0, world.map_scatter, road.shape)
    if world.district_of_b:
        seeming[(km[:, 0] > 2.5) & (km[:, 0] <= 4), 1] = 0

    home = np.array([list(STATIONS).index(station) for station in fleet])
    spells = sorted(spell for unit in range(len(fleet)) for spell in _spells(world, fleet, unit))
    clears = np.full(len(fleet), -1.0)
    sent, wait, travel = np.zeros(count, int), np.zeros(count), np.zeros(count)
    started = 0
    for call in range(count):
        while started < len(spells) and spells[started][0] <= minute[call]:
            start, minutes, unit = spells[started]
            if clears[unit] <= start:
                clears[unit] = start + minutes
            started += 1
        now = max(minute[call], clears.min())
        unit = np.where(clears <= now, seeming[call, home], np.inf).argmin()
        station = home[unit]
        sent[call], wait[call] = unit, now - minute[call]
        turnout[call] = max(turnout[call] + world.slower_turnout[station], 0)
        travel[call] = max(law(road[call, station]) * luck[call] + world.slower_travel[station], 0.05)
        clears[unit] = now + handling[call] + turnout[call] + travel[call] + on_scene[call]

    dispatched = wait + handling
    return calls_at(
        minute,
        km,
        turnout + travel + on_scene,
        dispatched_after=dispatched,
        en_route_after=dispatched + turnout,
        on_scene_after=dispatched + turnout + travel,
        station=np.array(list(fleet), object)[sent],
        unit=np.array([f"Medic{number}" for number in range(len(fleet))], object)[sent],
    )


def _spells(world, fleet, unit):
    """Each one's start, minutes and unit."""
    random = np.random.default_rng([world.seed, ord(fleet[unit]), fleet[:unit].count(fleet[unit])])
    start = random.uniform(0, world.days * 1440, world.days * 1440 // SPELL_MINUTES)
    minutes = random.gamma(4, SPELL_MINUTES / 4, len(start))
    is_day = (start % 1440 >= 420) & (start % 1440 < 1140)
    rate = np.where(is_day | (world.night_rate is None), world.spell_rate, world.night_rate or 0)
    comes_due = random.random(len(start)) < rate
    return [(at, lasts, unit) for at, lasts in zip(start[comes_due], minutes[comes_due], strict=True)]


def true_share(world, fleet=FLEET):
    return np.mean(rough_log(world, fleet).on_scene_after <= STANDARD)


def true_mean(world, fleet=FLEET):
    return rough_log(world, fleet).on_scene_after.mean()


def without_busy_times(calls):
    return replace(calls, busy_minutes=calls.busy_minutes * np.nan)


def study_of(calls, today=FLEET, *, standard_share=0.95, service=(), **settings):
    """It measures all that it can. `today` is a fleet, or None to leave that to the log too."""
    settings.setdefault("posts", [post(name, x, y) for name, (x, y) in STATIONS.items()])
    if isinstance(today, str):
        today = deployment(today)
    service = {"return_minutes": 0, **dict(service)}
    return measured(
        calls, today=today, standard={"minutes": STANDARD, "share": standard_share}, service=service, **settings
    )
