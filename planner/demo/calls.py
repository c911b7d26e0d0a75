"""A year of the synthetic town's calls, answered by its present deployment."""

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints, Texts
from planner.demo import layout
from planner.demo.determinants import DETERMINANTS
from planner.demo.service import Service
from planner.model.shifts import to_minutes
from planner.network.graph import Network

FIRST_DAY, DAYS, TIMEZONE = "2025-01-01", 365, "America/Chicago"
CALLS_A_YEAR = 17_000
BY_HOUR = (66, 58, 52, 46, 44, 50, 66, 88, 112, 128, 136, 138, 138, 136, 134, 132, 132, 132, 128, 120, 110, 100, 88, 76)
BY_WEEKDAY = (104, 100, 99, 99, 104, 100, 94)
SPECIALIST_SHARE = 0.2  # of transports, that go to the general hospital wherever they are
RURAL_SHARE, UNLOCATED_SHARE, TRANSPORTED_SHARE = 0.022, 0.012, 0.72


def make_calls(network: Network, rng: np.random.Generator) -> pd.DataFrame:
    received = _arrivals(rng)
    count, hour = len(received), received.hour.to_numpy()
    weights = np.array([each.weight for each in DETERMINANTS], float)
    determinant = rng.choice(len(DETERMINANTS), count, p=weights / weights.sum())
    code, priority, interfacility = (
        np.array([getattr(each, field) for each in DETERMINANTS])[determinant]
        for field in ("code", "priority", "interfacility")
    )
    lonlat = layout.to_lonlat(_places(network, hour, received.day_of_week.to_numpy() >= 5, interfacility, rng))
    lonlat = lonlat.round(5)

    def scatter(median: float | Floats, spread: float) -> Floats:
        return median * rng.lognormal(0, spread, count)

    # Junctions and traffic keep every run below the limit; lights and sirens lose least.
    pace = scatter(np.array([1.15, 1.22, 1.3])[priority - 1] * np.where(np.isin(hour, (7, 8, 16, 17)), 1.07, 1), 0.13)
    handling, turnout = scatter(0.6, 0.35), scatter(np.where(hour < 6, 0.85, 0.65), 0.3)
    transported = interfacility | (rng.random(count) < TRANSPORTED_SHARE)
    on_scene, service = scatter(np.where(transported, 16, 22), 0.35), Service(network)
    node = network.snap(*lonlat.T)[0]
    to_hospitals = service.atlas.to_hospitals[node]
    hospital = np.where(rng.random(count) < SPECIALIST_SHARE, 0, to_hospitals.argmin(axis=1))
    to_hospital, handover = scatter(1.5 + 1.15 * to_hospitals[np.arange(count), hospital], 0.15), scatter(24, 0.35)
    station, unit, wait, road = service.answer(
        minute=to_minutes(received.tz_localize(None).to_numpy()) + handling,
        node=node,
        ends_at=np.where(transported, service.atlas.hospitals[hospital], node),
        turnout=turnout,
        start=0.4 * pace,
        pace=pace,
        after_arrival=on_scene + np.where(transported, to_hospital + handover, 0),
    )
    steps = {
        "dispatched": handling + wait,
        "en_route": turnout,
        "on_scene": (0.4 + road) * pace,
        "left_scene": on_scene,
        "at_hospital": np.where(transported, to_hospital, 0),
        "cleared": np.where(transported, handover, 0),
    }
    times = {
        name: _clock(received + pd.to_timedelta((60 * after).round(), unit="s"))
        for name, after in zip(steps, np.cumsum(list(steps.values()), axis=0), strict=True)
    }
    times["left_scene"][~transported] = times["at_hospital"][~transported] = ""
    lonlat[rng.random(count) < UNLOCATED_SHARE] = np.nan
    return pd.DataFrame(
        {
            "id": [f"SYN-{number:05}" for number in range(1, count + 1)],
            "received": _clock(received),
            **times,
            "lon": lonlat[:, 0],
            "lat": lonlat[:, 1],
            "priority": priority,
            "code": code,
            "unit": [f"M{post + 1}{chr(ord('A') + number)}" for post, number in zip(station, unit, strict=True)],
            "station": [layout.station_id(post) for post in station],
            "hospital": np.where(transported, np.array([name for name, *_ in layout.HOSPITALS])[hospital], ""),
        }
    )


def _arrivals(rng: np.random.Generator) -> pd.DatetimeIndex:
    hours = pd.date_range(FIRST_DAY, periods=24 * DAYS, freq="h", tz=TIMEZONE)
    rate = np.take(BY_HOUR, hours.hour) * np.take(BY_WEEKDAY, hours.day_of_week)
    rate = rate * rng.gamma(200, 1 / 200, DAYS).repeat(24)  # some days are busier than chance allows
    hour = np.arange(len(hours)).repeat(rng.poisson(CALLS_A_YEAR * rate / rate.sum()))
    return hours[0] + pd.to_timedelta(np.sort(3600 * hour + rng.integers(0, 3600, len(hour))), unit="s")


def _clock(times: pd.DatetimeIndex) -> Texts:
    return np.char.replace(np.datetime_as_string(times.tz_localize(None).to_numpy(), "s"), "T", " ")


def _places(network: Network, hour: Ints, weekend: Bools, interfacility: Bools, rng: np.random.Generator) -> Floats:
    """At home by night, at work by day, out in the evening; and a few on the farms at any hour."""
    street = np.flatnonzero(~network.limited_access & ~network.bridge)
    xy = layout.from_lonlat(network.to_lonlat(network.xy))
    start, end = xy[network.tail[street]], xy[network.head[street]]
    km, length = (start + end) / 2000, np.hypot(*(end - start).T)

    def around(centres: tuple[tuple[float, ...], ...]) -> Floats:
        return sum((np.exp(-((np.hypot(*(km - (x, y)).T) / r) ** 2)) for x, y, r in centres), np.zeros(len(km)))

    in_town = np.any([np.hypot(*((km - (x, y)) / (a, b)).T) < 1.1 for x, y, a, b in layout.PATCHES], axis=0)
    care_homes = around(tuple((x, y, 0.09) for x, y in layout.CARE_HOMES_KM))
    surfaces = (
        in_town * (1 + 2.5 * around(layout.CROWDED_KM)),
        around(layout.WORKPLACES_KM),
        around(layout.NIGHTLIFE_KM),
        care_homes,
        ~in_town,
    )
    shares = np.zeros((len(hour), len(surfaces)))
    shares[:, 1] = np.where((hour >= 8) & (hour < 18), np.where(weekend, 0.18, 0.4), 0.04)
    shares[:, 2] = np.where((hour >= 20) | (hour < 3), np.where(weekend, 0.26, 0.14), 0.01)
    shares[:, 3:] = 0.03, RURAL_SHARE
    shares[:, 0] = 1 - shares.sum(axis=1)
    source = np.where(interfacility, 3, (rng.random((len(hour), 1)) > shares.cumsum(axis=1)[:, :-1]).sum(axis=1))
    segment = np.zeros(len(hour), np.int64)
    for index, surface in enumerate(surfaces):
        weight = surface * length
        segment[source == index] = rng.choice(len(street), (source == index).sum(), p=weight / weight.sum())
    along = rng.random((len(hour), 1))
    return start[segment] + along * (end - start)[segment] + rng.normal(0, 12, (len(hour), 2))
