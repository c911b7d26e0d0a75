"""A year of the synthetic town's calls, answered by its present deployment."""

import numpy as np
import pandas as pd

from planner.arrays import Bools, Floats, Ints, Texts
from planner.demo import layout
from planner.demo.determinants import DETERMINANTS
from planner.network.graph import Network

FIRST_DAY, DAYS, TIMEZONE = "2025-01-01", 365, "America/Chicago"
CALLS_A_YEAR = 18_000
BY_HOUR = (66, 58, 52, 46, 44, 50, 66, 88, 112, 128, 136, 138, 138, 136, 134, 132, 132, 132, 128, 120, 110, 100, 88, 76)
BY_WEEKDAY = (104, 100, 99, 99, 104, 100, 94)
DAY_HOURS = (7, 19)  # of the present deployment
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
    bases = [(station.x_km, station.y_km) for station in layout.STATIONS] + [layout.HOSPITAL_KM]
    road = network.minutes_from(network.snap(*layout.to_lonlat(1000 * np.array(bases)).T)[0])
    road = road[network.snap(*lonlat.T)[0]].astype(float)

    def scatter(median: float | Floats, spread: float) -> Floats:
        return median * rng.lognormal(0, spread, count)

    # Junctions and traffic keep every run below the limit; lights and sirens lose least.
    pace = scatter(np.array([1.15, 1.22, 1.3])[priority - 1] * np.where(np.isin(hour, (7, 8, 16, 17)), 1.07, 1), 0.13)
    travel = (0.4 + road[:, :-1]) * pace[:, None]
    handling, turnout = scatter(0.6, 0.35), scatter(np.where(hour < 6, 0.85, 0.65), 0.3)
    transported = interfacility | (rng.random(count) < TRANSPORTED_SHARE)
    on_scene = scatter(np.where(transported, 16, 22), 0.35)
    to_hospital, handover = scatter(1.5 + 1.15 * road[:, -1], 0.15), scatter(24, 0.35)
    after_arrival = on_scene + np.where(transported, to_hospital + handover, 0)

    minute = (received - received[0]).total_seconds().to_numpy() / 60
    by_day = (hour >= DAY_HOURS[0]) & (hour < DAY_HOURS[1])
    busy = (turnout + after_arrival)[:, None] + travel
    station, unit, wait = _dispatch(minute + handling, by_day.astype(int), road[:, :-1], busy)
    steps = {
        "dispatched": handling + wait,
        "en_route": turnout,
        "on_scene": travel[np.arange(count), station],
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
            "lon": lonlat[:, 0].round(5),
            "lat": lonlat[:, 1].round(5),
            "priority": priority,
            "code": code,
            "unit": [f"M{post + 1}{'ABC'[number]}" for post, number in zip(station, unit, strict=True)],
            "station": [layout.station_id(post) for post in station],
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


def _dispatch(minute: Floats, by_day: Ints, road: Floats, busy: Floats) -> tuple[Ints, Ints, Floats]:
    """The station and unit that answer each call, and its wait: the closest free unit, or the first to clear."""
    staffed = [(station.night_units, station.day_units) for station in layout.STATIONS]
    free_at = [[0.0] * max(units) for units in staffed]
    answers = []
    for call, (now, shift, order) in enumerate(
        zip(minute.tolist(), by_day.tolist(), road.argsort().tolist(), strict=True)
    ):
        on_duty = ((post, unit) for post in order for unit in range(staffed[post][shift]))
        post, unit = min(on_duty, key=lambda each: max(free_at[each[0]][each[1]], now))
        leaves = max(free_at[post][unit], now)
        free_at[post][unit] = leaves + busy[call, post] + road[call, post]
        answers.append((post, unit, leaves - now))
    posts, units, waits = zip(*answers, strict=True)
    return np.array(posts), np.array(units), np.array(waits)
