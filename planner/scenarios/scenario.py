"""A change to a study."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np
import shapely

from planner.study import Study


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Any of these may be combined. `shifts` limits the closures, absences and changes of fleet."""

    close: tuple[str, ...] = ()  # post ids
    unattended: tuple[str, ...] = ()  # posts that do not answer, without telling dispatch
    close_hospitals: tuple[str, ...] = ()  # their transports go to the nearest other one
    shifts: tuple[str, ...] = ()
    add_posts: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # id to longitude, latitude
    add_units: int = 0  # in each shift; negative removes
    demand_percent: float = 0
    delay_minutes: float = 0  # added to the delay; negative shortens it
    busy_minutes: float = 0  # added to every call's busy time
    close_roads: shapely.Geometry | None = None  # a polygon in longitude and latitude
    units: Mapping[str, int] = field(default_factory=dict)  # post id to the units that it is held at; 0 closes it

    def __post_init__(self) -> None:
        """One id, or a list of them, is as good as a tuple."""
        for name in ("close", "unattended", "close_hospitals", "shifts"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(dict.fromkeys(given)))
        places = {name: (float(lon), float(lat)) for name, (lon, lat) in self.add_posts.items()}
        object.__setattr__(self, "add_posts", places)
        object.__setattr__(self, "units", dict(self.units))

    def to_json(self) -> dict[str, Any]:
        """The fields that are set; the polygon as WKT."""
        given = {name: value for name, value in vars(self).items() if value}
        return json.loads(json.dumps(given, default=_plain))

    @classmethod
    def from_json(cls, changes: Mapping[str, Any]) -> "Scenario":
        return cls(**{**changes, "close_roads": shapely.from_wkt(changes.get("close_roads"))})

    def covers(self, shift: str) -> bool:
        """Whether its closures, absences and changes of fleet apply in that shift."""
        return not self.shifts or shift in self.shifts

    @property
    def changes_conditions(self) -> bool:
        """Whether the same deployment would fare differently."""
        return replace(self, close=(), shifts=(), add_units=0, units={}) != Scenario()

    @property
    def label(self) -> str:
        return self.in_words({})

    def in_words(self, names: Mapping[str, str]) -> str:
        """`names` are those of posts and hospitals, by id."""
        text = ", ".join([*self._changes_by_shift(names), *self._changes_all_week(names)]) or "no change"
        return text[0].upper() + text[1:]

    def _changes_by_shift(self, names: Mapping[str, str]) -> list[str]:
        phrases = []
        if self.close:
            phrases.append(f"close {_listed(self.close, names)}")
        if self.unattended:
            phrases.append(f"leave {_listed(self.unattended, names)} unattended")
        for post_id, units in self.units.items():
            phrases.append(f"staff {names.get(post_id, post_id)} with {units_in_words(units)}")
        if units := abs(self.add_units):
            verb = "add" if self.add_units > 0 else "remove"
            phrases.append(f"{verb} {units_in_words(units)}")
        if phrases and self.shifts:
            phrases[-1] += f" in {', '.join(self.shifts)}"
        return phrases

    def _changes_all_week(self, names: Mapping[str, str]) -> list[str]:
        phrases = []
        if self.close_hospitals:
            phrases.append(f"divert from {_listed(self.close_hospitals, names)}")
        if self.add_posts:
            phrases.append(f"add a post at {' and '.join(self.add_posts)}")
        if self.demand_percent:
            phrases.append(f"demand {self.demand_percent:+g}%")
        if self.delay_minutes:
            phrases.append(f"delay {self.delay_minutes:+g} min")
        if self.busy_minutes:
            phrases.append(f"busy time {self.busy_minutes:+g} min")
        if self.close_roads is not None:
            phrases.append("close roads")
        return phrases


def units_in_words(units: int) -> str:
    return f"{units} {'unit' if units == 1 else 'units'}"


def _listed(ids: tuple[str, ...], names: Mapping[str, str]) -> str:
    return " and ".join(names.get(place_id, place_id) for place_id in ids)


def _plain(value: shapely.Geometry | np.generic) -> Any:
    return value.item() if isinstance(value, np.generic) else shapely.to_wkt(value, rounding_precision=-1)


def leaves_a_post(study: Study, scenario: Scenario) -> bool:
    """Whether every shift still has one that can answer."""
    gone = study.is_among((*scenario.close, *scenario.unattended))
    shifts = [index for index, shift in enumerate(study.shifts) if scenario.covers(shift.name)]
    return bool(scenario.add_posts) or all((study.open_in(shift) & ~gone).any() for shift in shifts)


def station_closures(study: Study, at_once: int = 1, base: Scenario | None = None) -> list[Scenario]:
    """Every way to close that many stations, each on top of `base`, that leaves a post open.

    A station whose units `base` states is not closed.
    """
    base = base or Scenario()
    settled = {*base.close, *base.units}
    stations = [post.id for post in study.posts if post.kind == "station" and post.id not in settled]
    closures = (replace(base, close=(*base.close, *closed)) for closed in combinations(stations, at_once))
    return [closure for closure in closures if leaves_a_post(study, closure)]
